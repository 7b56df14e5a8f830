"""The findings of a plant at one point of a sweep, by the checker's own judgement but without its figures."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from designopt.checker.judging import SEVERITY
from designopt.checker.results import Status
from designopt.checker.rulebook import Rulebook
from designopt.checker.site import site_findings
from designopt.checker.train import train_findings
from designopt.checker.verdicts import judgements
from designopt.checker.waivers import held_to_scale
from designopt.rules.conditions import OneOf
from designopt.rules.operating_point import StageTanks
from designopt.rules.rule import Rule
from designopt.spec.plant import Plant
from designopt.spec.stage import Stage


class Outcome(NamedTuple):
    """What one enforced limit, target or doubt says. With no rule, nothing was judged in the stage."""

    stage: str | None  # None for the train or the site
    rule: str | None
    status: Status
    utilization: float | None

    @property
    def severity(self) -> int:
        """A failure outranks a finding that is unknown, and that outranks all others alike."""
        return SEVERITY[self.status] if self.status in ("fail", "unknown") else 0


class Variant:
    """The plant with some keys changed, ready to be judged at any scale of its flows.

    `rulebooks` has one for each stage, from `for_stage`.
    """

    def __init__(self, rulebooks: Sequence[Rulebook], plant: Plant) -> None:
        self.plant = plant
        self.rulebooks = [replace(rulebook, plant=plant) for rulebook in rulebooks]
        # As in a rating, a waiver that states no value was granted for the spec's own flows, and for no more.
        self.train = [held_to_scale(tanks, 1.0) for tanks in self.rulebooks[0].train()]
        self._rules: dict[int, list[Rule]] = {}

    def of_stage(self, index: int, scale: float) -> list[Outcome]:
        """What a stage's tanks give, with any doubt that they cast on another stage."""
        tanks = replace(self.train[index], scale=scale)
        if not tanks.groups:
            return []
        if index not in self._rules:
            self._rules[index] = self.rulebooks[index].rules_of(tanks)
        judged = [one for one in judgements(self._rules[index], tanks) if one.rule.enforced(tanks.plant.enforce)]
        name = tanks.stage.name
        outcomes = [
            Outcome((one.rule.doubt and one.rule.doubt.stage) or name, one.rule.id, one.status, one.utilization)
            for one in judged
        ]
        if all(one.rule.is_model_doubt for one in judged):
            outcomes.append(Outcome(name, None, "unknown", None))
        tanks.release()
        return outcomes

    def of_plant(self, scale: float) -> Iterator[Outcome]:
        """What the train's target and the site give."""
        plant = self.plant
        train: Sequence[StageTanks] = (
            [replace(tanks, scale=scale) for tanks in self.train] if plant.target else self.train
        )
        for finding in (*train_findings(plant, train), *site_findings(plant, self.train)):
            yield Outcome(None, finding.rule, finding.status, finding.utilization)


def for_stage(rulebook: Rulebook, stage: Stage) -> Rulebook:
    """The rulebook without the rules that cannot bear on a stage's verdict, which are most of a pack."""
    return replace(rulebook, rules=tuple(rule for rule in rulebook.rules if _may_bind(rule, rulebook.plant, stage)))


def _may_bind(rule: Rule, plant: Plant, stage: Stage) -> bool:
    services = [one.words for one in rule.conditions if isinstance(one, OneOf) and one.choice.name == "service"]
    return rule.enforced(plant.enforce) and all(stage.service in words for words in services)
