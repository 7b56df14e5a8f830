"""Runs the cases that a pack carries: each is a one-stage plant, and what its rule should say of it."""

from collections.abc import Container, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from designopt.checker.judging import SEVERITY, Judgement
from designopt.checker.rulebook import load_packs, require_sound, rulebook_for
from designopt.checker.verdicts import judgements
from designopt.errors import InputError, quoted, suggestion
from designopt.readers.reading import Reading
from designopt.rules.pack_file import RuleEntry
from designopt.rules.packs import Pack, naming_its_rule
from designopt.spec.base import listed, word
from designopt.spec.faults import fault_at, validated
from designopt.spec.flows import Flows
from designopt.spec.plant import Plant, Source
from designopt.spec.stage import PROCESSES, Stage
from designopt.spec.tanks import Tank
from designopt.units import show

EXPECTATIONS = ("pass", "limit", "fail", "absent", "unknown", "manual")


@dataclass(frozen=True)
class Outcome:
    """What a rule said of one of its cases."""

    rule: str
    number: int  # among its rule's cases, from 1
    expected: str
    got: str
    detail: str

    @property
    def holds(self) -> bool:
        """Whether that is what the case expects."""
        return self.got == self.expected


def run_cases(pack: Pack) -> list[Outcome]:
    """The outcome of every case of the pack's own rules. A case that describes no plant is bad input."""
    outcomes, faults = [], []
    for index, entry in enumerate(pack.written.rule):
        for number, case in enumerate(entry.cases):
            try:
                outcomes.append(_run(pack, entry, number + 1, case))
            except InputError as error:
                messages = [f"{(fault.key or 'case').rpartition('.')[2]}: {fault.message}" for fault in error.faults]
                faults += [fault_at(pack.document, ("rule", index, "cases", number), text) for text in messages]
    if faults:
        raise InputError(*(naming_its_rule(fault, pack.document.data) for fault in faults))
    return outcomes


def _run(pack: Pack, entry: RuleEntry, number: int, case: dict[str, Any]) -> Outcome:
    expected = word(case.get("expect", ""))
    if expected not in EXPECTATIONS:
        problem = f"{quoted(expected)} is not known; {suggestion(str(expected), EXPECTATIONS)}"
        raise InputError(fault_at(None, ("expect",), problem))
    rulebook = rulebook_for(_plant(pack, _layered(pack, entry, case)))
    require_sound(rulebook.plant)
    rule_id, tanks = f"{pack.header.id}/{entry.id}", rulebook.tanks(rulebook.plant.stages[-1])
    with np.errstate(all="ignore"):
        judged = judgements([rule for rule in rulebook.rules_of(tanks) if rule.id.partition("@")[0] == rule_id], tanks)
        worst = max(judged, key=lambda one: (SEVERITY[one.status], one.utilization or 0), default=None)
        return Outcome(rule_id, number, expected, _outcome(worst, expected), _detail(worst))


def _outcome(judged: Judgement | None, expected: str) -> str:
    if judged is None:
        return "absent"
    if expected == "limit" and judged.value is not None:
        for bound, limit in judged.bounds:
            if abs(judged.value - limit) <= 1e-9 * abs(limit) and (judged.status == "pass") != bound.strict:
                return "limit"
    return judged.status


def _detail(judged: Judgement | None) -> str:
    if judged is None:
        return "the rule does not apply"
    if judged.value is None or judged.criterion is None:
        return f"missing {', '.join(judged.missing)}" if judged.missing else judged.remark or ""
    value = " or ".join(dict.fromkeys(show(judged.value, judged.criterion.kind, system, 10) for system in ("SI", "US")))
    limits = " and ".join(f"{bound.words} {bound.limit}" for bound, _ in judged.bounds)
    return f"{judged.criterion.quantity} is {value}, and must be {limits}"


def _from_when(pack: Pack, entry: RuleEntry) -> Iterator[tuple[str, Any]]:
    for name, written in entry.when.items():
        if name in pack.vocabulary.choices and name not in ("settler", "service_before", "hopper_shape"):
            yield name, listed(written)[0]


def _layered(pack: Pack, entry: RuleEntry, case: dict[str, Any]) -> dict[str, Any]:
    """The pack's `given`, then the rule's conditions, its `given` and the case: each overrides those before it."""
    keys: dict[str, Any] = {}
    for layer in (pack.written.given, dict(_from_when(pack, entry)), entry.given, case):
        if "diameter" in layer or word(layer.get("shape")) == "circular":
            keys = {key: value for key, value in keys.items() if key not in ("length", "width", "shape")}
        if "length" in layer or "width" in layer or word(layer.get("shape")) == "rectangular":
            keys = {key: value for key, value in keys.items() if key not in ("diameter", "shape")}
        if "service" in layer and word(keys.get("process")) not in PROCESSES.get(str(word(layer["service"])), ()):
            keys.pop("process", None)
        if "return_flow" in layer or "return_ratio" in layer:
            keys = {key: value for key, value in keys.items() if key not in ("return_flow", "return_ratio")}
        keys |= layer
    del keys["expect"]
    return keys


def _plant(pack: Pack, keys: dict[str, Any]) -> Plant:
    folder = pack.document.path.parent
    rules = [str(pack.document.path.resolve()), *map(str, listed(keys.pop("rules", [])))]
    asked = {name for one in load_packs(rules, folder) for name in one.vocabulary.inputs}
    water = {"temperature": keys.pop("temperature")} if "temperature" in keys else {}
    flow = _taken(keys, set(Flows.model_fields) - asked)
    stages = [_stage("Before", dict(keys.pop("before")), asked)] if isinstance(keys.get("before"), dict) else []
    stages.append(_stage("Case", keys, asked))
    data = {"rules": rules, "enforce": "typical", "flow": flow, "water": water, "stage": stages}
    plant = validated(Plant, data, Reading(folder=folder))
    plant._source = Source(folder=folder)
    return plant


def _taken(keys: dict[str, Any], names: Container[str]) -> dict[str, Any]:
    return {key: keys.pop(key) for key in list(keys) if key in names}


def _stage(name: str, keys: dict[str, Any], asked: set[str]) -> dict[str, Any]:
    """A case writes the keys of a stage, its one group of tanks and its inputs side by side."""
    inputs, tank = _taken(keys, asked), _taken(keys, set(Tank.model_fields) - {"name"})
    tank.setdefault("shape", "circular" if "diameter" in tank else "rectangular")
    unknown = [key for key in keys if key not in Stage.model_fields]
    if unknown:
        known = [*asked, *Flows.model_fields, *Tank.model_fields, *Stage.model_fields, "temperature", "before"]
        raise InputError(*(fault_at(None, (key,), f"unknown key; {suggestion(key, known)}") for key in unknown))
    return {"name": name, "tanks": [tank], "inputs": inputs} | keys
