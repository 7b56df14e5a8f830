"""Solves the model for the optimum, and then for the design to build of those within the tolerance of it.

HiGHS takes seconds over thousands of nearly equal binaries. So it is given the candidates of least bound, and more of
them until its answer is no worse than the bound of any that was left out. That answer is the optimum of them all.
"""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any, Literal

import numpy as np

from designopt.arrays import TOLERANCE, Array, Indices
from designopt.optimizer.model import bounds
from designopt.optimizer.model.choice import Choice
from designopt.optimizer.model.choice_problem import TIE, ChoiceProblem, Limit
from designopt.optimizer.model.lp_file import write_lp
from designopt.optimizer.model.plot_cuts import PlotCut, strongest_cut
from designopt.optimizer.placement import Placer
from designopt.optimizer.placement.packing import is_late
from designopt.optimizer.screen.candidate_table import CandidateTable, PlantLimits

_FIRST_SHORTLIST = 24  # candidates of each stage
_WIDENING = 3  # each shortlist is this many times the one before
_PAIRED_FROM = 72  # a shortlist that must grow this long is worth the stronger bounds
_GRACE = 1.0  # seconds past a deadline in which a first design is still sought
_STEPS_TO_CHOOSE = 100_000  # of the packer, on the cases above PROVEN_STRUCTURES
_STEPS_TO_COMPARE = 20_000


def choose(
    stages: Sequence[CandidateTable],
    plant_limits: PlantLimits,
    *,
    tolerance: float,
    fewest: Sequence[str] = ("count",),
    deadline: float | None = None,
    lp_file: Path | None = None,
    cuts: list[PlotCut] | None = None,
    kept: Sequence[int] = (),
) -> Choice:
    """Of the designs within `tolerance` of the optimum: the fewest tanks, then least objective, volume, footprint.

    `fewest` names the whole-number columns that the tolerance is spent on, in order. `lp_file` receives the model
    that gave the optimum. `cuts` are those already known for this plot, and new ones are added to them.
    `kept` says how many of each table's last rows that model holds whatever their bounds.
    """
    if not stages:
        return least(stages, plant_limits)
    problem = ChoiceProblem(stages, plant_limits)
    chooser = _Chooser(problem, _STEPS_TO_CHOOSE, deadline, cuts)
    chooser.renew_grace()
    also, ends = problem.short_of_target, np.cumsum([len(table.objective) for table in stages])
    for end, number in zip(ends, kept, strict=False):
        also = np.union1d(also, np.arange(end - number, end))
    optimum = chosen = chooser.minimise("objective", also)
    if lp_file is not None and not (kept and optimum.late):  # the file that is there holds the optimum
        write_lp(chooser.last_model(), lp_file)
    if optimum.design is not None and not optimum.late:
        chooser.hold("objective", problem.total("objective", optimum.design) * (1 + tolerance) * (1 + TOLERANCE))
        chosen = chooser.preferred(optimum.design, fewest)
    return chooser.choice(optimum, chosen, tidy=True)


def least(
    stages: Sequence[CandidateTable],
    plant_limits: PlantLimits,
    *,
    cutoff: float | None = None,
    deadline: float | None = None,
    any_design: bool = False,
    cuts: list[PlotCut] | None = None,
) -> Choice:
    """The optimum, if it is below `cutoff` by more than rounding. With `any_design`, the first design found."""
    ceiling = math.inf if cutoff is None or cutoff == math.inf else math.nextafter(cutoff * (1 - TOLERANCE), -math.inf)
    if not stages:
        needs_removal = plant_limits.max_fraction_remaining is not None and plant_limits.max_fraction_remaining < 1
        return Choice("infeasible") if ceiling < 0 or needs_removal else Choice("optimal", (), 0.0, 0.0)
    chooser = _Chooser(ChoiceProblem(stages, plant_limits), _STEPS_TO_COMPARE, deadline, cuts)
    if ceiling < math.inf:
        chooser.hold("objective", ceiling)
    outcome = chooser.minimise("objective", any_design=any_design)
    return chooser.choice(outcome, outcome, tidy=False)


@dataclass
class _Outcome:
    """The end of one minimisation."""

    design: Indices | None = None  # the best found; it meets every limit
    bound: float = math.inf  # on the designs that were not ruled out, if it is late or unproven
    late: bool = False
    unproven: bool = False  # the packer left a better design undecided


class _Chooser:
    """Minimises one column after another, with the limits and cuts that gather on the way."""

    def __init__(self, problem: ChoiceProblem, steps: int, deadline: float | None, cuts: list[PlotCut] | None) -> None:
        self.problem, self.deadline = problem, deadline
        self.placer = None if problem.plot is None else Placer(problem.plot, len(problem.names), steps, deadline)
        self.cuts = [] if cuts is None else cuts
        self.held: dict[str, Limit] = {}
        self._solved: Any = None
        self._end_of_grace = None if deadline is None else deadline + _GRACE

    def renew_grace(self) -> None:
        """Leaves time to find a first design, even if the screen and importing Pyomo have used all that there was."""
        if self.deadline is not None:
            import_module("designopt.optimizer.model.highs")
            self._end_of_grace = max(self.deadline, time.monotonic()) + _GRACE

    def hold(self, column: str, most: float) -> None:
        """From now on, allows no design a larger total of this column."""
        self.held[column] = Limit(f"most_{column}", self.problem[column], most)

    def preferred(self, design: Indices, fewest: Sequence[str]) -> _Outcome:
        """The design that ranks first of those still allowed. `design` is the one of least objective."""
        problem, outcomes = self.problem, []
        for column in fewest:
            # The least objective with so many, from the fewest up, is far easier to bound than the least count is.
            candidates, _ = self._presolved("objective", [], [])
            lowest = problem.least(problem[column], np.union1d(candidates, design)).sum()
            for most in range(round(lowest), round(problem.total(column, design))):
                self.hold(column, most)
                outcomes.append(self.minimise("objective"))
                if outcomes[-1].design is not None:
                    design = outcomes[-1].design
                if outcomes[-1].design is not None or outcomes[-1].late:
                    break
            self.hold(column, problem.total(column, design))
        for settled, column in (("objective", "volume"), ("volume", "footprint")):
            self.hold(settled, problem.total(settled, design) * (1 + TIE))
            outcomes.append(self.minimise(column, start=design))
            design = design if outcomes[-1].design is None else outcomes[-1].design
        return _Outcome(design, late=any(one.late for one in outcomes), unproven=any(one.unproven for one in outcomes))

    def minimise(
        self, column: str, also: Indices | None = None, *, start: Indices | None = None, any_design: bool = False
    ) -> _Outcome:
        """The design with the least total of a column, if it is better than `start`; else that one.

        The model gets the candidates `also` whatever their bounds. With `any_design`, the first that is found will do.
        """
        problem, best, size = self.problem, start, _FIRST_SHORTLIST
        rounding_cuts: list[Limit] = []
        undecided: list[PlotCut] = []  # they hold for one shortlist, since a longer one may have better designs
        undecided_total = math.inf
        while True:
            value = math.inf if best is None else problem.total(column, best)
            candidates, lower = self._presolved(column, rounding_cuts, undecided, value)
            partners = candidates
            if size >= _PAIRED_FROM and len(candidates):
                candidates, lower, partners = self._paired(column, candidates, lower, value)
            floor = float(lower.min(initial=math.inf))
            if floor >= value * (1 - TIE):
                break
            if self._is_late(grace=best is None):
                return _Outcome(best, min(floor, undecided_total), late=True)
            listed, beyond = bounds.shortlist(problem, candidates, lower, size)
            for more in (partners[np.isin(candidates, listed)], also, best):
                listed = listed if more is None else np.union1d(listed, more)
            design, late = self._solve(listed, None if any_design else column, rounding_cuts, undecided, best)
            if design is not None:
                broken = problem.broken_by(design, list(self.held.values()))
                verdict = self._placed(design) if broken is None else None
                if broken is not None:  # only the solver's tolerance let it through
                    rounding_cuts.append(problem.cut(design, broken))
                elif verdict == "undecided":
                    undecided.append(PlotCut.of(problem, design))
                    undecided_total = min(undecided_total, problem.total(column, design), beyond)
                if verdict != "fits":
                    continue
                if problem.total(column, design) < value:
                    best, value = design, problem.total(column, design)
                if any_design:
                    return _Outcome(best)
            if late:
                return _Outcome(best, min(floor, undecided_total), late=True)
            if value * (1 - TIE) <= beyond:
                break
            size, undecided, undecided_total = size * _WIDENING, [], math.inf
        if undecided_total < value * (1 - TIE):
            return _Outcome(best, undecided_total, late=self._is_late(grace=False), unproven=True)
        return _Outcome(best)

    def _presolved(
        self, column: str, rounding_cuts: Sequence[Limit], undecided: Sequence[PlotCut], most: float = math.inf
    ) -> tuple[Indices, Array]:
        """The candidates that could be in a design with at most this total of the column, and their bounds on it."""
        problem, candidates = self.problem, self.problem.possible
        limits = [*problem.limits, *problem.user_limits, *self.held.values()]
        cuts = [*rounding_cuts, *(cut.limit(problem) for cut in (*self.cuts, *undecided))]
        priced = [limit for limit in limits if limit is not self.held.get(column)]
        most = min(most, self.held[column].most if column in self.held else math.inf) * (1 + TIE)
        while True:
            before = len(candidates)
            for cut in self.cuts:
                candidates = cut.leaves(problem, candidates)
            candidates = bounds.within_limits(problem, candidates, [*limits, *cuts])
            if len(problem.names) > 1 and problem.covers(candidates):
                combined = list(bounds.combined(problem, candidates, limits))
                candidates = bounds.within_limits(problem, candidates, combined)
            if not problem.covers(candidates):
                return candidates[:0], np.empty(0)
            lower = bounds.lower_bounds(problem, candidates, problem[column], priced)
            candidates, lower = candidates[lower <= most], lower[lower <= most]
            if len(candidates) > 0.8 * before and problem.covers(candidates):
                return candidates, lower

    def _paired(self, column: str, candidates: Indices, lower: Array, most: float) -> tuple[Indices, Array, Indices]:
        """The candidates that the stronger bounds leave, with those bounds and the partner of each."""
        problem = self.problem
        limits = [*problem.limits, *problem.user_limits, *self.held.values()]
        paired, partners = bounds.paired_bounds(problem, candidates, problem[column], limits)
        kept = (paired < math.inf) & (paired <= most * (1 + TIE))
        if not problem.covers(candidates[kept]):
            kept[:] = False
        return candidates[kept], np.maximum(lower, paired)[kept], partners[kept]

    def _solve(
        self,
        candidates: Indices,
        column: str | None,
        rounding_cuts: Sequence[Limit],
        undecided: Sequence[PlotCut],
        start: Indices | None,
    ) -> tuple[Indices | None, bool]:
        """HiGHS's design of these candidates, if it finds one, and whether time ran out."""
        from designopt.optimizer.model import highs

        built = self._model(candidates, column, [*self.held.values(), *rounding_cuts], undecided)
        if start is not None:
            built.start_from(start)
        deadline = self._end_of_grace if start is None else self.deadline
        result = highs.solve(built.model, deadline, warm=start is not None)
        self._solved = built.model
        return built.design() if result.found else None, result.late

    def _model(
        self, candidates: Indices, column: str | None, limits: Sequence[Limit], undecided: Sequence[PlotCut]
    ) -> Any:
        from designopt.optimizer.model.pyomo_model import TankModel

        built = TankModel(self.problem, candidates, column, limits, [*self.cuts, *undecided])
        if self.problem.plant_limits.user:
            self.problem.plant_limits.user.customize(built.model)
        return built

    def last_model(self) -> Any:
        """The model that HiGHS solved last; or the whole one, where presolve showed that it has no solution."""
        if self._solved is not None:
            return self._solved
        return self._model(np.union1d(self.problem.possible, self.problem.short_of_target), "objective", [], []).model

    def _placed(self, design: Indices) -> str:
        """The packer's verdict on a design. One that fails leaves a cut."""
        if self.placer is None:
            return "fits"
        verdict = self.placer.verdict(self.problem.groups(design), lay_out=True)
        if verdict == "fails":
            self.cuts.append(strongest_cut(self.problem, design, self.placer))
            self._solved = None  # it lacks that cut
        return verdict

    def _is_late(self, *, grace: bool) -> bool:
        return is_late(self._end_of_grace if grace else self.deadline)

    def choice(self, optimum: _Outcome, chosen: _Outcome, *, tidy: bool) -> Choice:
        """The result of finding the optimum and then the design to build. `tidy` seeks a neat layout."""
        problem = self.problem
        late, unproven = optimum.late or chosen.late, optimum.unproven or chosen.unproven
        if optimum.design is None or chosen.design is None:
            if late or unproven:
                return Choice("time_limit" if late else "unproven", bound=optimum.bound)
            return Choice("infeasible")
        value = min(problem.total("objective", design) for design in (optimum.design, chosen.design))
        layout = self.placer.layout(problem.groups(chosen.design), tidy=tidy) if self.placer else ()
        assert layout is not None, "a design is kept only once it has been placed"
        status: Literal["optimal", "time_limit", "unproven"] = "optimal"
        if late or unproven:
            status = "time_limit" if late else "unproven"
        return Choice(status, problem.picks(chosen.design), value, min(value, optimum.bound), layout)
