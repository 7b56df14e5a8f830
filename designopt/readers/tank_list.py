"""A stage's tanks from a spreadsheet, as the tables that a spec would have."""

import math
import re
from dataclasses import replace

from designopt.readers.cells import read_numbers
from designopt.readers.finding import read_tables
from designopt.readers.headings import Wanted, words
from designopt.readers.reading import Reading
from designopt.readers.rows import cells_of
from designopt.readers.sheet import text_of
from designopt.readers.source import TableSource
from designopt.readers.table import Column, Table
from designopt.readers.tank_checks import check_unread, refuse_unlabelled_total
from designopt.readers.tank_columns import COLUMNS, LAYOUT, NEEDED, POSSIBLE_SIZES
from designopt.readers.tank_words import Tank, read_words
from designopt.units import DIMENSIONLESS, kinds, write


def read_tank_list(source: TableSource, reading: Reading) -> list[Tank]:
    """One table of keys for each row, with no key for an empty cell. Raises InputError."""
    return [tank for table in read_tables(source, reading, LAYOUT) for tank in _tanks(table, reading)]


def _tanks(table: Table, reading: Reading) -> list[Tank]:
    _find_percent_of_flow(table)
    tanks: list[Tank] = [{} for _ in table.rows]
    for wanted in COLUMNS:
        if column := table.columns.get(wanted.key):
            column = _without_errors(table, column)
            said = _quantities(table, column, wanted) if wanted.kind else read_words(table, column, wanted.key)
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


def _find_percent_of_flow(table: Table) -> None:
    """A column "Flow (%)" gives the shares of the flow, and bare shares that add up to 100 are in percent."""
    for other in table.others if "flow_share" not in table.columns else ():
        if "%" in other.heading and words(other.heading) in (["flow"], ["inflow"], ["q"]):
            table.columns["flow_share"] = replace(other, unit="%", cells=cells_of(table, other)[0])
            table.others.remove(other)
            return
    column = table.columns.get("flow_share")
    if column and not column.unit:
        texts = [text_of(cell).replace(",", ".") for cell in column.cells]
        if abs(sum(float(text) for text in texts if re.fullmatch(r"\d+(?:\.\d+)?", text)) - 100) <= 1:
            column.unit = "%"
            table.assume(f"column {column.label} adds up to 100, and was read in percent")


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
            said.append({"in_service": False})
        elif kind.dimension == DIMENSIONLESS:
            said.append({wanted.key: int(value) if kind == kinds.COUNT else float(f"{value:.12g}")})
        else:
            # The shorter text is in the system that the number was typed in.
            said.append({wanted.key: min(write(value, kind, "SI"), write(value, kind, "US"), key=len)})
    return said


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
