"""A filter's removal, where the spec asks for it to count as the stage's and in the train's."""

from functools import lru_cache

import numpy as np

from designopt.arrays import Value
from designopt.processes import thresholds
from designopt.processes.filtration import bed
from designopt.processes.limits import constant, criterion, times
from designopt.processes.record import Doubt, KeyFaults, Process
from designopt.processes.removal import REMOVE_NOTHING, has_removal_target, is_aside
from designopt.processes.sheet import Sheet
from designopt.rules.declaring import Quantities, unlisted
from designopt.rules.missing import Missing, NotApplicable, given
from designopt.rules.operating_point import OperatingPoint, StageTanks
from designopt.rules.rule import Criterion
from designopt.settling.filter_run import FilterRun
from designopt.spec.plant import Plant
from designopt.units import kinds

QUANTITIES = Quantities()


def _mean_passing(at: OperatingPoint) -> float:
    """Effluent over influent, as the mean of a run to breakthrough. It is the same at every rate."""
    return _mean_until(*bed.together(at, bed.effluent_run, bed.load_at_breakthrough))


@lru_cache(maxsize=64)
def _mean_until(run: FilterRun, load: float) -> float:
    end = run.after(load)
    return float(end.passed / load if load > 0 else end.passing)


def _removal_terms(at: OperatingPoint) -> str:
    solids = (_mean_passing(at) * at["influent_tss"], at["influent_tss"])
    return "1 − " + " / ".join(at.tanks.show(each, kinds.CONCENTRATION, 5) for each in solids)


# A run that its head loss ends sooner is cleaner. It gets no credit for that, or a smaller filter would remove more.
@QUANTITIES.variant(
    "removal",
    method="1 − the mean effluent of a run to breakthrough / influent_tss",
    uses=(),
    substituted=_removal_terms,
)
def _removal(at: OperatingPoint) -> Value:
    return np.where(np.isfinite(at["filtration_rate"]), 1 - _mean_passing(at), np.nan)[()]


@unlisted("solids_reaching_filters", "Solids that the stages before let through", kinds.CONCENTRATION, "stage")
def _reaching(at: OperatingPoint) -> Value:
    """From the nearest stage that states its feed, less what it and those after it remove at average flow."""
    remaining, before = np.float64(1), at.tanks.before()
    while before:
        if not is_aside(at.plant, before.stage):
            if not before.groups:
                raise NotApplicable
            point = before.at()
            if before.stage.service not in REMOVE_NOTHING:
                remaining = remaining * (1 - point["train_share"] * point["stage_removal"])
            if before.stage.influent_tss:
                return remaining * point["influent_tss"]
        before = before.before()
    raise Missing("stage.influent_tss")


def _feed_not_overstated(tanks: StageTanks) -> Criterion | None:
    if not (tanks.plant.target and has_removal_target(tanks) and tanks.stage.influent_tss):
        return None
    stated = constant(tanks, tanks.stage.influent_tss, kinds.CONCENTRATION)
    return criterion(_reaching, "min", times(thresholds.FILTER_THINNEST_FEED, stated))


def _faults(plant: Plant, index: int) -> KeyFaults:
    stage = plant.stages[index]
    if stage.settling:
        yield "run.count_removal", "and [stage.settling] each give the stage's removal; keep one"
    if given(stage.run, "stage.run").max_effluent_tss is None:
        yield "run.max_effluent_tss", 'is missing; count_removal needs it, such as max_effluent_tss = "0.2 mg/L"'
    if not stage.influent_tss:
        yield "influent_tss", 'is missing; run.count_removal needs it, such as influent_tss = "5 mg/L"'
    if not stage.media:
        yield "media", "is missing; run.count_removal needs the bed, as [[stage.media]]"
    for number, layer in enumerate(stage.media):
        for key in ("filter_coefficient", "capacity"):
            if getattr(layer, key) is None and not bed.is_support(stage, number):
                yield f"media.{number}.{key}", "is missing; run.count_removal needs it, from a pilot run"


def _describe(tanks: StageTanks, sheet: Sheet) -> None:
    tanks.assume("the filters' removal is the mean over a run to breakthrough, and no wash water returns")


PROCESS = Process(
    quantities=QUANTITIES,
    doubts=(
        Doubt(
            "filter-feed",
            "The filters get about the solids that they are said to",
            "unknown",
            "A run ends at a fixed effluent, so the filters remove a smaller share of a thinner feed, and the train's "
            "removal is overstated. Lower their influent_tss to what reaches them.",
            _feed_not_overstated,
            keys=("stage.influent_tss",),
            sizes_can_mend=False,
        ),
    ),
    faults=_faults,
    describe=_describe,
)
