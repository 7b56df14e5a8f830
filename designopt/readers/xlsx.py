"""Excel's .xlsx workbooks. calamine gives the values, and the sheet's XML tells what it leaves out."""

import io
import posixpath
from itertools import chain
from typing import Any
from xml.parsers import expat

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from designopt import limits
from designopt.readers.archive import Archive, too_big
from designopt.readers.decoding import refusal
from designopt.readers.sheet import (
    MOST_CELLS,
    TOO_LARGE,
    UNCALCULATED,
    Cells,
    as_percent,
    check_extent,
    is_percent_format,
)

_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"}  # those that are percentages
_TRUE = ("1", "true")
_SMALLEST_CELL = len('<c t="s"><v>0</v></c>')

Place = tuple[int, int]  # row and column, from 0


class XlsxBook:
    """An .xlsx or .xlsm workbook."""

    def __init__(self, content: bytes, archive: Archive) -> None:
        self._archive = archive
        self._string_lengths = self._measure_strings()
        self._percent_styles = self._find_percent_styles()
        settings = next((e.attrib for e in archive.elements("xl/workbook.xml", "{*}calcPr")), {})
        # A program that cannot calculate stores 0 for each formula, and asks for them all to be calculated on opening.
        self._awaits_calculation = settings.get("fullCalcOnLoad") in _TRUE
        self.warning: str | None = None
        if settings.get("calcMode") == "manual" and settings.get("calcOnSave", "1") not in _TRUE:
            self.warning = "is calculated only on request, so its formulas may be out of date; calculate and save it"
        self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        self.shown = {
            sheet.name: sheet.visible == SheetVisibleEnum.Visible
            for sheet in self._book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet
        }

    def cells(self, name: str) -> Cells:
        """The cells of one sheet. Raises InputError if it is past a limit."""
        xml = self._archive.xml(self._part_of(name))
        # A shared string is copied into every cell that uses it.
        may_swell = max(self._string_lengths, default=0) * len(xml) / _SMALLEST_CELL > limits.TABLE_BYTES
        scan = _Scan(xml, self._percent_styles, ("e", "s") if may_swell else ("e",))
        check_extent(self._archive.path, scan.height, scan.width)  # calamine holds the whole rectangle
        used = (int(cell.value) for cell in scan.noted.values() if cell.type == "s" and cell.value)
        if sum(self._string_lengths[index] for index in used) > limits.TABLE_BYTES:
            raise refusal(self._archive.path, too_big())
        rows: list[list[Any]] = self._book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        has_integers = not {int, bool}.isdisjoint(map(type, chain.from_iterable(rows)))
        for row in rows if has_integers else ():
            for column, value in enumerate(row):
                if isinstance(value, int):
                    row[column] = str(value) if isinstance(value, bool) else float(value)
        for (number, column), cell in scan.noted.items():
            if text := self._shown_text(cell):
                rows.extend([] for _ in range(number + 1 - len(rows)))
                rows[number].extend([""] * (column + 1 - len(rows[number])))
                rows[number][column] = text
        return Cells(rows, scan.hidden_rows, scan.hidden_columns, scan.merged)

    def _shown_text(self, cell: "_Noted") -> str | None:
        """The text of an error, a formula with no result, or a percentage."""
        value = cell.value.strip()
        if cell.type == "e":
            return value or "#ERROR!"
        if cell.has_formula and cell.type != "inlineStr":
            is_empty_text = cell.type == "str" and cell.has_value
            if (value in ("", "0", "0.0") and self._awaits_calculation) or not (value or is_empty_text):
                return UNCALCULATED
        if cell.type == "n" and value and cell.style in self._percent_styles:
            return as_percent(float(value))
        return None

    def _measure_strings(self) -> list[int]:
        for table in self._archive.elements("xl/sharedStrings.xml", "."):
            # calamine sets memory aside for as many strings as the file claims.
            if int(table.get("uniqueCount") or 0) > MOST_CELLS:
                raise refusal(self._archive.path, TOO_LARGE)
            return [sum(map(len, item.itertext())) for item in table.findall("{*}si")]
        return []

    def _part_of(self, sheet: str) -> str:
        listed = next(e for e in self._archive.elements("xl/workbook.xml", ".//{*}sheet") if e.get("name") == sheet)
        link = next(value for key, value in listed.items() if key.endswith("}id"))
        links = self._archive.elements("xl/_rels/workbook.xml.rels", ".//{*}Relationship")
        target = next(e.attrib["Target"] for e in links if e.get("Id") == link).removeprefix("xl/")
        return posixpath.normpath(posixpath.join("/xl", target)).lstrip("/")

    def _find_percent_styles(self) -> set[str]:
        custom = self._archive.elements("xl/styles.xml", "{*}numFmts/{*}numFmt")
        codes = _BUILT_IN_FORMATS | {e.get("numFmtId", ""): e.get("formatCode", "") for e in custom}
        percents = {number for number, code in codes.items() if is_percent_format(code)}
        styles = self._archive.elements("xl/styles.xml", "{*}cellXfs/{*}xf")
        return {str(index) for index, style in enumerate(styles) if style.get("numFmtId", "0") in percents}


class _Noted:
    """A cell that may show other than calamine gives."""

    __slots__ = ("has_formula", "has_value", "style", "type", "value")

    def __init__(self, attributes: dict[str, str]) -> None:
        self.type, self.style = attributes.get("t", "n"), attributes.get("s", "0")
        self.has_formula = self.has_value = False
        self.value = ""

    def add_text(self, text: str) -> None:
        self.value += text


class _Scan:
    """One pass of a parser over a sheet. A row or a cell that does not give its place follows the one before."""

    def __init__(self, xml: bytes, percent_styles: set[str], noted_types: tuple[str, ...]) -> None:
        self.height = self.width = 0  # of the rectangle from A1 around the filled cells
        self.noted: dict[Place, _Noted] = {}
        self.hidden_rows: set[int] = set()
        self.hidden_columns: set[int] = set()
        self.merged: list[tuple[int, int, int, int]] = []
        self._percent_styles, self._noted_types = percent_styles, noted_types
        self._row = self._column = 0
        self._row_text = "0"
        self._cell: dict[str, str] | None = None  # the attributes of the cell that is open
        self._has_formula = False
        self._columns: dict[str, int] = {}  # by their letters
        self._parser = expat.ParserCreate()
        self._parser.StartElementHandler = self._start
        self._parser.Parse(xml, True)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "c":
            self._cell, self._has_formula = attributes, False
            reference = attributes.get("r")
            if reference is None:
                self._column += 1
            elif column := self._columns.get(reference.removesuffix(self._row_text)):
                self._column = column  # as in nearly every cell: known letters, and its own row's number
            else:
                self._row, self._column = self._place(reference)
                self._row_text = str(self._row)
        elif tag in {"v", "is", "f"}:
            cell = self._cell
            if cell is None:
                return
            if self._row > self.height:
                self.height = self._row
            if self._column > self.width:
                self.width = self._column
            is_styled = self._percent_styles and cell.get("s", "0") in self._percent_styles
            if tag == "f" or self._has_formula or is_styled or cell.get("t") in self._noted_types:
                self._note(tag, cell)
        elif tag == "row":
            self._row, self._column = int(attributes.get("r") or self._row + 1), 0
            self._row_text = str(self._row)
            if attributes.get("hidden") in _TRUE or attributes.get("ht") == "0":
                self.hidden_rows.add(self._row)
        elif tag == "col" and attributes.get("hidden") in _TRUE:
            last = min(int(attributes["max"]), limits.TABLE_COLUMNS)
            self.hidden_columns.update(range(int(attributes["min"]) - 1, last))
        elif tag == "mergeCell" and ":" in attributes["ref"]:
            (top, left), (bottom, right) = map(self._place, attributes["ref"].split(":"))
            if 0 < top <= bottom and 0 < left <= right:
                self.merged.append((top - 1, left - 1, bottom - 1, right - 1))
        elif tag == "extLst":
            self._cell = None  # an extension has formulas that belong to no cell
        elif ":" in tag:
            self._start(tag.rpartition(":")[2], attributes)

    def _note(self, tag: str, cell: dict[str, str]) -> None:
        noted = self.noted.setdefault((self._row - 1, self._column - 1), _Noted(cell))
        if tag == "f":
            self._has_formula = noted.has_formula = True
        elif tag == "v":
            noted.has_value = True
            # Text is asked for only here, since a call for every cell's would double the time.
            self._parser.CharacterDataHandler = noted.add_text
            self._parser.EndElementHandler = self._end_value

    def _end_value(self, _: str) -> None:
        self._parser.CharacterDataHandler = self._parser.EndElementHandler = None

    def _place(self, reference: str) -> Place:
        """The row and the column, from 1, of a reference such as "B12"."""
        letters = reference.rstrip("0123456789")
        if letters not in self._columns:
            number = 0
            for letter in letters.upper().replace("$", "")[:8]:
                number = number * 26 + ord(letter) - ord("A") + 1
            self._columns[letters] = number
        return int(reference[len(letters) :]), self._columns[letters]
