"""The whole plant's problem: each stage is screened, and then one design of each is chosen."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from designopt.arrays import TOLERANCE
from designopt.checker.rulebook import Rulebook
from designopt.checker.site import boxes, footprint, structures
from designopt.optimizer.model.choice import Choice
from designopt.optimizer.model.choosing import choose, least
from designopt.optimizer.screen.candidate_table import CandidateTable, PlantLimits
from designopt.optimizer.screen.candidates import Candidates
from designopt.optimizer.screen.grid import WIDENINGS, grid_for
from designopt.optimizer.screen.screening import screen
from designopt.optimizer.screen.stage_problem import StageProblem, stage_problem_for
from designopt.rules.operating_point import TankGroup
from designopt.spec.plant import Plant


@dataclass(frozen=True, eq=False)
class PlantProblem:
    """Every stage's problem, the limits that they share, and the deadline on `time.monotonic`."""

    plant: Plant
    stages: tuple[StageProblem, ...]
    plant_limits: PlantLimits
    deadline: float | None

    @property
    def coupled(self) -> bool:
        """Whether a train target or the site makes one stage's choice depend on another's."""
        return any(
            one is not None
            for one in (
                self.plant_limits.max_fraction_remaining,
                self.plant_limits.max_footprint,
                self.plant_limits.plot,
            )
        )

    @cached_property
    def unplaced(self) -> list[tuple[int, TankGroup]]:
        """Tanks that the spec itself proposes without saying where, with the index of their stage."""
        return [
            (stage.index, group)
            for stage in self.stages
            for group, tank in zip(stage.tanks.groups, stage.spec.tanks, strict=True)
            if tank.new and not tank.x
        ]

    def tables(self, screened: Sequence[Candidates]) -> list[CandidateTable]:
        """Each stage's candidate table, and then a table of one row for each group in `unplaced`."""
        tables = [one.as_table(stage.name) for stage, one in zip(self.stages, screened, strict=True)]
        for _, group in self.unplaced:
            row = (0, 0, 0, footprint(group, self.plant.site), 1, *structures(group, self.plant.site))
            tables.append(CandidateTable(group.name, *(np.array([value], dtype=float) for value in row)))
        return tables

    def screened(self, stage: StageProblem, ceiling: float = np.inf) -> Candidates:
        """The candidates of a stage that could be part of the optimum, up to an objective of `ceiling`."""
        within = None if self.coupled else 0.0
        return screen(stage, self.plant_limits, within=within, ceiling=ceiling, deadline=self.deadline)

    def least(self, screened: Sequence[Candidates], cutoff: float | None = None, any_design: bool = False) -> Choice:
        """The optimum over these candidates if it is below `cutoff`, or with `any_design` the first design found."""
        choice = least(
            self.tables(screened), self.plant_limits, cutoff=cutoff, deadline=self.deadline, any_design=any_design
        )
        return _allowing_for_unscreened(choice, screened)

    def with_limits(self, **changes: float | tuple[float, float] | None) -> "PlantProblem":
        """The same problem with these fields of its `PlantLimits` changed."""
        return replace(self, plant_limits=replace(self.plant_limits, **changes))  # type: ignore[arg-type]


@dataclass(frozen=True)
class Solution:
    """A problem, each stage's candidates, and the choice among them."""

    problem: PlantProblem  # with any defaults that had to be widened
    screened: tuple[Candidates, ...]
    choice: Choice

    @cached_property
    def groups(self) -> list[TankGroup | None]:
        """The new tanks of each stage; None where it builds nothing."""
        picks = self.choice.picks or ()
        return [
            one.group(stage, pick) for stage, one, pick in zip(self.problem.stages, self.screened, picks, strict=False)
        ]

    def picked(self, column: str) -> list[float]:
        """Each stage's value in this column of its candidates, for the row that was chosen."""
        return [float(one[column][pick]) for one, pick in zip(self.screened, self.choice.picks or (), strict=False)]


def max_fraction_remaining(removal: float) -> float:
    """The most of the solids that may pass a train with this removal target, using half the checker's tolerance."""
    return 1 - removal * (1 - TOLERANCE / 2)


def plant_problem_for(rulebook: Rulebook, deadline: float | None) -> PlantProblem:
    """The problem of the rulebook's plant. Tanks that give their position become obstacles on the plot."""
    plant, site = rulebook.plant, rulebook.plant.site
    placed = [tank for stage in plant.stages for tank in stage.tanks if tank.x]
    taken = sum(float(footprint(TankGroup.of(tank, ""), site)) for tank in placed if tank.new)
    plant_limits = PlantLimits(
        max_fraction_remaining=max_fraction_remaining(plant.target.removal) if plant.target else None,
        max_footprint=None if site.max_footprint is None else site.max_footprint - taken,
        plot=site.plot,
        obstacles=tuple(box for tank in placed for box in boxes(tank, site)) if site.plot else (),
    )
    return PlantProblem(
        plant, tuple(stage_problem_for(rulebook, index) for index in range(len(plant.stages))), plant_limits, deadline
    )


def solve(problem: PlantProblem, lp_file: Path | None = None) -> Solution:
    """Screens every stage and chooses the design to build. `lp_file` receives the model."""
    tolerance = problem.plant.optimize.tolerance
    alone = [_screen_alone(problem, stage, tolerance) for stage in problem.stages]
    problem = replace(problem, stages=tuple(stage for stage, _ in alone))
    screened = [found for _, found in alone]
    if all(map(len, screened)) and (problem.coupled or len(screened) > 1):
        # The tolerance is a share of the whole plant's objective, and one stage may use all of it.
        slack = np.inf if problem.coupled else tolerance * sum(found.least_objective for found in screened)
        again = [
            screen(stage, problem.plant_limits, ceiling=found.least_objective + slack, deadline=problem.deadline)
            for stage, found in alone
        ]
        screened = [
            new if len(new) or problem.coupled else replace(old, unscreened=new.unscreened)
            for new, old in zip(again, screened, strict=True)
        ]
    choice = choose(
        problem.tables(screened), problem.plant_limits, tolerance=tolerance, deadline=problem.deadline, lp_file=lp_file
    )
    return Solution(problem, tuple(screened), _allowing_for_unscreened(choice, screened))


def _screen_alone(problem: PlantProblem, stage: StageProblem, tolerance: float) -> tuple[StageProblem, Candidates]:
    """A stage's best designs, ignoring the other stages. Default ranges that hold none are widened."""
    for widening in range(WIDENINGS + 1 if stage.spec.designed else 1):
        wider = replace(stage, grid=grid_for(problem.plant, stage.index, widening)) if widening else stage
        if widening and wider.grid.defaults == stage.grid.defaults:
            continue
        found = screen(wider, within=tolerance, any_design=problem.coupled, deadline=problem.deadline)
        if len(found) or found.unscreened < np.inf:
            return wider, found
    return wider, found


def _allowing_for_unscreened(choice: Choice, screened: Sequence[Candidates]) -> Choice:
    """The choice, marked `time_limit` and with a weaker bound if a grid was not screened to its end."""
    if all(found.unscreened == np.inf for found in screened):
        return choice
    bound = sum(min(found.least_objective, found.unscreened) for found in screened)
    return replace(choice, status="time_limit", bound=bound if np.isfinite(bound) else None)
