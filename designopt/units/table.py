"""The one table of units: their exact factors, and the names they go by."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

from designopt.units.dimension import DIMENSIONLESS, Dimension, Exponent

if TYPE_CHECKING:
    from numpy.typing import NDArray

Values = TypeVar("Values", float, "NDArray[Any]")

# 127 divides the inch (0.0254 m) and 6073 the pound (0.45359237 kg). Neither divides the factor of a metric unit.
_CUSTOMARY_PRIMES = (127, 6073)


@dataclass(frozen=True)
class Unit:
    """A reading of `x` in this unit is `(x - zero) * factor` in SI. Only temperatures have a `zero`."""

    factor: Fraction
    dimension: Dimension = DIMENSIONLESS
    zero: float = 0.0

    @cached_property
    def _scale(self) -> float:
        return float(self.factor)

    @property
    def is_customary(self) -> bool:
        """Whether the unit is built on the inch or the pound."""
        return any(self.factor.numerator * self.factor.denominator % prime == 0 for prime in _CUSTOMARY_PRIMES)

    def to_si(self, value: Values) -> Values:
        """Convert a number or an array from this unit to SI."""
        converted: Values = (value - self.zero) * self._scale
        return converted

    def from_si(self, value: Values) -> Values:
        """Convert a number or an array from SI to this unit."""
        converted: Values = value / self._scale + self.zero
        return converted

    def __mul__(self, other: "Unit") -> "Unit":
        return Unit(self.factor * other.factor, self.dimension * other.dimension)

    def __rmul__(self, scale: Exponent) -> "Unit":
        return Unit(scale * self.factor, self.dimension)

    def __truediv__(self, other: "Unit | int") -> "Unit":
        if isinstance(other, int):
            return Fraction(1, other) * self
        return self * other**-1

    def __pow__(self, power: Exponent) -> "Unit":
        return Unit(Fraction(self.factor**power), self.dimension**power)


ONE = Unit(Fraction(1))
METRE = Unit(Fraction(1), Dimension(length=1))
KILOGRAM = Unit(Fraction(1), Dimension(mass=1))
SECOND = Unit(Fraction(1), Dimension(time=1))
RADIAN = Unit(Fraction(1), Dimension(angle=1))
CELSIUS = Unit(Fraction(1), Dimension(temperature=1))
FAHRENHEIT = Unit(Fraction(5, 9), CELSIUS.dimension, zero=32.0)
KELVIN = Unit(Fraction(1), CELSIUS.dimension, zero=273.15)

MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
DAY = 24 * HOUR
INCH = Fraction("0.0254") * METRE
FOOT = 12 * INCH
YARD = 3 * FOOT
ACRE = 43_560 * FOOT**2
CUBIC_METRE = METRE**3
LITRE = CUBIC_METRE / 1000
GALLON = 231 * INCH**3
IMPERIAL_GALLON = Fraction("4.54609") * LITRE
GRAM = KILOGRAM / 1000
POUND = Fraction("0.45359237") * KILOGRAM
NEWTON = KILOGRAM * METRE / SECOND**2
POUND_FORCE = Fraction("9.80665") * POUND * METRE / SECOND**2
PASCAL = NEWTON / METRE**2
WATT = NEWTON * METRE / SECOND
MILLION = 1_000_000

# Lower case, with no accents. A name listed twice has two meanings, always of different dimensions; the first is usual.
_SYMBOLS: tuple[tuple[str, Unit], ...] = (
    ("m mtr mtrs mts rm rmt lm", METRE),
    ("km", 1000 * METRE),
    ("dm", METRE / 10),
    ("cm cms", METRE / 100),
    ("mm", METRE / 1000),
    ("um", METRE / MILLION),
    ("ft fts feet foot lf lft rft pie pies", FOOT),
    ("in ins inches pulg", INCH),
    ("yd yds", YARD),
    ("sf sft", FOOT**2),
    ("sy", YARD**2),
    ("ha", 10_000 * METRE**2),
    ("ac", ACRE),
    ("cbm kl", CUBIC_METRE),
    ("l lt lts ltr ltrs lit lits", LITRE),
    ("ml cc", LITRE / 1000),
    ("cf cft", FOOT**3),
    ("cy", YARD**3),
    ("gal gals usg", GALLON),
    ("kgal", 1000 * GALLON),
    ("igal ig", IMPERIAL_GALLON),
    ("s sec secs seg", SECOND),
    ("min mins mn", MINUTE),
    ("h hr hrs", HOUR),
    ("d j", DAY),
    ("kg kgs", KILOGRAM),
    ("g gm gms", GRAM),
    ("mg", GRAM / 1000),
    ("ug mcg", GRAM / MILLION),
    ("t", 1000 * KILOGRAM),
    ("lb lbs lbm pound pounds", POUND),
    ("lbf lb lbs pound pounds", POUND_FORCE),
    ("slug slugs", POUND_FORCE * SECOND**2 / FOOT),
    ("mgal mgals", MILLION * GALLON),
    ("gpd", GALLON / DAY),
    ("gph", GALLON / HOUR),
    ("gpm", GALLON / MINUTE),
    ("gps", GALLON / SECOND),
    ("kgpd", 1000 * GALLON / DAY),
    ("mgd mgpd", MILLION * GALLON / DAY),
    ("igpd", IMPERIAL_GALLON / DAY),
    ("igph", IMPERIAL_GALLON / HOUR),
    ("igpm", IMPERIAL_GALLON / MINUTE),
    ("migd imgd", MILLION * IMPERIAL_GALLON / DAY),
    ("cfs cusec cusecs", FOOT**3 / SECOND),
    ("cfm", FOOT**3 / MINUTE),
    ("cfh", FOOT**3 / HOUR),
    ("cfd", FOOT**3 / DAY),
    ("cumec cumecs cms", CUBIC_METRE / SECOND),
    ("cmh", CUBIC_METRE / HOUR),
    ("cmd kld klpd", CUBIC_METRE / DAY),
    ("mld mlpd", MILLION * LITRE / DAY),
    ("bld", 1000 * MILLION * LITRE / DAY),
    ("lps", LITRE / SECOND),
    ("lpm", LITRE / MINUTE),
    ("lph", LITRE / HOUR),
    ("lpd", LITRE / DAY),
    ("fps", FOOT / SECOND),
    ("fpm", FOOT / MINUTE),
    ("fph", FOOT / HOUR),
    ("gpdsf gfd", GALLON / DAY / FOOT**2),
    ("lmh", LITRE / METRE**2 / HOUR),
    ("ppd", POUND / DAY),
    ("pcf", POUND / FOOT**3),
    ("ppm", GRAM / CUBIC_METRE),
    ("ppb", GRAM / CUBIC_METRE / 1000),
    ("n", NEWTON),
    ("kn", 1000 * NEWTON),
    ("pa", PASCAL),
    ("kpa", 1000 * PASCAL),
    ("bar bars", 100_000 * PASCAL),
    ("mbar hpa", 100 * PASCAL),
    ("atm", 101_325 * PASCAL),
    ("psi", POUND_FORCE / INCH**2),
    ("psf", POUND_FORCE / FOOT**2),
    ("pas", PASCAL * SECOND),
    ("ns", NEWTON * SECOND),
    ("poise", PASCAL * SECOND / 10),
    ("cp mpas centipoise", PASCAL * SECOND / 1000),
    ("cst centistokes", (METRE / 1000) ** 2 / SECOND),
    ("w", WATT),
    ("kw", 1000 * WATT),
    ("hp bhp horsepower", 550 * FOOT * POUND_FORCE / SECOND),
    ("rpm", ONE / MINUTE),
    ("rps hz", ONE / SECOND),
    ("° deg degs", Fraction(math.pi) / 180 * RADIAN),
    ("rad", RADIAN),
    ("ntu ftu fnu", Unit(Fraction(1), Dimension(turbidity=1))),
    ("% percent pct", ONE / 100),
    ("mil mill", MILLION * ONE),
)

# These also take a plural s.
_WORDS: tuple[tuple[str, Unit], ...] = (
    ("metre meter metro", METRE),
    ("kilometre kilometer", 1000 * METRE),
    ("centimetre centimeter centimetro", METRE / 100),
    ("millimetre millimeter milimetro", METRE / 1000),
    ("micrometre micrometer micron micra", METRE / MILLION),
    ("inch pulgada", INCH),
    ("yard", YARD),
    ("hectare", 10_000 * METRE**2),
    ("acre", ACRE),
    ("litre liter litro", LITRE),
    ("decilitre deciliter", LITRE / 10),
    ("millilitre milliliter", LITRE / 1000),
    ("kilolitre kiloliter", CUBIC_METRE),
    ("megalitre megaliter", MILLION * LITRE),
    ("gallon", GALLON),
    ("second segundo", SECOND),
    ("minute minuto", MINUTE),
    ("hour hora heure", HOUR),
    ("day dia jour", DAY),
    ("week wk", 7 * DAY),
    ("year yr", Fraction("365.25") * DAY),
    ("kilogram kilogramme", KILOGRAM),
    ("gram gramme", GRAM),
    ("milligram milligramme", GRAM / 1000),
    ("microgram", GRAM / MILLION),
    ("tonne", 1000 * KILOGRAM),
    ("newton", NEWTON),
    ("pascal", PASCAL),
    ("kilopascal", 1000 * PASCAL),
    ("millipascal", PASCAL / 1000),
    ("megapascal", MILLION * PASCAL),
    ("watt", WATT),
    ("milliwatt", WATT / 1000),
    ("kilowatt", 1000 * WATT),
    ("megawatt", MILLION * WATT),
    ("degree", Fraction(math.pi) / 180 * RADIAN),
    ("radian", RADIAN),
    ("hundred", 100 * ONE),
    ("thousand", 1000 * ONE),
    ("lakh lac", 100_000 * ONE),
    ("million", MILLION * ONE),
    ("crore", 10 * MILLION * ONE),
    ("billion", 1000 * MILLION * ONE),
)


def _by_name() -> dict[str, tuple[Unit, ...]]:
    named = [(name, unit) for names, unit in _SYMBOLS for name in names.split()]
    named += [(name + plural, unit) for names, unit in _WORDS for name in names.split() for plural in ("", "s")]
    table: dict[str, tuple[Unit, ...]] = {}
    for name, unit in named:
        table[name] = (*table.get(name, ()), unit)
    return table


NAMES = _by_name()
