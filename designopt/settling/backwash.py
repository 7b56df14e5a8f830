"""The wash of a granular filter: the rate that lifts its grains, and the water that it costs."""

import numpy as np

from designopt.arrays import Value
from designopt.settling.ranges import positive, require
from designopt.settling.water import GRAVITY, density, viscosity


def coarse_diameter(*, effective_size: Value, uniformity_coefficient: Value) -> Value:
    """d90 [m] = d10 UC^1.67, for a medium whose sizes are log-normal and a UC of 1 or more. Recalled."""
    positive(effective_size=effective_size)
    require(uniformity_coefficient >= 1, "uniformity_coefficient must be 1 or more")
    return effective_size * uniformity_coefficient**1.67


def fluidization_velocity(*, diameter: Value, grain_density: Value, temperature: Value) -> Value:
    """The upward rate [m/s] that just carries grains: mu / (rho d) (sqrt(33.7^2 + 0.0408 Ga) - 33.7).

    Ga = d^3 rho (rho_s - rho) g / mu^2, for a diameter [m], grains [kg/m3] heavier than water, and a temperature
    [degC]. Source: Wen and Yu (1966), secondary.

    >>> round(3600 * float(fluidization_velocity(diameter=1e-3, grain_density=2650.0, temperature=25.0)))
    34
    """
    positive(diameter=diameter)
    rho, mu = density(temperature), viscosity(temperature)
    require(grain_density > rho, "the grains must be heavier than water")
    galileo = diameter**3 * rho * (grain_density - rho) * GRAVITY / mu**2
    return mu / (rho * diameter) * (np.sqrt(33.7**2 + 0.0408 * galileo) - 33.7)
