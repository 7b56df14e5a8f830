"""An equipment data sheet for each group of tanks: what a maker needs to quote its mechanism and its weirs."""

from collections.abc import Iterator

from designopt.reports.content import spec_tables
from designopt.reports.content.context import Context, capital
from designopt.reports.document import Block, Cell, Column, Table
from designopt.reports.graphics.tank import DrawnTank
from designopt.reports.measures import plan_size, size, weir
from designopt.reports.part_texts import part_texts
from designopt.spec.flows import FLOW_TITLES
from designopt.spec.tanks import Fittings, Tank
from designopt.units import kinds

Row = tuple[str, Cell]
_COLUMNS = (Column("Subject", 0.8), Column("Item", 2), Column("Value", 2.2))
_PART_TITLES = {
    "floor_slope": "Floor",
    "hopper": "Hoppers",
    "sludge_pipe": "Sludge pipe",
    "scraper": "Collector",
    "inlet_pipe": "Inlet pipe",
    "feed_well": "Feed well",
    "ports": "Inlet ports",
    "notches": "Weir plate",
    "launder": "Launder",
}


def blocks(context: Context) -> Iterator[Block]:
    """A table for each group of tanks, in a plant that describes the parts of any."""
    if not any(tank.spec.parts for tank in context.tanks):
        return
    for tank in context.tanks:
        subjects = {
            "Duty": _duty(context, tank),
            "Tank": _structure(context, tank),
            "Fittings": spec_tables.facts(context, tank.spec, set(Tank.model_fields) - set(Fittings.model_fields)),
            "Bed": _bed(context, tank),
            "Parts": _parts(context, tank),
            "Results": _figures(context, tank, "parts"),
            "Sludge": _figures(context, tank, "sludge"),
            "Hydraulics": _figures(context, tank, "profile"),
        }
        rows = [
            [Cell("" if number else subject, style="strong"), Cell(item), value]
            for subject, own in subjects.items()
            for number, (item, value) in enumerate(own)
        ]
        yield Table(f"{tank.mark}, {tank.stage.name}, {tank.sizes.name}", _COLUMNS, rows, _note(tank))


def _duty(context: Context, tank: DrawnTank) -> Iterator[Row]:
    stage, flows = tank.stage, context.plant.flows_of(tank.stage)
    yield "Service", Cell(capital(", ".join(filter(None, (stage.service, stage.process))).replace("_", " ")))
    for name in flows.given():
        yield f"{capital(FLOW_TITLES[name])} to the stage", context.cell(flows.named(name), kinds.FLOW)
    if stage.return_flow:
        yield "Return flow of the stage", context.cell(stage.return_flow, kinds.FLOW)
    if stage.return_ratio:
        yield "Return flow over average flow", context.cell(stage.return_ratio, kinds.RATIO)
    for title, solids in (("Mixed liquor solids", stage.mlss), ("Influent solids", stage.influent_tss)):
        if solids:
            yield title, context.cell(solids, kinds.CONCENTRATION)


def _structure(context: Context, tank: DrawnTank) -> Iterator[Row]:
    sizes, system = tank.sizes, context.system
    yield "Number", Cell(f"{sizes.count}, {tank.age}" + ("" if tank.spec.in_service else ", out of service"))
    yield "Inside size in plan", Cell(plan_size(sizes.length, sizes.width, sizes.diameter, system))
    yield "Side water depth", Cell(size(sizes.depth, system))
    if tank.spec.sludge_depth:
        yield "Allowance for sludge", Cell(size(tank.spec.sludge_depth, system))
    yield "Freeboard", Cell("not given" if sizes.freeboard is None else size(sizes.freeboard, system))
    if tank.has_weirs:
        yield "Weir length", Cell(weir(sizes, system))


def _bed(context: Context, tank: DrawnTank) -> Iterator[Row]:
    for number, layer in enumerate(tank.stage.media, 1):
        grains = context.cell(layer.diameter, kinds.PARTICLE_SIZE).text
        what = f"{size(layer.depth, context.system)} of {layer.material or 'grains'}"
        yield f"Layer {number} from the top", Cell(f"{what}, {grains} in size")


def _parts(context: Context, tank: DrawnTank) -> Iterator[Row]:
    for key, text in part_texts(tank.spec, context.system):
        if key in _PART_TITLES:
            title = _PART_TITLES[key]
            yield title, Cell(capital(text.removeprefix(f"{title.lower()} ")))


def _figures(context: Context, tank: DrawnTank, section: str) -> Iterator[Row]:
    for figure in tank.results(section).values():
        title = figure.title.removeprefix(f"{tank.sizes.name}: ")
        yield title, context.cell(figure.value, figure.kind)


def _note(tank: DrawnTank) -> str:
    if not tank.spec.parts:
        return "The floor, the inlet and the outlet of these tanks are not described."
    return "Parts and results are those of one tank; sludge is at average flow. The analyses give the working."
