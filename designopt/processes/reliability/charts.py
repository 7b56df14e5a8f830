"""The charts of a record of days."""

from collections.abc import Iterator

import numpy as np

from designopt.charts import Axis, Chart
from designopt.processes.describing import curve
from designopt.processes.reliability.days import correlation_of
from designopt.processes.reliability.outcome import Outcome, outcome_of
from designopt.rules.operating_point import StageTanks
from designopt.units import kinds


def charts(tanks: StageTanks) -> Iterator[Chart]:
    """The days on the state point diagram, and their ratios in order of time."""
    outcome = outcome_of(tanks)
    if outcome.judged.has_point.any():
        yield _state_points(tanks, outcome)
        yield _against_time(outcome)


def _state_points(tanks: StageTanks, outcome: Outcome) -> Chart:
    judged, days, correlation = outcome.judged, outcome.judged.days, correlation_of(tanks.stage)
    place = int(np.argmax(outcome.ratio[judged.has_point]))
    worst = np.flatnonzero(judged.has_point)[place]
    returned = judged.points.returned(outcome.average)[place]
    solids = (outcome.flow[worst] + returned) * days.mlss[worst]
    concentration = np.linspace(0, 1.1 * max(solids / returned, np.nanmax(days.mlss)), 300)
    curves = []
    for title, index in (("median", np.median(days.svi[judged.has_point])), ("worst day’s", days.svi[worst])):
        flux = correlation.sludge(float(index)).velocity(concentration) * concentration
        curves.append(
            curve(f"Settling flux at the {title} {tanks.show(index, kinds.SLUDGE_INDEX, 3)}", concentration, flux)
        )
    rising = days.mlss * outcome.flow / outcome.area
    for label, which in (("Day carried", days.complete & ~outcome.overloaded), ("Day overloaded", outcome.overloaded)):
        if which.any():
            curves.append(curve(label, days.mlss[which], rising[which], "samples"))
    curves += [
        curve("Worst day’s underflow line", [0, solids / returned], [solids / outcome.area, 0], "limit"),
        curve(f"Worst day, {days.date(worst)}", days.mlss[worst], rising[worst], "design_point"),
    ]
    return Chart(
        "The days on the state point diagram",
        Axis("Concentration", kinds.CONCENTRATION),
        Axis("Solids flux", kinds.SOLIDS_FLUX),
        tuple(curves),
        "Each day is judged against the curve of its own index, so its place alone does not tell whether it was "
        "overloaded. An overload in thickening is a rising blanket, and not yet a washout.",
    )


def _against_time(outcome: Outcome) -> Chart:
    days = outcome.judged.days
    elapsed = days.day - days.day[0] + 1
    ratio = np.full(elapsed[-1], np.nan)  # so that the line breaks at a date that is skipped
    ratio[elapsed - 1] = np.where(outcome.judged.has_point, outcome.ratio, np.nan)
    curves = [
        curve("Larger of the two ratios", np.arange(1, len(ratio) + 1), ratio),
        curve("Overloaded above this", [1, len(ratio)], [1, 1], "limit"),
    ]
    return Chart(
        "The record, day by day",
        Axis(f"Day, from {days.date(0)}", kinds.COUNT),
        Axis("Thickening or clarification ratio", kinds.RATIO),
        tuple(curves),
        "The line breaks where a day has no ratio.",
    )
