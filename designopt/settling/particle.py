"""The terminal velocity of one particle in still water."""

import numpy as np

from designopt.arrays import Value
from designopt.settling import water
from designopt.settling.ranges import positive, require

DRAG_CRISIS = 2e5  # the Reynolds number at which the drag laws end
_NEWTON_DRAG = 0.4


def terminal_velocity(
    *, diameter: Value, specific_gravity: Value, temperature: Value, shape_factor: Value = 1.0
) -> Value:
    """Terminal velocity [m/s], negative for a particle that rises: v^2 = 4 g d |rho_p - rho| / (3 Cd rho).

    diameter: d [m]; rho_p is 1000 kg/m3 times the specific gravity; temperature [degC]; shape_factor: phi, up to 1.
    With Re = phi v d rho / mu, Cd is 24/Re below Re 1, and above it the larger of 24/Re + 3/sqrt(Re) + 0.34 and 0.4.
    The laws jump at Re 1, so the velocity reached there is held until the second law passes it.
    Valid to Re 200,000. Source: Stokes, Newton, and the transition law of Fair and Geyer, recalled.

    >>> round(float(terminal_velocity(diameter=0.5e-3, specific_gravity=2.65, temperature=20.0)), 4)
    0.0906
    """
    positive(diameter=diameter, specific_gravity=specific_gravity, shape_factor=shape_factor)
    require(shape_factor <= 1, "shape_factor must be at most 1: it multiplies the Reynolds number, and a sphere has 1")
    nu = water.kinematic_viscosity(temperature)
    excess_density = 1000 * specific_gravity / water.density(temperature) - 1
    # The Best number, Cd Re^2, does not depend on the velocity.
    best_number = (
        4 / 3 * water.GRAVITY * np.abs(excess_density) * (shape_factor / nu) ** 2 * diameter * diameter * diameter
    )
    require(
        best_number <= _NEWTON_DRAG * DRAG_CRISIS**2,
        f"diameter is too large: the drag laws end at a Reynolds number of {DRAG_CRISIS:,.0f}; check its unit",
    )
    return np.sign(excess_density) * nu / shape_factor * _terminal_reynolds(best_number) / diameter


def reynolds_number(*, velocity: Value, diameter: Value, temperature: Value, shape_factor: Value = 1.0) -> Value:
    """A particle's Reynolds number, phi |v| d / nu, whether it sinks or rises.

    velocity: v [m/s]; diameter: d [m]; temperature: 0 to 100 degC; shape_factor: phi, which is 1 for a sphere.
    """
    positive(diameter=diameter, shape_factor=shape_factor)
    require(np.isfinite(velocity), "velocity must be a finite number")
    return shape_factor * np.abs(velocity) * diameter / water.kinematic_viscosity(temperature)


def _terminal_reynolds(best_number: Value) -> Value:
    """The Reynolds number at terminal velocity, from the Best number Cd Re^2."""
    reynolds = np.array(best_number / 24)
    beyond_stokes = reynolds > 1
    best = np.asarray(best_number)[beyond_stokes]
    # At a held velocity Re grows as the diameter does, which is as the cube root of Cd Re^2.
    held = np.cbrt(best / 24)
    reynolds[beyond_stokes] = np.clip(_transition_reynolds(best), held, np.sqrt(best / _NEWTON_DRAG))
    return reynolds


def _transition_reynolds(best: Value) -> Value:
    """The root of 24 Re + 3 Re^1.5 + 0.34 Re^2 = Cd Re^2, by Newton's method on s = sqrt(Re)."""
    s = np.sqrt(best / (24 + np.sqrt(0.34 * best)))  # within 12 % of the root
    for _ in range(4):
        s -= (((0.34 * s + 3) * s + 24) * s * s - best) / (((1.36 * s + 9) * s + 48) * s)
    return s * s
