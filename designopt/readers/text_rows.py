"""A sheet or a text table as plain rows of text, for a form whose columns the caller knows."""

from datetime import datetime, time
from pathlib import Path

from designopt.readers.opening import open_sheets
from designopt.readers.reading import Reading
from designopt.readers.sheet import Cell, text_of


def read_text_rows(path: Path | str, reading: Reading, sheet: str | None = None) -> list[tuple[int, list[str]]]:
    """Each row that is not empty, with its number, from the named sheet or else the first. Raises InputError.

    A `path` given as text is relative to the reading's folder. Rows are padded to one length, and dates are ISO.
    """
    first = open_sheets(path, [sheet] if sheet else [], reading)[0]
    rows = [(number, [_text(cell) for cell in cells]) for number, cells in first.rows()]
    rows = [(number, texts) for number, texts in rows if any(texts)]
    width = max((len(texts) for _, texts in rows), default=0)
    return [(number, texts + [""] * (width - len(texts))) for number, texts in rows]


def _text(cell: Cell) -> str:
    return text_of(cell.date() if isinstance(cell, datetime) and cell.time() == time() else cell)
