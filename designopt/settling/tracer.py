"""A basin's real hydraulics, from the outlet's response to a pulse or a step of tracer."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from designopt.arrays import Array, Value, cumulative_trapezoid
from designopt.settling import readings
from designopt.settling.ranges import not_negative, positive, require

FEWEST_READINGS = 3  # with tracer in them
CUT_OFF = 0.02  # of the peak: a last reading above this has left the tail out
LAST_PART = 0.2  # of a step test's duration, over which its readings must have levelled off
STILL_RISING = 0.05  # of the whole step: a rise over the last part that shows they have not


@dataclass(frozen=True, eq=False)
class TracerCurve:
    """A test's readings above the background in time order, and the residence times that they show.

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
    is_step: bool = False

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


def tracer_curve(*, time: ArrayLike, concentration: ArrayLike, background: float = 0.0) -> TracerCurve:
    """Read a pulse test by the trapezoid rule: times [s] since the pulse, and concentrations with their background.

    mean = integral(t C dt) / integral(C dt), and the variance likewise with (t - mean)^2. Needs three readings above
    zero, and a curve that has passed its peak. Source: the method of moments (Levenspiel, Chemical Reaction
    Engineering), recalled.

    >>> tracer_curve(time=[0, 100, 200, 300, 400], concentration=[0, 1, 2, 1, 0]).tanks_in_series
    8.0
    """
    notes: list[str] = []
    t, c = _pulse_readings(*_above_background(time, concentration, background, notes), notes)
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


def step_curve(*, time: ArrayLike, concentration: ArrayLike, background: float = 0.0) -> TracerCurve:
    """Read a step test: times [s] since the dose was turned on, or off if the readings fall.

    F = (C - first level) / (last level - first level) is the share of the water that has stayed less than t, so
    mean = integral(t dF), and the variance likewise. F is straight between readings. The first level of a rising test
    is the background. The readings must level off. Source: the F curve (Levenspiel, Chemical Reaction Engineering),
    recalled.

    >>> step_curve(time=[0, 100, 200, 300, 400, 500], concentration=[0, 0, 1, 2, 2, 2]).mean_time
    200.0
    """
    notes: list[str] = []
    t, c = _above_background(time, concentration, background, notes)
    require(t.size > FEWEST_READINGS, f"concentration needs more than {FEWEST_READINGS} readings")
    change = c if c[-1] >= c[0] else c[0] - c
    if c[-1] < c[0]:
        require(t[0] == 0, "a step test whose readings fall needs one at time 0, when the dose was turned off")
        notes.append("the readings fall, so the test is read as the end of a dose")
    elif t[0] > 0:
        t, c, change = np.append(0.0, t), np.append(0.0, c), np.append(0.0, change)
    elif c[0] > CUT_OFF * c[-1]:
        notes.append("the reading at time 0 counts as water that passes at once; give it as background if it is that")
    passed = _levelled_share(t, change, notes)
    shares, middles, steps = np.diff(passed), (t[1:] + t[:-1]) / 2, np.diff(t)
    require(np.count_nonzero(shares) >= 2, "concentration needs readings between its first level and its last")
    mean = float(shares @ middles)
    variance = float(shares @ ((middles - mean) ** 2 + steps**2 / 12) + passed[0] * mean**2)
    t10, t90 = (_first_reached(share, passed, t) for share in (0.1, 0.9))
    require(t10 > 0, "the reading at time 0 is a tenth of the step or more; give it as background")
    return TracerCurve(t, c, mean, variance, t10, t90, tuple(notes), is_step=True)


def _levelled_share(t: Array, change: Array, notes: list[str]) -> Array:
    """F at each time. Scatter is evened out by the mean of the rising curves just above and just below the readings."""
    rising = (np.maximum.accumulate(change) + np.minimum.accumulate(change[::-1])[::-1]) / 2
    require(
        rising[-1] > 0 and change[-1] > 0.8 * change.max(),
        "concentration falls back after its peak, as after a pulse and not a step; check the kind of test",
    )
    passed = np.maximum(rising / rising[-1], 0.0)
    late_rise = 1 - float(np.interp((1 - LAST_PART) * t[-1], t, passed))
    require(
        late_rise <= STILL_RISING,
        f"concentration has not levelled off: {100 * late_rise:.0f} % of the step comes in the last fifth of the test; "
        "sample for longer",
    )
    if late_rise > CUT_OFF:
        notes.append("the readings have barely levelled off, so the tanks in series may be too many; sample for longer")
    return np.asarray(passed)


def _first_reached(share: float, passed: Array, t: Array) -> float:
    after = int(np.searchsorted(passed, share))
    return float(np.interp(share, passed[max(after - 1, 0) : after + 1], t[max(after - 1, 0) : after + 1]))


def _above_background(
    time: ArrayLike, concentration: ArrayLike, background: float, notes: list[str]
) -> tuple[Array, Array]:
    t, c = readings.complete(notes, *readings.columns(time=time, concentration=concentration))
    not_negative(time=t, background=background)
    t, c = readings.averaged(t, c, notes)
    return t, np.where(np.isclose(c, background, rtol=1e-9, atol=0), 0.0, c - background)


def _pulse_readings(t: Array, c: Array, notes: list[str]) -> tuple[Array, Array]:
    if (c < 0).any():
        notes.append(f"the reading at {readings.minutes(t[c < 0])} is below zero or the background; it counts as zero")
        c = np.maximum(c, 0.0)
    require(
        np.count_nonzero(c) >= FEWEST_READINGS, f"concentration needs at least {FEWEST_READINGS} readings above zero"
    )
    require(
        c[-1] < c.max(),
        'concentration is still at its peak when the test ends; give the whole response to a pulse, or test = "step"',
    )
    if t[0] > 0 and c[0] > 0:
        notes.append("tracer had arrived by the first sample; the curve is joined to zero at time 0")
        return np.append(0.0, t), np.append(0.0, c)
    return t, c
