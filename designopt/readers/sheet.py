"""Rows of cells as a file holds them, before anything is known of their meaning."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import date, time, timedelta
from itertools import zip_longest
from pathlib import Path

from designopt import limits

Cell = str | float | date | time | timedelta
Row = tuple[int, list[Cell]]  # its number as an editor or a spreadsheet shows it, and its cells

# A cell of a workbook takes ten bytes or more, so only a sparse sheet can have this many within the limit on size.
MOST_CELLS = limits.TABLE_BYTES // 10

TOO_LONG = f"has more than the limit of {limits.TABLE_ROWS:,} rows; keep the part that is needed"
TOO_WIDE = f"has more than the limit of {limits.TABLE_COLUMNS:,} columns; delete the cells right of the table"
TOO_LARGE = f"spans more than the limit of {MOST_CELLS:,} cells; delete the cells outside the table"


@dataclass(frozen=True)
class Sheet:
    """A sheet of a workbook, or a text file split at one separator."""

    path: Path
    rows: Callable[[], Iterator[Row]]
    name: str | None = None
    separator: str | None = None
    turned: bool = False  # whether its rows are the file's columns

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
