"""What else: the best design of each count and shape, with the other stages held as chosen."""

from collections.abc import Iterator
from dataclasses import replace
from math import prod

import numpy as np

from designopt.arrays import at_most, levelled
from designopt.checker.results import Alternative, plain
from designopt.optimizer.candidates import Candidates
from designopt.optimizer.costs import cost
from designopt.optimizer.problem import Solution
from designopt.optimizer.screen import screen
from designopt.optimizer.task import OBJECTIVES, Task
from designopt.rules.operating_point import TankGroup


def alternatives(solution: Solution) -> Iterator[Alternative]:
    for task, chosen in zip(solution.problem.tasks, solution.groups, strict=True):
        for shape in task.grid.shapes if chosen else ():
            assert chosen
            counts = task.grid.counts[task.grid.counts > 0]
            one_shape = replace(task, grid=replace(task.grid, shapes=(shape,), counts=counts))
            groups = {group.count: group for group in _best_by_count(solution, one_shape)}
            if chosen.shape == shape:
                groups[chosen.count] = chosen
            yield from (_described(task, groups[count], groups[count] is chosen) for count in sorted(groups))


def _best_by_count(solution: Solution, task: Task) -> Iterator[TankGroup]:
    problem = solution.problem
    within = None if problem.coupled else 0.0
    found = screen(task, problem.coupling, within=within, by_count=True, deadline=problem.deadline)
    if found.unscreened < np.inf:
        return
    found = _beside_the_others(solution, task, found)
    found = found.taking(np.lexsort([levelled(found[key]) for key in ("footprint", "volume", "objective")]))
    for count in np.unique(found["count"]):
        own = found.taking(np.flatnonzero(found["count"] == count))
        row = _first_on_the_plot(solution, task, own) if problem.coupling.plot else 0
        if row is not None and (group := own.group(task, row)):
            yield group


def _beside_the_others(solution: Solution, task: Task, found: Candidates) -> Candidates:
    problem, coupling = solution.problem, solution.problem.coupling
    passing, footprints = (
        [value for index, value in enumerate(solution.picked(key)) if index != task.index]
        for key in ("passing", "footprint")
    )
    fixed = sum(float(options.footprint[0]) for options in problem.options(solution.screened)[len(problem.tasks) :])
    allowed = np.ones(len(found), bool)
    if coupling.passing is not None:
        allowed &= found["passing"] * prod(passing) <= coupling.passing
    if coupling.max_footprint is not None:
        allowed &= at_most(found["footprint"] + sum(footprints) + fixed, coupling.max_footprint)
    return found.taking(np.flatnonzero(allowed))


def _first_on_the_plot(solution: Solution, task: Task, own: Candidates) -> int | None:
    picks = solution.choice.picks or ()
    held = [found.taking(np.array([pick])) for found, pick in zip(solution.screened, picks, strict=False)]
    held[task.index] = own
    choice = solution.problem.coupled_by(passing=None, max_footprint=None).least(held)
    return choice.picks[task.index] if choice.picks else None


def _described(task: Task, group: TankGroup, chosen: bool) -> Alternative:
    tanks = task.with_new(group)
    area = OBJECTIVES["surface_area"](tanks)
    return Alternative(
        stage=task.name,
        count=int(group.count),
        shape=group.shape,
        **{key: plain(getattr(group, key)) for key in ("length", "width", "diameter", "depth", "weir_length")},
        area=plain(area),
        volume=plain(area * group.depth),
        footprint=plain(OBJECTIVES["footprint"](tanks)),
        cost=plain(cost(tanks)) if tanks.plant.cost else None,
        chosen=chosen,
    )
