"""Discrete particles of many settling velocities, and what a basin removes of them."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from designopt.arrays import TOLERANCE, Array, Value, cumulative_trapezoid
from designopt.settling.basin import hazen_removal
from designopt.settling.ranges import not_negative, positive, require

_TABLE_POINTS = 8192
_CELLS_PER_BATCH = 1_000_000  # capture velocities times pieces of the curve; bounds the memory used


@dataclass(frozen=True, eq=False)
class Suspension:
    """The fraction of particles that are `slower` than each `velocity` [m/s], joined by straight lines.

    Both start at 0 and never fall, and the fraction ends at 1. A velocity given twice is a step: particles of just
    that velocity.
    """

    velocity: Array
    slower: Array
    _hazen_tables: dict[float, tuple[Array, Array]] = field(default_factory=dict, init=False, repr=False)

    def __post_init__(self) -> None:
        not_negative(velocity=self.velocity)
        require(self.velocity.shape == self.slower.shape, "velocity and slower must be of one length")
        require(self.velocity[0] == 0 == self.slower[0] and self.slower[-1] == 1, "slower must run from 0 to 1")
        require((np.diff(self.velocity) >= 0) & (np.diff(self.slower) >= 0), "velocity and slower must never fall")

    @classmethod
    def of_classes(cls, *, velocity: Array, fraction: Array) -> "Suspension":
        """Classes of one velocity [m/s] each. If their fractions add up to less than 1, the rest does not settle."""
        not_negative(fraction=fraction)
        require(fraction.sum() <= 1 + TOLERANCE, "the fractions must add up to at most 1")
        order = np.argsort(velocity)
        faster = np.minimum(1.0, np.cumsum(fraction[order][::-1])[::-1])
        # Each class is a vertical step, so every velocity and every fraction appears twice.
        steps = np.repeat(np.append(1 - faster, 1.0), 2)[:-1]
        return cls(np.repeat(np.append(0.0, velocity[order]), 2), np.append(0.0, steps))

    def removal(self, capture_velocity: Value, *, tanks_in_series: float | None = None, upflow: bool = False) -> Value:
        """Fraction removed at a capture velocity v0 [m/s].

        The ideal basin removes 1 - r0 + (1/v0) * integral of v dr, where r0 is the fraction slower than v0
        (Camp 1946, recalled), and an upflow tank only 1 - r0. With `tanks_in_series`, each velocity is removed in
        Hazen's fraction; in an upflow tank, again only if it is faster than v0.
        """
        positive(capture_velocity=capture_velocity)
        if tanks_in_series is None:
            return self._upflow_removal(capture_velocity) if upflow else self._ideal_removal(capture_velocity)
        positive(tanks_in_series=tanks_in_series)
        if upflow:
            distinct, index = np.unique(capture_velocity, return_inverse=True)
            return self._hazen_removal(distinct, tanks_in_series, upflow=True)[index]
        if tanks_in_series not in self._hazen_tables:
            self._hazen_tables[tanks_in_series] = self._hazen_table(tanks_in_series)
        return np.interp(1 / capture_velocity, *self._hazen_tables[tanks_in_series])

    @cached_property
    def _pieces(self) -> tuple[Array, Array, Array, Array]:
        """Each straight piece's first velocity, and the coefficients of removal = a / v0 + b - c v0 along it."""
        v, faster = self.velocity, 1 - self.slower
        integral = cumulative_trapezoid(faster, v)
        start = np.append(np.diff(v) > 0, True)
        slope = np.append(np.diff(self.slower)[start[:-1]] / np.diff(v)[start[:-1]], 0.0)
        v, faster, integral = v[start], faster[start], integral[start]
        return v, integral - faster * v - slope * v * v / 2, faster + slope * v, slope / 2

    def _ideal_removal(self, capture: Value) -> Value:
        start, a, b, c = self._pieces
        piece = np.searchsorted(start[1:], capture)
        return np.clip(a[piece] / capture + b[piece] - c[piece] * capture, 0.0, 1.0)

    def _upflow_removal(self, capture: Value) -> Value:
        # A class exactly at the capture velocity is caught.
        return 1 - np.interp(capture * (1 - TOLERANCE), self.velocity, self.slower)

    def _hazen_table(self, tanks: float) -> tuple[Array, Array]:
        """Removal against 1/v0. The curve is concave, so its chords err only low, and by parts in a million."""
        moving = self.velocity[self.velocity > 0]
        if not moving.size:
            return np.zeros(1), np.zeros(1)
        inverse = np.geomspace(1e-5 / moving[-1], 1e6 / moving[0], _TABLE_POINTS)
        return np.append(0.0, inverse), np.append(0.0, np.maximum.accumulate(self._hazen_removal(1 / inverse, tanks)))

    def _hazen_removal(self, captures: Array, tanks: float, upflow: bool = False) -> Array:
        """Hazen's fraction, summed over the steps and integrated over the slopes."""
        share, width = np.diff(self.slower), np.diff(self.velocity)
        step, slope = (share > 0) & (width == 0), (share > 0) & (width > 0)
        start, end = self.velocity[:-1], self.velocity[1:]
        removals = []
        batches = 1 + captures.size * share.size // _CELLS_PER_BATCH
        for capture in np.array_split(captures[:, None], batches):
            slowest = capture * (1 - TOLERANCE) if upflow else 0.0
            of_steps = hazen_removal(velocity=start[step], capture_velocity=capture, tanks_in_series=tanks)
            low, high = np.maximum(start[slope], slowest), np.maximum(end[slope], slowest)
            escaped = capture * (_escaped_integral(high / capture, tanks) - _escaped_integral(low / capture, tanks))
            of_slopes = (high - low - escaped) / width[slope]
            of_steps = np.where(start[step] >= slowest, of_steps, 0.0)
            removals.append(of_steps @ share[step] + of_slopes @ share[slope])
        return np.asarray(np.clip(np.concatenate(removals), 0.0, 1.0))


def _escaped_integral(ratio: Array, tanks: float) -> Array:
    """The integral of (1 + x / N)^-N from 0 to the ratio v / v0."""
    log = np.log1p(ratio / tanks)
    return np.asarray(log if tanks == 1 else tanks * np.expm1((1 - tanks) * log) / (1 - tanks))
