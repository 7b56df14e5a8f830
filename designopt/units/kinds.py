"""The kinds of quantity: the unit of each in JSON, and the units in which it is shown."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Literal

from designopt.units.dimension import DIMENSIONLESS, Dimension, Exponent
from designopt.units.errors import Unreadable
from designopt.units.spelling import meanings
from designopt.units.table import ONE, Unit, Values

System = Literal["SI", "US"]


@dataclass(frozen=True)
class Kind:
    """What a value measures. Kinds may share a dimension, as a velocity and an overflow rate do."""

    name: str
    dimension: Dimension
    json_unit: str
    example: str
    si_unit: str
    us_unit: str
    # In JSON units. It decides how to read a number such as 1,500 where the field has no usual range of its own.
    broad: tuple[float, float] | None = None
    # Units that people type in place of one another, the likeliest first. One is suggested for an unusual value.
    slips: tuple[str, ...] = ()

    def unit(self, system: System) -> str:
        """The unit in which this kind is shown in a system."""
        return self.us_unit if system == "US" else self.si_unit

    def convert(self, si_value: Values, system: System) -> Values:
        """Convert an SI value to the unit in which this kind is shown in a system."""
        return self.meaning(self.unit(system)).from_si(si_value)

    def to_json(self, si_value: Values) -> Values:
        """Convert an SI value to `json_unit`."""
        value = self._json_meaning.from_si(si_value)
        # The last digit is the conversion's noise: 10 MLD is 10000 m3/d, not 10000.000000000002.
        return float(f"{value:.15g}") if isinstance(value, float) else value

    def from_json(self, value: Values) -> Values:
        """Convert a value in `json_unit` to SI."""
        return self._json_meaning.to_si(value)

    def meaning(self, unit: str) -> Unit:
        """The unit that this text names in this kind's dimension. It is for known units, not for user input."""
        return _meaning(unit, self.dimension)

    @cached_property
    def _json_meaning(self) -> Unit:
        return self.meaning(self.json_unit)


@lru_cache(maxsize=256)
def _meaning(unit: str, dimension: Dimension) -> Unit:
    if unit == _coherent_si_unit(dimension):
        return Unit(ONE.factor, dimension)
    return next(meaning for meaning in meanings(unit) if meaning.dimension == dimension)


def _kind(
    name: str,
    dimension: Dimension,
    units: str,
    example: str,
    broad: tuple[float, float] | None,
    slips: str = "",
) -> Kind:
    json_unit, si_unit, us_unit = units.split("|")
    return Kind(name, dimension, json_unit, example, si_unit, us_unit, broad, tuple(slips.split()))


_L, _M, _T = Dimension(length=1), Dimension(mass=1), Dimension(time=1)
_RATES = "m/d m/h gpd/ft2 gpm/ft2 m/s mm/s ft/min"

# The units are those of JSON | SI | US.
NUMBER = _kind("number", DIMENSIONLESS, "||", "2.5", None)
COUNT = _kind("count", DIMENSIONLESS, "||", "2", None)
FRACTION = _kind("fraction", DIMENSIONLESS, "|%|%", "70 %", (0, 1), "%")
RATIO = _kind("ratio", DIMENSIONLESS, "||", "0.5", (0.001, 999), "%")
LENGTH = _kind("length", _L, "m|m|ft", "4 m", (0.02, 999), "m ft mm cm in")
PARTICLE_SIZE = _kind("particle size", _L, "m|mm|mm", "0.2 mm", (1e-7, 0.1), "mm um")
AREA = _kind("area", _L**2, "m2|m2|ft2", "500 m2", (10, 1e6), "ft2 m2 ha")
VOLUME = _kind("volume", _L**3, "m3|m3|gal", "2000 m3", (5, 1e6), "m3 gal L MG")
FLOW = _kind("flow", _L**3 / _T, "m3/d|m3/d|MGD", "10 MLD", (1, 1e7), "MLD MGD m3/d gpd L/s m3/h m3/s")
OVERFLOW_RATE = _kind("overflow rate", _L / _T, "m/d|m/d|gpd/ft2", "30 m/d", (1, 5000), _RATES)
VELOCITY = _kind("velocity", _L / _T, "m/d|m/h|ft/min", "1.5 m/h", (0.5, 1e5), _RATES)
TIME = _kind("time", _T, "h|h|h", "2 h", (0.005, 999), "min h s d")
WEIR_LOADING = _kind("weir loading", _L**2 / _T, "m3/m/d|m3/m/d|gpd/ft", "250 m3/m/d", (5, 4999), "gpd/ft m3/m/d L/s/m")
CONCENTRATION = _kind("concentration", _M / _L**3, "mg/L|mg/L|mg/L", "3000 mg/L", (1, 2e5), "g/L mg/L")
SOLIDS_FLUX = _kind(
    "solids flux", _M / _L**2 / _T, "kg/m2/d|kg/m2/d|lb/d/ft2", "120 kg/m2/d", (3, 2999), "kg/m2/d kg/m2/h lb/d/ft2"
)
SPECIFIC_VOLUME = _kind("specific volume", _L**3 / _M, "m3/kg|m3/kg|L/g", "0.4 m3/kg", (0.01, 9), "L/g L/mg mL/g")
SLUDGE_INDEX = _kind("sludge volume index", _L**3 / _M, "mL/g|mL/g|mL/g", "120 mL/g", (10, 2000), "mL/g L/g")
VELOCITY_GRADIENT = _kind("velocity gradient", _T**-1, "1/s|1/s|1/s", "50 1/s", (6, 5999), "1/s")
ROTATION = _kind("speed of rotation", _T**-1, "rpm|rpm|rpm", "3 rpm", (0.01, 4000), "rpm")
TEMPERATURE = _kind("temperature", Dimension(temperature=1), "degC|degC|degF", "10 degC", (-20, 100), "degF degC K")
POWER = _kind("power", _M * _L**2 / _T**3, "W|kW|hp", "1.5 kW", (10, 1e6), "kW W hp")
ANGLE = _kind("angle", Dimension(angle=1), "deg|deg|deg", "60 deg", (0.1, 360), "deg rad")
DENSITY = _kind("density", _M / _L**3, "kg/m3|kg/m3|lb/ft3", "2650 kg/m3", (100, 2e4), "g/cm3 kg/m3 lb/ft3")
VISCOSITY = _kind("viscosity", _M / _L / _T, "Pa.s|mPa.s|cP", "1.3 mPa.s", (1e-4, 0.09), "mPa.s Pa.s")
PER_LENGTH = _kind("amount per length", _L**-1, "1/m|1/m|1/ft", "12 /m", None, "/m /ft /cm")
PER_AREA = _kind("amount per area", _L**-2, "1/m2|1/m2|1/ft2", "50 /m2", None, "/m2 /ft2 /ha /acre")
PER_VOLUME = _kind("amount per volume", _L**-3, "1/m3|1/m3|1/yd3", "650 /m3", None, "/m3 /yd3")
NUMBER_CONCENTRATION = _kind("number concentration", _L**-3, "1/mL|1/mL|1/mL", "2000 /mL", None, "/mL /L")
PRESSURE = _kind("pressure", _M / _L / _T**2, "Pa|kPa|psi", "400 kPa", (5e3, 4e6), "kPa bar psi")
MASS = _kind("mass", _M, "kg|kg|lb", "25 kg", None, "kg g lb")
MASS_RATE = _kind("mass rate", _M / _T, "kg/d|kg/d|lb/d", "1500 kg/d", None, "kg/d kg/h lb/d")
TURBIDITY = _kind("turbidity", Dimension(turbidity=1), "NTU|NTU|NTU", "5 NTU", (0.01, 999), "NTU")
SLOPE = _kind("slope", DIMENSIONLESS, "||", "1:12", (0.0001, 99), "%")
PART_SIZE = _kind("length", _L, "m|mm|in", "150 mm", (0.002, 9), "mm in m cm")  # of pipes, ports, notches and heads
CHANNEL_VELOCITY = _kind("velocity", _L / _T, "m/d|m/s|ft/s", "0.3 m/s", (50, 1e6), "m/s ft/s m/min ft/min")
COLLECTOR_SPEED = _kind("velocity", _L / _T, "m/d|m/min|ft/min", "2 m/min", (50, 5e4), "m/min ft/min m/s")
SLUDGE_FLOW = _kind("flow", _L**3 / _T, "m3/d|m3/d|gpd", "40 m3/d", (0.01, 1e6), "m3/d gpd gpm L/s")
PUMP_FLOW = _kind("flow", _L**3 / _T, "m3/d|L/s|gpm", "16 L/s", (1, 1e6), "L/s gpm m3/h m3/d")
TORQUE = _kind("torque", _M * _L**2 / _T**2, "N.m|kN.m|ft.lbf", "20 kN.m", None, "kN.m N.m ft.lbf")
LINE_LOAD = _kind("load per length", _M / _T**2, "N/m|N/m|lbf/ft", "90 N/m", (10, 5000), "N/m lbf/ft")

_BY_DIMENSION = {
    kind.dimension: kind
    for kind in (
        NUMBER, LENGTH, AREA, VOLUME, FLOW, OVERFLOW_RATE, TIME, WEIR_LOADING, CONCENTRATION, SOLIDS_FLUX,
        SPECIFIC_VOLUME, VELOCITY_GRADIENT, TEMPERATURE, POWER, ANGLE, VISCOSITY, PER_LENGTH, PER_AREA, PER_VOLUME,
        PRESSURE, MASS, MASS_RATE, TURBIDITY, TORQUE,
    )
}  # fmt: skip
_METRIC_FOR = {"gpm/ft2": "m/h", "ft/min": "m/h", "ft/s": "m/s"}


def kind_of(dimension: Dimension) -> Kind:
    """The kind in which JSON gives this dimension, or else one in coherent SI units.

    >>> kind_of(Dimension(length=1, time=-1)).json_unit, kind_of(Dimension(length=1, time=-2)).json_unit
    ('m/d', 'm/s2')
    """
    if kind := _BY_DIMENSION.get(dimension):
        return kind
    unit = _coherent_si_unit(dimension)
    return Kind(f"quantity in {unit}", dimension, unit, f"1 {unit}", unit, unit)


def kind_in(unit_text: str) -> Kind:
    """The kind of this unit's dimension, shown in this very unit in both systems."""
    try:
        dimension = meanings(unit_text)[0].dimension
    except Unreadable as cause:
        raise cause.about(unit_text) from None
    unit = " ".join(unit_text.split())
    return replace(kind_of(dimension), si_unit=unit, us_unit=unit, example=f"1 {unit}".strip())


def shown_in(unit_text: str, usual: Kind | None = None) -> Kind:
    """A kind that is shown in this unit in the unit's own system, and in the `usual` kind's unit in the other.

    >>> rate, depth = shown_in("gpm/ft2"), shown_in("cm")
    >>> rate.si_unit, rate.us_unit, depth.si_unit, depth.us_unit
    ('m/h', 'gpm/ft2', 'cm', 'ft')
    """
    kind = kind_in(unit_text)
    usual, unit = usual or kind_of(kind.dimension), kind.si_unit
    if kind.meaning(unit).is_customary:
        return replace(kind, si_unit=_METRIC_FOR.get(unit, usual.si_unit))
    used_in_both_systems = unit in ("mm", "um") or usual.si_unit == usual.us_unit
    return kind if used_in_both_systems else replace(kind, us_unit=usual.us_unit)


def _coherent_si_unit(dimension: Dimension) -> str:
    powers = list(zip(("m", "kg", "s", "degC", "rad", "NTU"), dimension.exponents, strict=True))
    above = ".".join(_with_power(name, power) for name, power in powers if power > 0)
    below = "".join("/" + _with_power(name, -power) for name, power in powers if power < 0)
    if below and not above:
        return "1" + below
    return above + below


def _with_power(name: str, power: Exponent) -> str:
    if power == 1:
        return name
    if power in (2, 3):
        return f"{name}{power}"
    return f"{name}^{power}" if power.denominator == 1 else f"{name}^({power})"
