"""What a stage lets through, and whether the next stage is told the truth about it."""

import math
from dataclasses import replace

import numpy as np

from designopt.arrays import Value
from designopt.processes import thresholds
from designopt.processes.limits import constant, criterion, times
from designopt.processes.record import Doubt, Process
from designopt.processes.removal import OUTSIDE_THE_TRAIN, REMOVE_NOTHING, rules_limit_removal
from designopt.rules.declaring import Quantities, unlisted
from designopt.rules.operating_point import LoadCase, OperatingPoint, StageTanks
from designopt.rules.rule import Criterion
from designopt.spec.stage import Stage, Target
from designopt.units import kinds

QUANTITIES = Quantities()


QUANTITIES.derived(
    "effluent_tss", "Effluent suspended solids", kinds.CONCENTRATION, "influent_tss * (1 - removal)", worst="blended"
)


def _way_on(tanks: StageTanks) -> list[Stage]:
    """The stages that this one's water passes, as far as the next that states its feed. Empty if nothing rests on it.

    Those on the way must have tanks that stay as they are, and a removal or else none at all.
    """
    if not tanks.stage.influent_tss or tanks.stage.service in OUTSIDE_THE_TRAIN:
        return []
    later = [one for one in tanks.plant.stages[tanks.position + 1 :] if one.service not in OUTSIDE_THE_TRAIN]
    for number, stage in enumerate(later):
        if stage.influent_tss:
            return later[: number + 1] if any(_rests_on_feed(tanks, one) for one in later[number:]) else []
        if stage.service not in REMOVE_NOTHING and (stage.designed or not stage.settling):
            break
    return []


def _rests_on_feed(tanks: StageTanks, stage: Stage) -> bool:
    target, limited = stage.target or Target(), tanks.limited.get(stage.service, frozenset())
    by_rule = "run_time" in limited or ("influent_tss" in limited and rules_limit_removal(tanks, stage))
    return bool(target.effluent_tss or target.effluent_turbidity or target.run_time or by_rule)


def _stage_fed(tanks: StageTanks) -> Stage | None:
    way = _way_on(tanks)
    return way[-1] if way else None


def _treated(at: OperatingPoint) -> list[tuple[float, Value]]:
    """Of this stage and each on the way: the share of the fed stage's flow that it takes, and what stays removed."""
    *between, fed = _way_on(at.tanks)
    points = [at]
    for stage in (one for one in between if one.service not in REMOVE_NOTHING):
        points.append(replace(StageTanks.of(at.plant, stage), scale=at.tanks.scale).at(at.case.all_in_service))
    whole = at.plant.flows_of(fed).average
    return [
        (min(1.0, one.tanks.flows.average / whole), np.maximum(one["stage_removal"] - one["removal_lost"], 0.0))
        for one in points
        if one.stage.service not in REMOVE_NOTHING
    ]


def _let_through_terms(at: OperatingPoint) -> str:
    terms = (f"(1 − {share:.5g} × {at.tanks.show(removal, kinds.FRACTION, 5)})" for share, removal in _treated(at))
    return " × ".join([at.tanks.show(at["influent_tss"], kinds.CONCENTRATION, 5), *terms])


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
    return at["influent_tss"] * math.prod(1 - share * removal for share, removal in _treated(at))


def _feed_as_stated(tanks: StageTanks) -> Criterion | None:
    fed = _stage_fed(tanks)
    if not (fed and fed.influent_tss):
        return None
    judged_at = (fed.target or Target()).flow
    flow = judged_at if judged_at and tanks.flows.named(judged_at) else "average"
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
