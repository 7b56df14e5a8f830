"""One stage as the optimizer sees it: the tanks that stay, the grid, and the limits to meet."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count

from designopt.arrays import Value
from designopt.checker.rulebook import Rulebook
from designopt.checker.site import footprint
from designopt.optimizer.screen.costs import cost
from designopt.optimizer.screen.grid import NOTHING_NEW, Grid, grid_for
from designopt.rules.conditions import OF_A_TANK, OneOf, applies
from designopt.rules.operating_point import StageTanks, TankGroup
from designopt.rules.rule import Rule
from designopt.spec.design import Design
from designopt.spec.plant import Plant
from designopt.spec.stage import Stage
from designopt.spec.tanks import Shape

Measure = Callable[[StageTanks], Value]

# Of a bank whose last group is the new one. None is less for a deeper tank or a longer weir.
OBJECTIVES: dict[str, Measure] = {
    "surface_area": lambda tanks: tanks.groups[-1].count * tanks.at(index=len(tanks.groups) - 1)["area"],
    "footprint": lambda tanks: footprint(tanks.groups[-1], tanks.plant.site),
    "cost": cost,
}


@dataclass(frozen=True, eq=False)
class StageProblem:
    index: int
    tanks: StageTanks  # of the tanks that stay
    grid: Grid
    rules: tuple[Rule, ...]
    objective: Measure
    # For finding where a limit would give way: a score of all the stage's tanks, minimised in place of the objective,
    score: Measure | None = None
    # and a limit that is not imposed, though the weir is still sized for it.
    relaxed: Rule | None = None

    @property
    def name(self) -> str:
        return self.tanks.stage.name

    @property
    def spec(self) -> Stage:
        return self.tanks.stage

    @property
    def plant(self) -> Plant:
        return self.tanks.plant

    @cached_property
    def design(self) -> Design:
        return self.tanks.stage.design or Design()

    @cached_property
    def sides(self) -> tuple[Rule, ...]:
        return tuple(side for rule in self.rules for side in rule.sides())

    @cached_property
    def new_name(self) -> str:
        names = (f"New {number}" if number > 1 else "New" for number in count(1))
        return next(name for name in names if name not in self.tanks.stage.tank_names)

    def group(self, shape: Shape, form: type[TankGroup] = TankGroup, /, **sizes: Value) -> TankGroup:
        return form(self.new_name, shape, True, self.design, freeboard=self.design.freeboard, **sizes)

    def with_new(self, group: TankGroup | None) -> StageTanks:
        return self.tanks.having(*self.tanks.groups, *filter(None, [group]))

    def size(self, group: TankGroup, name: str) -> Value:
        """A quantity of one of these tanks that no other tank has a part in."""
        tanks = self.tanks.having(group)
        value = tanks.at()[name]
        tanks.release()
        return value

    def with_rules(self, rules: Iterable[Rule]) -> "StageProblem":
        return replace(self, rules=tuple(rules))


def without_proposed(plant: Plant) -> Plant:
    """A stage that is designed loses the tanks once proposed for it, so that a saved design can be optimized again."""
    return plant.model_copy(update={"stages": tuple(map(_stage_without_proposed, plant.stages))})


def _stage_without_proposed(stage: Stage) -> Stage:
    if not stage.designed or not any(tank.new for tank in stage.tanks):
        return stage
    named = zip(stage.tanks, stage.tank_names, strict=True)
    kept = tuple(tank.model_copy(update={"name": name}) for tank, name in named if not tank.new)
    waivers = tuple(waiver for waiver in stage.waivers if waiver.tank in (None, *(tank.name for tank in kept)))
    return stage.model_copy(update={"tanks": kept, "waivers": waivers})


def stage_problem_for(rulebook: Rulebook, index: int) -> StageProblem:
    plant, spec = rulebook.plant, rulebook.plant.stages[index]
    tanks = rulebook.tanks(spec)
    grid = grid_for(plant, index) if spec.designed else NOTHING_NEW
    stage = StageProblem(index, tanks, grid, (), OBJECTIVES[plant.optimize.objective])
    at = stage.with_new(stage.group("circular", count=1.0, depth=1.0)).at()

    def concerns_stage(rule: Rule) -> bool:
        of_stage = [one for one in rule.conditions if isinstance(one, OneOf) and one.choice.name not in OF_A_TANK]
        return bool(applies(of_stage, at)[0])

    return stage.with_rules(filter(concerns_stage, rulebook.limits_of(tanks)))
