"""The time of each row of a record, from whichever of its columns give it: dates, times of day or elapsed time."""

import re
from dataclasses import replace
from datetime import timedelta
from itertools import pairwise

import numpy as np

from designopt.readers import names
from designopt.readers.cells import clock_text, read_numbers
from designopt.readers.flow_statistics import Floats
from designopt.readers.headings import unit_of, words
from designopt.readers.rows import cells_of, filled_down
from designopt.readers.sheet import text_of
from designopt.readers.source import TableSource
from designopt.readers.table import Column, Table
from designopt.readers.timestamps import is_date, read_times
from designopt.units import kinds

CALENDAR = ("year", "month", "day")

_DURATION = re.compile(r"\d{1,5}:\d\d(?::[\d.]+)?|[\d.,]+ ?(?:s|sec|min|h|hrs?|d|hours?|days?)\b.*")


def record_times(table: Table, source: TableSource, prefer_elapsed: bool) -> tuple[Floats, bool]:
    """The time [s] of each row, and whether it is elapsed time."""
    days, clock, elapsed = _date_column(table), table.columns.get("clock"), table.columns.get("elapsed")
    if days and clock:
        days, clock = _with_blanks_filled(table, days), _whole_clock(table, clock)
    if elapsed and not is_date(elapsed.cells[0]):
        if days and _is_time_of_day(elapsed) and not (prefer_elapsed and _keeps_rising(elapsed)):
            clock = elapsed
        elif not days or (prefer_elapsed and elapsed.unit):
            return np.array(read_numbers(table, elapsed, kinds.TIME)), True
    first = days or elapsed or clock
    assert first is not None
    if not (days and clock) and (unit := _elapsed_unit(first)):
        return np.array(read_numbers(table, Column(first.index, first.heading, unit, first.cells), kinds.TIME)), True
    if not days and _DURATION.fullmatch(clock_text(first.cells[0]).strip()):
        return np.array(read_numbers(table, first, kinds.TIME)), True
    times = np.array(read_times(table, first, clock if days else None, source.dates))
    if days and elapsed and elapsed.unit and not clock and len(np.unique(times)) < len(times):
        return np.array(read_numbers(table, elapsed, kinds.TIME)), True  # the dates alone do not time the readings
    return times, False


def _with_blanks_filled(table: Table, days: Column) -> Column:
    """A log may have the date beside each day's first reading only."""
    if "" not in days.cells:
        return days
    table.assume("a row with a time of day and no date is taken to be of the date above it")
    return replace(days, cells=filled_down(days.cells))


def _whole_clock(table: Table, clock: Column) -> Column:
    """The times of day, with the minutes or the AM and PM of the next column."""
    for other in table.others:
        said = " ".join(words(other.heading))
        if other.index == clock.index + 1 and said in ("minute", "minutes", "min", "am pm"):
            pairs = zip(*(map(text_of, cells) for cells in (clock.cells, *cells_of(table, other))), strict=True)
            form = "{} {}" if said == "am pm" else "{}:{:0>2}"
            if said == "am pm" or ":" not in text_of(clock.cells[0]):
                table.others.remove(other)
                return replace(clock, cells=[form.format(*pair) for pair in pairs])
    return clock


def _is_time_of_day(column: Column) -> bool:
    """Whether a column such as "time (h)" beside the dates holds hours of the day."""
    texts = {text_of(cell) for cell in column.cells if not isinstance(cell, timedelta)}
    in_hours = unit_of(column.heading, names.ELAPSED, sure=True).lower().startswith("h")
    return in_hours and all(":" in text or (text.isdecimal() and int(text) <= 24) for text in texts)


def _keeps_rising(column: Column) -> bool:
    hours = [int(text) if (text := text_of(cell)).isdecimal() else -1 for cell in column.cells]
    return all(earlier < later for earlier, later in pairwise(hours))


def _elapsed_unit(column: Column) -> str:
    """The unit of a column of plain numbers whose heading is a unit of time, as "Hour" is, or has one."""
    texts = [text_of(cell) for cell in column.cells[:2]]
    if not all(re.fullmatch(r"\d{1,4}(?:[.,]\d+)?", text) for text in texts):
        return ""
    by_name = {"hour": "h", "hours": "h", "hr": "h", "day": "d", "days": "d"}.get(" ".join(words(column.heading)))
    return by_name or unit_of(column.heading, names.ELAPSED, sure=True)


def _date_column(table: Table) -> Column | None:
    """The column of dates, or one made from those of the year, the month and the day."""
    parts = [table.columns[key] for key in ("date", *CALENDAR) if key in table.columns]
    if len(parts) < 2:
        return parts[0] if parts else None
    rows = zip(*(part.cells for part in parts), strict=True)
    return Column(parts[-1].index, parts[-1].heading, cells=["-".join(map(text_of, row)) for row in rows])
