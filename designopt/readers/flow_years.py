"""A record's figures year by year, which show a trend or a wet year that its design flows hide."""

from collections.abc import Callable, Iterator
from datetime import date

import numpy as np

from designopt.readers.dated_table import Dated
from designopt.readers.flow_statistics import DAY, PERIODS, Period, Record
from designopt.readers.timestamps import shown

_YEAR = Period(365 * DAY, 365 * DAY, 0.7)
_TITLES = {
    "max_month": "maximum month",
    "max_week": "maximum week",
    "max_day": "maximum day",
    "peak_hour": "peak hour",
    "peak_instant": "peak instantaneous",
}
_MOST_YEARS = 50  # the latest
_TREND = 1.1  # of the whole record's mean, above which the last 12 months get a warning

Show = Callable[[float], str]  # a flow [m3/s] as text


def report_years(dated: Dated, record: Record, show: Show) -> None:
    """State the last and the highest 12 months, and each calendar year's flows, if the record is over a year long."""
    if dated.is_elapsed or record.ends[-1] - record.times[0] < _YEAR.window + 28 * DAY:
        return
    means, _ = record.means(_YEAR)
    last = record.mean_since(record.ends[-1] - _YEAR.window)
    if len(means) and last is not None:
        dated.assume(
            f"the average flow is that of the whole record, {shown(record.times[0])} to {shown(record.times[-1])}: "
            f"{show(record.average)}; its last 12 months have {show(last)}, and its highest 12 {show(means.max())}"
        )
        if last > _TREND * record.average:
            rise = 100 * (last / record.average - 1)
            dated.warn(f"the mean of its last 12 months is {rise:.0f} % above the average, which is the whole record's")
    for line in _years(dated, record, show):
        dated.assume(line)


def _years(dated: Dated, record: Record, show: Show) -> Iterator[str]:
    first, last = (date.fromordinal(int(time // DAY)).year for time in record.times[[0, -1]])
    for year in range(max(first, last - _MOST_YEARS + 1), last + 1):
        start, end = (date(one, 1, 1).toordinal() * DAY for one in (year, year + 1))
        within = (record.times >= start) & (record.times < end)
        if np.count_nonzero(within & (record.spans > 0)) < 2:
            continue
        part = Record(record.times[within], record.flows[within])
        figures = {"average": part.average}
        for key in _TITLES:
            if key in dated.values:
                peaks = dated.values[key][(dated.times >= start) & (dated.times < end)]
                figures[key] = float(np.fmax.reduce(peaks))
            elif key in PERIODS and part.is_fine_enough(PERIODS[key]):
                figures[key] = float(np.max(part.means(PERIODS[key])[0], initial=0.0))
        listed = ", ".join(f"{_TITLES.get(key, key)} {show(flow)}" for key, flow in figures.items() if flow > 0)
        yield f"in {year} ({part.duration / DAY:.0f} days read): {listed or 'no flow'}"
