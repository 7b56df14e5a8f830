"""Reads a worksheet on which an engineer has confirmed a pack's limits."""

import calendar
import re

from designopt.errors import Fault, InputError, quoted
from designopt.readers.reading import Reading
from designopt.readers.text_rows import read_text_rows
from designopt.spec.base import word
from designopt.spec.plant import Confirmed

_NEEDED = ("rule", "limit", "confirmed_by", "date")
_YEAR_OR_DATE = re.compile(r"\b(?:19|2[01])\d\d\b|\b\d{1,2}[./ -]\w{1,9}[./ -]\d\d\b")
_NO_NAME = re.compile(
    r"n|n/?a|none|false|tbc|tbd|todo|pending|yes|y|x|ok|true|same|ditto|confirmed|checked|agreed?|[=#].*"
    r"|no(?: *[-,:;(].*)?|.*\b(?:not|cannot|to be|un(?:confirmed|checked|verified|able)|differ\w*|disagree\w*"
    r"|wrong|incorrect|rejected|mismatch|superseded)\b.*|.*n['’]t\b.*",
    re.IGNORECASE,
)
_IN_DIGITS = re.compile(r"(\d{4})-(\d\d?)-(\d\d?)|(\d\d?)[./-](\d\d?)[./-](\d{4})")


def signed_rows(name: str, context: Reading) -> list[Confirmed]:
    """The rows of every sheet that have a name in `confirmed_by`. Raises InputError, with the row, for a faulty one."""
    path = context.folder / name
    signed, faults, is_headed = [], [], False
    for sheet, rows in read_text_rows(path, context).items():
        columns: list[int] = []
        for number, cells in rows:
            if set(_NEEDED) <= set(headings := [word(cell) for cell in cells]):
                columns, is_headed = [headings.index(key) for key in _NEEDED], True
            elif columns:
                rule, limit, by, date = (_printable(cells[column]) for column in columns)
                if problem := _problem(rule, limit, by, date):
                    place = f"sheet {quoted(sheet)}, row {number}" if sheet else f"row {number}"
                    faults.append(Fault(problem, str(path), place))
                elif by:
                    signed.append(Confirmed(rule, limit, by, date or None, name, number))
    if not is_headed:
        fix = "start from the sheet that designopt rules worksheet writes, and keep its headings"
        raise InputError(Fault(f"has no row of headings with {', '.join(_NEEDED)}; {fix}", str(path)))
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
    if _NO_NAME.fullmatch(by) or not any(character.isalpha() for character in by):
        return f"confirmed_by is {quoted(by)}, which is no name; write who confirmed it, or leave it empty"
    if "/" not in rule or not limit:
        return "is signed, but its rule or its limit is gone; copy them from a new worksheet"
    if date and not _is_date(date):
        return f"the date {quoted(date)} is no date; write it like 2026-03-31"
    return None


def _is_date(text: str) -> bool:
    """A date in digits must be in the calendar, in either order of its day and month. Words may be in any language."""
    if not (found := _IN_DIGITS.fullmatch(text)):
        return bool(_YEAR_OR_DATE.search(text))
    year, *rest = map(int, found.groups()[:3] if found[1] else found.groups()[:2:-1])
    orders = [rest] if found[1] else [rest, rest[::-1]]
    return any(
        year > 1900 and 1 <= month <= 12 and 1 <= day <= calendar.monthrange(year, month)[1] for month, day in orders
    )
