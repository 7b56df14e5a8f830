"""A final clarifier through its record of days, and the target on the share of them that it carries."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from designopt.arrays import Value, below
from designopt.processes import thresholds
from designopt.processes.limits import at_most_of, constant, criterion, target_rule
from designopt.processes.record import Doubt, Process
from designopt.processes.reliability.charts import charts
from designopt.processes.reliability.days import QUANTITIES, days_carried, judged_days
from designopt.processes.reliability.results import describe
from designopt.rules.declaring import unlisted
from designopt.rules.missing import NotApplicable, given
from designopt.rules.operating_point import OperatingPoint, StageTanks
from designopt.rules.rule import Criterion, Rule
from designopt.spec.plant import Plant
from designopt.units import kinds


def _least(tanks: StageTanks) -> float | None:
    return tanks.stage.target.reliability if tanks.stage.target else None


def _targets(tanks: StageTanks) -> Iterator[Rule]:
    least = _least(tanks)
    if least is not None:
        limit = criterion("reliability", "min", constant(tanks, least, kinds.FRACTION))
        yield target_rule("reliability", "Reliability target", limit, needs_only_area=True)


@unlisted(
    "reliability_of_all_dates",
    "Dates known not to be overloaded",
    kinds.FRACTION,
    "flow",
    trend=-1,
    method="days not overloaded / dates from the first to the last",
    substituted=lambda at: f"{days_carried(at)} / {judged_days(at.stage).days.span}",
)
def _of_all_dates(at: OperatingPoint) -> Value:
    return days_carried(at) / judged_days(at.stage).days.span


@unlisted("dates_judged", "Dates that can be judged", kinds.FRACTION, "stage", method="days judged / dates")
def _dates_judged(at: OperatingPoint) -> Value:
    days = given(at.stage.record, "stage.record").days
    return np.float64(days.complete.sum() / days.span)


def _with_skipped_dates(tanks: StageTanks) -> Criterion | None:
    least, record = _least(tanks), tanks.stage.record
    if least is None or record is None or not record.days.skipped:
        return None
    # Where the skipped dates alone miss the target, no size or flow can mend it, and none should be sought.
    beyond_mending = below(record.days.complete.sum() / record.days.span, least)
    return criterion(_dates_judged if beyond_mending else _of_all_dates, "min", constant(tanks, least, kinds.FRACTION))


@unlisted(
    "underflow_of_record",
    "Underflow that returns all the solids, on the record's median day",
    kinds.CONCENTRATION,
    "flow",
    trend=1,
    method="the median of each day's MLSS × (flow + return flow) / return flow",
)
def _underflow_of_record(at: OperatingPoint) -> Value:
    points = judged_days(at.stage).points
    if not len(points.flow):
        raise NotApplicable

    def median(mean_flow: float) -> float:
        return float(np.median(points.mlss * (1 + points.flow * mean_flow / points.returned(mean_flow))))

    return np.vectorize(median, otypes=[float])(at["average_flow"])[()]


_UNDERFLOW_BY_RATIO = replace(_underflow_of_record, scope="stage", trend=0)  # the same at any flow


def _underflow_within_reach(tanks: StageTanks) -> Criterion | None:
    """Flux theory gives any underflow to a tank that is large enough, so a record can pass on one that none reaches."""
    stage = tanks.stage
    if _least(tanks) is None or stage.record is None:
        return None
    by_ratio = stage.record.days.return_flow is None and stage.return_ratio
    return at_most_of(tanks, _UNDERFLOW_BY_RATIO if by_ratio else _underflow_of_record, thresholds.THICKEST_UNDERFLOW)


def _faults(plant: Plant, index: int) -> Iterator[tuple[str, str]]:
    stage = plant.stages[index]
    if stage.record is None:
        yield "target.reliability", 'needs the days to judge; add [stage.record] with data = "days.csv"'
    elif stage.service != "secondary" or stage.process == "trickling_filter":
        yield "record", 'is for a final clarifier of activated sludge; give service = "secondary", or remove it'
    elif stage.record.days.return_flow is None:
        for key in ("return_flow", "return_ratio"):
            if getattr(stage, key) == 0:
                yield key, "must be above zero for a record of days, as no solids leave without it"


PROCESS = Process(
    quantities=QUANTITIES,
    targets=_targets,
    doubts=(
        Doubt(
            "missing-days",
            "The reliability target is met whatever happened on the dates that the record skips",
            "unknown",
            "The skipped dates may be the wet ones. Add their rows, or waive this if they are as the rest.",
            _with_skipped_dates,
            keys=("stage.record.data",),
        ),
        Doubt(
            "record-underflow",
            "The clarifier can give the underflow that the record's days need",
            "fail",
            "No clarifier thickens activated sludge this far, so solids would build up until they wash out. "
            "Raise the return flow. One that the record gives is not scaled with its flows.",
            _underflow_within_reach,
        ),
    ),
    faults=_faults,
    describe=describe,
    sections={"record": "Record of days"},
    charts=charts,
)
