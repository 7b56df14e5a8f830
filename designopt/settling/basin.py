"""What a basin removes of particles that all settle at one velocity, and how its water flows."""

import numpy as np

from designopt.arrays import Value, at_least
from designopt.settling import water
from designopt.settling.ranges import not_negative, positive, require


def ideal_removal(*, velocity: Value, capture_velocity: Value) -> Value:
    """Fraction removed by the ideal basin: min(1, v / v0), whatever its depth or shape.

    velocity: v, the speed of settling or rising [m/s]; capture_velocity: v0, flow over settling area [m/s].
    For discrete particles in plug flow without scour. Source: Hazen (1904) and Camp (1946), recalled.

    >>> float(ideal_removal(velocity=1e-4, capture_velocity=4e-4))
    0.25
    """
    not_negative(velocity=velocity)
    positive(capture_velocity=capture_velocity)
    return np.minimum(1.0, velocity / capture_velocity)


def upflow_removal(*, velocity: Value, capture_velocity: Value) -> Value:
    """Fraction removed by an upflow tank: 1 if v >= v0, and otherwise 0.

    velocity: v, the settling velocity [m/s]; capture_velocity: v0, the speed at which the water rises [m/s].
    For discrete particles in uniform upward flow, with no sludge blanket. Source: ideal basin theory, recalled.
    """
    not_negative(velocity=velocity)
    positive(capture_velocity=capture_velocity)
    return np.where(at_least(velocity, capture_velocity), 1.0, 0.0)


def hazen_removal(*, velocity: Value, capture_velocity: Value, tanks_in_series: Value) -> Value:
    """Fraction removed by a basin that mixes as N tanks in series: 1 - (1 + v / (N v0))^-N.

    Velocities in m/s; N is any number above zero. It is always below the ideal basin's.
    Source: Hazen (1904) in the form of Fair and Geyer, recalled.

    >>> round(float(hazen_removal(velocity=1e-4, capture_velocity=1e-4, tanks_in_series=2)), 4)
    0.5556
    """
    not_negative(velocity=velocity)
    positive(capture_velocity=capture_velocity, tanks_in_series=tanks_in_series)
    return -np.expm1(-tanks_in_series * np.log1p(velocity / tanks_in_series / capture_velocity))


def scour_velocity(*, diameter: Value, specific_gravity: Value, cohesion: Value, friction_factor: Value) -> Value:
    """Mean horizontal velocity [m/s] that lifts settled grains again: sqrt(8 k (s - 1) g d / f).

    diameter: d [m]; cohesion: k, 0.04 for sand to 0.06 for sticky solids; friction_factor: Darcy's f, 0.02 to 0.03.
    For grains with s above 1; only a guide for floc. Source: Camp (1946) after Shields, recalled.

    >>> round(float(scour_velocity(diameter=1e-4, specific_gravity=1.25, cohesion=0.05, friction_factor=0.025)), 4)
    0.0626
    """
    positive(diameter=diameter, specific_gravity=specific_gravity, cohesion=cohesion, friction_factor=friction_factor)
    require(specific_gravity > 1, "specific_gravity must be above 1: only what settles can be scoured")
    return np.sqrt(8 * cohesion * (specific_gravity - 1) * water.GRAVITY * diameter / friction_factor)


def reynolds_number(*, velocity: Value, hydraulic_radius: Value, temperature: Value) -> Value:
    """A basin's Reynolds number, v R / nu.

    velocity: v, horizontal [m/s]; hydraulic_radius: R [m]; temperature: 0 to 100 degC. Source: Camp (1946), recalled.
    """
    not_negative(velocity=velocity)
    positive(hydraulic_radius=hydraulic_radius)
    return velocity * (hydraulic_radius / water.kinematic_viscosity(temperature))


def froude_number(*, velocity: Value, hydraulic_radius: Value) -> Value:
    """A basin's Froude number, v^2 / (g R): the square of the one used for open channels.

    velocity: v, horizontal [m/s]; hydraulic_radius: R [m]. Source: Camp (1946), recalled.
    """
    not_negative(velocity=velocity)
    positive(hydraulic_radius=hydraulic_radius)
    return velocity**2 / (water.GRAVITY * hydraulic_radius)
