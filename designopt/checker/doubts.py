"""A stage's doubts as rules, so that they are judged, rated and kept clear of as any limit is."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from designopt import processes
from designopt.arrays import Value, anywhere
from designopt.checker.applying import in_force, reaches
from designopt.processes.limits import constant, criterion
from designopt.processes.record import Doubt
from designopt.rules.conditions import OF_A_TANK, Compared, Condition, applies
from designopt.rules.declaring import unlisted
from designopt.rules.operating_point import OperatingPoint, StageTanks, TankGroup
from designopt.rules.rule import Criterion, DoubtTerms, Rule
from designopt.spec.tanks import Fittings
from designopt.spec.watching import only_looking
from designopt.units import kinds

UNJUDGED_LOADING = "model/no-loading-limit"
_OF_THE_TANKS = ("count", "total_area", "total_volume")  # the quantities of a stage that its design decides
_ANY_TANK = TankGroup("", "circular", True, Fittings.model_construct(), 1, 1).stand_in()


def declared_doubts(tanks: StageTanks, rules: Sequence[Rule] = ()) -> Iterator[Rule]:
    """Those that the stage's processes declare, and that can arise in it under these rules and targets."""
    before = list(rules)
    for process in processes.used_by(tanks.stage):
        for doubt in process.doubts:
            with only_looking(tanks.plant):
                if doubt.limit_under:
                    limit = doubt.limit_under(tanks, [one for one in before if one.enforced(tanks.plant.enforce)])
                else:
                    limit = doubt.limit(tanks) if doubt.limit else None
                rule = _as_rule(doubt, limit, doubt.stage(tanks)) if limit else None
            if rule:
                before.append(rule)
                yield rule


def _as_rule(doubt: Doubt, limit: Criterion, stage: str | None = None) -> Rule:
    return Rule(
        id=doubt.id,
        title=doubt.title,
        clause="model",
        level="shall",
        criterion=limit,
        conditions=limit.conditions,
        note=doubt.note,
        per_tank=doubt.per_tank,
        doubt=DoubtTerms(doubt.status, doubt.keys, doubt.sizes_can_mend, stage, doubt.yes_or_no, doubt.needs_data),
    )


def doubt_ids() -> list[str]:
    """Of every doubt that any process can raise."""
    declared = (doubt.id for process in processes.every_process() for doubt in process.doubts)
    return [UNJUDGED_LOADING, *declared]


def unjudged_loading(rules: Sequence[Rule], tanks: StageTanks) -> Iterator[Rule]:
    """Where these rules for the stage's service limit its loading, one of those limits must apply to every tank."""
    loading = [rule for rule in rules if rule.limits_loading and _binds(rule, tanks)]
    if not loading:
        return

    @unlisted("loading_limits", "Whether an enforced limit on loading applies", kinds.COUNT, "flow", trend=None)
    def any_applies(at: OperatingPoint) -> Value:
        applied: Value = np.False_
        for rule in loading:
            here = reaches(rule, at.tanks, at.index)[0]
            if rule.replaced_by:
                here = here & in_force(rule, at.tanks.at(at.tanks.outages(rule.case)[0], at.index))[0]
            applied = applied | here
            if not anywhere(~applied):
                break
        return applied * np.float64(1)

    names = ", ".join(rule.id for rule in loading[:3]) + (" and others" if len(loading) > 3 else "")
    note = (
        f"The packs limit the loading of {tanks.stage.service} stages ({names}), but none of those limits applies "
        "here, so the tanks could be of any size. Check `process` and the rules' `when`, or add [stage.target]."
    )
    mendable = any(_some_design_meets(rule.conditions, tanks) for rule in loading)
    doubt = Doubt("no-loading-limit", "A limit on loading applies", "unknown", note, None, ("rules",), mendable)
    doubt = replace(doubt, yes_or_no=True, per_tank=True)
    yield _as_rule(doubt, criterion(any_applies, "min", constant(tanks, 1, kinds.COUNT)))


def _binds(rule: Rule, tanks: StageTanks) -> bool:
    if rule.manual_if_absent or rule.unread:
        return False  # neither can be relied on to judge anything
    return rule.enforced(tanks.plant.enforce)


def _some_design_meets(conditions: Sequence[Condition], tanks: StageTanks) -> bool:
    """Whether the conditions that no choice of tanks can change all hold."""
    fixed = [condition for condition in conditions if not _of_the_design(condition)]
    with only_looking(tanks.plant):
        return anywhere(applies(fixed, tanks.having(_ANY_TANK).at())[0])


def _of_the_design(condition: Condition) -> bool:
    if not isinstance(condition, Compared):
        return condition.choice.name in OF_A_TANK
    roots = condition.quantity.roots
    return any(root.scope == "tank" or root.from_a_model or root.name in _OF_THE_TANKS for root in roots)
