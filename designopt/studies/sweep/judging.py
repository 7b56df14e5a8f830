"""The findings of a stage at the points of a sweep, by the checker's own judgement but without its figures.

A rule is judged again only when a key that can move it has changed, which is what makes a large grid quick.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import cycle
from typing import NamedTuple

from designopt.checker.capacity import flow_limits
from designopt.checker.judging import judge_group
from designopt.checker.rating import UNRATED, FlowLimit, rating_of
from designopt.checker.results import Rating
from designopt.checker.rulebook import Rulebook
from designopt.rules.catalogue import BUILT_IN
from designopt.rules.conditions import Compared
from designopt.rules.operating_point import Grant, StageTanks
from designopt.rules.quantity import Quantity
from designopt.rules.rule import Rule
from designopt.spec.plant import Plant
from designopt.studies.sweep.outcomes import Outcome, outcomes_by_flow, outcomes_of

Setting = Mapping[str, float]  # the value of each key that is varied, but for flow
_EVERY_KEY = frozenset(("flow", "svi", "mlss", "temperature", "tanks"))
_OF_A_RECORD = ("target/reliability", "model/missing-days")
_MOVING_A_RECORD = frozenset(("flow", "tanks"))  # its days have their own MLSS and SVI
_JUST_SHORT = 1 - 1e-11
_TOTALS = ("total_area", "total_volume")


class _RuleGroup(NamedTuple):
    """Rules that the same keys move, at one setting."""

    case: tuple[float, ...]  # the group's number and the values of those keys, but for flow
    moves_with_flow: bool
    rules: list[Rule]


def tanks_of(rulebook: Rulebook, plant: Plant, index: int) -> StageTanks:
    """A stage of a changed plant. A waiver with no value covers a loading only as far as the spec's own goes."""
    tanks = replace(rulebook, plant=plant).tanks(plant.stages[index])
    if not tanks.grants:
        return tanks
    return replace(tanks, grants=tuple(_as_granted(rulebook, rulebook.tanks(rulebook.plant.stages[index]))))


def _as_granted(rulebook: Rulebook, own: StageTanks) -> Iterator[Grant]:
    """The waivers of a stage as the spec has it, each loading limit's with the value that it covers there."""
    for grant in own.grants:
        yield replace(grant, most_scale=1.0 if grant.rule.startswith("model/") else 0.0)
    for rule in rulebook.rules_of(own):
        for index, group in enumerate(own.groups):
            judged = judge_group(rule, own, index)
            if judged and judged.waiver and not rule.is_model_doubt:
                yield Grant(rule.id, judged.waiver, group.name, judged.value, most_scale=1.0)


class StageJudge:
    """Judges one stage at many settings. `keys` are the varied ones that can matter to it, but for flow."""

    def __init__(self, rulebook: Rulebook, index: int, keys: Sequence[str]) -> None:
        stage, enforce = rulebook.plant.stages[index], rulebook.plant.enforce
        binding = (rule for rule in rulebook.rules if rule.enforced(enforce) and rule.is_for(stage.service))
        self._rulebook = replace(rulebook, rules=tuple(binding))
        self._index, self._keys = index, keys
        # A pack's rules are the same at every setting; targets and doubts are made from the stage, and may not be.
        self._of_packs = {rule.id for rule in self._rulebook.rules}
        rules = self._rulebook.rules_of(self._rulebook.tanks(stage))
        self._groups = _by_keys([rule for rule in rules if rule.id in self._of_packs])
        self._own: dict[tuple[float, ...], list[Rule]] = {}
        self._rows: dict[tuple[float, ...], list[list[Outcome]]] = {}
        self._ratings: dict[tuple[float, ...], Rating | None] = {}
        self._outcomes: dict[tuple[float, ...], list[list[Outcome]]] = {}
        self._limits: dict[tuple[float, ...], list[FlowLimit]] = {}

    def row(self, plant: Plant, setting: Setting, scales: Sequence[float]) -> list[list[Outcome]]:
        """The outcomes at each scale of flow; `scales` must be the same in every call. `plant` has the setting."""
        values = tuple(setting[key] for key in self._keys)
        if values not in self._rows:
            self._rows[values] = self._row_at(tanks_of(self._rulebook, plant, self._index), setting, scales)
        return self._rows[values]

    def rating(self, plant: Plant, setting: Setting) -> Rating | None:
        """The flow that the stage's own limits allow at a setting; None if none of them bounds it."""
        values = tuple(setting[key] for key in self._keys)
        if values not in self._ratings:
            self._ratings[values] = self._rated(plant, setting)
        return self._ratings[values]

    def _rated(self, plant: Plant, setting: Setting) -> Rating | None:
        tanks = tanks_of(self._rulebook, plant, self._index)
        groups = [group for group in self._groups_at(tanks, setting) if group.moves_with_flow]
        limits = []
        for known, _, rules in groups:
            if known not in self._limits:
                self._limits[known] = list(flow_limits([rule for rule in rules if rule.criterion], tanks))
            limits += self._limits[known]
        rating = rating_of(limits, tanks.flows.average, name_stage=True)
        # A limit that lacks data may be the one that governs, at the rated flow or at the spec's own.
        for flow in (tanks.flows.average, rating.exact_flow or tanks.flows.average):
            at_flow = replace(tanks, scale=flow * _JUST_SHORT / tanks.flows.average)
            if any(one.status == "unknown" for group in groups for one in outcomes_of(group.rules, at_flow)):
                return UNRATED
        return None if rating.average_flow is None else rating

    def _groups_at(self, tanks: StageTanks, setting: Setting) -> Iterator[_RuleGroup]:
        # An SVI moves the values that targets and doubts limit, but it is no part of any limit itself.
        made_from = tuple(setting[key] for key in self._keys if key != "svi")
        if made_from not in self._own:
            self._own[made_from] = [rule for rule in self._rulebook.rules_of(tanks) if rule.id not in self._of_packs]
        of_record = [rule for rule in self._own[made_from] if rule.id in _OF_A_RECORD]
        others = [rule for rule in self._own[made_from] if rule.id not in _OF_A_RECORD]
        groups = [*self._groups.items(), (_EVERY_KEY, others), (_MOVING_A_RECORD, of_record)]
        for number, (keys, rules) in enumerate(groups):
            yield _RuleGroup((number, *(setting[key] for key in self._keys if key in keys)), "flow" in keys, rules)

    def _row_at(self, tanks: StageTanks, setting: Setting, scales: Sequence[float]) -> list[list[Outcome]]:
        row: list[list[Outcome]] = [[] for _ in scales]
        for case, moves_with_flow, rules in self._groups_at(tanks, setting) if tanks.groups else ():
            if case not in self._outcomes:
                self._outcomes[case] = outcomes_by_flow(rules, tanks, scales if moves_with_flow else [1.0])
            for outcomes, more in zip(row, cycle(self._outcomes[case])):
                outcomes += more
        for outcomes in row:
            if all(one.is_doubt for one in outcomes):
                outcomes.append(Outcome(tanks.stage.name, None, "unknown", None))
        tanks.release()
        return row


def _by_keys(rules: Sequence[Rule]) -> dict[frozenset[str], list[Rule]]:
    """The rules, by the keys that can move them. A recheck is judged with the limits that it judges again."""
    families: dict[str, list[Rule]] = {}
    for rule in rules:
        families.setdefault(rule.id.partition("@")[0], []).append(rule)
    groups: dict[frozenset[str], list[Rule]] = {}
    for family in families.values():
        roots = (root for rule in family for root in _roots(rule))
        groups.setdefault(frozenset({"tanks"}.union(*map(_keys_moving, roots))), []).extend(family)
    return groups


def _roots(rule: Rule) -> Iterator[Quantity]:
    criteria = [one for one in (rule.criterion, *rule.alternatives) if one]
    for criterion in criteria:
        yield from criterion.roots
    for condition in (*rule.conditions, *(one for criterion in criteria for one in criterion.conditions)):
        if isinstance(condition, Compared):
            yield from condition.quantity.roots
    for replacing in rule.replaced_by:
        yield from _roots(replacing)


def _keys_moving(root: Quantity) -> frozenset[str]:
    """What a function works out may rest on any key. What the spec gives rests on its own."""
    may_stand_for_another = root.name in BUILT_IN and BUILT_IN[root.name] is not root  # a pack's input can
    if may_stand_for_another or root.from_a_model or root.variants or (root.method and root.name not in _TOTALS):
        return _EVERY_KEY
    return _EVERY_KEY & {root.name if root.trend == 0 and root.scope != "flow" else "flow"}
