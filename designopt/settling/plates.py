"""Inclined plates and tubes. Angles are in radians from the horizontal. Source: Yao (1970), secondary."""

from typing import Literal

import numpy as np

from designopt.arrays import Value
from designopt.settling import water
from designopt.settling.ranges import not_negative, positive, require

Channel = Literal["plates", "circular_tubes", "square_tubes"]

SHAPE_CONSTANT: dict[Channel, float] = {"plates": 1.0, "circular_tubes": 4 / 3, "square_tubes": 11 / 8}  # Yao's Sc
LAMINAR = 500  # the channel Reynolds number up to which Yao's theory holds


def projected_area(*, area: Value, angle: Value, channel: Channel = "plates") -> Value:
    """Settling area [m2] that inclined surfaces add: area cos(angle) / Sc, counting one face of each.

    area [m2]; angle: from 0 to under pi/2 [rad]; Sc is the channel's SHAPE_CONSTANT. Source: Yao (1970), secondary.

    >>> round(float(projected_area(area=1000.0, angle=np.pi / 3)), 6)
    500.0
    """
    not_negative(area=area)
    _require_inclined(angle)
    return area * np.cos(angle) / SHAPE_CONSTANT[channel]


def critical_velocity(
    *,
    channel_velocity: Value,
    length: Value,
    spacing: Value,
    angle: Value,
    channel: Channel = "plates",
    temperature: Value | None = None,
) -> Value:
    """The slowest settling velocity [m/s] that counter-current channels catch in full: Sc u / (sin a + L cos a).

    channel_velocity: u, the mean along a channel [m/s]; L is its length [m] over the spacing across it [m].
    With a temperature [degC], the flow must be laminar (u w / nu up to 500), and L loses the entrance length,
    0.058 Re, though no more than half of itself. The angle a is in radians. Source: Yao (1970), secondary.

    >>> round(float(critical_velocity(channel_velocity=10.0, length=1.0, spacing=0.05, angle=np.pi / 3)), 4)
    0.9203
    """
    positive(channel_velocity=channel_velocity, length=length, spacing=spacing)
    _require_inclined(angle)
    relative_length = length / spacing
    if temperature is not None:
        reynolds = channel_velocity * spacing / water.kinematic_viscosity(temperature)
        require(reynolds <= LAMINAR, f"the channels' Reynolds number must be at most {LAMINAR}")
        relative_length = np.maximum(relative_length - 0.058 * reynolds, relative_length / 2)
    return SHAPE_CONSTANT[channel] * channel_velocity / (np.sin(angle) + relative_length * np.cos(angle))


def _require_inclined(angle: Value) -> None:
    require((angle >= 0) & (angle < np.pi / 2), "angle must be from 0 to under 90 degrees from the horizontal")
