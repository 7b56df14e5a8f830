"""The flow that a run follows, and the gaps in it."""

from collections.abc import Iterator

import numpy as np

from designopt.arrays import Array
from designopt.readers.flow_statistics import Record
from designopt.rules.operating_point import StageTanks
from designopt.spec.simulation import Simulation
from designopt.units import kinds

_LONG_RECORD = 12  # points; a hydrograph drawn by hand seldom has as many
_GAPS_LISTED = 3


def flow_record(tanks: StageTanks, spec: Simulation) -> tuple[Array, Array]:
    """Times [s] and flows [m3/s], without the missing readings. A `duration` gives two points at average flow."""
    if spec.time is None or spec.flow is None:
        return np.array([0.0, spec.duration]), np.full(2, float(tanks.at()["flow"]))
    times, flows = np.array(spec.time), np.array(spec.flow)
    read = ~np.isnan(flows)
    return times[read], flows[read]


def gaps_of(spec: Simulation) -> tuple[Array, Array]:
    """When each gap in the record starts, and how long it lasts [s]. They are found as in a `[flow]` record."""
    if spec.time is not None and spec.flow is not None:
        times, flows = np.array(spec.time), np.array(spec.flow)
        if np.isnan(flows).any() or _is_logged(times, from_file=spec.data is not None):
            return Record(times, flows).gaps()
    return np.empty(0), np.empty(0)


def gap_warnings(tanks: StageTanks, spec: Simulation) -> Iterator[str]:
    """A warning that lists the longest gaps, if the record has any."""
    starts, lengths = gaps_of(spec)
    if not len(starts):
        return
    record = Record(np.array(spec.time), np.array(spec.flow))
    longest = np.argsort(-lengths, kind="stable")[:_GAPS_LISTED]
    listed = ", ".join(
        f"{tanks.show(lengths[i], kinds.TIME)} from {tanks.show(starts[i], kinds.TIME)}" for i in longest
    )
    if len(starts) > _GAPS_LISTED:
        listed = f"the longest: {listed}"
    count = "a gap" if len(starts) == 1 else f"{len(starts):,} gaps"
    percent = 100 * lengths.sum() / (lengths.sum() + record.duration)
    yield (
        f"{spec.data or 'the record'} has {count} with no flow, {percent:.3g} % of its time ({listed}); "
        "the run draws a straight line between the readings that it has, so a storm in a gap is missed"
    )


def _is_logged(times: Array, *, from_file: bool) -> bool:
    """Whether these are a meter's readings. The long steps of a hydrograph drawn by hand are meant, and are no gaps."""
    steps = np.diff(times)
    regular = bool(np.mean(np.isclose(steps, np.median(steps), rtol=0.05)) > 0.5)
    long = len(times) >= _LONG_RECORD
    return (regular or long) if from_file else (regular and long)
