"""The Pyomo model that chooses the tanks.

Sizing is not convex, so the model does not multiply sizes. It has a binary for each candidate design of each stage, and
the stage's count, sizes, area and removal are sums over them. Every limit is then a linear row, and none approximates.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from designopt.arrays import TOLERANCE, Array, Indices
from designopt.optimizer.model.choice_problem import ChoiceProblem, Limit
from designopt.optimizer.model.plot_cuts import PlotCut
from designopt.optimizer.screen.candidate_table import COUNT, VARIABLES, column_of
from designopt.plot import SLACK

_LARGEST_SIDE = 1e4  # HiGHS's tolerances are absolute, so a row with a larger right-hand side is scaled down to this


class TankModel:
    """The model over some of a problem's candidates, which minimises one of its columns. Sizes are in metres.

    `limits` are further rows, beside the problem's own. `model` is the Pyomo model itself.
    """

    def __init__(
        self,
        problem: ChoiceProblem,
        candidates: Indices,
        minimise: str | None = "objective",
        limits: Sequence[Limit] = (),
        cuts: Sequence[PlotCut] = (),
    ) -> None:
        self._problem, self._candidates = problem, candidates
        spans = pairwise(problem.starts(candidates).tolist())
        self._of_stage = {name: slice(*span) for name, span in zip(problem.names, spans, strict=True)}
        self.model = model = pyo.ConcreteModel("designopt")
        model.stages = pyo.Set(initialize=[name for name in problem.names if "\n" not in name])
        model.choices = pyo.Set(initialize=problem.names)

        # One candidate is picked for each stage; and so for the contracts, and for tanks that only need a place.
        labels = [(problem.names[stage], number) for number, stage in enumerate(problem.stage[candidates].tolist())]
        model.candidates = pyo.Set(initialize=labels, dimen=2)
        model.pick = pyo.Var(model.candidates, domain=pyo.Binary)
        model.zero = pyo.Var(bounds=(0, 0))  # stands for a sum with no terms, which Pyomo would refuse as a row
        self._picks = list(model.pick.values())
        ones = np.ones(len(problem.stage))
        model.one_design = pyo.Constraint(model.choices, rule=lambda _, stage: self._sum(ones, stage) == 1)

        # Its count, length, width, diameter, depth and area are the stage's.
        for name in VARIABLES:
            self._define(name, model.stages)

        # With phases a candidate is a size and a schedule, and `count` is that of the last phase.
        if problem.years:
            model.phase_count = pyo.Var(model.stages, problem.years, domain=pyo.NonNegativeReals)
            model.define_phase_count = pyo.Constraint(model.stages, problem.years, rule=self._count_in_phase)

        # A stage removes at least its target.
        targets = problem.removal_targets
        model.stages_with_target = pyo.Set(initialize=list(targets))
        self._define("removal", model.stages_with_target)
        model.removal_target = pyo.Constraint(
            model.stages_with_target, rule=lambda _, stage: model.removal[stage] >= targets[stage] * (1 - TOLERANCE)
        )

        # train_removal, as a sum of log(1 - removal); site_footprint; site_plot, by area; phase_contract_YEAR and
        # train_removal_YEAR; each limit over two stages, under its rule's id; and the further limits.
        for limit in (*problem.limits, *limits):
            self._add(limit)

        if cuts:
            self._add_plot_cuts(cuts)

        model.objective = pyo.Objective(expr=self._sum(problem[minimise] if minimise else 0 * ones))

    def _sum(self, column: Array, stage: str | None = None) -> Any:
        """A column's value for the candidate that is picked in one stage, or its total over all stages."""
        return LinearExpression(self._terms(column, stage) or [self.model.zero])

    def _terms(self, column: Array, stage: str | None) -> list[Any]:
        span = slice(None) if stage is None else self._of_stage[stage]
        terms = zip(column[self._candidates[span]].tolist(), self._picks[span], strict=True)
        return [MonomialTermExpression(term) for term in terms if term[0]]

    def _tie(self, variable: Any, column: Array, stage: str) -> Any:
        """variable = the picked candidate's value, as one flat sum: Pyomo reads that several times as fast."""
        return LinearExpression([variable, *self._terms(-column, stage)]) == 0

    def _count_in_phase(self, model: Any, stage: str, year: int) -> Any:
        return self._tie(model.phase_count[stage, year], self._problem[column_of(COUNT, year)], stage)

    def _define(self, name: str, stages: Any) -> None:
        """A variable by stage, and the row that ties it to the column of that name."""
        variable, column = pyo.Var(stages, domain=pyo.NonNegativeReals), self._problem[name]
        self.model.add_component(name, variable)
        tie = pyo.Constraint(stages, rule=lambda _, stage: self._tie(variable[stage], column, stage))
        self.model.add_component(f"define_{name}", tie)

    def _add(self, limit: Limit) -> None:
        """A row for the limit, under its name; with a number, if that name is taken."""
        name, number = limit.name, 1
        while self.model.component(name) is not None:
            number += 1
            name = f"{limit.name}_{number}"
        scale = max(1.0, abs(limit.most) / _LARGEST_SIDE)
        self.model.add_component(name, pyo.Constraint(expr=self._sum(limit.column / scale) <= limit.most / scale))

    def _add_plot_cuts(self, cuts: Sequence[PlotCut]) -> None:
        """The packer's cuts. Each rules out structures that do not fit, and all that are as many and as large."""
        model, problem = self.model, self._problem
        for cut in cuts:
            self._add(cut.limit(problem))

        # Where the packer also says why: to fit, a design has fewer structures, or shortens one of the cut's chains.
        chains = list(dict.fromkeys(chain for cut in cuts for chain in cut.chains))
        for name in ("short_side", "long_side"):
            self._define(name, model.choices)
        sides = [side[stage] for stage in problem.names for side in (model.short_side, model.long_side)]
        longest = [
            float(problem[name][self._candidates[span]].max(initial=0.0))
            for span in self._of_stage.values()
            for name in ("short_side", "long_side")
        ]
        model.chain_fits = pyo.Var(range(len(chains)), domain=pyo.Binary)
        fits = dict(zip(chains, model.chain_fits.values(), strict=True))
        model.site_plot_chain = pyo.ConstraintList()
        for chain in chains:
            length = sum(uses * side for uses, side in zip(chain.uses, sides, strict=True) if uses)
            overrun = max(float(np.dot(chain.uses, longest)) - chain.gap, 0.0)
            model.site_plot_chain.add(length <= chain.gap + SLACK + overrun * (1 - fits[chain]))
        model.site_plot_way_out = pyo.ConstraintList()
        for cut in cuts:
            if cut.chains:
                model.site_plot_way_out.add(self._sum(cut.fewer(problem)) + sum(fits[one] for one in cut.chains) >= 1)

    def start_from(self, design: Indices) -> None:
        """Gives the solver a design to improve on."""
        for pick, picked in zip(self._picks, np.isin(self._candidates, design).tolist(), strict=True):
            pick.set_value(int(picked), skip_validation=True)

    def design(self) -> Indices:
        """The candidates that the solver picked."""
        return self._candidates[[pick.value > 0.5 for pick in self._picks]]
