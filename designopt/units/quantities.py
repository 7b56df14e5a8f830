"""A number with its unit, read as the kind of quantity that a field holds."""

import math
import re
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from designopt.errors import quoted
from designopt.units import kinds
from designopt.units.dimension import DIMENSIONLESS, Dimension
from designopt.units.errors import AmbiguousNumber, UnitError, Unreadable
from designopt.units.kinds import Kind, kind_of
from designopt.units.numbers import Mark, Numeral, split_number, two_readings
from designopt.units.parts import add_parts, leading_unit
from designopt.units.plausible import Range, choose_reading, unusual_warning
from designopt.units.spelling import meanings
from designopt.units.table import ONE, RADIAN, Unit
from designopt.units.text import plain


@dataclass(frozen=True)
class Parsed:
    """A quantity that has been read, with a warning if it was unusual or could be read in two ways."""

    value: float  # finite, in SI
    warning: str | None = None


_RANGE = re.compile(
    r"(?:.{0,30}? (?:to|or) |[a-z'\" ]{0,12}(?:~|\.\.+|…|±|\+/-) ?| ?- ?|\.|to ?| ?[a-z][^ ]{1,12} - )[.,]?[0-9]",
    re.IGNORECASE,
)
_SECOND_NUMBER = re.compile(r"(?!1 ?/ ?[^0-9 ])[0-9,:]|[x*] ?[0-9]")  # but not the 1 of 1/s
_PRICED = (kinds.PER_LENGTH, kinds.PER_AREA, kinds.PER_VOLUME)
_CURRENCY = re.compile(r"^[$€£¥₹] ?|(?<=[0-9]) ?[$€£¥₹](?= ?/| per )")
_TURNS = re.compile(r"\b(?:rp[ms]|rev)", re.IGNORECASE)


def parse_quantity(written: object, kind: Kind, *, usual: Range | None = None, decimal: Mark | None = None) -> Parsed:
    """Read a file's value for a field of this kind, and give it in SI. Raises UnitError, which says how to fix it.

    `usual` is the field's usual range in SI. `decimal` is the decimal mark of the table, if that is known.

    >>> parse_quantity("12'-6\\"", kinds.LENGTH)
    Parsed(value=3.81, warning=None)
    """
    if isinstance(written, str):
        return _parse(written, kind, usual, decimal)
    if isinstance(written, bool) or not isinstance(written, int | float):
        raise UnitError(
            f'expected {_with_article(kind.name)}, such as "{kind.example}", but found {_described(written)}'
        )
    if not abs(written) < 1e300:
        raise UnitError(f'the value is not a finite number; write {_with_article(kind.name)}, such as "{kind.example}"')
    try:
        return _to_si(written, float(written), _read_unit("", kind), kind, usual)
    except Unreadable as cause:
        raise cause.about(written) from None


def parse_any(text: str) -> tuple[float, Dimension]:
    """The SI value and the dimension of a quantity of any kind. It cannot warn, so any doubt raises UnitError."""
    try:
        numeral, rest = split_number(plain(text), None)
        unit = leading_unit(rest)
        if unit is None:
            _refuse_range(rest)
            unit = meanings(rest.lstrip(" -"))[0]
    except Unreadable as cause:
        raise cause.about(text) from None
    kind = kind_of(unit.dimension)
    parsed = parse_quantity(text, kind)
    if parsed.warning:
        raise AmbiguousNumber(f"{quoted(text)} {two_readings(numeral, rest.strip())}")
    return parsed.value, kind.dimension


def parse_unit(text: str, kind: Kind) -> Unit:
    """Read a unit on its own, as for a series or a table's column. Raises UnitError if it is of another kind."""
    try:
        return _read_unit(plain(text), kind)
    except Unreadable as cause:
        raise cause.about(text) from None


@lru_cache(maxsize=8192)
def _parse(written: str, kind: Kind, usual: Range | None, decimal: Mark | None) -> Parsed:
    try:
        text = plain(written)
        if kind in _PRICED:
            text = _CURRENCY.sub("", text)
        numeral, unit, unit_text = _number_and_unit(text, kind, decimal)
        if numeral.other is None:
            return _to_si(written, numeral.value, unit, kind, usual)
        number, doubt = choose_reading(written, numeral, unit, unit_text, kind, usual)
        parsed = _to_si(written, number, unit, kind, usual)
        warnings = [warning for warning in (doubt, parsed.warning) if warning]
        return Parsed(parsed.value, "; ".join(warnings) or None)
    except Unreadable as cause:
        raise cause.about(written) from None


def _number_and_unit(text: str, kind: Kind, decimal: Mark | None) -> tuple[Numeral, Unit, str]:
    dimensionless = kind.dimension == DIMENSIONLESS
    if kind == kinds.SLOPE:
        text = _as_rise_to_run(text)
    if dimensionless and ":" in text:
        return _read_ratio(text, decimal), ONE, ""
    numeral, rest = split_number(text, decimal, ratio=dimensionless)
    if largest := leading_unit(rest):
        if largest.dimension != kind.dimension:
            raise Unreadable(_wrong_dimension(largest.dimension, kind))
        size = add_parts(numeral, rest, largest, decimal)
        return Numeral(-size if text.startswith("-") else size), largest, ""
    _refuse_range(rest)
    unit_text = rest.strip().removeprefix("-").strip()
    if _SECOND_NUMBER.match(unit_text) or (dimensionless and rest.strip() == "-"):
        raise Unreadable(f'is not one number; write a single value, such as "{kind.example}"')
    return numeral, _read_unit(unit_text, kind), unit_text


def _as_rise_to_run(text: str) -> str:
    """Such as "1 in 12", "1V:12H" and "12H:1V" as "1:12"."""
    sides = re.fullmatch(r"([0-9.,]+) ?([VH]) ?(?::|to) ?([0-9.,]+) ?([VH])", text, re.IGNORECASE)
    if sides and sides[2].upper() != sides[4].upper():
        return f"{sides[1]}:{sides[3]}" if sides[2].upper() == "V" else f"{sides[3]}:{sides[1]}"
    return re.sub(r"(?<=[0-9]) in (?=[0-9])", ":", text)


def _refuse_range(rest: str) -> None:
    if _RANGE.match(rest):
        raise Unreadable("is a range; write the one value to be used")


def _read_ratio(text: str, decimal: Mark | None) -> Numeral:
    """A ratio such as 4:1 as one number."""
    not_a_ratio = "is not a ratio of two numbers; write it like 4:1, or as 4"
    terms = [split_number(term.strip(), decimal) for term in text.split(":")]
    if len(terms) != 2 or any(rest for _, rest in terms):
        raise Unreadable(not_a_ratio)
    (first, _), (second, _) = terms
    if not second.value > 0 or second.other:
        raise Unreadable(not_a_ratio)
    if first.other is not None and second.value != 1:
        raise Unreadable(two_readings(first, f": {second.value:g}"))
    return Numeral(first.value / second.value, first.other)


def _read_unit(text: str, kind: Kind) -> Unit:
    if not text and kind.dimension != DIMENSIONLESS:
        raise Unreadable(f'has no unit; write {_with_article(kind.name)} with its unit, such as "{kind.example}"')
    try:
        units = meanings(text)
    except Unreadable as cause:
        raise Unreadable(f'{cause} ({_with_article(kind.name)} is written like "{kind.example}")') from None
    if kind == kinds.VELOCITY_GRADIENT and _TURNS.search(text):
        raise Unreadable(
            f'is a speed of rotation, but {_with_article(kind.name)} is expected, such as "{kind.example}"'
        )
    for unit in units:
        if unit.dimension == kind.dimension:
            return unit
        if kind == kinds.ROTATION and unit.dimension == RADIAN.dimension * kind.dimension:
            return Unit(unit.factor / Fraction(math.tau), kind.dimension)
    if kind.dimension == kinds.TEMPERATURE.dimension and units[0].dimension == RADIAN.dimension:
        raise Unreadable(f'does not name its scale; write the unit as degC or degF, such as "{kind.example}"')
    if text == "%" and kind.dimension == kinds.CONCENTRATION.dimension:
        raise Unreadable('is a percentage; write "% solids" if it is that (1 % solids is 10 g/L), or mg/L')
    raise Unreadable(_wrong_dimension(units[0].dimension, kind))


def _wrong_dimension(found: Dimension, kind: Kind) -> str:
    name = "velocity" if found == kinds.VELOCITY.dimension else kind_of(found).name
    return (
        f'has the unit of {_with_article(name)}, but {_with_article(kind.name)} is expected, such as "{kind.example}"'
    )


def _to_si(written: object, number: float, unit: Unit, kind: Kind, usual: Range | None) -> Parsed:
    """The number in SI, once it has passed its kind's checks, with a warning if it is unusual."""
    if not abs(unit.to_si(number)) < 1e300:
        raise Unreadable("is too large to be a number; check its exponent")
    # Exact arithmetic, so that 12 ft and 3.6576 m are the same float.
    value = float((Fraction(repr(number)) - Fraction(repr(unit.zero))) * unit.factor)
    if kind == kinds.FRACTION and unit == ONE and value > 1:
        raise Unreadable(f'is more than 1; write a fraction as "{number:g} %" or as {number / 100:g}')
    if kind == kinds.COUNT and value % 1:
        raise Unreadable(f"is not a whole number; write a count such as {kind.example}")
    return Parsed(value, unusual_warning(written, number, unit, kind, usual) if usual else None)


def _with_article(name: str) -> str:
    return ("an " if name[0] in "aeiou" else "a ") + name


def _described(written: object) -> str:
    if isinstance(written, bool):
        return str(written).lower()
    if written is None:
        return "nothing"
    if isinstance(written, dict):
        return "a table"
    if isinstance(written, list | tuple):
        return "a list"
    return quoted(written)
