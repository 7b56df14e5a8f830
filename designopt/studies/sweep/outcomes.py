"""What a stage's rules say at one flow, or at many at once."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from designopt.checker.compliance_mask import holds, utilization
from designopt.checker.judging import SEVERITY, judge_group
from designopt.checker.results import Status
from designopt.checker.verdicts import judgements
from designopt.rules.conditions import Compared
from designopt.rules.operating_point import StageTanks
from designopt.rules.rule import Rule


class Outcome(NamedTuple):
    """What one enforced limit, target or doubt says. With no rule, nothing was judged in the stage."""

    stage: str | None  # None for the train or the site
    rule: str | None
    status: Status
    utilization: float | None
    is_doubt: bool = False

    @property
    def severity(self) -> int:
        """A failure outranks a finding that is unknown, and that outranks all others alike."""
        return SEVERITY[self.status] if self.status in ("fail", "unknown") else 0


def outcomes_of(rules: Sequence[Rule], tanks: StageTanks) -> list[Outcome]:
    """By the checker's own judgement. A doubt that is cast on another stage is that stage's."""
    outcomes = []
    for one in judgements(rules, tanks):
        stage = (one.rule.doubt and one.rule.doubt.stage) or tanks.stage.name
        outcomes.append(Outcome(stage, one.rule.id, one.status, one.utilization, one.rule.is_model_doubt))
    return outcomes


def outcomes_by_flow(rules: Sequence[Rule], tanks: StageTanks, scales: Sequence[float]) -> list[list[Outcome]]:
    """The outcomes at each scale of flow. Plain limits are worked out for all at once, and the rest one by one."""
    outcomes: list[list[Outcome]] = [[] for _ in scales]
    left: list[list[Rule]] = [[] for _ in scales]
    every = replace(tanks, scale=np.array(scales))
    for rule in rules:
        settled = _settled(rule, tanks, every) if len(scales) > 1 and _is_plain(rule, tanks) else {}
        for place in range(len(scales)):
            if place in settled:
                outcomes[place] += settled[place]
            else:
                left[place].append(rule)
    for place, scale in enumerate(scales):
        if left[place]:
            outcomes[place] += outcomes_of(left[place], tanks if scale == tanks.scale else replace(tanks, scale=scale))
    return outcomes


def _is_plain(rule: Rule, tanks: StageTanks) -> bool:
    """Whether it is one bound that applies alike at every flow, with nothing that could stand in for it."""
    if rule.criterion is None or len(rule.criterion.bounds) > 1 or rule.case.out_of_service or "@" in rule.id:
        return False
    tiered = any(isinstance(condition, Compared) for condition in rule.conditions)
    waived = any(grant.rule in rule.waived_as for grant in tanks.grants)
    return not (tiered or waived or rule.alternatives or rule.replaced_by)


def _settled(rule: Rule, tanks: StageTanks, every: StageTanks) -> dict[int, list[Outcome]]:
    """The outcomes that arrays can tell, by the place of their scale. Arrays cannot tell missing data from a pass."""
    shape = np.shape(every.scale)
    held = np.broadcast_to(holds(rule, every), shape)
    if rule.is_model_doubt:
        return {int(place): [] for place in np.flatnonzero(held)}
    judged = [judge_group(rule, tanks, index) for index in range(len(tanks.groups))]
    if rule.doubt or not all(one and one.status in ("pass", "fail") for one in judged):
        return {}
    used = np.broadcast_to(utilization(rule, every), shape)
    return {
        int(place): [Outcome(tanks.stage.name, rule.id, "pass" if held[place] else "fail", float(used[place]))]
        for place in np.flatnonzero((used > 0) & np.isfinite(used))
    }
