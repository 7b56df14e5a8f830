"""The steady state that an empty tank reaches under a constant flow and feed.

Close to its capacity a tank takes months to fill, so the steps are implicit and grow as it settles down. Following
the filling, rather than solving outright, picks the state that is really reached where Takács's layers have several.
"""

import numpy as np

from designopt.arrays import Array
from designopt.settling.clarifier.column import Column, SimulationError

TOLERANCE = 1e-10  # of the solids fed: what any cell may still gain or lose
MOST_CHANGE = 0.25  # in one step, of a cell's concentration plus the feed's
STEPS_PER_CELL = 200
NEWTON_ITERATIONS = 8


def steady_state(column: Column, overflow_rate: float, feed: float) -> Array:
    """The concentration of every cell [kg/m3], at an overflow rate [m/s] and a feed concentration [kg/m3]."""
    filling = _Filling(column, overflow_rate, feed)
    cells = np.zeros(column.size)
    seconds = column.stable_step(overflow_rate, feed)
    for _ in range(STEPS_PER_CELL * column.size):
        if np.max(np.abs(filling.gains(cells))) <= TOLERANCE * filling.load:
            return cells
        after = filling.step(cells, seconds)
        if after is not None:
            cells, seconds = after, 2 * seconds
            continue
        seconds /= 4
        if seconds < column.stable_step(overflow_rate, feed):
            # Newton's method can stall on a corner of the flux, which an explicit step simply crosses.
            seconds = column.stable_step(overflow_rate, feed)
            cells = np.array(column.step(cells.tolist(), 0.5 * seconds, overflow_rate, feed)[0])
    raise SimulationError(
        "no steady state was found at the first flow: the layers never come to rest, as can happen in an overloaded "
        "tank. Start from a lower flow"
    )


class _Filling:
    """A column as it fills under a constant flow and feed."""

    def __init__(self, column: Column, overflow_rate: float, feed: float) -> None:
        self.column, self.overflow_rate, self.feed = column, overflow_rate, feed
        self.load = (overflow_rate + column.underflow_rate) * feed

    def fluxes(self, cells: Array) -> Array:
        """The flux down through each face [kg/m2/s]."""
        return np.asarray(self.column.fluxes(cells.tolist(), self.overflow_rate, self.feed))

    def gains(self, cells: Array) -> Array:
        """The net flux into each cell [kg/m2/s], which is zero in the steady state."""
        gains = -np.diff(self.fluxes(cells))
        gains[self.column.inlet] += self.load
        return gains

    def step(self, start: Array, seconds: float) -> Array | None:
        """One step of the implicit Euler method, or None if it is too long."""
        storage = self.column.thickness / seconds
        cells, residual = start, self.gains(start)
        enough = max(1e-3 * np.max(np.abs(residual)), 0.1 * TOLERANCE * self.load)
        for _ in range(NEWTON_ITERATIONS):
            by_upper, by_lower = self.slopes(cells)
            change = _tridiagonal(-by_upper[:-1], storage + by_upper - by_lower, by_lower[1:], residual)
            cells = np.maximum(cells + change, 0.0)
            if not np.all(np.abs(cells - start) <= MOST_CHANGE * (start + self.feed)):
                return None
            residual = self.gains(cells) - storage * (cells - start)
            if np.max(np.abs(residual)) <= enough:
                return cells
        return None

    def slopes(self, cells: Array) -> tuple[Array, Array]:
        """For each cell, how the flux through its lower face and its upper face changes with its concentration.

        Equal layers sit on a corner of the flux. Thinning the upper one and thickening the lower takes both slopes
        from the same side of it.
        """
        faces = self.fluxes(cells)
        nudge = 1e-7 * (cells + 1e-3 * self.feed)
        by_upper, by_lower = np.empty_like(cells), np.empty_like(cells)
        for alternate in (slice(0, None, 2), slice(1, None, 2)):
            nudged = np.zeros_like(cells)
            nudged[alternate] = nudge[alternate]
            by_upper[alternate] = ((faces - self.fluxes(cells - nudged))[1:] / nudge)[alternate]
            by_lower[alternate] = ((self.fluxes(cells + nudged) - faces)[:-1] / nudge)[alternate]
        return by_upper, by_lower


def _tridiagonal(below: Array, diagonal: Array, above: Array, right: Array) -> Array:
    """Solves a tridiagonal system by Thomas's algorithm, giving NaN at a zero pivot."""
    lower, pivots, upper, values = below.tolist(), diagonal.tolist(), above.tolist(), right.tolist()
    try:
        for i in range(1, len(values)):
            factor = lower[i - 1] / pivots[i - 1]
            pivots[i] -= factor * upper[i - 1]
            values[i] -= factor * values[i - 1]
        values[-1] /= pivots[-1]
        for i in range(len(values) - 2, -1, -1):
            values[i] = (values[i] - upper[i] * values[i + 1]) / pivots[i]
    except ZeroDivisionError:
        return np.full_like(right, np.nan)
    return np.array(values)
