"""What a stage removes, and its removal target. Each settling model gives its own variant of `removal`."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TypeVar

import numpy as np

from designopt.arrays import Value, below
from designopt.processes import thresholds
from designopt.processes.describing import unless_missing
from designopt.processes.limits import NEVER_MET, constant, criterion, target_rule
from designopt.processes.record import Doubt, Process
from designopt.processes.sheet import Sheet
from designopt.rules.catalogue import BUILT_IN
from designopt.rules.declaring import Quantities
from designopt.rules.expression import Binary, Constant, Named
from designopt.rules.missing import Missing, NotApplicable
from designopt.rules.operating_point import LoadCase, OperatingPoint, StageTanks
from designopt.rules.quantity import Expression
from designopt.rules.rule import Criterion, Rule
from designopt.spec.plant import Plant
from designopt.spec.stage import Stage, Target
from designopt.units import DIMENSIONLESS, kinds

QUANTITIES = Quantities()

M = TypeVar("M")
LOADING = ("capture_velocity", "active_fraction")
_ONE = Constant(1, DIMENSIONLESS, "1")
REMOVE_NOTHING = ("rapid_mix", "flocculation")
OUTSIDE_THE_TRAIN = ("grit", "thickening")  # they act on other solids than those that the train's removal counts


def is_aside(plant: Plant, stage: Stage) -> bool:
    """Whether the water's solids are followed past a stage: it takes grit, or it thickens or floats sludge."""
    if stage.service != "flotation":
        return stage.service in OUTSIDE_THE_TRAIN
    largest = max(plant.flows_of(one).average for one in plant.stages)
    is_small = plant.flows_of(stage).average < thresholds.SLUDGE_FLOW * largest
    return is_small and (stage.mlss or stage.influent_tss or 0) >= thresholds.SLUDGE_FEED


def model_of(at: OperatingPoint, kind: type[M]) -> M:
    """The stage's settling data; raises Missing unless they are of this model."""
    if not isinstance(at.stage.settling, kind):
        raise Missing("stage.settling")
    return at.stage.settling


def where_loaded(work: Callable[[Value], Value], loading: Value) -> Value:
    """A model's answer, and NaN where the loading is none that a tank can have, as when no tank is in service."""
    if np.size(loading) and np.min(loading) > 0 and np.max(loading) < np.inf:
        return work(loading)
    loaded = (loading > 0) & (loading < np.inf)
    return np.where(loaded, work(np.where(loaded, loading, 1.0)), np.nan)[()]


def active_velocity(at: OperatingPoint) -> Value:
    """The capture velocity of the part of the tank that is not dead."""
    return at["capture_velocity"] / at["active_fraction"] if at.stage.hydraulics else at["capture_velocity"]


def active_time(at: OperatingPoint) -> Value:
    """The detention time of the part of the tank that is not dead [s]."""
    return at["detention_time"] * at["active_fraction"] if at.stage.hydraulics else at["detention_time"]


@QUANTITIES.computed(
    "removal",
    "Removal of suspended solids",
    kinds.FRACTION,
    "flow",
    trend=-1,
    worst="blended",
    method="the settling model at capture_velocity / active_fraction",
    uses=LOADING,
)
def removal(at: OperatingPoint) -> Value:
    """The fraction that one tank removes. Without a settling model there is none."""
    raise Missing("stage.settling")


def _weighted_terms(at: OperatingPoint) -> str:
    groups = at.tanks.each(at.case)
    shares = ((each.running * each["tank_flow"] / at["flow"], each["removal"]) for each in groups)
    terms = (f"{share:.5g} × {at.tanks.show(removed, kinds.FRACTION, 5)}" for share, removed in shares if share)
    return " + ".join(terms) if len(groups) > 1 else ""


@QUANTITIES.computed(
    "stage_removal",
    "Removal by the stage",
    kinds.FRACTION,
    "flow",
    trend=-1,
    method="removal, weighted by each tank's flow",
    uses=("removal",),
    substituted=_weighted_terms,
)
def stage_removal(at: OperatingPoint) -> Value:
    """The fraction that the tanks in service remove together."""
    return at.blended("removal")


@QUANTITIES.computed(
    "removal_lost",
    "Removal that the stage loses again to scour",
    kinds.FRACTION,
    "flow",
    trend=1,
    method="the removal of the particles whose scour velocity is below horizontal_velocity",
)
def removal_lost(at: OperatingPoint) -> Value:
    """The part of `stage_removal` that does not stay settled: none, unless a process knows better."""
    return np.float64(0)


@QUANTITIES.computed("train_share", "Share of the plant's flow that the stage treats", kinds.FRACTION, "stage")
def train_share(at: OperatingPoint) -> Value:
    """Of the average flow, and at most 1. With no flow of the plant's own, the largest stage's stands for it."""
    if at.stage.service in OUTSIDE_THE_TRAIN:
        raise NotApplicable
    plant = at.plant
    whole = plant.flow.average if plant.flow else max(plant.flows_of(stage).average for stage in plant.stages)
    return np.float64(min(1.0, at.tanks.flows.average / whole))


def least_removal(tanks: StageTanks) -> Expression | None:
    """The removal that the stage's target asks for; None where it has none."""
    target = tanks.stage.target or Target()
    if target.removal is not None:
        return constant(tanks, target.removal, kinds.FRACTION)
    if target.effluent_turbidity is not None:
        clearest = constant(tanks, target.effluent_turbidity, kinds.TURBIDITY)
        return Binary("-", _ONE, Binary("/", clearest, Named(BUILT_IN["influent_turbidity"])))
    if target.effluent_tss is None:
        return None
    effluent = constant(tanks, target.effluent_tss, kinds.CONCENTRATION)
    return Binary("-", _ONE, Binary("/", effluent, Named(BUILT_IN["influent_tss"])))


def has_removal_target(tanks: StageTanks) -> bool:
    """Whether a verdict rests on the stage's removal, by its own target, the train's or a pack's rule."""
    in_train = tanks.plant.target is not None and tanks.stage.service not in OUTSIDE_THE_TRAIN
    return in_train or least_removal(tanks) is not None or rules_limit_removal(tanks, tanks.stage)


def rules_limit_removal(tanks: StageTanks, stage: Stage) -> bool:
    """Whether an enforced rule for the service of one of the plant's stages rests on a removal."""
    return any("removal" in name for name in tanks.limited.get(stage.service, ()))


def _settles_while_stirred(tanks: StageTanks) -> Criterion | None:
    stirred = tanks.stage.service in REMOVE_NOTHING
    return NEVER_MET if stirred and tanks.stage.settling and has_removal_target(tanks) else None


_STIRRED = Doubt(
    "stirred",
    "The tanks that are credited with settling are still",
    "unknown",
    "A mixing tank is stirred so that nothing settles. Move [stage.settling] to the basin that follows it.",
    _settles_while_stirred,
    keys=("stage.settling",),
    sizes_can_mend=False,
    yes_or_no=True,
)


def target_case(tanks: StageTanks) -> LoadCase:
    """The load case of the removal target."""
    return LoadCase((tanks.stage.target or Target()).flow or "average")


def _targets(tanks: StageTanks) -> Iterator[Rule]:
    least = least_removal(tanks)
    if least is None:
        return
    if tanks.stage.target and tanks.stage.target.flow is None:
        tanks.assume("the removal target is judged at average flow (target.flow)")
    limit = criterion("stage_removal", "min", least, target_case(tanks))
    by_a_filter = bool(tanks.stage.run and tanks.stage.run.count_removal)
    yield target_rule("removal", "Removal target", limit, needs_only_area=True, of_any_size=by_a_filter)


def _describe(tanks: StageTanks, sheet: Sheet) -> None:
    least, model = least_removal(tanks), tanks.stage.settling
    if least is None or model is None:
        return
    if model.sludge_targets:
        sheet.warn(f"the {model.model} model gives no removal, so the removal target cannot be judged")
        return
    with unless_missing(tanks):
        wanted, most = least.at(tanks.at()), replace(tanks, scale=1e-12).at()["stage_removal"]
        if below(most, wanted):
            sheet.warn(
                f"the settling data cannot reach the removal target of {tanks.show(wanted, kinds.FRACTION)}: at any "
                f"flow, however low, these tanks are credited with at most {tanks.show(most, kinds.FRACTION)}"
            )


def _faults(plant: Plant, index: int) -> Iterator[tuple[str, str]]:
    model, target = plant.stages[index].settling, plant.stages[index].target or Target()
    if model and model.sludge_targets:
        return
    if target.safety_factor:
        yield "target.safety_factor", "applies only to the batch_curve and solids_flux models; remove it"
    has_own_targets = plant.stages[index].grit or plant.stages[index].thickener
    if (
        target.flow
        and not has_own_targets
        and not any(value for key, value in target if key not in ("flow", "safety_factor"))
    ):
        yield "target.flow", "has no target to judge; add removal or effluent_tss, or remove it"


PROCESS = Process(quantities=QUANTITIES, targets=_targets, doubts=(_STIRRED,), faults=_faults, describe=_describe)
