"""CSV, TSV and other text tables."""

import csv
import re
from collections.abc import Iterator
from functools import partial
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
    reader: Any = csv.reader((line + "\n" for line in _lines(text)), delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if len(cells) > limits.TABLE_COLUMNS:
                raise refusal(path, TOO_WIDE, line)
            if reader.line_num > line and _swallows_rows(cells, separator):
                raise refusal(path, 'a quote (") opens here and takes in the rows below; close it or remove it', line)
            if separator != "|" or not _RULER.fullmatch("".join(cells)[:200]):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        raise refusal(path, 'a quote (") opens here and is never closed; close it or remove it', line) from None


def _swallows_rows(cells: list[str], separator: str) -> bool:
    """Whether a cell of several lines holds what looks like a row of data, as after a ditto mark."""
    later_lines = (line for cell in cells for line in cell.split("\n")[1:])
    return any(line.count(separator) >= max(1, len(cells) - 1) and re.search(r"\d", line) for line in later_lines)


def _aligned(text: str, gap: re.Pattern[str], path: Path) -> Iterator[Row]:
    for number, line in enumerate(_lines(text), 1):
        cells: list[Any] = gap.split(line.strip())
        if len(cells) > limits.TABLE_COLUMNS:
            raise refusal(path, TOO_WIDE, number)
        if not _RULER.fullmatch(line[:200]):
            yield number, cells
