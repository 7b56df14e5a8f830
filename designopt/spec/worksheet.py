"""Reads a worksheet on which an engineer has confirmed a pack's limits."""

import re

from designopt.errors import Fault, InputError, quoted
from designopt.readers.reading import Reading
from designopt.readers.text_rows import read_text_rows
from designopt.spec.base import word
from designopt.spec.plant import Confirmed

_NEEDED = ("rule", "limit", "confirmed_by", "date")
_YEAR_OR_DATE = re.compile(r"\b(?:19|2[01])\d\d\b|\b\d{1,2}[./ -]\w{1,9}[./ -]\d\d\b")
_NO_NAME = ("no", "n", "n/a", "na", "none", "false", "tbc", "tbd", "todo", "pending", "yes", "y", "x", "ok", "true")


def signed_rows(name: str, context: Reading) -> list[Confirmed]:
    """The rows that have a name in `confirmed_by`. Raises InputError, with the row, for a sheet that is faulty."""
    path = context.folder / name
    rows = read_text_rows(path, context)
    headed = (index for index, (_, cells) in enumerate(rows) if set(_NEEDED) <= set(map(word, cells)))
    first = next(headed, None)
    if first is None:
        fix = "start from the sheet that designopt rules worksheet writes, and keep its headings"
        raise InputError(Fault(f"has no row of headings with {', '.join(_NEEDED)}; {fix}", str(path)))
    columns = [[word(cell) for cell in rows[first][1]].index(key) for key in _NEEDED]
    signed, faults = [], []
    for number, cells in rows[first + 1 :]:
        rule, limit, by, date = (_printable(cells[column]) for column in columns)
        problem = _problem(rule, limit, by, date)
        if problem:
            faults.append(Fault(problem, str(path), f"row {number}"))
        elif by:
            signed.append(Confirmed(rule, limit, by, date or None, name, number))
    if faults:
        raise InputError(*faults)
    if not signed:
        context.warnings.append(f"{name}: no row has a name under confirmed_by, so it confirms nothing")
    return signed


def _printable(cell: str) -> str:
    return " ".join("".join(character if character.isprintable() else " " for character in cell).split())


def _problem(rule: str, limit: str, by: str, date: str) -> str | None:
    if not by:
        return "has a date but no name under confirmed_by; add the name, or clear the date" if date else None
    if by.lower() in _NO_NAME or not any(character.isalpha() for character in by):
        return f"confirmed_by is {quoted(by)}, which is no name; write who confirmed it, or leave it empty"
    if "/" not in rule or not limit:
        return "is signed, but its rule or its limit is gone; copy them from a new worksheet"
    if date and not _YEAR_OR_DATE.search(date):
        return f"the date {quoted(date)} is no date; write it like 2026-03-31"
    return None
