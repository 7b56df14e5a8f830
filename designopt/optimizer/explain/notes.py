"""What an optimization assumed, and what its reader should be warned of."""

import time
from collections.abc import Iterator

import numpy as np

from designopt.arrays import at_least, at_most
from designopt.checker.notes import by_stage
from designopt.checker.results import Result, StageResult
from designopt.optimizer.model.plant_problem import Solution
from designopt.optimizer.screen.default_ranges import site_by_practice
from designopt.optimizer.screen.grid import grid_for
from designopt.optimizer.screen.stage_problem import StageProblem
from designopt.rules.operating_point import TankGroup
from designopt.spec.design import Design
from designopt.spec.plant import Plant
from designopt.units import kinds, show


def assumptions(asked: Plant, solution: Solution) -> Iterator[str]:
    """A sentence for each default that the optimization used. `asked` is the plant as given."""
    problem, settings = solution.problem, solution.problem.plant.optimize
    yield from by_stage({stage.name: stage.grid.defaults for stage in problem.stages})
    if "objective" not in settings.model_fields_set:
        yield "The objective is the least surface area of new tanks (optimize.objective)"
    if "tolerance" not in asked.optimize.model_fields_set:
        within = show(settings.tolerance, kinds.FRACTION)
        preferences = problem.practice.prefer if problem.practice else ("fewest_tanks",)
        preferred = " and then the ".join(preferences).replace("_", " ") or "least objective"
        yield f"Within {within} of the optimum, the design with the {preferred} is chosen (optimize.tolerance)"
    if problem.practice:
        site, units = problem.plant.site, problem.plant.units
        for key in sorted(site_by_practice(asked, problem.practice)):
            yield f"By usual practice, the {key} is {show(getattr(site, key), kinds.LENGTH, units)} (site.{key})"
    if problem.plant_limits.plot:
        absent = {
            stage.name: [tank for tank in stage.spec.tanks if not tank.new and not tank.x] for stage in problem.stages
        }
        yield from by_stage(
            {name: ["tanks that give no x and y are not on the plot"] for name in absent if absent[name]}
        )


def warnings(asked: Plant, solution: Solution, result: Result) -> Iterator[str]:
    """What the reader of the result should know. `asked` is the plant as given, with any tanks once proposed."""
    problem = solution.problem
    if not any(stage.designed for stage in asked.stages):
        yield "every stage has its tanks and none has [stage.design], so there was nothing to choose"
    for spec in asked.stages:
        if spec.designed and any(tank.new for tank in spec.tanks):
            yield f"{spec.name}: the tanks marked new were designed afresh; remove [stage.design] to keep them"
    for stage in problem.stages:
        if problem.practice and stage.spec.designed and not stage.grid.by_practice:
            yield f"{stage.name}: usual practice holds no design, so the wide ranges were searched"
    if asked.optimize.practice_file and not problem.practice:
        yield "optimize.practice_file does not size the tanks without practice = true"
    for stage, group, stage_result in zip(problem.stages, solution.groups, result.stages, strict=False):
        if group and stage.grid.by_practice:
            usual = grid_for(problem.plant, stage.index, practice=problem.practice).counts[-1]
            if group.count > usual:
                yield (
                    f"{stage.name}: tanks of the usual sizes need more than the usual count of {usual:g}; "
                    "for fewer, give larger sizes or another shape in [stage.design]"
                )
        edges = list(_edges(stage, group, stage_result)) if group else []
        if edges:
            yield (
                f"{stage.name}: the design sits on the edge of the search range ({', '.join(edges)}); "
                "a wider range in [stage.design] may hold a better one"
            )
    if solution.choice.status == "optimal" and problem.deadline is not None and time.monotonic() > problem.deadline:
        yield "time ran out after the optimum was proven, so its explanation may be incomplete"


def _edges(stage: StageProblem, group: TankGroup, result: StageResult) -> Iterator[str]:
    """The ends of the search range that the design sits on, except the least count and any that a rule sets too.

    The ends of usual practice and of a list of sizes are meant, so they are left out as well.
    """
    design = stage.spec.design or Design()

    def is_open(key: str) -> bool:
        given = getattr(design, key)
        return not getattr(given, "values", None) if given else not stage.grid.by_practice

    enforce = stage.plant.enforce
    at_limit = {one.quantity for one in result.findings if one.enforced(enforce) and (one.utilization or 0) > 1 - 1e-9}
    if (
        len(stage.grid.counts) > 1
        and group.count == stage.grid.counts[-1]
        and "count" not in at_limit
        and is_open("count")
    ):
        yield f"count.max = {group.count:g}"
    for key, values in stage.grid.sizes.items():
        size = getattr(group, key)
        if size is None or len(values) == 1 or key in at_limit or not is_open(key):
            continue
        # A shallower tank takes no less land, so the least depth matters only to cost.
        least = at_most(size, values[0]) and (key != "depth" or stage.plant.optimize.objective == "cost")
        if least or at_least(size, np.max(values)):
            yield f"{key}.{'min' if least else 'max'} = {stage.tanks.show(size, kinds.LENGTH)}"
