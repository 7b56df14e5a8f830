"""A table's columns of cells, and the faults found in them, each with its row and column."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from designopt import limits
from designopt.errors import Fault, InputError, quoted
from designopt.readers.reading import Reading
from designopt.readers.sheet import Cell, Row, Sheet, letters

_HOPELESS = 1000  # faults, past which a table is read no further


@dataclass
class Column:
    """One column: its index from 0, its heading and unit as written, and a cell for each row of data."""

    index: int
    heading: str
    unit: str = ""
    cells: list[Cell] = field(default_factory=list)
    group: str = ""  # the heading above its own, in a header of two rows
    added: list["Column"] = field(default_factory=list)  # other columns that are summed with it
    row_units: list[str] = field(default_factory=list)  # where each row has its own
    unit_is_given: bool = False  # by the spec

    @property
    def title(self) -> str:
        """The heading, after that of its group."""
        return self.heading if self.group in ("", self.heading) else f"{self.group} {self.heading}".strip()

    @property
    def label(self) -> str:
        """The column's letter and its heading, for a message."""
        return f"{letters(self.index)} {quoted(self.heading)}" if self.heading else letters(self.index)


@dataclass
class Table:
    """A table found in a sheet: its columns by key, and the faults and warnings gathered while it is read."""

    sheet: Sheet
    columns: dict[str, Column] = field(default_factory=dict)
    rows: list[int] = field(default_factory=list)  # the number of each row of data
    header_row: int | None = None
    others: list[Column] = field(default_factory=list)  # the columns that are not wanted
    whole_rows: dict[int, list[Cell]] | None = None  # by number, once a column that is not wanted is asked for
    units_row: list[Cell] = field(default_factory=list)
    notes: list[Row] = field(default_factory=list)  # the rows below the header that were taken for notes
    has_labels: bool = False  # whether a word such as "Average" tells what a row holds, and marks no summary
    hours_end_at_24: bool = False  # whether midnight belongs to the day before it
    excluded: list[int] = field(default_factory=list)  # how many rows each exclusion has left out
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    unshown: int = 0
    unit_keys: dict[int, str] = field(default_factory=dict)  # by a column's index, the key that can give its unit
    bare_fix: str = ""  # where a missing unit belongs, if not beside its heading

    @property
    def all_columns(self) -> list[Column]:
        """Every column that is read, those that are summed included."""
        return [column for first in self.columns.values() for column in (first, *first.added)]

    def scratch(self) -> "Table":
        """The same rows and columns, for a trial reading whose faults and warnings are dropped."""
        return Table(self.sheet, self.columns, self.rows)

    def keep(self, kept: Sequence[bool]) -> None:
        """Keep only the rows for which this is true."""
        self.pick([at for at, is_kept in enumerate(kept) if is_kept])

    def pick(self, indexes: Sequence[int]) -> None:
        """Keep only the rows at these indexes, in this order."""
        self.rows = [self.rows[at] for at in indexes]
        for column in self.all_columns:
            column.cells = [column.cells[at] for at in indexes]
            column.row_units = [column.row_units[at] for at in indexes] if column.row_units else []

    def row_list(self, rows: Sequence[int]) -> str:
        """Some rows as the user sees them, for a message."""
        return f"column {some([letters(row - 1) for row in rows])}" if self.sheet.turned else f"row {some(rows)}"

    def place(self, row: int | None = None, column: Column | None = None) -> str:
        """The sheet, row and column as the user sees them, for a message."""
        parts = [f"sheet {quoted(self.sheet.name)}"] if self.sheet.name else []
        if row:
            parts.append(f"column {letters(row - 1)}" if self.sheet.turned else f"row {row}")
        if column:
            line = f"row {column.index + 1}" if self.sheet.turned else f"column {letters(column.index)}"
            parts.append(f"{line} {quoted(column.heading)}" if column.heading else line)
        return ", ".join(parts)

    def fault(self, message: str, row: int | None = None, column: Column | None = None) -> None:
        """Record a fault and carry on. Raises InputError only once there are too many to read further."""
        if len(self.faults) < limits.FAULTS_SHOWN:
            self.faults.append(Fault(message, file=str(self.sheet.path), key=self.place(row, column) or None))
        else:
            self.unshown += 1
            if self.unshown == _HOPELESS:
                rest = Fault(f"and over {_HOPELESS:,} more faults", file=str(self.sheet.path))
                raise InputError(*self.faults[:-1], rest)

    def warn(self, message: str, row: int | None = None, column: Column | None = None) -> None:
        """Record a warning, with the file's name and the place. Only the first FAULTS_SHOWN are kept."""
        if len(self.warnings) < limits.FAULTS_SHOWN:
            self.warnings.append(": ".join(filter(None, (self.sheet.path.name, self.place(row, column), message))))

    def assume(self, message: str) -> None:
        """Record how the table was read, for the reports."""
        self.assumptions.append(": ".join(filter(None, (self.sheet.path.name, self.place(), message))))

    def hand_over(self, reading: Reading) -> None:
        """Add the table's warnings and assumptions to those of the reading."""
        reading.warnings += self.warnings
        reading.assumptions += self.assumptions

    def refusal(self, message: str, row: int | None = None, column: Column | None = None) -> InputError:
        """Record a fault that stops the reading, and give the error to raise, with every fault so far."""
        self.fault(message, row, column)
        return self._error()

    def raise_faults(self) -> None:
        """Raise InputError if any fault has been recorded."""
        if self.faults:
            raise self._error()

    def _error(self) -> InputError:
        if not self.unshown:
            return InputError(*self.faults)
        rest = Fault(f"and {self.unshown + 1:,} more faults", file=str(self.sheet.path))
        return InputError(*self.faults[:-1], rest)


def some(items: Sequence[object], most: int = 8) -> str:
    """The start of a list, for a message.

    >>> some(range(1, 6), most=3)
    '1, 2, 3 and 2 more'
    """
    return ", ".join(map(str, items[:most])) + (f" and {len(items) - most:,} more" if len(items) > most else "")
