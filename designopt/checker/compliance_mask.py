"""Whether a stage meets a rule, for many variations of it at once."""

from collections.abc import Iterable
from contextlib import suppress

import numpy as np

from designopt.arrays import Value
from designopt.checker.judging import waiver_for
from designopt.rules.conditions import applies
from designopt.rules.missing import Missing, NotApplicable
from designopt.rules.operating_point import StageTanks
from designopt.rules.rule import Rule


def holds(rule: Rule, tanks: StageTanks, indices: Iterable[int] | None = None) -> Value:
    """Where no group, or none of these groups, is known to break the rule without a waiver."""
    held: Value = np.True_
    for index in range(len(tanks.groups)) if indices is None else indices:
        if not waiver_for(rule, tanks, tanks.groups[index]):
            held = rule.may_hold(tanks, index) if held is np.True_ else held & rule.may_hold(tanks, index)
    return held


def utilization(side: Rule, tanks: StageTanks, indices: Iterable[int] | None = None) -> Value:
    """Of a one-sided rule, for the worst group not waived: 0 where it does not apply, NaN where it means nothing."""
    assert side.criterion
    worst: Value = np.float64(0)
    for index in range(len(tanks.groups)) if indices is None else indices:
        at = tanks.at(side.case, index)
        where, _ = applies(side.conditions, at)
        if np.any(where) and not waiver_for(side, tanks, at.group):
            with suppress(Missing, NotApplicable):
                value, (limit,) = side.criterion.measure(at)
                used = side.criterion.bounds[0].utilization(value, limit)
                worst = np.maximum(worst, np.where(where & side.criterion.judges(at), used, 0))
    return worst
