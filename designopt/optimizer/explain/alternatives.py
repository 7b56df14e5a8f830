"""The alternatives to a design: the best of each count and shape, with the other stages held as chosen."""

from collections.abc import Iterator
from dataclasses import replace
from math import prod

import numpy as np

from designopt.arrays import at_most, levelled
from designopt.checker.results import Alternative, plain
from designopt.optimizer.model.plant_problem import Solution
from designopt.optimizer.screen.candidates import Candidates
from designopt.optimizer.screen.costs import cost
from designopt.optimizer.screen.grid import Grid, grid_for
from designopt.optimizer.screen.schedules import TooManySchedules, screen_stage
from designopt.optimizer.screen.stage_problem import OBJECTIVES, StageProblem
from designopt.spec.design import Design

_NEAR = 1.25  # times the chosen present worth


def alternatives(solution: Solution) -> Iterator[Alternative]:
    """For each stage that builds tanks, the best design of each shape and count. The chosen one is among them."""
    for stage, found, pick in zip(
        solution.problem.stages, solution.screened, solution.choice.picks or (), strict=False
    ):
        if not found["count"][pick]:
            continue
        chosen, listed = described(stage, found, pick, True), set()
        for shape in stage.grid.shapes:
            designs = {one.count: one for one in _best_by_count(solution, stage, replace(stage.grid, shapes=(shape,)))}
            if chosen.shape == shape:
                designs[chosen.count] = chosen
            listed |= set(map(_sizes, designs.values()))
            yield from (designs[count] for count in sorted(designs))
        copy = _copy_of_existing(solution, stage)
        if copy and _sizes(copy) not in listed:
            yield copy


def _sizes(design: Alternative) -> tuple[float | None, ...]:
    return design.count, design.length, design.width, design.diameter, design.depth


def _copy_of_existing(solution: Solution, stage: StageProblem) -> Alternative | None:
    """By practice: the fewest copies that will do of the largest tank that exists, if any number will."""
    plant, design = stage.plant, stage.spec.design or Design()
    old = [group for group in stage.tanks.groups if not group.new]
    if not solution.problem.practice or not old or design.match:
        return None
    largest = max(old, key=lambda group: stage.size(group, "area"))
    copying = stage.spec.model_copy(update={"design": Design.model_construct(match=largest.name)})
    grid = grid_for(plant.model_copy(update={"stages": (copying,)}), 0, widening=1)
    return next(_best_by_count(solution, stage, grid), None)


def _best_by_count(solution: Solution, stage: StageProblem, grid: Grid) -> Iterator[Alternative]:
    """With phases there are too many schedules to weigh them all, so only those near the chosen one are."""
    problem = solution.problem
    stage = replace(stage, grid=grid if stage.phases else replace(grid, counts=grid.counts[grid.counts > 0]))
    wanted = {"within": None if problem.coupled else 0.0, "by_count": True, "deadline": problem.deadline}
    ceiling = _NEAR * solution.picked("objective")[stage.index] if stage.phases else np.inf
    try:
        found = screen_stage(stage, problem.plant_limits, ceiling=ceiling, **wanted)
    except TooManySchedules:
        return
    if found.unscreened < np.inf:
        return
    found = _within_plant_limits(solution, stage, found)
    found = found.select(np.lexsort([levelled(found[key]) for key in ("footprint", "volume", "objective")]))
    for count in np.unique(found["count"][found["count"] > 0]):
        own = found.select(np.flatnonzero(found["count"] == count))
        row = _first_beside_the_others(solution, stage, own)
        if row is not None:
            yield described(stage, own, row, False)


def _within_plant_limits(solution: Solution, stage: StageProblem, found: Candidates) -> Candidates:
    """The candidates that meet the train target and the footprint limit, with the other stages as chosen."""
    problem, plant_limits = solution.problem, solution.problem.plant_limits
    fraction_remaining, footprints = (
        [value for index, value in enumerate(solution.picked(key)) if index != stage.index]
        for key in ("fraction_remaining", "footprint")
    )
    fixed = sum(float(tables.footprint[0]) for tables in problem.tables(solution.screened)[len(problem.stages) :])
    allowed = np.ones(len(found), bool)
    if plant_limits.max_fraction_remaining is not None:
        allowed &= found["fraction_remaining"] * prod(fraction_remaining) <= plant_limits.max_fraction_remaining
    if plant_limits.max_footprint is not None:
        allowed &= at_most(found["footprint"] + sum(footprints) + fixed, plant_limits.max_footprint)
    return found.select(np.flatnonzero(allowed))


def _first_beside_the_others(solution: Solution, stage: StageProblem, own: Candidates) -> int | None:
    """The best row of `own` that fits the plot and keeps the further rows, beside the other stages' chosen tanks."""
    problem, picks = solution.problem, solution.choice.picks or ()
    in_each_phase = bool(stage.phases and problem.plant.target)
    if not (problem.plant_limits.plot or problem.has_further_rows or in_each_phase):
        return 0
    held = [found.select(np.array([pick])) for found, pick in zip(solution.screened, picks, strict=False)]
    held[stage.index] = own
    if not in_each_phase:
        problem = problem.with_limits(max_fraction_remaining=None, max_footprint=None)
    choice = problem.least(held)
    return choice.picks[stage.index] if choice.picks else None


def described(stage: StageProblem, found: Candidates, row: int, chosen: bool) -> Alternative:
    """A candidate that builds tanks, as the result lists it."""
    group = found.group(stage, row)
    assert group
    tanks = stage.with_new(group)
    area = OBJECTIVES["surface_area"](tanks)
    return Alternative(
        stage=stage.name,
        count=int(group.count),
        shape=group.shape,
        **{key: plain(getattr(group, key)) for key in ("length", "width", "diameter", "depth", "weir_length")},
        area=plain(area),
        volume=plain(area * group.depth),
        footprint=plain(OBJECTIVES["footprint"](tanks)),
        cost=plain(cost(tanks)) if tanks.plant.cost else None,
        chosen=chosen,
        counts=found.schedule(stage, row) or None,
        present_worth=plain(found["objective"][row]) if stage.phases else None,
    )
