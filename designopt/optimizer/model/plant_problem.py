"""The whole plant's problem: each stage is screened, and then one design of each is chosen."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from designopt.arrays import TOLERANCE
from designopt.checker.phases import plants_by_phase
from designopt.checker.rulebook import Rulebook
from designopt.checker.site import boxes, footprint, structures
from designopt.optimizer.model.choice import Choice
from designopt.optimizer.model.choice_problem import ChoiceProblem
from designopt.optimizer.model.choosing import choose, least
from designopt.optimizer.model.linking import linked
from designopt.optimizer.model.plot_cuts import PlotCut
from designopt.optimizer.screen.candidate_table import BUILDS, CandidateTable, PlantLimits, column_of
from designopt.optimizer.screen.candidates import Candidates
from designopt.optimizer.screen.default_ranges import DefaultsFile
from designopt.optimizer.screen.grid import WIDENINGS, Grid, grid_for
from designopt.optimizer.screen.present_worth import discount_factors
from designopt.optimizer.screen.schedules import screen_stage
from designopt.optimizer.screen.stage_problem import StageProblem, stage_problem_for, with_phases
from designopt.rules.operating_point import TankGroup
from designopt.spec.plant import Plant

_PREFERENCES = {"fewest_tanks": "count", "fewest_advisories": "advisories"}  # the column of each
_BANDS = (0.05, 0.25, 1.0)  # above the least objective, as fractions of it


@dataclass(frozen=True, eq=False)
class PlantProblem:
    """Every stage's problem, the limits that they share, and the deadline on `time.monotonic`."""

    plant: Plant
    stages: tuple[StageProblem, ...]
    plant_limits: PlantLimits
    deadline: float | None
    practice: DefaultsFile | None = None
    # What the packer has ruled out, by plot. Explanations ask about one plot many times.
    _cuts: dict[object, list[PlotCut]] = field(default_factory=dict)

    @property
    def coupled(self) -> bool:
        """Whether one stage's choice depends on more than itself."""
        limits = self.plant_limits
        shared = (limits.max_fraction_remaining, limits.max_footprint, limits.plot)
        return any(one is not None for one in shared) or self.has_further_rows

    @property
    def has_further_rows(self) -> bool:
        """Whether contracts, a limit over two stages or a user's rows tie the stages together."""
        over_two = any(stage.reads_stage_before for stage in self.stages[1:])
        return over_two or bool(self.plant_limits.contracts or self.plant_limits.shared_user_rows())

    def least_of_contracts(self, floors: Sequence[float]) -> float:
        """The present worth of contracts that no plan avoids, given the least objective of each stage."""
        worths = [worth for _, worth in self.plant_limits.contracts]
        if not worths or not any(floors):
            return 0.0
        starts_at_once = any(stage.grid.counts[0] > 0 or not stage.tanks.groups for stage in self.stages)
        return worths[0] if starts_at_once else min(worths)

    def in_phase(self, index: int) -> "PlantProblem":
        """One phase as a problem of its own. The user's rows are on the last alone."""
        alone = replace(self, stages=tuple(stage.in_phase(stage.phases[index]) for stage in self.stages))
        is_last = index == len(self.plant.phases) - 1
        return alone.with_limits(contracts=(), user=self.plant_limits.user if is_last else None)

    def undiscounted(self) -> "PlantProblem":
        """The same problem with no contracts, and with the objective of what stands in the end."""
        return replace(self, stages=tuple(stage.undiscounted() for stage in self.stages)).with_limits(contracts=())

    @property
    def cuts(self) -> list[PlotCut]:
        """The cuts found so far on this problem's plot."""
        return self._cuts.setdefault((self.plant_limits.plot, len(self.stages), self.plant_limits.contracts), [])

    @cached_property
    def unplaced(self) -> list[tuple[int, TankGroup]]:
        """Tanks that the spec itself proposes without saying where, with the index of their stage."""
        return [
            (stage.index, TankGroup.of(tank, name))
            for stage in self.stages
            for tank, name in zip(stage.spec.tanks, stage.spec.tank_names, strict=True)
            if tank.new and not tank.x
        ]

    def tables(self, screened: Sequence[Candidates]) -> list[CandidateTable]:
        """Each stage's candidate table, a table of one row for each group in `unplaced`, and that of contracts."""
        tables = [one.as_table(stage.name) for stage, one in zip(self.stages, screened, strict=True)]
        for index, group in self.unplaced:
            row = (0, 0, 0, footprint(group, self.plant.site), 1, *structures(group, self.plant.site))
            name = f"{self.plant.stages[index].name}\n{group.name}"  # no stage can be called this
            columns: list[Any] = [np.array([value], dtype=float) for value in row]
            tables.append(CandidateTable(name, *columns))
        return [*tables, self._contracts()] if self.plant_limits.contracts else tables

    def _contracts(self) -> CandidateTable:
        """A row for each set of phases in which contracts are let. One contract covers every stage's building."""
        years, worths = zip(*self.plant_limits.contracts, strict=True)
        let = np.array(list(product((0.0, 1.0), repeat=len(years))))
        builds = {column_of(BUILDS, year): -len(self.stages) * own for year, own in zip(years, let.T, strict=True)}
        none = np.zeros(len(let))
        return CandidateTable("contracts\n", let @ worths, none, none, none, none + 1, none, none, none, further=builds)

    def screened(self, stage: StageProblem, ceiling: float = np.inf) -> Candidates:
        """The candidates of a stage that could be part of the optimum, up to an objective of `ceiling`."""
        within = None if self.coupled else 0.0
        return screen_stage(stage, self.plant_limits, within=within, ceiling=ceiling, deadline=self.deadline)

    def least(self, screened: Sequence[Candidates], cutoff: float | None = None, any_design: bool = False) -> Choice:
        """The optimum over these candidates if it is below `cutoff`, or with `any_design` the first design found."""
        tables, limits = self.tables(screened), self.plant_limits
        choice = least(tables, limits, cutoff=cutoff, deadline=self.deadline, any_design=any_design, cuts=self.cuts)
        return _allowing_for_unscreened(choice, screened)

    def with_limits(self, **changes: Any) -> "PlantProblem":
        """The same problem with these fields of its `PlantLimits` changed."""
        return replace(self, plant_limits=replace(self.plant_limits, **changes))


@dataclass(frozen=True)
class Solution:
    """A problem, each stage's candidates, and the choice among them."""

    problem: PlantProblem  # with any defaults that had to be widened
    screened: tuple[Candidates, ...]
    choice: Choice
    slack: float = np.inf  # candidates further than this above their stage's least objective were not screened

    @cached_property
    def schedules(self) -> list[tuple[int, ...]]:
        """For each stage, how many of its new tanks stand in each phase."""
        chosen = zip(self.problem.stages, self.screened, self.choice.picks or (), strict=False)
        return [one.schedule(stage, pick) for stage, one, pick in chosen]

    def groups_in(self, phase: int) -> list[TankGroup | None]:
        """The new tanks of each stage that stand in the phase of this index."""
        pairs = zip(self.groups, self.schedules, strict=True)
        return [replace(one, count=np.float64(own[phase])) if one and own[phase] else None for one, own in pairs]

    @property
    def value(self) -> float:
        """The objective of the chosen design, with its contracts."""
        totals = [0, *map(sum, zip(*self.schedules, strict=True))]
        contracts = enumerate(self.problem.plant_limits.contracts)
        return sum(self.picked("objective")) + sum(worth for at, (_, worth) in contracts if totals[at + 1] > totals[at])

    @cached_property
    def groups(self) -> list[TankGroup | None]:
        """The new tanks of each stage; None where it builds nothing."""
        picks = self.choice.picks or ()
        return [
            one.group(stage, pick) for stage, one, pick in zip(self.problem.stages, self.screened, picks, strict=False)
        ]

    def picked(self, column: str) -> list[float]:
        """Each stage's value in this column of its candidates, for the row that was chosen."""
        return [float(one[column][pick]) for one, pick in zip(self.screened, self.choice.picks or (), strict=False)]


def max_fraction_remaining(removal: float) -> float:
    """The most of the solids that may pass a train with this removal target, using half the checker's tolerance."""
    return 1 - removal * (1 - TOLERANCE / 2)


def plant_problem_for(rulebook: Rulebook, deadline: float | None, practice: DefaultsFile | None = None) -> PlantProblem:
    """The problem of the rulebook's plant. Tanks that give their position become obstacles on the plot."""
    plant, site = rulebook.plant, rulebook.plant.site
    placed = [tank for stage in plant.stages for tank in stage.tanks if tank.x]
    taken = sum(float(footprint(TankGroup.of(tank, ""), site)) for tank in placed if tank.new)
    plant_limits = PlantLimits(
        max_fraction_remaining=max_fraction_remaining(plant.target.removal) if plant.target else None,
        max_footprint=None if site.max_footprint is None else site.max_footprint - taken,
        plot=site.plot,
        obstacles=tuple(box for tank in placed for box in boxes(tank, site)) if site.plot else (),
        contracts=_contracts_of(plant),
    )
    stages = [stage_problem_for(rulebook, index, practice) for index in range(len(plant.stages))]
    if plant.phases:
        rulebooks = [replace(rulebook, plant=then) for then in plants_by_phase(plant).values()]
        stages = [with_phases(stage, rulebooks) for stage in stages]
    return PlantProblem(plant, linked(stages), plant_limits, deadline, practice)


def _contracts_of(plant: Plant) -> tuple[tuple[int, float], ...]:
    """A contract is money, so it counts only where the objective is."""
    price = plant.cost.contract if plant.cost and plant.optimize.objective == "cost" else None
    pairs = zip(plant.phases, discount_factors(plant), strict=True)
    return tuple((phase.year, price * factor) for phase, factor in pairs) if price else ()


def solve(
    problem: PlantProblem,
    customize: Callable[[Any], object] | None = None,
    lp_file: Path | None = None,
    *,
    widen: bool = True,
) -> Solution:
    """Screens every stage and chooses the design to build. `customize` adds rows, and `lp_file` receives the model.

    With `widen`, default ranges that hold no design are widened.
    """
    tolerance = problem.plant.optimize.tolerance
    alone = [_screen_alone(problem, stage, tolerance, widen) for stage in problem.stages]
    problem = replace(problem, stages=tuple(stage for stage, _ in alone))
    screened = [found for _, found in alone]
    if customize is not None:
        from designopt.optimizer.model.user_rows import read_user_rows

        user = read_user_rows(customize, ChoiceProblem(problem.tables(screened), problem.plant_limits))
        problem = problem.with_limits(user=user)
    if problem.plant_limits.user and not problem.coupled:
        screened = [_for_choice(problem, stage, within=tolerance) for stage in problem.stages]
    if not all(map(len, screened)) or (len(screened) == 1 and not problem.coupled):
        return _chosen(problem, screened, lp_file)
    if problem.coupled:
        return _solve_coupled(problem, lp_file)
    # The tolerance is a share of the whole plant's objective, and one stage may use all of it.
    slack = tolerance * sum(found.least_objective for found in screened)
    for index, (stage, found) in enumerate(zip(problem.stages, screened, strict=True)):
        more = _for_choice(problem, stage, ceiling=found.least_objective + slack)
        screened[index] = more if len(more) else replace(found, unscreened=more.unscreened)
    return _chosen(problem, screened, lp_file)


def _solve_coupled(problem: PlantProblem, lp_file: Path | None) -> Solution:
    """Chooses among all the designs that no other beats.

    Phases and further rows can leave very many of those. Then a band of the objective is widened until the choice lies
    inside it.
    """
    if problem.has_further_rows or problem.plant.phases:
        floors = [_for_choice(problem, stage, within=0.0).least_objective for stage in problem.stages]
        lowest, needed = sum(floors) + problem.least_of_contracts(floors), np.inf
        for band in (*_BANDS, np.inf) if 0 < lowest < np.inf else ():
            slack = min(band * sum(floors), needed)
            if slack == np.inf:
                break
            pairs = zip(problem.stages, floors, strict=True)
            solution = _chosen(problem, [_for_choice(problem, one, ceiling=low + slack) for one, low in pairs], lp_file)
            choice = solution.choice
            if choice.optimum is not None:
                needed = choice.optimum * (1 + problem.plant.optimize.tolerance) - lowest
            if needed <= slack + TOLERANCE * lowest / 2:
                return replace(solution, slack=slack)
            if choice.status == "time_limit":
                return replace(solution, choice=replace(choice, bound=lowest))
    return _chosen(problem, [_for_choice(problem, stage) for stage in problem.stages], lp_file)


def _for_choice(
    problem: PlantProblem, stage: StageProblem, *, within: float | None = None, ceiling: float = np.inf
) -> Candidates:
    limits, deadline = problem.plant_limits, problem.deadline
    return screen_stage(stage, limits, within=within, ceiling=ceiling, for_choice=True, deadline=deadline)


def _chosen(problem: PlantProblem, screened: Sequence[Candidates], lp_file: Path | None) -> Solution:
    choice = choose(
        problem.tables(screened),
        problem.plant_limits,
        tolerance=problem.plant.optimize.tolerance,
        fewest=[_PREFERENCES[name] for name in problem.practice.prefer] if problem.practice else ["count"],
        deadline=problem.deadline,
        lp_file=lp_file,
        cuts=problem.cuts,
    )
    return Solution(problem, tuple(screened), _allowing_for_unscreened(choice, screened))


def _screen_alone(
    problem: PlantProblem, stage: StageProblem, tolerance: float, widen: bool
) -> tuple[StageProblem, Candidates]:
    """A stage's best designs, ignoring the other stages. Default ranges that hold none are widened."""
    coupled, deadline = problem.coupled, problem.deadline
    for grid in _ever_wider_grids(problem, stage) if widen else [stage.grid]:
        wider = replace(stage, grid=grid)
        found = screen_stage(wider, within=tolerance, any_design=coupled, for_choice=not coupled, deadline=deadline)
        if len(found) or found.unscreened < np.inf:
            break
    return wider, found


def _ever_wider_grids(problem: PlantProblem, stage: StageProblem) -> Iterator[Grid]:
    """The stage's own grid; by practice, that with more tanks; and then the wide ranges, widened in turn."""
    steps = [(widening, None) for widening in range(WIDENINGS + 1)]
    last = stage.grid
    yield last
    if stage.spec.designed:
        for widening, practice in [(1, problem.practice), *steps] if last.by_practice else steps[1:]:
            grid = grid_for(problem.plant, stage.index, widening, practice)
            if grid.defaults != last.defaults:
                last = grid
                yield grid


def _allowing_for_unscreened(choice: Choice, screened: Sequence[Candidates]) -> Choice:
    """The choice, marked `time_limit` and with a weaker bound if a grid was not screened to its end."""
    if all(found.unscreened == np.inf for found in screened):
        return choice
    bound = sum(min(found.least_objective, found.unscreened) for found in screened)
    return replace(choice, status="time_limit", bound=bound if np.isfinite(bound) else None)
