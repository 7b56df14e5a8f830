"""Solves a plant by usual practice or on the wide ranges, and finds the other of the two to set beside it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from designopt.checker.results import Alternative
from designopt.checker.rulebook import rulebook_for
from designopt.errors import InputError
from designopt.optimizer.explain.alternatives import described
from designopt.optimizer.model.plant_problem import PlantProblem, Solution, plant_problem_for, solve
from designopt.optimizer.placement.packing import is_late
from designopt.optimizer.screen.default_ranges import practice_for, with_practice
from designopt.optimizer.screen.grid import grid_for
from designopt.spec.plant import Plant
from designopt.spec.stage import Stage

Customize = Callable[[Any], object]
_PLAN_RANGES = ("match", "length", "width", "diameter")


@dataclass
class Search:
    """One run of the optimizer on a plant. `deadline` is a time on `time.monotonic`."""

    plant: Plant
    deadline: float | None
    customize: Customize | None

    @cached_property
    def _by_practice(self) -> PlantProblem:
        practice = practice_for(self.plant)
        return plant_problem_for(rulebook_for(with_practice(self.plant, practice)), self.deadline, practice)

    def solution(self, lp_file: Path | None) -> Solution:
        """The design that the spec asks for. Where practice holds none for the plant, the wide ranges are searched."""
        if not self.plant.optimize.practice:
            return solve(plant_problem_for(rulebook_for(self.plant), self.deadline), self.customize, lp_file)
        problem = self._by_practice
        solution = solve(problem, self.customize, lp_file)
        could_widen = any(stage.grid.by_practice for stage in solution.problem.stages)
        if solution.choice.status != "infeasible" or not could_widen:
            return solution
        stages = (
            replace(stage, grid=grid_for(problem.plant, stage.index)) if stage.spec.designed else stage
            for stage in problem.stages
        )
        return solve(replace(problem, stages=tuple(stages)), self.customize, lp_file)

    def bare_optimum(self) -> float | None:
        """The optimum that the spec has without practice; None if there is none, or it was not proven."""
        if is_late(self.deadline):
            return None
        settings = self.plant.optimize.model_copy(update={"tolerance": 0.0})
        rulebook = rulebook_for(self.plant.model_copy(update={"optimize": settings}))
        try:
            choice = solve(plant_problem_for(rulebook, self.deadline), self.customize).choice
        except InputError:  # with the wide ranges beside the spec's own, the grid is too large
            return None
        return choice.optimum if choice.status == "optimal" else None

    def usual_design(self, bare: Solution) -> tuple[Alternative, ...] | None:
        """What practice builds in each stage that gives no plan ranges, if the bare design there lies outside it."""
        built = [(stage, group) for stage, group in zip(bare.problem.stages, bare.groups, strict=True) if group]
        free = [(stage.index, group) for stage, group in built if _leaves_plan_open(stage.spec)]
        outside = [index for index, group in free if not self._by_practice.stages[index].grid.contains(group)]
        if not outside or is_late(self.deadline):
            return None
        usual = solve(self._by_practice, self.customize)
        if usual.choice.status != "optimal":
            return None
        stages, picks = usual.problem.stages, usual.choice.picks or ()
        shown = [index for index in outside if usual.groups[index] and stages[index].grid.by_practice]
        return tuple(described(stages[index], usual.screened[index], picks[index], False) for index in shown) or None


def _leaves_plan_open(stage: Stage) -> bool:
    return not any(getattr(stage.design, key, None) for key in _PLAN_RANGES)
