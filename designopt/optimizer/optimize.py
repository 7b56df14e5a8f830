"""Screens, chooses and checks: the least design that meets a plant's rules, and the reasons for it."""

import os
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from designopt.checker.check import NO_TANKS, check
from designopt.checker.input_files import require_safe_output
from designopt.checker.notes import how_to_be_judged
from designopt.checker.phases import opening_warnings, plants_by_phase
from designopt.checker.results import Estimate, Optimization, Placed, Result, every_finding, plain
from designopt.checker.rulebook import require_sound, rulebook_for
from designopt.checker.train import removal_of
from designopt.errors import Fault, InputError
from designopt.optimizer.explain.alternatives import alternatives
from designopt.optimizer.explain.diagnosis import diagnose
from designopt.optimizer.explain.governing import governing
from designopt.optimizer.explain.notes import assumptions, warnings
from designopt.optimizer.explain.phases import at_once, phase_assumptions, phase_results, phase_warnings
from designopt.optimizer.model.designed_plant import designed_plant, with_parts
from designopt.optimizer.model.plant_problem import PlantProblem, Solution
from designopt.optimizer.model.without_targets import write_with_optima_without_targets
from designopt.optimizer.practice import Customize, Search
from designopt.optimizer.screen.costs import cost_assumptions, cost_items, running_cost
from designopt.optimizer.screen.stage_problem import without_proposed
from designopt.spec.plant import Plant

_UNFINISHED = {
    "time_limit": "Time ran out before the search was finished. Allow more time, or coarsen the grid.",
    "unproven": "Whether some designs fit the plot could not be decided. Lower count.max for round tanks.",
}


def optimize(
    plant: Plant,
    *,
    explain: bool = True,
    time_limit: float | None = None,
    lp_file: str | os.PathLike[str] | None = None,
    customize: Customize | None = None,
) -> Result:
    """Chooses new tanks for every stage that has a [stage.design] or no tanks.

    `explain=False` leaves out alternatives and sensitivities. After `time_limit` seconds the best design so far is
    returned with its gap. `lp_file` receives the model.

    `customize(model)` is called on the Pyomo model before each solve, and adds the same linear rows each time. They
    may hold `model.count`, `length`, `width`, `diameter`, `depth` and `area`, by stage name and in metres.
    """
    if customize is not None and not callable(customize):
        raise TypeError(f"customize must be a function of the model, not {type(customize).__name__}")
    if lp_file is not None:
        require_safe_output(lp_file, plant)
    deadline = None if time_limit is None else time.monotonic() + time_limit
    rulebook_for(plant)
    require_sound(plant)
    with np.errstate(all="ignore"):
        search = Search(without_proposed(plant), deadline, customize)
        solution = search.solution(None if lp_file is None else Path(lp_file))
        if lp_file is not None:
            write_with_optima_without_targets(solution, Path(lp_file))
        result = _without_design(solution) if solution.choice.picks is None else _with_design(search, solution, explain)
    notes = {
        "assumptions": (
            *result.assumptions,
            *assumptions(plant, solution),
            *cost_assumptions(plant),
            *phase_assumptions(plant),
        ),
        "warnings": (*result.warnings, *warnings(plant, solution, result), *phase_warnings(plant)),
    }
    return result.model_copy(update={key: tuple(dict.fromkeys(texts)) for key, texts in notes.items()})


def _with_design(search: Search, solution: Solution, explain: bool) -> Result:
    problem, choice, plant = solution.problem, solution.choice, solution.problem.plant
    result = _checked(solution)
    value, proven = solution.value, choice.status == "optimal"
    explained = explain and proven and value > 0
    stages = [stage.name for stage in problem.stages] + [problem.stages[index].name for index, _ in problem.unplaced]
    optimization = Optimization(
        status=choice.status,
        objective=plant.optimize.objective,
        tolerance=plant.optimize.tolerance,
        optimum=plain(choice.optimum) if proven else None,
        value=plain(value),
        gap=None if proven else plain(max(0, 1 - (choice.bound or 0) / value) if value else 0.0),
        bare_optimum=plain(search.bare_optimum()) if problem.practice else None,
        usual_practice=search.usual_design(solution) if explained and not problem.practice else None,
        footprint=plain(sum(solution.picked("footprint"))),
        cost=_estimate(solution) if plant.cost else None,
        discount_rate=plant.optimize.discount_rate if plant.phases else None,
        phases=tuple(phase_results(solution)) if plant.phases else None,
        at_once=at_once(solution, search.customize) if explained else None,
        layout=tuple(
            Placed(stage=stage, **{key: plain(float(size)) for key, size in box._asdict().items()})
            for stage, boxes in zip(stages, choice.layout, strict=False)
            for box in boxes
        ),
        governing=governing(solution, result) if explained else (),
        alternatives=tuple(alternatives(solution)) if explained else (),
        reasons=() if proven else (_UNFINISHED[choice.status],),
    )
    return result.model_copy(update={"optimization": optimization})


def _checked(solution: Solution) -> Result:
    """The ordinary check of the chosen design."""
    plant = designed_plant(solution)
    plant, left_out = with_parts(plant, solution.groups) if solution.problem.practice else (plant, [])
    result = check(plant)
    if result.verdict == "pass":
        return result.model_copy(update={"warnings": (*result.warnings, *left_out, *opening_warnings(plant, check))})
    findings = every_finding(result)
    failing = [finding.rule for finding in findings if finding.status == "fail"]
    if failing:
        raise RuntimeError(f"the optimizer's design fails the checker on {', '.join(failing)}")
    # What the last phase lacks, the others mostly lack too. An earlier one is named only if it alone lacks something.
    faults = list(_missing_inputs(result))
    for year, then in plants_by_phase(plant).items():
        faults = faults or [replace(one, message=f"{one.message} (in {year})") for one in _missing_inputs(check(then))]
    raise InputError(*faults)


def _missing_inputs(result: Result) -> Iterator[Fault]:
    """What the spec must add before the check of a design can be complete."""
    plant = result.plant
    for index, stage in enumerate(result.stages):
        enforced = [finding for finding in stage.findings if finding.enforced(plant.enforce)]
        if not enforced:
            message = f"no enforced limit or target applies to the design; {how_to_be_judged(stage.findings)}"
            yield plant.fault(message, "stage", index)
        needs: dict[str, list[str]] = {}
        for finding in enforced:
            if finding.status != "unknown":
                continue
            if finding.clause == "model" or finding.value is not None:
                keys = f"; see {', '.join(finding.missing)}" if finding.missing else ""
                why = finding.note or finding.title
                yield plant.fault(
                    f"the design cannot be trusted, by {finding.rule}: {why.rstrip('.')}{keys}", "stage", index
                )
                continue
            for key in finding.missing or ("rules",):
                needs.setdefault(key, []).append(f"{finding.rule} ({finding.note})" if key == "rules" else finding.rule)
        for key, rules in needs.items():
            table, *rest = key.split(".")
            place: list[str | int] = [table, index, *rest] if table == "stage" else [table, *rest]
            if key == "rules":
                yield plant.fault(f"no design can be judged by {', '.join(rules)}", *place)
            else:
                yield plant.fault(
                    f"is missing; add it, as no design can be judged without it by {', '.join(rules)}", *place
                )
    if any(one.status == "unknown" and not one.rule.startswith("phase/") for one in result.findings):
        yield _no_removal(plant)


def _no_removal(plant: Plant) -> Fault:
    return plant.fault("needs the removal of at least one stage; add [stage.settling]", "target", "removal")


def _estimate(solution: Solution) -> Estimate:
    prices, pairs = solution.problem.plant.cost, zip(solution.problem.stages, solution.groups, strict=True)
    built = [stage.with_new(group) for stage, group in pairs if group]
    assert prices
    items = tuple(item for tanks in built for item in cost_items(tanks))
    total = plain(float(sum(item.cost for item in items)))
    running = plain(float(sum(map(running_cost, built)))) if prices.has_running_cost else None
    return Estimate(currency=prices.currency, total=total, items=items, running_cost=running)


def _without_design(solution: Solution) -> Result:
    problem, status, plant = solution.problem, solution.choice.status, solution.problem.plant
    if plant.target and not _has_removal(problem):
        raise InputError(_no_removal(plant))
    conflict, reasons = diagnose(problem) if status == "infeasible" else ((), (_UNFINISHED[status],))
    settings = plant.optimize
    optimization = Optimization(
        status=status, objective=settings.objective, tolerance=settings.tolerance, conflict=conflict, reasons=reasons
    )
    result = check(plant)
    return result.model_copy(
        update={
            "optimization": optimization,
            "verdict": "fail" if status == "infeasible" else "incomplete",
            "warnings": tuple(text for text in result.warnings if not text.endswith(NO_TANKS)),
        }
    )


def _has_removal(problem: PlantProblem) -> bool:
    size = np.float64(10)
    trials = (
        stage.with_new(stage.group("circular", count=size, diameter=size, depth=size)) for stage in problem.stages
    )
    return any(removal_of(tanks) is not None for tanks in trials)
