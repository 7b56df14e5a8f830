"""The optimum, and the design to build of those within the tolerance of it."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from designopt.arrays import TOLERANCE, Indices
from designopt.optimizer.model.choice import Choice
from designopt.optimizer.model.choice_problem import ChoiceProblem, Goal, Outcome
from designopt.optimizer.model.search import Search
from designopt.optimizer.placement import Layout, Placer, StructureGroup
from designopt.optimizer.screen.candidate_table import CandidateTable, PlantLimits

_NODES_BEFORE_MILP = 300  # where there is no plot; with one, the search runs to its end
_FEW_STAGES = 5  # above this the MILP is the better at sums, so the choice is first made without placement
_STEPS_TO_CHOOSE = 100_000  # of the packer, on the cases above PROVEN_STRUCTURES that matter
_STEPS_TO_COMPARE = 20_000


def choose(
    stages: Sequence[CandidateTable],
    plant_limits: PlantLimits,
    *,
    tolerance: float,
    deadline: float | None = None,
    lp_file: Path | None = None,
) -> Choice:
    """Of the designs within `tolerance` of the optimum: the fewest tanks, then least objective, volume, footprint."""
    if not stages:
        return least(stages, plant_limits)
    chooser = _Chooser(stages, plant_limits, _STEPS_TO_CHOOSE, deadline)
    if lp_file is not None:
        chooser.write(lp_file)
    optimum = chooser.solve(Goal())
    chosen = optimum
    if optimum.design is not None and not optimum.late:
        most = chooser.problem.total(optimum.design) * (1 + tolerance)
        chosen = chooser.solve(Goal(most + TOLERANCE * most, fewest_tanks=True), optimum.design)
    return chooser.choice(optimum, chosen, tidy=True)


def least(
    stages: Sequence[CandidateTable],
    plant_limits: PlantLimits,
    *,
    cutoff: float | None = None,
    deadline: float | None = None,
    any_design: bool = False,
) -> Choice:
    """The optimum, if it is below `cutoff` by more than rounding. With `any_design`, the first design found."""
    ceiling = math.inf if cutoff is None or cutoff == math.inf else math.nextafter(cutoff * (1 - TOLERANCE), -math.inf)
    if not stages:
        holds = ceiling >= 0 and (
            plant_limits.max_fraction_remaining is None or plant_limits.max_fraction_remaining >= 1
        )
        return Choice("optimal", (), 0.0, 0.0) if holds else Choice("infeasible")
    chooser = _Chooser(stages, plant_limits, _STEPS_TO_COMPARE, deadline)
    outcome = chooser.solve(Goal(ceiling, any_design=any_design))
    return chooser.choice(outcome, outcome, tidy=False)


class _Chooser:
    def __init__(
        self, stages: Sequence[CandidateTable], plant_limits: PlantLimits, steps: int, deadline: float | None
    ) -> None:
        self.stages, self.deadline = stages, deadline
        self.problem = ChoiceProblem(stages, plant_limits)
        plot = self.problem.plot
        self.placer = None if plot is None else Placer(plot, len(stages), steps, deadline)
        if self.placer:
            self.placer.set_effort(thorough=False)  # most undecided cases turn out not to matter

    def solve(self, goal: Goal, start: Indices | None = None) -> Outcome:
        if self.problem.is_empty:
            return Outcome()
        if self.placer and len(self.stages) > _FEW_STAGES:
            unplaced = self._solve(goal, start, None)
            if unplaced.design is None:
                return unplaced
            if self.placer.verdict(self.problem.groups(unplaced.design), lay_out=True) == "fits":
                return unplaced
        return self._solve(goal, start, self.placer)

    def _solve(self, goal: Goal, start: Indices | None, placer: Placer | None) -> Outcome:
        """The search rules out what rows it can, and the MILP chooses among the rest."""
        only_tolerance_couples = goal.fewest_tanks and not self.problem.limits
        most_nodes = math.inf if placer else 0 if only_tolerance_couples else _NODES_BEFORE_MILP
        outcome = Search(self.problem, goal, placer, start).run(self.deadline, most_nodes)
        if outcome.late or not (len(outcome.open_rows) or goal.fewest_tanks):
            return outcome
        from designopt.optimizer.model.milp import Milp

        return Milp(self.problem, goal, outcome, self.deadline).run()

    def write(self, path: Path) -> None:
        from designopt.optimizer.model.pyomo_model import Model

        problem = self.problem
        model = Model(problem, np.arange(len(problem.stage)), problem.objective, problem.limits)
        if problem.plot is not None:
            model.add_placement(problem.plot)
        model.write(path)

    def choice(self, optimum: Outcome, chosen: Outcome, *, tidy: bool) -> Choice:
        late, unproven = optimum.late or chosen.late, optimum.unproven or chosen.unproven
        if optimum.design is None or chosen.design is None:
            if late or unproven:
                return Choice("time_limit" if late else "unproven", bound=max(optimum.bound, self.problem.floor))
            return Choice("infeasible")
        value = min(self.problem.total(optimum.design), self.problem.total(chosen.design))
        return Choice(
            "time_limit" if late else "unproven" if unproven else "optimal",
            tuple(self.problem.pick[chosen.design].tolist()),
            value,
            min(value, max(optimum.bound, self.problem.floor)),
            self._layout(chosen.design, tidy=tidy),
        )

    def _layout(self, design: Indices, *, tidy: bool) -> Layout:
        if self.placer is None:
            return ()
        picked = zip(self.stages, self.problem.pick[design], strict=True)
        groups = [
            StructureGroup(int(table.structures[row]), float(table.dx[row]), float(table.dy[row]))
            for table, row in picked
        ]
        layout = self.placer.layout(groups, tidy=tidy)
        assert layout is not None, "a design is kept only once it has been placed"
        return layout
