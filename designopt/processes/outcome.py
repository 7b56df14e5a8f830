"""What a rule would say of one tank, for a process that tries other parts or other water. Waivers play no part."""

from collections.abc import Iterator
from dataclasses import dataclass

from designopt.rules.conditions import applies
from designopt.rules.missing import Missing, NotApplicable
from designopt.rules.operating_point import OperatingPoint
from designopt.rules.rule import Criterion, Rule


@dataclass(frozen=True)
class Outcome:
    """Whether a rule is known to be broken, and otherwise the keys that it lacks."""

    broken: bool = False
    missing: tuple[str, ...] = ()


def outcome_of(rule: Rule, tank: OperatingPoint) -> Outcome:
    """A rule is broken if it is so with any of the tanks out that it asks for, and no alternative stands in."""
    assert rule.criterion
    missing: list[str] = []
    for at in _points(rule.criterion, tank):
        where, undecided = applies(rule.conditions, at)
        if not where or any(_is_in_force(other, at) for other in rule.replaced_by):
            continue
        outcome = _against(rule.criterion, at)
        if outcome.broken and undecided is None and not any(_stands_in(other, tank) for other in rule.alternatives):
            return outcome
        missing += (*(undecided or ()), *outcome.missing)
    return Outcome(missing=tuple(dict.fromkeys(missing)))


def _points(limit: Criterion, tank: OperatingPoint) -> Iterator[OperatingPoint]:
    points = (tank.tanks.at(case, tank.index) for case in tank.tanks.outages(limit.case))
    return (at for at in points if limit.judges(at))


def _is_in_force(rule: Rule, at: OperatingPoint) -> bool:
    where, undecided = applies(rule.conditions, at)
    return bool(where) and undecided is None


def _stands_in(alternative: Criterion, tank: OperatingPoint) -> bool:
    return all(
        applies(alternative.conditions, at) == (True, None) and _against(alternative, at) == Outcome()
        for at in _points(alternative, tank)
    )


def _against(limit: Criterion, at: OperatingPoint) -> Outcome:
    try:
        return Outcome(broken=not limit.within(at))
    except NotApplicable:
        return Outcome()
    except Missing as lacking:
        return Outcome(missing=lacking.keys)
