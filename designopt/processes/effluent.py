"""What a stage lets through, and whether the next stage is told the truth about it."""

import numpy as np

from designopt.arrays import Value
from designopt.processes import thresholds
from designopt.processes.limits import constant, criterion, times
from designopt.processes.record import Doubt, Process
from designopt.processes.removal import OUTSIDE_THE_TRAIN
from designopt.rules.declaring import Quantities, unlisted
from designopt.rules.operating_point import LoadCase, OperatingPoint, StageTanks
from designopt.rules.rule import Criterion
from designopt.spec.stage import Stage, Target
from designopt.units import kinds

QUANTITIES = Quantities()

_REMOVE_NOTHING = ("rapid_mix", "flocculation")

QUANTITIES.derived(
    "effluent_tss", "Effluent suspended solids", kinds.CONCENTRATION, "influent_tss * (1 - removal)", worst="blended"
)


def _stage_fed(tanks: StageTanks) -> Stage | None:
    """The next stage on the water's way, if it states its feed and has a target that rests on it."""
    if not tanks.stage.influent_tss or tanks.stage.service in OUTSIDE_THE_TRAIN:
        return None
    for stage in tanks.plant.stages[tanks.position + 1 :]:
        if stage.service in OUTSIDE_THE_TRAIN or (stage.service in _REMOVE_NOTHING and not stage.influent_tss):
            continue
        target = stage.target or Target()
        return stage if stage.influent_tss and (target.effluent_tss or target.run_time) else None
    return None


def _treated(at: OperatingPoint) -> tuple[float, Value]:
    """The share of the next stage's flow that passed through this one, and this one's removal."""
    fed = _stage_fed(at.tanks)
    assert fed
    if at.stage.service in _REMOVE_NOTHING and not at.stage.settling:
        return 1.0, np.float64(0)
    return min(1.0, at.tanks.flows.average / at.plant.flows_of(fed).average), at["stage_removal"]


def _let_through_terms(at: OperatingPoint) -> str:
    share, removal = _treated(at)
    feed = at.tanks.show(at["influent_tss"], kinds.CONCENTRATION, 5)
    return f"{feed} × (1 − {share:.5g} × {at.tanks.show(removal, kinds.FRACTION, 5)})"


@unlisted(
    "solids_let_through",
    "Solids that the stage before lets through",
    kinds.CONCENTRATION,
    "flow",
    trend=1,
    method="its influent_tss × (1 − its share of the flow × its removal)",
    uses=("stage_removal",),
    substituted=_let_through_terms,
)
def _let_through(at: OperatingPoint) -> Value:
    share, removal = _treated(at)
    return at["influent_tss"] * (1 - share * removal)


def _feed_as_stated(tanks: StageTanks) -> Criterion | None:
    fed = _stage_fed(tanks)
    if not (fed and fed.target and fed.influent_tss):
        return None
    flow = fed.target.flow if fed.target.flow and tanks.flows.named(fed.target.flow) else "average"
    most = times(thresholds.FEED_UNDERSTATED, constant(tanks, fed.influent_tss, kinds.CONCENTRATION))
    return criterion(_let_through, "max", most, LoadCase(flow))


def _name_of_stage_fed(tanks: StageTanks) -> str | None:
    fed = _stage_fed(tanks)
    return fed.name if fed else None


def _feed_above_target(tanks: StageTanks) -> Criterion | None:
    most = (tanks.stage.target or Target()).effluent_tss
    if most is None:
        return None
    return criterion("influent_tss", "min", constant(tanks, most, kinds.CONCENTRATION), strict=True)


PROCESS = Process(
    quantities=QUANTITIES,
    doubts=(
        Doubt(
            "feed",
            "The stated feed agrees with what the stage before lets through",
            "unknown",
            "This stage's target is judged on less solids than reach it. "
            "Raise its influent_tss, or let the stage before remove more.",
            _feed_as_stated,
            keys=("stage.influent_tss",),
            stage=_name_of_stage_fed,
        ),
        Doubt(
            "empty-target",
            "The effluent target asks for some removal",
            "unknown",
            "target.effluent_tss is no less than influent_tss, so any tank meets it. They may be swapped.",
            _feed_above_target,
            keys=("stage.target.effluent_tss",),
            sizes_can_mend=False,
        ),
    ),
)
