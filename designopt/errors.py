"""What is raised for bad input."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Fault:
    """One thing wrong with an input. The message says what is wrong and how to fix it."""

    message: str
    file: str | None = None
    key: str | None = None
    line: int | None = None

    def __str__(self) -> str:
        place = f"{self.file}:{self.line}" if self.file and self.line else self.file
        return ": ".join(part for part in (place, self.key, self.message) if part)


class InputError(ValueError):
    """Input that cannot be used, with every fault found in it."""

    def __init__(self, *faults: Fault) -> None:
        self.faults = tuple(dict.fromkeys(faults))
        super().__init__(*self.faults)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


def quoted(text: object, longest: int = 60) -> str:
    """A user's text inside a message: short, on one line, and with no control characters."""
    shown = "".join(c if c.isprintable() else " " for c in str(text)[: longest + 1])
    return f'"{shown[:longest]}..."' if len(shown) > longest else f'"{shown}"'


def suggestion(word: str, known: Iterable[str], most: int = 12) -> str:
    """The advice for an unknown word: the closest known word, or else a list of up to `most` of them."""
    from difflib import get_close_matches

    choices = list(known)
    if near := get_close_matches(word[:80].lower(), choices, n=1, cutoff=0.6):
        return f'did you mean "{near[0]}"?'
    return "use one of: " + ", ".join(choices[:most]) + (", ..." if len(choices) > most else "")
