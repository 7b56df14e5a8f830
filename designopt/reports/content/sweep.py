"""The verdict over a grid of one or two keys."""

import math
from collections.abc import Iterator

from designopt.checker.results import Sweep, SweepPoint, Verdict
from designopt.reports.content.context import NOTHING, Context
from designopt.reports.document import Block, Cell, Column, Paragraph, Picture, Table, Tone
from designopt.reports.graphics.chart import draw_chart
from designopt.reports.measures import percent, rated_flow
from designopt.reports.planning import governing, key_title, key_values, letters_of, rows_of, tally
from designopt.units import kinds

_TONES: dict[Verdict, Tone] = {"pass": "pass", "fail": "fail", "incomplete": "unknown"}
_MOST_COLUMNS, _MOST_ROWS = 6, 25  # of the grid, on a page


def blocks(context: Context) -> Iterator[Block]:
    """The chart of a sweep, its capacities and its points."""
    sweep = context.result.sweep
    if sweep is None:
        return
    name_stage = sweep.stage is None and len(context.result.stages) > 1
    yield Paragraph(
        f"The sweep of {sweep.stage or 'the plant'} has {tally(sweep)}. The rest of this report is at the spec’s own "
        "values. The governing limit is the most used of those that fail, or where none does, of those that move."
    )
    for chart in sweep.charts:
        yield Picture(chart.title, draw_chart(chart, context.system), chart.caption)
    if sweep.ratings:
        yield _ratings(context, sweep, name_stage)
    yield (
        _grid(context, sweep, name_stage)
        if len(sweep.keys) == 2 and context.abridged
        else _list(context, sweep, name_stage)
    )


def _ratings(context: Context, sweep: Sweep, name_stage: bool) -> Table:
    key, system = sweep.keys[0], context.system
    rows = [
        [
            Cell(value),
            context.cell(rated_flow(rating, system), kinds.FLOW),
            Cell(governing(rating.stage, rating.rule, name_stage) if rating.rule else "Not rated"),
        ]
        for value, rating in zip(key_values(key, system), sweep.ratings, strict=True)
    ]
    columns = (Column(key_title(key, system)), Column("Capacity", numeric=True), Column("Limited by", 3))
    return Table("The average flow that the tanks take", columns, rows, "Rounded down.")


def _list(context: Context, sweep: Sweep, name_stage: bool) -> Table:
    rows = [
        [
            *(context.reported(value, key.kind) for key, value in zip(sweep.keys, point.values, strict=True)),
            Cell(point.verdict.capitalize(), style="status", tone=_TONES[point.verdict]),
            NOTHING if point.utilization is None else Cell(percent(point.utilization), number=point.utilization),
            Cell(governing(point.stage, point.rule, name_stage)),
        ]
        for point in sweep.points
    ]
    keys = [Column(key.title, numeric=True) for key in sweep.keys]
    columns = [*keys, Column("Verdict"), Column("Used", 0.7, numeric=True), Column("Governing limit", 3)]
    return Table("Every point", columns, rows)


def _spread(count: int, most: int) -> list[int]:
    """At most so many indices, in even steps from the first, with the last."""
    return sorted({*range(0, count, math.ceil(max(count - 1, 1) / (most - 1))), count - 1})


def _grid(context: Context, sweep: Sweep, name_stage: bool) -> Table:
    letters = letters_of(sweep, name_stage)

    def cell(point: SweepPoint) -> Cell:
        used = "" if point.utilization is None else f"{percent(point.utilization)} of "
        note = used + letters[governing(point.stage, point.rule, name_stage)]
        return Cell(point.verdict.capitalize(), note, "status", tone=_TONES[point.verdict])

    down, across = (key_values(key, context.system) for key in sweep.keys)
    points, kept = rows_of(sweep), _spread(len(across), _MOST_COLUMNS)
    rows = [
        [Cell(down[row], style="strong"), *(cell(points[row][column]) for column in kept)]
        for row in _spread(len(down), _MOST_ROWS)
    ]
    note = "; ".join(f"{letter}: {limit}" for limit, letter in letters.items()) + "."
    if len(rows) * len(kept) < len(sweep.points):
        note += " Only some of the points are shown; --table writes them all."
    titles = [key_title(key, context.system) for key in sweep.keys]
    columns = [Column(titles[0]), *(Column(across[column]) for column in kept)]
    return Table(f"{titles[1]} across, {titles[0]} down", columns, rows, note)
