"""The working behind a finding, line by line, for a reviewer with a pocket calculator."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from designopt.checker.judging import Judgement
from designopt.rules.catalogue import BUILT_IN
from designopt.rules.expression import Constant, Named
from designopt.rules.missing import Missing, NotApplicable
from designopt.rules.operating_point import OperatingPoint
from designopt.rules.quantity import Expression, Quantity
from designopt.rules.rule import Criterion
from designopt.units import Kind, show_apart

DIGITS = 5  # one more than a finding shows, so that a line redone by hand ends in the same figure


@dataclass(frozen=True)
class Step:
    """name = formula = substituted = result, in the spec's units. A value that the spec gives has only a result."""

    name: str
    title: str
    formula: str
    substituted: str
    result: str


def working(judgement: Judgement) -> tuple[Step, ...]:
    """What is needed first comes first. Without a value, the formulas are given as far as the data go."""
    criterion, at = judgement.criterion, judgement.at
    if criterion is None:
        return ()
    seen: set[Quantity] = set()
    steps = list(_steps_of(criterion.quantity, "value", judgement.rule.title, criterion.kind, at, seen))
    steps[-1] = _as_compared(steps[-1], judgement, criterion)
    for bound in criterion.bounds:
        if not isinstance(bound.limit, Constant):
            steps += _steps_of(bound.limit, "limit", "The limit", criterion.kind, at, seen)
    return tuple(steps)


def _as_compared(last: Step, judgement: Judgement, criterion: Criterion) -> Step:
    """Ends in the rule's own unit, and with the figures that tell the value from its limit."""
    tanks, kind = judgement.at.tanks, criterion.kind
    compared = exact = _result(criterion.quantity, kind, judgement.at)
    if judgement.value is not None and judgement.nearest and tanks.show(judgement.nearest[1], kind, DIGITS) == compared:
        exact = show_apart(judgement.value, judgement.nearest[1], kind, tanks.plant.units, DIGITS)[0]
    return replace(last, result=exact if last.result == compared else f"{last.result} = {exact}")


def _steps_of(
    part: Expression, name: str, title: str, kind: Kind, at: OperatingPoint, seen: set[Quantity]
) -> Iterator[Step]:
    if isinstance(part, Named):
        yield from _steps(part.quantity, at, seen, always=True)
        return
    for quantity in part.quantities:
        yield from _steps(quantity, at, seen)
    substituted = part.printed(lambda used: _shown(used, at)) if part.quantities else ""
    yield Step(name, title, str(part), substituted, _result(part, kind, at))


def _steps(quantity: Quantity, at: OperatingPoint, seen: set[Quantity], always: bool = False) -> Iterator[Step]:
    if quantity in seen:
        return
    seen.add(quantity)
    result = _shown(quantity, at)
    quantity = quantity.for_stage(at.stage)
    if formula := quantity.formula(at.group.shape):
        for used in formula.quantities:
            yield from _steps(used, at, seen)
        yield Step(quantity.name, quantity.title, str(formula), formula.printed(lambda used: _shown(used, at)), result)
        return
    known = result != _UNKNOWN
    for name in quantity.uses if known else ():
        if _shown(BUILT_IN[name], at) != _UNKNOWN:
            yield from _steps(BUILT_IN[name], at, seen)
    substituted = quantity.substituted(at) if quantity.substituted and known else ""
    if always or quantity.method or substituted:
        yield Step(quantity.name, quantity.title, quantity.method, substituted, result)


_UNKNOWN = "?"


def _shown(quantity: Quantity, at: OperatingPoint) -> str:
    return _result(Named(quantity), quantity.kind, at)


def _result(part: Expression, kind: Kind, at: OperatingPoint) -> str:
    try:
        value = part.at(at)
    except (Missing, NotApplicable):
        return _UNKNOWN
    return at.tanks.show(value, kind, DIGITS) if abs(value) < float("inf") else _UNKNOWN
