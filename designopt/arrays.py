"""Array types, and the one definition of "on the limit"."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]
# One number for a design that is checked, a broadcast array for a grid that is screened.
Value = Any

TOLERANCE = 1e-9  # relative: a value this close to its limit is on it


def at_most(value: Value, limit: Value) -> Value:
    """Whether value <= limit. A value within TOLERANCE of the limit passes, and NaN does not."""
    return value <= limit + TOLERANCE * abs(limit)


def at_least(value: Value, limit: Value) -> Value:
    """Whether value >= limit. A value within TOLERANCE of the limit passes, and NaN does not."""
    return value >= limit - TOLERANCE * abs(limit)


def below(value: Value, limit: Value) -> Value:
    """Whether value < limit by more than TOLERANCE. False for NaN."""
    return value < limit - TOLERANCE * abs(limit)


def above(value: Value, limit: Value) -> Value:
    """Whether value > limit by more than TOLERANCE. False for NaN."""
    return value > limit + TOLERANCE * abs(limit)


def anywhere(where: Value) -> bool:
    """Whether a condition holds for any design. For one design it is many times quicker than `np.any`."""
    return bool(where.any() if isinstance(where, np.ndarray) else where)


def cumulative_trapezoid(y: Array, x: Array) -> Array:
    """The integral of y from the first x to each x, by the trapezoid rule. A table is integrated down its columns."""
    slices = np.diff(x) * (y[1:] + y[:-1]).T / 2
    return np.insert(np.cumsum(slices.T, axis=0), 0, 0.0, axis=0)


def levelled(values: Array) -> Array:
    """Values rounded to about ten digits, so that those equal but for floating-point noise tie."""
    mantissa, exponent = np.frexp(values)
    return np.asarray(np.ldexp(np.round(mantissa * 2.0**33), exponent - 33))
