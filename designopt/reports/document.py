"""A report as plain data, which every format lays out in its own way. Text here is never markup."""

import base64
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal

from designopt.reports.graphics.sketch import Sketch

Tone = Literal["pass", "fail", "advice", "unknown", "waived", "manual"]
TONE_COLOURS: dict[Tone, str] = {  # for the formats that have no template
    "pass": "17663F",
    "fail": "B3261E",
    "advice": "4D5B6B",
    "unknown": "855400",
    "waived": "5C3F99",
    "manual": "4D5B6B",
}
# Soft hyphens and marks of direction come with pasted text, and stand inside words.
_UNSEEN = dict.fromkeys(map(ord, "\u00ad\u200b\u200e\u200f\u2060\ufeff"))


@dataclass(frozen=True)
class Cell:
    """One value of a table or a list, as text, with the number behind it where there is one."""

    text: str = ""
    note: str = ""  # a second, smaller line
    style: Literal["text", "strong", "code", "status", "bar", "box"] = "text"
    number: float | None = None  # unrounded, in `unit`; of a bar, the utilization
    unit: str = ""
    tone: Tone | None = None
    link: str = ""  # an http or https address, or "#" and the anchor of a calculation

    @property
    def characters(self) -> int:
        """The length of its text and its note."""
        return len(self.text) + len(self.note)


@dataclass(frozen=True)
class Column:
    """A table's column. A numeric one is aligned to the right."""

    title: str
    width: float = 1  # against the table's other columns
    numeric: bool = False


@dataclass(frozen=True)
class Heading:
    """A heading inside a section, such as a stage's name."""

    type: ClassVar = "heading"
    text: str


@dataclass(frozen=True)
class Paragraph:
    """Running text."""

    type: ClassVar = "paragraph"
    text: str


@dataclass(frozen=True)
class Item:
    """One entry of a listing."""

    text: str
    lead: str = ""  # in bold, before the text


@dataclass(frozen=True)
class Listing:
    """A list with bullets."""

    type: ClassVar = "listing"
    title: str
    entries: Sequence[Item]

    @property
    def length(self) -> int:
        """The number of entries."""
        return len(self.entries)


@dataclass(frozen=True)
class Facts:
    """Named values."""

    type: ClassVar = "facts"
    title: str
    entries: Sequence[tuple[str, Cell]]


@dataclass(frozen=True)
class Table:
    """Rows of cells under titled columns, with a note below."""

    type: ClassVar = "table"
    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    note: str = ""
    records: bool = False  # a row reads on its own, so a phone may show it as a card
    dense: bool = False  # many rows or columns, so it is set smaller and closer

    @property
    def length(self) -> int:
        """The number of rows."""
        return len(self.rows)

    @property
    def short(self) -> bool:
        """Worth keeping on one page."""
        return len(self.rows) <= 14 and sum(cell.characters for row in self.rows for cell in row) < 900

    @property
    def narrow(self) -> bool:
        """A few columns of numbers, which are hard to read across a whole page."""
        return len(self.columns) <= 3 and all(column.numeric for column in self.columns[1:])


@dataclass(frozen=True)
class Picture:
    """A drawing or a chart. Pictures are numbered through the whole report."""

    type: ClassVar = "picture"
    title: str
    sketch: Sketch
    caption: str = ""
    number: int = 0


@dataclass(frozen=True)
class Line:
    """One step of a calculation: terms[0] = terms[1] = ... = result."""

    title: str
    terms: Sequence[str]
    result: str


@dataclass(frozen=True)
class Calculation:
    """One finding, worked."""

    type: ClassVar = "calculation"
    reference: str
    title: str
    status: Cell
    rule: str
    citation: str
    lines: Sequence[Line]
    remarks: Sequence[tuple[str, Cell]]  # the limit, the comparison, remedies, notes and the source

    @property
    def short(self) -> bool:
        """Worth keeping on one page."""
        texts = [self.title, *(term for line in self.lines for term in line.terms), *(c.text for _, c in self.remarks)]
        return len(self.lines) <= 12 and sum(map(len, texts)) < 2000


Block = Heading | Paragraph | Listing | Facts | Table | Picture | Calculation


@dataclass(frozen=True)
class Section:
    """A numbered part of the report; `id` is its anchor."""

    id: str
    number: int
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Verdict:
    """The outcome, as the first page states it."""

    word: str
    tone: Tone
    statement: str
    detail: str  # what the optimizer or the rating found
    tally: str
    caveat: str


@dataclass(frozen=True)
class Logo:
    """A firm's logo, as the bytes of its file."""

    format: Literal["png", "jpeg"]
    content: bytes

    @property
    def uri(self) -> str:
        """The picture as a data URI."""
        return f"data:image/{self.format};base64,{base64.b64encode(self.content).decode()}"


@dataclass(frozen=True)
class Document:
    """A whole report. Templates get it as the variable `report`."""

    title: str
    purpose: str  # what kind of report it is
    particulars: Sequence[tuple[str, str]]  # the title block; an empty value is left to be filled in by pen
    logo: Logo | None
    verdict: Verdict
    summary: Sequence[Listing | Table]
    sections: Sequence[Section]
    program: str
    paper: Literal["A4", "letter"]

    @property
    def pictures(self) -> list[Picture]:
        """Every picture, in order."""
        return [block for section in self.sections for block in section.blocks if isinstance(block, Picture)]


def one_line(text: str) -> str:
    """Text without line breaks or control codes, which some formats cannot hold and others act on."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() or c in "\u00a0\u200c\u200d" else " " for c in text.translate(_UNSEEN))
