"""A basin's real hydraulics, from the outlet's response to a pulse of tracer."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from designopt.arrays import Array, Value, cumulative_trapezoid
from designopt.settling import readings
from designopt.settling.ranges import not_negative, positive, require

FEWEST_READINGS = 3  # with tracer in them
CUT_OFF = 0.02  # of the peak: a last reading above this has left the tail out


@dataclass(frozen=True, eq=False)
class TracerCurve:
    """A pulse test's readings in time order, and the residence times that they show.

    `mean_time` [s] and `variance` [s2] are the curve's moments. `t10` and `t90` [s] are the times by which 10 and 90 %
    of the tracer had left.
    """

    time: Array
    concentration: Array
    mean_time: float
    variance: float
    t10: float
    t90: float
    notes: tuple[str, ...]

    @property
    def tanks_in_series(self) -> float:
        """The number of mixed tanks in series that spreads a pulse as much: N = mean^2 / variance."""
        return self.mean_time**2 / self.variance

    @property
    def morrill_index(self) -> float:
        """t90 / t10: 1 for plug flow, 21.85 for one mixed tank."""
        return self.t90 / self.t10

    def active_fraction(self, detention_time: Value) -> Value:
        """The fraction of the volume in use, min(1, mean / (V/Q)), for the test's V/Q [s]. The rest is dead."""
        positive(detention_time=detention_time)
        return np.minimum(1.0, self.mean_time / detention_time)


def tracer_curve(*, time: ArrayLike, concentration: ArrayLike) -> TracerCurve:
    """Read a pulse test by the trapezoid rule: times [s] since the pulse, and concentrations above the background.

    mean = integral(t C dt) / integral(C dt), and the variance likewise with (t - mean)^2. Needs three readings above
    zero, and a curve that has passed its peak. Source: the method of moments (Levenspiel, Chemical Reaction
    Engineering), recalled.

    >>> tracer_curve(time=[0, 100, 200, 300, 400], concentration=[0, 1, 2, 1, 0]).tanks_in_series
    8.0
    """
    notes: list[str] = []
    t, c = _clean_readings(time, concentration, notes)
    passed = cumulative_trapezoid(c, t)
    mean = float(np.trapezoid(t * c, t) / passed[-1])
    variance = float(np.trapezoid((t - mean) ** 2 * c, t) / passed[-1])
    t10, t90 = map(float, np.interp([0.1, 0.9], passed / passed[-1], t))
    if c[-1] > CUT_OFF * c.max():
        notes.append(
            f"the curve is cut off before its tail (the last reading is {100 * c[-1] / c.max():.0f} % of the peak), so "
            "the mean time comes out too short and the tanks in series too many; sample for longer, "
            "and subtract any background"
        )
    return TracerCurve(t, c, mean, variance, t10, t90, tuple(notes))


def _clean_readings(time: ArrayLike, concentration: ArrayLike, notes: list[str]) -> tuple[Array, Array]:
    t, c = readings.complete(notes, *readings.columns(time=time, concentration=concentration))
    not_negative(time=t)
    t, c = readings.averaged(t, c, notes)
    if (c < 0).any():
        notes.append(f"the reading at {readings.minutes(t[c < 0])} is below zero; it counts as zero")
        c = np.maximum(c, 0.0)
    require(
        np.count_nonzero(c) >= FEWEST_READINGS, f"concentration needs at least {FEWEST_READINGS} readings above zero"
    )
    require(
        c[-1] < c.max(),
        "concentration is still at its peak when the test ends; give the whole response to a pulse, not to a step",
    )
    if t[0] > 0 and c[0] > 0:
        notes.append("tracer had arrived by the first sample; the curve is joined to zero at time 0")
        return np.append(0.0, t), np.append(0.0, c)
    return t, c
