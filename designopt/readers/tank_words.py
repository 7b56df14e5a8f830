"""The columns of words in a list of tanks: names, shapes, and whether each tank is new or in service."""

import re
import unicodedata
from collections.abc import Mapping
from typing import Any

from designopt.errors import quoted
from designopt.readers.cells import is_missing
from designopt.readers.header import is_value
from designopt.readers.headings import phrase, tidy, words
from designopt.readers.sheet import text_of
from designopt.readers.table import Column, Table

Tank = dict[str, Any]
Meanings = Mapping[str, Tank]  # the keys that each word gives

DISUSED = re.compile(
    r"\b(abandoned|decommissioned|demolished|disused|mothballed|off ?line|stand ?by|oos"
    r"|(out of|not in) (service|use))\b"
)
_SHAPES = dict.fromkeys(("circular", "circle", "circ", "round", "radial", "c"), "circular")
_SHAPES |= dict.fromkeys(("rectangular", "rectangle", "rect", "square"), "rectangular")
_HOPPER_SHAPES = dict.fromkeys(("square", "pyramid"), "square") | dict.fromkeys(("round", "circular", "cone"), "round")
_TICKS = ("x", "✓", "✔", "☑", "√")
_ANSWERS = dict.fromkeys(("true", "yes", "y", "1", "ja", "oui", "si", "sim", "wahr", "vrai", *_TICKS), True)
_ANSWERS |= dict.fromkeys(
    ("false", "no", "n", "0", "nein", "nee", "non", "nao", "falsch", "faux", "✗", "✘", "☐"), False
)
_IDLE: Tank = {"in_service": False}
_NEW: Tank = {"new": True}
_EXISTING: Tank = {"new": False}
_WORKING: Tank = {"in_service": True}
_STATES = dict.fromkeys(("new", "proposed", "planned"), _NEW)
_STATES |= dict.fromkeys(("existing", "exist", "old", "built"), _EXISTING)
_STATES |= dict.fromkeys(("in service", "in use", "active", "duty", "online", "on line", "on"), _WORKING)
_STATES |= dict.fromkeys(("operating", "operational", "running"), _WORKING)
_STATES |= dict.fromkeys(("off", "out", "idle", "inactive", "empty", "maintenance"), _IDLE)
_FIXES = {
    "shape": "circular or rectangular",
    "hopper.shape": "square or round",
    "new": "new or existing",
    "status": "new, existing, in service or out of service",
    "in_service": "yes or no",
    "out_of_service": "yes or no",
}


def read_words(table: Table, column: Column, key: str) -> list[Tank]:
    """The keys that each cell gives its tank. A word that is not understood becomes one of the table's faults."""
    texts = [unicodedata.normalize("NFC", " ".join(text_of(cell).split())) for cell in column.cells]
    if key == "name":
        return [{"name": text} if text else {} for text in texts]
    meanings = _meanings(column, key)
    given = [text for text in texts if not is_missing(text)]
    if key.endswith("service") and given and all(is_value(text) and text not in meanings for text in given):
        table.warn(
            "has dates or numbers, and was not read; write yes or no to say which tanks take flow", column=column
        )
        return [{} for _ in texts]
    said = []
    for row, text in zip(table.rows, texts, strict=True):
        word = phrase(text) or text
        keys = meanings.get(word) or (_IDLE if "shape" not in key and DISUSED.fullmatch(word) else {})
        if not keys and not is_missing(text):
            table.fault(f"{quoted(text)} is not understood; write {_FIXES[key]}", row, column)
        said.append(keys)
    if key == "in_service" and given and len(given) < len(texts):
        return _fill_service(table, column, said, by_ticks=all(text.lower() in _TICKS for text in given))
    return said


def are_yes_and_no(texts: list[str]) -> bool:
    """Whether these cells answer one question, some with yes and some with no. Digits may be counts."""
    answers = _ANSWERS | {"on": True, "off": False}
    said = {answers.get(tidy(text).lower()) for text in texts if text}
    return said == {True, False} and not any(map(str.isdigit, texts))


def _fill_service(table: Table, column: Column, said: list[Tank], *, by_ticks: bool) -> list[Tank]:
    """Under "In service", an empty cell among ticks is a no. Among words it is a key left out, as in any column."""
    rows = table.row_list([row for row, keys in zip(table.rows, said, strict=True) if not keys])
    taken = "out of service, for want of a tick" if by_ticks else "in service"
    table.warn(f"{rows} has no answer, and was counted as {taken}; write yes or no", column=column)
    table.assume(f"{rows} has no answer under {quoted(column.heading)}, and is counted as {taken}")
    return [keys or _IDLE for keys in said] if by_ticks else said


def _meanings(column: Column, key: str) -> Meanings:
    if "shape" in key:
        return {word: {key: shape} for word, shape in (_SHAPES if key == "shape" else _HOPPER_SHAPES).items()}
    # Yes and no mean something only under a heading that asks one question.
    question = " ".join(words(column.heading)[:2]) if key == "new" else key
    asked = {
        "new": ("new", True),
        "proposed": ("new", True),
        "existing": ("new", False),
        "in_service": ("in_service", True),
        "out_of_service": ("in_service", False),
    }
    if question not in asked:
        return _STATES
    name, if_yes = asked[question]
    return _STATES | {word: {name: yes == if_yes} for word, yes in _ANSWERS.items()}
