"""Readings in time from a plant's record: a table with dates or elapsed time, and columns with gaps."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from designopt import limits
from designopt.errors import quoted
from designopt.readers import names
from designopt.readers.cells import read_numbers
from designopt.readers.finding import read_tables
from designopt.readers.flow_statistics import DAY, Floats
from designopt.readers.headings import Wanted, unit_in
from designopt.readers.layout import Layout
from designopt.readers.marks import blank_marks, heed_qualifiers, heed_quality
from designopt.readers.reading import Reading
from designopt.readers.record_times import CALENDAR, record_times
from designopt.readers.sites import refuse_several_sites, refuse_sheets_of_several_sites
from designopt.readers.source import TableSource
from designopt.readers.table import Column, Table, some
from designopt.readers.timestamps import shown
from designopt.units import kinds

_DATED_BY = (("date",), CALENDAR, ("year", "month"), ("day",), ("month",))


@dataclass
class Part:
    """The readings of one sheet, a value for each of its table's rows: times [s], and by key SI values or NaN."""

    table: Table
    times: Floats
    values: dict[str, Floats]
    is_elapsed: bool = False  # whether the times count from a start of their own, and are no dates


class Dated:
    """The readings of all sheets in order of time. `times` [s] count from the calendar's start, unless elapsed."""

    def __init__(self, parts: list[Part], reading: Reading) -> None:
        self.parts, self._reading = parts, reading
        self.name = parts[0].table.sheet.path.name
        self.is_elapsed = parts[0].is_elapsed
        if odd := next((part for part in parts if part.is_elapsed != self.is_elapsed), None):
            raise odd.table.refusal("cannot be joined to the first sheet: one has dates, and the other elapsed time")
        times = np.concatenate([part.times for part in parts])
        self._order = np.argsort(times, kind="stable")
        self.times: Floats = times[self._order]
        self.values: dict[str, Floats] = {}
        for key in dict.fromkeys(key for part in parts for key in part.values):
            columns = [part.values.get(key, np.full(len(part.times), np.nan)) for part in parts]
            self.values[key] = np.concatenate(columns)[self._order]
        for part in parts:
            part.table.hand_over(reading)

    def origin(self, index: int) -> tuple[Table, int]:
        """The table that a reading came from, and its index among that table's rows."""
        at = int(self._order[index])
        for part in self.parts:
            if at < len(part.times):
                break
            at -= len(part.times)
        return part.table, at

    def rows(self, indexes: Sequence[int] | np.ndarray) -> str:
        """Where these readings are, for a message."""
        places = [self.origin(index) for index in indexes[:8]]
        if len(self.parts) == 1:
            listed = [str(table.rows[at]) for table, at in places]
        else:
            listed = [f"{table.rows[at]} of {quoted(table.sheet.name)}" for table, at in places]
        return "row " + ", ".join(listed) + (f" and {len(indexes) - 8:,} more" if len(indexes) > 8 else "")

    def when(self, time: float) -> str:
        """A time [s] of this record, for a message."""
        return f"{time / 3600:.6g} h" if self.is_elapsed else shown(time)

    def warn(self, message: str) -> None:
        """Add a warning about the whole record."""
        self._reading.warnings.append(f"{self.name}: {message}")

    def assume(self, message: str) -> None:
        """Add a statement about the whole record to what the reports show."""
        self._reading.assumptions.append(f"{self.name}: {message}")


def read_dated(source: TableSource, reading: Reading, columns: Sequence[Wanted], optional: Sequence[str] = ()) -> Dated:
    """A record with these columns, of which the `optional` keys may be absent. Raises InputError.

    The spec's `column` and `unit` describe the first. Readings that repeat a time are all kept.
    """
    layout = dated_layout(columns, optional, source)
    tables = read_tables(source, reading, layout)
    return join_parts([read_part(table, source, columns) for table in tables], source, reading)


def join_parts(parts: list[Part], source: TableSource, reading: Reading) -> Dated:
    """One record from the readings of each sheet. Raises InputError if they are not of one site, or none is left."""
    tables = [part.table for part in parts]
    refuse_sheets_of_several_sites(tables, source)
    dated = Dated(parts, reading)
    _report_exclusions(tables, source, reading)
    return dated


def dated_layout(
    columns: Sequence[Wanted], optional: Sequence[str], source: TableSource, read_later: re.Pattern[str] | None = None
) -> Layout:
    """The layout of a table with these columns, and any way of giving the time."""
    needed = [column for column in columns if column.key not in optional]
    timings = [(*keys, *clock) for keys in _DATED_BY for clock in (("clock",), ("elapsed",), ())]
    timings += [("elapsed",), ("clock",)]
    timers = [names.DATE, *map(Wanted, CALENDAR), names.CLOCK, names.ELAPSED]
    if source.time_unit:
        timings, timers = [("elapsed",)], [names.ANY_ELAPSED]
    return Layout(
        wanted=[*timers, *columns],
        sets=[(*timing, *(column.key for column in needed)) for timing in timings],
        example=f'"{"time" if source.time_unit else "date"}", {names.example(needed)}',
        most_rows=limits.TABLE_ROWS,
        value_key=columns[0].key,
        time_key="elapsed" if source.time_unit else "date",
        read_later=read_later,
    )


def read_part(table: Table, source: TableSource, columns: Sequence[Wanted], *, prefer_elapsed: bool = False) -> Part:
    """The readings of one table, without the days that are excluded. Raises InputError with every bad cell.

    With `prefer_elapsed`, elapsed time is used where the table has both that and dates.
    """
    times, is_elapsed = record_times(table, source, prefer_elapsed)
    table.raise_faults()
    if source.exclude and is_elapsed:
        raise table.refusal("has elapsed time and no dates, so no days can be excluded; remove exclude")
    times = leave_out_excluded(table, source, times)
    values = {}
    for wanted in columns:
        if wanted.kind and wanted.key in table.columns:
            if wanted.kind == kinds.FLOW:
                _take_daily_volumes(table, table.columns[wanted.key], times)
            values[wanted.key] = read_with_gaps(table, table.columns[wanted.key], wanted)
    table.raise_faults()
    if len(times) > 1:
        refuse_several_sites(table, source, times, values[columns[0].key])
        heed_quality(table, table.columns[columns[0].key], values[columns[0].key])
        heed_qualifiers(table, table.columns[columns[0].key], values[columns[0].key])
    return Part(table, times, values, is_elapsed)


def _take_daily_volumes(table: Table, column: Column, times: Floats) -> None:
    """A volume for each day, as "Flow (MG)" heads it, is that day's flow. Raises InputError for a running total."""
    parts = [part for part in (column, *column.added) if part.unit and unit_in(part.unit, kinds.VOLUME)]
    steps = np.diff(np.sort(times))
    if not parts or not len(steps) or steps.min() != DAY or np.median(steps) != DAY:
        return
    for part in parts:
        scratch = table.scratch()
        volumes = np.array(read_numbers(scratch, replace(part, added=[]), kinds.VOLUME, gaps=True))[np.argsort(times)]
        changes = np.diff(volumes[~np.isnan(volumes)])
        if np.count_nonzero(changes > 0) > 10 * np.count_nonzero(changes < 0):
            fix = 'give each day\'s own flow, under a heading like "flow (m3/d)"'
            raise table.refusal(f"rises from row to row, as a meter's running total does; {fix}", column=part)
        part.unit += "/d"
        table.assume(f"column {part.label} has a volume for each day, and was read in {part.unit}")


def read_with_gaps(table: Table, column: Column, wanted: Wanted) -> Floats:
    """A column in SI, with NaN and a warning for an empty cell or a historian's mark."""
    assert wanted.kind is not None
    marked = blank_marks(table, column)
    values = np.array(read_numbers(table, column, wanted.kind, gaps=True))
    if empty := [table.rows[at] for at in np.flatnonzero(np.isnan(values)) if table.rows[at] not in marked]:
        table.warn(f"no value in row {some(empty)}; counted as a gap", column=column)
    return values


def leave_out_excluded(table: Table, source: TableSource, times: Floats) -> Floats:
    """Drop the table's rows on the excluded days, before their cells are read. Gives the times that are left."""
    days = times // DAY
    if table.hours_end_at_24:
        days = (times - 1) // DAY
    kept = np.ones(len(times), dtype=bool)
    for exclusion in source.exclude:
        within = (days >= exclusion.first.toordinal()) & (days <= exclusion.last.toordinal())
        table.excluded.append(int(within.sum()))
        kept &= ~within
    if not kept.all():
        table.keep(kept.tolist())
    return times[kept]


def _report_exclusions(tables: list[Table], source: TableSource, reading: Reading) -> None:
    """Put each exclusion among the assumptions, and warn of one that leaves nothing out."""
    name = tables[0].sheet.path.name
    for number, exclusion in enumerate(source.exclude):
        count = sum(table.excluded[number] for table in tables)
        days = f"{exclusion.first} to {exclusion.last}"
        reading.assumptions.append(f"{name}: {days} is left out ({count:,} of its readings): {exclusion.reason}")
        if not count:
            reading.warnings.append(f"{name}: exclude: no reading is dated {days}; check the days")
    if not any(table.rows for table in tables):
        raise tables[0].refusal("has no reading outside the days that are excluded; exclude fewer")
