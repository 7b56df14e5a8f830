"""A workbook or a text table as plain rows of text, for a form whose columns the caller knows."""

from datetime import datetime, time
from pathlib import Path

from designopt.readers.opening import open_sheets
from designopt.readers.reading import Reading
from designopt.readers.sheet import Cell, Sheet, text_of


def read_text_rows(path: Path | str, reading: Reading) -> dict[str | None, list[tuple[int, list[str]]]]:
    """By the name of each sheet, which is None for a text, its filled rows with their numbers. Raises InputError.

    A `path` given as text is relative to the reading's folder. Rows are padded to one length, and dates are ISO.
    """
    sheets = open_sheets(path, [], reading)
    return {sheet.name: _rows(sheet) for sheet in (sheets if sheets[0].name else sheets[:1])}


def _rows(sheet: Sheet) -> list[tuple[int, list[str]]]:
    rows = [(number, [_text(cell) for cell in cells]) for number, cells in sheet.rows()]
    rows = [(number, texts) for number, texts in rows if any(texts)]
    width = max((len(texts) for _, texts in rows), default=0)
    return [(number, texts + [""] * (width - len(texts))) for number, texts in rows]


def _text(cell: Cell) -> str:
    return text_of(cell.date() if isinstance(cell, datetime) and cell.time() == time() else cell)
