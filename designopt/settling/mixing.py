"""The velocity gradient G of a flocculator, from its power, its paddles or its head loss.

Source: Camp and Stein (1943) and Camp (1955), recalled. G is a mean over the volume and says nothing of local shear.
"""

import numpy as np

from designopt.arrays import Value
from designopt.settling.ranges import not_negative, positive, require
from designopt.settling.water import GRAVITY, density, kinematic_viscosity, viscosity


def velocity_gradient(*, power: Value, volume: Value, temperature: Value) -> Value:
    """The velocity gradient G [1/s] = sqrt(P / (mu V)), a mean over the volume.

    power: P, what enters the water [W]; volume: V [m3]; temperature: 0 to 100 degC.
    Source: Camp and Stein (1943), recalled.

    >>> round(float(velocity_gradient(power=500.0, volume=200.0, temperature=20.0)), 1)
    50.0
    """
    not_negative(power=power)
    positive(volume=volume)
    return np.sqrt(power / (viscosity(temperature) * volume))


def mixing_power(*, gradient: Value, volume: Value, temperature: Value) -> Value:
    """The power [W] = mu V G^2 that keeps a volume [m3] at a velocity gradient [1/s]."""
    not_negative(gradient=gradient)
    positive(volume=volume)
    return viscosity(temperature) * volume * gradient**2


def hydraulic_power(*, head_loss: Value, flow: Value, temperature: Value) -> Value:
    """The power [W] = rho g Q h that a flow [m3/s] spends in a head loss [m], so that G = sqrt(rho g h / (mu t))."""
    not_negative(head_loss=head_loss, flow=flow)
    return density(temperature) * GRAVITY * flow * head_loss


def paddle_power(
    *, area: Value, radius: Value, speed: Value, drag_coefficient: Value, relative_velocity: Value, temperature: Value
) -> Value:
    """The power [W] = Cd rho A v^3 / 2 of blades of one area [m2] and radius [m], turning at a speed [revolutions/s].

    The water turns with the blades, so v is only the share `relative_velocity` (0 to 1) of their own 2 pi r n.
    Source: Camp (1955), recalled.
    """
    positive(area=area, radius=radius, drag_coefficient=drag_coefficient)
    not_negative(speed=speed)
    require((relative_velocity > 0) & (relative_velocity <= 1), "relative_velocity must be above 0 and at most 1")
    velocity = relative_velocity * 2 * np.pi * radius * speed
    return drag_coefficient * density(temperature) * area * velocity**3 / 2


def kolmogorov_scale(*, gradient: Value, temperature: Value) -> Value:
    """The size [m] of the smallest eddies, sqrt(nu / G), for G [1/s] above zero and a temperature [degC].

    For turbulent flow. Source: Kolmogorov (1941), recalled.

    >>> round(float(kolmogorov_scale(gradient=100.0, temperature=20.0)) * 1e6)
    100
    """
    positive(gradient=gradient)
    return np.sqrt(kinematic_viscosity(temperature) / gradient)


def baffle_turns(*, head_loss: Value, flow: Value, section: Value, loss_coefficient: float) -> Value:
    """The number n of channels, each ending in a turn, that lose a head [m] at a flow [m3/s].

    `section` [m2] is the cross-section of all the channels together, so each runs at v = n Q / section, and
    h = n K v^2 / 2g gives n = (2 g h section^2 / (K Q^2))^(1/3). Friction along the channels is left out.
    Source: the usual balance for a baffled channel, recalled.
    """
    positive(head_loss=head_loss, loss_coefficient=loss_coefficient)
    return np.cbrt(2 * GRAVITY * head_loss / loss_coefficient * (section / flow) ** 2)
