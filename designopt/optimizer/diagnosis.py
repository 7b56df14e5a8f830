"""Why there is no design, and what to do about it."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from designopt.checker.compliance_mask import holds
from designopt.checker.judging import judge_group
from designopt.checker.results import Conflict
from designopt.optimizer.conflicts import Feasibility, Limit, Undecidable, irreducible, limits_of, restricted
from designopt.optimizer.giving_way import giving_way
from designopt.optimizer.grid import SIZE_KEYS, Grid, grid_for
from designopt.optimizer.options import Coupling
from designopt.optimizer.problem import Problem
from designopt.optimizer.task import Task
from designopt.optimizer.undecided import NoSizes, Undecided
from designopt.rules.rule import Rule
from designopt.spec.design import Design


def diagnose(problem: Problem) -> tuple[tuple[Conflict, ...], tuple[str, ...]]:
    """One conflict, and sentences on it and on any other stage that has no design."""
    feasible = Feasibility()
    try:
        alone = [replace(problem, tasks=(task,), coupling=Coupling()) for task in problem.tasks]
        hopeless = [one for one in alone if not feasible(one)] or [problem]
        found = [_conflict(one, feasible) for one in hopeless]
    except Undecidable:
        return (), ("No design exists, but which limits conflict could not be proven within the limits of the search.",)
    (first, limits), *others = found
    old = _broken_for_good(first)
    conflict = tuple(
        giving_way(restricted(first, limits), limit, feasible).model_copy(update={"tank": old.get(limit)})
        for limit in limits
    )
    reasons = list(_reasons(first, limits, feasible))
    for other, its_limits in others:
        reasons += _reasons(other, its_limits, feasible)
    return conflict, tuple(reasons)


def _conflict(problem: Problem, feasible: Feasibility) -> tuple[Problem, list[Limit]]:
    if old := _broken_for_good(problem):
        return problem, [next(iter(old))]
    return problem, irreducible(limits_of(problem), lambda limits: feasible(restricted(problem, limits)))


def _broken_for_good(problem: Problem) -> dict[Limit, str]:
    """The rules that tanks which stay break whatever is built, with the names of those tanks."""
    broken = {}
    for task in problem.tasks:
        for rule in task.rules:
            names = [group.name for index, group in enumerate(task.tanks.groups) if _beyond_help(task, rule, index)]
            if names:
                broken[Limit(task.index, rule.id)] = ", ".join(names)
    return broken


def _beyond_help(task: Task, rule: Rule, index: int) -> bool:
    judged = judge_group(rule, task.tanks, index)
    if not judged or judged.status != "fail":
        return False
    with suppress(Undecided):
        return not holds(rule, task.with_new(task.group("circular", NoSizes, count=None, depth=None)), [index])
    return False


def _reasons(problem: Problem, limits: list[Limit], feasible: Feasibility) -> Iterator[str]:
    where = f"{problem.tasks[0].name}: " if len(problem.tasks) == 1 else ""
    if old := _broken_for_good(problem):
        for limit, names in old.items():
            which = "" if "," in names else f', tank = "{names}"'
            yield (
                f"{where}{names} breaks {limit.rule} whatever is built. If a variance is granted, add under "
                f'[[stage.waivers]]: rule = "{limit.rule}"{which}, reason = "...".'
            )
        return
    rules = ", ".join(dict.fromkeys(limit.rule for limit in limits))
    if not any(task.tanks.stage.designed for task in problem.tasks):
        yield f"{where}the tanks as they are break {rules}. Add [stage.design] to let the optimizer build beside them."
        return
    if not limits:
        yield f"{where}the search range holds no design at all."
    elif len(limits) == 1:
        yield f"{where}no design in the search range meets {rules}."
    else:
        yield f"{where}these cannot hold together, though without any one of them the rest can: {rules}."
    if widened := _range_at_fault(restricted(problem, limits), feasible):
        yield f"{where}the search range is the cause. In [stage.design], {widened}."


def _range_at_fault(problem: Problem, feasible: Feasibility) -> str | None:
    def works(*widenings: Callable[[Task, Grid], Grid]) -> bool:
        tasks = []
        for task in problem.tasks:
            grid = task.grid
            for widen in widenings if task.tanks.stage.designed else ():
                grid = widen(task, grid)
            tasks.append(replace(task, grid=grid))
        with suppress(Undecidable):
            return any(map(_differs, tasks, problem.tasks)) and feasible(replace(problem, tasks=tuple(tasks)))
        return False

    if works(*_WIDENINGS.values()):
        alone = [advice for advice, widen in _WIDENINGS.items() if works(widen)]
        return " or ".join(alone) or "widen the count and the sizes together"
    return "make the steps finer" if works(_finer) else None


def _differs(task: Task, other: Task) -> bool:
    return task.grid is not other.grid


def _beyond(key: str, factor: float) -> Callable[[Task, Grid], Grid]:
    def widen(task: Task, grid: Grid) -> Grid:
        if key not in grid.sizes:
            return grid
        values = grid.sizes[key]
        further = values[-1 if factor > 1 else 0] * np.geomspace(1, factor, 25)
        return replace(grid, sizes=grid.sizes | {key: np.union1d(values, further)})

    return widen


def _more_tanks(task: Task, grid: Grid) -> Grid:
    # Not on a plot, where placing many more structures cannot be proven.
    factor = 2 if task.tanks.plant.site.plot else 20
    return replace(grid, counts=np.union1d(grid.counts, np.ceil(max(grid.counts[-1], 1) * np.geomspace(1, factor, 20))))


def _fewer_tanks(task: Task, grid: Grid) -> Grid:
    fewer = np.arange(0.0 if task.tanks.groups else 1.0, grid.counts[0])
    return replace(grid, counts=np.union1d(grid.counts, fewer)) if len(fewer) else grid


def _both_shapes(task: Task, grid: Grid) -> Grid:
    if len(grid.shapes) == 2:
        return grid
    plant = task.tanks.plant
    stage = task.tanks.stage.model_copy(update={"design": Design(shapes=("rectangular", "circular"))})
    usual = grid_for(plant.model_copy(update={"stages": (stage,)}), 0)
    return replace(grid, shapes=usual.shapes, sizes=usual.sizes | grid.sizes)


def _finer(task: Task, grid: Grid) -> Grid:
    finer = {key: np.union1d(values, np.linspace(values[0], values[-1], 101)) for key, values in grid.sizes.items()}
    return replace(grid, sizes=finer)


_WIDENINGS: dict[str, Callable[[Task, Grid], Grid]] = {
    "raise count.max": _more_tanks,
    "lower count.min": _fewer_tanks,
    **{f"raise {key}.max": _beyond(key, 4) for key in SIZE_KEYS},
    **{f"lower {key}.min": _beyond(key, 1 / 4) for key in SIZE_KEYS},
    "widen length_to_width": lambda _, grid: replace(grid, ratio=(min(1, grid.ratio[0]), max(30, grid.ratio[1]))),
    "allow launders": lambda _, grid: grid if grid.launders else replace(grid, launders=True),
    "allow both shapes": _both_shapes,
}
