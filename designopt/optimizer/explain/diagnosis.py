"""Why there is no design, and what to do about it."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from designopt.checker.compliance_mask import holds
from designopt.checker.judging import judge_group
from designopt.checker.results import Conflict
from designopt.optimizer.explain.conflicts import (
    USER_RULE,
    Feasibility,
    FeasibilityUnknown,
    LimitId,
    irreducible,
    limits_of,
    restricted,
)
from designopt.optimizer.explain.relaxation import relaxation
from designopt.optimizer.model.plant_problem import PlantProblem
from designopt.optimizer.screen.candidate_table import PlantLimits
from designopt.optimizer.screen.grid import SIZE_KEYS, Grid, grid_for
from designopt.optimizer.screen.partial_tanks import NoSizes, SizeNotChosen
from designopt.optimizer.screen.stage_problem import StageProblem
from designopt.rules.rule import Rule
from designopt.spec.design import Design

_NAMES = {USER_RULE: "the rows that customize adds"}


def diagnose(problem: PlantProblem) -> tuple[tuple[Conflict, ...], tuple[str, ...]]:
    """For a problem with no design: one conflict, and sentences on it and on any other stage that has no design."""
    feasible, problem = Feasibility(), problem.undiscounted()
    try:
        alone = [replace(problem, stages=(stage,), plant_limits=PlantLimits()) for stage in problem.stages]
        infeasible = [one for one in alone if not feasible(one)] or [problem]
        found = [_conflict(one, feasible) for one in infeasible]
    except FeasibilityUnknown:
        return (), ("No design exists, but which limits conflict could not be proven within the limits of the search.",)
    (first, limits), *others = found
    old = _broken_by_existing_tanks(first)
    conflict = tuple(
        relaxation(restricted(first, limits), limit, feasible).model_copy(update={"tank": old.get(limit)})
        for limit in limits
    )
    reasons = list(_reasons(first, limits, feasible))
    for other, its_limits in others:
        reasons += _reasons(other, its_limits, feasible)
    return conflict, tuple(reasons)


def _conflict(problem: PlantProblem, feasible: Feasibility) -> tuple[PlantProblem, list[LimitId]]:
    old = _broken_by_existing_tanks(problem)
    if old:
        return problem, [next(iter(old))]
    return problem, irreducible(limits_of(problem), lambda limits: feasible(restricted(problem, limits)))


def _broken_by_existing_tanks(problem: PlantProblem) -> dict[LimitId, str]:
    """The rules that tanks which stay break whatever is built, with the names of those tanks."""
    broken = {}
    for stage in problem.stages:
        for rule in stage.rules:
            if any(limit.side[0] == rule.id for limit in stage.needs):
                continue
            names = [
                group.name
                for index, group in enumerate(stage.tanks.groups)
                if _fails_whatever_is_built(stage, rule, index)
            ]
            if names:
                broken[LimitId(stage.index, rule.id)] = ", ".join(names)
    return broken


def _fails_whatever_is_built(stage: StageProblem, rule: Rule, index: int) -> bool:
    judged = judge_group(rule, stage.tanks, index)
    broken = ("fail", "unknown") if rule.doubt else ("fail",)  # a doubt about the data is unknown when it is raised
    if not judged or judged.status not in broken:
        return False
    with suppress(SizeNotChosen):
        return not holds(rule, stage.with_new(stage.group("circular", NoSizes, count=None, depth=None)), [index])
    return False


def _reasons(problem: PlantProblem, limits: list[LimitId], feasible: Feasibility) -> Iterator[str]:
    where = f"{problem.stages[0].name}: " if len(problem.stages) == 1 else ""
    old = _broken_by_existing_tanks(problem)
    if old:
        for limit, names in old.items():
            which = "" if "," in names else f', tank = "{names}"'
            yield (
                f"{where}{names} breaks {limit.rule} whatever is built. If a variance is granted, add under "
                f'[[stage.waivers]]: rule = "{limit.rule}"{which}, reason = "...".'
            )
        return
    rules = ", ".join(dict.fromkeys(_NAMES.get(limit.rule, limit.rule) for limit in limits))
    if not any(stage.spec.designed for stage in problem.stages):
        yield f"{where}the tanks as they are break {rules}. Add [stage.design] to let the optimizer build beside them."
        yield from _phase_reasons(restricted(problem, limits), feasible, where)
        return
    if not limits:
        yield f"{where}the search range holds no design at all."
    elif len(limits) == 1:
        yield f"{where}no design in the search range meets {rules}."
    else:
        yield f"{where}these cannot hold together, though without any one of them the rest can: {rules}."
    yield from _phase_reasons(restricted(problem, limits), feasible, where)
    advice = _range_advice(restricted(problem, limits), feasible)
    if advice:
        yield f"{where}the search range is the cause. In [stage.design], {advice}."


def _phase_reasons(problem: PlantProblem, feasible: Feasibility, where: str) -> Iterator[str]:
    """Which phases have no design even on their own; or else that it is the phases together."""
    if len(problem.plant.phases) < 2:
        return
    years = []
    for index, phase in enumerate(problem.plant.phases):
        try:
            if not feasible(problem.in_phase(index)):
                years.append(str(phase.year))
        except FeasibilityUnknown:
            return
    if years:
        yield f"{where}that is so at the flow of {' and of '.join(years)}, whatever the other phases build."
    else:
        yield f"{where}each phase has a design of its own, but no one size of tank serves them all."


def _range_advice(problem: PlantProblem, feasible: Feasibility) -> str | None:
    """The change to `[stage.design]` that would let a design exist, in words; None if wider ranges do not help."""

    def works(*widenings: Callable[[StageProblem, Grid], Grid]) -> bool:
        stages = []
        for stage in problem.stages:
            grid = stage.grid
            for widen in widenings if stage.spec.designed else ():
                grid = widen(stage, grid)
            stages.append(replace(stage, grid=grid))
        with suppress(FeasibilityUnknown):
            return any(map(_differs, stages, problem.stages)) and feasible(replace(problem, stages=tuple(stages)))
        return False

    if any(stage.spec.design and stage.spec.design.match for stage in problem.stages):
        if works(_more_tanks):
            return "raise count.max"
        return "remove match" if not problem.plant.phases and works(*_WIDENINGS.values()) else None
    if problem.plant.phases:  # with every range widened at once, the schedules would be too many
        return " or ".join(advice for advice, widen in _WIDENINGS.items() if works(widen)) or None
    if works(*_WIDENINGS.values()):
        alone = [advice for advice, widen in _WIDENINGS.items() if works(widen)]
        return " or ".join(alone) or "widen the count and the sizes together"
    return "make the steps finer" if works(_finer) else None


def _differs(stage: StageProblem, other: StageProblem) -> bool:
    return stage.grid is not other.grid


def _beyond(key: str, factor: float) -> Callable[[StageProblem, Grid], Grid]:
    """A widening that extends one size's range to `factor` times its end."""

    def widen(stage: StageProblem, grid: Grid) -> Grid:
        if key not in grid.sizes:
            return grid
        values = grid.sizes[key]
        further = values[-1 if factor > 1 else 0] * np.geomspace(1, factor, 25)
        return replace(grid, sizes=grid.sizes | {key: np.union1d(values, further)})

    return widen


def _more_tanks(stage: StageProblem, grid: Grid) -> Grid:
    # Not on a plot, where placing many more structures cannot be proven.
    factor = 2 if stage.plant.site.plot else 20
    return replace(grid, counts=np.union1d(grid.counts, np.ceil(max(grid.counts[-1], 1) * np.geomspace(1, factor, 20))))


def _fewer_tanks(stage: StageProblem, grid: Grid) -> Grid:
    fewer = np.arange(0.0 if stage.tanks.groups else 1.0, grid.counts[0])
    return replace(grid, counts=np.union1d(grid.counts, fewer)) if len(fewer) else grid


def _both_shapes(stage: StageProblem, grid: Grid) -> Grid:
    if len(grid.shapes) == 2 or (stage.spec.design and stage.spec.design.match):
        return grid
    plant = stage.plant
    spec = stage.spec.model_copy(update={"design": Design(shapes=("rectangular", "circular"))})
    usual = grid_for(plant.model_copy(update={"stages": (spec,)}), 0)
    return replace(grid, shapes=usual.shapes, sizes=usual.sizes | grid.sizes)


def _finer(stage: StageProblem, grid: Grid) -> Grid:
    finer = {key: np.union1d(values, np.linspace(values[0], values[-1], 101)) for key, values in grid.sizes.items()}
    return replace(grid, sizes=finer)


_WIDENINGS: dict[str, Callable[[StageProblem, Grid], Grid]] = {
    "raise count.max": _more_tanks,
    "lower count.min": _fewer_tanks,
    **{f"raise {key}.max": _beyond(key, 4) for key in SIZE_KEYS},
    **{f"lower {key}.min": _beyond(key, 1 / 4) for key in SIZE_KEYS},
    "widen length_to_width": lambda _, grid: replace(grid, ratio=(min(1, grid.ratio[0]), max(30, grid.ratio[1]))),
    "allow launders": lambda _, grid: grid if grid.launders else replace(grid, launders=True),
    "allow both shapes": _both_shapes,
}
