"""Lifts the comments and blank lines off a TOML or YAML text, and puts them back beside the same keys in another."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from importlib import import_module
from itertools import pairwise

from designopt.readers.documents import Syntax
from designopt.readers.tree import Location

_COMMENT = re.compile(r"[ \t]*#.*")
_YAML_COMMENT = re.compile(r"(?:^|[ \t]+)#.*", re.MULTILINE)
_YAML_BLOCK_START = re.compile(r".*[|>][-+\d]*(?=\n)")


@dataclass
class _Line:
    """A line of data with the comments that belong to it. A text value of several lines is one of these."""

    text: str
    location: Location  # of the key or item that starts on this line, or else on the nearest before it
    offset: int  # lines since the start of that key or item
    above: list[str] = field(default_factory=list)  # comments and blank lines
    beside: str = ""
    below: list[str] = field(default_factory=list)  # comments that follow with no gap, and are followed by one

    def comments(self) -> list[str]:
        beside = [_indent(self.text) + self.beside.lstrip()] if self.beside else []
        return [line for line in (*self.above, *beside, *self.below) if line.strip()]

    def written(self) -> list[str]:
        block_start = _YAML_BLOCK_START.match(self.text) if not self.text.endswith(('"""', "'''")) else None
        end = block_start.end() if block_start else len(self.text)
        return [*self.above, self.text[:end] + self.beside + self.text[end:], *self.below]


class CommentedText:
    """A document that parses, with line feeds for line ends, as lines of data and the comments of each."""

    def __init__(self, text: str, syntax: Syntax) -> None:
        self._syntax = syntax
        self._lines: list[_Line] = []
        self._line_at: dict[Location, int] = {}  # the index in `_lines` at which each key and item starts
        starting: dict[int, list[Location]] = {}
        for location, number in import_module(f"designopt.readers.{syntax}_syntax").lines(text).items():
            starting.setdefault(number, []).append(location)
        gap: list[str] = []
        for number, data, comment in _split(text, syntax):
            if data.strip():
                self._add(data, comment, gap, starting.get(number, []))
                gap = []
            else:
                gap.append(data + comment)
        self._foot = self._after_last_line(gap)
        self._head = self._take_head()

    @property
    def has_comments(self) -> bool:
        """Whether the text has any comment."""
        return any(line.comments() for line in self._lines) or "#" in "".join(self._head + self._foot)

    def without_comments(self) -> str:
        """The lines of data alone."""
        return "".join(line.text + "\n" for line in self._lines)

    def with_comments_of(self, source: "CommentedText", moved: dict[Location, Location]) -> str:
        """This text's data with the comments of `source`, whose keys and items are now where `moved` says."""
        lines = [_Line(line.text, line.location, line.offset) for line in self._lines]
        paired: set[int] = set()
        orphans: list[str] = []  # the comments of removed keys, which go above the next key that is left
        for old in source._lines:
            index = self._index_of(moved.get(old.location), old.offset)
            if index is None:
                orphans += old.comments()
                continue
            _attach(lines[index], old, orphans, reindent=source._syntax != self._syntax)
            paired.add(index)
            orphans = []
        for index, line in enumerate(lines):
            if index and index not in paired and self._is_heading(line.text):
                line.above.append("")
        if source._syntax != self._syntax:
            _lift_above_list_keys(lines)
        written = [text for line in lines for text in line.written()]
        return "".join(text + "\n" for text in (*source._head, *written, *orphans, *source._foot))

    def _index_of(self, location: Location | None, offset: int) -> int | None:
        if location is None or not self._lines:
            return None
        if not location:  # before the first key, as YAML's "---" is
            return 0
        while location and location not in self._line_at:
            location = location[:-1]
        index = self._line_at.get(location, 0)
        for _ in range(offset):
            if index + 1 < len(self._lines) and self._lines[index + 1].offset:
                index += 1
        return index

    def _is_heading(self, text: str) -> bool:
        return self._syntax == "toml" and text.startswith("[")

    def _add(self, data: str, comment: str, gap: list[str], starting: list[Location]) -> None:
        if starting:
            # A heading names its parents too, whereas a key's line also holds what is inside its value.
            location, offset = (max if self._is_heading(data.lstrip()) else min)(starting, key=len), 0
        elif self._lines:
            location, offset = self._lines[-1].location, self._lines[-1].offset + 1
        else:
            location, offset = (), 0
        above = self._after_last_line(gap) if not all(line.strip() for line in gap) else gap
        self._line_at |= dict.fromkeys(starting, len(self._lines))
        self._lines.append(_Line(data, location, offset, above, comment))

    def _after_last_line(self, gap: list[str]) -> list[str]:
        """Gives the last line the comments up to the first blank line of `gap`, and returns the rest."""
        if not self._lines:
            return gap
        blank = next((index for index, line in enumerate(gap) if not line.strip()), len(gap))
        self._lines[-1].below = gap[:blank]
        return gap[blank:]

    def _take_head(self) -> list[str]:
        """The comments that open the file stay at its top, but for one that introduces a table."""
        if not self._lines:
            return []
        first = self._lines[0]
        end = len(first.above)
        while self._is_heading(first.text) and end and first.above[end - 1].strip():
            end -= 1
        head, first.above = first.above[:end], first.above[end:]
        return head


def _attach(line: _Line, old: _Line, orphans: list[str], *, reindent: bool) -> None:
    def placed(comments: list[str]) -> list[str]:
        if not reindent:
            return comments
        return [_indent(line.text) + text.lstrip() if text.strip() else "" for text in comments]

    line.above += placed(orphans + old.above)
    line.below += placed(old.below)
    if not line.beside:
        line.beside = old.beside if old.beside[:1] != "#" or not reindent else " " + old.beside
    elif old.beside:  # several lines have become one
        line.above.append(_indent(line.text) + old.beside.lstrip())


def _lift_above_list_keys(lines: list[_Line]) -> None:
    """What stood above TOML's first `[[stage]]` reads best above YAML's `stage:`, not between that and its item."""
    for key, item in pairwise(lines):
        if item.location == (*key.location, 0) and not key.above:
            key.above = [_indent(key.text) + text.lstrip() if text else "" for text in item.above]
            item.above = []


def _indent(text: str) -> str:
    return text[: len(text) - len(text.lstrip())]


def _split(text: str, syntax: Syntax) -> Iterator[tuple[int, str, str]]:
    """The number, data and comment of each line. The lines of one text value are given together."""
    # With the text values blanked out, every # starts a comment and every line feed ends a line.
    masked = list(text)
    for start, end in import_module(f"designopt.readers.round_trip.{syntax}_writer").text_spans(text):
        masked[start:end] = "x" * (end - start)
    pattern = _YAML_COMMENT if syntax == "yaml" else _COMMENT
    number, start = 1, 0
    for mask in "".join(masked).removesuffix("\n").split("\n") if text else ():
        line = text[start : start + len(mask)]
        comment = pattern.search(mask)
        if comment:
            end = (line + "\n").index("\n", comment.start())  # a YAML block goes on after its comment
            yield number, line[: comment.start()] + line[end:], line[comment.start() : end]
        else:
            yield number, line, ""
        number += line.count("\n") + 1
        start += len(mask) + 1
