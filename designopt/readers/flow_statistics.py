"""Design flows from readings in time. A reading stands for the time from it to the next, unless that is a gap."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

HOUR = 3600.0
DAY = 24 * HOUR
_JITTER = 1.05  # loggers drift, and a month may have 31 days


@dataclass(frozen=True)
class Period:
    """A design flow that is the extreme mean over a window of time."""

    window: float
    shortest_record: float
    coverage: float  # the share of a window that must have readings


PERIODS = {
    "minimum": Period(HOUR, DAY, 0.9),
    "max_month": Period(30 * DAY, 60 * DAY, 0.7),  # enough for a plant that is read on weekdays
    "max_week": Period(7 * DAY, 14 * DAY, 0.7),
    "max_day": Period(DAY, 2 * DAY, 0.9),
    "peak_2h": Period(2 * HOUR, DAY, 0.9),
    "peak_hour": Period(HOUR, DAY, 0.9),
}


class Record:
    """Flows at two or more rising times, in m3/s and s. A flow is NaN where its reading is missing."""

    def __init__(self, times: Floats, flows: Floats) -> None:
        self.times, self.flows = times, flows
        spans = _spans(times)
        self.ends = times + spans
        self.spans = np.where(np.isnan(flows), 0.0, spans)
        self.duration = float(self.spans.sum())
        self._edges = np.column_stack([self.times, self.ends]).ravel()
        self._volumes = np.nan_to_num(flows) * self.spans

    @property
    def average(self) -> float:
        """The mean flow [m3/s], weighted by time, with gaps left out."""
        return float(self._volumes.sum()) / self.duration

    def mean_since(self, start: float) -> float | None:
        """The mean flow [m3/s] from a time [s] to the record's end; None if nothing was read then."""
        window = float(self.ends[-1] - start)
        volume, covered = (self._within(part, np.array([start]), window)[0] for part in (self._volumes, self.spans))
        return float(volume / covered) if covered > 0 else None

    def gaps(self) -> tuple[Floats, Floats]:
        """When each stretch with no reading starts, and how long it lasts."""
        read = self.spans > 0
        starts = np.append(self.times[0], self.ends[read])
        lengths = np.append(self.times[read], self.ends[-1]) - starts
        return starts[lengths > 0.5], lengths[lengths > 0.5]

    def is_fine_enough(self, period: Period) -> bool:
        """Whether readings no further apart than the period's window cover 90 % of the time that was read."""
        return bool(self.spans[self.spans <= period.window * _JITTER].sum() >= 0.9 * self.duration)

    def means(self, period: Period) -> tuple[Floats, Floats]:
        """Over each window with enough readings, the mean; over each of the others, the least it can have been."""
        # The extremes of a moving mean lie where one of the window's edges meets a reading's.
        starts = np.concatenate([self.times, self.ends - period.window])
        starts.sort(kind="stable")
        starts = starts[np.append(True, np.diff(starts) > 0)]  # in an even record, nearly all come twice
        starts = starts[(starts >= self.times[0]) & (starts + period.window <= self.ends[-1])]
        volume, covered = (self._within(amounts, starts, period.window) for amounts in (self._volumes, self.spans))
        enough = covered >= period.coverage * period.window
        whole = self.flows[self.spans >= 0.9 * period.window]  # a window would dilute February's own mean
        return np.append(volume[enough] / covered[enough], whole), volume[~enough] / period.window

    def _within(self, amounts: Floats, starts: Floats, window: float) -> Floats:
        total = np.cumsum(amounts)
        so_far = np.column_stack([np.append(0.0, total[:-1]), total]).ravel()
        return np.asarray(np.interp(starts + window, self._edges, so_far) - np.interp(starts, self._edges, so_far))


def _spans(times: Floats) -> Floats:
    steps = np.diff(times)
    # The step of the readings around each one, since a record may change from daily to hourly.
    around = np.lib.stride_tricks.sliding_window_view(np.pad(steps, 5, mode="symmetric"), 11)
    usual = np.partition(around, 5, axis=1)[:, 5]
    return np.append(np.where(steps > 1.5 * usual, usual, steps), usual[-1])
