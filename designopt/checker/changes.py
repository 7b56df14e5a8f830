"""A plant with some of its keys changed, and what the change does to its findings."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from designopt.checker.phases import has_peak_by_formula, in_proportion, plants_by_phase
from designopt.checker.results import Change
from designopt.checker.rulebook import require_sound, rulebook_for
from designopt.checker.site import site_findings
from designopt.checker.train import train_findings
from designopt.checker.verdicts import judge_train, nothing_judged
from designopt.spec.flows import FLOW_NAMES
from designopt.spec.plant import Plant
from designopt.units import kinds

Breach = tuple[str | None, str]  # the name of a stage, or None for the whole plant, and the id of a finding
_FIELDS = {"stage": "stages", "phase": "phases"}  # of the plant, by their keys in a spec


def changed(plant: Plant, changes: Iterable[Change]) -> Plant:
    """The plant with these values. They are not validated, so they must be ones that a spec could give."""
    for change in changes:
        plant = _with_value(plant, change.location, change.value)
    return plant


def _with_value(node: Any, location: Sequence[str | int], value: float) -> Any:
    if not location:
        return value
    step, rest = location[0], location[1:]
    if isinstance(step, int):
        return (*node[:step], _with_value(node[step], rest, value), *node[step + 1 :])
    name = _FIELDS.get(step, step)
    return node.model_copy(update={name: _with_value(getattr(node, name), rest, value)})


def scaled_flows(plant: Plant, scale: float) -> Iterator[Change]:
    """Every design flow of the plant, its stages and its phases, in proportion.

    A return_flow stays, as in `capacity`. A peak factor by formula is that of the fewer people who give that flow.
    """
    tables = [(("flow",), plant.flow), *((("stage", i, "flow"), stage.flow) for i, stage in enumerate(plant.stages))]
    for location, flows in tables:
        for name in FLOW_NAMES:
            flow = getattr(flows, name, None)
            if flow is not None:
                yield Change((*location, name), flow * scale, kinds.FLOW)
        if flows and has_peak_by_formula(flows) and (factor := in_proportion(flows, scale).peak_factor):
            yield Change((*location, "peak_factor"), factor, kinds.RATIO)
    for index, phase in enumerate(plant.phases):
        if phase.average:
            yield Change(("phase", index, "average"), phase.average * scale, kinds.FLOW)


def breaches(plant: Plant) -> set[Breach]:
    """Everything that keeps a plant from passing. It is a check without the figures; raises InputError as that does."""
    rulebook = rulebook_for(plant)
    require_sound(plant)
    train = rulebook.train()
    of_plant = (*train_findings(plant, train), *site_findings(plant, train))
    found: set[Breach] = {(None, finding.rule) for finding in of_plant if finding.status != "pass"}
    for stage, judged in judge_train(rulebook, train).items():
        binding = (one for one in judged if one.rule.enforced(plant.enforce))
        found |= {(stage, one.rule.id) for one in binding if one.status in ("fail", "unknown")}
        if nothing_judged(judged):
            found.add((stage, ""))
    for year, then in list(plants_by_phase(plant).items())[:-1]:
        found |= {(stage, f"phase/{year}: {rule_id}") for stage, rule_id in breaches(then)}
    return found
