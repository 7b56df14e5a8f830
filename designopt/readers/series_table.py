"""Series from the columns of a table."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Protocol

from designopt import limits
from designopt.readers import names, sieves
from designopt.readers.cells import is_missing, read_numbers, warn_of_gaps
from designopt.readers.dated_table import dated_layout, join_parts, read_part
from designopt.readers.elapsed import count_from_start
from designopt.readers.finding import find_table, read_tables
from designopt.readers.header import top_rows
from designopt.readers.headings import Wanted, is_called, unit_of
from designopt.readers.layout import Layout
from designopt.readers.opening import open_sheets
from designopt.readers.reading import Reading
from designopt.readers.sheet import Sheet, text_of
from designopt.readers.sites import refuse_several_tests
from designopt.readers.source import TableSource
from designopt.readers.table import Table
from designopt.units import Kind, kinds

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


def read_column(table: Table, key: str, marker: Marker) -> list[float]:
    """One series in SI, with NaN for a missing sample. Faults and warnings are added to the table."""
    column = table.columns[key]
    if marker.gaps and all(map(is_missing, column.cells)):
        table.fault("has no values", column=column)
    elif marker.gaps:
        warn_of_gaps(table, column)
    return read_numbers(table, column, marker.kind, least=marker.least, gaps=marker.gaps)


def read_series(
    source: TableSource, reading: Reading, markers: Mapping[str, Marker], sets: Sequence[Sequence[str]]
) -> dict[str, list[float]]:
    """The series of the first set that the table has, and any others that belong to no set.

    The spec's `column` and `unit` describe the last series of the first set.
    """
    if ("time", "flow") in sets:
        return _read_storm(source, reading)
    wanted = [names.column(key, marker.kind) for key, marker in markers.items()]
    shown, value_key = names.example([one for one in wanted if one.key in sets[0]]), sets[0][-1]
    if "mass_fraction" in markers:
        wanted, sets = [*wanted, *sieves.COLUMNS], [*sets, *sieves.SETS]
        value_key = sieves.value_key(source.unit)
    layout = Layout(wanted, sets, shown, limits.SERIES_POINTS, value_key, "time" if "time" in markers else None)

    def find(sheet: Sheet) -> Table | None:
        return find_table(sheet, layout, source) or _find_across(sheet, layout, source)

    tables = read_tables(source, reading, layout, find)
    series: dict[str, list[float]] = {}
    for table in tables:
        part = _read_sheet(table, source, markers, is_joined=len(tables) > 1)
        if series and part.keys() != series.keys():
            raise table.refusal("has other columns than the first sheet, so the two cannot be joined")
        series = {key: series.get(key, []) + values for key, values in part.items()}
        table.hand_over(reading)
    return series


def headings_with(source: TableSource, folder: Path, units_of: Sequence[Kind]) -> list[bool]:
    """For each kind, whether the top of a table has its unit: in the headings that `column` names, or else anywhere."""
    sheets = open_sheets(source.path, source.sheets, Reading(folder))
    rows = [
        cells for sheet in (sheets if sheets[0].name else sheets[:1]) for _, cells in top_rows(sheet)[:_ROWS_ACROSS]
    ]
    texts = {
        text_of(cell)
        for cells in rows
        for number, cell in enumerate(cells, 1)
        if not source.columns or any(name == number or is_called(text_of(cell), str(name)) for name in source.columns)
    }
    return [any(unit_of(text, Wanted("", kind), sure=True) for text in texts) for kind in units_of]


def _read_sheet(
    table: Table, source: TableSource, markers: Mapping[str, Marker], *, is_joined: bool
) -> dict[str, list[float]]:
    if "mass_fraction" in markers and sieves.is_sieve_analysis(table):
        if is_joined:
            raise table.refusal("is a whole sieve analysis, which cannot be joined to another; name one sheet")
        return sieves.read_sieves(table)
    if "time" in markers:
        count_from_start(table, source)
    series = {key: read_column(table, key, marker) for key, marker in markers.items() if key in table.columns}
    table.raise_faults()
    if along := series.get("time") or series.get("dose"):
        refuse_several_tests(table, source, along)
    return series


def _find_across(sheet: Sheet, layout: Layout, source: TableSource) -> Table | None:
    """A table as books print it, with a row for each series."""
    top = top_rows(sheet)
    if len(top) > _ROWS_ACROSS or any(isinstance(name, int) for name in (*source.columns, *source.time_columns)):
        return None
    table = find_table(sheet.turn(top), layout, source)
    # The first column of an ordinary table may have names in it too, but other headings follow them.
    has_numbers = table and all(any(text_of(c)[:1].isdigit() for c in one.cells) for one in table.columns.values())
    return table if has_numbers else None


def _read_storm(source: TableSource, reading: Reading) -> dict[str, list[float]]:
    """A record of flow, read as for design flows. Its time counts from the earliest date, if it has dates."""
    flow = [names.column("flow", kinds.FLOW)]
    layout = dated_layout(flow, (), source)

    def find(sheet: Sheet) -> Table | None:
        return find_table(sheet, layout, source) or _find_across(sheet, layout, source)

    tables = read_tables(source, reading, layout, find)
    parts = [read_part(table, source, flow, prefer_elapsed=True) for table in tables]
    dated = join_parts(parts, source, reading)
    if dated.is_elapsed:  # in the order of its rows, where a step back is a slip that the run refuses
        times = [time for part in parts for time in part.times.tolist()]
        return {"time": times, "flow": [value for part in parts for value in part.values["flow"].tolist()]}
    return {"time": (dated.times - dated.times[0]).tolist(), "flow": dated.values["flow"].tolist()}
