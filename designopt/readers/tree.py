"""What the three syntaxes share: places in a document, and the limits on its values."""

from datetime import date, time
from typing import Any

from designopt import limits

Location = tuple[str | int, ...]
Lines = dict[Location, int]

TOO_DEEP = f"is nested deeper than the limit of {limits.NESTING} levels; check for brackets that are never closed"
TOO_LONG = "has a number with too many digits; check it, or put it in quotes if it is text"
CURLY_QUOTES = "“”„‘’"


class Unreadable(Exception):
    """A fault in a document's text, found where the file's name is not known."""

    def __init__(self, message: str, line: int | None = None, location: Location = ()) -> None:
        super().__init__(message)
        self.message, self.line, self.location = message, line, location


def settle(node: dict[str, Any] | list[Any], location: Location = ()) -> None:
    """Hold a document to the limits, and turn TOML's dates into the text that they are in the other syntaxes."""
    if len(location) >= limits.NESTING:
        raise Unreadable(TOO_DEEP, location=location)
    items: Any = node.items() if isinstance(node, dict) else enumerate(node)
    for key, value in items:
        if isinstance(value, str | float):
            continue
        if isinstance(value, dict | list):
            settle(value, (*location, key))
        elif isinstance(value, int) and value.bit_length() > 63:
            raise Unreadable(TOO_LONG, location=(*location, key))
        elif isinstance(value, date | time):
            node[key] = value.isoformat()


def line_at(text: str, offset: int) -> int:
    """The line, counted from 1, of a character's offset in a text."""
    return text.count("\n", 0, offset) + 1


def text_of_line(text: str, line: int) -> str:
    """The start of a line: enough to say what is wrong with it."""
    lines = text.split("\n", line)
    return lines[line - 1][:300] if 0 < line <= len(lines) else ""
