"""Design flows from a plant's own dated record of flow."""

from datetime import date
from pathlib import Path

import numpy as np

from designopt import limits
from designopt.readers import names
from designopt.readers.cells import read_numbers
from designopt.readers.flow_statistics import DAY, HOUR, PERIODS, Floats, Record
from designopt.readers.headings import Wanted
from designopt.readers.layout import Layout, read_table
from designopt.readers.reading import Reading
from designopt.readers.sheet import text_of
from designopt.readers.table import Column, Table, some
from designopt.readers.timestamps import Order, read_times, shown
from designopt.units import kinds

_CALENDAR = ("year", "month", "day")
_DATED_BY = (("date",), _CALENDAR, ("year", "month"), ("day",), ("month",))
_LAYOUT = Layout(
    wanted=[names.DATE, *map(Wanted, _CALENDAR), names.CLOCK, names.column("flow", kinds.FLOW)],
    sets=[(*keys, *clock, "flow") for keys in _DATED_BY for clock in (("clock",), ())] + [("clock", "flow")],
    example='"date", "flow (m3/d)"',
    most_rows=limits.TABLE_ROWS,
)
_SPIKE = 10  # times the average: beyond the peaks of any but the smallest plants


def read_flow_record(path: Path | str, sheet: str | None, dates: Order | None, reading: Reading) -> dict[str, float]:
    """The average flow, and each other design flow that the record is long and fine enough for, in m3/s.

    A `path` given as text is relative to the reading's folder.
    """
    table = read_table(path, sheet, reading, _LAYOUT)
    days, clock = _date_column(table), table.columns.get("clock")
    times = np.array(read_times(table, days or table.columns["clock"], clock if days else None, dates))
    flows = np.array(read_numbers(table, table.columns["flow"], kinds.FLOW, gaps=True))
    table.raise_faults()
    times, merged = _one_reading_a_time(table, times, flows)
    if np.count_nonzero(~np.isnan(merged)) < 2 or not np.nanmax(merged) > 0:
        raise table.refusal("needs flows at two or more times, and not all zero", column=table.columns["flow"])
    record = Record(times, merged)
    _report_gaps(table, record)
    _report_odd_readings(table, flows, record.average)
    design = _design_flows(table, record)
    reading.warnings += table.warnings
    return design


def _date_column(table: Table) -> Column | None:
    """The column of dates, or one made from those of the year, the month and the day."""
    parts = [table.columns[key] for key in ("date", *_CALENDAR) if key in table.columns]
    if len(parts) < 2:
        return parts[0] if parts else None
    rows = zip(*(part.cells for part in parts), strict=True)
    return Column(parts[-1].index, parts[-1].heading, cells=["-".join(map(text_of, row)) for row in rows])


def _one_reading_a_time(table: Table, times: Floats, flows: Floats) -> tuple[Floats, Floats]:
    """In order of time. Of the readings with one time, the largest is kept."""
    order = np.argsort(times, kind="stable")
    times, flows, rows = times[order], flows[order], np.array(table.rows)[order]
    first = np.append(True, np.diff(times) > 0)
    repeats = np.flatnonzero(~first)
    at_change = np.array([_may_be_clock_change(moment) for moment in times[repeats]], dtype=bool)
    differing = repeats[~at_change & (np.abs(flows[repeats] - flows[repeats - 1]) > 0)]
    if len(differing) > max(2, 0.02 * len(times)):
        message = (
            f"{len(differing):,} rows repeat a time with another flow, as this one does {shown(times[differing[0]])}; "
            "give each reading its time of day (with AM or PM), and add the flows of several meters into one"
        )
        raise table.refusal(message, int(rows[differing[0]]))
    if at_change.any():
        days = list(dict.fromkeys(shown(moment // DAY * DAY) for moment in times[repeats[at_change]]))
        table.warn(f"a time is repeated on {some(days, 3)}, as when clocks go back; the larger flow was used")
    if len(others := repeats[~at_change]):
        table.warn(f"row {some(rows[others].tolist())} repeats the time of another; the larger flow was used")
    return times[first], np.fmax.reduceat(flows, np.flatnonzero(first))


def _may_be_clock_change(moment: float) -> bool:
    day = date.fromordinal(int(moment // DAY))
    return day.isoweekday() == 7 and day.month in (3, 4, 9, 10, 11) and HOUR <= moment % DAY <= 3 * HOUR


def _report_gaps(table: Table, record: Record) -> None:
    starts, lengths = record.gaps()
    skipped = np.array(
        [n == HOUR and _may_be_clock_change(start) for start, n in zip(starts, lengths, strict=True)], dtype=bool
    )
    if skipped.any():
        days = [shown(start // DAY * DAY) for start in starts[skipped]]
        table.warn(f"an hour is missing on {some(days, 3)}, as when clocks go forward")
    starts, lengths = starts[~skipped], lengths[~skipped]
    if len(starts):
        longest = np.argsort(-lengths, kind="stable")[:3]
        listed = ", ".join(f"{_span(lengths[i])} from {shown(starts[i])}" for i in longest)
        share = 100 * lengths.sum() / (lengths.sum() + record.duration)
        count = "a gap" if len(starts) == 1 else f"{len(starts):,} gaps"
        table.warn(
            f"has {count} with no flow, {share:.3g} % of its time ({'the longest: ' * (len(starts) > 3)}{listed}); "
            "the design flows come from the rest, so a peak in a gap is missed"
        )


def _report_odd_readings(table: Table, flows: Floats, average: float) -> None:
    rows, column = np.array(table.rows), table.columns["flow"]
    if empty := rows[np.isnan(flows)].tolist():
        table.warn(f"no value in row {some(empty)}; counted as a gap", column=column)
    if zeros := rows[flows == 0].tolist():
        table.warn(f"zero in row {some(zeros)} lowers the average; empty the cell if the meter was out", column=column)
    if spikes := rows[flows > _SPIKE * average].tolist():
        table.warn(f"row {some(spikes)} is over {_SPIKE} times the average, and was used; check it", column=column)


def _design_flows(table: Table, record: Record) -> dict[str, float]:
    design = {"average": record.average}
    lacking: dict[str, list[str]] = {}
    floor = record.average
    for key, period in PERIODS.items():
        if not record.is_fine_enough(period):
            reason = (
                f"its readings are {_span(float(np.median(record.spans[record.spans > 0])))} apart, or more in part"
            )
        elif record.duration < period.shortest_record:
            reason = f"it has only {_span(record.duration)} of readings"
        elif not len((means := record.means(period))[0]):
            reason = "it has too many gaps"
        elif key != "minimum":
            # A shorter period's peak cannot be below a longer one's, though gaps and the record's ends can hide it.
            design[key] = floor = max(floor, float(np.concatenate(means).max()))
            continue
        elif (least := float(means[0].min())) > 1e-6 * record.average:
            design[key] = min(least, record.average)
            continue
        else:
            reason = "its least flow is zero"
        lacking.setdefault(reason, []).append(key)
    for reason, keys in lacking.items():
        table.warn(f"gives no {', '.join(keys)}: {reason}")
    if record.duration < 360 * DAY:
        table.warn(f"has only {_span(record.duration)} of readings, so it may miss the wet season's flows")
    return design


def _span(seconds: float) -> str:
    size, unit = (DAY, "d") if seconds >= DAY else (HOUR, "h") if seconds >= HOUR else (60.0, "min")
    return f"{seconds / size:.4g} {unit}"
