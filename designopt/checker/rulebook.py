"""All the rules that one plant is judged by."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from designopt.errors import Fault, InputError, quoted, suggestion
from designopt.readers.documents import Document
from designopt.rules.inputs import Input
from designopt.rules.operating_point import LoadCase, StageTanks
from designopt.rules.packs import NoSuchPack, Pack, load_pack, locate
from designopt.rules.rule import LEVELS, PROVENANCES, Criterion, Rule
from designopt.rules.targets import targets
from designopt.spec.faults import fault_at
from designopt.spec.plant import Plant
from designopt.spec.stage import Stage


@dataclass(frozen=True)
class Rulebook:
    plant: Plant
    packs: tuple[Pack, ...]  # those that they extend included
    rules: tuple[Rule, ...]
    inputs: dict[str, dict[str, Any]]  # by stage name, in SI
    warnings: tuple[str, ...]

    def tanks(self, stage: Stage) -> StageTanks:
        return StageTanks.of(self.plant, stage, self.inputs[stage.name])

    def rules_of(self, tanks: StageTanks) -> list[Rule]:
        return [*self.rules, *targets(tanks)]

    def limits_of(self, tanks: StageTanks) -> list[Rule]:
        """The enforced limits and the targets: what a design must meet."""
        return [rule for rule in self.rules_of(tanks) if rule.criterion and rule.enforced(self.plant.enforce)]


def load_packs(references: Sequence[str], folder: Path, document: Document | None = None) -> tuple[Pack, ...]:
    packs: list[Pack] = []
    faults: list[Fault] = []
    for reference in references:
        try:
            packs.append(load_pack(locate(reference, folder)))
        except NoSuchPack as error:
            faults.append(fault_at(document, ("rules",), str(error)))
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(*faults)
    return tuple(packs)


def rulebook_for(plant: Plant) -> Rulebook:
    """Loads a plant's packs, and checks its waivers and inputs against them."""
    if not isinstance(plant, Plant):
        raise TypeError(f"expected a plant from designopt.load(path), not {type(plant).__name__}")
    source = plant._source
    try:
        packs, rules, asked = _merged(load_packs(plant.rules, source.folder, source.document))
    except _Clash as error:
        raise InputError(plant.fault(str(error), "rules")) from None
    warnings = [f"{pack.document.path.name}: {text}" for pack in packs for text in pack.vocabulary.warnings]
    faults: list[Fault] = []
    inputs: dict[str, dict[str, Any]] = {stage.name: {} for stage in plant.stages}
    for index, stage in enumerate(plant.stages):
        for name, written in stage.inputs.items():
            try:
                if name in asked:
                    inputs[stage.name][name] = asked[name].read(written, warnings.append)
                elif name not in _replaced(plant)[1]:
                    raise ValueError(f"no pack asks for this; {suggestion(name, asked) if asked else 'remove it'}")
            except ValueError as error:
                faults.append(plant.fault(str(error), "stage", index, "inputs", name))
        for number, waiver in enumerate(stage.waivers):
            ids = [rule.id for rule in rules]
            if waiver.rule not in ids and waiver.rule not in _replaced(plant)[0]:
                fix = suggestion(waiver.rule, ids) if ids else "name its pack in rules"
                message = f"none of the spec's packs has the rule {quoted(waiver.rule, 200)}; {fix}"
                faults.append(plant.fault(message, "stage", index, "waivers", number, "rule"))
    if faults:
        raise InputError(*faults)
    return Rulebook(plant, packs, rules, inputs, tuple(warnings))


def _replaced(plant: Plant) -> tuple[set[str], set[str]]:
    """The rule ids and inputs of the spec's own packs, which stay valid when the caller names others."""
    source = plant._source
    packs = load_packs(source.own_rules, source.folder, source.document)
    rules = [rule for pack in packs for rule in pack.rules]
    ids = {rule.id for rule in (*rules, *_rechecks(rules))}
    return ids, {name for pack in packs for name in pack.vocabulary.inputs}


class _Clash(ValueError):
    pass


@lru_cache(maxsize=64)
def _merged(named: tuple[Pack, ...]) -> tuple[tuple[Pack, ...], tuple[Rule, ...], dict[str, Input]]:
    packs: dict[str, Pack] = {}
    inputs: dict[str, Input] = {}
    for pack in (ancestor for heir in named for ancestor in heir.lineage()):
        first = packs.setdefault(pack.header.id, pack)
        if first.document.digest != pack.document.digest:
            raise _Clash(f"{first.document.path} and {pack.document.path} have the same pack id; rename one")
        for name, asked in pack.vocabulary.inputs.items():
            if not inputs.setdefault(name, asked).same_type(asked):
                raise _Clash(f"two packs ask for the input {name} in different forms; rename it in {pack.header.id}")
    rules = list({rule.id: rule for pack in named for rule in pack.rules}.values())
    return tuple(packs.values()), (*rules, *_rechecks(rules)), inputs


def _rechecks(rules: Sequence[Rule]) -> Iterator[Rule]:
    """Each loading limit of the other packs again, with tanks out of service, as "RECHECK@LIMIT"."""
    for recheck in rules:
        for rule in rules if recheck.recheck else ():
            criterion = rule.criterion
            if not criterion or not criterion.at_flow or criterion.case.out_of_service:
                continue
            strained = tuple(bound for bound in criterion.bounds if criterion.strain(bound) in (1, None))
            if strained and rule.id.partition("/")[0] != recheck.id.partition("/")[0]:
                yield _rechecked(rule.keeping(*strained), recheck)


def _rechecked(rule: Rule, recheck: Rule) -> Rule:
    assert rule.criterion
    assert recheck.recheck
    _, fraction, out = recheck.recheck

    def again(criterion: Criterion) -> Criterion:
        return replace(criterion, case=LoadCase(criterion.case.flow, criterion.case.fraction * fraction, out))

    provenances = [one for one in (rule.provenance, recheck.provenance) if one]
    return Rule(
        id=f"{recheck.id}@{rule.id}",
        title=f"{rule.title}, rechecked: {recheck.title}",
        clause=f"{recheck.clause} with {rule.clause}",
        level=max(rule.level, recheck.level, key=LEVELS.index),
        criterion=again(rule.criterion),
        conditions=(*recheck.conditions, *rule.conditions),
        alternatives=tuple(map(again, rule.alternatives)),
        provenance=max(provenances, key=PROVENANCES.index, default=None),
        url=recheck.url,
        note=recheck.note,
    )
