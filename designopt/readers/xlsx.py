"""What calamine does not tell of an .xlsx file: the memory it would take, and cells that show other than they hold."""

import io
import posixpath
import re
import zipfile
from pathlib import Path
from xml.etree import ElementTree

from designopt import limits
from designopt.readers.decoding import refusal
from designopt.readers.sheet import MOST_CELLS, TOO_LARGE, TOO_LONG, TOO_WIDE

_TOO_BIG = f"unpacks to more than the limit of {limits.TABLE_BYTES / 1e6:g} MB; save the table alone in a new workbook"
_FILLED_CELL = re.compile(rb"<c\b([^<>]*+)(?<!/)>((?>[^<]++|<(?!/?c\b))*+)</c>")
# A cell that has only a format is written <c .../> by some programs and <c ...></c> by others.
_FILLED_PLACE = re.compile(rb"""<c\s[^<>]*?\br=["']([A-Za-z]+)(\d+)[^<>]*+(?<!/)>(?!\s*+</c>)""")
# A cell that is not plainly within A1:Z99999.
_FAR_PLACE = re.compile(rb'<c\b(?! r="[A-Z]\d{1,5}")')
_UNPLACED_CELL = re.compile(rb"<c\b(?![^<>]*\br=)")
_ATTRIBUTE = re.compile(rb"""\b(\w++)=["']([^"']*)""")
_NO_RESULT = re.compile(rb"<f\b[^<>]*+>[^<]*+(?></f>)?+(?!<v>[^<])")
_VALUE = re.compile(rb"<v>([^<]+)")
_BUILT_IN_PERCENTS = ("9", "10")


class Package:
    """The zip archive of an .xlsx workbook. Raises InputError if it is not one, or unpacks to more than the limit."""

    def __init__(self, content: bytes, path: Path) -> None:
        self.path = path
        self.archive = zipfile.ZipFile(io.BytesIO(content))
        if sum(entry.file_size for entry in self.archive.infolist()) > limits.TABLE_BYTES:
            raise refusal(path, _TOO_BIG)
        self.entries = {entry.filename.lower().replace("\\", "/"): entry for entry in self.archive.infolist()}
        if "xl/workbook.xml" not in self.entries:
            raise refusal(path, "is not an .xlsx workbook; open it and save it as .xlsx or CSV")
        strings = self.part("xl/sharedStrings.xml")
        # calamine sets memory aside for as many strings as the file claims.
        if any(int(claimed) > MOST_CELLS for claimed in re.findall(rb"uniqueCount=.(\d{1,30})", strings[:2000])):
            raise refusal(path, TOO_LARGE)
        self.string_lengths = [len(item) for item in re.split(rb"<(?:\w+:)?si\b", strings)[1:]]
        self.percent_styles = self._percent_styles()

    def part(self, name: str) -> bytes:
        """The content of a file in the archive, by its name in any letter case. Empty if there is no such file."""
        if not (entry := self.entries.get(name.lower())):
            return b""
        with self.archive.open(entry) as stream:
            return stream.read(entry.file_size + 1)

    def inspect(self, sheet: str) -> dict[tuple[int, int], str]:
        """Refuse a sheet past the limits. Gives the text of its errors, uncalculated formulas and percentages."""
        xml = self.part(self._part_of(sheet))
        if prefixed := re.search(rb"<(\w+:)sheetData", xml):
            xml = xml.replace(b"<" + prefixed[1], b"<").replace(b"</" + prefixed[1], b"</")
        self._check_extent(xml)
        self._check_strings(xml)
        marks = [b't="e"', *(b's="%s"' % style for style in self.percent_styles)]
        if len(marks) < 50 and not any(mark in xml for mark in marks) and not _NO_RESULT.search(xml):
            return {}
        shown = {}
        for cell in _FILLED_CELL.finditer(xml):
            attributes = dict(_ATTRIBUTE.findall(cell[1]))
            text = self._shown(attributes, cell[2])
            if text and (place := re.fullmatch(rb"([A-Z]+)([1-9]\d*)", attributes.get(b"r", b""))):
                shown[int(place[2]) - 1, _column_number(place[1]) - 1] = text
        return shown

    def _shown(self, attributes: dict[bytes, bytes], inside: bytes) -> str | None:
        value, kind = _VALUE.search(inside), attributes.get(b"t", b"n")
        if kind == b"e":
            return value[1].decode(errors="replace") if value else "#ERROR"
        if kind == b"n" and not value and b"<f" in inside:
            return "=formula that was never calculated"
        if kind == b"n" and value and attributes.get(b"s") in self.percent_styles:
            return f"{float(value[1]) * 100:.12e} %"
        return None

    def _check_extent(self, xml: bytes) -> None:
        """calamine holds every cell of the rectangle around the filled ones."""
        if not _FAR_PLACE.search(xml):
            return
        places = _FILLED_PLACE.findall(xml)
        height = max((int(row) for _, row in places), default=0)
        width = max((_column_number(column) for column in {column for column, _ in places}), default=0)
        if _UNPLACED_CELL.search(xml):
            rows = xml.split(b"<row")
            numbered = re.findall(rb"""<row\s[^<>]*?\br=["'](\d+)""", xml)
            height = max(height, max(map(int, numbered), default=0) + len(rows) - len(numbered))
            width += max(row.count(b"<c") for row in rows)
        for message, is_past in (
            (TOO_LONG, height > limits.TABLE_ROWS),
            (TOO_WIDE, width > limits.TABLE_COLUMNS),
            (TOO_LARGE, height * width > MOST_CELLS),
        ):
            if is_past:
                raise refusal(self.path, message)

    def _check_strings(self, xml: bytes) -> None:
        """A shared string is copied into every cell that uses it."""
        lengths = self.string_lengths
        if max(lengths, default=0) * xml.count(b"<v>") > limits.TABLE_BYTES:
            used = map(int, re.findall(rb"""t=["']s["'][^<>]*+>\s*<v>(\d+)""", xml))
            if sum(lengths[index] for index in used) > limits.TABLE_BYTES:
                raise refusal(self.path, _TOO_BIG)

    def _elements(self, part: str, pattern: str) -> list[ElementTree.Element]:
        xml = self.part(part)
        return ElementTree.fromstring(xml).findall(pattern) if xml else []

    def _part_of(self, sheet: str) -> str:
        listed = next(e for e in self._elements("xl/workbook.xml", ".//{*}sheet") if e.get("name") == sheet)
        link = next(value for key, value in listed.items() if key.endswith("}id"))
        links = self._elements("xl/_rels/workbook.xml.rels", ".//{*}Relationship")
        target = next(e.attrib["Target"] for e in links if e.get("Id") == link).removeprefix("xl/")
        return posixpath.normpath(posixpath.join("/xl", target)).lstrip("/")

    def _percent_styles(self) -> set[bytes]:
        formats: set[str | None] = set(_BUILT_IN_PERCENTS)
        for custom in self._elements("xl/styles.xml", "{*}numFmts/{*}numFmt"):
            if "%" in re.sub(r'"[^"]*"|[\\_].', "", custom.get("formatCode", "")):
                formats.add(custom.get("numFmtId"))
        styles = self._elements("xl/styles.xml", "{*}cellXfs/{*}xf")
        return {b"%d" % index for index, style in enumerate(styles) if style.get("numFmtId") in formats}


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters.upper()[:8]:
        number = number * 26 + letter - ord("A") + 1
    return number
