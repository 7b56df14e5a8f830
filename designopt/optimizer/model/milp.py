"""The MILP over the rows that the search leaves open: one solve for each criterion, each answer tested exactly."""

import math
from dataclasses import replace
from itertools import product

import numpy as np

from designopt.arrays import Array, Indices
from designopt.optimizer.model.bounds import within_limits
from designopt.optimizer.model.choice_problem import TIE, ChoiceProblem, Goal, Limit, Outcome
from designopt.optimizer.model.highs import FEASIBILITY, SolverResult
from designopt.optimizer.model.pyomo_model import Model

_LARGEST_COST = 1e6  # HiGHS's tolerances are absolute, so costs are scaled to this
_WIDEST_RANGE = 100  # costs further than this above the answer may have blurred it
_MOST_LISTED = 2_000


class Milp:
    """Finishes what the search left open, with HiGHS."""

    def __init__(self, problem: ChoiceProblem, goal: Goal, searched: Outcome, deadline: float | None) -> None:
        self._problem, self._goal, self._searched, self._deadline = problem, goal, searched, deadline
        self._best = searched.design
        self._rows = searched.open_rows if self._best is None else np.union1d(searched.open_rows, self._best)
        self._limits = list(problem.limits)
        if math.isfinite(goal.ceiling):
            self._limits.append(Limit("tolerance", problem.objective, goal.ceiling))

    def run(self) -> Outcome:
        """The best design, by each of the goal's criteria in turn."""
        problem, goal = self._problem, self._goal
        criteria = {"objective": problem.objective}
        if goal.fewest_tanks:
            criteria = {"count": problem.count, **criteria, "volume": problem.volume, "footprint": problem.footprint}
        for turn, (name, column) in enumerate(criteria.items()):
            self._hold(name, column)
            if turn and self._settled_by_listing():
                break
            solution = self._minimise(name, column)
            if solution.late:
                bound = self._searched.bound if goal.fewest_tanks else max(self._searched.bound, solution.bound)
                return replace(self._searched, design=self._best, bound=bound, late=True)
            if self._best is None:
                break
        return Outcome(self._best, problem.floor if goal.any_design else math.inf, unproven=self._searched.unproven)

    def _settled_by_listing(self) -> bool:
        """Once few designs are left, ranking them all is quicker than another solve."""
        stages = np.split(self._rows, self._problem.starts(self._rows)[1:-1])
        if math.prod(map(len, stages)) > _MOST_LISTED:
            return False
        designs = np.array(list(product(*stages)))
        for limit in self._limits:
            designs = designs[limit.column[designs].sum(axis=1) <= limit.most]
        holding = [design for design in designs if self._problem.excess_in(design, self._goal) is None]
        self._best = min(holding, key=lambda design: self._problem.key(design, self._goal), default=self._best)
        return True

    def _minimise(self, name: str, column: Array) -> SolverResult:
        while True:
            if len(np.unique(self._problem.stage[self._rows])) < len(self._problem.names):
                return SolverResult(None, math.inf, late=False)
            largest = column[self._rows].max()
            solution = self._solve(np.zeros_like(column) if self._goal.any_design else column)
            if solution.ones is None:
                return solution
            if (exceeded := self._excess_in(solution.ones)) is not None:
                self._cut(solution.ones, exceeded)
                continue
            designs = [solution.ones] if self._best is None else [self._best, solution.ones]
            self._best = min(designs, key=lambda design: self._problem.key(design, self._goal))
            self._hold(name, column)
            if solution.late or self._goal.any_design or largest <= _WIDEST_RANGE * column[self._best].sum():
                return solution

    def _solve(self, column: Array) -> SolverResult:
        cost, least, unit = self._scaled(column)
        limits = []
        for limit in self._limits:
            scaled, offset, size = self._scaled(limit.column)
            # Loosened, so that the solver's tolerance never loses a design; those that it lets through are cut.
            limits.append(Limit(limit.name, scaled, (limit.most - offset) / size + 10 * FEASIBILITY))
        solution = Model(self._problem, self._rows, cost * _LARGEST_COST, limits).solve(self._best, self._deadline)
        return solution._replace(bound=least + solution.bound / _LARGEST_COST * unit)

    def _least(self, column: Array) -> Array:
        return np.minimum.reduceat(column[self._rows], self._problem.starts(self._rows)[:-1])

    def _scaled(self, column: Array) -> tuple[Array, float, float]:
        """The column from 0 to 1 over the open rows, with what was taken off its sum and the unit."""
        least = self._least(column)
        above = column - least[self._problem.stage]
        unit = max(float(above[self._rows].max()), 1e-6 * float(np.abs(least).sum())) or 1.0
        return above / unit, float(least.sum()), unit

    def _excess_in(self, design: Indices) -> Array | None:
        broken = (limit.column for limit in self._limits if limit.column[design].sum() > limit.most)
        column = self._problem.excess_in(design, self._goal)
        return next(broken, None) if column is None else column

    def _cut(self, design: Indices, column: Array) -> None:
        """Rule out every design that has at least as much of the column in every stage."""
        as_much = column >= column[design][self._problem.stage]
        self._limits.append(Limit(f"cut{len(self._limits)}", as_much.astype(float), len(design) - 1))

    def _hold(self, name: str, column: Array) -> None:
        """Allow no more of the column than the best design has, and drop the rows that the limits rule out."""
        if self._best is not None:
            self._limits = [limit for limit in self._limits if limit.name != name]
            self._limits.append(Limit(name, column, column[self._best].sum() * (1 + TIE)))
        if self._limits:
            columns = np.array([limit.column[self._rows] for limit in self._limits])
            most = np.array([limit.most for limit in self._limits])
            self._rows = self._rows[within_limits(columns, most, self._problem.starts(self._rows))]
