"""The design basis: everything that the spec says, as it was understood."""

from collections.abc import Iterator
from dataclasses import replace

from pydantic import BaseModel

from designopt.reports.content import spec_tables
from designopt.reports.content.context import NOTHING, Context, capital, web_address
from designopt.reports.document import Block, Cell, Column, Facts, Heading, Table
from designopt.reports.graphics.tank import DrawnTank
from designopt.reports.measures import GIVEN_DIGITS, plan_size, weir
from designopt.reports.qualifications import tank_state
from designopt.spec.flows import FLOW_TITLES, Flows
from designopt.spec.stage import Stage
from designopt.spec.tanks import PART_KEYS, Fittings, Tank
from designopt.units import kinds

SCHEDULE = "Schedule of tanks"
_ENFORCED = {"shall": "shall", "should": "shall, should", "typical": "shall, should, typical"}
_SCHEDULED = set(Tank.model_fields) - set(Fittings.model_fields) - set(PART_KEYS)


def blocks(context: Context) -> Iterator[Block]:
    """The plant's flows, site and packs, and then all that the spec says of each stage."""
    plant = context.plant
    yield Facts("Plant", list(_plant(context)))
    if plant.site.model_fields_set or any(tank.spec.new or tank.spec.x for tank in context.tanks):
        yield from spec_tables.blocks(context, "Site", plant.site)
    if context.result.packs:
        yield _packs(context)
    if context.result.confirmations:
        yield _confirmations(context)
    for stage in plant.stages:
        yield Heading(stage.name)
        yield from _stage(context, stage)


def _plant(context: Context) -> Iterator[tuple[str, Cell]]:
    plant = context.plant
    if plant.flow:
        yield from _flows(context, plant.flow)
    yield from ((f"Water {name.lower()}", cell) for name, cell in spec_tables.facts(context, plant.water))
    if plant.target:
        yield "Removal target, all stages", context.cell(plant.target.removal, kinds.FRACTION, GIVEN_DIGITS)
    yield "Levels enforced", Cell(_ENFORCED[plant.enforce], "" if "enforce" in plant.model_fields_set else "default")


def _flows(context: Context, flows: Flows) -> Iterator[tuple[str, Cell]]:
    for name, flow in flows.given().items():
        factor = f"{flows.peak_factor:g} × average" if name == "peak_hour" and flows.peak_factor else ""
        yield capital(FLOW_TITLES[name]), replace(context.cell(flow, kinds.FLOW, GIVEN_DIGITS), note=factor)
    if flows.data:
        yield "Flow record", Cell(flows.data)


def _packs(context: Context) -> Table:
    rows = [
        [
            Cell(pack.title, pack.covers or "", link=web_address(pack.url)),
            Cell(pack.id, ", ".join(filter(None, (pack.publisher, pack.edition))), "code"),
        ]
        for pack in context.result.packs
    ]
    columns = (Column("Document", 2.3), Column("Pack", 1))
    return Table("Standards applied", columns, rows, records=True)


def _confirmations(context: Context) -> Table:
    rows = [
        [Cell(one.confirmed_by, one.file), Cell(str(one.date or "not dated")), Cell(", ".join(one.rules), style="code")]
        for one in context.result.confirmations or ()
    ]
    columns = (Column("Confirmed by", 1.5), Column("Date"), Column("Limits", 4))
    return Table("Limits confirmed against their standard", columns, rows, records=True)


def _stage(context: Context, stage: Stage) -> Iterator[Block]:
    """Single values are the stage's duty; each table inside it is printed under its own title."""
    apart = ("name", "flow", "inputs", "tanks", "waivers")
    values = {key: getattr(stage, key) for key in Stage.model_fields if key not in apart}
    tables = {key: value for key, value in values.items() if isinstance(value, BaseModel | tuple)}
    duty = list(spec_tables.facts(context, stage, (*apart, *tables)))
    if stage.flow:
        duty += _flows(context, stage.flow)
    for key, answer in stage.inputs.items():
        duty.append((spec_tables.words(key), context.cell(answer if isinstance(answer, bool) else str(answer))))
    yield Facts("Duty", duty)
    tanks = [tank for tank in context.tanks if tank.stage is stage]
    if tanks:
        yield _schedule(context, tanks)
    for tank in tanks:
        yield from spec_tables.blocks(context, f"{tank.mark}: fittings", tank.spec, _SCHEDULED)
    placed = [tank for tank in tanks if tank.spec.x]
    if placed:
        yield _positions(context, placed)
    for key, value in tables.items():
        title = Stage.model_fields[key].title or spec_tables.words(key)
        if isinstance(value, BaseModel):
            # Usual practice, or a tank that is copied, replaces this default. The assumptions give the one in force.
            replaced = {"freeboard"} - value.model_fields_set if key == "design" else ()
            yield from spec_tables.blocks(context, title, value, replaced)
        else:
            for number, model in enumerate(value, 1):
                yield from spec_tables.blocks(
                    context, f"{title}, {number} of {len(value)}" if len(value) > 1 else title, model
                )


def _schedule(context: Context, tanks: list[DrawnTank]) -> Table:
    numeric = {"Count": 0.7, "Plan": 1.9, "Depth": 1, "Freeboard": 1.15, "Weir": 1.05, "Area": 1.2, "Volume": 1.45}
    columns = (Column("Mark", 0.6), Column("Tanks", 1.4), *(Column(*pair, numeric=True) for pair in numeric.items()))
    note = "Inside dimensions, of one tank. Depth is the side water depth."
    if any(tank.sizes.new and tank.has_weirs for tank in tanks):
        note += " The weir of a new tank is rounded up."
    return Table(SCHEDULE, columns, [_scheduled(context, tank) for tank in tanks], note, records=True)


def _scheduled(context: Context, tank: DrawnTank) -> list[Cell]:
    sizes, system = tank.sizes, context.system
    remarks = [] if sizes.name.lower() == tank_state(sizes) else [tank_state(sizes)]
    if sizes.flow_share:
        remarks.append(f"flow share {context.cell(sizes.flow_share, kinds.FRACTION).text}")
    return [
        Cell(tank.mark, style="strong"),
        Cell(sizes.name, ", ".join(remarks)),
        context.cell(sizes.count),
        Cell(plan_size(sizes.length, sizes.width, sizes.diameter, system)),
        context.cell(sizes.depth, kinds.LENGTH, GIVEN_DIGITS),
        Cell("not given") if sizes.freeboard is None else context.cell(sizes.freeboard, kinds.LENGTH, GIVEN_DIGITS),
        Cell(weir(sizes, system)) if tank.has_weirs else NOTHING,
        context.cell(sizes.area, kinds.AREA),
        context.cell(sizes.volume, kinds.VOLUME),
    ]


def _positions(context: Context, tanks: list[DrawnTank]) -> Table:
    rows = [
        [
            Cell(tank.mark + (", turned" if tank.spec.turned else "")),
            *(context.cell(v, kinds.LENGTH, GIVEN_DIGITS) for v in at),
        ]
        for tank in tanks
        for at in zip(tank.spec.x or (), tank.spec.y or (), strict=True)
    ]
    columns = (Column("Mark"), Column("x", numeric=True), Column("y", numeric=True))
    return Table("Positions", columns, rows, "Of the lower left corner of each footprint, clearance included.")
