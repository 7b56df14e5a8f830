"""For each limit in a conflict, the value at which it alone would let the others hold."""

from dataclasses import replace
from functools import partial
from math import prod

import numpy as np

from designopt.arrays import Value
from designopt.checker.compliance_mask import utilization
from designopt.checker.judging import Judgement, judge
from designopt.checker.results import Conflict, plain
from designopt.checker.site import FOOTPRINT_RULE, FOOTPRINT_TITLE, PLOT_RULE, footprint
from designopt.checker.train import TRAIN_RULE, TRAIN_TITLE, removal_of
from designopt.optimizer.conflicts import Feasibility, Limit, Undecidable
from designopt.optimizer.problem import Problem, Solution
from designopt.optimizer.task import OBJECTIVES, Measure, Task
from designopt.rules.operating_point import StageTanks
from designopt.rules.rule import Rule, Side
from designopt.units import Kind, kinds


def giving_way(problem: Problem, limit: Limit, feasible: Feasibility) -> Conflict:
    """`problem` holds the limits of the conflict and no others."""
    if limit.stage is not None:
        return _rule(problem, next(task for task in problem.tasks if task.index == limit.stage), limit.rule)
    site, target = problem.plant.site, problem.plant.target
    if limit.rule == TRAIN_RULE and target:
        return _shared(TRAIN_RULE, TRAIN_TITLE, "min", target.removal, _most_removal(problem), kinds.FRACTION)
    if limit.rule == FOOTPRINT_RULE and site.max_footprint:
        return _shared(
            FOOTPRINT_RULE, FOOTPRINT_TITLE, "max", site.max_footprint, _least_footprint(problem), kinds.AREA
        )
    return _plot(problem, feasible)


def _most_removal(problem: Problem) -> float | None:
    best = _best(problem.coupled_by(passing=1.0), score=_log_passing)
    return 1 - prod(best.picked("passing")) if best else None


def _least_footprint(problem: Problem) -> float | None:
    best = _best(problem.coupled_by(max_footprint=None), objective=OBJECTIVES["footprint"])
    proposed = (group for task in problem.tasks for group in task.tanks.groups if group.new)
    return (
        sum(best.picked("footprint")) + sum(footprint(group, problem.plant.site) for group in proposed)
        if best
        else None
    )


def _shared(rule: str, title: str, side: Side, limit: float, value: float | None, kind: Kind) -> Conflict:
    figures = {"limit": plain(limit, kind), "gives_way_at": plain(value, kind), "unit": kind.json_unit}
    return Conflict(stage=None, rule=rule, title=title, side=side, kind=kind, **figures)


def _nothing(tanks: StageTanks) -> np.float64:
    return np.float64(0)


def _log_passing(tanks: StageTanks) -> Value:
    """Adds up over stages as their removals compound, and is shifted so as never to be negative."""
    removal = removal_of(tanks)
    return np.log(np.maximum(1.0 if removal is None else 1 - removal, 1e-12) / 1e-12)


def _overuse(side: Rule, tanks: StageTanks) -> Value:
    used = utilization(side, tanks)
    return np.where(np.isfinite(used), used, 1e6)  # a ratio that means nothing ranks last


def _solved(problem: Problem) -> Solution | None:
    screened = tuple(map(problem.screened, problem.tasks))
    choice = problem.least(screened)
    return Solution(problem, screened, choice) if choice.status == "optimal" else None


def _best(problem: Problem, objective: Measure = _nothing, score: Measure | None = None) -> Solution | None:
    return _solved(
        replace(problem, tasks=tuple(replace(task, objective=objective, score=score) for task in problem.tasks))
    )


def _rule(problem: Problem, task: Task, rule_id: str) -> Conflict:
    rule = next(rule for rule in task.rules if rule.id == rule_id)
    assert rule.criterion
    kind, sides = rule.criterion.kind, list(rule.sides())
    broken = [one for side in sides if (one := _least_broken(problem, task, side, sides)) and one.nearest]
    conflict = Conflict(stage=task.name, rule=rule.id, title=rule.title, unit=kind.json_unit, kind=kind)
    if not broken:
        return conflict
    best = min(broken, key=lambda one: one.utilization or np.inf)
    assert best.nearest
    bound, limit = best.nearest
    figures = {"limit": plain(limit, kind), "gives_way_at": plain(best.value, kind)}
    return conflict.model_copy(update={"side": bound.side, "strict": bound.strict or None, **figures})


def _least_broken(problem: Problem, task: Task, side: Rule, sides: list[Rule]) -> Judgement | None:
    """The judgement of one side of a rule on the design that breaks it least while all else holds."""
    kept = [*(rule for rule in task.rules if rule.id != side.id), *(other for other in sides if other is not side)]
    relaxed = replace(task.under(kept), relaxed=side, score=partial(_overuse, side))
    tasks = tuple(relaxed if one is task else replace(one, objective=_nothing) for one in problem.tasks)
    best = _solved(replace(problem, tasks=tasks))
    return judge(side, task.with_new(best.groups[tasks.index(relaxed)])) if best else None


def _plot(problem: Problem, feasible: Feasibility) -> Conflict:
    """The least length at the plot's width, or failing that the least width at its length, to a thousandth."""
    assert problem.coupling.plot
    length, width = problem.coupling.plot
    titles = ("Length of the plot, at its width", "Width of the plot, at its length")
    for title, own, along in zip(titles, (length, width), (True, False), strict=True):

        def fits(side: float, along: bool = along) -> bool:
            return feasible(problem.coupled_by(plot=(side, width) if along else (length, side)))

        try:
            enough = next((own * factor for factor in (1.25, 2, 5, 50) if fits(own * factor)), None)
            short = own
            while enough and enough - short > 1e-3 * enough:
                middle = (short + enough) / 2
                short, enough = (short, middle) if fits(middle) else (middle, enough)
        except Undecidable:
            continue
        if enough:
            return _shared(PLOT_RULE, title, "max", own, enough, kinds.LENGTH)
    return _shared(PLOT_RULE, titles[0], "max", length, None, kinds.LENGTH)
