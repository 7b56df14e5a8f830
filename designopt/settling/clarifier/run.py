"""Clarifiers taken through a record of flow."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import ceil, inf
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from designopt import progress
from designopt.arrays import Array
from designopt.settling.clarifier.blanket import blanket_height, overloaded
from designopt.settling.clarifier.column import Cells, Model, SimulationError, WashoutAtStart
from designopt.settling.clarifier.history import Balance, History, Moment, Recorder
from designopt.settling.clarifier.steady import steady_state
from designopt.settling.ranges import not_negative, positive, require

COURANT = 0.9  # of the stable step
AERATION_STEP = 0.01  # of the aeration volume's detention time
FEWEST_STEPS = 4000  # so that a short run is as exact as a long one
MOST_STEPS = 20_000_000  # of all tanks together
REPORT_INTERVAL = 900.0  # s
FEWEST_REPORTS, MOST_REPORTS = 192, 100_000  # beside the record's own points
BATCH = 2000  # steps
BALANCE_TOLERANCE = 1e-3
REFINEMENTS = (1, 4, 16)  # what each attempt divides the steps by


class Tank(NamedTuple):
    """Plan area [m2] and side water depth [m]. Tanks of one depth behave alike, and can be given as one."""

    area: float
    depth: float


class SteadyState(NamedTuple):
    """Where tanks come to rest under a constant flow and feed."""

    cells: list[Array]  # kg/m3, of each tank
    effluent: float  # kg/m3, of all tanks mixed
    blankets: tuple[float, ...]  # m above the floor, of each tank
    washout: bool  # whether a blanket stands at the weir
    overloaded: bool  # whether a blanket stands above the feed and mid-depth


def steady_clarifier(
    model: Model, tanks: Sequence[Tank], *, flow: float, return_flow: float, mlss: float, blanket_tss: float
) -> SteadyState:
    """The state that empty tanks reach under a constant flow, with the arguments of `run_clarifier`.

    Raises SimulationError if the layers never come to rest.
    """
    return _System(model, tanks, return_flow, mlss, None).steady(flow, blanket_tss)


def run_clarifier(
    model: Model,
    tanks: Sequence[Tank],
    *,
    time: ArrayLike,
    flow: ArrayLike,
    return_flow: float,
    mlss: float,
    blanket_tss: float,
    aeration_volume: float | None = None,
) -> History:
    """Take tanks through a record of flow [m3/s], linear between its times [s], from the steady state at the first.

    `flow` leaves over the weirs and `return_flow` through the floors; both divide by plan area. The feed is held at
    `mlss` [kg/m3]. With an `aeration_volume` [m3] it only starts there: that volume is mixed, takes the underflow
    back, and gains solids at the rate that the effluent first loses them. The blanket is the sludge thicker than
    `blanket_tss` [kg/m3], or than 80 % of the feed if that is less.

    Raises SimulationError if there is no steady state, or the run cannot be finished with its solids accounted for.
    """
    times, flows = _record(time, flow)
    require(len(tanks) > 0, "there must be a tank in service")
    positive(area=[tank.area for tank in tanks], depth=[tank.depth for tank in tanks])
    positive(mlss=mlss, blanket_tss=blanket_tss, aeration_volume=[] if aeration_volume is None else aeration_volume)
    not_negative(return_flow=return_flow)
    if return_flow == 0:
        raise SimulationError("there is no steady state without a return flow: nothing takes the settled sludge away")

    # The balance also measures the error in time, so a sharp surge that spoils it is met with shorter steps.
    for refinement in REFINEMENTS:
        system = _System(model, tanks, return_flow, mlss, aeration_volume)
        history = _attempt(system, times, flows, blanket_tss, refinement)
        if history.balance.error <= BALANCE_TOLERANCE:
            return history
    raise SimulationError(f"the integration failed: {history.balance.error:.2%} of the solids are not accounted for")


def _attempt(system: "_System", times: Array, flows: Array, blanket_tss: float, refinement: int) -> History:
    """One whole run, with each time step divided by `refinement`."""
    duration = float(times[-1] - times[0])
    steps = refinement * len(system.columns) * duration / system.longest_step(float(flows.max()))
    if not steps <= MOST_STEPS:
        raise SimulationError(
            f"the run would take {steps:.2g} steps, and the most is {MOST_STEPS:,}: "
            "shorten the record or use fewer layers, and check the sizes and the sludge settings"
        )
    overloaded_at_start = system.start(float(flows[0]), blanket_tss)
    held = system.solids()
    recorder = Recorder(system.columns, system.areas, blanket_tss)
    reports = _report_times(times)
    with progress.task("Simulating", total=duration) as advance:
        for batch in _batches(system.moments(reports, np.interp(reports, times, flows), refinement)):
            recorder.add(batch)
            advance(batch[-1].time - batch[0].time)
    return _history(system, recorder, _balance(system, recorder, held, duration), overloaded_at_start)


def _record(time: ArrayLike, flow: ArrayLike) -> tuple[Array, Array]:
    times, flows = np.asarray(time, dtype=float), np.asarray(flow, dtype=float)
    require(times.ndim == 1 and times.shape == flows.shape, "time and flow must be series of the same length")
    require(len(times) >= 2, "a record needs at least two points")
    require(np.isfinite(times), "every time must be a finite number")
    require(np.diff(times) > 0, "each time must be later than the one before")
    not_negative(flow=flows)
    return times, flows


def _report_times(times: Array) -> Array:
    """Every point of the record, so that no peak is stepped over, and even steps between points far apart."""
    duration = times[-1] - times[0]
    interval = np.clip(REPORT_INTERVAL, duration / MOST_REPORTS, duration / FEWEST_REPORTS)
    # Times printed to a few digits are a little uneven, which must not split their intervals.
    parts = np.maximum(np.ceil(np.diff(times) / interval - 0.1), 1)
    ends = np.append(0, np.cumsum(parts))
    return np.asarray(np.interp(np.arange(ends[-1] + 1), ends, times))


class _System:
    """The clarifiers and the aeration volume that feeds them, as they stand at one moment."""

    def __init__(
        self, model: Model, tanks: Sequence[Tank], return_flow: float, mlss: float, volume: float | None
    ) -> None:
        self.areas = [float(tank.area) for tank in tanks]
        self.area, self.return_flow, self.volume = sum(self.areas), float(return_flow), volume
        self.columns = [
            model.column(depth=tank.depth, underflow_rate=self.return_flow / self.area, feed=mlss) for tank in tanks
        ]
        self.feed = float(mlss)
        self.cells: list[Cells] = []
        self.growth = 0.0  # kg/s: the aeration volume's net gain from growth and wasting

    def steady(self, flow: float, blanket_tss: float) -> SteadyState:
        """The steady state at this flow [m3/s], with the feed held as it is."""
        states = [steady_state(column, flow / self.area, self.feed) for column in self.columns]
        blankets = {
            column: float(blanket_height(column, cells[None], np.array([self.feed]), blanket_tss)[0])
            for column, cells in zip(self.columns, states, strict=True)
        }
        return SteadyState(
            cells=states,
            effluent=float(np.average([cells[0] for cells in states], weights=self.areas)),
            blankets=tuple(blankets.values()),
            washout=any(height == column.depth for column, height in blankets.items()),
            overloaded=any(overloaded(column, height) for column, height in blankets.items()),
        )

    def start(self, flow: float, blanket_tss: float) -> bool:
        """Come to the steady state at this flow, and say whether a tank is overloaded in it."""
        state = self.steady(flow, blanket_tss)
        if self.volume and state.washout:
            raise WashoutAtStart(
                "there is no steady state at the first flow: the tanks are already overloaded, so the aeration volume "
                "would lose its sludge over the weirs. Start from a lower flow or mlss, or add return flow or tanks"
            )
        self.cells = [cells.tolist() for cells in state.cells]
        self.growth = flow * state.effluent
        return state.overloaded

    def solids(self) -> tuple[float, float]:
        """What the clarifiers hold, and what the aeration volume holds [kg]."""
        stacks = zip(self.areas, self.columns, self.cells, strict=True)
        settled = sum(area * column.thickness * float(np.sum(cells)) for area, column, cells in stacks)
        return settled, (self.volume or 0.0) * self.feed

    def longest_step(self, flow: float) -> float:
        """The longest time step [s] that is stable in every tank and short beside the aeration volume's detention."""
        stable = min(column.stable_step(flow / self.area, self.feed) for column in self.columns)
        return min(COURANT * stable, AERATION_STEP * (self.volume or inf) / (flow + self.return_flow))

    def moments(self, times: Array, flows: Array, refinement: int) -> Iterator[Moment]:
        """Step through the record, landing on each of its times."""
        points = list(zip(times.tolist(), flows.tolist(), strict=True))
        longest = float(times[-1] - times[0]) / FEWEST_STEPS
        yield Moment(*points[0], self.feed, self.cells, True)
        for (start, first), (end, last) in pairwise(points):
            steps = refinement * ceil((end - start) / min(longest, self.longest_step(max(first, last))))
            seconds, change = (end - start) / steps, (last - first) / steps
            for left in range(steps - 1, -1, -1):
                self._step(seconds, last - (left + 0.5) * change)
                yield Moment(end - left * seconds, last - left * change, self.feed, self.cells, not left)

    def _step(self, seconds: float, flow: float) -> None:
        feed, overflow_rate = self.feed, flow / self.area
        after, returned = [], 0.0
        for i, column in enumerate(self.columns):
            cells, drawn = column.step(self.cells[i], seconds, overflow_rate, feed)
            after.append(cells)
            returned += self.areas[i] * drawn
        self.cells = after
        if self.volume:
            self.feed += seconds * (self.growth + returned - (flow + self.return_flow) * feed) / self.volume


def _batches(moments: Iterator[Moment]) -> Iterator[list[Moment]]:
    """The steps in lists of at most BATCH, each starting with the last step of the one before."""
    batch: list[Moment] = []
    for moment in moments:
        if len(batch) == BATCH:
            yield batch
            batch = [batch[-1]._replace(reported=False)]
        batch.append(moment)
    yield batch


def _balance(system: _System, recorder: Recorder, held: tuple[float, float], duration: float) -> Balance:
    fed, effluent, underflow = recorder.moved.tolist()
    settled, aerated = system.solids()
    stored = settled - held[0]
    error = abs(fed - effluent - underflow - stored) / fed
    if system.volume:
        # The same sludge goes round many times, so a slow leak shows only against the total of solids held.
        supplied = sum(held) + system.growth * duration
        error = max(error, abs(supplied - effluent - settled - aerated) / supplied)
    return Balance(fed, effluent, underflow, stored, error)


def _history(system: _System, recorder: Recorder, balance: Balance, overloaded_at_start: bool) -> History:
    time, flow, feed, effluent, underflow, *blankets = recorder.series()
    peak_effluent, peak_underflow, *peak_blankets = recorder.peaks
    return History(
        time=time,
        flow=flow,
        feed=feed,
        effluent=effluent,
        underflow=underflow,
        blankets=tuple(blankets),
        profiles=tuple(
            np.array(cells)[column.inside] for column, cells in zip(system.columns, system.cells, strict=True)
        ),
        peak_effluent=peak_effluent,
        peak_underflow=peak_underflow,
        peak_blankets=tuple(peak_blankets),
        least_feed=recorder.least_feed,
        balance=balance,
        overloaded_at_start=overloaded_at_start,
        washout=any(peak.value == column.depth for column, peak in zip(system.columns, peak_blankets, strict=True)),
    )
