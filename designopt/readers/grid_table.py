"""A flocculent column's concentrations by depth and time, from a table that is long or wide."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from designopt import limits
from designopt.errors import quoted
from designopt.readers import names
from designopt.readers.cells import read_numbers, warn_of_gaps
from designopt.readers.column_units import give_unit
from designopt.readers.elapsed import count_from_start
from designopt.readers.finding import filters_of, find_table, read_tables
from designopt.readers.header import top_rows
from designopt.readers.headings import Wanted, mentions, read_heading, tidy, unit_in
from designopt.readers.layout import Layout
from designopt.readers.reading import Reading
from designopt.readers.rows import cells_of, read_rows
from designopt.readers.series_table import Marker, read_column
from designopt.readers.sheet import Cell, Row, Sheet, cell_at, text_of
from designopt.readers.source import TableSource
from designopt.readers.table import Column, Table, some
from designopt.units import Kind, UnitError, kinds, parse_quantity

_SHARES = ("removal", "remaining")
_AXES = ("depth", "time")
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_NUMBER_START = re.compile(r"(?<![\w.,/'^-])[.,]?\d|(?<=^[tdzTDZ])\d")


@dataclass
class _Wide(Table):
    """Its columns are the axis that runs down, and one for each step of the axis that runs across."""

    down: str = "depth"
    across: str = "time"
    steps: Column | None = None
    holds: str = "concentration"


Sample = tuple[float, float, float, int]  # depth, time, value, row


def read_grid(
    source: TableSource, reading: Reading, markers: Mapping[str, Marker], initial: Callable[[], float]
) -> tuple[list[float], list[float], list[list[float]]]:
    """Depths and times in the order in which they first appear, and a row of concentrations for each depth."""
    wanted = {key: names.column(key, markers[key].kind) for key in (*_AXES, "concentration")}
    wanted |= {key: names.column(key, kinds.FRACTION) for key in _SHARES}
    sets = [(*_AXES, key) for key in ("concentration", *_SHARES)]
    shown = names.example([wanted[key] for key in sets[0]])
    shown += ', or "depth (m)", "30 min", "60 min" under the title "concentration (mg/L)"'
    layout = Layout(list(wanted.values()), sets, shown, limits.SERIES_POINTS, "concentration", "time")

    def find(sheet: Sheet) -> Table | None:
        is_long = source.columns or source.time_columns
        return (None if is_long else _find_wide(sheet, wanted, source)) or find_table(sheet, layout, source)

    tables = read_tables(source, reading, layout, find)
    table, holds = tables[0], _held_in(tables[0])
    samples: list[Sample] = []
    for part in tables:
        if _held_in(part) != holds:
            raise part.refusal(f"has no {holds} as the first sheet has, so the two cannot be joined")
        if isinstance(part, _Wide):
            samples += _wide_samples(part, source, markers)
        else:
            count_from_start(part, source)
            samples += _long_samples(part, holds, markers)
        part.raise_faults()
    if all(math.isnan(value) for _, _, value, _ in samples):
        raise table.refusal(f"has no values of {holds}")
    depths, times, grid = _pivot(table, samples, markers["concentration"].gaps)
    if holds in _SHARES:
        start = initial()
        grid = [[start * (1 - share if holds == "removal" else share) for share in row] for row in grid]
    for part in tables:
        part.hand_over(reading)
    return depths, times, grid


def _held_in(table: Table) -> str:
    """What the table's values are: concentrations, or one of the shares."""
    if isinstance(table, _Wide):
        return table.holds
    return next(key for key in ("concentration", *_SHARES) if key in table.columns)


def _values(table: Table, column: Column, holds: str, marker: Marker) -> list[float]:
    if marker.gaps:
        warn_of_gaps(table, column)
    if holds == "concentration":
        return read_numbers(table, column, marker.kind, least=marker.least, gaps=marker.gaps)
    # A sample may hold more than there was at the start, which is a removal below zero.
    shares = read_numbers(table, column, kinds.FRACTION, least=None if holds == "removal" else 0, gaps=marker.gaps)
    for row, cell, share in zip(table.rows, column.cells, shares, strict=True):
        if holds == "removal" and share > 1:
            table.fault(f"{quoted(text_of(cell))} is a removal of more than 100 %", row, column)
    return shares


def _long_samples(table: Table, holds: str, markers: Mapping[str, Marker]) -> list[Sample]:
    depths, times = (read_column(table, key, markers[key]) for key in _AXES)
    values = _values(table, table.columns[holds], holds, markers["concentration"])
    return list(zip(depths, times, values, table.rows, strict=True))


def _wide_samples(table: _Wide, source: TableSource, markers: Mapping[str, Marker]) -> list[Sample]:
    assert table.steps is not None
    columns = [column for key, column in table.columns.items() if key != table.down]
    header = replace(table, columns={table.across: table.steps}, rows=[table.header_row or 0] * len(columns))
    count_from_start(header if table.across == "time" else table, source)
    if len(header.rows) < len(columns):
        raise table.refusal("has samples from before the start; correct start, or delete them", table.header_row)
    down = read_column(table, table.down, markers[table.down])
    header.columns = table.columns  # whose numbers show the decimal mark
    across = read_numbers(header, table.steps, markers[table.across].kind, least=markers[table.across].least)
    samples = []
    for step, column in zip(across, columns, strict=True):
        values = _values(table, column, table.holds, markers["concentration"])
        for place, value, row in zip(down, values, table.rows, strict=True):
            samples.append((place, step, value, row) if table.down == "depth" else (step, place, value, row))
    return samples


def _pivot(table: Table, samples: list[Sample], gaps: bool) -> tuple[list[float], list[float], list[list[float]]]:
    found: dict[tuple[float, float], tuple[float, int]] = {}
    for depth, time, value, row in samples:
        place = float(f"{depth:.14g}"), float(f"{time:.14g}")  # 1 h and 60 min are one time
        if place in found:
            table.fault(f"repeats {_where(*place)} from row {found[place][1]}; keep one sample, or their mean", row)
        found[place] = value, row
    depths, times = (list(dict.fromkeys(place[axis] for place in found)) for axis in (0, 1))
    if len(depths) * len(times) > limits.SERIES_POINTS:
        raise table.refusal(f"has more than the limit of {limits.SERIES_POINTS:,} pairs of a depth and a time")
    if absent := [_where(depth, time) for depth in depths for time in times if (depth, time) not in found]:
        if gaps:
            table.warn(f"has no row for {some(absent)}; taken as missing samples")
        else:
            table.fault(f"has no row for {some(absent)}; give every depth at every time")
    table.raise_faults()
    return depths, times, [[found.get((depth, time), (math.nan,))[0] for time in times] for depth in depths]


def _where(depth: float, time: float) -> str:
    return f"{depth:g} m at {time / 60:g} min"


def _find_wide(sheet: Sheet, wanted: Mapping[str, Wanted], source: TableSource) -> _Wide | None:
    top = top_rows(sheet)
    for at, (number, cells) in enumerate(top):
        for down, across in (_AXES, _AXES[::-1]):
            corner = _corner(top, at, wanted[down])
            if corner and (steps := _steps(top, at, corner, wanted[across])):
                table = _Wide(sheet, {down: corner}, header_row=number, down=down, across=across)
                table.columns |= {f"step {index}": Column(index, text_of(cells[index])) for index in steps[1]}
                table.steps = Column(min(steps[1]), across, steps[0], list(steps[1].values()))
                below = _units_row(top, at, table, wanted[down])
                _name_values(table, [*top[: at + 1], *below], wanted)
                most = limits.SERIES_POINTS // len(steps[1])
                filters = filters_of(table, [Column(i, text_of(cell)) for i, cell in enumerate(cells)], source)
                read_rows(table, below[0][0] if below else number, len(cells), most, filters)
                _refuse_unread_samples(table, cells)
                _take_given_units(table, wanted, source)
                return table
    return None


def _take_given_units(table: _Wide, wanted: Mapping[str, Wanted], source: TableSource) -> None:
    kind, times = wanted[table.holds].kind, table.columns.get("time") or table.steps
    assert kind is not None and times is not None
    for key, column in table.columns.items():
        if source.unit and key != table.down:
            give_unit(table, column, kind, "unit", source.unit)
    if source.time_unit:
        give_unit(table, times, kinds.TIME, "time_unit", source.time_unit)


def _corner(top: list[Row], at: int, wanted: Wanted) -> Column | None:
    """The heading of the axis that runs down: in this row, or above an empty cell of it."""
    cells, above = top[at][1], top[at - 1][1] if at else []
    for index, cell in enumerate(cells):
        text = text_of(cell) or text_of(cell_at(above, index))
        part = re.split(r"\\| / ", text)[0]
        if not re.search(r"(?<!\w)\d", part) and (heading := read_heading(part, wanted)):
            return Column(index, text, heading.unit)
    return None


def _steps(top: list[Row], at: int, corner: Column, wanted: Wanted) -> tuple[str, dict[int, Cell]] | None:
    """The unit of the axis that runs across, if its steps have none, and those steps by column."""
    assert wanted.kind is not None
    cells = [(index, cell) for index, cell in enumerate(top[at][1]) if index != corner.index]
    steps = {index: step for index, cell in cells if (step := _step(cell, wanted.kind)) != ""}
    beside = [text for _, cell in cells if isinstance(cell, str) and (text := cell.strip())]
    labels = [*re.split(r"\\| / ", corner.heading)[1:], *beside, *(text_of(c) for _, row in top[:at] for c in row)]
    units = [h.unit for text in labels if (h := read_heading(text, wanted)) and h.has_unit]
    if len(steps) < 2 or (not text_of(top[at][1][corner.index]) and _is_long_header(top[at - 1][1], len(steps))):
        return None
    return units[0] if units else "", steps


def _is_long_header(cells: list[Cell], steps: int) -> bool:
    """Under the header of a long table, a sample with an empty cell is no header of a wide one."""
    return sum(bool(text_of(cell)) for cell in cells) > max(steps, 2)


def _step(cell: Cell, kind: Kind) -> Cell:
    """The depth or time in a heading such as 30, "t = 30 min" or "TSS at 0.5 m (mg/L)". Empty if there is none."""
    if not isinstance(cell, str):
        return cell
    text = tidy(cell)
    if re.fullmatch(r"[\d.,:]+", text):
        return text
    outside = _BRACKETS.sub(" ", text).strip()
    unbracketed = " ".join(re.sub(r"[()\[\]_]", " ", text).split())
    for whole in (text, *_BRACKETS.findall(text), outside, unbracketed):
        starts = [0] if whole[:1].isdigit() else [found.start() for found in _NUMBER_START.finditer(whole)]
        if step := next((whole[start:] for start in starts if _is_quantity(whole[start:], kind)), None):
            return step
    return text if text[:1].isdigit() else ""


def _is_quantity(text: str, kind: Kind) -> bool:
    try:
        parse_quantity(text, kind, decimal="," if "," in text else ".")
    except UnitError:
        return False
    return True


def _refuse_unread_samples(table: _Wide, header: list[Cell]) -> None:
    """A column of numbers whose heading is empty or mistyped must not be dropped."""
    used = [column.index for column in table.columns.values()]
    for index in range(max(min(used) - 1, 0), max(used) + 2):
        column = Column(index, text_of(cell_at(header, index)))
        suspect = re.search(r"\d.*[^\d]$", column.heading) if column.heading else index > min(used)
        if index not in used and suspect and any(text_of(cell)[:1].isdigit() for cell in cells_of(table, column)[0]):
            table.fault(f"its heading is no {table.across}; correct it, or delete the column", table.header_row, column)


def _units_row(top: list[Row], at: int, table: _Wide, wanted: Wanted) -> list[Row]:
    if at + 1 == len(top) or any(re.match(r"[-+.,]?\d", text_of(cell)) for cell in top[at + 1][1]):
        return []
    corner = table.columns[table.down]
    if wanted.kind and not corner.unit:
        corner.unit = unit_in(tidy(text_of(cell_at(top[at + 1][1], corner.index))), wanted.kind) or ""
    return [top[at + 1]]


def _name_values(table: _Wide, rows: list[Row], wanted: Mapping[str, Wanted]) -> None:
    """Find in the titles and headings whether the cells are concentrations or removals, and in what unit."""
    texts = [tidy(text_of(cell)) for _, cells in rows for cell in cells]
    # What follows these words describes the water at the start, not the cells.
    texts = [start for text in texts if (start := re.split(r"(?i)initial|influent|\bc[0o]\b(?<!/c.)", text)[0])]
    shares = [key for key in _SHARES if any(mentions(text, wanted[key]) for text in texts)]
    units = {key: _units(texts, wanted[key]) for key in ("concentration", *shares)}
    named = [key for key in units if units[key]] or shares or ["concentration"]
    table.holds = named[0]
    if len(named) > 1 or len(units[table.holds]) > 1:
        table.fault("its titles give the cells more than one meaning or unit; keep one", table.header_row)
    columns = [column for key, column in table.columns.items() if key != table.down]
    for column in columns:
        column.unit = next(iter(units[table.holds].values()), "")
    if not units[table.holds] and not shares:
        table.bare_fix = 'put a title above the table: "concentration (mg/L)" or "removal (%)"'


def _units(texts: list[str], wanted: Wanted) -> dict[float, str]:
    """The units of this kind that the texts give, by their size."""
    assert wanted.kind is not None
    found = {}
    for text in texts:
        endings = [text[space.end() :] for space in re.finditer(r"^|[ ,_]", text)]
        for candidate in (*_BRACKETS.findall(text), *endings):
            # In "TSS = 250 mg/L" the unit is that of one number, not of the table.
            if (unit := unit_in(candidate, wanted.kind)) and not re.search(rf"\d ?{re.escape(unit)}", text):
                found[parse_quantity(f"1 {unit.strip('-')}", wanted.kind).value] = unit
                break
    return found
