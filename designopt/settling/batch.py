"""Type III settling: a thickener's area from one batch curve, by the construction of Talmadge and Fitch."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from designopt.arrays import Array, Value
from designopt.settling import readings
from designopt.settling.fitting import straight_line
from designopt.settling.ranges import not_negative, positive, require

FEWEST_READINGS = 5
_MAX_RISE = 0.05  # of the first height: a larger rise is a misreading, not noise
_MAX_OFFSET = 0.02  # of the first height: how far a reading may lie off the straight part without a note
_STRAIGHT_FALL = 1 / 3  # of the whole fall: the least that the straight part covers
_LAST_PART = 1 / 4  # of the test's time: what the last tangent is fitted to
_BEND_RATIO = 0.9  # the last slope over the first, above which the curve has no critical point
_LEVELLED_OFF = 0.1  # of the fall to Hu: the curve is level if doubling the test's time would add less
_MAX_SMOOTHING = 0.2  # the greatest width of the local fit, in the logarithm of time
_FULL_NOISE = 5e-4  # of the first height: the scatter from which the fit has that width


class Tangent(NamedTuple):
    """A line through a point of the curve: time [s], height [m] and slope [m/s]."""

    time: float
    height: float
    slope: float

    def at(self, time: Value) -> Value:
        """The height [m] of the line at a time [s]."""
        return self.height + self.slope * (time - self.time)


@dataclass(frozen=True, eq=False)
class BatchCurve:
    """A batch test's readings in time order, and the Talmadge and Fitch construction on them.

    Times are in s and heights in m. `first` and `last` are the tangents to the two ends of the curve. `critical` is the
    tangent at the critical point, or None if the curve never bends. `notes` say how the readings were treated.
    """

    time: Array
    height: Array
    first: Tangent
    last: Tangent
    critical: Tangent | None
    underflow_height: float
    underflow_time: float
    notes: tuple[str, ...]

    @property
    def settling_velocity(self) -> float:
        """The hindered settling velocity [m/s]: the rate of fall along the straight part."""
        return -self.first.slope

    @property
    def corner(self) -> tuple[float, float]:
        """The time [s] and height [m] at which the first and last tangents meet, if the curve bends."""
        return _corner(self.first, self.last)

    def thickening_area(self, flow: Value) -> Value:
        """The area [m2] needed to thicken, Q tu / H0. Q [m3/s] is all that enters, return flow included."""
        not_negative(flow=flow)
        return flow * (self.underflow_time / self.height[0])

    def clarification_area(self, flow: Value) -> Value:
        """The area [m2] needed to clarify, Q (1 - Hu/H0) / v. Q [m3/s] is all that enters."""
        not_negative(flow=flow)
        return flow * ((1 - self.underflow_height / self.height[0]) / self.settling_velocity)


def batch_curve(
    *, initial: float, underflow: float, time: ArrayLike, height: ArrayLike, critical_time: float | None = None
) -> BatchCurve:
    """The construction on interface heights [m] at times [s], from an initial to an underflow concentration.

    Hu = C0 H0 / Cu. The critical point is where the bisector of the first and last tangents meets the curve, on axes
    scaled to the first height and the last time. Its tangent reaches Hu at tu; if Hu lies above it, tu is read from
    the curve. Every tangent is a least-squares fit, so noise moves it little.
    Source: Talmadge and Fitch (1955), with the bisector of Eckenfelder and Melbinger (1957), recalled.
    """
    positive(initial=initial, underflow=underflow)
    require(underflow > initial, "underflow must be above initial: a thickener concentrates its feed")
    notes: list[str] = []
    t, h = _clean_readings(time, height, notes)
    first, last = _first_tangent(t, h, notes), _last_tangent(t, h)
    tangent_at = partial(_local_tangent, t, h, _smoothing_width(t, h))
    if critical_time is not None:
        require(0 < critical_time < t[-1], f"critical_time must lie within the test, before {readings.minutes(t[-1])}")
    elif last.slope > _BEND_RATIO * first.slope:
        critical_time = _bisector_time(t, h, first, last, tangent_at)
    critical = None if critical_time is None else tangent_at(critical_time)
    underflow_height = float(initial * h[0] / underflow)
    underflow_time = _underflow_time(t, h, critical, underflow_height)
    if h[-1] > underflow_height:
        notes.append(
            "the test stops before the interface reaches the underflow height, so it does not show that the sludge "
            "thickens that far, and the thickening area may be too small; run it longer or lower underflow"
        )
        if last.slope * t[-1] > -_LEVELLED_OFF * (h[-1] - underflow_height):
            notes.append(
                "the interface has all but stopped above the underflow height, so no area may thicken this sludge "
                "that far, whatever the thickening ratio says; lower underflow"
            )
    return BatchCurve(t, h, first, last, critical, underflow_height, underflow_time, tuple(notes))


def _clean_readings(time: ArrayLike, height: ArrayLike, notes: list[str]) -> tuple[Array, Array]:
    """Times [s] in order and one height [m] for each. Refuses readings that cannot be a settling curve."""
    t, h = readings.complete(notes, *readings.columns(time=time, height=height))
    not_negative(time=t)
    positive(height=h)
    t, h = readings.averaged(t, h, notes)
    require(t.size >= FEWEST_READINGS, f"height needs at least {FEWEST_READINGS} readings at different times")
    require(t[0] == 0, "time must include 0, with the initial height")
    rise = h - np.minimum.accumulate(h)
    misread = rise > _MAX_RISE * h[0]
    if misread.any():
        raise ValueError(
            f"height rises by over {100 * _MAX_RISE:g} % of the column at {readings.minutes(t[misread][0])}; "
            "check that reading and those before it, and give heights above the floor"
        )
    if rise.any():
        notes.append(
            f"height rises at {readings.minutes(t[rise > 0])}; this is taken as noise, "
            "and the tangents are fitted through it"
        )
    require(h[-1] < (1 - _MAX_RISE) * h[0], "height hardly falls, so the test shows no settling")
    return t, np.minimum(h, h[0])


def _first_tangent(t: Array, h: Array, notes: list[str]) -> Tangent:
    """The line of the straight part."""
    run = _widen_run(t, h, _steepest_run(t, h))
    tangent = _fit_tangent(t[run], h[run])
    require(tangent.slope < 0, "height has no straight part that falls; check the readings")
    span = f"the straight part ({readings.minutes(t[run][0])} to {readings.minutes(t[run][-1])})"
    if t[run].size == 2:
        notes.append(f"{span} rests on two readings; read the interface more often at the start")
    elif np.abs(h[run] - tangent.at(t[run])).max() > _MAX_OFFSET * h[0]:
        notes.append(f"the readings of {span} lie off their line, so the settling velocity is uncertain")
    return tangent


def _steepest_run(t: Array, h: Array) -> slice:
    """The steepest run of readings that covers a third of the fall. This passes over a slow start."""
    level = readings.never_rising(h)
    ends = np.searchsorted(-level, _STRAIGHT_FALL * (level[0] - level[-1]) - level) + 1
    starts = np.flatnonzero(ends <= t.size)
    ends = ends[starts]
    # Running sums give the least-squares slope of every run at once.
    totals = (np.append(0.0, np.cumsum(terms)) for terms in (t, h, t * t, t * h))
    sum_t, sum_h, sum_tt, sum_th = (total[ends] - total[starts] for total in totals)
    count = ends - starts
    spread = np.maximum(count * sum_tt - sum_t * sum_t, 1e-12 * count * sum_tt)
    steepest = np.argmin((count * sum_th - sum_t * sum_h) / spread)
    return slice(starts[steepest], ends[steepest])


def _widen_run(t: Array, h: Array, run: slice) -> slice:
    """The run with its neighbours that lie within its own scatter: noise makes the steepest run too steep."""
    off = np.abs(h - _fit_tangent(t[run], h[run]).at(t))
    scatter = np.sqrt(off[run] @ off[run] / max(1, off[run].size - 2))
    outside = np.r_[-1, np.flatnonzero(off > min(4 * scatter, _MAX_OFFSET * h[0])), t.size]
    last_before, first_after = outside[outside < run.start].max(), outside[outside >= run.stop].min()
    return slice(last_before + 1, first_after)


def _last_tangent(t: Array, h: Array) -> Tangent:
    """The line fitted to the last quarter of the test, and at least two readings. It never rises."""
    start = min(int(np.searchsorted(t, (1 - _LAST_PART) * t[-1])), t.size - 2)
    tangent = _fit_tangent(t[start:], h[start:])
    return tangent._replace(slope=min(tangent.slope, 0.0))


def _fit_tangent(t: Array, h: Array) -> Tangent:
    return Tangent(float(t.mean()), float(h.mean()), straight_line(t, h).slope)


def _smoothing_width(t: Array, h: Array) -> float:
    """The width of the local fit. A wide one evens out noise but bends a clean curve, so it follows the scatter."""
    # The fourth divided difference of five readings is zero on any cubic; scaled so, it is as large as their noise.
    times, heights = sliding_window_view(t / t[-1], 5), sliding_window_view(h, 5)
    weights = 1 / np.prod(times[:, :, None] - times[:, None, :] + np.eye(5), axis=2)
    off = np.abs((weights * heights).sum(axis=1)) / np.linalg.norm(weights, axis=1)
    scatter = np.quantile(off[np.ptp(heights, axis=1) > 0], 0.75)
    return _MAX_SMOOTHING * min(1.0, float(np.sqrt(scatter / (_FULL_NOISE * h[0]))))


def _local_tangent(t: Array, h: Array, smoothing: float, time: float) -> Tangent:
    """The tangent of a parabola in log time, fitted with most weight on the nearest readings."""
    x = np.log(t[1:] / time)
    width = max(smoothing, 0.5 * np.partition(np.abs(x), 2)[2])
    root_weight = np.exp(-((x / width) ** 2) / 4)
    terms = np.linalg.lstsq(np.vander(x, 3) * root_weight[:, None], h[1:] * root_weight)[0]
    return Tangent(time, float(terms[2]), float(terms[1] / time))


def _corner(first: Tangent, last: Tangent) -> tuple[float, float]:
    time = (last.at(0.0) - first.at(0.0)) / (first.slope - last.slope)
    return time, first.at(time)


def _bisector_time(t: Array, h: Array, first: Tangent, last: Tangent, tangent_at: Callable[[float], Tangent]) -> float:
    """The time at which the bisector of the two tangents meets the smoothed curve."""
    corner_time, corner_height = _corner(first, last)
    # The bisector is perpendicular to the mean direction of the two tangents.
    mean_slope = np.tan(np.arctan(np.array([first.slope, last.slope]) * t[-1] / h[0]).mean())
    early, late = float(t[1]), float(t[-1])
    for _ in range(30):
        time = (early + late) / 2
        height = tangent_at(time).height
        past_bisector = (time - corner_time) / t[-1] + mean_slope * (height - corner_height) / h[0] > 0
        if past_bisector:
            late = time
        else:
            early = time
    return time


def _underflow_time(t: Array, h: Array, critical: Tangent | None, underflow_height: float) -> float:
    """tu [s]: from the curve if it reaches Hu before the critical point, else from the critical tangent."""
    if h[-1] <= underflow_height and (critical is None or underflow_height >= critical.height):
        # The last crossing, so that a low reading does not shorten the time.
        above = np.flatnonzero(h > underflow_height)[-1]
        return float(np.interp(underflow_height, h[[above + 1, above]], t[[above + 1, above]]))
    if critical is None:
        raise ValueError("height is still falling in a straight line above the underflow height; run the test longer")
    require(
        critical.slope * t[-1] < -1e-6 * h[0] and critical.height > underflow_height,
        "height levels off above the underflow height; lower underflow, or give an earlier critical_time",
    )
    return critical.time + (underflow_height - critical.height) / critical.slope
