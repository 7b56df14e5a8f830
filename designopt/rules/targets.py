"""A stage's own targets, as rules, so that they are judged and optimized as any limit is."""

from collections.abc import Iterator

from designopt.rules.expression import Binary, Constant, Expression, Named
from designopt.rules.operating_point import LoadCase, StageTanks
from designopt.rules.quantities import BUILT_IN
from designopt.rules.rule import Bound, Criterion, Rule, Side
from designopt.spec.flows import FLOW_TITLES
from designopt.spec.stage import Target
from designopt.units import DIMENSIONLESS, kinds

SETTLING_TARGETS = ("target/removal", "target/thickening", "target/clarification")
_ONE = Constant(1, DIMENSIONLESS, "1")


def targets(tanks: StageTanks) -> Iterator[Rule]:
    target = tanks.stage.target or Target()
    if least := _least_removal(tanks, target):
        if target.flow is None:
            tanks.assume("the removal target is judged at average flow (target.flow)")
        yield _target("removal", "Removal target", "stage_removal", Bound("min", least), target.flow or "average")
    if tanks.stage.settling and tanks.stage.settling.sludge_targets:
        flow, factor = tanks.stage.settling.sludge_targets
        if target.flow is None:
            tanks.assume(f"thickening and clarification are judged at {FLOW_TITLES[flow]} (target.flow)")
        if target.safety_factor is None:
            tanks.assume(f"thickening and clarification have a safety factor of {factor:g} (target.safety_factor)")
        factor = target.safety_factor or factor
        most = Bound("max", _ONE if factor == 1 else Binary("/", _ONE, Constant(factor, DIMENSIONLESS, f"{factor:g}")))
        for name in ("thickening", "clarification"):
            yield _target(name, name.capitalize(), f"{name}_ratio", most, target.flow or flow)
    yield from _filter_targets(tanks, target)


def _filter_targets(tanks: StageTanks, target: Target) -> Iterator[Rule]:
    sides: dict[str, Side] = {"filtration_rate": "max", "run_time": "min"}
    for name, side in sides.items():
        if (limit := getattr(target, name)) is not None:
            if target.flow is None:
                tanks.assume("the filters' targets are judged at average flow (target.flow)")
            title, kind = f"{BUILT_IN[name].title} with one filter out", BUILT_IN[name].kind
            bound = Bound(side, Constant(limit, kind.dimension, tanks.show(limit, kind, 6)))
            yield _target(name, title, name, bound, target.flow or "average", out=1)


def _least_removal(tanks: StageTanks, target: Target) -> Expression | None:
    if target.removal is not None:
        return Constant(target.removal, DIMENSIONLESS, tanks.show(target.removal, kinds.FRACTION, 6))
    if target.effluent_tss is None:
        return None
    kind = kinds.CONCENTRATION
    effluent = Constant(target.effluent_tss, kind.dimension, tanks.show(target.effluent_tss, kind, 6))
    return Binary("-", _ONE, Binary("/", effluent, Named(BUILT_IN["influent_tss"])))


def _target(name: str, title: str, quantity: str, bound: Bound, flow: str, out: int = 0) -> Rule:
    criterion = Criterion(
        Named(BUILT_IN[quantity]), BUILT_IN[quantity].kind, (bound,), LoadCase(flow, out_of_service=out)
    )
    return Rule(f"target/{name}", title, "spec", "shall", criterion, per_tank=False)
