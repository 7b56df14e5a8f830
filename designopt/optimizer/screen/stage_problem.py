"""One stage as the optimizer sees it: the tanks that stay, the grid, and the limits to meet."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count

import numpy as np

from designopt.arrays import Value
from designopt.checker.rulebook import Rulebook
from designopt.checker.site import footprint
from designopt.checker.waivers import for_design
from designopt.optimizer.screen.costs import cost
from designopt.optimizer.screen.default_ranges import DefaultsFile
from designopt.optimizer.screen.grid import NOTHING_NEW, Grid, grid_for
from designopt.rules.conditions import OF_A_TANK, OneOf, applies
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
        """The rules split into one-sided limits, so that a minimum and a maximum are judged apart."""
        return tuple(side for rule in self.rules for side in rule.sides())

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
    at = stage.with_new(stage.group("circular", count=1.0, depth=1.0)).at()

    def concerns_stage(rule: Rule) -> bool:
        of_stage = [one for one in rule.conditions if isinstance(one, OneOf) and one.choice.name not in OF_A_TANK]
        return bool(applies(of_stage, at)[0])

    if practice and "fewest_advisories" in practice.prefer and spec.designed:
        advice = (rule for rule in rulebook.rules_of(tanks) if rule.criterion and not rule.enforced(plant.enforce))
        stage = replace(stage, advice=tuple(filter(concerns_stage, advice)))
    return stage.with_rules(filter(concerns_stage, rulebook.limits_of(tanks)))
