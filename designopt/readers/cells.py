"""A column of cells as numbers in SI."""

import math
import re
from dataclasses import replace
from datetime import time, timedelta
from itertools import islice

from designopt.errors import quoted
from designopt.readers.sheet import Cell, text_of
from designopt.readers.table import Column, Table
from designopt.units import (
    DIMENSIONLESS,
    AmbiguousNumber,
    Kind,
    Unit,
    UnitError,
    kinds,
    parse_number,
    parse_quantity,
    parse_unit,
    show,
)
from designopt.units.numbers import Mark

_MISSING = frozenset(("", "-", "--", "---", "–", "—", "n/a", "n.a.", "na", "#n/a", "nan", ".nan", "null", "none"))
_SMALLEST, _LARGEST = 1e-30, 1e24  # in SI
_NOT_NUMBERS = ("date", "day", "month", "clock", "name", "statistic", "parameter")
_TWO_READINGS = re.compile(r"^ *-?([1-9][0-9]{0,2}[.,][0-9]{3})(?![0-9.,eE]).*", re.MULTILINE)
_DIGITS = {mark: re.compile(rf"[0-9]{{1,18}}(?:[{mark}][0-9]{{1,20}})?").fullmatch for mark in ".,"}
_CLOCK = re.compile(r"([0-9]{1,5}):([0-5][0-9])(?::([0-5][0-9](?:\.[0-9]{1,9})?))?")
_LEADING_NUMBER = re.compile(r"\s*[-+]?[\d.,]*\d(?:[eE][-+]?\d+)?")
_NO_DATE = re.compile(r"-?\d+(?:,\d+|\.\d)")
_CLOCK_UNITS = {"h:m": 60, "h:m:s": 60, "m:s": 1}  # seconds in the second part


def _evidence(mark: str, other: str) -> list[re.Pattern[str]]:
    """What only a number with this decimal mark looks like: 12,5 or 0,125 or 1234,567 or 1.234.567."""
    not_a_group = rf"(?:\d{{1,2}}|\d{{4,}})(?![\d{mark}])"
    no_group_before = rf"(?<=\d{{4}}.)|(?<=\d[{other} \u00a0\u202f]\d{{3}}.)|(?<=[^\d.,]0.)|(?<=\n.)"
    return [
        re.compile(rf"[{mark}](?=\d)(?:{not_a_group}|{no_group_before})"),
        re.compile(rf"[{other}]\d{{3}}[{other}]\d{{3}}"),
    ]


_EVIDENCE: dict[Mark, list[re.Pattern[str]]] = {".": _evidence(".", ","), ",": _evidence(",", ".")}


def is_missing(cell: object) -> bool:
    """Whether a cell has no value: it is empty, NaN, or a mark such as "-" or "n/a"."""
    if isinstance(cell, str):
        return cell.strip().lower() in _MISSING
    return cell is None or (isinstance(cell, float) and math.isnan(cell))


def out_of_range(value: float, kind: Kind, least: float | None) -> str | None:
    """What is wrong with an SI value that is below `least` or of no physical size, or else None."""
    if least is not None and not value >= least:
        return "must not be negative" if least == 0 else f"must be at least {show(least, kind)}"
    # Products of such values would overflow or vanish.
    if not (value == 0 or _SMALLEST < abs(value) < _LARGEST):
        return "is beyond any physical size; check the number and its unit"
    return None


def read_numbers(
    table: Table,
    column: Column,
    kind: Kind,
    *,
    least: float | None = 0.0,
    gaps: bool = False,
    usual: tuple[float, float] | None = None,
) -> list[float]:
    """A column's values in SI. NaN stands for a missing sample, and for a bad cell, which is added to the faults.

    `least` is the lowest value allowed [SI], and `gaps` allows missing samples. `usual` [SI] decides how to read 3,500.
    A sum of columns is missing wherever one of them is.
    """
    parts = [_read_column(table, part, kind, least, gaps, usual) for part in (column, *column.added)]
    return [sum(values) for values in zip(*parts, strict=True)] if column.added else parts[0]


def _read_column(
    table: Table, column: Column, kind: Kind, least: float | None, gaps: bool, usual: tuple[float, float] | None
) -> list[float]:
    if column.row_units:
        return _read_by_unit(table, column, kind, least, gaps, usual)
    try:
        reader = _Reader(table, column, kind, usual)
    except AmbiguousNumber:
        return [math.nan] * len(column.cells)
    values = reader.read_plain(least)
    for at in [at for at, value in enumerate(values) if math.isnan(value)]:
        row, cell, value = table.rows[at], column.cells[at], math.nan
        try:
            value = reader.read(cell)
        except _NoUnit:
            table.fault(reader.unit_fault, column=column)
            return [math.nan] * len(column.cells)
        except UnitError as error:
            table.fault(str(error), row, column)
        else:
            if math.isnan(value):
                if not gaps:
                    table.fault(f"has no value ({quoted(text_of(cell))}); give one, or delete the row", row, column)
            elif fault := out_of_range(value, kind, least):
                table.fault(f"{quoted(text_of(cell))} {fault}", row, column)
        values[at] = value
    return values


def _read_by_unit(
    table: Table, column: Column, kind: Kind, least: float | None, gaps: bool, usual: tuple[float, float] | None
) -> list[float]:
    """Where each row has its own unit, the rows with one unit are read as a column."""
    by_unit: dict[str, list[int]] = {}
    for at, unit in enumerate(column.row_units):
        by_unit.setdefault(unit, []).append(at)
    values = [math.nan] * len(column.cells)
    for unit, indexes in by_unit.items():
        rows = replace(table, rows=[table.rows[at] for at in indexes])  # it shares the table's lists of faults
        part = Column(column.index, column.heading, unit, [column.cells[at] for at in indexes])
        for at, value in zip(indexes, _read_column(rows, part, kind, least, gaps, usual), strict=True):
            values[at] = value
    return values


def warn_of_gaps(table: Table, column: Column) -> None:
    """Add one warning to the table that lists the column's missing samples, if it has any."""
    if rows := [row for row, cell in zip(table.rows, column.cells, strict=True) if is_missing(cell)]:
        table.warn(f"no value in {table.row_list(rows)}; taken as a missing sample", column=column)


class _NoUnit(Exception):
    """A bare number in a column that has no unit."""


class _Reader:
    def __init__(self, table: Table, column: Column, kind: Kind, usual: tuple[float, float] | None) -> None:
        self.table, self.column, self.kind, self.usual = table, column, kind, usual
        self.unit: Unit | None = None
        self.unit_fault = ""
        try:
            self.unit = parse_unit("" if kind == kinds.COUNT else column.unit, kind)
        except UnitError as error:
            name, unit = column.heading[:40].partition("(")[0].strip(), kind.example.partition(" ")[2]
            fix = f'write it beside the heading, like "{name} ({unit})", in a row below it, or in each cell'
            if key := table.unit_keys.get(column.index):
                fix = f'add {key} = "{unit}" or the like beside data, or {fix}'
            fix = table.bare_fix if table.bare_fix and kind == kinds.CONCENTRATION else fix
            self.unit_fault = f"its unit {error}" if column.unit else f"has no unit, and none is guessed; {fix}"
        # Converting in floats is quick, but a fraction above 1 and a count need the parser's own checks.
        self.checked = kind.dimension == DIMENSIONLESS and self.unit is not None and self.unit.factor == 1
        self.zero, self.factor = (self.unit.zero, float(self.unit.factor)) if self.unit else (0.0, math.nan)
        self.mark = self._decimal_mark()
        self.is_plain = _DIGITS[self.mark or "."] if self.mark else re.compile(r"[0-9]{1,18}").fullmatch

    def read_plain(self, least: float | None) -> list[float]:
        """Each cell that is a plain number within range, in SI, and NaN for the rest. It is quicker than `read`."""
        if self.unit is None or self.checked:
            return [math.nan] * len(self.column.cells)
        is_plain, zero, factor, nan = self.is_plain, self.zero, self.factor, math.nan
        numbers = [
            cell
            if type(cell) is float
            else float(cell.replace(",", "."))
            if type(cell) is str and is_plain(cell)
            else nan
            for cell in self.column.cells
        ]
        lowest = max(least or 0.0, _SMALLEST)
        return [value if lowest < (value := (number - zero) * factor) < _LARGEST else nan for number in numbers]

    def read(self, cell: Cell) -> float:
        if isinstance(cell, str) and self.is_plain(cell):
            number = float(cell.replace(",", "."))
        elif isinstance(cell, float):
            number = cell
        elif is_missing(cell):
            return math.nan
        elif self.kind == kinds.TIME and (seconds := self._duration(cell)) is not None:
            return seconds
        elif isinstance(cell, str):
            try:
                number = parse_number(cell, decimal=self.mark)
            except AmbiguousNumber:
                raise
            except UnitError:
                return self._with_own_unit(cell)
        else:
            raise UnitError(f"{quoted(cell)} is a date or a time; format the cell as a number and type it again")
        if self.unit is None:
            raise _NoUnit
        return parse_quantity(number, self.kind).value if self.checked else (number - self.zero) * self.factor

    def _with_own_unit(self, cell: str) -> float:
        value = parse_quantity(cell, self.kind, decimal=self.mark).value
        if self.column.unit_is_given and self.kind != kinds.TIME and (number := _LEADING_NUMBER.match(cell)):
            in_given_unit = (parse_number(number[0], decimal=self.mark) - self.zero) * self.factor
            if not math.isclose(value, in_given_unit):
                raise UnitError(f"{quoted(cell)} contradicts unit = {quoted(self.column.unit)}; correct one of them")
        return value

    def _duration(self, cell: Cell) -> float | None:
        """The seconds of a time such as 1:30, which is hours and minutes or else minutes and seconds."""
        if not (found := _CLOCK.fullmatch(clock_text(cell))):
            return None
        first, second, third = (float(part or 0) for part in found.groups())
        step = _CLOCK_UNITS.get(":".join(part.strip()[:1] for part in self.column.unit.lower().split(":")))
        # A spreadsheet takes 1:30 for hours and minutes, whatever its heading says.
        if found[3] and (isinstance(cell, str) or step == 60):
            return 3600 * first + 60 * second + third
        if step and isinstance(cell, str):
            return step * (60 * first + second)
        fix = 'head the column "time (h:mm)"' + (' or "time (mm:ss)"' if isinstance(cell, str) else "")
        if "time" in self.table.columns:
            fix += '; if it is a time of day, say when the test began, like start = "09:30"'
        raise UnitError(f"{quoted(found[0])} is a clock's reading; give the time elapsed as a number, or {fix}")

    def _decimal_mark(self) -> Mark | None:
        """From the column's numbers, or else from the table's, its separator, or what is plausible."""
        text = _joined(self.column)
        if marks := _marks(text):
            return marks[0] if len(marks) == 1 else None
        doubtful = {found[0].strip(): found[1] for found in _TWO_READINGS.finditer(text)}
        if not doubtful:
            return "."
        numeric = [column for key, column in self.table.columns.items() if key not in _NOT_NUMBERS]
        marks = _marks("".join(map(_joined, numeric))) or (["."] if self.table.sheet.separator == "," else [])
        typed = {digits[-4] for digits in doubtful.values()}
        if not marks and self.kind == kinds.FLOW:
            marks = self._marks_beside() or self._marks_by_neighbours(doubtful)
        # Where a plausible range is known, it is asked before 3,250 m is taken for thousands.
        if len(marks) == 1 and (self.usual is None or typed == set(marks)):
            return marks[0]
        return self._plausible_mark(doubtful) if len(typed) == 1 else None

    def _marks_beside(self) -> list[Mark]:
        """Those of the plain numbers in the first rows of a text's other columns."""
        rows = islice(self.table.sheet.rows(), 200) if self.table.sheet.separator else ()
        first, others = self.table.rows[0], {column.index for column in self.table.others}
        cells = (cell for number, row in rows if number >= first for at, cell in enumerate(row) if at in others)
        # 13.03 and 9.30 may be a date and a time.
        marks = _marks("".join(f"\n{cell}" for cell in cells if _NO_DATE.fullmatch(text_of(cell))))
        return marks if len(marks) == 1 else []

    def _marks_by_neighbours(self, doubtful: dict[str, str]) -> list[Mark]:
        """Among whole flows like 975, the mark in 1.253 groups thousands."""
        whole = [int(cell) for cell in self.column.cells if isinstance(cell, str) and cell.isdecimal()]
        least = min(doubtful, key=lambda cell: _without_marks(doubtful[cell]))
        if not 500 <= max(whole, default=0) < 1000 or doubtful[least][:2] not in ("1.", "1,"):
            return []
        self.table.warn(f"{quoted(least)} was read as over a thousand, like the flows around it", column=self.column)
        return ["," if "." in doubtful[least] else "."]

    def _plausible_mark(self, doubtful: dict[str, str]) -> Mark | None:
        """One middling cell settles it for all, so that no column is read in two ways."""
        cells = sorted(doubtful, key=lambda cell: _without_marks(doubtful[cell]))
        cells = [cell for cell in cells if not doubtful[cell].endswith("0")] or cells
        cell = cells[len(cells) // 2]
        written = f"{cell} {self.column.unit}" if cell.lstrip("-") == doubtful[cell] else cell
        row = next((n for n, c in zip(self.table.rows, self.column.cells, strict=True) if text_of(c) == cell), None)
        try:
            settled = parse_quantity(written, self.kind, usual=self.usual)
        except AmbiguousNumber as error:
            self.table.fault(str(error), row, self.column)
            raise
        except UnitError:
            return "."  # the cell's own fault is named when it is read
        if settled.warning and "was read as" in settled.warning:
            self.table.warn(f"{settled.warning} (the whole column was read so)", row, self.column)
        return "." if settled.value == parse_quantity(written, self.kind, decimal=".").value else ","


def clock_text(cell: Cell) -> str:
    """A duration or a time of day as text like 1:30:00, text as it is, and nothing for any other cell."""
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return text_of(cell) if isinstance(cell, str | time) else ""


def _joined(column: Column) -> str:
    return "\n" + "\n".join([cell for cell in column.cells if isinstance(cell, str)])


def _marks(text: str) -> list[Mark]:
    return [mark for mark, patterns in _EVIDENCE.items() if any(pattern.search(text) for pattern in patterns)]


def _without_marks(digits: str) -> int:
    """What orders numbers like 1.253 and 1,300, however their mark is read."""
    return int(re.sub("[.,]", "", digits))
