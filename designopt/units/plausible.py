"""Uses a field's usual range to choose a reading of a number such as 1,500, and to warn of a mistaken unit."""

import math
from typing import Literal

from designopt.errors import quoted
from designopt.units import kinds
from designopt.units.display import show, show_number
from designopt.units.errors import AmbiguousNumber
from designopt.units.kinds import Kind
from designopt.units.numbers import Numeral, two_readings, unambiguous
from designopt.units.table import Unit

Range = tuple[float, float]

# More of these loads a tank more, so their larger reading is the safe one.
_LOADS = (kinds.FLOW.name, kinds.CONCENTRATION.name)
# Thousands are often round, and decimals seldom end in zeros. This is in factors of ten.
_WEIGHT_OF_A_ZERO = 0.9


def choose_reading(
    written: str, numeral: Numeral, unit: Unit, unit_text: str, kind: Kind, usual: Range | None
) -> tuple[float, str | None]:
    """Which reading of a number such as 1,500 or 1.500 is taken, and the warning if that is in any doubt."""
    assert numeral.other is not None
    typed, other = numeral.value, numeral.other
    outcome = _judge(typed, other, unit, kind, usual)
    if outcome == "refuse":
        raise AmbiguousNumber(f"{quoted(written)} {two_readings(numeral, unit_text)}")
    if outcome == "sure":
        return typed, None
    taken, left = (other, typed) if outcome == "other" else (typed, other)
    read = f"{taken:g} {unit_text}".strip()
    unread = f"{left:g} {unit_text}".strip()
    fix = f"{unambiguous(f'{taken:g}')} {unit_text}".strip()
    return taken, f"{quoted(written)} was read as {read}, not {unread}; write {fix} to leave no doubt"


def _judge(
    typed: float, other: float, unit: Unit, kind: Kind, usual: Range | None
) -> Literal["sure", "doubtful", "other", "refuse"]:
    """What to do with two readings, as tabled in docs/quantities.md.

    "sure" and "doubtful" take the English reading, without and with a warning. "other" takes the other, with one.
    """
    has_comma = abs(typed) > abs(other)
    thousands, decimal = (typed, other) if has_comma else (other, typed)
    trailing_zeros = next((n for n in (3, 2, 1) if thousands % 10**n == 0), 0)
    span = usual or _broad_range(kind)
    if span is None:
        # Only the digits can tell: 20,000 and 1.125 are as they seem, and 1,125 and 20.000 may well not be.
        looks_like_thousands = trailing_zeros == 3
        return "sure" if has_comma == looks_like_thousands else "doubtful"
    typed_fits, other_fits = _inside(unit.to_si(typed), span), _inside(unit.to_si(other), span)
    if typed_fits and not other_fits:
        return "sure"
    if other_fits and not typed_fits:
        # A kind's broad range is not evidence enough to overrule what was typed.
        return "other" if usual else "refuse"
    # Above zero if the thousands reading is the further from the middle of the range.
    further = _decades_from_middle(unit.to_si(thousands), span) - _decades_from_middle(unit.to_si(decimal), span)
    if not typed_fits:
        typed_is_nearer = has_comma == (further < 0)
        return "doubtful" if typed_is_nearer else "refuse"
    thousands_likelier = further < _WEIGHT_OF_A_ZERO * trailing_zeros
    if has_comma:
        return "sure" if thousands_likelier and kind.name in _LOADS else "doubtful"
    return "refuse" if thousands_likelier else "doubtful"


def _broad_range(kind: Kind) -> Range | None:
    if kind.broad is None:
        return None
    low, high = kind.broad
    return kind.from_json(low), kind.from_json(high)


def unusual_warning(written: object, number: float, unit: Unit, kind: Kind, usual: Range) -> str | None:
    """The warning for a value outside its usual range [SI], or None. It suggests a unit that would put it inside."""
    value = unit.to_si(number)
    if _inside(value, usual):
        return None
    system = _system_of(unit, kind)
    side, relation, bound = ("low", "at least", usual[0]) if value < usual[0] else ("high", "at most", usual[1])
    warning = f"{quoted(written)} is unusually {side} (usually {relation} {show(bound, kind, system, digits=3)})"
    same_system_first = sorted(kind.slips, key=lambda name: _system_of(kind.meaning(name), kind) != system)
    for name in same_system_first:
        if number and _inside(kind.meaning(name).to_si(number), usual):
            return f"{warning}; did you mean {show_number(number, 6)} {name}?"
    return f"{warning}; check the number" + (" and its unit" if kind.json_unit else "")


def _system_of(unit: Unit, kind: Kind) -> kinds.System:
    # The second test is for units such as degF, which are built on neither the inch nor the pound.
    only_in_us = unit == kind.meaning(kind.us_unit) and unit != kind.meaning(kind.si_unit)
    return "US" if unit.is_customary or only_in_us else "SI"


def _inside(value: float, span: Range) -> bool:
    low, high = span
    return low - 1e-9 * abs(low) <= value <= high + 1e-9 * abs(high)


def _decades_from_middle(value: float, span: Range) -> float:
    """How many factors of ten lie between a value and the middle of a range."""
    high = min(max(abs(span[1]), 1e-30), 1e30)
    low = span[0] if span[0] > 0 else high / 1e6
    return abs(math.log10(max(abs(value), 1e-300)) - (math.log10(low) + math.log10(high)) / 2)
