"""A final clarifier through many days: each has its own state point, by the flux theory of `settling.flux`."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from designopt.arrays import TOLERANCE, Array, Indices, Mask, Value
from designopt.settling.flux import Sludge

CARRIED_DAYS = 7  # for which a reading stands in for those that were not taken


def carried_forward(day: Indices, readings: Array) -> Array:
    """Readings on rising day numbers, each gap filled by the last reading if that is at most a week old.

    >>> carried_forward(np.array([1, 8, 9]), np.array([3.0, np.nan, np.nan])).tolist()
    [3.0, 3.0, nan]
    """
    last = np.maximum.accumulate(np.where(np.isnan(readings), 0, np.arange(len(readings))))
    return np.where(day - day[last] <= CARRIED_DAYS, readings[last], np.nan)


@dataclass(frozen=True, eq=False)
class StatePoints:
    """Days with known loads. `sludge` holds arrays, a value a day.

    flow: each day's over the mean flow; mlss [kg/m3]. A day's return flow is `return_flow` [m3/s], or if that is None,
    `return_ratio` times the mean flow.
    """

    sludge: Sludge
    flow: Array
    mlss: Array
    return_flow: Array | None
    return_ratio: float = 0.0

    def returned(self, mean_flow: float) -> Array:
        """Each day's return flow [m3/s] at a mean flow [m3/s]."""
        return np.full_like(self.flow, self.return_ratio * mean_flow) if self.return_flow is None else self.return_flow

    def ratios(self, *, mean_flow: float, area: float) -> tuple[Array, Array]:
        """Each day's thickening and clarification ratios, for a mean flow [m3/s] on a plan area [m2]."""
        load = {"mlss": self.mlss, "overflow_rate": self.flow * mean_flow / area}
        thickening = self.sludge.thickening_ratio(underflow_velocity=self.returned(mean_flow) / area, **load)
        return thickening, self.sludge.clarification_ratio(**load)

    def area_needed(self, mean_flow: float) -> Array:
        """The plan area [m2] at which each day's larger ratio is 1, for a mean flow [m3/s].

        A layer at concentration C passes the solids if A v(C) >= R (Xu / C - 1), where Xu = X (Q + R) / R. At the feed
        that is Q / v(X). Its only other maximum is at C = Xu (1 + sqrt(1 - 4 / (k Xu))) / 2, if k Xu > 4.
        """
        flow, returned = self.flow * mean_flow, self.returned(mean_flow)
        underflow = self.mlss * (flow + returned) / returned
        root = np.sqrt(np.maximum(1 - 4 / (self.sludge.k * underflow), 0))
        limiting = np.maximum(underflow * (1 + root) / 2, self.mlss)
        to_thicken = returned * (underflow / limiting - 1) / self.sludge.velocity(limiting)
        return np.asarray(np.maximum(to_thicken, flow / self.sludge.velocity(self.mlss)))

    def days_carried(self, *, mean_flow: Value, area: Value) -> Value:
        """How many days are not overloaded, for mean flows [m3/s] and areas [m2] that broadcast together.

        The days are sorted once by what they need, so a million designs cost little more than one.
        """
        usable = (area > 0) & np.isfinite(area) & (mean_flow > 0) & np.isfinite(mean_flow)
        area = np.where(area > 0, area * (1 + TOLERANCE), 1.0)
        if self.return_flow is None:
            count = np.searchsorted(self._area_for_unit_flow, area / mean_flow, "right")
        elif np.size(mean_flow) == 1:
            count = self._carried_at(float(np.ravel(mean_flow)[0]), area)
        elif np.size(area) == 1 and np.all(np.isfinite(area)):
            count = len(self.flow) - np.searchsorted(np.sort(self._most_mean_flow(area.item())), mean_flow, "left")
        else:
            flows, areas = np.broadcast_arrays(mean_flow, area)
            count = np.zeros(flows.shape, np.intp)
            for flow in np.unique(mean_flow):
                count[flows == flow] = self._carried_at(flow, areas[flows == flow])
        return np.where(usable, count, 0)

    def _carried_at(self, mean_flow: float, area: Value) -> Value:
        if not 0 < mean_flow < math.inf:
            return 0
        return np.searchsorted(np.sort(self.area_needed(mean_flow)), area, "right")

    @cached_property
    def _area_for_unit_flow(self) -> Array:
        """Where the return follows the flow, so does the area needed."""
        return np.sort(self.area_needed(1.0))

    def _most_mean_flow(self, area: float) -> Array:
        """The mean flow at which each day's thickening ratio, never the smaller of the two at 1, reaches 1."""
        assert self.return_flow is not None
        flux = self.sludge.limiting_flux(mlss=self.mlss, underflow_velocity=self.return_flow / area)
        return np.asarray((flux * area / self.mlss - self.return_flow) / self.flow)


def count_events(day: Indices, overloaded: Mask) -> int:
    """The runs of overloaded days that touch, given each day's number.

    >>> count_events(np.array([1, 2, 3, 5]), np.array([True, True, False, True]))
    2
    """
    bad = day[overloaded]
    return int(np.count_nonzero(np.diff(bad) > 1)) + 1 if len(bad) else 0


def upper_bound(failures: int, trials: int, confidence: float = 0.95) -> float:
    """The chance of failure at which so few failures are as unlikely as 1 - confidence (Clopper and Pearson).

    It takes the trials as independent, so it is optimistic where failures cluster.

    >>> round(upper_bound(0, 365), 4)
    0.0082
    """
    if failures >= trials:
        return 1.0
    k = np.arange(failures + 1)
    log_ways = np.append(0, np.cumsum(np.log((trials - k[1:] + 1) / k[1:])))
    low, high = failures / trials, 1.0
    for _ in range(50):
        chance = (low + high) / 2
        as_few = np.exp(log_ways + k * math.log(chance) + (trials - k) * math.log1p(-chance)).sum()
        low, high = (chance, high) if as_few > 1 - confidence else (low, chance)
    return high
