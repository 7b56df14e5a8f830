"""All that one plant is judged by: its packs' rules, its targets and its doubts, with its inputs and waivers."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from designopt import processes
from designopt.caching import cached_by_identity
from designopt.checker.confirmations import still_valid
from designopt.checker.doubts import declared_doubts, doubt_ids, unjudged_loading
from designopt.checker.rechecks import rechecks
from designopt.errors import Fault, InputError, quoted, suggestion
from designopt.readers.documents import Document
from designopt.rules.inputs import Input
from designopt.rules.operating_point import Grant, StageTanks
from designopt.rules.packs import NoSuchPack, Pack, pack_named
from designopt.rules.rule import DoubtTerms, Rule
from designopt.spec.base import Measured
from designopt.spec.faults import fault_at
from designopt.spec.plant import Confirmed, Plant
from designopt.spec.stage import Stage, Waiver

_SEWAGE = ("primary", "secondary")  # what follows such a stage is no drinking water


@dataclass(frozen=True)
class Rulebook:
    """A plant with its packs loaded, and its inputs and waivers read."""

    plant: Plant
    packs: tuple[Pack, ...]  # those that they extend included
    rules: tuple[Rule, ...]
    inputs: dict[str, Mapping[str, Any]]  # by stage name, in SI
    warnings: tuple[str, ...] = ()
    grants: dict[str, tuple[Grant, ...]] = field(default_factory=dict)  # by stage name
    limited: Mapping[str, frozenset[str]] = field(default_factory=dict)  # see StageTanks
    confirmed: tuple[Confirmed, ...] = ()  # the signed rows whose limit is still the pack's

    def tanks(self, stage: Stage) -> StageTanks:
        """A stage's tanks, ready to be judged."""
        tanks = StageTanks.of(self.plant, stage, self.inputs[stage.name], self.grants.get(stage.name, ()))
        return replace(tanks, limited=self.limited)

    def train(self) -> list[StageTanks]:
        """The tanks of every stage, in the order of flow."""
        return [self.tanks(stage) for stage in self.plant.stages]

    def rules_of(self, tanks: StageTanks) -> list[Rule]:
        """The packs' rules for the stage's service, then its targets, then its doubts."""
        for_service = _for_service(self.rules, tanks.stage.service)
        rules = [_with_figure(rule, tanks) if rule.unread and rule.criterion else rule for rule in for_service]
        if treats_sewage(tanks):
            rules = [rule for rule in rules if rule.water != "drinking"]
        targets = [target for process in processes.used_by(tanks.stage) for target in process.targets(tanks)]
        unjudged = () if any(target.limits_loading for target in targets) else unjudged_loading(rules, tanks)
        return [*rules, *targets, *declared_doubts(tanks, [*rules, *targets]), *unjudged]

    def limits_of(self, tanks: StageTanks) -> list[Rule]:
        """What a design must meet. A doubt that only data can settle is left for the check of the design to name."""
        enforced = (rule for rule in self.rules_of(tanks) if rule.criterion and rule.enforced(self.plant.enforce))
        return [rule for rule in enforced if not rule.doubt or rule.doubt.sizes_can_mend]

    def accepts_waiver_of(self, rule_id: str) -> bool:
        """Whether an id is that of a rule of these packs, or of a doubt."""
        return any(rule.id == rule_id for rule in self.rules) or (
            rule_id.startswith("model/") and rule_id in doubt_ids()
        )


@cached_by_identity(maxsize=64)
def _for_service(rules: tuple[Rule, ...], service: str) -> tuple[Rule, ...]:
    return tuple(rule for rule in rules if rule.is_for(service))


def _with_figure(rule: Rule, tanks: StageTanks) -> Rule:
    """An unread limit is an ordinary one once the stage gives its figure. Until then the usual figure stands in."""
    assert rule.criterion
    (figure,) = rule.criterion.bounds[0].limit.quantities
    if figure.name in tanks.inputs:
        return replace(rule, unread=False)
    doubt = DoubtTerms("unknown", (f"stage.inputs.{figure.name}",))
    return replace(rule, criterion=rule.usual or rule.criterion, doubt=doubt)


def treats_sewage(tanks: StageTanks) -> bool:
    """Whether a stage follows a primary or a secondary one, so that no drinking-water pack judges it."""
    return any(stage.service in _SEWAGE for stage in tanks.plant.stages[: tanks.position])


def load_packs(references: Sequence[str], folder: Path, document: Document | None = None) -> tuple[Pack, ...]:
    """The packs of these bundled ids, or paths from a folder. Raises InputError with the faults of them all."""
    packs: list[Pack] = []
    faults: list[Fault] = []
    for reference in references:
        try:
            packs.append(pack_named(reference, folder))
        except NoSuchPack as error:
            faults.append(fault_at(document, ("rules",), str(error)))
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(*faults)
    return tuple(packs)


def require_sound(plant: Plant) -> None:
    """Refuses keys that make no sense together, as the processes see them."""
    faults = [
        plant.fault(message, "stage", index, *(int(part) if part.isdigit() else part for part in key.split(".")))
        for index, stage in enumerate(plant.stages)
        for process in processes.used_by(stage)
        for key, message in process.faults(plant, index)
    ]
    if faults:
        raise InputError(*faults)


def rulebook_for(plant: Plant) -> Rulebook:
    """Loads a plant's packs and processes, and reads its inputs and waivers against them."""
    if not isinstance(plant, Plant):
        raise TypeError(f"expected a plant from designopt.load(path), not {type(plant).__name__}")
    source = plant._source
    try:
        named = load_packs(plant.rules, source.folder, source.document)
        packs, rules, asked = _merged(named)
    except _Clash as error:
        raise InputError(plant.fault(str(error), "rules")) from None
    warnings = [f"{pack.document.path.name}: {text}" for pack in packs for text in pack.vocabulary.warnings]
    confirmed = still_valid(source.confirmed, packs, warnings)
    if confirmed:
        _, rules, _ = _merged(named, frozenset(row.rule for row in confirmed))
    faults: list[Fault] = []
    inputs: dict[str, Mapping[str, Any]] = {}
    for index, stage in enumerate(plant.stages):
        processes.used_by(stage)  # their variants of the quantities must be in place before any is evaluated
        inputs[stage.name] = dict(_inputs(plant, index, asked, warnings, faults))
    limited: dict[str, frozenset[str]] = {
        stage.service: _limited(packs, stage.service, plant.enforce) for stage in plant.stages
    }
    rulebook = Rulebook(plant, packs, rules, inputs, limited=limited, confirmed=confirmed)
    grants = _grants(rulebook, warnings, faults)
    if faults:
        raise InputError(*faults)
    return replace(rulebook, warnings=tuple(warnings), grants=grants)


@lru_cache(maxsize=256)
def _limited(packs: tuple[Pack, ...], service: str, enforce: str) -> frozenset[str]:
    rules = (rule for pack in packs for rule in pack.rules if rule.enforced(enforce) and rule.is_for(service))
    criteria = (one for rule in rules if not rule.manual_if_absent for one in (rule.criterion, *rule.alternatives))
    return frozenset(root.name for criterion in criteria if criterion for root in criterion.roots)


def _inputs(
    plant: Plant, index: int, asked: dict[str, Input], warnings: list[str], faults: list[Fault]
) -> Iterator[tuple[str, Any]]:
    for name, written in plant.stages[index].inputs.items():
        try:
            if name in asked:
                yield name, asked[name].read(written, warnings.append)
            elif name not in _replaced(plant)[1]:
                raise ValueError(f"no pack asks for this; {suggestion(name, asked) if asked else 'remove it'}")
        except ValueError as error:
            faults.append(plant.fault(str(error), "stage", index, "inputs", name))


def _grants(rulebook: Rulebook, warnings: list[str], faults: list[Fault]) -> dict[str, tuple[Grant, ...]]:
    """Each stage's waivers. A doubt that one stage casts on another is waived in the other, where it is shown."""
    plant = rulebook.plant
    if not any(stage.waivers for stage in plant.stages):
        return {}
    grants: dict[str, list[Grant]] = {stage.name: [] for stage in plant.stages}
    for index, stage in enumerate(plant.stages):
        for number, waiver in enumerate(stage.waivers):
            key = "rule"
            try:
                _require_known(rulebook, waiver)
                key = "up_to"
                judged, rule = _waived_rule(rulebook, stage, waiver)
                up_to = _granted_value(waiver, rule, warnings)
                tank = waiver.tank if judged is stage else None
                grants[judged.name].append(Grant(waiver.rule, waiver.reason, tank, up_to))
            except ValueError as error:
                faults.append(plant.fault(str(error), "stage", index, "waivers", number, key))
    return {name: tuple(own) for name, own in grants.items()}


def _require_known(rulebook: Rulebook, waiver: Waiver) -> None:
    if rulebook.accepts_waiver_of(waiver.rule) or waiver.rule in _replaced(rulebook.plant)[0]:
        return
    if waiver.rule.startswith("model/"):
        raise ValueError(f"no doubt is called {quoted(waiver.rule, 200)}; {suggestion(waiver.rule, doubt_ids())}")
    ids = [rule.id for rule in rulebook.rules]
    fix = suggestion(waiver.rule, ids) if ids else "name its pack in rules"
    raise ValueError(f"none of the spec's packs has the rule {quoted(waiver.rule, 200)}; {fix}")


def _waived_rule(rulebook: Rulebook, stage: Stage, waiver: Waiver) -> tuple[Stage, Rule | None]:
    """The stage whose tanks the rule judges, and the rule; None for one that is not judged in this run."""
    if not waiver.rule.startswith("model/"):
        return stage, next((rule for rule in rulebook.rules if rule.id == waiver.rule), None)
    require_sound(rulebook.plant)
    for tanks in rulebook.train():
        for rule in declared_doubts(tanks):
            if rule.id == waiver.rule and rule.doubt and (rule.doubt.stage or tanks.stage.name) == stage.name:
                return tanks.stage, rule
    return stage, None


def _granted_value(waiver: Waiver, rule: Rule | None, warnings: list[str]) -> float | None:
    if waiver.up_to is None:
        return None
    if rule is None and not waiver.rule.startswith("model/"):
        return None  # of a pack that the caller has replaced
    if rule is None or rule.criterion is None:
        fix = f'name the limit, as in "{rule.id}@PACK/RULE"' if rule and rule.recheck else "remove up_to"
        raise ValueError(f"{waiver.rule} has no one value in this stage to hold to it; {fix}")
    return Measured(rule.criterion.kind, least=0).read(waiver.up_to, warnings.append)


def _replaced(plant: Plant) -> tuple[set[str], set[str]]:
    """The rule ids and inputs of the spec's own packs, which stay valid when the caller names others."""
    source = plant._source
    packs = load_packs(source.own_rules, source.folder, source.document)
    rules = [rule for pack in packs for rule in (*pack.rules, *pack.set_aside)]
    ids = {rule.id for rule in (*rules, *rechecks(rules))}
    return ids, {name for pack in packs for name in pack.vocabulary.inputs}


class _Clash(ValueError):
    pass


@lru_cache(maxsize=64)
def _merged(
    named: tuple[Pack, ...], confirmed: frozenset[str] = frozenset()
) -> tuple[tuple[Pack, ...], tuple[Rule, ...], dict[str, Input]]:
    packs: dict[str, Pack] = {}
    inputs: dict[str, Input] = {}
    for pack in (ancestor for heir in named for ancestor in heir.lineage()):
        first = packs.setdefault(pack.header.id, pack)
        if first.document.digest != pack.document.digest:
            raise _Clash(f"{first.document.path} and {pack.document.path} have the same pack id; rename one")
        for name, asked in pack.vocabulary.inputs.items():
            if not inputs.setdefault(name, asked).same_type(asked):
                raise _Clash(f"two packs ask for the input {name} in different forms; rename it in {pack.header.id}")
    by_id = {rule.id: rule for pack in named for rule in pack.rules}
    set_aside = [rule for pack in named for rule in pack.set_aside if rule.id not in by_id]
    rules = [*by_id.values(), *_one_of_each(set_aside)]
    rules = [replace(rule, provenance="confirmed") if rule.id in confirmed else rule for rule in rules]
    return tuple(packs.values()), (*rules, *rechecks(rules)), inputs


def _one_of_each(set_aside: Sequence[Rule]) -> list[Rule]:
    by_id: dict[str, Rule] = {}
    for rule in set_aside:
        earlier = by_id.get(rule.id)
        by_id[rule.id] = replace(rule, replaced_by=(*earlier.replaced_by, *rule.replaced_by)) if earlier else rule
    return list(by_id.values())
