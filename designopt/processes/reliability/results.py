"""What the record says of the tanks: its figures, assumptions and warnings."""

from collections.abc import Iterator

import numpy as np

from designopt.arrays import above, below
from designopt.processes.describing import unless_missing
from designopt.processes.reliability.days import correlation_of
from designopt.processes.reliability.outcome import Outcome, outcome_of
from designopt.processes.sheet import Sheet
from designopt.rules.operating_point import StageTanks
from designopt.settling import svi
from designopt.settling.reliability import CARRIED_DAYS, count_events, upper_bound
from designopt.spec.settling.flux import SolidsFlux
from designopt.units import kinds

_PERCENTILES = (50, 90, 95, 99)
_WORST_DAYS = 10
_YEAR = 365.25  # days
_ODD_SCALE = 5  # a record this many times the average flow, or less than it, may be in the wrong unit


def describe(tanks: StageTanks, sheet: Sheet) -> None:
    """Writes the section `record`, with what it assumes."""
    if not tanks.stage.record:
        return
    with unless_missing(tanks):
        outcome = outcome_of(tanks)
        _counts(tanks, outcome, sheet)
        _frequency(outcome, sheet)
        _worst_days(outcome, sheet)
        _assumptions(tanks, outcome)
        for text in _warnings(tanks, outcome):
            sheet.warn(text)
        return
    sheet.warn("the record of days cannot be judged without return_flow, return_ratio or a column of return flow")


def _counts(tanks: StageTanks, outcome: Outcome, sheet: Sheet) -> None:
    days, target = outcome.judged.days, tanks.stage.target
    total, judged, overloaded = len(days.day), int(days.complete.sum()), int(outcome.overloaded.sum())
    factor = (target.safety_factor if target else None) or SolidsFlux.sludge_targets[1]
    scaling = f"{tanks.show(outcome.average, kinds.FLOW, 5)} / {tanks.show(days.mean_flow, kinds.FLOW, 5)}"
    period = f"{days.date(0)} to {days.date(-1)}"
    sheet.add("record", "days", "Days in the record", total, kinds.COUNT, period)
    sheet.add(
        "record",
        "flow_scale",
        "Scale of its flows",
        outcome.average / days.mean_flow,
        working=f"average flow / the record's mean = {scaling}",
    )
    for name, title, count, working in (
        ("overloaded", "Days overloaded", overloaded, "the thickening or the clarification ratio is over 1"),
        (
            "over_safety_factor",
            f"Days past a safety factor of {factor:g}",
            int(above(outcome.ratio, 1 / factor).sum()),
            f"either ratio is over 1 / {factor:g}",
        ),
        ("unjudged", "Days that could not be judged", total - judged, "a reading is lacking; none counts as good"),
        ("skipped", "Dates that the record skips", days.skipped, "they have no row, and are not excluded"),
    ):
        sheet.add("record", name, title, count, kinds.COUNT, working)
    working = f"({total} − {overloaded} − {total - judged}) / {total}"
    sheet.add("record", "reliability", "Days not overloaded", (judged - overloaded) / total, kinds.FRACTION, working)
    values = np.percentile(outcome.ratio[days.complete], _PERCENTILES, method="inverted_cdf")
    for percentile, value in zip(_PERCENTILES, values, strict=True):
        working = f"{percentile} % of the judged days are at or below it"
        title = f"Larger ratio, {percentile}th percentile"
        sheet.add("record", f"ratio_{percentile}", title, value, kinds.RATIO, working)


def _frequency(outcome: Outcome, sheet: Sheet) -> None:
    days = outcome.judged.days
    judged, overloaded = int(days.complete.sum()), int(outcome.overloaded.sum())
    events = count_events(days.day, outcome.overloaded)
    sheet.add("record", "events", "Overload events", events, kinds.COUNT, "overloaded days that touch are one event")
    if events:
        working = f"{events} × {_YEAR:g} / {judged} judged days"
        sheet.add("record", "events_a_year", "Events a year", events * _YEAR / judged, working=working)
        sheet.add("record", "return_period", "Return period, in days", judged / events, working=f"{judged} / {events}")
    sheet.add(
        "record",
        "overload_upper_bound",
        "Chance of an overloaded day, at most",
        upper_bound(overloaded, judged),
        kinds.FRACTION,
        f"95 % upper bound on {overloaded} of {judged}; optimistic, since bad days cluster",
    )


def _worst_days(outcome: Outcome, sheet: Sheet) -> None:
    days = outcome.judged.days
    worst = np.argsort(-outcome.ratio, kind="stable")[: min(_WORST_DAYS, int(days.complete.sum()))]
    sheet.add("record", "worst_date", "Worst day", days.date(worst[0]), working="that of the highest ratio")
    dates = [days.date(row) for row in worst]
    sheet.add("record", "worst_dates", "Worst days", dates, working="highest ratio first, with the flows as scaled")
    for name, title, values, kind in (
        ("flow", "Flow", outcome.flow, kinds.FLOW),
        ("mlss", "MLSS", days.mlss, kinds.CONCENTRATION),
        ("svi", "SVI", days.svi, kinds.SLUDGE_INDEX),
        ("ratio", "Larger ratio", outcome.ratio, kinds.RATIO),
    ):
        sheet.add("record", f"worst_{name}", title, values[worst].tolist(), kind)


def _assumptions(tanks: StageTanks, outcome: Outcome) -> None:
    stage, days, correlation = tanks.stage, outcome.judged.days, correlation_of(tanks.stage)
    assert stage.record
    tanks.assume("each day of the record is judged at its own flow as if steady; a daily mean hides the peak hour")
    if stage.record.svi_test is None:
        tanks.assume(f"the record's index is the {svi.TESTS[correlation.test]} (record.svi_test)")
    if stage.record.correlation is None:
        tanks.assume(f"each day's v0 and k follow from its index by {correlation.source} (record.correlation)")
    if days.return_flow is None:
        tanks.assume("the record has no return flow, so every day has the stage's")
    else:
        tanks.assume("each day has the record's own return flow, which is not scaled")
    if days.carried:
        tanks.assume(f"on {days.carried:,} days, a reading at most {CARRIED_DAYS} days old stands for one not taken")


def _warnings(tanks: StageTanks, outcome: Outcome) -> Iterator[str]:
    days, correlation = outcome.judged.days, correlation_of(tanks.stage)
    unjudged, hopeless = np.flatnonzero(~days.complete), np.flatnonzero(outcome.judged.hopeless)
    if len(unjudged):
        yield (
            f"{len(unjudged):,} of the record's days, from {days.date(unjudged[0])}, lack a flow, or another reading "
            f"from the last {CARRIED_DAYS} days; they cannot be judged, and none counts as good"
        )
    if len(hopeless):
        yield (
            f"{len(hopeless):,} of the record's days, from {days.date(hopeless[0])}, have no return flow or an index "
            f"above {correlation.highest_index:g} mL/g, where {correlation.source} ends; they count as overloaded"
        )
    if days.skipped:
        yield f"the record skips {days.skipped:,} of the dates from {days.date(0)} to {days.date(-1)}"
    if len(days.day) < int(_YEAR):
        yield f"the record has only {len(days.day)} days, so it may lack the worst season"
    if not 1 / _ODD_SCALE < outcome.average / days.mean_flow < _ODD_SCALE:
        mean = tanks.show(days.mean_flow, kinds.FLOW)
        yield f"the record's mean flow, {mean}, is far from the stage's average, to which it is scaled; check its unit"
    if below(days.mlss, svi.HINDERED[0]).any() or below(1000 * days.svi, svi.LOWEST_INDEX).any():
        least = f"{tanks.show(svi.HINDERED[0], kinds.CONCENTRATION)} or {svi.LOWEST_INDEX:g} mL/g"
        yield f"the record has an MLSS or an index below {least}; such a day settles as at that value, and no faster"
    if correlation.provenance == "recalled":
        yield f"the constants of {correlation.source} for the record's test are recalled; check them against the paper"
