"""CSV, TSV and other text tables."""

import csv
import re
from collections.abc import Iterator
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

from designopt import limits
from designopt.readers.decoding import decode, refusal
from designopt.readers.sheet import MOST_CELLS, TOO_LARGE, TOO_LONG, TOO_WIDE, Row, Sheet

# Commas come last because tables with another separator have them in numbers and headings.
_SEPARATORS = "\t;|,"
_LINE_CHARACTERS = 100 * limits.TABLE_COLUMNS
_LONG_LINE = re.compile(rf"\n[^\n]{{{_LINE_CHARACTERS}}}")
# Spaces part cells, except before a unit in brackets.
_SPACES = re.compile(r"(?<! ) ++(?![(\[])")
_WIDE_SPACES = re.compile(r" {2,}")
_NUMBER = re.compile(r"[-+]?\d{0,20}[.,]?\d{1,20}(?:[eE][-+]?\d+)?(?: ?[^\s\d]{1,6})?")
_DATE = re.compile(r"\d{1,4}[-/. ]\w{1,9}[-/. ]\d{1,4}(?:[ T][\d:.+-]+ ?[a-zA-Z]{0,3})?|\d{1,2}:[\d:]+")
_RULER = re.compile(r"[\s|:+=-]*[=-]{3}[\s|:+=-]*")


def splittings(content: bytes, path: Path) -> list[Sheet]:
    """The ways to split a text into cells, the likeliest first."""
    text = decode(content, path)
    if text.count("\n") > limits.TABLE_ROWS:
        raise refusal(path, TOO_LONG)
    if _LONG_LINE.match("\n" + text[:_LINE_CHARACTERS]) or _LONG_LINE.search(text):
        raise refusal(path, f"has a line longer than the limit of {_LINE_CHARACTERS:,} characters; is it a table?")
    if re.match(r"\s*<", text):
        raise refusal(path, "is a web page or XML, not a table; open it in a spreadsheet and save it as .xlsx or CSV")
    start = text[:200_000].split("\n")[:200]
    lines_with = {separator: sum(separator in line for line in start) for separator in _SEPARATORS}
    common = max(lines_with.values()) / 2
    separators = sorted(filter(lines_with.get, _SEPARATORS), key=lambda separator: lines_with[separator] < common)
    if any(text.count(separator) > MOST_CELLS for separator in separators):
        raise refusal(path, TOO_LARGE)
    sheets = [Sheet(path, partial(_separated, text, mark, path), separator=mark) for mark in separators]
    if common > sum(map(bool, start)) / 4:
        return sheets
    return sheets + [Sheet(path, partial(_aligned, text, gap, path), separator=" ") for gap in (_WIDE_SPACES, _SPACES)]


def _lines(text: str) -> Iterator[str]:
    """A block at a time, so that a long file is not held twice."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + 65_536)
        end = len(text) if end < 0 else end
        yield from text[start:end].split("\n")
        start = end + 1


def _separated(text: str, separator: str, path: Path) -> Iterator[Row]:
    lines: list[str] = []  # of the row that is being read

    def feed() -> Iterator[str]:
        # The empty line at the end is taken in by a quote that the last row leaves open.
        for line in chain(_lines(text), [""]):
            lines.append(line)
            yield line + "\n"

    reader: Any = csv.reader(feed(), delimiter=separator, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            if len(cells) > limits.TABLE_COLUMNS:
                raise refusal(path, TOO_WIDE, number)
            if len(lines) > 1:
                _check_closed(lines, separator)
                if _swallows_rows(lines, separator):
                    raise refusal(path, _open_quote(number, "takes in the rows below"), number)
            if separator != "|" or not _RULER.fullmatch("".join(cells)[:200]):
                yield number, cells
            number += len(lines)
            lines.clear()
    except csv.Error:
        raise refusal(path, _open_quote(number, "is never closed"), number) from None


def _open_quote(row: int, effect: str) -> str:
    return f'a quote (") opens in row {row} and {effect}; close it or remove it'


def _check_closed(lines: list[str], separator: str) -> None:
    """Raise csv.Error unless a row of several lines keeps to RFC 4180. Within one line, a stray quote loses no row."""
    list(
        csv.reader((line.rstrip(" ") + "\n" for line in lines), delimiter=separator, skipinitialspace=True, strict=True)
    )


def _swallows_rows(lines: list[str], separator: str) -> bool:
    """Whether a later line of a row has dates and numbers where its first has, as between two ditto marks."""
    first, *later = ([_form(cell) for cell in line.split(separator)] for line in lines)
    before_quote = lines[0].rpartition('"')[0].count(separator)
    places = [index for index, form in enumerate(first) if form]
    places = [index for index in places if index < before_quote] or places
    for forms in later:
        alike = [first[index] for index in places if forms[index : index + 1] == [first[index]]]
        # A line of a note may be a date or a number too, but does not go on in columns.
        if len(forms) > 1 and ("date" in alike or len(alike) > len(places) / 2):
            return True
    return False


def _form(cell: str) -> str:
    text = cell.strip(' "')
    return "number" if _NUMBER.fullmatch(text) else "date" if _DATE.fullmatch(text) else ""


def _aligned(text: str, gap: re.Pattern[str], path: Path) -> Iterator[Row]:
    for number, line in enumerate(_lines(text), 1):
        cells: list[Any] = gap.split(line.strip())
        if len(cells) > limits.TABLE_COLUMNS:
            raise refusal(path, TOO_WIDE, number)
        if not _RULER.fullmatch(line[:200]):
            yield number, cells
