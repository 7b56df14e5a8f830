"""Writes an .lp file in which deleting a `removal_target` row shows what that target costs.

Presolve leaves the model only designs near the optimum. So the optimum without each target is found, and the model is
solved once more with those designs among its candidates.
"""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from designopt.optimizer.model.choosing import choose
from designopt.optimizer.model.plant_problem import PlantProblem, Solution, solve
from designopt.optimizer.screen.candidates import Candidates
from designopt.optimizer.screen.screening import CLEAR_MISS
from designopt.optimizer.screen.stage_problem import StageProblem


def write_with_optima_without_targets(solution: Solution, lp_file: Path) -> None:
    """Replaces the file that the solve wrote, if a stage has a removal target."""
    problem = solution.problem
    targeted = [stage for stage in problem.stages if stage.removal_rule]
    if not targeted or solution.choice.status not in ("optimal", "infeasible"):
        return
    dropped = [[stage] for stage in targeted] + ([targeted] if len(targeted) > 1 else [])
    optima = [design for stages in dropped if (design := _optimum_without(problem, stages))]
    screened = []
    for found, *rows in zip(solution.screened, *optima, strict=True):
        if solution.choice.status == "infeasible":  # any candidates show that, and these may be only half measured
            found = replace(Candidates.concatenate([]), removal_target=found.removal_target)
        more = Candidates.concatenate([found.short_of_target or Candidates.concatenate([]), *rows])
        screened.append(replace(found, short_of_target=more))
    tables = problem.tables(screened)
    kept = [len(optima)] * len(screened) + [len(table.objective) for table in tables[len(screened) :]]
    if optima:
        limits = problem.plant_limits
        choose(tables, limits, tolerance=0, deadline=problem.deadline, lp_file=lp_file, cuts=problem.cuts, kept=kept)


def _optimum_without(problem: PlantProblem, dropped: Sequence[StageProblem]) -> list[Candidates] | None:
    """A row for each stage. None if time ran out, or if a solver's tolerance could take a miss for a pass."""
    stages = tuple(
        stage.with_rules(rule for rule in stage.rules if rule is not stage.removal_rule) if stage in dropped else stage
        for stage in problem.stages
    )
    exactly = problem.plant.optimize.model_copy(update={"tolerance": 0.0})
    plant = problem.plant.model_copy(update={"optimize": exactly})
    best = solve(replace(problem, plant=plant, stages=stages), widen=False)
    if best.choice.status != "optimal":
        return None
    rows = []
    for stage, found, pick in zip(problem.stages, best.screened, best.choice.picks or (), strict=False):
        rows.append(found.select(np.array([pick])))
        rows[-1]["removal"][0] = _least_removal(stage, best)
        if 0 < (stage.removal_target or 0.0) - rows[-1]["removal"][0] < CLEAR_MISS:
            return None
    return rows


def _least_removal(stage: StageProblem, solution: Solution) -> float:
    """What the stage's target measures of this solution's tanks, in the phase in which that is least."""
    standing = [(stage.in_phase(duty), solution.groups_in(index)) for index, duty in enumerate(stage.phases)]
    return min(
        float(then.removal(then.with_new(groups[stage.index])))
        for then, groups in standing or [(stage, solution.groups)]
    )
