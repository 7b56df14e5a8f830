"""The least-squares line."""

from typing import NamedTuple

from designopt.arrays import Array


class Line(NamedTuple):
    """y = intercept + slope x, and the fraction of the variance of y that the line explains."""

    intercept: float
    slope: float
    r_squared: float


def straight_line(x: Array, y: Array) -> Line:
    """The least-squares line of y on x. There must be at least two different values of x."""
    dx, dy = x - x.mean(), y - y.mean()
    slope = float(dx @ dy / (dx @ dx))
    spread = float(dy @ dy)
    explained = min(1.0, slope * float(dx @ dy) / spread) if spread else 1.0
    return Line(float(y.mean() - slope * x.mean()), slope, explained)
