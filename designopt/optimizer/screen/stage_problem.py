"""One stage as the optimizer sees it: the tanks that stay, the grid, and the limits to meet."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count

import numpy as np

from designopt.arrays import Value
from designopt.checker.compliance_mask import holds
from designopt.checker.rulebook import Rulebook
from designopt.checker.site import footprint
from designopt.checker.waivers import for_design
from designopt.optimizer.screen.candidate_table import NEEDS, OFFERS, column_of
from designopt.optimizer.screen.costs import cost, running_cost
from designopt.optimizer.screen.default_ranges import DefaultsFile
from designopt.optimizer.screen.grid import NOTHING_NEW, Grid, grid_for
from designopt.optimizer.screen.present_worth import annuities, standing_weights
from designopt.optimizer.screen.two_stages import TwoStageLimit
from designopt.rules.conditions import OF_A_TANK, Condition, OneOf, applies
from designopt.rules.missing import Missing, NotApplicable
from designopt.rules.operating_point import StageTanks, TankGroup
from designopt.rules.rule import Rule
from designopt.spec.plant import Plant
from designopt.spec.stage import Stage
from designopt.spec.tanks import Shape

Measure = Callable[[StageTanks], Value]
_REMOVAL_TARGET = "target/removal"

# Each measures the last group of a stage, which is the new one: in m2, or in money. The screen relies on none of them
# falling as a tank gets deeper or its weir longer.
OBJECTIVES: dict[str, Measure] = {
    "surface_area": lambda tanks: tanks.groups[-1].count * tanks.at(index=len(tanks.groups) - 1)["area"],
    "footprint": lambda tanks: footprint(tanks.groups[-1], tanks.plant.site),
    "cost": cost,
}


@dataclass(frozen=True, eq=False)
class PhaseDuty:
    """What one phase asks of a stage, and what its tanks then count for in the present worth."""

    year: int
    tanks: StageTanks  # those that stay, at this phase's flows
    weight: float  # of the objective of the new tanks that stand
    annuity: float  # of their running cost a year
    instead: Mapping[str, Rule | None]  # by id, the rules that differ at this flow; None where one does not arise
    least: dict[object, float] = field(default_factory=dict, init=False)  # screens of this phase alone, remembered


@dataclass(frozen=True, eq=False)
class StageProblem:
    """What is to be decided for one stage: which design on `grid` meets `rules` at the least `objective`."""

    index: int  # of the stage in the plant
    tanks: StageTanks  # those that stay
    grid: Grid
    rules: tuple[Rule, ...]
    objective: Measure
    # These two serve to find how far a limit must be relaxed. `score` measures all the stage's tanks, and is minimised
    # in place of the objective. `relaxed` is not imposed, though the weir is still sized for it.
    score: Measure | None = None
    relaxed: Rule | None = None
    advice: tuple[Rule, ...] = ()  # limits that do not bind, where practice prefers the design outside fewest
    phases: tuple[PhaseDuty, ...] = ()  # with any, `tanks` are those of the last
    at_once: bool = False  # every new tank is built in the first phase
    needs: tuple[TwoStageLimit, ...] = ()  # its limits that read the stage before, which is being chosen too
    offers: tuple[TwoStageLimit, ...] = ()  # those of the next stage that read this one

    @property
    def name(self) -> str:
        """The stage's name."""
        return self.tanks.stage.name

    @property
    def spec(self) -> Stage:
        """The stage as the spec gives it."""
        return self.tanks.stage

    @property
    def plant(self) -> Plant:
        """The plant that the stage belongs to."""
        return self.tanks.plant

    @cached_property
    def removal_rule(self) -> Rule | None:
        """The stage's removal target, where it has one and the data to judge it. The model has a row for it."""
        rule = next((rule for rule in self.rules if rule.id == _REMOVAL_TARGET), None)
        return rule if rule and self._measured(rule, self._any_tanks()) else None

    @cached_property
    def removal_target(self) -> float | None:
        """The least removal that `removal_rule` allows."""
        measured = self._measured(self.removal_rule, self._any_tanks()) if self.removal_rule else None
        return float(measured[1]) if measured else None

    def removal(self, tanks: StageTanks) -> Value:
        """What `removal_rule` measures of these tanks; 0 without one. What cannot be judged is left to the check."""
        if self.removal_rule is None:
            return 0.0
        measured = self._measured(self.removal_rule, tanks)
        return measured[0] if measured else self.removal_target

    def _any_tanks(self) -> StageTanks:
        size = np.float64(10)
        return self.with_new(self.group("circular", count=size, diameter=size, depth=size))

    @staticmethod
    def _measured(rule: Rule, tanks: StageTanks) -> tuple[Value, Value] | None:
        assert rule.criterion
        try:
            value, (limit,) = rule.criterion.measure(tanks.at(rule.case))
        except (Missing, NotApplicable):
            return None
        return value, limit

    @cached_property
    def sides(self) -> tuple[Rule, ...]:
        """The rules split into one-sided limits, so that a minimum and a maximum are judged apart.

        One over two stages is at its easiest here, and the model's row does the rest.
        """
        return tuple(limit.at_its_easiest(side) if limit else side for side, limit in self._sides)

    @cached_property
    def _sides(self) -> list[tuple[Rule, TwoStageLimit | None]]:
        sides = (side for rule in self.rules for side in rule.sides())
        return [(side, next((limit for limit in self.needs if limit.is_of(side)), None)) for side in sides]

    @property
    def reads_stage_before(self) -> bool:
        """Whether any of its rules ties it to the choice for the stage before."""
        return any(limit for _, limit in self._sides)

    def two_stage_terms(self, tanks: StageTanks) -> dict[str, Value]:
        """By column, these tanks' terms in the rows of the limits over two stages."""
        needs = {column_of(NEEDS, limit.name): limit.need(side, tanks) for side, limit in self._sides if limit}
        return needs | {column_of(OFFERS, limit.name): limit.negated_offer(tanks) for limit in self.offers}

    def advisories(self, tanks: StageTanks) -> Value:
        """How many of the limits that do not bind these tanks are outside."""
        return sum(1.0 - holds(rule, tanks) for rule in self.advice)

    def may_meet(self, conditions: Sequence[Condition]) -> bool:
        """Whether the stage's service, process and inputs leave these conditions open to some tank."""
        of_stage = [one for one in conditions if isinstance(one, OneOf) and one.choice.name not in OF_A_TANK]
        return bool(applies(of_stage, self.with_new(self.group("circular", count=1.0, depth=1.0)).at())[0])

    def in_phase(self, duty: PhaseDuty) -> "StageProblem":
        """One phase as a problem of its own. Advice counts in the last alone."""
        rules = tuple(filter(None, (duty.instead.get(rule.id, rule) for rule in self.rules)))
        advice = self.advice if duty is self.phases[-1] else ()
        return replace(self, tanks=duty.tanks, rules=rules, advice=advice, phases=())

    def worth_from(self, index: int, tanks: StageTanks) -> list[Value]:
        """What these new tanks add to the present worth in each phase from this one on, if they stand unchanged."""
        duties = self.phases[index:]
        objective = self.objective(tanks)
        running = running_cost(tanks) if any(duty.annuity for duty in duties) else 0.0
        return [duty.weight * objective + duty.annuity * running for duty in duties]

    def undiscounted(self) -> "StageProblem":
        """The same problem, with the objective of what stands in the end in place of a present worth."""
        phases = (replace(duty, weight=float(duty is self.phases[-1]), annuity=0.0) for duty in self.phases)
        return replace(self, phases=tuple(phases))

    @cached_property
    def new_name(self) -> str:
        """A name for the new tanks that no group of the stage has."""
        names = (f"New {number}" if number > 1 else "New" for number in count(1))
        return next(name for name in names if name not in self.tanks.stage.tank_names)

    def group(self, shape: Shape, form: type[TankGroup] = TankGroup, /, **sizes: Value) -> TankGroup:
        """A group of new tanks with these sizes [m], which may be arrays. `form` may be one of `partial_tanks`."""
        return form(self.new_name, shape, True, self.grid.fittings, freeboard=self.grid.freeboard, **sizes)

    def with_new(self, group: TankGroup | None) -> StageTanks:
        """The tanks that stay, followed by `group` if there is one."""
        new = [] if group is None else [group]
        return self.tanks.having(*self.tanks.groups, *new)

    def size(self, group: TankGroup, name: str) -> Value:
        """A geometric quantity of one tank of `group`, such as its area or volume, in SI units."""
        tanks = self.tanks.having(group)
        value = tanks.at()[name]
        tanks.release()
        return value

    def with_rules(self, rules: Iterable[Rule]) -> "StageProblem":
        """The same problem under other rules."""
        return replace(self, rules=tuple(rules))


def without_proposed(plant: Plant) -> Plant:
    """The plant without the tanks marked new in its designed stages, so that a saved design is optimized afresh."""
    return plant.model_copy(update={"stages": tuple(map(_stage_without_proposed, plant.stages))})


def _stage_without_proposed(stage: Stage) -> Stage:
    if not stage.designed or not any(tank.new for tank in stage.tanks):
        return stage
    named = zip(stage.tanks, stage.tank_names, strict=True)
    kept = tuple(tank.model_copy(update={"name": name}) for tank, name in named if not tank.new)
    waivers = tuple(waiver for waiver in stage.waivers if waiver.tank in (None, *(tank.name for tank in kept)))
    return stage.model_copy(update={"tanks": kept, "waivers": waivers})


def stage_problem_for(rulebook: Rulebook, index: int, practice: DefaultsFile | None = None) -> StageProblem:
    """The problem of stage `index`, under the enforced limits that can apply to its service and process."""
    plant, spec = rulebook.plant, rulebook.plant.stages[index]
    tanks = rulebook.tanks(spec)
    if spec.designed:
        tanks = for_design(tanks)
    grid = grid_for(plant, index, practice=practice) if spec.designed else NOTHING_NEW
    stage = StageProblem(index, tanks, grid, (), OBJECTIVES[plant.optimize.objective])

    def concerns_stage(rule: Rule) -> bool:
        return stage.may_meet(rule.conditions)

    if practice and "fewest_advisories" in practice.prefer and spec.designed:
        advice = (rule for rule in rulebook.rules_of(tanks) if rule.criterion and not rule.enforced(plant.enforce))
        stage = replace(stage, advice=tuple(filter(concerns_stage, advice)))
    return stage.with_rules(filter(concerns_stage, rulebook.limits_of(tanks)))


def with_phases(stage: StageProblem, rulebooks: Sequence[Rulebook]) -> StageProblem:
    """The problem of building the stage in its plant's phases, which have these rulebooks."""
    plant = stage.plant
    by_phase = [_as_it_stands(stage, rulebook) for rulebook in rulebooks]
    rules = {rule.id: rule for rule in stage.rules}
    for _, own in by_phase:
        rules |= {name: rule for name, rule in own.items() if name not in rules}
    pays_yearly = plant.optimize.objective == "cost" and plant.cost is not None and plant.cost.has_running_cost
    phases = []
    for phase, (tanks, own), weight, annuity in zip(
        plant.phases, by_phase, standing_weights(plant), annuities(plant), strict=True
    ):
        instead = {name: own.get(name) for name, rule in rules.items() if not _is_the_same(own.get(name), rule)}
        phases.append(PhaseDuty(phase.year, tanks, weight, annuity if pays_yearly else 0.0, instead))
    return replace(stage, rules=tuple(rules.values()), phases=tuple(phases))


def _as_it_stands(stage: StageProblem, rulebook: Rulebook) -> tuple[StageTanks, dict[str, Rule]]:
    tanks = rulebook.tanks(rulebook.plant.stages[stage.index])
    tanks = for_design(tanks) if stage.spec.designed else tanks
    return tanks, {rule.id: rule for rule in rulebook.limits_of(tanks) if stage.may_meet(rule.conditions)}


def _is_the_same(rule: Rule | None, other: Rule) -> bool:
    """Targets and doubts are made anew for each phase, and most come out alike."""

    def terms(one: Rule) -> Iterator[object]:
        assert one.criterion
        yield from (str(one.criterion.quantity), one.case, *map(str, one.conditions))
        for bound in one.criterion.bounds:
            yield from (bound.words, str(bound.limit), getattr(bound.limit, "value", None))

    return rule is other or (rule is not None and list(terms(rule)) == list(terms(other)))
