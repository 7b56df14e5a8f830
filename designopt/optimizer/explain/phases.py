"""A plan in phases as the result gives it: what each builds and costs, beside building everything at once."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from designopt.checker.results import AtOnce, PhaseResult, PhaseStage, plain
from designopt.optimizer.explain.alternatives import described
from designopt.optimizer.model.plant_problem import Solution, solve
from designopt.optimizer.placement.packing import is_late
from designopt.optimizer.screen.costs import cost, running_cost
from designopt.optimizer.screen.present_worth import annuities, discount_factors, end_year
from designopt.optimizer.screen.schedules import TooManySchedules
from designopt.optimizer.screen.stage_problem import OBJECTIVES, Measure
from designopt.spec.phases import averages
from designopt.spec.plant import Plant
from designopt.units import kinds, show


def phase_results(solution: Solution) -> Iterator[PhaseResult]:
    """Each phase of the chosen plan. Their present worths add up to its value."""
    plant, stages = solution.problem.plant, solution.problem.stages
    assert plant.flow
    prices, by_cost = plant.cost, plant.optimize.objective == "cost"
    served, factors, years_paid = averages(plant.phases, plant.flow), discount_factors(plant), annuities(plant)

    def standing(measure: Measure, index: int) -> float:
        groups = solution.groups_in(index) if index >= 0 else ()
        return float(sum(measure(stage.with_new(one)) for stage, one in zip(stages, groups, strict=False) if one))

    def added(measure: Measure, index: int) -> float:
        return standing(measure, index) - standing(measure, index - 1)

    for index, phase in enumerate(plant.phases):
        built = tuple(
            PhaseStage(name=stage.name, added=counts[index] - (0, *counts)[index], count=counts[index])
            for stage, counts in zip(stages, solution.schedules, strict=True)
        )
        objective = added(OBJECTIVES[plant.optimize.objective], index)
        contract = prices.contract * any(one.added for one in built) if prices and prices.contract else None
        running = standing(running_cost, index) if prices and prices.has_running_cost else None
        worth = factors[index] * objective
        if by_cost:
            worth += factors[index] * (contract or 0) + years_paid[index] * (running or 0)
        yield PhaseResult(
            year=phase.year,
            average_flow=plain(served[index], kinds.FLOW),
            stages=built,
            added_objective=plain(objective),
            cost=plain(added(cost, index)) if prices else None,
            contract=plain(contract),
            running_cost=plain(running),
            discount_factor=plain(factors[index]),
            present_worth=plain(worth),
        )


def at_once(solution: Solution, customize: Callable[[Any], object] | None) -> AtOnce | None:
    """The best design with all its tanks in the first phase; None with one phase, or if that was not proven."""
    problem = solution.problem
    if len(problem.plant.phases) < 2 or is_late(problem.deadline):
        return None
    stages = tuple(replace(stage, at_once=True) for stage in problem.stages)
    try:
        whole = solve(replace(problem, stages=stages).with_limits(user=None), customize, widen=False)
    except TooManySchedules:
        return None
    if whole.choice.status != "optimal":
        return AtOnce(value=None, saving=None) if whole.choice.status == "infeasible" else None
    chosen = zip(whole.problem.stages, whole.screened, whole.choice.picks or (), strict=False)
    tanks = tuple(described(stage, found, pick, False) for stage, found, pick in chosen if found["count"][pick])
    saving = whole.value - solution.value
    return AtOnce(
        value=plain(whole.value), saving=plain(saving if abs(saving) > 1e-9 * whole.value else 0.0), tanks=tanks
    )


def phase_assumptions(plant: Plant) -> Iterator[str]:
    """What the present worth takes for granted."""
    if not plant.phases:
        return
    first, rate = plant.phases[0].year, show(plant.optimize.discount_rate, kinds.FRACTION)
    if "discount_rate" in plant.optimize.model_fields_set:
        yield f"Present worth is in {first}, at {rate} a year, with constant prices and no salvage value"
    else:
        yield "Nothing is discounted, so building later saves nothing; give a real rate (optimize.discount_rate)"
    if plant.cost and plant.cost.has_running_cost and plant.optimize.objective == "cost":
        key = "" if plant.optimize.end_year is not None else " (optimize.end_year)"
        yield f"Running costs fall at the end of each year, until {end_year(plant)}{key}"


def phase_warnings(plant: Plant) -> Iterator[str]:
    """A warning for the keys of phases that are given and do not bear on the choice."""
    prices, settings = plant.cost, plant.optimize
    priced = [f"cost.{key}" for key in ("contract", "running", "maintenance") if getattr(prices, key, None)]
    timed = [f"optimize.{key}" for key in ("discount_rate", "end_year") if key in settings.model_fields_set]
    if not plant.phases and (priced or timed):
        yield f"with no [[phase]], the choice takes no account of {', '.join([*priced, *timed])}; one phase will do"
    elif priced and settings.objective != "cost":
        yield f'the choice takes no account of {", ".join(priced)} without objective = "cost"'
    elif settings.end_year is not None and not (prices and prices.has_running_cost):
        yield "optimize.end_year enters no figure without cost.running or cost.maintenance"
