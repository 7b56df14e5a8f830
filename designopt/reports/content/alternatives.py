"""The best design at each count of tanks, as a table and a chart."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from designopt.charts import Axis, Chart, Curve
from designopt.checker.results import Alternative, Optimization
from designopt.reports.content.context import NOTHING, Context
from designopt.reports.document import Block, Cell, Column, Picture, Table
from designopt.reports.graphics.chart import draw_chart
from designopt.reports.measures import GIVEN_DIGITS, plan_size, weir_length
from designopt.reports.phase_texts import schedule
from designopt.spec.stage import Stage
from designopt.units import kinds, show_number

_LISTED = 12


def money(context: Context, amount: float | None) -> Cell:
    """An amount in the spec's currency."""
    if amount is None:
        return NOTHING
    currency = (context.plant.cost and context.plant.cost.currency) or ""
    return Cell(f"{show_number(amount)} {currency}".strip(), number=amount, unit=currency)


def blocks(context: Context, found: Optimization) -> Iterator[Block]:
    """For each stage, a table of its alternatives and a chart of them."""
    if not context.abridged:
        return  # the workbook has them on a sheet of their own
    for stage in context.plant.stages:
        designs = sorted((one for one in found.alternatives if one.stage == stage.name), key=lambda one: one.count)
        if designs:
            yield _table(context, stage, designs)
        if len(designs) > 1:
            chart = _chart(stage.name, designs, found.objective)
            yield Picture(chart.title, draw_chart(chart, context.system), chart.caption)


def shortlist(designs: Sequence[Alternative]) -> list[Alternative]:
    """The chosen design, the best and the fewest tanks of each shape, and then those nearest the chosen count."""
    count = next((one.count for one in designs if one.chosen), 0)
    shapes = [[one for one in designs if one.shape == shape] for shape in sorted({one.shape for one in designs})]
    wanted = [
        *(one for one in designs if one.chosen),
        *(min(same, key=lambda one: one.area) for same in shapes),
        *(same[0] for same in shapes),
        *sorted(designs, key=lambda one: abs(one.count - count)),
    ]
    kept = list(dict.fromkeys(wanted))[:_LISTED]
    return [one for one in designs if one in kept]


def _table(context: Context, stage: Stage, designs: Sequence[Alternative]) -> Table:
    listed = shortlist(designs)
    costed = any(one.cost is not None for one in designs)
    widths = {"Count": 0.6, "Plan": 1.7, "Depth": 0.8, "Weir": 0.95, "Total area": 1.1, "Volume": 1.3, "Footprint": 1.1}
    columns = [Column(*pair, numeric=True) for pair in (widths | ({"Cost": 1.5} if costed else {})).items()]
    note = "The best compliant design of each count and shape, with the other stages as chosen."
    if designs[0].counts:
        columns[0] = Column("Count", 1.1, numeric=True)
        columns.append(Column("Present worth", 1.5, numeric=True))
        note += " Counts are those added in each phase. Present worths leave out contracts, and none is listed that is"
        note += " over a quarter above the chosen one."
    if len(listed) < len(designs):
        note += f" Listed are {len(listed)} of {len(designs)}: the chosen one, its neighbours, and the least area and"
        note += " fewest tanks of each shape. The workbook has them all."
    rows = [_row(context, one, costed, stage.has_weirs) for one in listed]
    return Table(f"Alternatives for {stage.name}", [*columns, Column("", 0.85)], rows, note)


def _row(context: Context, design: Alternative, costed: bool, weirs: bool) -> list[Cell]:
    system, built = context.system, design.count > 0
    cells = [
        Cell(schedule(design.counts)) if design.counts else context.cell(design.count),
        Cell(plan_size(design.length, design.width, design.diameter, system)) if built else NOTHING,
        context.cell(design.depth, kinds.LENGTH, GIVEN_DIGITS) if built else NOTHING,
        context.cell(weir_length(design.weir_length, True, system), kinds.LENGTH) if built and weirs else NOTHING,
        context.cell(design.area, kinds.AREA),
        context.cell(design.volume, kinds.VOLUME),
        context.cell(design.footprint, kinds.AREA),
        *([money(context, design.cost)] if costed else []),
        *([_present_worth(context, design)] if design.counts else []),
        Cell("chosen" if design.chosen else ""),
    ]
    return [replace(cell, style="strong") for cell in cells] if design.chosen else cells


def _present_worth(context: Context, design: Alternative) -> Cell:
    by_cost = context.plant.optimize.objective == "cost"
    return money(context, design.present_worth) if by_cost else context.cell(design.present_worth, kinds.AREA)


def _chart(stage: str, designs: Sequence[Alternative], objective: str) -> Chart:
    curves = []
    for shape in ("circular", "rectangular"):
        same = [one for one in designs if one.shape == shape]
        if same:
            curves.append(Curve(shape.capitalize(), [one.count for one in same], [one.area for one in same], "samples"))
    curves += [Curve("Chosen", [one.count], [one.area], "design_point") for one in designs if one.chosen]
    least, most = min(one.area for one in designs), max(one.area for one in designs)
    # An axis that fitted nearly equal areas would make the grid's rounding look like a trend.
    span = (0.95 * least, 1.05 * most) if most < 1.1 * least else None
    across, up = Axis("Number of new tanks", kinds.COUNT), Axis("Plan area of the new tanks", kinds.AREA, span=span)
    caption = "Every point meets every enforced limit."
    if objective != "surface_area":
        caption += f" The choice is by {objective}, not by area."
    return Chart(f"Area against tank count, {stage}", across, up, tuple(curves), caption)
