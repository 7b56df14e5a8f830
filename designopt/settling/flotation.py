"""The air that a saturator's recycle releases. Source: the balance in Metcalf & Eddy, recalled."""

import numpy as np

from designopt.arrays import Value
from designopt.settling.ranges import positive, require

ATMOSPHERE = 101_325.0  # Pa
AIR_DENSITY = 1.3  # kg/m3 at 0 degC and one atmosphere, to which the solubility is referred
# The logarithm of the solubility in mL/L, through its tabulated values.
_LOG_SOLUBILITY = np.polyfit([0, 10, 20, 30, 40], np.log([29.2, 22.8, 18.7, 15.7, 14.2]), 4)


def air_solubility(temperature: float) -> float:
    """The volume of air that a volume of water dissolves at one atmosphere, from 0 to 40 degC. Recalled.

    >>> round(1000 * air_solubility(20.0), 1)
    18.7
    """
    require(0 <= temperature <= 40, "temperature must be from 0 to 40 degC")
    return float(np.exp(np.polyval(_LOG_SOLUBILITY, temperature))) / 1000


def supersaturation(*, gauge_pressure: Value, saturation: Value) -> Value:
    """f P - 1: the air released, over that which stays dissolved. P is absolute, in atmospheres; the gauge is in Pa."""
    positive(gauge_pressure=gauge_pressure)
    require((saturation > 0) & (saturation <= 1), "saturation must be above 0 and at most 1")
    return saturation * (1 + gauge_pressure / ATMOSPHERE) - 1


def air_released(*, gauge_pressure: Value, saturation: Value, temperature: float) -> Value:
    """The air [kg] that each m3 of recycle releases: 1.3 sa (f P - 1), for f P above 1.

    gauge_pressure [Pa]; saturation: f, 0 to 1; temperature: 0 to 40 degC.
    """
    excess = supersaturation(gauge_pressure=gauge_pressure, saturation=saturation)
    require(excess > 0, "saturation times the absolute pressure must be above one atmosphere")
    return AIR_DENSITY * air_solubility(temperature) * excess
