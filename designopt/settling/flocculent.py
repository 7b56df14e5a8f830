"""Type II settling: a column test of particles that grow as they fall."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np
from numpy.typing import ArrayLike

from designopt.arrays import Array, Value, cumulative_trapezoid
from designopt.settling import readings
from designopt.settling.ranges import not_negative, positive, require

FEWEST_TIMES = 2
_MAX_CELLS = 1_000_000  # ports times sampling times
_LINE_POINTS = 61  # along an iso-removal line


@dataclass(frozen=True, eq=False)
class FlocculentColumn:
    """The fraction `removed` at each `depth` [m] (rows, from the surface) and `time` [s] (columns, from 0).

    Between them removal is linear in both. After the last sample it stays where it was.
    """

    depth: Array
    time: Array
    removed: Array
    notes: tuple[str, ...]

    def removal_at(self, *, depth: Value, time: Value) -> Value:
        """The fraction removed, 1 - C/C0, at one depth [m] within the column and a time [s]."""
        return self._interpolate_in_time(self._removal_at_sample, depth, time)

    def mean_removal(self, *, depth: Value, time: Value) -> Value:
        """The mean of 1 - C/C0 from the surface to a depth [m] within the column, at a time [s].

        It equals the textbook sum over iso-removal lines, as the lines are drawn ever closer.
        """
        positive(depth=depth)
        return self._interpolate_in_time(self._mean_at_sample, depth, time)

    def equivalent(
        self, *, depth: Value, capture_velocity: Value, overflow_factor: float = 1.0, time_factor: float = 1.0
    ) -> tuple[Value, Value]:
        """The depth [m] and time [s] in the column that stand for a tank.

        A tank is built at `overflow_factor` (usually 0.65 to 0.85) times the column's overflow rate and `time_factor`
        (1.25 to 1.75) times its time. One deeper than the column gets the column's depth at the same overflow rate.
        """
        positive(depth=depth, capture_velocity=capture_velocity)
        require(0 < overflow_factor <= 1, "overflow_factor must be above 0 and at most 1")
        require(1 <= time_factor < np.inf, "time_factor must be at least 1")
        credited = np.minimum(depth / (overflow_factor * time_factor), self.depth[-1])
        return credited, credited * overflow_factor / capture_velocity

    def removal(
        self, *, depth: Value, capture_velocity: Value, overflow_factor: float = 1.0, time_factor: float = 1.0
    ) -> Value:
        """Fraction removed by a tank in which particles fall a depth [m], at a capture velocity [m/s].

        It is the least of the mean removals at the `points` that stand for the tank.
        Source: the column analysis of Camp (1946) and O'Connor and Eckenfelder (1958), recalled.
        """
        points = self.points(
            depth=depth, capture_velocity=capture_velocity, overflow_factor=overflow_factor, time_factor=time_factor
        )
        return reduce(np.minimum, (self.mean_removal(depth=credited, time=time) for credited, time in points))

    def points(
        self, *, depth: Value, capture_velocity: Value, overflow_factor: float = 1.0, time_factor: float = 1.0
    ) -> Iterator[tuple[Value, Value]]:
        """Each depth [m] and time [s] in the column at which a tank is read. Its removal is the least of them.

        The first is the `equivalent` point. Scale-up factors must not raise the removal, so the point without them is
        read too. Nothing was measured above the top port, so a shallower point is also read at that port's depth.
        """
        factors = [(overflow_factor, time_factor)]
        if (1.0, 1.0) not in factors:
            factors.append((1.0, 1.0))
        for on_overflow, on_time in factors:
            credited, time = self.equivalent(
                depth=depth, capture_velocity=capture_velocity, overflow_factor=on_overflow, time_factor=on_time
            )
            yield credited, time
            if np.any(credited < self.depth[1]):
                port = np.maximum(credited, self.depth[1])
                yield port, time * port / credited

    def iso_removal_line(self, removal: float) -> tuple[Array, Array]:
        """One iso-removal line: the times [s] at which a removal (0 to 1) is first reached, and the depths [m].

        The line runs from the surface down to the last depth at which the test reaches that removal.
        """
        require(0 < removal < 1, "removal must be above 0 and below 1")
        depths, history = self._histories
        rows = np.flatnonzero(np.logical_and.accumulate(history[:, -1] >= removal))
        after = np.argmax(history[rows] >= removal, axis=1)
        low, high = history[rows, after - 1], history[rows, after]
        times = self.time[after - 1] + (removal - low) / (high - low) * np.diff(self.time)[after - 1]
        return times, depths[rows]

    @cached_property
    def _histories(self) -> tuple[Array, Array]:
        """The depths [m] of the points on an iso-removal line, and at each the removal at every sampling time."""
        depths = np.union1d(np.linspace(0, self.depth[-1], _LINE_POINTS), self.depth)
        return depths, self.removal_at(depth=depths[:, None], time=self.time)

    @cached_property
    def _integral(self) -> Array:
        """Removal integrated from the surface to each port."""
        return cumulative_trapezoid(self.removed, self.depth)

    def _removal_at_sample(self, depth: Value, sample: Value) -> Value:
        port, along = _interval(self.depth, depth)
        return self.removed[port, sample] * (1 - along) + self.removed[port + 1, sample] * along

    def _mean_at_sample(self, depth: Value, sample: Value) -> Value:
        port, _ = _interval(self.depth, depth)
        below_port = (
            (depth - self.depth[port]) * (self.removed[port, sample] + self._removal_at_sample(depth, sample)) / 2
        )
        return np.minimum(1.0, (self._integral[port, sample] + below_port) / depth)

    def _interpolate_in_time(self, at_sample: Callable[[Value, Value], Value], depth: Value, time: Value) -> Value:
        """Evaluate `at_sample(depth, sample)` at the sampling times on either side of a time, and interpolate."""
        require((depth >= 0) & (depth <= self.depth[-1]), "depth must lie within the column")
        not_negative(time=time)
        sample, later = _interval(self.time, time)
        if np.size(depth) * self.time.size > np.size(time):
            before = at_sample(depth, sample)
            return before + later * (at_sample(depth, sample + 1) - before)
        # A grid of designs has few depths, so each is worked out once.
        table = at_sample(np.reshape(depth, (-1, 1)), np.arange(self.time.size)).ravel()
        cell = sample + self.time.size * np.arange(np.size(depth)).reshape(np.shape(depth))
        return table.take(cell) + later * np.diff(table).take(cell)


def _interval(edges: Array, value: Value) -> tuple[Value, Value]:
    """Which interval each value lies in, and how far along it. A value past the end is at the end."""
    position = np.interp(value, edges, np.arange(edges.size, dtype=float))
    index = np.minimum(position.astype(np.intp), edges.size - 2)
    return index, position - index


def flocculent_column(
    *, initial: float, depth: ArrayLike, time: ArrayLike, concentration: ArrayLike
) -> FlocculentColumn:
    """Read a column test: a row of concentrations for each depth [m], or one depth and time [s] for each sample.

    Removal starts from 0 at time 0. The surface counts as a port that reads 100 % at every sample, unless it was
    sampled. A missing sample lies on the line between its port's neighbours in time; a last one repeats the one before.
    `initial` and the concentrations share any one unit. Source: O'Connor and Eckenfelder (1958), recalled.

    >>> column = flocculent_column(initial=100, depth=[2.0], time=[600, 1200], concentration=[[80, 40]])
    >>> round(float(column.mean_removal(depth=2.0, time=1200.0)), 6)
    0.8
    """
    positive(initial=initial)
    notes: list[str] = []
    z, t, c = readings.complete(notes, *_one_row_per_sample(depth, time, concentration))
    not_negative(depth=z, time=t, concentration=c)
    if not np.allclose(c[t == 0], initial, rtol=1e-9, atol=0):
        notes.append("readings at time 0 differ from initial; they are left out and initial is used")
    z, t, c = z[t > 0], t[t > 0], c[t > 0]
    ports, times = np.unique(z), np.append(0.0, np.unique(t))
    require(np.any(ports > 0), "depth needs a port below the surface with a concentration after time 0")
    require(times.size > FEWEST_TIMES, f"concentration needs samples at {FEWEST_TIMES} or more times after time 0")
    require(ports.size * times.size <= _MAX_CELLS, "depth and time have too many different values for one column")
    rows = []
    if ports[0] > 0:  # the surface was not sampled
        rows.append(np.where(times > 0, 1.0, 0.0))
    for port in ports:
        at, fraction = readings.remaining(t[z == port], c[z == port], initial, notes, f" of the {port:.4g} m port")
        rows.append(np.interp(times, np.append(0.0, at), np.append(0.0, 1 - fraction)))
    require(np.any(rows[-ports.size :]), "concentration never ends below initial, so the test shows no settling")
    if np.count_nonzero(ports) == 1:
        notes.append("the column has one port, so removal above it rests on the straight line to the surface")
    return FlocculentColumn(np.union1d(0.0, ports), times, np.array(rows), tuple(notes))


def _one_row_per_sample(depth: ArrayLike, time: ArrayLike, concentration: ArrayLike) -> list[Array]:
    table = np.asarray(concentration, dtype=float)
    if table.ndim != 2:
        return readings.columns(depth=depth, time=time, concentration=table)
    z, t = np.meshgrid(np.asarray(depth, dtype=float), np.asarray(time, dtype=float), indexing="ij")
    require(
        table.shape == z.shape,
        f"concentration must have a row for each of the {z.shape[0]} depths, "
        f"with a value for each of the {z.shape[1]} times",
    )
    return readings.columns(depth=z.ravel(), time=t.ravel(), concentration=table.ravel())
