"""A whole plant's choice of new tanks: each stage is screened, and the MILP picks one design of each."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from designopt.arrays import TOLERANCE
from designopt.checker.rulebook import Rulebook
from designopt.checker.site import boxes, footprint, structures
from designopt.optimizer.candidates import Candidates
from designopt.optimizer.choice import choose, least
from designopt.optimizer.grid import WIDENINGS, grid_for
from designopt.optimizer.options import Choice, Coupling, Options
from designopt.optimizer.screen import screen
from designopt.optimizer.task import Task, task_for
from designopt.rules.operating_point import TankGroup
from designopt.spec.plant import Plant


@dataclass(frozen=True, eq=False)
class Problem:
    plant: Plant
    tasks: tuple[Task, ...]
    coupling: Coupling
    deadline: float | None

    @property
    def coupled(self) -> bool:
        return any(one is not None for one in (self.coupling.passing, self.coupling.max_footprint, self.coupling.plot))

    @cached_property
    def unplaced(self) -> list[tuple[int, TankGroup]]:
        """Tanks that the spec itself proposes without saying where, with the index of their stage."""
        return [
            (task.index, group)
            for task in self.tasks
            for group, tank in zip(task.tanks.groups, task.tanks.stage.tanks, strict=True)
            if tank.new and not tank.x
        ]

    def options(self, screened: Sequence[Candidates]) -> list[Options]:
        """Each stage's, and after them a single one for each group that needs only its place."""
        options = [one.options(task.name) for task, one in zip(self.tasks, screened, strict=True)]
        for _, group in self.unplaced:
            row = (0, 0, 0, footprint(group, self.plant.site), 1, *structures(group, self.plant.site))
            options.append(Options(group.name, *(np.array([value], dtype=float) for value in row)))
        return options

    def screened(self, task: Task, ceiling: float = np.inf) -> Candidates:
        """All that the least objective can need of a stage."""
        within = None if self.coupled else 0.0
        return screen(task, self.coupling, within=within, ceiling=ceiling, deadline=self.deadline)

    def least(self, screened: Sequence[Candidates], cutoff: float | None = None, any_design: bool = False) -> Choice:
        choice = least(
            self.options(screened), self.coupling, cutoff=cutoff, deadline=self.deadline, any_design=any_design
        )
        return _allowing_for_unscreened(choice, screened)

    def coupled_by(self, **changes: float | tuple[float, float] | None) -> "Problem":
        return replace(self, coupling=replace(self.coupling, **changes))  # type: ignore[arg-type]


@dataclass(frozen=True)
class Solution:
    problem: Problem  # with any defaults that had to be widened
    screened: tuple[Candidates, ...]
    choice: Choice

    @cached_property
    def groups(self) -> list[TankGroup | None]:
        """The new tanks of each stage."""
        picks = self.choice.picks or ()
        return [
            one.group(task, pick) for task, one, pick in zip(self.problem.tasks, self.screened, picks, strict=False)
        ]

    def picked(self, column: str) -> list[float]:
        return [float(one[column][pick]) for one, pick in zip(self.screened, self.choice.picks or (), strict=False)]


def most_passing(removal: float) -> float:
    """What may pass a train that meets this removal, with half the checker's tolerance to spare."""
    return 1 - removal * (1 - TOLERANCE / 2)


def problem_for(rulebook: Rulebook, deadline: float | None) -> Problem:
    plant, site = rulebook.plant, rulebook.plant.site
    placed = [tank for stage in plant.stages for tank in stage.tanks if tank.x]
    taken = sum(float(footprint(TankGroup.of(tank, ""), site)) for tank in placed if tank.new)
    coupling = Coupling(
        passing=most_passing(plant.target.removal) if plant.target else None,
        max_footprint=site.max_footprint and site.max_footprint - taken,
        plot=site.plot,
        obstacles=tuple(box for tank in placed for box in boxes(tank, site)) if site.plot else (),
    )
    return Problem(plant, tuple(task_for(rulebook, index) for index in range(len(plant.stages))), coupling, deadline)


def solve(problem: Problem, lp_file: Path | None = None) -> Solution:
    tolerance = problem.plant.optimize.tolerance
    alone = [_alone(problem, task, tolerance) for task in problem.tasks]
    problem = replace(problem, tasks=tuple(task for task, _ in alone))
    screened = [found for _, found in alone]
    if all(map(len, screened)) and (problem.coupled or len(screened) > 1):
        # The tolerance is a share of the whole plant's objective, and one stage may use all of it.
        slack = np.inf if problem.coupled else tolerance * sum(found.least for found in screened)
        again = [
            screen(task, problem.coupling, ceiling=found.least + slack, deadline=problem.deadline)
            for task, found in alone
        ]
        screened = [
            new if len(new) or problem.coupled else replace(old, unscreened=new.unscreened)
            for new, old in zip(again, screened, strict=True)
        ]
    choice = choose(
        problem.options(screened), problem.coupling, tolerance=tolerance, deadline=problem.deadline, lp_file=lp_file
    )
    return Solution(problem, tuple(screened), _allowing_for_unscreened(choice, screened))


def _alone(problem: Problem, task: Task, tolerance: float) -> tuple[Task, Candidates]:
    """A stage's best designs on its own. Defaults that hold none are widened."""
    for widening in range(WIDENINGS + 1 if task.tanks.stage.designed else 1):
        wider = replace(task, grid=grid_for(problem.plant, task.index, widening)) if widening else task
        if widening and wider.grid.defaults == task.grid.defaults:
            continue
        found = screen(wider, within=tolerance, any_design=problem.coupled, deadline=problem.deadline)
        if len(found) or found.unscreened < np.inf:
            return wider, found
    return wider, found


def _allowing_for_unscreened(choice: Choice, screened: Sequence[Candidates]) -> Choice:
    """Nothing is proven of a grid that was not screened to its end."""
    if all(found.unscreened == np.inf for found in screened):
        return choice
    bound = sum(min(found.least, found.unscreened) for found in screened)
    return replace(choice, status="time_limit", bound=bound if np.isfinite(bound) else None)
