"""Short ways for a process to write the limits of its targets and doubts."""

from collections.abc import Iterable

import numpy as np

from designopt.rules.catalogue import BUILT_IN
from designopt.rules.conditions import Condition
from designopt.rules.declaring import unlisted
from designopt.rules.expression import Binary, Constant, Named
from designopt.rules.operating_point import AVERAGE, LoadCase, StageTanks
from designopt.rules.quantity import Expression, Quantity
from designopt.rules.rule import Bound, Criterion, Rule, Side
from designopt.units import DIMENSIONLESS, Kind, kinds


def constant(tanks: StageTanks, value: float, kind: Kind) -> Constant:
    """An SI value in a formula, printed in the spec's units."""
    return Constant(value, kind.dimension, tanks.show(value, kind, 6))


def times(factor: float, other: Expression) -> Expression:
    """A multiple of a value, which the working shows as such."""
    return Binary("*", Constant(factor, DIMENSIONLESS, f"{factor:g}"), other)


def criterion(
    quantity: Quantity | str,
    side: Side,
    limit: Expression,
    case: LoadCase = AVERAGE,
    *,
    strict: bool = False,
    where: Iterable[Condition] = (),
) -> Criterion:
    """One bound on a quantity, or on the built-in one of that name."""
    limited = BUILT_IN[quantity] if isinstance(quantity, str) else quantity
    return Criterion(Named(limited), limited.kind, (Bound(side, limit, strict),), case, tuple(where))


def at_most_of(tanks: StageTanks, quantity: Quantity, value: float, factor: float = 1.0) -> Criterion:
    """A quantity at average flow is at most `factor` times an SI value."""
    limit = constant(tanks, value, quantity.kind)
    return criterion(quantity, "max", limit if factor == 1 else times(factor, limit))


def peak_case(tanks: StageTanks) -> LoadCase:
    """The highest of the stage's design flows, with all tanks in service."""
    return LoadCase(max(tanks.flows.given(), key=lambda name: tanks.flows.named(name) or 0))


def loading_terms(tanks: StageTanks, rules: Iterable[Rule]) -> set[str]:
    """The quantities with no formula that the stage's loading limits and targets are made of, by name."""
    process = tanks.stage.process
    own = (rule for rule in rules if process is None or rule.is_open_to("process", process))
    sure = (rule for rule in own if rule.limits_loading and not (rule.is_model_doubt or rule.manual_if_absent))
    return {root.name for rule in sure if rule.criterion for root in rule.criterion.roots}


def target_rule(
    name: str, title: str, limit: Criterion, *, needs_only_area: bool = False, of_any_size: bool = False
) -> Rule:
    """The finding `target/NAME`. It is a rule, so it is judged, rated and optimized as any limit is."""
    return Rule(
        f"target/{name}",
        title,
        "spec",
        "shall",
        limit,
        per_tank=False,
        needs_only_area=needs_only_area,
        of_any_size=of_any_size,
    )


# The limit of a `yes_or_no` doubt that the spec alone raises, whatever the tanks are.
NEVER_MET = criterion(
    unlisted("raised", "Whether the doubt is raised", kinds.COUNT, "stage")(lambda at: np.float64(1)),
    "max",
    Constant(0, DIMENSIONLESS, "0"),
)
