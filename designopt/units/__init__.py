"""Engineers' spellings in, SI floats inside (temperature in degC, angles in radians), SI or US out."""

from designopt.units import kinds
from designopt.units.dimension import DIMENSIONLESS, Dimension
from designopt.units.display import pretty, readable_unit, show, show_apart, show_number, write
from designopt.units.errors import AmbiguousNumber, UnitError
from designopt.units.kinds import Kind, System, kind_in, kind_of
from designopt.units.numbers import parse_number
from designopt.units.quantities import Parsed, parse_any, parse_quantity, parse_unit
from designopt.units.table import Unit

__all__ = [
    "DIMENSIONLESS",
    "AmbiguousNumber",
    "Dimension",
    "Kind",
    "Parsed",
    "System",
    "Unit",
    "UnitError",
    "kind_in",
    "kind_of",
    "kinds",
    "parse_any",
    "parse_number",
    "parse_quantity",
    "parse_unit",
    "pretty",
    "readable_unit",
    "show",
    "show_apart",
    "show_number",
    "write",
]
