"""The values of a filter's targets, apart from its tables so that every stage can have them without those."""

from dataclasses import replace
from typing import Annotated

from designopt.spec.base import Measured
from designopt.units import kinds

FILTER_RATE = replace(
    kinds.OVERFLOW_RATE,
    name="filtration or wash rate",
    example="10 m/h",
    si_unit="m/h",
    us_unit="gpm/ft2",
    slips=("m/h", "gpm/ft2", "m/d", "gpd/ft2", "mm/s"),
)
_HOUR = 3600

FiltrationRate = Annotated[float, Measured(FILTER_RATE, usual=(0.03 / _HOUR, 40 / _HOUR))]
RunTime = Annotated[float, Measured(kinds.TIME, usual=(2 * _HOUR, 400 * 24 * _HOUR))]
