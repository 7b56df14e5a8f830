"""Rows of cells as a file holds them, before anything is known of their meaning."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from datetime import date, time, timedelta
from itertools import zip_longest
from pathlib import Path

from designopt import limits
from designopt.readers.decoding import refusal

Cell = str | float | date | time | timedelta
Row = tuple[int, list[Cell]]  # its number as an editor or a spreadsheet shows it, and its cells

# A cell of a workbook takes ten bytes or more, so only a sparse sheet can have this many within the limit on size.
MOST_CELLS = limits.TABLE_BYTES // 10

TOO_LONG = f"has more than the limit of {limits.TABLE_ROWS:,} rows; keep the part that is needed"
TOO_WIDE = f"has more than the limit of {limits.TABLE_COLUMNS:,} columns; delete the cells right of the table"
TOO_LARGE = f"spans more than the limit of {MOST_CELLS:,} cells; delete the cells outside the table"
UNCALCULATED = "=formula that was never calculated"


@dataclass
class Cells:
    """A workbook's sheet: its rows from the first, and what their values do not tell."""

    rows: list[list[Cell]]
    hidden_rows: set[int] = field(default_factory=set)  # from 1
    hidden_columns: set[int] = field(default_factory=set)  # from 0
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)  # top, left, bottom and right, from 0
    repeated: set[tuple[int, int]] = field(default_factory=set)  # row and column, where a merged number was copied


@dataclass(frozen=True)
class Sheet:
    """A sheet of a workbook, or a text file split at one separator."""

    path: Path
    rows: Callable[[], Iterator[Row]]
    name: str | None = None
    separator: str | None = None
    turned: bool = False  # whether its rows are the file's columns
    cells: Callable[[], Cells] | None = None  # of a workbook

    def turn(self, top: list[Row]) -> "Sheet":
        """These rows as columns, for a table whose series run across."""
        by_number = dict(top)
        rows = [by_number.get(number, []) for number in range(1, max(by_number, default=0) + 1)]
        columns = [list(cells) for cells in zip_longest(*rows, fillvalue="")]
        return replace(self, rows=lambda: enumerate(columns, 1), turned=True)


def letters(column: int) -> str:
    """A column as a spreadsheet names it.

    >>> letters(0), letters(25), letters(26)
    ('A', 'Z', 'AA')
    """
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def text_of(cell: Cell) -> str:
    """A cell as text, without surrounding spaces. A number has up to 15 digits."""
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell).strip()


def cell_at(cells: list[Cell], index: int) -> Cell:
    """A row's cell at an index from 0, or an empty cell if the row is shorter."""
    return cells[index] if index < len(cells) else ""


def is_percent_format(code: str) -> bool:
    """Whether a spreadsheet's number format shows a hundred times the value. A % in quotes is only a label.

    >>> is_percent_format("0.0%"), is_percent_format('0.0" %"')
    (True, False)
    """
    return "%" in re.sub(r'"[^"]*"|[\\_*].|\[[^\]]*\]', "", code)


def as_percent(value: float) -> str:
    """The text for a cell that is shown as a percentage. Its exponent leaves no doubt about the decimal mark."""
    return f"{value * 100:.12e} %"


def check_extent(path: Path, height: int, width: int) -> None:
    """Raise InputError if a sheet with this many rows and columns is past a limit."""
    if height > limits.TABLE_ROWS:
        raise refusal(path, TOO_LONG)
    if width > limits.TABLE_COLUMNS:
        raise refusal(path, TOO_WIDE)
    if height * width > MOST_CELLS:
        raise refusal(path, TOO_LARGE)
