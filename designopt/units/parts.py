"""Values written in parts: 12'-6" and 1 h 45 min."""

import re
from fractions import Fraction

from designopt.units.errors import Unreadable
from designopt.units.numbers import Mark, Numeral, split_number
from designopt.units.spelling import meanings
from designopt.units.table import DAY, FOOT, HOUR, INCH, METRE, MINUTE, NAMES, SECOND, Unit

# A unit's name, and what joins it to the next number.
_UNIT_AND_SEPARATOR = re.compile(r" ?-?('|\"|[a-z]+)\.?(,? and |, | ?- ?| )?(?=\.?[0-9])", re.IGNORECASE | re.ASCII)
# In m3/m2 and m3 d-1 the digits are powers.
_COMPOUND_UNIT = re.compile(r"/ ?(?:[a-z(]|24 ?h)|\bper\b|\ban?\b|\^|[0-9]\.?$", re.IGNORECASE)
_NEXT_UNITS = {
    FOOT: (INCH,),
    METRE: (METRE / 100, METRE / 1000),
    DAY: (HOUR, MINUTE),
    HOUR: (MINUTE, SECOND),
    MINUTE: (SECOND,),
}


def leading_unit(rest: str) -> Unit | None:
    """The unit of the first part, if what follows a value's first number has a second part."""
    separator = _UNIT_AND_SEPARATOR.match(rest)
    if not separator:
        return None
    if separator[1] == "'":
        return FOOT
    units = NAMES.get(separator[1].lower())
    if not units or units[0] not in _NEXT_UNITS or _COMPOUND_UNIT.search(rest):
        return None
    return units[0]


def add_parts(first: Numeral, rest: str, largest: Unit, decimal: Mark | None) -> float:
    """The sum of the parts, without its sign, in `largest`, the unit of the first. `rest` follows the first number."""
    total, larger, last = Fraction(abs(first.value)), largest, first
    separator = _UNIT_AND_SEPARATOR.match(rest)
    while separator:
        prime, dash = separator[1] == "'", "-" in (separator[2] or "")
        numeral, rest = split_number(rest[separator.end() :], decimal)
        separator = _UNIT_AND_SEPARATOR.match(rest)
        name = separator[1] if separator else rest.strip(" -")
        if not name and prime:  # 12'6 means 12'6"
            name = '"'
        unit = MINUTE if name.lower() == "m" and larger == HOUR else meanings(name)[0]
        if unit == larger or (dash and larger != FOOT):
            raise Unreadable("is a range or a list; write the one value to be used")
        if unit not in _NEXT_UNITS.get(larger, ()) or last.other or last.value % 1 or numeral.other:
            raise Unreadable("has parts that do not add up; write them like 12 ft 6 in or 1 h 45 min, or as one number")
        if numeral.value >= larger.factor / unit.factor:
            raise Unreadable("has a second part as large as its first unit; write it as one number")
        total += Fraction(numeral.value) * unit.factor / largest.factor
        larger, last = unit, numeral
    return float(total)
