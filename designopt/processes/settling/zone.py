"""Type III: whether a stage has the area to thicken its sludge and to clarify its water."""

from collections.abc import Iterator

from designopt.arrays import Value
from designopt.processes.limits import criterion, target_rule
from designopt.processes.record import Process
from designopt.processes.return_sludge import is_activated_sludge
from designopt.processes.sheet import Sheet
from designopt.rules.declaring import Quantities
from designopt.rules.expression import Binary, Constant
from designopt.rules.missing import Missing
from designopt.rules.operating_point import LoadCase, OperatingPoint, StageTanks
from designopt.rules.quantity import Quantity
from designopt.rules.rule import Criterion, Rule
from designopt.spec.stage import Target
from designopt.units import DIMENSIONLESS, Kind, kinds

QUANTITIES = Quantities()

_ONE = Constant(1, DIMENSIONLESS, "1")


def active_area(at: OperatingPoint) -> Value:
    """The plan area that is not dead. Trays and plates add none, as a sludge blanket gets no use from them."""
    return at["total_area"] * at["active_fraction"] if at.stage.hydraulics else at["total_area"]


def feed_flow(at: OperatingPoint) -> Value:
    """All that enters [m3/s]. A clarifier of activated sludge is never taken to have no return flow."""
    stage = at.stage
    if is_activated_sludge(stage) or stage.return_flow is not None or stage.return_ratio is not None:
        return sum(at.need("flow", "return_flow"))
    at.assume("no return flow enters with the feed (return_flow)")
    return at["flow"]


def shown(at: OperatingPoint, value: Value, kind: Kind) -> str:
    """An SI value as the working prints it."""
    return at.tanks.show(value, kind, 5)


@QUANTITIES.computed(
    "thickening_ratio",
    "Thickening ratio",
    kinds.RATIO,
    "flow",
    trend=1,
    worst="highest",
    method="area needed to thicken / active area",
    uses=("flow", "total_area", "active_fraction"),
)
def thickening_ratio(at: OperatingPoint) -> Value:
    """Above 1 where the tanks are too small to thicken. A model of the sludge gives it."""
    raise Missing("stage.settling")


@QUANTITIES.computed(
    "clarification_ratio",
    "Clarification ratio",
    kinds.RATIO,
    "flow",
    trend=1,
    worst="highest",
    method="area needed to clarify / active area",
    uses=("flow", "total_area", "active_fraction"),
)
def clarification_ratio(at: OperatingPoint) -> Value:
    """Above 1 where the tanks are too small to clarify. A model of the sludge gives it."""
    raise Missing("stage.settling")


def design_basis(tanks: StageTanks) -> tuple[LoadCase, float]:
    """The load case and the safety factor of the two targets: the spec's, or else the model's."""
    target, model = tanks.stage.target or Target(), tanks.stage.settling
    assert model and model.sludge_targets
    flow, factor = model.sludge_targets
    return LoadCase(target.flow or flow), target.safety_factor or factor


def within_safety_factor(tanks: StageTanks, ratio: Quantity | str) -> Criterion:
    """A ratio is at most 1 / safety factor, in the load case of the targets."""
    case, factor = design_basis(tanks)
    most = _ONE if factor == 1 else Binary("/", _ONE, Constant(factor, DIMENSIONLESS, f"{factor:g}"))
    return criterion(ratio, "max", most, case)


def _targets(tanks: StageTanks) -> Iterator[Rule]:
    target, (case, factor) = tanks.stage.target or Target(), design_basis(tanks)
    if target.flow is None:
        tanks.assume(f"thickening and clarification are judged at {case} (target.flow)")
    if target.safety_factor is None:
        tanks.assume(f"thickening and clarification have a safety factor of {factor:g} (target.safety_factor)")
    for name in ("thickening", "clarification"):
        yield target_rule(name, name.capitalize(), within_safety_factor(tanks, f"{name}_ratio"), needs_only_area=True)


def _describe(tanks: StageTanks, sheet: Sheet) -> None:
    if any(group.fittings.trays or group.fittings.plates for group in tanks.groups):
        tanks.assume("trays and plates get no credit for thickening or clarification")


PROCESS = Process(quantities=QUANTITIES, targets=_targets, describe=_describe)
