"""The time since a laboratory test began, where its table is timed by the clock."""

import math
import re
from datetime import datetime
from itertools import pairwise

from designopt.errors import quoted
from designopt.readers.cells import clock_text, read_numbers
from designopt.readers.rows import cells_of, filled_down
from designopt.readers.sheet import Cell, text_of
from designopt.readers.source import TableSource
from designopt.readers.table import Column, Table
from designopt.readers.timestamps import DAY, is_date, read_times, time_of_day
from designopt.units import kinds

_HOUR = 3600
_MORNING = 6 * _HOUR  # a test's first sample is hardly this long after its start
_RISE = 0.02  # of the range of the readings, above which a sample has tracer in it
_SAYS_ELAPSED = re.compile(r"elapsed|since|after|duration|settling|detention", re.IGNORECASE)
_SAYS_CLOCK = re.compile(r"time of day|clock time|^clock\b|local time|uhrzeit", re.IGNORECASE)
_CLOCK_FORM = re.compile(r"\d{1,2}:\d\d.*|\d{1,2}(?:\.\d\d)? ?[ap]\.?m\.?", re.IGNORECASE)


def count_from_start(table: Table, source: TableSource) -> None:
    """Turn a column of clock times into seconds since the spec's `start`. Raises InputError if that is needed.

    The first row stands in for it only where a tracer shows in the very next sample. Of several samples of the
    background, any may have come before the dose.
    """
    column = table.columns.get("time")
    times = _clock_times(table, column, source) if column else None
    if column is None or times is None:
        if source.start:
            raise table.refusal("has no clock times, so start has no use; remove it", column=column)
        if column and "time of day" in column.heading.lower() and re.search("[1-9]", text_of(column.cells[0])):
            fix = 'write them like 09:30, or head the column "elapsed time"'
            raise table.refusal(f"is headed as times of day, which these are not; {fix}", table.rows[0], column)
        return
    if source.start is None and not _is_time_of_day(column, times):
        _report_as_elapsed(table, column, times)
        return
    times = _on_their_dates(table, column, source) or times
    start = _start(table, source, times[0]) if source.start else _first_row(table, column, times)
    times = _running_on(table, column, times)
    column.cells, column.unit = [float(time - start) for time in times], "s"
    if early := [row for row, time in zip(table.rows, times, strict=True) if time < start]:
        if len(early) == len(times):
            raise table.refusal(f"has no sample from start = {quoted(source.start)} on; check it", column=column)
        table.warn(f"{table.row_list(early)} is from before the start, and was left out")
        table.keep([time >= start for time in times])


def _clock_times(table: Table, column: Column, source: TableSource) -> list[float] | None:
    """Seconds since midnight, or since the calendar began; None if the cells are not all times of day or dates."""
    if all(map(_is_dated, column.cells)):
        times = read_times(table, column, None, source.dates)
        table.raise_faults()
        return times
    if not all(_CLOCK_FORM.fullmatch(clock_text(cell)) for cell in column.cells):
        return None
    times = [time_of_day(cell) for cell in column.cells]
    return None if any(map(math.isnan, times)) else times


def _report_as_elapsed(table: Table, column: Column, times: list[float]) -> None:
    """Times of the small hours may be either. Those that begin late for their steps get a warning."""
    if not min(times) or _says_elapsed(column):
        return
    first = quoted(text_of(column.cells[0]))
    table.assume(f"the times, from {first}, are taken as elapsed since the test began")
    if min(times) > min((later - earlier for earlier, later in pairwise(sorted(set(times)))), default=0.0):
        fix = f'head it "elapsed time" if that is right, or else give the time at which it began, like start = {first}'
        table.warn(f"was read as the time since the test began, not as times of day; {fix}", column=column)


def _on_their_dates(table: Table, column: Column, source: TableSource) -> list[float] | None:
    """Seconds since the calendar began, where another column dates the samples of a test of several days."""
    if _is_dated(column.cells[0]):
        return None
    for other, cells in zip(table.others, cells_of(table, *table.others), strict=True):
        days = filled_down(cells)
        if len(set(days)) > 1 and all(map(_is_dated, days)):
            times = read_times(table, Column(other.index, other.heading, cells=days), column, source.dates)
            table.raise_faults()
            return times
    return None


def _running_on(table: Table, column: Column, times: list[float]) -> list[float]:
    """Times [s] that go on past midnight, or past 12:59 on a clock that has no AM or PM. Each depth has its own."""
    if _is_dated(column.cells[0]):
        return times
    hours = [time % DAY for time in times]
    is_of_12_hours = min(hours) >= _HOUR and max(hours) < 13 * _HOUR and not _has_am_or_pm(column)
    turn = DAY / 2 if is_of_12_hours else DAY
    depths = table.columns["depth"].cells if "depth" in table.columns else [""] * len(times)
    latest: dict[Cell, float] = {}
    running = []
    for row, depth, time in zip(table.rows, depths, times, strict=True):
        earlier = latest.get(depth)
        if earlier is None:
            time = time if time > DAY else _nearest(time, times[0], turn)
        elif time < earlier:
            time = _nearest(time, earlier, turn)
        if earlier is not None and (time < earlier or (times[0] <= DAY and time - earlier >= DAY / 2)):
            fix = "list the samples in order, by the 24-hour clock and with their dates; or give elapsed time"
            raise table.refusal(f"goes back in time, or on by 12 h or more; {fix}", row, column)
        latest[depth] = time
        running.append(time)
    return running


def _nearest(time: float, to: float, turn: float) -> float:
    """The moment [s] nearest `to` at which a clock that goes round in `turn` shows `time`."""
    return to + (time - to + turn / 2) % turn - turn / 2


def _first_row(table: Table, column: Column, times: list[float]) -> float:
    """The first sample's time [s], with a warning. Raises InputError unless the dose cannot have been much later."""
    first = quoted(text_of(column.cells[0]))
    fix = f"give the time at which the test began beside data, like start = {first}"
    is_sure = min(times) >= _MORNING or _has_am_or_pm(column) or _SAYS_CLOCK.search(column.heading)
    if not (is_sure and _tracer_follows_at_once(table, times)):
        fix += ', or start = "0:00" if they are elapsed'
        raise table.refusal(f"seems to hold times of day; {fix}", table.rows[0], column)
    table.warn(f"holds times of day, which were counted from the first; to be sure, {fix}", column=column)
    table.assume(f"the tracer is taken to have been dosed at the first sample, {first}")
    return times[0]


def _tracer_follows_at_once(table: Table, times: list[float]) -> bool:
    """Whether the first reading is at the background and the second, no longer after it than the third is, above."""
    if table.columns.keys() != {"time", "concentration"} or len(times) < 3:
        return False
    scratch = table.scratch()  # the faults are named when the column is read
    readings = read_numbers(scratch, table.columns["concentration"], kinds.CONCENTRATION, least=None, gaps=True)
    known = [reading for reading in readings if not math.isnan(reading)] or [0.0]
    background = min(known) + _RISE * (max(known) - min(known))
    first_step, second_step = ((later - earlier) % DAY for earlier, later in pairwise(times[:3]))
    return readings[0] <= background < readings[1] and 0 < first_step <= second_step


def _has_am_or_pm(column: Column) -> bool:
    return any(re.search(r"[ap]\.?m", text_of(cell), re.IGNORECASE) for cell in column.cells)


def _is_dated(cell: Cell) -> bool:
    return is_date(cell) and not (isinstance(cell, datetime) and cell.year <= 1900)


def _says_elapsed(column: Column) -> bool:
    return bool(_SAYS_ELAPSED.search(column.heading) or re.match("m+:s", column.unit.lower()))


def _is_time_of_day(column: Column, times: list[float]) -> bool:
    """Whether these cannot well be elapsed times, which begin within a few hours."""
    if times[0] > DAY or _has_am_or_pm(column) or (times[0] and _SAYS_CLOCK.search(column.heading)):
        return True
    turns_over = times[0] >= _MORNING and times[-1] < times[0] and times != sorted(times, reverse=True)
    return not _says_elapsed(column) and (turns_over or min(times) >= _MORNING)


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
    return start if start == 0 and first <= DAY else _nearest(start, first, DAY)
