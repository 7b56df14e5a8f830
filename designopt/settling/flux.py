"""Type III settling: solids flux and the state point of a clarifier."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from designopt.arrays import Array, Mask, Value
from designopt.settling import readings
from designopt.settling.fitting import straight_line
from designopt.settling.ranges import not_negative, positive, require

GOOD_FIT = 0.9  # r squared of the zone tests, below which a note says that they scatter


@dataclass(frozen=True)
class Sludge:
    """A sludge that settles by Vesilind's law, v = v0 exp(-k X), with v0 in m/s, k in m3/kg and X in kg/m3.

    The constants are known from `thinnest` to `thickest` [kg/m3]. Thinner sludge is credited with the velocity at
    `thinnest` and no more. Source: Vesilind (1968); flux theory of Yoshioka (1957) and Keinath (1985); recalled.
    """

    v0: float
    k: float
    thinnest: float = 0.0
    thickest: float = np.inf

    def __post_init__(self) -> None:
        positive(v0=self.v0, k=self.k)
        require(0 <= self.thinnest < self.thickest, "thinnest must be zero or more, and below thickest")

    def velocity(self, concentration: Value) -> Value:
        """The hindered settling velocity [m/s] at a concentration X [kg/m3]: v0 exp(-k max(X, thinnest))."""
        not_negative(concentration=concentration)
        # The cap keeps the velocity of an absurdly thick sludge above zero, so that ratios to it stay finite.
        return self.v0 * np.exp(-np.minimum(self.k * np.maximum(concentration, self.thinnest), 300.0))

    def limiting_concentration(self, *, mlss: Value, underflow_velocity: Value) -> Value:
        """The concentration [kg/m3] at which the `limiting_flux` occurs, for MLSS in kg/m3 and u in m/s."""
        minimum_at = np.maximum(self._local_minimum(underflow_velocity), mlss)
        lower_than_feed = self._total_flux(minimum_at, underflow_velocity) < self._total_flux(mlss, underflow_velocity)
        return np.where(lower_than_feed, minimum_at, mlss)

    def limiting_flux(self, *, mlss: Value, underflow_velocity: Value) -> Value:
        """The least of (v(C) + u) C over C >= MLSS [kg/m2/s], where u is return flow over area [m/s].

        >>> round(float(Sludge(6.4948, 0.4025).limiting_flux(mlss=3.0, underflow_velocity=0.5)), 3)
        6.053
        """
        positive(mlss=mlss)
        minimum_at = np.maximum(self._local_minimum(underflow_velocity), mlss)
        return np.minimum(self._total_flux(minimum_at, underflow_velocity), self._total_flux(mlss, underflow_velocity))

    def thickening_ratio(self, *, mlss: Value, overflow_rate: Value, underflow_velocity: Value) -> Value:
        """Solids loading, (q + u) MLSS, over the limiting flux. Above 1 the blanket rises.

        mlss [kg/m3]; overflow_rate: q [m/s]; underflow_velocity: u, return flow over area [m/s].
        """
        not_negative(overflow_rate=overflow_rate)
        limit = self.limiting_flux(mlss=mlss, underflow_velocity=underflow_velocity)
        return (overflow_rate + underflow_velocity) * mlss / limit

    def clarification_ratio(self, *, mlss: Value, overflow_rate: Value) -> Value:
        """Overflow rate [m/s] over the settling velocity of the feed. Above 1 solids go over the weir."""
        not_negative(overflow_rate=overflow_rate)
        return overflow_rate / self.velocity(mlss)

    def least_underflow_velocity(
        self, *, mlss: float, overflow_rate: float, safety_factor: float = 1.0
    ) -> float | None:
        """The least return flow over area [m/s] that keeps both ratios within 1 / safety_factor, if any does."""
        positive(overflow_rate=overflow_rate)

        def ratio(u: Array) -> Array:
            return self._governing_ratio(mlss, overflow_rate, u, safety_factor)

        # With a safety factor too much return flow fails as well, so first find one that passes.
        trial = overflow_rate * np.geomspace(1e-9, 1e4, 4000)
        best = trial[np.argmin(ratio(trial))]
        if not ratio(best) <= 1:
            return None
        return _last_passing(lambda u: ratio(u) <= 1, best, trial[0])

    def highest_mlss(
        self, *, overflow_rate: float, underflow_velocity: float, safety_factor: float = 1.0
    ) -> float | None:
        """The highest MLSS [kg/m3] that keeps both ratios within 1 / safety_factor, if any does."""
        positive(overflow_rate=overflow_rate)

        def passes(mlss: Value) -> Mask:
            return self._governing_ratio(mlss, overflow_rate, underflow_velocity, safety_factor) <= 1

        very_thin, very_thick = 1e-6 / self.k, 100 / self.k
        if not passes(very_thin):
            return None
        return _last_passing(passes, very_thin, very_thick)

    def _governing_ratio(
        self, mlss: Value, overflow_rate: float, underflow_velocity: Value, safety_factor: float
    ) -> Array:
        require(1 <= safety_factor < np.inf, "safety_factor must be at least 1")
        thickening = self.thickening_ratio(
            mlss=mlss, overflow_rate=overflow_rate, underflow_velocity=underflow_velocity
        )
        clarification = self.clarification_ratio(mlss=mlss, overflow_rate=overflow_rate)
        return np.asarray(safety_factor * np.maximum(thickening, clarification))

    def _total_flux(self, concentration: Value, underflow_velocity: Value) -> Value:
        return (self.velocity(concentration) + underflow_velocity) * concentration

    def _local_minimum(self, underflow_velocity: Value) -> Value:
        """Where total flux has its local minimum: (1 - W(-e u / v0)) / k, on the lower branch of Lambert's W.

        Above u = v0 / e^2 there is none; this gives 2 / k, where the flux is no lower than at any thinner feed.
        """
        positive(underflow_velocity=underflow_velocity)
        # y = -W solves y - ln y = 1 + s. Newton's method converges from above in a few steps.
        s = np.maximum(np.log(self.v0 / underflow_velocity) - 2, 1e-12)
        y = 1 + s + np.log(1 + s + np.sqrt(2 * s))
        for _ in range(2):
            y = y * (s + np.log(y)) / (y - 1)
        return (1 + y) / self.k


class ZoneFit(NamedTuple):
    """The fitted sludge, r squared of ln v on X, and the tests' concentrations [kg/m3] and velocities [m/s]."""

    sludge: Sludge
    r_squared: float
    concentration: Array
    velocity: Array
    notes: tuple[str, ...]


def fit_zone_tests(*, concentration: ArrayLike, velocity: ArrayLike) -> ZoneFit:
    """Fit Vesilind's law, ln v = ln v0 - k X, by least squares to zone settling tests.

    concentration: X [kg/m3]; velocity: v [m/s]. Needs two or more concentrations, and holds over the range tested.
    Source: Vesilind (1968), recalled.
    """
    notes: list[str] = []
    x, v = readings.complete(notes, *readings.columns(concentration=concentration, velocity=velocity))
    positive(concentration=x, velocity=v)
    tested = np.unique(x).size
    require(tested >= 2, "concentration needs at least 2 different values, each with its velocity")
    line = straight_line(x, np.log(v))
    require(line.slope * np.ptp(x) < -1e-9, "velocity must fall as concentration rises; check the two series")
    require(line.intercept < 20, "velocity falls too steeply for Vesilind's law; test a wider range of concentration")
    if tested == 2:
        notes.append("two concentrations fix the line but cannot test it; use four or more")
    if line.r_squared < GOOD_FIT:
        notes.append(f"the zone tests fit Vesilind's law poorly (r² = {line.r_squared:.2f}); repeat them")
    _, mean_velocity, _ = readings.in_order(x, v, "mean")
    if (np.diff(mean_velocity) > 0).any():
        notes.append("a thicker sample settled faster than a thinner one; the line is fitted through both")
    sludge = Sludge(float(np.exp(line.intercept)), -line.slope, float(x.min()), float(x.max()))
    return ZoneFit(sludge, line.r_squared, x, v, tuple(notes))


def _last_passing(passes: Callable[[Array], Mask], good: float, bad: float) -> float:
    """The last value that passes between a good value and a bad one, by narrowing a geometric grid."""
    for _ in range(6):
        trial = np.geomspace(good, bad, 128)
        last = np.clip(np.count_nonzero(np.logical_and.accumulate(passes(trial))) - 1, 0, trial.size - 2)
        good, bad = trial[last], trial[last + 1]
    return float(good)
