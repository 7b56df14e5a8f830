"""A column's unit where its heading has none: from the row below, from a column of units, or from the spec."""

import re

from designopt.errors import quoted
from designopt.readers.headings import is_scaled, tidy, unit_in, words
from designopt.readers.layout import Layout
from designopt.readers.rows import cells_of
from designopt.readers.sheet import Row, cell_at, text_of
from designopt.readers.source import TableSource
from designopt.readers.table import Column, Table
from designopt.units import Kind, UnitError, kind_in, parse_unit

_UNIT_HEADINGS = ("unit", "units", "uom", "unit of measure", "engineering units", "eng units")
_IN_THOUSANDS = re.compile(
    r"\bin (?:thousands|hundreds|1,?000'?s)|(?<![\w.] )(?<!\w)[x*] ?1,?000\b|'000s?\b", re.IGNORECASE
)
_NOT_US = re.compile(r"\b(?:imp|uk\b|british|igal|igp|imgd)", re.IGNORECASE)
_IMPERIAL = re.compile(r"\b(?:imp(?:erial|\.)?|uk) ?(?:gal|gp|mg)", re.IGNORECASE)


def take_units_row(table: Table, row: Row, layout: Layout) -> bool:
    """Whether this is a row of units, which then become those of the columns."""
    number, cells = row
    below = [
        (column, layout.column(key).kind, tidy(text_of(cell_at(cells, column.index))))
        for key, first in table.columns.items()
        for column in (first, *first.added)
    ]
    if any(re.match(r"(?!1 ?/ ?[a-zA-Z])[-+.,]?\d", text) for *_, text in below):
        return False
    units = [unit_in(text, kind) if kind else None for _, kind, text in below]
    # Text in brackets is a unit even if it is a wrong one, which matters only where the heading has none.
    bracketed = all(re.fullmatch(r"[(\[].*[)\]]|-?", text) for *_, text in below)
    if not bracketed and not any(unit and unit != "-" for unit in units):
        return False
    for (column, kind, text), unit in zip(below, units, strict=True):
        if kind and not unit and is_scaled(text):
            table.fault(f"{quoted(text)} changes the unit; give the values in a plain unit", number, column)
        if kind and unit and _differs(column, unit, kind):
            table.fault(f"the unit {quoted(unit)} differs from the heading's; give one unit", number, column)
        column.unit = unit or column.unit or text.strip("()[]-")
    table.units_row = cells
    return True


def take_unit_column(table: Table, layout: Layout) -> None:
    """An export may give the unit in a column of its own. Where that varies, each cell gets its row's."""
    given = [other for other in table.others if " ".join(words(other.heading)) in _UNIT_HEADINGS]
    for wanted in layout.wanted if given else ():
        column = table.columns.get(wanted.key)
        if not (column and wanted.kind) or (column.unit and layout.value_key not in (None, wanted.key)):
            continue
        source = min(given, key=lambda other: abs(other.index - column.index - 0.75))
        texts = [text_of(cell) for cell in cells_of(table, source)[0]]
        units = {text: unit_in(tidy(text), wanted.kind) for text in dict.fromkeys(texts) if text}
        if column.unit:
            if wanted.key != layout.value_key and len(units) < 2:
                continue  # it may be the unit of another column
            if other := next((unit for unit in units.values() if unit and _differs(column, unit, wanted.kind)), None):
                table.fault(f"the unit {quoted(other)} differs from that of {quoted(column.heading)}", column=source)
        elif len(units) == 1:
            ((text, unit),) = units.items()
            column.unit = unit or (text if wanted.key == layout.value_key else "")
        elif wanted.key == layout.value_key:
            column.row_units = [units.get(text) or text for text in texts]


def heed_remarks_on_units(table: Table, layout: Layout, rows: list[Row]) -> None:
    """A heading, a title or a footnote may say that the values are in thousands, or that their gallons are Imperial."""
    column = table.columns.get(layout.value_key or "")
    if column is None:
        return
    has_us_gallons = re.search("gal|gp[dhm]|mgd|^mg/d", column.unit.lower()) and not _NOT_US.search(column.unit)
    for part in (column, *column.added):
        if not part.unit_is_given and (_is_scaled_apart(part) or (has_us_gallons and _NOT_US.search(part.title))):
            table.fault("its heading changes its unit; give one plain unit, in brackets", column=part)
    for number, cells in rows:
        for text in (tidy(cell) for cell in cells if isinstance(cell, str)):
            is_scale = _IN_THOUSANDS.search(text) and not re.search("thousand|million", column.unit)
            if is_scale or (has_us_gallons and _IMPERIAL.search(text)):
                said = f"says {quoted(text)}, yet {column.label} was read in plain {column.unit}"
                table.warn(f"{said}; if that is wrong, correct the column's unit", number)
                return


def take_given_units(table: Table, layout: Layout, source: TableSource) -> None:
    """The spec's `unit` and `time_unit` serve where the file has none, and must agree with any that it has."""
    given = (("unit", source.unit, layout.value_key), ("time_unit", source.time_unit, layout.time_key))
    if "elapsed" in table.columns:
        table.unit_keys[table.columns["elapsed"].index] = "time_unit"
    for name, unit, key in given:
        if key in table.columns and key is not None:
            table.unit_keys |= dict.fromkeys((c.index for c in (table.columns[key], *table.columns[key].added)), name)
        if not (unit and key):
            continue
        first, kind = table.columns.get(key), layout.column(key).kind
        if first is None or kind is None:
            table.fault(f"{name} has no column to describe here; remove it, or name one with {name[:-4]}column")
            continue
        for column in (first, *first.added):
            give_unit(table, column, kind, name, unit)


def give_unit(table: Table, column: Column, kind: Kind, name: str, unit: str) -> None:
    """Give a column the unit of the spec's key `name`. It is a fault if the file gives another."""
    try:
        parse_unit(unit, kind)
    except UnitError as error:
        raise table.refusal(f"{name}: {error}") from None
    stated = next((text for text in column.row_units if text and _contradicts(text, unit, kind)), column.unit)
    if _contradicts(stated, unit, kind) or _is_scaled_apart(column):
        fix = f"correct one of them, or remove {name}"
        has = quoted(stated or column.heading)
        table.fault(f"{name} = {quoted(unit)} contradicts the file's {has}; {fix}", column=column)
    column.unit, column.row_units, column.unit_is_given = unit, [], True


def _is_scaled_apart(column: Column) -> bool:
    """Whether the heading has a scale that is not in its unit."""
    return is_scaled(column.heading) and "thousand" not in column.unit.lower()


def _contradicts(stated: str, unit: str, kind: Kind) -> bool:
    """Text in a heading's brackets may be a remark, which contradicts nothing."""
    if own := unit_in(stated, kind) if stated else None:
        return parse_unit(own, kind) != parse_unit(unit, kind)
    try:
        return len(stated) > 1 and bool(kind_in(stated))
    except UnitError:
        return False


def _differs(column: Column, unit: str, kind: Kind) -> bool:
    own = unit_in(column.unit, kind) if column.unit else None
    return bool(own) and parse_unit(unit, kind) != parse_unit(own or "", kind)
