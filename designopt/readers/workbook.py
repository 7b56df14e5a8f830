"""Workbooks of any format, as sheets whose cells hold what a spreadsheet would show."""

import io
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path
from typing import Protocol

from designopt.errors import InputError, quoted
from designopt.readers.archive import Archive
from designopt.readers.decoding import refusal
from designopt.readers.reading import Reading
from designopt.readers.sheet import MOST_CELLS, TOO_LARGE, Cells, Row, Sheet, text_of
from designopt.readers.table import some

_LOCKED = "is locked with a password; save a copy without one"
_ENCRYPTED_PACKAGE = "EncryptedPackage".encode("utf-16-le")  # the stream that holds a locked .xlsx


class Book(Protocol):
    """What the reader of each format gives."""

    shown: dict[str, bool]  # by the name of each sheet, whether it is not hidden
    warning: str | None  # what the file leaves in doubt

    def cells(self, name: str) -> Cells:
        """The cells of one sheet. Raises InputError if it is past a limit."""


def sheets(content: bytes, path: Path, wanted: Sequence[str], reading: Reading) -> list[Sheet]:
    """The sheets that are named, or else every sheet that is not hidden."""
    with _as_input_error(path):
        book = _open(content, path)
    if book.warning:
        reading.warnings.append(f"{path.name}: {book.warning}")

    @cache
    def cells(name: str) -> Cells:
        with _as_input_error(path):
            return _spread_merged(book.cells(name), path)

    def rows(name: str) -> Iterator[Row]:
        return enumerate(cells(name).rows, 1)

    names = _chosen(book, wanted, path)
    if not wanted and (hidden := [quoted(name) for name, shown in book.shown.items() if not shown]):
        reading.warnings.append(f"{path.name}: sheet {some(hidden)} is hidden, and was passed over; sheet can name it")
    return [Sheet(path, partial(rows, name), name=name, cells=partial(cells, name)) for name in names]


def _open(content: bytes, path: Path) -> Book:
    if not content.startswith(b"PK"):
        from designopt.readers.xls import XlsBook

        if _ENCRYPTED_PACKAGE in content:
            raise refusal(path, _LOCKED)
        return XlsBook(content, path)
    archive = Archive(zipfile.ZipFile(io.BytesIO(content)), path)
    if archive.has("xl/workbook.xml"):
        from designopt.readers.xlsx import XlsxBook

        return XlsxBook(content, archive)
    if archive.part("mimetype").startswith(b"application/vnd.oasis.opendocument.spreadsheet"):
        from designopt.readers.ods import OdsBook

        if b"encryption-data" in archive.part("META-INF/manifest.xml"):
            raise refusal(path, _LOCKED)
        return OdsBook(archive)
    raise refusal(path, "is not an .xlsx or .ods workbook; open it and save it as .xlsx or CSV")


def _chosen(book: Book, wanted: Sequence[str], path: Path) -> list[str]:
    fix = f"set sheet to one of: {', '.join(map(quoted, list(book.shown)[:12]))}"
    by_plain_name = {_plain(name): name for name in book.shown}
    for name in wanted:
        if _plain(name) not in by_plain_name:
            raise refusal(path, f"has no sheet {quoted(name)}; {fix}")
    names = [name if name in book.shown else by_plain_name[_plain(name)] for name in wanted]
    names = names or [name for name, shown in book.shown.items() if shown]
    if not names:
        raise refusal(path, f"has no sheet that is not hidden; {fix}")
    return names


def _plain(name: str) -> str:
    from unicodedata import normalize

    return " ".join(normalize("NFC", name).casefold().split())


def _spread_merged(cells: Cells, path: Path) -> Cells:
    """A merged cell holds for every row that it spans. A number holds for every column too, but a title does not."""
    rows, spread = cells.rows, 0
    width = max(map(len, rows), default=0)
    for top, left, bottom, right in cells.merged:
        if top >= len(rows) or left >= len(rows[top]):
            continue
        value = rows[top][left]
        across = value if isinstance(value, float) else ""
        right = min(right, width - 1)
        spanned = rows[top : bottom + 1]
        spread += len(spanned) * (right - left + 1)
        if spread > MOST_CELLS:
            raise refusal(path, TOO_LARGE)
        for number, row in enumerate(spanned, top + 1):
            # A row with nothing else in it only makes a taller cell, and is no second row of the table.
            is_row = number == top + 1 or any(text_of(cell) for cell in row[:left] + row[right + 1 :])
            row.extend([""] * (right + 1 - len(row)))
            row[left : right + 1] = [value] + [across] * (right - left) if is_row else [""] * (right - left + 1)
            if is_row and number > top + 1 and isinstance(value, float):
                cells.repeated.add((number, left))
    return cells


@contextmanager
def _as_input_error(path: Path) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a damaged file fails in many ways, and a panic in calamine is no Exception
        damaged = "cannot be read as a workbook; open it and save it again as .xlsx or CSV"
        raise refusal(path, _LOCKED if "encrypted" in str(error) else damaged) from None
