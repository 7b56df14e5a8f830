"""OpenDocument spreadsheets, as LibreOffice saves them."""

import io
import re
from datetime import datetime, timedelta
from xml.etree.ElementTree import Element, iterparse

from designopt import limits
from designopt.errors import InputError
from designopt.readers.archive import Archive, too_big
from designopt.readers.decoding import refusal
from designopt.readers.sheet import UNCALCULATED, Cell, Cells, as_percent, check_extent

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "style", "table", "text")
)
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")


class OdsBook:
    """An .ods workbook. All its sheets are in one part, so they are read at once."""

    def __init__(self, archive: Archive) -> None:
        self.shown: dict[str, bool] = {}
        self.warning: str | None = None
        self._path = archive.path
        self._sheets: dict[str, Cells | InputError] = {}
        self._spanned = 0  # cells, in all the sheets
        hidden_styles: set[str | None] = set()
        sheet = _SheetBuilder(archive)
        for _, element in iterparse(io.BytesIO(archive.xml("content.xml"))):
            if element.tag == _TABLE + "table-row":
                sheet.add_row(element)
                element.clear()
            elif element.tag == _TABLE + "table-column":
                sheet.add_column(element)
            elif element.tag == _TABLE + "table":
                self._add(element, sheet, shown=element.get(_TABLE + "style-name") not in hidden_styles)
                sheet = _SheetBuilder(archive)
            elif element.tag == _STYLE + "style" and any(e.get(_TABLE + "display") == "false" for e in element):
                hidden_styles.add(element.get(_STYLE + "name"))

    def cells(self, name: str) -> Cells:
        """The cells of one sheet. Raises InputError if it is past a limit."""
        cells = self._sheets[name]
        if isinstance(cells, InputError):
            raise cells
        return cells

    def _add(self, table: Element, sheet: "_SheetBuilder", *, shown: bool) -> None:
        name = table.get(_TABLE + "name") or f"Sheet{len(self._sheets) + 1}"
        self._sheets[name], self.shown[name] = sheet.refusal or sheet.cells, shown
        self._spanned += len(sheet.cells.rows) * sheet.width
        if self._spanned > limits.TABLE_BYTES // 5:
            raise refusal(self._path, too_big())


class _SheetBuilder:
    """Rows and cells may be repeated a million times, so empty ones are only counted until a filled one follows."""

    def __init__(self, archive: Archive) -> None:
        self.cells = Cells([])
        self.width = 0
        self.refusal: InputError | None = None  # raised only if this sheet is the one that is read
        self._path = archive.path
        self._height = self._columns = self._characters = 0

    def add_column(self, column: Element) -> None:
        first = self._columns
        self._columns += _count(column, "number-columns-repeated")
        if _is_hidden(column):
            self.cells.hidden_columns.update(range(first, min(self._columns, limits.TABLE_COLUMNS)))

    def add_row(self, row: Element) -> None:
        first = self._height
        self._height += _count(row, "number-rows-repeated")
        try:
            values = [] if self.refusal else self._values(row, first)
        except InputError as error:
            self.refusal, values = error, []
        if values:
            rows = self.cells.rows
            rows.extend([] for _ in range(first - len(rows)))
            rows.extend(list(values) for _ in range(first, self._height))
            if _is_hidden(row):
                self.cells.hidden_rows.update(range(first + 1, self._height + 1))

    def _values(self, row: Element, index: int) -> list[Cell]:
        values: list[Cell] = []
        column = 0
        for cell in row:
            repeats, value = _count(cell, "number-columns-repeated"), _shown(cell)
            if value != "":
                self.width = max(self.width, column + repeats)
                check_extent(self._path, self._height, self.width)
                self._characters += len(value) * repeats * (self._height - index) if isinstance(value, str) else 0
                if self._characters > limits.TABLE_BYTES:
                    raise refusal(self._path, too_big())
                values += [""] * (column - len(values)) + [value] * repeats
                down, across = _count(cell, "number-rows-spanned"), _count(cell, "number-columns-spanned")
                if down * across > 1:
                    self.cells.merged.append((index, column, index + down - 1, column + across - 1))
            column += repeats
        return values


def _count(element: Element, attribute: str) -> int:
    count = element.get(_TABLE + attribute)
    return max(1, int(count)) if count else 1


def _is_hidden(element: Element) -> bool:
    return element.get(_TABLE + "visibility", "visible") != "visible"


def _shown(cell: Element) -> Cell:
    kind = cell.get(_OFFICE + "value-type")
    if cell.get(_CALC_TYPE) == "error":
        return _text(cell) or "#ERROR!"
    if kind in ("float", "currency", "percentage"):
        value = cell.get(_OFFICE + "value")
        if value is None:
            return UNCALCULATED if cell.get(_TABLE + "formula") else _text(cell)
        if cell.get(_TABLE + "formula") and _text(cell).startswith(("#", "Err:")):
            return _text(cell)  # older versions store an error as the number 0
        return as_percent(float(value)) if kind == "percentage" else float(value)
    if kind == "date":
        return datetime.fromisoformat(cell.attrib[_OFFICE + "date-value"]).replace(tzinfo=None)
    if kind == "time" and (found := _DURATION.fullmatch(cell.attrib[_OFFICE + "time-value"])):
        days, hours, minutes, seconds = (float(part or 0) for part in found.groups()[1:])
        duration = timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds)
        return -duration if found[1] else duration
    if kind == "boolean":
        return str(cell.get(_OFFICE + "boolean-value") == "true")
    if kind is None and cell.get(_TABLE + "formula") and cell.find(_TEXT + "p") is None:
        return UNCALCULATED
    return cell.get(_OFFICE + "string-value") or _text(cell)


def _text(cell: Element) -> str:
    """A cell's own paragraphs, without its comment."""
    for space in cell.iter(_TEXT + "s"):
        space.text = " "
    return "\n".join("".join(paragraph.itertext()) for paragraph in cell.findall(_TEXT + "p"))
