"""Limits over two stages, where a rule reads `before(QUANTITY)` of a stage that is being designed too.

If such a limit only gets easier as that quantity rises, each design of the later stage has a least value that it needs,
and each design of the earlier one a value that it offers. The model's row, need ≤ offer, is then the limit exactly.
Where a lower value is the easier, both are negated.
"""

from collections.abc import Callable, Iterator
from copy import copy
from dataclasses import dataclass, replace

import numpy as np

from designopt.arrays import Value
from designopt.checker.compliance_mask import holds
from designopt.rules.catalogue import BUILT_IN
from designopt.rules.conditions import Compared
from designopt.rules.expression import Binary, Call, Constant, Named, Power, together
from designopt.rules.missing import Missing, NotApplicable
from designopt.rules.operating_point import LoadCase, StageTanks
from designopt.rules.quantity import Expression, Quantity
from designopt.rules.rule import Criterion, Rule
from designopt.rules.stage_before import of_worst_tank

_LEAST, _MOST = 1e-12, 1e12  # every quantity of a real tank lies between these, in SI
_HALVINGS = 48  # of that range's logarithm, which leaves far less than the checker's tolerance


class NotOneRow(ValueError):
    """A limit over two stages that no linear row expresses. The message says why."""


@dataclass(frozen=True)
class TwoStageLimit:
    """One side of a rule that reads a quantity of the stage before."""

    name: str  # of the model's row
    side: tuple[str, str]  # the rule's id, and "min" or "max"
    reads: Quantity  # before(...)
    case: LoadCase
    more_is_easier: bool

    @property
    def quantity(self) -> Quantity:
        """The quantity of the stage before."""
        return BUILT_IN[self.reads.name.removeprefix("before(").removesuffix(")")]

    def is_of(self, side: Rule) -> bool:
        """Whether it is this one-sided rule's."""
        return self.side == _key(side)

    def at_its_easiest(self, side: Rule) -> Rule:
        """The rule with the most favourable stage before: what breaks this has no design to go with."""
        return _given(side, self.reads, _MOST if self.more_is_easier else _LEAST)

    def need(self, side: Rule, tanks: StageTanks) -> Value:
        """The least offer with which these tanks meet the limit, by bisection with the checker's own evaluator."""
        ends: tuple[Value, Value] = (_LEAST, _MOST) if self.more_is_easier else (_MOST, _LEAST)
        hard, easy = ends
        needs_nothing = holds(_given(side, self.reads, hard), tanks)
        for _ in range(0 if np.all(needs_nothing) else _HALVINGS):
            middle = np.sqrt(hard * easy)
            enough = holds(_given(side, self.reads, middle), tanks)
            hard, easy = np.where(enough, hard, middle), np.where(enough, middle, easy)
        return np.where(needs_nothing, 0.0, easy) if self.more_is_easier else -np.where(needs_nothing, _MOST, easy)

    def negated_offer(self, tanks: StageTanks) -> Value:
        """The earlier stage's term of the row, need − offer ≤ 0; NaN where it has no such value."""
        try:
            value = of_worst_tank(self.quantity, tanks, self.case)
        except (Missing, NotApplicable):
            return np.float64("nan")
        return np.where(value >= 0, -value if self.more_is_easier else value, np.nan)


def reads_stage_before(rule: Rule) -> bool:
    """Whether its value, its limits, its alternatives or its conditions hold `before(...)`."""
    return any(_read_by(criterion) for criterion in _criteria(rule)) or bool(_in_conditions(rule))


def two_stage_limit(side: Rule, stage: str) -> TwoStageLimit | None:
    """The row of a one-sided rule of this stage; None if it needs none. Raises NotOneRow."""
    if _in_conditions(side):
        raise NotOneRow("whether it applies depends on the stage before")
    reading = [criterion for criterion in _criteria(side) if _read_by(criterion)]
    if not reading:
        return None
    reads = {quantity for criterion in reading for quantity in _read_by(criterion)}
    cases = {criterion.case.all_in_service for criterion in reading}
    if len(reads) > 1 or len(cases) > 1:
        raise NotOneRow("it reads more than one figure of the stage before")
    (quantity,), (case,) = reads, cases
    if any("weir" in root.name for criterion in _criteria(side) for root in criterion.roots - reads):
        raise NotOneRow("it makes the length of a weir depend on the stage before")
    rising = [_rebuilt(criterion, lambda named: _trend_in(quantity, named)) for criterion in reading]
    strains = [None if one.side == "multiple_of" else limit.strain(one) for limit in rising for one in limit.bounds]
    strain = together(strains)
    if strain not in (1, -1):
        raise NotOneRow(f"a higher {quantity.name} cannot be shown always to ease it, or always to strain it")
    key = _key(side)
    return TwoStageLimit(f"{key[0]}_{key[1]}({stage})", key, quantity, case, more_is_easier=strain == -1)


def _key(side: Rule) -> tuple[str, str]:
    assert side.criterion
    return side.id, side.criterion.bounds[0].side


def _criteria(rule: Rule) -> Iterator[Criterion]:
    return (criterion for criterion in (rule.criterion, *rule.alternatives) if criterion)


def _is_of_stage_before(quantity: Quantity) -> bool:
    return quantity.name.startswith("before(")


def _read_by(criterion: Criterion) -> list[Quantity]:
    return list(filter(_is_of_stage_before, criterion.roots))


def _in_conditions(rule: Rule) -> list[Quantity]:
    conditions = (*rule.conditions, *(one for criterion in rule.alternatives for one in criterion.conditions))
    roots = (root for one in conditions if isinstance(one, Compared) for root in one.quantity.roots)
    return list(filter(_is_of_stage_before, roots))


def _trend_in(quantity: Quantity, named: Named) -> Expression:
    """A name whose trend is with this quantity, and not with the flow. A formula that hides it has no known trend."""
    leaf = copy(named)
    leaf.trend = 1 if named.quantity is quantity else None if quantity in named.quantity.roots else 0
    return leaf


def _given(side: Rule, quantity: Quantity, value: Value) -> Rule:
    """The rule with a value, or an array of them, in place of the quantity."""
    constant = Constant(1.0, quantity.kind.dimension, quantity.name)
    constant.value = value

    def leaf(named: Named) -> Expression:
        return constant if named.quantity is quantity else named

    def given(criterion: Criterion) -> Criterion:
        if quantity not in criterion.roots:
            return criterion
        rebuilt = _rebuilt(criterion, leaf)
        vars(rebuilt)["roots"] = criterion.roots  # they say which tanks answer for it when one is out
        return rebuilt

    assert side.criterion
    return replace(side, criterion=given(side.criterion), alternatives=tuple(map(given, side.alternatives)))


def _rebuilt(criterion: Criterion, leaf: Callable[[Named], Expression]) -> Criterion:
    """The criterion with each name in its value and limits replaced."""

    def rebuilt(part: Expression) -> Expression:
        if isinstance(part, Named):
            return leaf(part)
        if isinstance(part, Binary):
            return Binary(part.symbol, rebuilt(part.left), rebuilt(part.right))
        if isinstance(part, Power):
            return Power(rebuilt(part.base), part.exponent, part.text)
        if isinstance(part, Call):
            return Call(part.function, list(map(rebuilt, part.arguments)))
        return part

    bounds = tuple(replace(bound, limit=rebuilt(bound.limit)) for bound in criterion.bounds)
    return replace(criterion, quantity=rebuilt(criterion.quantity), bounds=bounds)
