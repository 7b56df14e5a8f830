"""What a granted variance covers."""

from dataclasses import replace

import numpy as np

from designopt.arrays import Value, at_least, at_most
from designopt.rules.missing import Missing, NotApplicable
from designopt.rules.operating_point import Grant, OperatingPoint, StageTanks, TankGroup
from designopt.rules.rule import Bound, Criterion, Rule


def grants_for(rule: Rule, tanks: StageTanks, group: TankGroup) -> list[Grant]:
    """The waivers of a rule that name this group. One of a recheck is one of every limit that it judges again."""
    if not tanks.grants:
        return []
    of_rule = [grant for grant in tanks.grants if grant.rule in rule.waived_as]
    by_default = rule.is_model_doubt or not group.new
    return [grant for grant in of_rule if (grant.tank == group.name if grant.tank else by_default)]


def covers(grant: Grant, criterion: Criterion, at: OperatingPoint) -> Value:
    """Where each bound either holds, or is broken by no more than was granted."""
    if grant.up_to is None and grant.most_scale is None:
        return np.True_
    try:
        value, limits = criterion.measure(at)
    except (Missing, NotApplicable):
        value, limits = np.float64("nan"), [np.float64("nan")] * len(criterion.bounds)
    covered: Value = np.True_
    for bound, limit in zip(criterion.bounds, limits, strict=True):
        covered = covered & (bound.holds(value, limit) | _granted(grant, criterion, bound, value, at.tanks.scale))
    return covered


def _granted(grant: Grant, criterion: Criterion, bound: Bound, value: Value, scale: Value) -> Value:
    if grant.up_to is None:
        strained = criterion.at_flow and criterion.strain(bound) in (1, None)
        return at_most(scale, grant.most_scale) if strained else np.True_
    if bound.side == "multiple_of":
        return at_least(value, grant.up_to) & at_most(value, grant.up_to)
    within = at_least(value, grant.up_to) if bound.side == "min" else at_most(value, grant.up_to)
    return within & np.isfinite(value)


def held_to_scale(tanks: StageTanks, most_scale: float) -> StageTanks:
    """The tanks, with waivers that state no value covering a loading limit only up to this scale of the flows."""
    return replace(tanks, grants=tuple(replace(grant, most_scale=most_scale) for grant in tanks.grants))


def for_design(tanks: StageTanks) -> StageTanks:
    """The tanks as the optimizer sees a stage that it designs: it leans on no loading waiver that states no value."""
    grants = (grant if grant.rule.startswith("model/") else replace(grant, most_scale=0.0) for grant in tanks.grants)
    return replace(tanks, grants=tuple(grants))


def acceptance(tanks: StageTanks, doubt: str) -> str | None:
    """The reason of the waivers that accept a doubt, such as "model/washout", for every group and at any value."""
    reasons = {one.tank: one.reason for one in tanks.stage.waivers if one.rule == doubt and one.up_to is None}
    if None in reasons:
        return reasons[None]
    names = [group.name for group in tanks.groups]
    return "; ".join(dict.fromkeys(map(reasons.__getitem__, names))) if reasons.keys() >= set(names) else None
