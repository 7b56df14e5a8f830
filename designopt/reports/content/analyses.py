"""Each stage's loadings, and the results and charts of its analyses."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from designopt.checker.results import Figure, StageResult
from designopt.processes import section_title
from designopt.reports.content import spec_tables
from designopt.reports.content.context import Context, capital, sentence
from designopt.reports.document import Block, Cell, Column, Facts, Heading, Picture, Table
from designopt.reports.graphics.chart import draw_chart
from designopt.reports.loadings import loading_rows
from designopt.spec.flows import FLOW_TITLES
from designopt.spec.stage import Stage
from designopt.units import kinds

LOADINGS = "Loadings, with all tanks in service"


def blocks(context: Context) -> Iterator[Block]:
    """For each stage, every section of figures and every chart that its processes give."""
    for stage in context.review.stages:
        result = stage.result
        if not result.tanks:
            continue
        # The design summary has the loadings. The workbook keeps them here too, where users' formulas look them up.
        if result.figures or stage.charts or not context.abridged:
            yield Heading(result.name)
        if not context.abridged:
            yield _loadings(context, stage.stage, result)
        for section, figures in result.figures.items():
            yield from _figures(context, section_title(section, stage.stage), figures)
        for chart in stage.charts:
            yield Picture(chart.title, draw_chart(chart, context.system), chart.caption)
    if context.result.removal is not None and len(context.result.stages) > 1:
        yield Heading("Whole plant")
        yield Facts("", [("Removal at average flow", context.reported(context.result.removal, kinds.FRACTION))])


def _loadings(context: Context, spec: Stage, stage: StageResult) -> Table:
    flows = [Column(capital(FLOW_TITLES[flow].removesuffix(" flow")), numeric=True) for flow in stage.loadings]
    rows = [
        [Cell(quantity.title), *(context.cell(value, quantity.kind) for value in values)]
        for quantity, values in loading_rows(spec, stage)
    ]
    note = "Of the worst tank; removals are weighted by flow." if len(stage.tanks) > 1 else ""
    return Table(LOADINGS, [Column("At this flow", 1.8), *flows], rows, note)


def _figures(context: Context, title: str, figures: Sequence[Figure]) -> Iterator[Block]:
    """Single values make one table, and lists of one length another."""
    single, lists = [], dict[int, list[Figure]]()
    for figure in figures:
        if np.ndim(figure.value):
            lists.setdefault(len(figure.value), []).append(figure)
        else:
            single.append(figure)
    if any(figure.working for figure in single):
        columns = (Column("Result", 1.6), Column("Value", 1, numeric=True), Column("Working", 3))
        rows = [[Cell(one.title), context.cell(one.value, one.kind), Cell(one.working)] for one in single]
        yield Table(title, columns, rows, records=True)
    elif single:
        yield Facts(title, [(one.title, context.cell(one.value, one.kind)) for one in single])
    for length, together in lists.items():
        if length:
            table = _list_table(context, title, together)
            workings = [sentence(f"{one.title}: {one.working}") for one in together if one.working]
            yield replace(table, note=" ".join([*workings, table.note]).strip())


def _list_table(context: Context, title: str, lists: Sequence[Figure]) -> Table:
    """Lists of one length, side by side. Where one holds text, such as dates, that names the rows."""
    rows = range(len(lists[0].value))
    if any(isinstance(one.value[0], str) for one in lists):
        columns = [Column(one.title, numeric=not isinstance(one.value[0], str)) for one in lists]
        return Table(
            lists[0].title, columns, [[context.cell(one.value[row], one.kind) for one in lists] for row in rows]
        )
    series = [(one.title, [float(value) for value in one.value], one.kind) for one in lists]
    numbers = ("No.", range(1, len(rows) + 1), kinds.COUNT)
    return spec_tables.series_table(context, f"{title}, item by item", [numbers, *series])
