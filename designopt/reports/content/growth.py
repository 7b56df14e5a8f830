"""The years in which a growing town fills each stage."""

from collections.abc import Iterator

from designopt.checker.results import Growth, YearReached
from designopt.reports.content.capacity import limit_cell
from designopt.reports.content.context import Context
from designopt.reports.document import Block, Cell, Column, Paragraph, Picture, Table
from designopt.reports.graphics.chart import draw_chart
from designopt.reports.planning import share_text, year_text
from designopt.units import kinds


def blocks(context: Context) -> Iterator[Block]:
    """The table of years, and each stage's chart of flow and capacity against time."""
    stages = context.result.stages
    growths = [(stage.name, stage.capacity.growth) for stage in stages if stage.capacity and stage.capacity.growth]
    if not growths:
        return
    yield Paragraph(
        "Each is the first year in which the forecast average flow reaches that share of the stage’s capacity, with "
        "all its tanks in service. A peak factor falls as a town grows, so the stage is rated again for every year. "
        "A year past the design year carries the forecast further than it was meant to go."
    )
    shares = [Column(share_text(one), 1.1, numeric=True) for one in growths[0][1].reached]
    rows = [
        [
            Cell(name, style="strong"),
            *(_year(context, growth, one) for one in growth.reached),
            limit_cell(context, growth.reached[-1].rule),
        ]
        for name, growth in growths
    ]
    note = "Under each year, its average flow."
    if context.plant.target:
        note += " The train’s target is left out, and may be missed sooner."
    yield Table("", [Column("Stage", 1.3), *shares, Column("Filled by", 2)], rows, note, records=True)
    for _, growth in growths:
        if growth.chart:
            yield Picture(growth.chart.title, draw_chart(growth.chart, context.system), growth.chart.caption)


def _year(context: Context, growth: Growth, reached: YearReached) -> Cell:
    flow = context.reported(reached.average_flow, kinds.FLOW).text if reached.year else ""
    return Cell(year_text(growth, reached), flow)
