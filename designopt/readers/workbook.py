"""Excel workbooks."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path
from typing import Any

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from designopt.errors import InputError, quoted
from designopt.readers.decoding import refusal
from designopt.readers.sheet import Cell, Row, Sheet
from designopt.readers.xlsx import Package


def sheets(content: bytes, path: Path, wanted: str | None) -> list[Sheet]:
    """The sheet that is named, or else every sheet that is not hidden."""
    with _as_input_error(path):
        package = Package(content, path) if content.startswith(b"PK") else None
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        listed = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if wanted is None:
        names = [sheet.name for sheet in listed if sheet.visible == SheetVisibleEnum.Visible]
    else:
        names = [sheet.name for sheet in listed if sheet.name.strip().casefold() == wanted.strip().casefold()]
    if not names:
        what = "no sheet that is not hidden" if wanted is None else f"no sheet {quoted(wanted)}"
        raise refusal(path, f"has {what}; set sheet to one of: {', '.join(quoted(s.name) for s in listed[:12])}")

    @cache
    def cells(name: str) -> list[list[Any]]:
        with _as_input_error(path):
            return _cells(book, package, name)

    def rows(name: str) -> Iterator[Row]:
        return enumerate(cells(name), 1)

    return [Sheet(path, partial(rows, name), name=name) for name in names]


def _cells(book: CalamineWorkbook, package: Package | None, name: str) -> list[list[Cell]]:
    shown = package.inspect(name) if package else {}
    rows: list[list[Any]] = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
    for row in rows:
        for column, cell in enumerate(row):
            if isinstance(cell, int):
                row[column] = str(cell) if isinstance(cell, bool) else float(cell)
    for (number, column), text in shown.items():
        rows.extend([] for _ in range(number + 1 - len(rows)))
        rows[number].extend([""] * (column + 1 - len(rows[number])))
        rows[number][column] = text
    return rows


@contextmanager
def _as_input_error(path: Path) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except PasswordError:
        raise refusal(path, "is locked with a password; save a copy without one") from None
    except BaseException:  # a damaged file fails in many ways, and a panic in calamine is no Exception
        raise refusal(path, "cannot be read as a workbook; open it and save it again as .xlsx or CSV") from None
