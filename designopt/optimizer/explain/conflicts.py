"""Finds a conflict: limits that cannot all hold, although dropping any one of them resolves it.

HiGHS gives no dependable conflict set for an integer model, so limits are dropped by name and the rest tried again.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeVar

import numpy as np

from designopt.checker.site import FOOTPRINT_RULE, PLOT_RULE
from designopt.checker.train import TRAIN_RULE
from designopt.optimizer.model.plant_problem import PlantProblem
from designopt.optimizer.screen.candidate_table import PlantLimits
from designopt.optimizer.screen.candidates import Candidates
from designopt.optimizer.screen.schedules import TooManySchedules, screen_stage
from designopt.optimizer.screen.stage_problem import StageProblem

T = TypeVar("T")

USER_RULE = "customize"  # all the rows that a user's function adds
PLANT_LIMIT_FIELDS = {
    USER_RULE: "user",
    TRAIN_RULE: "max_fraction_remaining",
    FOOTPRINT_RULE: "max_footprint",
    PLOT_RULE: "plot",
}


class LimitId(NamedTuple):
    """Names a rule or target of one stage, or a limit on the whole plant."""

    stage: int | None  # its index; None for the train or the site
    rule: str


class FeasibilityUnknown(Exception):
    """Time ran out, or a placement was left open, so a conflict cannot be proven."""


def restricted(problem: PlantProblem, limits: Sequence[LimitId]) -> PlantProblem:
    """The problem under these limits alone."""
    stages = tuple(
        stage.with_rules(rule for rule in stage.rules if (stage.index, rule.id) in limits) for stage in problem.stages
    )
    dropped = {key: None for rule, key in PLANT_LIMIT_FIELDS.items() if (None, rule) not in limits}
    return replace(problem, stages=stages).with_limits(**dropped)


@dataclass
class Feasibility:
    """Answers whether a problem has any design, and remembers the screens that it took."""

    _screens: dict[tuple[int, object, tuple[str, ...], PlantLimits], Candidates] = field(default_factory=dict)

    def __call__(self, problem: PlantProblem) -> bool:
        """Whether any design exists. Raises FeasibilityUnknown if neither answer can be proven."""
        if problem.coupled and problem.stages[0].phases and not problem.stages[0].at_once:
            # Weighing every schedule is slow, and one phase alone or building all at once usually settles it.
            if not all(self(problem.in_phase(index)) for index in reversed(range(len(problem.plant.phases)))):
                return False
            if self(replace(problem, stages=tuple(replace(stage, at_once=True) for stage in problem.stages))):
                return True
        try:
            screened = [self._screened(problem, stage) for stage in problem.stages]
        except TooManySchedules:
            raise FeasibilityUnknown from None
        if not problem.coupled and all(map(len, screened)):
            return True
        choice = problem.least(screened, any_design=True)
        if choice.picks is None and choice.status != "infeasible":
            raise FeasibilityUnknown
        return choice.picks is not None

    def _screened(self, problem: PlantProblem, stage: StageProblem) -> Candidates:
        rules = tuple(rule.id for rule in stage.rules)
        key = (stage.index, (stage.grid, stage.tanks, stage.at_once, problem.coupled), rules, problem.plant_limits)
        if key not in self._screens:
            # With no objective to rank by, far fewer candidates are worth keeping.
            unranked = replace(stage, objective=lambda tanks: np.float64(0), advice=()) if problem.coupled else stage
            self._screens[key] = screen_stage(
                unranked, problem.plant_limits, any_design=not problem.coupled, deadline=problem.deadline
            )
        return self._screens[key]


def limits_of(problem: PlantProblem) -> list[LimitId]:
    """Every limit of the problem, those on the whole plant first."""
    shared = [
        LimitId(None, rule)
        for rule, key in PLANT_LIMIT_FIELDS.items()
        if getattr(problem.plant_limits, key) is not None
    ]
    return shared + [LimitId(stage.index, rule.id) for stage in problem.stages for rule in stage.rules]


def irreducible(items: Sequence[T], feasible: Callable[[Sequence[T]], bool]) -> list[T]:
    """Of items that are infeasible together, a subset that still is, with none to spare.

    This is Junker's QuickXplain. It prefers the items listed first.
    """

    def needed(kept: list[T], rest: Sequence[T], changed: bool) -> list[T]:
        if changed and not feasible(kept):
            return []
        if len(rest) <= 1:
            return list(rest)
        first, second = list(rest[: len(rest) // 2]), rest[len(rest) // 2 :]
        of_second = needed(kept + first, second, True)
        return needed(kept + of_second, first, bool(of_second)) + of_second

    return needed([], items, True)
