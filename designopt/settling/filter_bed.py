"""Water through a layer of grains: the head loss of a clean bed, and how far a backwash lifts it.

Source: the Forchheimer equation with the coefficients of Trussell and Chang (1999), and its solution for a fluidised
bed by Akgiray and Saatçi (2001); both secondary.
"""

from dataclasses import dataclass

import numpy as np

from designopt.arrays import Value
from designopt.settling.ranges import not_negative, positive, require
from designopt.settling.water import GRAVITY, density, kinematic_viscosity

TRUSTED_EXPANSION = 0.5  # the head-loss law is for a fixed bed, and is unreliable above this expansion


@dataclass(frozen=True, kw_only=True)
class Grains:
    """One layer of filter medium, with the Forchheimer coefficients kV (viscous) and kI (inertial).

    Use the diameter that the coefficients were fitted with: usually the effective size.
    """

    depth: float  # m
    diameter: float  # m
    porosity: float
    viscous_coefficient: float
    inertial_coefficient: float

    def __post_init__(self) -> None:
        positive(depth=self.depth, diameter=self.diameter, viscous_coefficient=self.viscous_coefficient)
        not_negative(inertial_coefficient=self.inertial_coefficient)
        require(0 < self.porosity < 1, "porosity must be between 0 and 1")


def clean_head_loss(layers: tuple[Grains, ...], *, rate: Value, temperature: float) -> Value:
    """Head loss [m] of clean layers at a filtration rate v [m/s] and a temperature [degC].

    Each layer, of depth L, grain diameter d and porosity e, adds
    kV (1 - e)^2 / e^3 * nu L v / (g d^2) + kI (1 - e) / e^3 * L v^2 / (g d).
    For a fixed bed with no deposit. Source: Forchheimer's equation as in Trussell and Chang (1999), secondary.

    >>> sand = Grains(depth=0.6, diameter=0.55e-3, porosity=0.42, viscous_coefficient=112, inertial_coefficient=2.25)
    >>> round(float(clean_head_loss((sand,), rate=10 / 3600, temperature=20.0)), 3)
    0.302
    """
    require(len(layers) > 0, "a bed needs a layer")
    not_negative(rate=rate)
    viscous = inertial = 0.0
    for layer in layers:
        packing = layer.depth * (1 - layer.porosity) / (layer.porosity**3 * GRAVITY * layer.diameter)
        viscous += layer.viscous_coefficient * packing * (1 - layer.porosity) / layer.diameter
        inertial += layer.inertial_coefficient * packing
    return (viscous * kinematic_viscosity(temperature) + inertial * rate) * rate


def expanded_porosity(layer: Grains, *, grain_density: float, rate: Value, temperature: float) -> Value:
    """Porosity at which an upward rate [m/s] carries the grains' weight; the layer's own if they are not lifted.

    The real root of e^3 + 3 Y e = 2 X, with Y = kV nu v / (3 g' d^2), X = 1.5 Y + kI v^2 / (2 g' d) and
    g' = g (rho_p - rho) / rho. For grains [kg/m3] heavier than water, and a rate that does not carry them away.
    Source: Akgiray and Saatçi (2001), secondary.
    """
    positive(rate=rate)
    reduced_gravity = GRAVITY * (grain_density / density(temperature) - 1)
    require(reduced_gravity > 0, "the grains must be heavier than water")
    y = layer.viscous_coefficient * kinematic_viscosity(temperature) * rate / (3 * reduced_gravity * layer.diameter**2)
    x = 1.5 * y + layer.inertial_coefficient * rate**2 / (2 * reduced_gravity * layer.diameter)
    root = np.cbrt(x + np.sqrt(x**2 + y**3))
    porosity = root - y / root
    require(porosity < 1, "the backwash carries the grains away")
    return np.maximum(porosity, layer.porosity)


def expansion(layer: Grains, *, grain_density: float, rate: Value, temperature: float) -> Value:
    """The rise of a layer under backwash, as a fraction of its depth: (1 - e) / (1 - e_expanded) - 1.

    grain_density [kg/m3]; rate: upward [m/s]; temperature [degC]. The range and source are those of
    `expanded_porosity`. A result above TRUSTED_EXPANSION is only a rough guide.
    """
    expanded = expanded_porosity(layer, grain_density=grain_density, rate=rate, temperature=temperature)
    return (1 - layer.porosity) / (1 - expanded) - 1
