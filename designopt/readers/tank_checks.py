"""What else a list of tanks says: columns that are not read, and stated areas and volumes."""

import math
import re
from difflib import get_close_matches
from typing import Any

from designopt.errors import quoted
from designopt.readers.cells import is_missing, read_numbers
from designopt.readers.headings import Wanted, mentions, phrase, read_heading, tidy, unit_in, words
from designopt.readers.rows import cells_of
from designopt.readers.sheet import Cell, cell_at, text_of
from designopt.readers.table import Column, Table, some
from designopt.readers.tank_columns import COLUMNS
from designopt.readers.tank_words import DISUSED, are_yes_and_no
from designopt.units import kinds, parse_quantity, parse_unit, pretty, show_number

_NUMBERINGS = ("no", "nr", "num", "number", "tanks", "units")
_STAGES = ("stage", "service", "process", "type", "plant", "site", "works")
_SHAPES = ("circular", "round", "radial", "rectangular", "square")
_STATED = (
    Wanted(
        "area",
        kinds.AREA,
        "surface, surface area, plan area, flache, oberflache, superficie",
        "a, sa",
        loose=True,
    ),
    Wanted("volume", kinds.VOLUME, "vol, capacity, volumen, inhalt", "v", loose=True),
)
_NOT_OF_THE_WATER = re.compile(
    r"wall|concrete|hopper|sludge|cone|section|well|(?<!settling )zone|launder|site|land|footprint|excav"
)
_UNBUILT = re.compile(r"\b(?:future|not (?:yet )?built)\b")
_ON_DUTY = re.compile(r"\b(?:in (?:service|use|operation)|duty|working|operating|online)\b")
_OF_ALL = re.compile(r"(?:total|combined)\b", re.IGNORECASE)
_ROUNDING = 0.02
_USUAL_FLOOR_SLOPE = 1 / 12  # a stated volume may include the cone under a round tank


def check_unread(table: Table, tanks: list[dict[str, Any]]) -> None:
    """Extra columns are fine, but one that may have been meant is not passed over in silence."""
    others = [column for column in table.others if column.heading]
    unread = list(zip(others, cells_of(table, *others), strict=True))
    read = {key: (column, column.cells) for key, column in table.columns.items()}
    for column, cells in [*unread, *filter(None, [read.get("name")])]:
        _check_remarks(table, column, cells, tanks)
    for column, cells in [*unread, *filter(None, map(read.get, ("in_service", "out_of_service")))]:
        _check_numbers_in_service(table, column, cells, tanks)
    for column, cells in unread:
        if not _check_stated(table, column, cells, tanks):
            _check_heading(table, column, [text_of(cell) for cell in cells])
    for column in filter(None, map(table.columns.get, ("weir_length", "power", "plates.area"))):
        if _OF_ALL.match(column.title) and any(tank.get("count", 1) > 1 for tank in tanks):
            table.warn("was read as that of one tank; divide it by the count if it is that of all", column=column)


def _check_remarks(table: Table, column: Column, cells: list[Cell], tanks: list[dict[str, Any]]) -> None:
    for row, cell, tank in zip(table.rows, cells, tanks, strict=True):
        said = phrase(text_of(cell))
        if tank.get("in_service", True) and (DISUSED.search(said) or (_UNBUILT.search(said) and not tank.get("new"))):
            fix = 'put "no" in a column "in service" if it takes no flow'
            table.warn(f"says {quoted(text_of(cell))}, yet the tank was counted as in service; {fix}", row, column)


def _check_numbers_in_service(table: Table, column: Column, cells: list[Cell], tanks: list[dict[str, Any]]) -> None:
    """A list may count the tanks of a group that are on duty, or those on standby. A row is all one or the other."""
    said = phrase(column.heading)
    counts_idle = bool(DISUSED.search(said) or "spare" in said)
    for row, cell, tank in zip(table.rows, cells, tanks, strict=True) if counts_idle or _ON_DUTY.search(said) else ():
        text, count = text_of(cell), tank.get("count", 1)
        if text.isdecimal() and (
            0 < int(text) < count or (int(text) == count * counts_idle and column in table.others)
        ):
            taken = f"{'all' if tank.get('in_service', True) else 'none'} of its {count} counted as in service"
            fix = 'give those that take no flow a row of their own, with "no" under "in service"'
            table.warn(f"says {quoted(text)}, yet the row has {taken}; {fix}", row, column)


def refuse_unlabelled_total(table: Table, tanks: list[dict[str, Any]]) -> None:
    """Raise InputError if the last row has no name, and seems to be the sum of the others."""
    if len(table.rows) > 2 and not ((names := table.columns.get("name")) and text_of(names.cells[-1])):
        *above, last = (_metres(tank, "depth") for tank in tanks)
        if math.isclose(sum(above), last, rel_tol=1e-3):
            message = 'its depth is the sum of those above; label the row "Total", or name it if it is a tank'
            raise table.refusal(message, table.rows[-1])


def _check_heading(table: Table, column: Column, texts: list[str]) -> None:
    name = " ".join(words(tidy(column.heading).partition("(")[0]))
    if name in _NUMBERINGS and "count" not in table.columns:
        if any(map(str.isdigit, texts)) and texts != [str(n) for n in range(1, len(texts) + 1)]:
            table.fault('may number the tanks or count them; head it "name" or "count"', column=column)
        elif len(texts) > 1 and texts[0] == "1":
            table.warn('was taken to number the rows; head it "count" if it counts tanks', column=column)
    elif name in _STAGES:
        several = [quoted(text) for text in dict.fromkeys(map(str.lower, texts)) if text and text not in _SHAPES]
        if len(several) > 1:
            fix = f"keep some with where = {{ {quoted(column.heading)} = {several[0]} }}"
            said = f"has {some(several, 3)}, yet every row was read as a tank of this one stage"
            table.warn(f"{said}; {fix}", column=column)
    elif near := [wanted.key for wanted in COLUMNS if wanted.key not in table.columns and _resembles(name, wanted)]:
        table.warn(f'was not read; head it "{_nearest(name, near)}" if it gives that for one tank', column=column)
    elif (
        name.split()[:1] in (["flow"], ["inflow"], ["q"]) and len(set(texts)) > 1 and "flow_share" not in table.columns
    ):
        table.warn(
            'was not read, and the flow was divided by area; a column "flow share (%)" divides it', column=column
        )
    elif are_yes_and_no(texts) and not {"in_service", "out_of_service"} & table.columns.keys():
        table.warn('was not read; head it "in service" if it says which tanks take flow', column=column)


def _nearest(name: str, keys: list[str]) -> str:
    return get_close_matches(name, keys, n=1, cutoff=0)[0]


def _resembles(name: str, wanted: Wanted) -> bool:
    return mentions(name, wanted) or bool(get_close_matches(name, wanted.phrases, n=1, cutoff=0.8))


def _check_stated(table: Table, column: Column, cells: list[Cell], tanks: list[dict[str, Any]]) -> bool:
    """Whether this is a column of areas or volumes. Warns where one is not that of the tank, nor of its group."""
    below = tidy(text_of(cell_at(table.units_row, column.index)))
    for wanted in _STATED:
        assert wanted.kind is not None
        heading = read_heading(column.title, wanted)
        if not heading or _NOT_OF_THE_WATER.search(column.title.lower()):
            continue
        unit = heading.unit if heading.has_unit else (below and unit_in(below, wanted.kind)) or ""
        if not unit and (heading.unit or not re.search("area|vol", column.title.lower())):
            continue  # a capacity is often a flow
        scratch = table.scratch()  # its faults refuse nothing, since no figure uses it
        values = read_numbers(scratch, Column(column.index, column.heading, unit, cells), wanted.kind, gaps=True)
        for row, cell, stated, tank in zip(table.rows, cells, values, tanks, strict=True):
            size, allowance = _size(tank, wanted.key)
            if is_missing(cell) or any(_agrees(stated, n * size, n * allowance) for n in (1, tank.get("count", 1))):
                continue
            shown_unit = unit or wanted.kind.si_unit
            worked = f"{show_number(parse_unit(shown_unit, wanted.kind).from_si(size))} {pretty(shown_unit)}"
            relation = "cannot be compared with" if math.isnan(stated) else "is not"
            said = (
                f"the stated {wanted.key}, {quoted(text_of(cell))}, {relation} the {worked} that one tank's sizes give"
            )
            table.warn(
                f"{said}; the sizes were used, so check them, and allow for any part that does not settle", row, column
            )
        return True
    return False


def _agrees(stated: float, size: float, allowance: float) -> bool:
    return (1 - _ROUNDING) * size <= stated <= (1 + _ROUNDING) * (size + allowance)


def _size(tank: dict[str, Any], key: str) -> tuple[float, float]:
    """One tank's plan area [m2] or volume [m3], and how much more a list may fairly state."""
    diameter = _metres(tank, "diameter")
    area = math.pi * diameter**2 / 4 or _metres(tank, "length") * _metres(tank, "width")
    return (area, 0.0) if key == "area" else (area * _metres(tank, "depth"), area * _USUAL_FLOOR_SLOPE * diameter / 6)


def _metres(tank: dict[str, Any], key: str) -> float:
    return parse_quantity(tank[key], kinds.LENGTH).value if key in tank else 0.0
