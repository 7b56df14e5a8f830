"""Lines of text: wrapped paragraphs, aligned tables and a little colour."""

import shutil
import textwrap
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field

_STYLES = {
    "pass": "32",
    "optimal": "32",
    "fail": "1;31",
    "error": "1;31",
    "incomplete": "1;33",
    "unknown": "1;33",
    "waived": "35",
    "advice": "36",
    "heading": "1",
    "faint": "2",
}
_WIDTH = 110


def styled(text: str, style: str | None, colour: bool) -> str:
    """Text in a style's ANSI codes, if colour is on and the style has any."""
    return f"\x1b[{_STYLES[style]}m{text}\x1b[0m" if colour and style in _STYLES else text


def width_of(text: str) -> int:
    """The columns that text takes in a terminal, where East Asian characters take two."""
    if text.isascii():
        return len(text)
    return sum(2 if unicodedata.east_asian_width(character) in "WF" else 1 for character in text)


def padded(text: str, width: int, right: bool = False) -> str:
    """Text filled out with spaces to `width` columns."""
    gap = " " * (width - width_of(text))
    return gap + text if right else text + gap


@dataclass
class Page:
    """Text for the terminal, built up line by line."""

    colour: bool = False
    lines: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        return "\n".join(self.lines).strip("\n")

    def gap(self) -> None:
        """Adds a blank line, unless the page is empty or ends in one."""
        if self.lines and self.lines[-1]:
            self.lines.append("")

    def heading(self, text: str, badge: str = "", style: str | None = None, indent: int = 0) -> None:
        """Adds a heading after a gap. `style` colours the badge before it."""
        self.gap()
        lead = styled(badge, style, self.colour) + "  " if badge else ""
        self.lines.append(" " * indent + lead + styled(text, "heading", self.colour))

    def say(self, text: str, indent: int = 0, style: str | None = None, bullet: str = "") -> None:
        """Adds a paragraph, wrapped, with its later lines indented past the bullet."""
        width = min(_WIDTH, shutil.get_terminal_size().columns) if self.colour else _WIDTH
        wrapped = textwrap.wrap(
            text,
            max(width, 40),
            initial_indent=" " * indent + bullet,
            subsequent_indent=" " * (indent + len(bullet)),
            break_long_words=False,
            break_on_hyphens=False,
        )
        self.lines += [styled(line, style, self.colour) for line in wrapped]

    def table(
        self,
        header: Sequence[str],
        rows: Sequence[Sequence[str]],
        *,
        right: Sequence[int] = (),
        notes: Sequence[Sequence[str]] = (),
        indent: int = 2,
    ) -> None:
        """Adds aligned rows, each with its `notes` below. A first cell that names a status takes its colour."""
        all_rows = [header, *rows] if header else rows
        widths = [max(map(width_of, column)) for column in zip(*all_rows, strict=True)]

        def line(row: Sequence[str]) -> str:
            cells = [
                padded(cell, width, index in right) for index, (cell, width) in enumerate(zip(row, widths, strict=True))
            ]
            cells[0] = styled(cells[0], row[0].lower(), self.colour)
            return (" " * indent + "  ".join(cells)).rstrip()

        if header and rows:
            self.lines.append(styled(line(header), "faint", self.colour))
        for index, row in enumerate(rows):
            self.lines.append(line(row))
            for note in notes[index] if notes else ():
                self.say(note, indent + widths[0] + 4)
