"""Why none: a set of limits that cannot hold together, none of them spare.

HiGHS gives no dependable conflict set for an integer model, so limits are dropped by name and the rest tried again.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from designopt.checker.site import FOOTPRINT_RULE, PLOT_RULE
from designopt.checker.train import TRAIN_RULE
from designopt.optimizer.candidates import Candidates
from designopt.optimizer.options import Coupling
from designopt.optimizer.problem import Problem
from designopt.optimizer.screen import screen
from designopt.optimizer.task import Task

COUPLING_FIELDS = {TRAIN_RULE: "passing", FOOTPRINT_RULE: "max_footprint", PLOT_RULE: "plot"}


class Limit(NamedTuple):
    stage: int | None  # its index; None for the train or the site
    rule: str


class Undecidable(Exception):
    """Time ran out, or a placement was left open, so a conflict cannot be proven."""


def restricted(problem: Problem, limits: Sequence[Limit]) -> Problem:
    """The problem under these limits alone."""
    tasks = tuple(task.under(rule for rule in task.rules if (task.index, rule.id) in limits) for task in problem.tasks)
    dropped = {key: None for rule, key in COUPLING_FIELDS.items() if (None, rule) not in limits}
    return replace(problem, tasks=tasks).coupled_by(**dropped)


@dataclass
class Feasibility:
    """Answers whether a problem has any design, and remembers the screens that it took."""

    _screens: dict[tuple[int, object, tuple[str, ...], Coupling], Candidates] = field(default_factory=dict)

    def __call__(self, problem: Problem) -> bool:
        screened = [self._screened(problem, task) for task in problem.tasks]
        if not problem.coupled and all(map(len, screened)):
            return True
        choice = problem.least(screened, any_design=True)
        if choice.picks is None and choice.status != "infeasible":
            raise Undecidable
        return choice.picks is not None

    def _screened(self, problem: Problem, task: Task) -> Candidates:
        key = (task.index, task.grid, tuple(rule.id for rule in task.rules), problem.coupling)
        if key not in self._screens:
            # With no objective to rank by, far fewer candidates are worth keeping.
            unranked = replace(task, objective=lambda tanks: np.float64(0)) if problem.coupled else task
            self._screens[key] = screen(
                unranked, problem.coupling, any_design=not problem.coupled, deadline=problem.deadline
            )
        return self._screens[key]


def limits_of(problem: Problem) -> list[Limit]:
    shared = [Limit(None, rule) for rule, key in COUPLING_FIELDS.items() if getattr(problem.coupling, key) is not None]
    return shared + [Limit(task.index, rule.id) for task in problem.tasks for rule in task.rules]


def irreducible(limits: Sequence[Limit], feasible: Callable[[Sequence[Limit]], bool]) -> list[Limit]:
    """Junker's QuickXplain: of limits that cannot all hold, a subset that cannot, preferring those listed first."""

    def needed(kept: list[Limit], rest: Sequence[Limit], changed: bool) -> list[Limit]:
        if changed and not feasible(kept):
            return []
        if len(rest) <= 1:
            return list(rest)
        first, second = list(rest[: len(rest) // 2]), rest[len(rest) // 2 :]
        of_second = needed(kept + first, second, True)
        return needed(kept + of_second, first, bool(of_second)) + of_second

    return needed([], limits, True)
