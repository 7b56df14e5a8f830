"""Where a test stops holding."""

from collections.abc import Callable

import numpy as np

from designopt.arrays import Value


def crossing(test: Callable[[Value], Value], inside: float, outside: float) -> float:
    """The last value from `inside` towards `outside` that passes a vectorised test, to about twelve digits."""
    for _ in range(6):
        points = np.linspace(inside, outside, 65)
        failing = ~np.broadcast_to(test(points), points.shape)
        if not failing[1:].any():
            return float(outside)
        first = 1 + int(np.argmax(failing[1:]))
        inside, outside = points[first - 1], points[first]
    return float(inside)
