"""Pure water at atmospheric pressure, by its temperature in degC."""

import numpy as np

from designopt.arrays import Value
from designopt.settling.ranges import require

GRAVITY = 9.80665  # m/s2, standard
COLDEST, WARMEST = 0.0, 100.0  # degC


def density(temperature: Value) -> Value:
    """Density [kg/m3] of water from 0 to 100 degC: a fifth-degree polynomial over 1 + 0.01688 T.

    Source: Kell (1975), recalled; the tests hold it to IAPWS values.

    >>> round(float(density(20.0)), 1)
    998.2
    """
    t = _checked_temperature(temperature)
    terms = (-280.54253e-12, 105.56302e-9, -46.170461e-6, -7.9870401e-3, 16.945176, 999.83952)
    return np.polyval(terms, t) / (1 + 16.879850e-3 * t)


def viscosity(temperature: Value) -> Value:
    """Dynamic viscosity [Pa s] of water from 0 to 100 degC: the sum of four powers of T / 300 K.

    Source: Pátek and others (2009), as in the IAPWS release on liquid water at 0.1 MPa, recalled;
    the tests hold it to IAPWS values.

    >>> round(float(viscosity(20.0)) * 1e3, 3)
    1.002
    """
    t = (_checked_temperature(temperature) + 273.15) / 300
    return 1e-6 * (280.68 * t**-1.9 + 511.45 * t**-7.7 + 61.131 * t**-19.6 + 0.45903 * t**-40.0)


def kinematic_viscosity(temperature: Value) -> Value:
    """Kinematic viscosity [m2/s] of water from 0 to 100 degC: `viscosity` over `density`."""
    return viscosity(temperature) / density(temperature)


def _checked_temperature(temperature: Value) -> Value:
    t = np.asarray(temperature, dtype=float)
    require((t >= COLDEST) & (t <= WARMEST), f"temperature must be from {COLDEST:g} to {WARMEST:g} degC")
    return t
