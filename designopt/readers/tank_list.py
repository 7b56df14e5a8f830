"""A stage's tanks from a spreadsheet, as the tables that a spec would have."""

import math
import re
import unicodedata
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from designopt import limits
from designopt.errors import quoted
from designopt.readers.cells import is_missing, read_numbers
from designopt.readers.headings import Wanted, mentions, tidy, words
from designopt.readers.layout import Layout, cells_of, read_table
from designopt.readers.reading import Reading
from designopt.readers.sheet import text_of
from designopt.readers.table import Column, Table, some
from designopt.units import kinds, parse_quantity, write

_COLUMNS = (
    Wanted("depth", kinds.LENGTH, "swd, side water depth, side wall depth, water depth, liquid depth, tank depth", "h"),
    Wanted("length", kinds.LENGTH, "tank length, len", "l"),
    Wanted("width", kinds.LENGTH, "tank width, breadth", "w, b"),
    Wanted("diameter", kinds.LENGTH, "dia, diam, tank diameter, inside diameter, internal diameter", "d, ø"),
    Wanted("freeboard", kinds.LENGTH, "fb"),
    Wanted("weir_length", kinds.LENGTH, "weir, length of weir, weir length per tank, weir length each"),
    Wanted("x", kinds.LENGTH),
    Wanted("y", kinds.LENGTH),
    Wanted("power", kinds.POWER, "mixer power, mixing power"),
    Wanted("plates_area", kinds.AREA, "plate area, lamella area, area of plates"),
    Wanted("plates_angle", kinds.ANGLE, "plate angle, lamella angle, angle of plates, angle"),
    Wanted("trays", kinds.COUNT, "number of trays, no of trays, false floors"),
    Wanted(
        "count",
        kinds.COUNT,
        "qty, quantity, nos, no off, tank count, number of tanks, no of tanks, of tanks, number of units, no of units, "
        "number of basins, no of basins, number of clarifiers, no of clarifiers",
        "n",
    ),
    Wanted("name", None, "tank name, tank id, tag, tank no, tank number, designation", "tank, id, clarifier, basin"),
    Wanted("shape", None, "tank shape, geometry"),
    Wanted("new", None, "proposed, status, new existing, existing new, existing proposed, new or existing", "existing"),
)
_LAYOUT = Layout(
    wanted=_COLUMNS,
    sets=[("depth", "diameter", "length", "width"), ("depth", "diameter"), ("depth", "length", "width")],
    example='"name", "count", "diameter (m)", "depth (m)"',
    most_rows=limits.TANK_GROUPS,
)
# In SI. They only decide how to read a number such as 3,500, so each spans less than a factor of 1000. They are not
# the spec's usual sizes, which give warnings: a depth of 10,500 m is an unusual 10.5 m, but must still be read.
_POSSIBLE_SIZES = {
    "depth": (0.1, 30.0),
    "length": (0.3, 200.0),
    "width": (0.15, 100.0),
    "diameter": (0.15, 120.0),
    "freeboard": (0.02, 10.0),
    "weir_length": (3.0, 2900.0),
    "power": (200.0, 1.5e5),
    "plates_area": (30.0, 2.5e4),
    "plates_angle": (0.1, 1.6),
}
_SHAPES = dict.fromkeys(("circular", "circle", "circ", "round", "radial", "c"), "circular")
_SHAPES |= dict.fromkeys(("rectangular", "rectangle", "rect", "square"), "rectangular")
_ANSWERS = dict.fromkeys(("true", "yes", "y", "x", "1"), True) | dict.fromkeys(("false", "no", "n", "0"), False)
_STATES = dict.fromkeys(("new", "proposed", "planned"), True)
_STATES |= dict.fromkeys(("existing", "exist", "old", "built", "in service", "active", "duty"), False)
# What a yes under each heading means.
_IN_SERVICE = dict.fromkeys(("in service", "in use", "operational", "operating", "active", "online", "available"), True)
_IN_SERVICE |= dict.fromkeys(("out of service", "offline", "abandoned", "decommissioned", "disused"), False)
_DISUSED = re.compile(
    r"\b(abandoned|decommissioned|demolished|disused|mothballed|off ?line|(out of|not in) (service|use))\b"
)
_NUMBERINGS = ("no", "nr", "num", "number", "tanks", "units")
_STAGES = ("stage", "service", "process", "type", "plant")


def read_tank_list(path: Path | str, sheet: str | None, reading: Reading) -> list[dict[str, Any]]:
    """One table for each row, with no key for an empty cell. A `path` given as text is relative to the reading's."""
    table = read_table(path, sheet, reading, _LAYOUT)
    tanks: list[dict[str, Any]] = [{} for _ in table.rows]
    for wanted in _COLUMNS:
        if column := table.columns.get(wanted.key):
            values = _quantities(table, column, wanted) if wanted.kind else _texts(table, column, wanted.key)
            for tank, value in zip(tanks, values, strict=True):
                if value is not None:
                    tank[wanted.key] = value
    for other in table.others:
        _check_unread(table, other)
    table.raise_faults()
    for row, tank in zip(table.rows, tanks, strict=True):
        _complete(table, row, tank)
    table.raise_faults()
    _refuse_unlabelled_total(table, tanks)
    reading.warnings += table.warnings
    return tanks


def _quantities(table: Table, column: Column, wanted: Wanted) -> list[Any]:
    assert wanted.kind is not None
    kind, least = wanted.kind, None if wanted.key in ("x", "y") else 0.0
    values = read_numbers(table, column, kind, least=least, gaps=True, usual=_POSSIBLE_SIZES.get(wanted.key))
    if kind == kinds.COUNT:
        return [int(value) if math.isfinite(value) else None for value in values]
    # The shorter text is in the system that the number was typed in.
    return [min(write(v, kind, "SI"), write(v, kind, "US"), key=len) if abs(v) < 1e24 else None for v in values]


def _texts(table: Table, column: Column, key: str) -> list[Any]:
    if key == "name":
        return [unicodedata.normalize("NFC", " ".join(text_of(cell).split())) or None for cell in column.cells]
    meanings: dict[str, Any] = _SHAPES
    if key == "new":
        # Yes and no mean something only under a heading that asks one question.
        asks_new = {"new": True, "proposed": True, "existing": False}.get(" ".join(words(column.heading)[:2]))
        answers = {} if asks_new is None else {word: yes == asks_new for word, yes in _ANSWERS.items()}
        meanings = _STATES | answers
    values = [meanings.get(" ".join(words(tidy(text_of(cell))))) for cell in column.cells]
    for row, cell, value in zip(table.rows, column.cells, values, strict=True):
        if value is None and not is_missing(cell):
            fix = "circular or rectangular" if key == "shape" else "new or existing, or delete a tank that is not used"
            table.fault(f"{quoted(text_of(cell))} is not understood; write {fix}", row, column)
    return values


def _complete(table: Table, row: int, tank: dict[str, Any]) -> None:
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
    if plates := {key: tank.pop(f"plates_{key}") for key in ("area", "angle") if f"plates_{key}" in tank}:
        tank["plates"] = plates
        if len(plates) == 1:
            table.fault("plates need both their area and their angle; give both or neither", row)


def _refuse_unlabelled_total(table: Table, tanks: list[dict[str, Any]]) -> None:
    if len(table.rows) > 2 and not ((names := table.columns.get("name")) and text_of(names.cells[-1])):
        *above, last = (parse_quantity(tank["depth"], kinds.LENGTH).value for tank in tanks)
        if math.isclose(sum(above), last, rel_tol=1e-3):
            message = 'its depth is the sum of those above; label the row "Total", or name it if it is a tank'
            raise table.refusal(message, table.rows[-1])


def _check_unread(table: Table, column: Column) -> None:
    """Extra columns are fine, but one that may have been meant is not passed over in silence."""
    name = " ".join(words(tidy(column.heading).partition("(")[0]))
    for row, cell in zip(table.rows, cells_of(table, column), strict=True):
        said = " ".join(words(tidy(text_of(cell))))
        if name in _IN_SERVICE and (_ANSWERS.get(said) is (not _IN_SERVICE[name]) or _DISUSED.search(said)):
            table.fault("marks a tank as out of use, yet every row counts; delete the row, or the column", row, column)
        elif _DISUSED.search(said):
            table.warn(f"says {quoted(text_of(cell))}, yet the tank was counted as in service", row, column)
    if name in _NUMBERINGS and "count" not in table.columns:
        cells = [text_of(cell) for cell in cells_of(table, column)]
        if any(map(str.isdigit, cells)) and cells != [str(n) for n in range(1, len(cells) + 1)]:
            table.fault('may number the tanks or count them; head it "name" or "count"', column=column)
        elif len(cells) > 1 and cells[0] == "1":
            table.warn('was taken to number the rows; head it "count" if it counts tanks', column=column)
    elif name in _STAGES:
        texts = dict.fromkeys(text_of(cell).lower() for cell in cells_of(table, column))
        if len(several := [quoted(text) for text in texts if text and text not in _SHAPES]) > 1:
            table.warn(f"has {some(several, 3)}, yet every row was read as a tank of this one stage", column=column)
    elif near := [wanted.key for wanted in _COLUMNS if wanted.key not in table.columns and _resembles(name, wanted)]:
        table.warn(f'was not read; head it "{max(near, key=len)}" if it gives that for one tank', column=column)


def _resembles(name: str, wanted: Wanted) -> bool:
    return mentions(name, wanted) or bool(get_close_matches(name, wanted.phrases, n=1, cutoff=0.8))
