"""Where settled sludge goes: the floor, the hoppers, and the scraper that moves it."""

import numpy as np

from designopt.arrays import Value
from designopt.settling.ranges import not_negative, positive


def hopper_volume(*, top: Value, bottom: Value, depth: Value, is_round: bool = False) -> Value:
    """Volume [m3] of the frustum of a square pyramid or of a cone: h (A1 + A2 + sqrt(A1 A2)) / 3.

    top, bottom: its widths or diameters [m]; depth: h [m].

    >>> round(float(hopper_volume(top=3, bottom=0.6, depth=2.04)), 2)
    7.59
    """
    positive(top=top, depth=depth)
    not_negative(bottom=bottom)
    return depth * (top**2 + bottom**2 + top * bottom) / 3 * (np.pi / 4 if is_round else 1)


def sludge_flow(*, dry_mass: Value, solids: Value, density: Value) -> Value:
    """Flow of wet sludge [m3/s] that carries a dry mass [kg/s]: M / (rho s).

    solids: s, the fraction that is dry, by weight; density: rho, of the wet sludge [kg/m3].
    """
    positive(solids=solids, density=density)
    return dry_mass / (density * solids)


def drive_torque(*, load: Value, diameter: Value) -> Value:
    """Running torque [N m] on two arms that span a round tank [m], under an even load [N/m]: w (D / 2)^2.

    A maker's K in T = K D^2 is w / 4. Source: the moment of a uniform load.

    >>> float(drive_torque(load=90, diameter=30))
    20250.0
    """
    positive(load=load, diameter=diameter)
    return load * (diameter / 2) ** 2
