"""Series from the columns of a table."""

from collections.abc import Mapping, Sequence
from typing import Protocol

from designopt import limits
from designopt.readers import names
from designopt.readers.cells import is_missing, read_numbers, warn_of_gaps
from designopt.readers.layout import Layout, find_table, only_table, open_sheets, top_rows
from designopt.readers.reading import Reading
from designopt.readers.sheet import Sheet
from designopt.readers.table import Table
from designopt.readers.timestamps import Order, is_date, read_times
from designopt.units import Kind

_ROWS_ACROSS = 20  # with its titles and notes


class Marker(Protocol):
    """What a spec's field says about the series that it holds."""

    @property
    def kind(self) -> Kind:
        """What the values measure."""

    @property
    def least(self) -> float | None:
        """The lowest value allowed [SI], or None for no limit."""

    @property
    def gaps(self) -> bool:
        """Whether samples may be missing."""


def example(markers: Mapping[str, Marker], keys: Sequence[str]) -> str:
    """Sample headings for these keys, each with a unit, for an error message."""
    return ", ".join(f'"{key} ({markers[key].kind.example.partition(" ")[2] or "-"})"' for key in keys)


def read_column(table: Table, key: str, marker: Marker) -> list[float]:
    """One series in SI, with NaN for a missing sample. Faults and warnings are added to the table."""
    column = table.columns[key]
    if marker.gaps and all(map(is_missing, column.cells)):
        table.fault("has no values", column=column)
    elif marker.gaps:
        warn_of_gaps(table, column)
    return read_numbers(table, column, marker.kind, least=marker.least, gaps=marker.gaps)


def read_series(
    name: str,
    sheet: str | None,
    dates: Order | None,
    reading: Reading,
    markers: Mapping[str, Marker],
    sets: Sequence[Sequence[str]],
) -> dict[str, list[float]]:
    """The series of the first set that the table has, and any others that belong to no set."""
    wanted = [names.column(key, marker.kind) for key, marker in markers.items()]
    shown, most = example(markers, sets[0]), limits.SERIES_POINTS
    # A laboratory test counts from its own start, which no date tells; a record of flow can start anywhere.
    dated = any("time" in keys and "flow" in keys for keys in sets)
    if dated:
        wanted.append(names.DATE)
        sets, most = [(*keys, "date") for keys in sets] + [*sets, ("date", "flow")], limits.TABLE_ROWS
    layout = Layout(wanted, sets, shown, most)
    sheets = open_sheets(name, sheet, reading)
    table = only_table(sheets, layout, lambda sheet: find_table(sheet, layout) or _find_across(sheet, layout))
    series = {"time": elapsed} if dated and (elapsed := _elapsed(table, dates)) else {}
    for key, marker in markers.items():
        if key in table.columns and key not in series:
            series[key] = read_column(table, key, marker)
    table.raise_faults()
    reading.warnings += table.warnings
    return series


def _find_across(sheet: Sheet, layout: Layout) -> Table | None:
    """A table as books print it, with a row for each series."""
    top = top_rows(sheet)
    return find_table(sheet.turn(top), layout) if len(top) <= _ROWS_ACROSS else None


def _elapsed(table: Table, order: Order | None) -> list[float] | None:
    """Time since the first row, if the table has dates in place of it."""
    time, dates = table.columns.get("time"), table.columns.get("date")
    if time and is_date(time.cells[0]):
        times = read_times(table, time, None, order)
    elif dates and not (time and time.unit and ":" not in time.unit + str(time.cells[0])):
        times = read_times(table, dates, time, order)
    else:
        return None
    earliest = min(times)
    return [moment - earliest for moment in times]
