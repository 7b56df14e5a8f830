"""The time since a laboratory test began, where its table is timed by the clock."""

import math
import re
from datetime import datetime
from itertools import pairwise

from designopt.errors import quoted
from designopt.readers.cells import clock_text
from designopt.readers.sheet import Cell, text_of
from designopt.readers.source import TableSource
from designopt.readers.table import Column, Table
from designopt.readers.timestamps import DAY, is_date, read_times, time_of_day

_HOUR = 3600
_SAYS_ELAPSED = re.compile(r"elapsed|since|after|duration|settling|detention|m+:s+\)?$", re.IGNORECASE)
_CLOCK_FORM = re.compile(r"\d{1,2}:\d\d.*|\d{1,2}(?:\.\d\d)? ?[ap]\.?m\.?", re.IGNORECASE)


def count_from_start(table: Table, source: TableSource) -> None:
    """Turn a column of clock times into seconds since the spec's `start`. Raises InputError if that is needed.

    The first row is never taken for the start: samples of the background often come before a tracer's dose.
    """
    column = table.columns.get("time")
    times = _clock_times(table, column, source) if column else None
    if column is None or times is None:
        if source.start:
            raise table.refusal("has no clock times, so start has no use; remove it", column=column)
        return
    if source.start is None:
        if _is_time_of_day(column, times):
            first = quoted(text_of(column.cells[0]))
            fix = f'give the time at which the test began beside data, like start = {first}, or start = "0:00"'
            raise table.refusal(f"seems to hold times of day; {fix} if they are elapsed", table.rows[0], column)
        return
    start = _start(table, source, times[0])
    column.cells, column.unit = [time - start for time in times], "s"
    if early := [row for row, time in zip(table.rows, times, strict=True) if time < start]:
        if len(early) == len(times):
            raise table.refusal(f"has no sample from start = {quoted(source.start)} on; check it", column=column)
        table.warn(f"{table.row_list(early)} is from before the start, and was left out")
        table.keep([time >= start for time in times])


def _clock_times(table: Table, column: Column, source: TableSource) -> list[float] | None:
    """Seconds on one clock, running on past midnight; None if the cells are not all times of day or dates."""
    if all(map(_is_dated, column.cells)):
        times = read_times(table, column, None, source.dates)
        table.raise_faults()
        return times
    if not all(_CLOCK_FORM.fullmatch(clock_text(cell)) for cell in column.cells):
        return None
    times = [time_of_day(cell) for cell in column.cells]
    if any(map(math.isnan, times)):
        return None
    for at in range(1, len(times) if source.start else 0):
        step = (times[at] - times[at - 1]) % DAY
        if step >= DAY / 2:
            fix = "list the samples in order, by the 24-hour clock; or give elapsed time"
            raise table.refusal(f"goes back in time, or on by 12 h or more; {fix}", table.rows[at], column)
        times[at] = times[at - 1] + step
    return times


def _is_dated(cell: Cell) -> bool:
    return is_date(cell) and not (isinstance(cell, datetime) and cell.year <= 1900)


def _is_time_of_day(column: Column, times: list[float]) -> bool:
    """Elapsed time starts near zero: within an hour, or within a few of its own steps."""
    if times[0] > DAY or any(re.search(r"[ap]\.?m", text_of(cell), re.IGNORECASE) for cell in column.cells):
        return True
    if _SAYS_ELAPSED.search(column.heading) and "h" not in column.unit.lower():
        return False
    if re.search("elapsed|since|after", column.heading, re.IGNORECASE):
        return False
    step = min((later - earlier for earlier, later in pairwise(sorted(set(times)))), default=0.0)
    crosses_midnight = times[0] >= DAY / 2 and times[-1] < times[0] and times != sorted(times, reverse=True)
    return crosses_midnight or min(times) >= 6 * _HOUR or (min(times) >= _HOUR and min(times) > 3 * step)


def _start(table: Table, source: TableSource, first: float) -> float:
    """The start on the samples' clock. A time of day is the one nearest to the first sample."""
    assert source.start is not None
    if is_date(source.start):
        scratch = Table(table.sheet, rows=[0])
        (start,) = read_times(scratch, Column(0, "start", cells=[source.start]), None, source.dates)
        if first > DAY and not math.isnan(start):
            return start
        start %= DAY
    else:
        start = time_of_day(source.start) if _CLOCK_FORM.fullmatch(source.start) else math.nan
    if math.isnan(start):
        raise table.refusal(f'start = {quoted(source.start)} is no time; write it like "09:30" or "2024-01-31 09:30"')
    return start if start == 0 and first <= DAY else first + (start - first + DAY / 2) % DAY - DAY / 2
