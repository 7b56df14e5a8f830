"""A rule, ready to be judged: when it applies, and what must hold."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from designopt import arrays
from designopt.arrays import TOLERANCE, Value
from designopt.rules.conditions import Condition, OneOf
from designopt.rules.expression import Constant, opposite, together
from designopt.rules.missing import gather
from designopt.rules.operating_point import AVERAGE, LoadCase, OperatingPoint
from designopt.rules.quantity import Expression, Quantity, Trend
from designopt.units import Kind

Level = Literal["shall", "should", "typical", "manual"]
LEVELS: tuple[Level, ...] = ("shall", "should", "typical", "manual")  # strongest first
Provenance = Literal["opened", "secondary", "recalled"]
PROVENANCES: tuple[Provenance, ...] = ("opened", "secondary", "recalled")  # surest first
Assurance = Literal["confirmed", "opened", "secondary", "recalled"]  # only a worksheet can confirm a limit
Water = Literal["drinking", "sewage"]
Side = Literal["min", "max", "multiple_of"]

_COMPARE = {
    ("min", False): arrays.at_least,
    ("min", True): arrays.above,
    ("max", False): arrays.at_most,
    ("max", True): arrays.below,
}


def limit_words(side: Side, strict: bool) -> str:
    """Such as "at most" or "below"."""
    if strict:
        return "above" if side == "min" else "below"
    return {"min": "at least", "max": "at most", "multiple_of": "a multiple of"}[side]


@dataclass(frozen=True)
class Bound:
    """One side of a limit. A value may equal it unless it is strict."""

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
        """Such as "at most" or "below"."""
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
        value, *limits = gather(lambda part: part.at(at), self.parts)
        return value, limits

    def within(self, at: OperatingPoint) -> Value:
        """Where the value is within every bound."""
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
    def parts(self) -> tuple[Expression, ...]:
        """The quantity, and then the limit of each bound."""
        return self.quantity, *(bound.limit for bound in self.bounds)

    @cached_property
    def quantities(self) -> tuple[Quantity, ...]:
        """Those that the value and the limits name."""
        return tuple(quantity for part in self.parts for quantity in part.quantities)

    @cached_property
    def roots(self) -> frozenset[Quantity]:
        """The quantities with no formula that the value and the limits are made of."""
        return frozenset(root for quantity in self.quantities for root in quantity.roots)

    @cached_property
    def at_flow(self) -> bool:
        """Whether the value or a limit depends on the rule's flow."""
        return any(root.scope == "flow" for root in self.roots)

    def judges(self, at: OperatingPoint) -> Value:
        """A tank that is out has no load of its own. It still answers for its size, and for the stage's loading."""
        if not self.case.out_of_service:
            return True
        scopes = {root.scope for root in self.roots}
        own_load = any(root.from_a_model for root in self.roots) or {"tank", "flow"} <= scopes
        return at.running > 0 if own_load else np.True_


@dataclass(frozen=True)
class DoubtTerms:
    """Marks a limit that gives a finding only when it is broken, and says what that finding is."""

    status: Literal["fail", "unknown"]
    keys: tuple[str, ...] = ()  # of the spec, which would settle it
    sizes_can_mend: bool = True
    stage: str | None = None  # the stage whose verdict it puts in doubt, where that is not the one judged
    yes_or_no: bool = False  # the finding shows no value
    needs_data: bool = False  # missing data raise it


@dataclass(frozen=True)
class Rule:
    """A pack's rule, a target or a doubt."""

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
    provenance: Assurance | None = None
    url: str | None = None
    note: str | None = None
    per_tank: bool = True  # False for a target, which the stage meets as a whole
    needs_only_area: bool = False  # True for a target that sees no size of a plan but its area
    of_any_size: bool = False  # True for a target that tanks of any size can meet
    water: Water | None = None  # what its pack is written for
    manual_if_absent: bool = False  # a checklist item where the spec does not describe the part
    unread: bool = False  # it binds, but neither the pack nor the spec has its figure
    usual: Criterion | None = None  # stands in for that figure
    doubt: DoubtTerms | None = None
    replaced_by: tuple["Rule", ...] = ()  # it is judged only for tanks to which none of these applies
    tightens: str | None = None  # the id of a rule whose waivers cover this one too

    @property
    def waived_as(self) -> tuple[str | None, ...]:
        """The ids that a waiver may name to cover it: its own, its recheck's, and that of the rule that it tightens."""
        return self.id, self.id.partition("@")[0], self.tightens

    @property
    def case(self) -> LoadCase:
        """The flow that it is judged at, and the tanks that are out."""
        return self.criterion.case if self.criterion else AVERAGE

    def enforced(self, weakest: str) -> bool:
        """Whether it binds, given the weakest level that does."""
        return LEVELS.index(self.level) <= LEVELS.index(weakest)

    @cached_property
    def limits_loading(self) -> bool:
        """Whether more flow strains it."""
        limit = self.criterion
        return limit is not None and any(limit.strain(bound) == 1 for bound in limit.bounds)

    @property
    def is_model_doubt(self) -> bool:
        """Whether it is a `model/NAME` finding."""
        return self.doubt is not None and not self.replaced_by and not self.unread

    def is_for(self, service: str) -> bool:
        """Whether its conditions leave it open to a stage of this service."""
        return self.is_open_to("service", service)

    def is_open_to(self, choice: str, word: str) -> bool:
        """Whether its conditions on a choice, such as "process", all allow this word."""
        on_choice = (one for one in self.conditions if isinstance(one, OneOf) and one.choice.name == choice)
        return all(word in one.words for one in on_choice)

    def keeping(self, *bounds: Bound) -> "Rule":
        """The rule with only these bounds."""
        assert self.criterion
        return replace(self, criterion=replace(self.criterion, bounds=bounds))

    def sides(self) -> Iterator["Rule"]:
        """The rule as one rule a bound; it holds where they all do."""
        return map(self.keeping, self.criterion.bounds if self.criterion else ())
