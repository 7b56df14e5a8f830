"""Whether a stage meets a rule, for many variations of it at once."""

from collections.abc import Iterable, Iterator
from contextlib import suppress

import numpy as np

from designopt.arrays import Value
from designopt.checker.applying import cases_of, in_force
from designopt.checker.waivers import covers, grants_for
from designopt.rules.conditions import applies
from designopt.rules.missing import Missing, NotApplicable
from designopt.rules.operating_point import OperatingPoint, StageTanks
from designopt.rules.rule import Criterion, Rule


def holds(rule: Rule, tanks: StageTanks, indices: Iterable[int] | None = None) -> Value:
    """Where no group, or none of these groups, is known to break the rule without a waiver.

    Missing data are left for the checker to name.
    """
    held: Value = np.True_
    for at in _points(rule, tanks, indices):
        here = _may_hold(rule, at)
        held = here if held is np.True_ else held & here
    return held


def utilization(side: Rule, tanks: StageTanks, indices: Iterable[int] | None = None) -> Value:
    """Of a one-sided rule, for the worst group not waived: 0 where it does not apply, NaN where it means nothing."""
    assert side.criterion
    worst: Value = np.float64(0)
    for at in _points(side, tanks, indices):
        where, _ = in_force(side, at)
        if np.any(where):
            with suppress(Missing, NotApplicable):
                value, (limit,) = side.criterion.measure(at)
                used = side.criterion.bounds[0].utilization(value, limit)
                counts = where & side.criterion.judges(at) & at.possible & ~_waived(side, at)
                worst = np.maximum(worst, np.where(counts, used, 0))
    return worst


def _points(rule: Rule, tanks: StageTanks, indices: Iterable[int] | None) -> Iterator[OperatingPoint]:
    cases = tanks.outages(rule.case)
    for index in range(len(tanks.groups)) if indices is None else indices:
        for case in cases:
            yield tanks.at(case, index)


def _waived(rule: Rule, at: OperatingPoint) -> Value:
    assert rule.criterion
    waived: Value = np.False_
    for grant in grants_for(rule, at.tanks, at.group):
        waived = waived | covers(grant, rule.criterion, at)
    return waived


def _may_hold(rule: Rule, at: OperatingPoint) -> Value:
    assert rule.criterion
    where, undecided = in_force(rule, at)
    if undecided is not None or not np.any(where):
        return np.True_
    waived = _waived(rule, at)
    if waived is np.True_:
        return waived
    held = _may_meet(rule.criterion, at, otherwise=np.True_)
    if waived is not np.False_:
        held = held | waived
    if where is not True:
        held = held | np.logical_not(where)
    for alternative in rule.alternatives:
        held = held | _alternative_may_hold(alternative, at)
    return held


def _alternative_may_hold(alternative: Criterion, at: OperatingPoint) -> Value:
    held: Value = np.True_
    judged: Value = np.False_
    for case in cases_of(alternative, at):
        other = at.tanks.at(case, at.index)
        where, _ = applies(alternative.conditions, other)
        if not np.any(where):
            return np.False_
        held = held & where & _may_meet(alternative, other, otherwise=np.False_)
        judged = judged | (alternative.judges(other) & other.possible)
    return held & judged


def _may_meet(criterion: Criterion, at: OperatingPoint, otherwise: Value) -> Value:
    """`otherwise` is the answer for a tank that cannot have the quantity."""
    try:
        within = criterion.within(at)
    except NotApplicable:
        return otherwise
    except Missing:
        within = np.True_
    if not at.case.out_of_service:
        return within
    return (within | ~(criterion.judges(at) & at.possible)) & (at["count"] > 0)
