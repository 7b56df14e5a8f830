"""Head and depth in what carries water into and out of a tank: pipes, ports, V-notches and launders.

A flow that is not finite, as when no tank is in service, gives a result that is not finite either.
"""

import numpy as np

from designopt.arrays import TOLERANCE, Array, Value
from designopt.settling.ranges import not_negative, positive, require
from designopt.settling.water import GRAVITY

NOTCH_COEFFICIENT = 0.58  # of discharge, for a thin plate
MANNING = 0.013  # s/m^(1/3), for a launder of smooth concrete or steel
_STEPS = 16  # along a launder
_DEGREE, _WIDEST_RANGE = 60, 8.0  # of an interpolation, and of the log of the flows that it spans


def _flowing(flow: Value) -> None:
    require(np.logical_not(flow < 0), "flow must be zero or more")


def circle_velocity(*, flow: Value, diameter: Value) -> Value:
    """Mean velocity [m/s] of a flow [m3/s] that fills a circle of this diameter [m]: 4 Q / (pi d^2)."""
    _flowing(flow)
    positive(diameter=diameter)
    return 4 * flow / (np.pi * diameter**2)


def notch_count(*, weir_length: Value, spacing: Value) -> Value:
    """The whole notches in a weir [m] at this spacing [m]."""
    positive(spacing=spacing)
    return np.floor(weir_length / spacing * (1 + TOLERANCE))


def notch_head(*, flow: Value, angle: Value) -> Value:
    """Head [m] on one V-notch, from q = (8/15) Cd sqrt(2g) tan(angle / 2) h^2.5.

    flow: q [m3/s]; angle: between the sides [rad]. For a free fall. Cd is 0.58, which is approximate below 50 mm of
    head and outside 20 to 100 degrees. Source: Thomson's law, with Cd from secondary sources.

    >>> round(float(notch_head(flow=0.369e-3, angle=np.pi / 2)), 4)
    0.0373
    """
    _flowing(flow)
    require((angle > 0) & (angle < np.pi), "angle must lie between 0 and 180 degrees")
    return (flow / (8 / 15 * NOTCH_COEFFICIENT * np.sqrt(2 * GRAVITY) * np.tan(angle / 2))) ** 0.4


def crest_head(*, flow: Value, length: Value) -> Value:
    """Head [m] on a straight, sharp crest of this length [m], from Q = 1.84 L h^1.5. Source: Francis, recalled."""
    _flowing(flow)
    positive(length=length)
    return (flow / (1.84 * length)) ** (2 / 3)


def critical_depth(*, flow: Value, width: Value) -> Value:
    """Depth [m] at a free outlet of a rectangular channel of this width [m]: (Q^2 / (g b^2))^(1/3)."""
    _flowing(flow)
    positive(width=width)
    return np.cbrt(flow**2 / (GRAVITY * width**2))


def launder_top_depth(*, flow: Value, width: Value, length: Value, tailwater: Value = 0.0) -> Value:
    """Depth [m] at the top end of a level, rectangular launder that gathers its flow evenly along its length.

    flow: at the outlet [m3/s]; width, length [m]; tailwater: the depth held at the outlet [m], if above critical.
    The momentum b y^2 / 2 + Q^2 / (g b y) is stepped upstream, gaining Manning's friction. With a length of 0 there is
    none, and y0 = sqrt(y^2 + 2 Q^2 / (g b^2 y)). For subcritical flow. Source: Thomas and Camp, recalled.

    >>> round(float(launder_top_depth(flow=0.11574, width=0.6, length=0)), 3)
    0.27
    """
    not_negative(length=length, tailwater=tailwater)
    if np.size(flow) > 10 * _DEGREE and not (np.ndim(width) or np.ndim(length) or np.ndim(tailwater)):
        return _over_many_flows(flow, width, length, tailwater)
    return _stepped(flow, width, length, tailwater)


def _over_many_flows(flow: Array, width: float, length: float, tailwater: float) -> Array:
    """The same depths to 1e-11, for one launder on the optimizer's grid, where stepping each flow would be slow.

    The depth is smooth in log(flow), but for a kink where the outlet starts to fall freely. So it is interpolated at
    Chebyshev points on each side of that.
    """
    depth, free = np.full(flow.shape, np.nan), width * np.sqrt(GRAVITY * tailwater**3)
    for side in ((flow > 0) & (flow <= free), (flow > free) & (flow < np.inf)):
        logs = np.log(flow[side])
        if logs.size and 0.01 < np.ptp(logs) < _WIDEST_RANGE:
            curve = np.polynomial.Chebyshev.interpolate(
                lambda x: np.log(_stepped(np.exp(x), width, length, tailwater)), _DEGREE, (logs.min(), logs.max())
            )
            if np.max(np.abs(curve.coef[-10:])) < 1e-13:  # it has converged
                depth[side] = np.exp(curve.trim(1e-13)(logs))
    rest = np.isnan(depth)
    depth[rest] = _stepped(flow[rest], width, length, tailwater)
    return depth


def _stepped(flow: Value, width: Value, length: Value, tailwater: Value) -> Value:
    depth = np.maximum(critical_depth(flow=flow, width=width), tailwater)
    momentum = depth**2 / 2 + flow**2 / (GRAVITY * width**2 * depth)  # for each metre of width
    # The steps grow with the square of the distance, since the water rises steeply just above a free outlet.
    for step in range(_STEPS):
        reach = length * (2 * step + 1) / _STEPS**2
        carried = flow * (1 - (step**2 + step + 0.5) / _STEPS**2)
        ahead = momentum + reach / 2 * _friction(carried, width, depth)
        depth = _subcritical_depth(ahead, carried / width)
        momentum = momentum + reach * _friction(carried, width, depth)
    return np.sqrt(2 * momentum)


def _friction(flow: Value, width: Value, depth: Value) -> Value:
    """Depth times Manning's friction slope: the momentum that a metre of launder takes, for each metre of width."""
    radius = width * depth / (width + 2 * depth)
    return depth * (MANNING * flow / (width * depth)) ** 2 / radius ** (4 / 3)


def _subcritical_depth(momentum: Value, flow_per_width: Value) -> Value:
    """The largest root of y^3 - 2 M y + 2 q^2 / g = 0, by Viete's formula."""
    scale = np.sqrt(2 * momentum / 3)
    cosine = np.maximum(-(flow_per_width**2) / (GRAVITY * scale**3), -1.0)  # -1 at critical depth, but for rounding
    return 2 * scale * np.cos(np.arccos(cosine) / 3)
