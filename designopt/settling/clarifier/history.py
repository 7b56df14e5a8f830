"""What is kept of a run: results against time, their peaks, and the solids balance."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from designopt.arrays import Array, Mask
from designopt.settling.clarifier.blanket import blanket_height
from designopt.settling.clarifier.column import Cells, Column, SimulationError

NOISE = 1e-6  # relative: values this close are one peak


class Peak(NamedTuple):
    """The greatest value at any step of a run, and when it was first reached [s]."""

    value: float
    time: float


class Balance(NamedTuple):
    """Solids [kg] over a run. Each is summed from the results, not from the fluxes that the scheme moved."""

    fed: float
    effluent: float
    underflow: float
    stored: float  # the gain in the clarifiers
    error: float  # the fraction that is not accounted for


@dataclass(frozen=True, kw_only=True)
class History:
    """A whole run. Effluent and underflow are those of all tanks mixed; a tuple has an item for each tank."""

    time: Array  # s
    flow: Array  # m3/s
    feed: Array  # kg/m3
    effluent: Array
    underflow: Array
    blankets: tuple[Array, ...]  # m above the floor
    profiles: tuple[Array, ...]  # kg/m3 at the end, top layer first
    peak_effluent: Peak
    peak_underflow: Peak
    peak_blankets: tuple[Peak, ...]
    least_feed: float
    balance: Balance
    overloaded_at_start: bool  # whether a blanket stands above the feed at the first flow
    washout: bool  # whether a blanket reaches the weir at any time


class Moment(NamedTuple):
    """The state after one time step: time [s], flow [m3/s], feed [kg/m3], and whether it is a row of the results."""

    time: float
    flow: float
    feed: float
    cells: list[Cells]  # of each column
    reported: bool


class Recorder:
    """Takes every step of a run, a batch at a time, and keeps the reported ones, the peaks and the sums."""

    def __init__(self, columns: Sequence[Column], areas: Sequence[float], blanket_tss: float) -> None:
        self._columns, self._blanket_tss = columns, blanket_tss
        self._shares = np.array(areas) / sum(areas)
        self._return_flow = columns[0].underflow_rate * sum(areas)
        self._reported: list[Array] = []
        self.peaks = [Peak(-np.inf, 0.0)] * (2 + len(columns))  # effluent, underflow, then each blanket
        self.least_feed = np.inf
        self.moved = np.zeros(3)  # kg fed, in the effluent and in the underflow

    def add(self, moments: Sequence[Moment]) -> None:
        """Records a batch of steps. Each batch after the first repeats the last step of the one before, unreported."""
        time, flow, feed, states, reported = zip(*moments, strict=True)
        self._add(np.array(time), np.array(flow), np.array(feed), states, np.array(reported))

    def _add(self, time: Array, flow: Array, feed: Array, states: Sequence[list[Cells]], reported: Mask) -> None:
        cells = [np.array(rows) for rows in zip(*states, strict=True)]
        least = -1e-9 * feed[0]  # rounding can leave an empty layer just below zero
        if not all(rows.min() >= least and rows.max() < np.inf for rows in (*cells, feed)):
            hours = time[-1] / 3600
            raise SimulationError(f"the integration failed within {hours:.4g} h: a concentration is out of range")
        effluent = sum(share * rows[:, 0] for share, rows in zip(self._shares, cells, strict=True))
        underflow = sum(share * rows[:, -1] for share, rows in zip(self._shares, cells, strict=True))
        blankets = [blanket_height(column, cells[i], feed, self._blanket_tss) for i, column in enumerate(self._columns)]
        results = np.array([effluent, underflow, *blankets])

        self._reported.append(np.vstack([time, flow, feed, results])[:, reported])
        self.peaks = [_updated_peak(peak, values, time) for peak, values in zip(self.peaks, results, strict=True)]
        self.least_feed = min(self.least_feed, float(feed.min()))
        carried = [(flow + self._return_flow) * feed, flow * effluent, self._return_flow * underflow]
        self.moved += np.trapezoid(np.array(carried), time)

    def series(self) -> Array:
        """Rows of time, flow, feed, effluent, underflow and each blanket."""
        return np.hstack(self._reported)


def _updated_peak(peak: Peak, values: Array, time: Array) -> Peak:
    # Rounding noise on a level stretch must not move the time of the peak along it.
    most = float(values.max())
    if most <= peak.value * (1 + NOISE):
        return Peak(max(most, peak.value), peak.time)
    return Peak(most, float(time[np.argmax(values >= most * (1 - NOISE))]))
