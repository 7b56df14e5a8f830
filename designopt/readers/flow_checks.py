"""What is odd in a flow record: repeated times, gaps, zeros, spikes and a meter that sticks."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from designopt.readers.dated_table import Dated
from designopt.readers.flow_statistics import DAY, HOUR, Floats, Record
from designopt.readers.sheet import text_of
from designopt.readers.source import Exclusion
from designopt.readers.table import some
from designopt.readers.timestamps import shown

_SPIKE = 10  # times the average: beyond the peaks of any but the smallest plants
_RISES = 25  # in a row; two years of monthly flows have a dry season
_FROZEN_READINGS = 3  # two days of a rounded daily record are often equal


def one_reading_a_time(dated: Dated) -> tuple[Floats, Floats, np.ndarray]:
    """The times, the largest flow at each, and the index of the first reading there."""
    times, flows = dated.times, dated.values["flow"]
    first = np.append(True, np.diff(times) > 0)
    repeats = np.flatnonzero(~first)
    at_change = np.array([_may_be_clock_change(dated, moment) for moment in times[repeats]], dtype=bool)
    differing = repeats[~at_change & (np.abs(flows[repeats] - flows[repeats - 1]) > 0)]
    if len(differing) > max(2, 0.02 * len(times)):
        message = (
            f"{len(differing):,} rows repeat a time with another flow, as this one does "
            f"{dated.when(times[differing[0]])}; give each reading its time of day (with AM or PM), "
            "or keep the rows of one meter with where"
        )
        table, at = dated.origin(differing[0])
        raise table.refusal(message, table.rows[at])
    if at_change.any():
        days = list(dict.fromkeys(shown(moment // DAY * DAY) for moment in times[repeats[at_change]]))
        dated.warn(f"a time is repeated on {some(days, 3)}, as when clocks go back; the larger flow was used")
    if len(others := repeats[~at_change]):
        dated.warn(f"{dated.rows(others)} repeats the time of another; the larger flow was used")
    firsts = np.flatnonzero(first)
    return times[first], np.fmax.reduceat(flows, firsts), firsts


def report_gaps(dated: Dated, record: Record, exclusions: Sequence[Exclusion]) -> None:
    """Warn of the stretches with no reading, but for those that the spec excludes."""
    starts, lengths = record.gaps()
    usual_step = float(np.median(record.spans[record.spans > 0]))
    excluded = np.zeros(len(starts))
    for days in exclusions:
        first, end = days.first.toordinal() * DAY, (days.last.toordinal() + 1) * DAY
        excluded += np.maximum(0, np.minimum(starts + lengths, end) - np.maximum(starts, first))
    unexplained = (excluded == 0) | (lengths - excluded > usual_step)
    starts, lengths = starts[unexplained], lengths[unexplained]
    skipped = np.array(
        [n == HOUR and _may_be_clock_change(dated, start) for start, n in zip(starts, lengths, strict=True)], dtype=bool
    )
    if skipped.any():
        changes = [shown(start // DAY * DAY) for start in starts[skipped]]
        dated.warn(f"an hour is missing on {some(changes, 3)}, as when clocks go forward")
    starts, lengths = starts[~skipped], lengths[~skipped]
    if len(starts):
        longest = np.argsort(-lengths, kind="stable")[:3]
        listed = ", ".join(f"{span(lengths[i])} from {dated.when(starts[i])}" for i in longest)
        share = 100 * lengths.sum() / (lengths.sum() + record.duration)
        count = "a gap" if len(starts) == 1 else f"{len(starts):,} gaps"
        dated.warn(
            f"has {count} with no flow, {share:.3g} % of its time ({'the longest: ' if len(starts) > 3 else ''}"
            f"{listed}); the design flows come from the rest, so a peak in a gap is missed"
        )


def report_odd_readings(dated: Dated, average: float) -> None:
    """Warn of zeros, of readings far above the average [m3/s], and of a running total. All are used."""
    flows = dated.values["flow"]
    changes = np.diff(flows[~np.isnan(flows)])
    if np.count_nonzero(changes > 0) >= _RISES and not (changes < 0).any():
        dated.warn("the flow never falls, as in a meter's running total; it was used as it is, so check the column")
    if len(zeros := np.flatnonzero(flows == 0)):
        dated.warn(f"zero flow in {dated.rows(zeros)} lowers the average; empty the cell if the meter was out")
    if len(spikes := np.flatnonzero(flows > _SPIKE * average)):
        dated.warn(f"{dated.rows(spikes)} is over {_SPIKE} times the average flow, and was used; check it")


def report_frozen(dated: Dated, record: Record, firsts: np.ndarray) -> None:
    """Warn of each run of equal readings that lasts a day or more. `firsts` indexes the record's readings."""
    read = np.flatnonzero(~np.isnan(record.flows))
    flows = record.flows[read]
    starts = np.flatnonzero(np.append(True, np.diff(flows) != 0))
    counts = np.diff(np.append(starts, len(flows)))
    lengths = np.add.reduceat(record.spans[read], starts)
    runs = np.flatnonzero((counts >= _FROZEN_READINGS) & (lengths >= DAY - 1))
    is_highest = (flows[starts[runs]] == flows.max()) & (flows.max() > flows.min())
    # A run at the highest flow sets the peaks, so it comes first.
    for number in np.lexsort((-lengths[runs], ~is_highest))[:3]:
        run = runs[number]
        at = read[starts[run]]
        table, index = dated.origin(firsts[at])
        column = table.columns["flow"]
        value = " + ".join(text_of(part.cells[index]) for part in (column, *column.added))
        top = ", which is its highest flow, so the meter may be at the end of its range" if is_highest[number] else ""
        dated.warn(
            f"the flow stays at {value} for {span(lengths[run])} from {dated.when(record.times[at])} "
            f"({dated.rows([firsts[at]])}){top}; it was used, so exclude those days if the meter was frozen"
        )
    if len(runs) > 3:
        dated.warn(f"the flow stays the same for a day or more in {len(runs) - 3:,} more places")


def span(seconds: float) -> str:
    """A length of time, for a message."""
    size, unit = (DAY, "d") if seconds >= DAY else (HOUR, "h") if seconds >= HOUR else (60.0, "min")
    return f"{seconds / size:.4g} {unit}"


def _may_be_clock_change(dated: Dated, moment: float) -> bool:
    if dated.is_elapsed:
        return False
    day = date.fromordinal(int(moment // DAY))
    return day.isoweekday() == 7 and day.month in (3, 4, 9, 10, 11) and HOUR <= moment % DAY <= 3 * HOUR
