"""The limits that govern a design, and what easing each would save."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from designopt.arrays import below
from designopt.checker.results import Finding, Governing, Result, plain
from designopt.checker.site import FOOTPRINT_RULE, FOOTPRINT_TITLE, PLOT_RULE, PLOT_TITLE
from designopt.checker.train import TRAIN_RULE, TRAIN_TITLE
from designopt.optimizer.explain.conflicts import irreducible
from designopt.optimizer.model.choice import Choice
from designopt.optimizer.model.plant_problem import PlantProblem, Solution, max_fraction_remaining
from designopt.optimizer.screen.candidates import Candidates
from designopt.optimizer.screen.schedules import TooManySchedules, screen_stage
from designopt.optimizer.screen.stage_problem import StageProblem
from designopt.rules.expression import Binary, Constant
from designopt.rules.rule import Bound, Criterion, Rule
from designopt.units import DIMENSIONLESS

EASING = 0.05  # the fraction by which each limit is eased
_TIGHT = 0.9  # a limit used further than this is likely to save something
_BINDING = 0.99  # a limit used this far governs a size, even where easing it alone would save nothing


def governing(solution: Solution, result: Result) -> tuple[Governing, ...]:
    """The limits that govern the optimum, with the greatest saving first. `result` is the check of the design."""
    optimum = solution.choice.optimum
    assert optimum is not None
    used = {(stage.name, one.rule): one for stage in result.stages for one in stage.findings if one.status == "pass"}
    used |= {("", one.rule): one for one in result.findings}
    every = []
    for stage_name, rule, title, saving in (
        *_rule_savings(solution, optimum, used),
        *_plant_limit_savings(solution, optimum),
    ):
        finding = used.get((stage_name or "", rule))
        utilization = finding.utilization if finding else None
        share = None if saving is None else saving / optimum
        figures = {"utilization": utilization, "saving": plain(saving), "saving_fraction": plain(share)}
        every.append(Governing(stage=stage_name, rule=rule, title=title, **figures))
    found = [one for one in every if one.saving or (one.utilization or 0) >= _BINDING]
    for stage in solution.problem.stages:
        if not any(one.saving != 0 for one in found if one.stage in (stage.name, None)):
            own = [one for one in every if one.stage == stage.name and one.utilization]
            found += [one for one in _blocking_limits(solution, stage, own, optimum) if one not in found]
    return tuple(sorted(found, key=lambda one: (-(one.saving or 0), -(one.utilization or 0))))


def _blocking_limits(
    solution: Solution, stage: StageProblem, limits: list[Governing], optimum: float
) -> list[Governing]:
    """The limits that must all be dropped for a better design to pass.

    For a grid too coarse for easing to save anything.
    """

    def saves(without: Sequence[Governing]) -> bool:
        dropped = {limit.rule for limit in without}
        return bool(
            _saving_of(solution, stage.with_rules(rule for rule in stage.rules if rule.id not in dropped), optimum)
        )

    ranked = sorted(limits, key=lambda one: -(one.utilization or 0))
    for count in range(1, len(ranked) + 1):
        if saves(ranked[:count]):
            # The last of these is certainly needed, so it is listed first.
            needed = irreducible(ranked[:count][::-1], lambda without: not saves(without))
            return needed[::-1]
    return []


def _eased(rule: Rule) -> Rule:
    def bound(strict: Bound) -> Bound:
        factor = {"min": 1 - EASING, "max": 1 + EASING, "multiple_of": 1}[strict.side]
        return replace(strict, limit=Binary("*", Constant(factor, DIMENSIONLESS, str(factor)), strict.limit))

    def criterion(strict: Criterion) -> Criterion:
        return replace(strict, bounds=tuple(map(bound, strict.bounds)))

    assert rule.criterion
    return replace(rule, criterion=criterion(rule.criterion), alternatives=tuple(map(criterion, rule.alternatives)))


def _rule_savings(
    solution: Solution, optimum: float, used: Mapping[tuple[str, str], Finding]
) -> Iterator[tuple[str | None, str, str, float | None]]:
    for stage in solution.problem.stages:
        over_two = {limit.side[0] for limit in stage.needs}  # these size the stage before, too
        rules = [rule for rule in stage.rules if stage.spec.designed or rule.id in over_two]
        # Each trial screens the stage again, so limits with room to spare are first eased all together.
        tight = [one for (name, _), one in used.items() if name == stage.name and (one.utilization or 0) > _TIGHT]
        roomy = [rule for rule in rules if all(one.rule != rule.id for one in tight)]
        savings = dict(_savings_of_each(solution, stage, roomy, optimum))
        for rule in rules:
            if rule.id not in savings:
                savings.update(_savings_of_each(solution, stage, [rule], optimum))
            yield stage.name, rule.id, rule.title, savings[rule.id]


def _savings_of_each(
    solution: Solution, stage: StageProblem, rules: Sequence[Rule], optimum: float
) -> Iterator[tuple[str, float | None]]:
    """What easing each rule alone saves, by its id. If easing them all saves nothing, neither does any one."""
    if not rules:
        return
    ids = [rule.id for rule in rules]
    eased = stage.with_rules(_eased(one) if one.id in ids else one for one in stage.rules)
    try:
        saving = _saving_of(solution, eased, optimum)
    except TooManySchedules:
        saving = None
    if len(rules) == 1 or saving == 0:
        yield from ((rule, saving) for rule in ids)
    else:
        for half in (rules[: len(rules) // 2], rules[len(rules) // 2 :]):
            yield from _savings_of_each(solution, stage, half, optimum)


def _saving_of(solution: Solution, stage: StageProblem, optimum: float) -> float | None:
    """How far the optimum falls if this replaces the stage's problem; None if that could not be proven."""
    problem, before = solution.problem, solution.screened[stage.index]
    floors = [found.least_objective for found in solution.screened]
    others = (
        sum(floors)
        - before.least_objective
        + problem.least_of_contracts([*floors[: stage.index], *floors[stage.index + 1 :]])
    )
    after = problem.screened(stage, ceiling=optimum - others)
    if after.unscreened < np.inf:
        return None
    if not problem.coupled:
        return (
            before.least_objective - after.least_objective
            if below(after.least_objective, before.least_objective)
            else 0.0
        )
    # Only a design that was not there before can save anything.
    # With a limit over two stages dropped, the columns differ and every design counts as new.
    comparable = list(after.further) == list(before.further)
    known = np.isin(_keys(after), _keys(before)) if comparable else np.zeros(len(after), bool)
    fresh = after if problem.plant_limits.shared_user_rows() else after.select(np.flatnonzero(~known))
    if not len(fresh):
        return 0.0
    screened = list(solution.screened)
    slack = optimum - others - fresh.least_objective
    if slack > solution.slack:  # what this stage saves, the others may spend on designs that were not screened
        pairs = zip(problem.stages, floors, strict=True)
        screened = [fresh if one.index == stage.index else problem.screened(one, low + slack) for one, low in pairs]
    screened[stage.index] = fresh
    return _saved(problem.least(screened, cutoff=optimum), optimum)


def _keys(found: Candidates) -> np.ndarray:
    """Each candidate as one comparable value, made of the columns that the choice depends on."""
    keys = ("objective", "fraction_remaining", "structures", "dx", "dy", *found.further)
    columns = np.ascontiguousarray(np.array([found[key] for key in keys]).T)
    return columns.view(f"V{columns.itemsize * columns.shape[1]}").ravel()


def _saved(choice: Choice, optimum: float) -> float | None:
    if choice.status not in ("optimal", "infeasible"):
        return None
    return optimum - choice.optimum if choice.optimum is not None and below(choice.optimum, optimum) else 0.0


def _plant_limit_savings(solution: Solution, optimum: float) -> Iterator[tuple[str | None, str, str, float | None]]:
    problem = solution.problem
    target, site, plant_limits = problem.plant.target, problem.plant.site, problem.plant_limits

    def saving(eased: PlantProblem) -> float | None:
        ceilings = [optimum] * len(eased.stages)
        if solution.slack < np.inf:  # designs are too many to screen up to the whole optimum in every stage
            floors = [screen_stage(one, within=0.0, deadline=eased.deadline) for one in eased.stages]
            lows = [min(found.least_objective, found.unscreened) for found in floors]
            ceilings = [optimum - sum(lows) - eased.least_of_contracts(lows) + low for low in lows]
        return _saved(eased.least(list(map(eased.screened, eased.stages, ceilings)), cutoff=optimum), optimum)

    if target:
        yield (
            None,
            TRAIN_RULE,
            TRAIN_TITLE,
            saving(problem.with_limits(max_fraction_remaining=max_fraction_remaining(target.removal * (1 - EASING)))),
        )
    if site.max_footprint and plant_limits.max_footprint is not None:
        most = plant_limits.max_footprint + EASING * site.max_footprint
        yield None, FOOTPRINT_RULE, FOOTPRINT_TITLE, saving(problem.with_limits(max_footprint=most))
    if site.plot:
        plot = site.plot[0] * (1 + EASING), site.plot[1] * (1 + EASING)
        yield None, PLOT_RULE, PLOT_TITLE, saving(problem.with_limits(plot=plot))
