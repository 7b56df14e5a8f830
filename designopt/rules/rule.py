"""A rule, ready to be judged: when it applies, and what must hold."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from designopt import arrays
from designopt.arrays import TOLERANCE, Value
from designopt.rules.conditions import Condition, applies
from designopt.rules.expression import Constant, Expression, Trend, opposite, together
from designopt.rules.missing import Missing, NotApplicable, gather
from designopt.rules.operating_point import AVERAGE, LoadCase, OperatingPoint, StageTanks
from designopt.rules.quantity import Quantity
from designopt.units import Kind

Level = Literal["shall", "should", "typical", "manual"]
LEVELS: tuple[Level, ...] = ("shall", "should", "typical", "manual")  # strongest first
Provenance = Literal["opened", "secondary", "recalled"]
PROVENANCES: tuple[Provenance, ...] = ("opened", "secondary", "recalled")  # surest first
Side = Literal["min", "max", "multiple_of"]

_COMPARE = {
    ("min", False): arrays.at_least,
    ("min", True): arrays.above,
    ("max", False): arrays.at_most,
    ("max", True): arrays.below,
}


def limit_words(side: Side, strict: bool) -> str:
    if strict:
        return "above" if side == "min" else "below"
    return {"min": "at least", "max": "at most", "multiple_of": "a multiple of"}[side]


@dataclass(frozen=True)
class Bound:
    side: Side
    limit: Expression
    strict: bool = False

    def holds(self, value: Value, limit: Value) -> Value:
        """False for NaN and infinity, which are never within a limit."""
        if self.side == "multiple_of":
            return abs(value - np.round(value / limit) * limit) <= TOLERANCE * abs(value)
        within = _COMPARE[self.side, self.strict](value, limit) & np.isfinite(value)
        return within if isinstance(self.limit, Constant) else within & np.isfinite(limit)

    def utilization(self, value: Value, limit: Value) -> Value:
        """Above 1 is over, for minima and maxima alike. NaN where the ratio means nothing."""
        meaningful = (value > 0 if self.side == "min" else value >= 0) & (limit > 0) & (self.side != "multiple_of")
        over, under = (limit, value) if self.side == "min" else (value, limit)
        if not isinstance(meaningful, np.ndarray):  # one design: np.where would take most of the time
            return over / under if meaningful else np.float64("nan")
        return over / np.where(meaningful, under, np.nan)

    @property
    def words(self) -> str:
        return limit_words(self.side, self.strict)


@dataclass(frozen=True)
class Criterion:
    """A quantity and its limits. An alternative has conditions of its own."""

    quantity: Expression
    kind: Kind
    bounds: tuple[Bound, ...]
    case: LoadCase = AVERAGE
    conditions: tuple[Condition, ...] = ()

    def measure(self, at: OperatingPoint) -> tuple[Value, list[Value]]:
        """The value, and the limit of each bound."""
        value, *limits = gather(lambda part: part.at(at), (self.quantity, *(bound.limit for bound in self.bounds)))
        return value, limits

    def within(self, at: OperatingPoint) -> Value:
        value, limits = self.measure(at)
        first, *others = (bound.holds(value, limit) for bound, limit in zip(self.bounds, limits, strict=True))
        for other in others:
            first = first & other
        return first

    def strain(self, bound: Bound) -> Trend:
        """1 where more flow pushes the value towards this bound, and -1 where it draws it away."""
        gap = together((self.quantity.trend, opposite(bound.limit.trend)))
        return opposite(gap) if bound.side == "min" else gap

    @cached_property
    def roots(self) -> frozenset[Quantity]:
        parts = (self.quantity, *(bound.limit for bound in self.bounds))
        return frozenset(root for part in parts for quantity in part.quantities for root in quantity.roots)

    @cached_property
    def at_flow(self) -> bool:
        return any(root.scope == "flow" for root in self.roots)

    def judges(self, at: OperatingPoint) -> Value:
        """A tank that is out has no load of its own. It still answers for its size, and for the stage's loading."""
        if not self.case.out_of_service:
            return True
        scopes = {root.scope for root in self.roots}
        own_load = any(root.from_a_model for root in self.roots) or {"tank", "flow"} <= scopes
        return at.in_service if own_load else np.True_


@dataclass(frozen=True)
class Rule:
    id: str  # with its pack's: "company/depth"
    title: str
    clause: str
    level: Level
    criterion: Criterion | None = None  # None for a manual item, or a recheck
    conditions: tuple[Condition, ...] = ()
    alternatives: tuple[Criterion, ...] = ()
    recheck: LoadCase | None = (
        None  # other packs' loading limits are judged again with this share of flow and tanks out
    )
    provenance: Provenance | None = None
    url: str | None = None
    note: str | None = None
    per_tank: bool = True  # False for a target, which the stage meets as a whole

    @property
    def case(self) -> LoadCase:
        return self.criterion.case if self.criterion else AVERAGE

    def enforced(self, weakest: str) -> bool:
        return LEVELS.index(self.level) <= LEVELS.index(weakest)

    def keeping(self, *bounds: Bound) -> "Rule":
        assert self.criterion
        return replace(self, criterion=replace(self.criterion, bounds=bounds))

    def sides(self) -> Iterator["Rule"]:
        """The rule as one rule a bound; it holds where they all do."""
        return map(self.keeping, self.criterion.bounds if self.criterion else ())

    def may_hold(self, tanks: StageTanks, index: int) -> Value:
        """Where the rule is not known to be broken by a group. Missing data are left for the checker to name."""
        assert self.criterion
        at = tanks.at(self.case, index)
        where, missing = applies(self.conditions, at)
        if missing is not None or not np.any(where):
            return np.True_
        held = _may_meet(self.criterion, at, otherwise=np.True_)
        if where is not True:
            held = held | np.logical_not(where)
        for alternative in self.alternatives:
            at = tanks.at(alternative.case, index)
            where, _ = applies(alternative.conditions, at)
            if np.any(where):
                held = held | (where & alternative.judges(at) & _may_meet(alternative, at, otherwise=np.False_))
        return held


def _may_meet(criterion: Criterion, at: OperatingPoint, otherwise: Value) -> Value:
    try:
        within = criterion.within(at)
    except NotApplicable:
        return otherwise
    except Missing:
        within = np.True_
    if not at.case.out_of_service:
        return within
    return (within | ~criterion.judges(at)) & (at["count"] > 0)
