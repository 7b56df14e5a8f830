"""Values as text: rounded for people, or exact for a saved spec."""

import math
import re
from functools import lru_cache

from designopt.units import kinds
from designopt.units.kinds import Kind, System
from designopt.units.numbers import unambiguous

# Each pair is (threshold, unit): a value below the threshold, in the unit before, is shown in this unit.
_SMALLER_UNITS: dict[tuple[Kind, System], tuple[tuple[float, str], ...]] = {
    (kinds.LENGTH, "SI"): ((0.1, "mm"),),
    (kinds.LENGTH, "US"): ((1, "in"),),
    (kinds.FLOW, "SI"): ((1, "L/min"), (0.01, "mL/min")),
    (kinds.FLOW, "US"): ((0.1, "gpd"),),
    (kinds.VOLUME, "SI"): ((0.1, "L"),),
    (kinds.AREA, "SI"): ((0.01, "cm2"),),
    (kinds.POWER, "SI"): ((1, "W"),),
    **{(kinds.TIME, system): ((1, "min"), (1, "s")) for system in ("SI", "US")},
    **{(kinds.PARTICLE_SIZE, system): ((0.1, "um"),) for system in ("SI", "US")},
}
_SUPERSCRIPTS = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")
_SYMBOLS = {"degC": "°C", "degF": "°F", "deg": "°", "um": "µm"}
_EXACT_DIGITS = 17


@lru_cache(maxsize=256)
def pretty(unit: str) -> str:
    """A unit as it is printed, with superscripts and symbols.

    >>> pretty("m3/m2/d"), pretty("degF"), pretty("1/s")
    ('m³/m²/d', '°F', 's⁻¹')
    """
    if unit == "1/s":
        return "s⁻¹"
    unit = re.sub(r"(?<=[A-Za-z])\^?(-?[0-9])(?![0-9]|\.[0-9])", lambda found: found[1].translate(_SUPERSCRIPTS), unit)
    unit = re.sub("[A-Za-z]+", lambda found: _SYMBOLS.get(found[0], found[0]), unit)
    return re.sub(r"(?<=[A-Za-z²³])[.*](?=[A-Za-z])", "·", unit)


def show_number(value: float, digits: int = 4) -> str:
    """Rounded to `digits` significant figures, but never to tens or hundreds.

    >>> show_number(48894.9), show_number(0.0123456), show_number(2.5e-9)
    ('48,895', '0.01235', '2.5e-9')
    """
    if math.isnan(value):
        return "n/a"
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    if value == 0:
        return "0"
    mantissa, exponent = f"{value:.{max(digits, 1) - 1}e}".split("e")
    if not -5 <= int(exponent) < 12:
        return f"{_strip_zeros(mantissa)}e{int(exponent)}"
    return _strip_zeros(f"{value:,.{max(digits - 1 - int(exponent), 0)}f}")


def show(si_value: float, kind: Kind, system: System = "SI", digits: int = 4) -> str:
    """An SI value as text for people: in the kind's unit for the system, to `digits` significant figures.

    >>> show(3.6576, kinds.LENGTH, "US"), show(0.723, kinds.FRACTION), show(1800, kinds.TIME)
    ('12 ft', '72.3 %', '30 min')
    """
    return _with_unit(si_value, kind, readable_unit(si_value, kind, system), digits)


def show_apart(value: float, limit: float, kind: Kind, system: System, digits: int = 4) -> tuple[str, str]:
    """A value and its limit in one unit, with enough digits that they look equal only if they are.

    >>> show_apart(3.99996, 4, kinds.LENGTH, "SI")
    ('3.99996 m', '4 m')
    """
    unit = readable_unit(limit or value, kind, system)
    if math.isclose(value, limit, rel_tol=1e-9):
        text = _with_unit(limit, kind, unit, digits)
        return text, text
    while True:
        first, second = _with_unit(value, kind, unit, digits), _with_unit(limit, kind, unit, digits)
        if first != second or digits >= _EXACT_DIGITS:
            return first, second
        digits += 1


def write(si_value: float, kind: Kind, system: System) -> str:
    """An SI value as text for a saved spec: the shortest that reads back as this value, with no ambiguity.

    >>> write(35.052, kinds.LENGTH, "US"), write(35.052, kinds.LENGTH, "SI")
    ('115 ft', '35.0520 m')
    """
    if not math.isfinite(si_value):
        raise ValueError(f"cannot write {si_value} as {kind.name}")
    run = 1 / si_value if kind is kinds.SLOPE and 1e-6 < si_value < 1 else 0
    if run and math.isclose(run, round(run), rel_tol=5e-13):
        return f"1:{round(run)}"
    unit = kind.meaning(kind.unit(system))
    exact = unit.from_si(float(si_value))
    rounded = (float(f"{exact:.{digits}g}") for digits in range(1, _EXACT_DIGITS))
    number = next((n for n in rounded if math.isclose(unit.to_si(n), si_value, rel_tol=5e-13)), exact)
    text = repr(number + 0.0).removesuffix(".0")  # adding zero turns -0.0 into 0.0
    return f"{unambiguous(text)} {kind.unit(system)}".strip()


def readable_unit(si_value: float, kind: Kind, system: System) -> str:
    """The kind's unit, or a smaller one for a small value: 30 min and not 0.5 h."""
    unit = kind.unit(system)
    for least, smaller in _SMALLER_UNITS.get((kind, system), ()):
        if not 0 < abs(kind.meaning(unit).from_si(si_value)) < least * (1 - 1e-9):
            break
        unit = smaller
    return unit


def _with_unit(si_value: float, kind: Kind, unit: str, digits: int) -> str:
    number, symbol = show_number(kind.meaning(unit).from_si(si_value), digits), pretty(unit)
    if math.isnan(si_value) or not symbol:
        return number
    if symbol.startswith("1/"):
        return f"{number} {symbol[1:]}"
    return number + symbol if symbol == "°" else f"{number} {symbol}"


def _strip_zeros(number: str) -> str:
    return number.rstrip("0").rstrip(".") if "." in number else number
