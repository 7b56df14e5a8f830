"""A stage's tanks from a spreadsheet, as the tables that a spec would have."""

import math
import unicodedata
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from designopt.errors import quoted
from designopt.readers.cells import is_missing, read_numbers
from designopt.readers.finding import read_tables
from designopt.readers.headings import Wanted, tidy, words
from designopt.readers.reading import Reading
from designopt.readers.sheet import text_of
from designopt.readers.source import TableSource
from designopt.readers.table import Column, Table
from designopt.readers.tank_checks import DISUSED, check_unread, refuse_unlabelled_total
from designopt.readers.tank_columns import COLUMNS, LAYOUT, NEEDED, POSSIBLE_SIZES
from designopt.units import DIMENSIONLESS, kinds, write

Tank = dict[str, Any]
Meanings = Mapping[str, Tank]  # the keys that each word gives

_SHAPES = dict.fromkeys(("circular", "circle", "circ", "round", "radial", "c"), "circular")
_SHAPES |= dict.fromkeys(("rectangular", "rectangle", "rect", "square"), "rectangular")
_HOPPER_SHAPES = dict.fromkeys(("square", "pyramid"), "square") | dict.fromkeys(("round", "circular", "cone"), "round")
_ANSWERS = dict.fromkeys(("true", "yes", "y", "x", "1", "✓", "✔"), True)
_ANSWERS |= dict.fromkeys(("false", "no", "n", "0"), False)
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


def read_tank_list(source: TableSource, reading: Reading) -> list[Tank]:
    """One table of keys for each row, with no key for an empty cell. Raises InputError."""
    return [tank for table in read_tables(source, reading, LAYOUT) for tank in _tanks(table, reading)]


def _tanks(table: Table, reading: Reading) -> list[Tank]:
    tanks: list[Tank] = [{} for _ in table.rows]
    for wanted in COLUMNS:
        if column := table.columns.get(wanted.key):
            column = _without_errors(table, column)
            said = _quantities(table, column, wanted) if wanted.kind else _words(table, column, wanted.key)
            for row, tank, keys in zip(table.rows, tanks, said, strict=True):
                if any(tank.get(key, value) != value for key, value in keys.items()):
                    table.fault("contradicts another column of this row; correct one of them", row, column)
                tank |= keys
    table.raise_faults()
    for row, tank in zip(table.rows, tanks, strict=True):
        _check_sizes(table, row, tank)
        _gather_parts(table, row, tank)
    table.raise_faults()
    check_unread(table, tanks)
    table.raise_faults()
    refuse_unlabelled_total(table, tanks)
    table.hand_over(reading)
    return tanks


def _without_errors(table: Table, column: Column) -> Column:
    """A failed look-up is a fault here, though elsewhere a missing sample: a default would stand in for it."""
    cells = list(column.cells)
    for at, cell in enumerate(cells):
        if text_of(cell).upper() == "#N/A":
            fix = "give the value, or empty the cell to take the default"
            table.fault(f'"#N/A" is a formula\'s error, and no value; {fix}', table.rows[at], column)
            cells[at] = ""
    return replace(column, cells=cells)


def _quantities(table: Table, column: Column, wanted: Wanted) -> list[Tank]:
    assert wanted.kind is not None
    kind, least = wanted.kind, None if wanted.key in ("x", "y") else 0.0
    said: list[Tank] = []
    for value in read_numbers(table, column, kind, least=least, gaps=True, usual=POSSIBLE_SIZES.get(wanted.key)):
        if not abs(value) < 1e24 or math.isnan(value):
            said.append({})
        elif wanted.key == "flow_share" and value == 0:
            said.append(_IDLE)
        elif kind.dimension == DIMENSIONLESS:
            said.append({wanted.key: int(value) if kind == kinds.COUNT else float(f"{value:.12g}")})
        else:
            # The shorter text is in the system that the number was typed in.
            said.append({wanted.key: min(write(value, kind, "SI"), write(value, kind, "US"), key=len)})
    return said


def _words(table: Table, column: Column, key: str) -> list[Tank]:
    texts = [unicodedata.normalize("NFC", " ".join(text_of(cell).split())) for cell in column.cells]
    if key == "name":
        return [{"name": text} if text else {} for text in texts]
    meanings = _meanings(column, key)
    said = []
    for row, text in zip(table.rows, texts, strict=True):
        word = " ".join(words(tidy(text))) or text
        keys = meanings.get(word) or (_IDLE if "shape" not in key and DISUSED.fullmatch(word) else {})
        # Under "In service", an empty cell among ticks may well mean no.
        if not keys and (not is_missing(text) or (key == "in_service" and any(texts))):
            table.fault(f"{quoted(text)} is not understood; write {_FIXES[key]}", row, column)
        said.append(keys)
    return said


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


def _check_sizes(table: Table, row: int, tank: Tank) -> None:
    if tank.get("count") == 0:
        table.fault("a count must be 1 or more; delete the row if there is no such tank", row, table.columns["count"])
    round_, straight = "diameter" in tank, "length" in tank or "width" in tank
    if round_ and straight:
        table.fault("has both a diameter and a length or a width; leave empty those that its shape does not have", row)
        return
    shape = tank.setdefault("shape", "circular" if round_ else "rectangular")
    needed = ("diameter", "depth") if shape == "circular" else ("length", "width", "depth")
    if lacking := [key for key in needed if key not in tank]:
        fix = "give a tank's diameter, or its length and width, and its depth"
        table.fault(f"has no {' or '.join(lacking)}; {fix}", row, table.columns.get(lacking[0]))


def _gather_parts(table: Table, row: int, tank: Tank) -> None:
    """Put each key such as "hopper.top" into its own table."""
    parts: dict[str, Tank] = {}
    for key in [key for key in tank if "." in key]:
        part, _, own_key = key.partition(".")
        parts.setdefault(part, {})[own_key] = tank.pop(key)
    if len(parts.get("plates", ())) == 1:
        table.fault("plates need both their area and their angle; give both or neither", row)
    for part, keys in parts.items():
        if lacking := [f"{part}.{key}" for key in NEEDED.get(part, ()) if key not in keys]:
            table.warn(f"its {part} was not read, for want of {' and '.join(lacking)}", row)
        else:
            tank[part] = keys
