"""A remedy as edits that the form can make."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from designopt.checker.results import Change, Remedy
from designopt.units import System, UnitError, kinds, parse_quantity, parse_unit, write

# A table with one of these takes its values from elsewhere, so they cannot simply be written into it.
_DERIVING_KEYS = ("data", "population")
# Where one of these has a value for each tank, a further tank needs its own, which only the user can give.
_KEYS_OF_EACH_TANK = ("x", "y", "phase")


def edits_of(remedy: Remedy, data: dict[str, Any], system: System) -> list[dict[str, Any]]:
    """The `location` and `value` of each key to write; none if the spec has no place for the remedy."""
    edits = []
    for change in remedy.changes:
        *steps, key = change.location
        table = _table_at(data, steps)
        if table is None:
            return []
        if key == "count" and any(isinstance(table.get(name), list) for name in _KEYS_OF_EACH_TANK):
            return []
        if steps[-1:] == ["flow"]:
            if any(name in table for name in _DERIVING_KEYS):
                return []
            if key not in table:
                continue  # it follows from the peak factor
        edits.append({"location": change.location, "value": _written(change, table.get(key), system)})
    return edits


def _table_at(node: Any, steps: Sequence[str | int]) -> dict[Any, Any] | None:
    for step in steps:
        if isinstance(step, int) and isinstance(node, dict):
            if "data" in node:
                return None  # a list of tanks in a file
            continue  # one table stands for a list of one
        try:
            node = node[step]
        except (LookupError, TypeError):
            return None
    return node if isinstance(node, dict) else None


def _written(change: Change, old: Any, system: System) -> str | int:
    """In the unit that the key has now, if a short number says it exactly."""
    if change.kind == kinds.COUNT:
        return round(change.value)
    typed = re.fullmatch(r"[\d.,]+\s*([^\d\s]\S*)", old) if isinstance(old, str) else None
    if typed:
        with suppress(UnitError, ValueError):
            text = f"{parse_unit(typed[1], change.kind).from_si(change.value):.6g} {typed[1]}"
            again = parse_quantity(text, change.kind)
            if not again.warning and abs(again.value - change.value) <= 1e-12 * abs(change.value):
                return text
    return write(change.value, change.kind, system)
