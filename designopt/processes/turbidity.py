"""Turbidity as a measure and as a target. Only the user's ratio turns it into suspended solids, or them into it."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from designopt.arrays import Value
from designopt.processes.describing import unless_missing
from designopt.processes.limits import NEVER_MET
from designopt.processes.record import Doubt, Process
from designopt.processes.removal import is_aside
from designopt.processes.sheet import Sheet
from designopt.processes.stated_feed import Measure
from designopt.rules.declaring import Quantities
from designopt.rules.missing import Missing, given
from designopt.rules.operating_point import OperatingPoint, StageTanks
from designopt.rules.rule import Criterion
from designopt.spec.stage import Stage, Target
from designopt.spec.watching import only_looking
from designopt.units import Kind, kinds

QUANTITIES = Quantities()

_RATIO = "stage.tss_per_turbidity"
_TURBIDITY = Measure("influent_turbidity", "effluent_turbidity", kinds.TURBIDITY, "turbidity")


def tested_in_turbidity(stage: Stage) -> bool:
    """Whether the stage's settling data are readings of turbidity."""
    return bool(getattr(stage.settling, "in_turbidity", False))


@QUANTITIES.computed("influent_turbidity", "Influent turbidity", kinds.TURBIDITY, "stage")
def influent_turbidity(at: OperatingPoint) -> Value:
    """As the stage gives it, or from its `influent_tss` by its own ratio."""
    stage = at.stage
    if stage.influent_turbidity is None and stage.influent_tss and stage.tss_per_turbidity:
        return np.float64(stage.influent_tss / stage.tss_per_turbidity)
    return np.float64(given(stage.influent_turbidity, "stage.influent_turbidity"))


def _is_converted(stage: Stage) -> bool:
    return stage.influent_tss is not None and "influent_tss" not in stage.model_fields_set


def _converted_terms(at: OperatingPoint) -> str:
    if not _is_converted(at.stage):
        return ""
    ratio = at.tanks.show(at.stage.tss_per_turbidity, kinds.CONCENTRATION, 5)
    return f"{ratio} for each NTU × {at.tanks.show(at['influent_turbidity'], kinds.TURBIDITY, 5)}"


@QUANTITIES.variant("influent_tss", substituted=_converted_terms)
def _influent_tss(at: OperatingPoint) -> Value:
    if _is_converted(at.stage):
        return given(at.stage.tss_per_turbidity, _RATIO) * at["influent_turbidity"]
    return np.float64(given(at.stage.influent_tss, "stage.influent_tss"))


def _let_through(at: OperatingPoint, influent: str, as_tested: bool) -> Value:
    """The removal of one measure stands for that of the other only where the user says that they are in proportion."""
    feed, removal = at.need(influent, "removal")
    if not as_tested and not at.stage.tss_per_turbidity:
        raise Missing(_RATIO)
    return feed * (1 - removal)


def _let_through_terms(at: OperatingPoint, influent: str, kind: Kind) -> str:
    return f"{at.tanks.show(at[influent], kind, 5)} × (1 − {at.tanks.show(at['removal'], kinds.FRACTION, 5)})"


@QUANTITIES.computed(
    "effluent_turbidity",
    "Effluent turbidity",
    kinds.TURBIDITY,
    "flow",
    trend=1,
    worst="blended",
    method="influent_turbidity × (1 − removal)",
    uses=("removal",),
    substituted=lambda at: _let_through_terms(at, "influent_turbidity", kinds.TURBIDITY),
)
def effluent_turbidity(at: OperatingPoint) -> Value:
    """Of one tank."""
    return _let_through(at, "influent_turbidity", tested_in_turbidity(at.stage))


@QUANTITIES.variant(
    "effluent_tss",
    method="influent_tss × (1 − removal)",
    uses=("removal",),
    substituted=lambda at: _let_through_terms(at, "influent_tss", kinds.CONCENTRATION),
)
def _effluent_tss(at: OperatingPoint) -> Value:
    return _let_through(at, "influent_tss", not tested_in_turbidity(at.stage))


def _target_is_as_tested(tanks: StageTanks) -> Criterion | None:
    stage, target = tanks.stage, tanks.stage.target or Target()
    in_other_measure = target.effluent_tss if tested_in_turbidity(stage) else target.effluent_turbidity
    has_removal = stage.settling or (stage.run and stage.run.count_removal)
    if in_other_measure and has_removal and not stage.tss_per_turbidity:
        return NEVER_MET
    return None


def _feeds_not_compared(tanks: StageTanks) -> Iterator[str]:
    """A warning for each neighbour that states its feed as solids alone, where this stage has turbidity alone."""
    stage = tanks.stage
    if stage.tss_per_turbidity or stage.influent_tss or not stage.influent_turbidity:
        return
    fed = (one for one in tanks.plant.stages if one.influent_tss or one.influent_turbidity)
    for first, second in pairwise(one for one in fed if not is_aside(tanks.plant, one)):
        other = second if first.name == stage.name else first if second.name == stage.name else None
        if other and first.settling and not (other.influent_turbidity or other.tss_per_turbidity):
            yield (
                f"the feed of {second.name} is not held against what {first.name} lets through, as one is in "
                "turbidity and the other in solids; give tss_per_turbidity"
            )


def _describe(tanks: StageTanks, sheet: Sheet) -> None:
    with only_looking(tanks.plant):
        for warning in _feeds_not_compared(tanks):
            sheet.warn(warning)
    with unless_missing(tanks):
        sheet.add_quantity("feed", tanks.at(), "influent_turbidity")
    if _is_converted(tanks.stage):
        solids, working = tanks.at()["influent_tss"], _converted_terms(tanks.at())
        sheet.add("feed", "influent_tss", "Influent suspended solids", solids, kinds.CONCENTRATION, working)
    if tested_in_turbidity(tanks.stage):
        tanks.assume("the column was read in turbidity, so the removal is that of turbidity")


PROCESS = Process(
    quantities=QUANTITIES,
    doubts=(
        Doubt(
            "turbidity-basis",
            "The target and the data are in the same measure",
            "unknown",
            "One is in turbidity and the other in suspended solids, and fine particles cloud water but weigh little. "
            "Give tss_per_turbidity as measured on this water, or state the target in the data's measure.",
            _target_is_as_tested,
            keys=(_RATIO,),
            yes_or_no=True,
            sizes_can_mend=False,
        ),
        _TURBIDITY.feed_doubt(
            "feed-turbidity",
            "The stated turbidity agrees with what the stage before lets through",
            "This stage's target is judged on clearer water than reaches it.",
        ),
        _TURBIDITY.empty_target_doubt("empty-turbidity-target", "The turbidity target asks for some removal"),
    ),
    describe=_describe,
    sections={"feed": "Feed"},
)
