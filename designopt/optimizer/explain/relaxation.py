"""For each limit in a conflict, the value that it would have to be relaxed to for the others to hold."""

from dataclasses import replace
from functools import partial
from math import exp, prod

import numpy as np

from designopt.arrays import Value
from designopt.checker.compliance_mask import utilization
from designopt.checker.judging import Judgement, judge
from designopt.checker.results import Conflict, plain
from designopt.checker.site import FOOTPRINT_RULE, FOOTPRINT_TITLE, PLOT_RULE, footprint
from designopt.checker.train import TRAIN_RULE, TRAIN_TITLE, removal_of
from designopt.optimizer.explain.conflicts import USER_RULE, Feasibility, FeasibilityUnknown, LimitId
from designopt.optimizer.model.plant_problem import PlantProblem, Solution
from designopt.optimizer.screen.candidate_table import LOG_REMAINING, column_of
from designopt.optimizer.screen.schedules import TooManySchedules
from designopt.optimizer.screen.stage_problem import OBJECTIVES, Measure, StageProblem
from designopt.optimizer.screen.two_stages import reads_stage_before
from designopt.rules.operating_point import StageTanks
from designopt.rules.rule import Rule, Side
from designopt.units import Kind, kinds


def relaxation(problem: PlantProblem, limit: LimitId, feasible: Feasibility) -> Conflict:
    """One limit of a conflict, with the value that resolves it. `problem` holds the conflict's limits and no others."""
    if limit.stage is not None:
        return _relaxed_rule(problem, next(stage for stage in problem.stages if stage.index == limit.stage), limit.rule)
    if limit.rule == USER_RULE:
        return Conflict(stage=None, rule=USER_RULE, title="The rows that customize adds to the model")
    site, target = problem.plant.site, problem.plant.target
    if limit.rule == TRAIN_RULE and target:
        return _plant_conflict(TRAIN_RULE, TRAIN_TITLE, "min", target.removal, _most_removal(problem), kinds.FRACTION)
    if limit.rule == FOOTPRINT_RULE and site.max_footprint:
        return _plant_conflict(
            FOOTPRINT_RULE, FOOTPRINT_TITLE, "max", site.max_footprint, _least_footprint(problem), kinds.AREA
        )
    return _relaxed_plot(problem, feasible)


def _most_removal(problem: PlantProblem) -> float | None:
    best = _best(problem.with_limits(max_fraction_remaining=1.0), score=_log_fraction_remaining)
    if best is None:
        return None
    earlier = (exp(sum(best.picked(column_of(LOG_REMAINING, duty.year)))) for duty in problem.stages[0].phases[:-1])
    return 1 - max([prod(best.picked("fraction_remaining")), *earlier])


def _least_footprint(problem: PlantProblem) -> float | None:
    best = _best(problem.with_limits(max_footprint=None), objective=OBJECTIVES["footprint"])
    if best is None:
        return None
    proposed = (group for stage in problem.stages for group in stage.tanks.groups if group.new)
    return sum(best.picked("footprint")) + sum(footprint(group, problem.plant.site) for group in proposed)


def _plant_conflict(rule: str, title: str, side: Side, limit: float, value: float | None, kind: Kind) -> Conflict:
    figures = {"limit": plain(limit, kind), "gives_way_at": plain(value, kind), "unit": kind.json_unit}
    return Conflict(stage=None, rule=rule, title=title, side=side, kind=kind, **figures)


def _zero(tanks: StageTanks) -> np.float64:
    return np.float64(0)


def _log_fraction_remaining(tanks: StageTanks) -> Value:
    """The logarithm, so that it adds up over the stages, shifted so as never to be negative."""
    removal = removal_of(tanks)
    return np.log(np.maximum(1.0 if removal is None else 1 - removal, 1e-12) / 1e-12)


def _utilization_score(side: Rule, tanks: StageTanks) -> Value:
    used = utilization(side, tanks)
    return np.where(np.isfinite(used), used, 1e6)  # a ratio that means nothing ranks last


def _solved(problem: PlantProblem) -> Solution | None:
    try:
        screened = tuple(map(problem.screened, problem.stages))
    except TooManySchedules:
        return None
    choice = problem.least(screened)
    return Solution(problem, screened, choice) if choice.status == "optimal" else None


def _best(problem: PlantProblem, objective: Measure = _zero, score: Measure | None = None) -> Solution | None:
    return _solved(
        replace(problem, stages=tuple(replace(stage, objective=objective, score=score) for stage in problem.stages))
    )


def _relaxed_rule(problem: PlantProblem, stage: StageProblem, rule_id: str) -> Conflict:
    rule = next(rule for rule in stage.rules if rule.id == rule_id)
    assert rule.criterion
    kind, sides = rule.criterion.kind, list(rule.sides())
    if any(limit.side[0] == rule.id for limit in stage.needs):
        # Its alternatives are set aside, and only a limit on the stage's own tanks has one value to relax.
        sides = [one for one in (replace(side, alternatives=()) for side in sides) if not reads_stage_before(one)]
        stage = replace(stage, needs=tuple(limit for limit in stage.needs if limit.side[0] != rule.id))
        problem = replace(problem, stages=tuple(stage if one.index == stage.index else one for one in problem.stages))
    judgements = (_least_broken(problem, stage, side, sides) for side in sides)
    broken = [one for one in judgements if one and one.nearest]
    conflict = Conflict(stage=stage.name, rule=rule.id, title=rule.title, unit=kind.json_unit, kind=kind)
    if not broken:
        return conflict
    best = min(broken, key=lambda one: one.utilization or np.inf)
    assert best.nearest
    bound, limit = best.nearest
    figures = {"limit": plain(limit, kind), "gives_way_at": plain(best.value, kind)}
    return conflict.model_copy(update={"side": bound.side, "strict": bound.strict or None, **figures})


def _least_broken(problem: PlantProblem, stage: StageProblem, side: Rule, sides: list[Rule]) -> Judgement | None:
    """The judgement of one side of a rule on the design that breaks it least while all else holds."""
    kept = [*(rule for rule in stage.rules if rule.id != side.id), *(other for other in sides if other is not side)]
    relaxed = replace(stage.with_rules(kept), relaxed=side, score=partial(_utilization_score, side))
    stages = tuple(relaxed if one is stage else replace(one, objective=_zero) for one in problem.stages)
    best = _solved(replace(problem, stages=stages))
    if best is None:
        return None
    place = stages.index(relaxed)
    by_phase = [stage.in_phase(one).with_new(best.groups_in(index)[place]) for index, one in enumerate(stage.phases)]
    judged = filter(None, (judge(side, tanks) for tanks in by_phase or [stage.with_new(best.groups[place])]))
    return max(judged, key=lambda one: one.utilization or 0, default=None)


def _relaxed_plot(problem: PlantProblem, feasible: Feasibility) -> Conflict:
    """The least length at the plot's width, or failing that the least width at its length, to a thousandth."""
    assert problem.plant_limits.plot
    length, width = problem.plant_limits.plot
    titles = ("Length of the plot, at its width", "Width of the plot, at its length")
    for title, own, along in zip(titles, (length, width), (True, False), strict=True):

        def fits(side: float, along: bool = along) -> bool:
            return feasible(problem.with_limits(plot=(side, width) if along else (length, side)))

        try:
            enough = next((own * factor for factor in (1.25, 2, 5, 50) if fits(own * factor)), None)
            short = own
            while enough and enough - short > 1e-3 * enough:
                middle = (short + enough) / 2
                short, enough = (short, middle) if fits(middle) else (middle, enough)
        except FeasibilityUnknown:
            continue
        if enough:
            return _plant_conflict(PLOT_RULE, title, "max", own, enough, kinds.LENGTH)
    return _plant_conflict(PLOT_RULE, titles[0], "max", length, None, kinds.LENGTH)
