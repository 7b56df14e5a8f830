"""Screens a stage that is built in phases. A candidate is then one size of tank, and a count for each phase.

Each phase is screened as a stage of its own, and designs of one size are joined into schedules whose count never
falls. Like the rest of the screen this is presolve: it drops what breaks a rule, is beaten, or lies above a ceiling.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial, reduce
from typing import Any, NamedTuple

import numpy as np

from designopt.arrays import TOLERANCE, Array, Indices, Mask, Value, at_most
from designopt.checker.compliance_mask import holds
from designopt.errors import InputError
from designopt.optimizer.placement.packing import is_late
from designopt.optimizer.screen.candidate_table import BUILDS, COUNT, LOG_REMAINING, PlantLimits, column_of
from designopt.optimizer.screen.candidates import Candidates
from designopt.optimizer.screen.pruning import prune
from designopt.optimizer.screen.screening import GRACE, every_design, screen
from designopt.optimizer.screen.stage_problem import Measure, StageProblem
from designopt.rules.operating_point import StageTanks
from designopt.rules.rule import Rule

_BANDS = (0.06, 0.25, 1.0, 4.0, np.inf)  # above the lower bound, as fractions of it
_BATCH = 1 << 18  # schedules extended at once
_MOST_SCHEDULES = 60_000_000  # weighed in one screen, at some ten seconds
_SLACK = 1 + 2 * TOLERANCE
_NOTHING_REMAINS = 1e-30  # stands for 0, which has no logarithm
_NO_PLANT_LIMITS = PlantLimits()


class TooManySchedules(InputError):
    """A stage's counts and phases make more schedules than can be weighed."""


def screen_stage(stage: StageProblem, plant_limits: PlantLimits = _NO_PLANT_LIMITS, **wanted: Any) -> Candidates:
    """`screening.screen`, with the same keywords, for a stage with or without phases."""
    return (_screen_phases if stage.phases else screen)(stage, plant_limits, **wanted)


def _screen_phases(
    stage: StageProblem,
    plant_limits: PlantLimits,
    *,
    within: float | None = None,
    ceiling: float = np.inf,
    by_count: bool = False,
    any_design: bool = False,
    for_choice: bool = False,
    deadline: float | None = None,
) -> Candidates:
    """The objective of a schedule is its present worth. Every candidate meets the removal target, in every phase."""
    with np.errstate(all="ignore"):
        run = _PhasedScreen(stage, plant_limits, by_count or (for_choice and within is not None), deadline)
        lowest = run.lower_bound()
        in_bands = any_design or (within is not None and not by_count)
        tops = [lowest * (1 + band) if band < np.inf else band for band in _BANDS] if in_bands else [np.inf]
        found = Candidates.concatenate([])
        for top in sorted({min(top, ceiling) for top in tops}) if lowest < np.inf else ():
            found = run.under(top)
            if len(found) and in_bands and not any_design:
                needed = min(found.least_objective * (1 + (within or 0)), ceiling)
                found = run.under(needed) if needed > top and not run.late else found
                found = found.select(np.flatnonzero(at_most(found["objective"], needed)))
            if len(found) or run.late:
                break
    unscreened = (lowest if lowest < np.inf else 0.0) if run.late else np.inf
    return replace(found, unscreened=unscreened, removal_target=stage.removal_target)


class _Phase(NamedTuple):
    """One phase's designs that pass, sorted by size and then by count. Building nothing goes with every size."""

    designs: Candidates
    weir_sides: Sequence[Rule]
    row: Indices  # in `designs`
    size: Indices  # a number for each size of tank, the same in every phase
    tanks: Indices  # how many
    part: Array  # in the objective
    weir: Array

    def select(self, kept: Mask | Indices) -> "_Phase":
        return self._replace(**{key: getattr(self, key)[kept] for key in ("row", "size", "tanks", "part", "weir")})


@dataclass
class _PhasedScreen:
    """The screens of one stage's phases, and the schedules that they make."""

    stage: StageProblem
    plant_limits: PlantLimits
    by_count: bool
    deadline: float | None
    late: bool = False

    def __post_init__(self) -> None:
        stage, limits = self.stage, self.plant_limits
        self.problems = [stage.in_phase(duty) for duty in stage.phases]
        self.parts: list[Measure] = [stage.score or self._part_in(index) for index in range(len(stage.phases))]
        self.combine = np.maximum if stage.score else np.add  # a score is that of the worst phase
        # The site and the user's rows are on what stands in the end.
        earlier = PlantLimits(max_fraction_remaining=limits.max_fraction_remaining)
        self.limits = [*(earlier for _ in stage.phases[1:]), limits]
        self.model_sees_each_phase = limits.max_fraction_remaining is not None or bool(stage.needs or stage.offers)
        self.least: list[float] = []
        self._tails: list[Array] = []
        self.weighed = 0

    def lower_bound(self) -> float:
        """The objective if each phase had the size that suits it best; infinite if one has no design."""
        for problem, duty, part, limits in zip(self.problems, self.stage.phases, self.parts, self.limits, strict=True):
            as_a_whole = self.stage.score is not None or duty.annuity > 0
            asked = (problem.grid, problem.rules, problem.objective, problem.score, limits.user, as_a_whole)
            if asked not in duty.least:
                alone = replace(problem, objective=part if as_a_whole else problem.objective, needs=(), offers=())
                alone = alone.with_rules(problem.sides) if problem.needs else alone
                best = screen(alone, PlantLimits(user=limits.user), within=0.0, deadline=self.deadline)
                if best.unscreened < np.inf:
                    self.late = True
                    self.least.append(0.0)
                    continue
                duty.least[asked] = best.least_objective
            if duty.least[asked] == np.inf:
                return np.inf
            self.least.append(duty.least[asked] * (1 if as_a_whole else duty.weight))
        return float(reduce(self.combine, self.least))

    def under(self, ceiling: float) -> Candidates:
        """The schedules with an objective up to the ceiling, less those that another beats."""
        phases = self._phases(ceiling)
        found = []
        if phases:
            self._tails = self._least_still_to_come(phases)
            first = np.arange(len(phases[0].row))
            for entries in self._schedules(phases, first[None, :], phases[0].part, ceiling * _SLACK):
                found.append(self._pruned(self._candidates(phases, entries, ceiling)))
        return self._pruned(Candidates.concatenate(found)) if len(found) != 1 else found[0]

    def _pruned(self, found: Candidates) -> Candidates:
        if not len(found):
            return found
        return found.select(prune(found.as_table(self.stage.name), self.plant_limits, by_count=self.by_count))

    def _part_in(self, index: int) -> Measure:
        return lambda tanks: self.stage.worth_from(index, tanks)[0]

    def _bound_in(self, index: int) -> Measure:
        """Of a design of one phase, the least objective of a schedule that holds it: later phases have no fewer."""

        def bound(tanks: StageTanks) -> Value:
            own, *later = self.stage.worth_from(index, tanks)
            return sum(self.least[:index]) + own + sum(map(np.maximum, later, self.least[index + 1 :]))

        return bound

    def _phases(self, ceiling: float) -> list[_Phase]:
        """Each phase's designs that could be in a schedule under the ceiling; empty if there is no such schedule."""
        screened = []
        for index, (problem, limits) in enumerate(zip(self.problems, self.limits, strict=True)):
            bounded = problem if self.stage.score else replace(problem, objective=self._bound_in(index))
            designs, weir_sides = every_design(bounded, limits, ceiling * _SLACK, self.deadline)
            self.late |= designs.unscreened < np.inf
            if not len(designs):
                return []
            screened.append((designs, weir_sides))
        keys = [self._size_keys(designs) for designs, _ in screened]
        sizes = np.unique(keys[-1])
        phases = []
        for index, ((designs, weir_sides), key) in enumerate(zip(screened, keys, strict=True)):
            size = np.minimum(sizes.searchsorted(key), len(sizes) - 1)
            row = np.flatnonzero((sizes[size] == key) & ((designs["count"] > 0) | (index == len(keys) - 1)))
            size = size[row]
            for nothing in np.flatnonzero(designs["count"] == 0) if index < len(keys) - 1 else ():
                row, size = np.append(row, np.full(len(sizes), nothing)), np.append(size, np.arange(len(sizes)))
            part = designs["objective"]
            if not self.stage.score:
                part = designs.measured(self.problems[index], self.parts[index])
            count = designs["count"].astype(np.intp)[row]
            phase = _Phase(designs, weir_sides, row, size, count, part[row], designs["weir_length"][row])
            phases.append(phase.select(np.argsort(size * self._counts + count)))
        return _joinable(phases, len(sizes))

    @property
    def _counts(self) -> int:
        return int(self.stage.grid.counts[-1]) + 1

    def _size_keys(self, designs: Candidates) -> Indices:
        """A whole number for each design's plan and depth, from their places on the grid."""
        key = np.zeros(len(designs), np.intp)
        for name, values in self.stage.grid.sizes.items():
            key = key * (len(values) + 1) + values.searchsorted(designs[name], side="right")
        return key

    def _least_still_to_come(self, phases: Sequence[_Phase]) -> list[Array]:
        """After each phase, the least that the later ones add to the objective, for each size."""
        tails = [np.zeros(phases[-1].size.max() + 1)]
        for phase in phases[:0:-1]:
            least = np.full(len(tails[0]), np.inf)
            np.minimum.at(least, phase.size, phase.part)
            tails.insert(0, self.combine(tails[0], least))
        return tails

    def _schedules(self, phases: Sequence[_Phase], begun: Indices, total: Array, most: float) -> Iterator[Indices]:
        """In batches, the whole schedules that start so. Each column has an entry of each phase so far."""
        latest = phases[len(begun) - 1]
        kept = self.combine(total, self._tails[len(begun) - 1][latest.size[begun[-1]]]) <= most
        begun, total = begun[:, kept], total[kept]
        if len(begun) > 1 and not self.model_sees_each_phase:
            kept = self._best_of_alike(phases, begun, total)
            begun, total = begun[:, kept], total[kept]
        if len(begun) == len(phases):
            if len(total):
                yield begun
            return
        following = phases[len(begun)]
        keys, size, count = (
            following.size * self._counts + following.tanks,
            latest.size[begun[-1]],
            latest.tanks[begun[-1]],
        )
        first = keys.searchsorted(size * self._counts + count)
        most_tanks = count if self.stage.at_once else self._counts - 1
        ways = keys.searchsorted(size * self._counts + most_tanks, side="right") - first
        batches = np.cumsum(ways) // _BATCH
        for own in np.split(np.arange(len(ways)), np.flatnonzero(np.diff(batches)) + 1):
            if self._must_stop(int(ways[own].sum())):
                return
            source = np.repeat(own, ways[own])
            entry = first[source] + np.arange(len(source)) - np.repeat(np.cumsum(ways[own]) - ways[own], ways[own])
            longer = np.vstack([begun[:, source], entry])
            yield from self._schedules(phases, longer, self.combine(total[source], following.part[entry]), most)

    def _must_stop(self, schedules: int) -> bool:
        """Whether time has run out. Raises TooManySchedules if these bring the number weighed past the limit."""
        if self.weighed > _BATCH and self.deadline is not None and is_late(self.deadline + GRACE):
            self.late = True
            return True
        self.weighed += schedules
        if self.weighed > _MOST_SCHEDULES:
            message = (
                f"gives over {_MOST_SCHEDULES:,} ways to build in {len(self.problems)} phases; narrow this range, "
                "coarsen the steps of the sizes, or join two phases"
            )
            raise TooManySchedules(self.stage.plant.fault(message, "stage", self.stage.index, "design", "count"))
        return False

    def _best_of_alike(self, phases: Sequence[_Phase], begun: Indices, total: Array) -> Indices:
        """Of schedules that have come to the same tanks and weir by the same contracts, the one that builds latest."""
        counts = np.array([phase.tanks[entry] for phase, entry in zip(phases, begun, strict=False)])
        weir = reduce(np.maximum, (phase.weir[entry] for phase, entry in zip(phases, begun, strict=False)))
        state = begun[-1]
        for builds in np.diff(counts, axis=0, prepend=0) > 0 if self.plant_limits.contracts else ():
            state = 2 * state + builds
        order = np.lexsort((total if self.stage.score else counts.sum(axis=0), weir, state))
        is_first = np.ones(len(order), bool)
        is_first[1:] = (np.diff(state[order]) != 0) | (np.diff(weir[order]) != 0)
        return np.asarray(order[is_first])

    def _candidates(self, phases: Sequence[_Phase], entries: Indices, ceiling: float) -> Candidates:
        """Whole schedules as candidates. Every tank gets the weir of the phase that needs the longest."""
        # Of schedules that tie, the first is kept, and that should be the one that builds latest.
        entries = entries[:, np.argsort(sum(one.tanks[own] for one, own in zip(phases, entries, strict=True)))]
        weir = reduce(np.maximum, (phase.weir[entry] for phase, entry in zip(phases, entries, strict=True)))
        passing, total, before = np.ones(len(weir), bool), np.zeros(len(weir)), np.zeros(len(weir))
        removal = np.full(len(weir), np.inf)
        further: dict[str, Array] = {}
        for index, (phase, entry) in enumerate(zip(phases, entries, strict=True)):
            year, designs, part = (
                self.stage.phases[index].year,
                phase.designs.select(phase.row[entry]),
                phase.part[entry],
            )
            longer = np.flatnonzero((weir > designs["weir_length"]) & (designs["count"] > 0))
            if len(longer):
                designs["weir_length"][longer] = weir[longer]
                part[longer], holding = self._with_longer_weirs(index, phase.weir_sides, designs, longer)
                passing[longer] &= holding
            total, removal = self.combine(total, part), np.minimum(removal, designs["removal"])
            further |= {f"{key}_{year}": values for key, values in designs.further.items()}
            further[column_of(COUNT, year)] = designs["count"]
            if self.plant_limits.contracts:
                further[column_of(BUILDS, year)] = (designs["count"] > before).astype(float)
            if self.plant_limits.max_fraction_remaining is not None and phase is not phases[-1]:
                remaining = np.maximum(designs["fraction_remaining"], _NOTHING_REMAINS)
                further[column_of(LOG_REMAINING, year)] = np.log(remaining)
            before = designs["count"]
        designs["objective"][:], designs["removal"][:] = total, removal
        passing &= at_most(total, ceiling) & np.isfinite([total, *further.values()]).all(axis=0)
        return replace(designs, further=further).select(np.flatnonzero(passing))

    def _with_longer_weirs(
        self, index: int, weir_sides: Sequence[Rule], designs: Candidates, rows: Indices
    ) -> tuple[Array, Mask]:
        """Judges these rows of one phase again and updates them. Gives their part in the objective, and which pass."""
        problem, changed = self.problems[index], designs.select(rows)
        for key in changed.further:
            designs[key][rows] = changed.measured(problem, partial(_two_stage_term, problem, key))
        if problem.advice:
            designs["advisories"][rows] = changed.measured(problem, problem.advisories)
        broken = changed.measured(problem, lambda tanks: sum(1.0 - holds(side, tanks) for side in weir_sides))
        return changed.measured(problem, self.parts[index]), broken == 0


def _two_stage_term(problem: StageProblem, key: str, tanks: StageTanks) -> Value:
    return problem.two_stage_terms(tanks)[key]


def _joinable(phases: list[_Phase], sizes: int) -> list[_Phase]:
    """Without the designs that have more tanks than the next phase allows that size, or fewer than the last needs."""
    for index in range(1, len(phases)):
        fewest = np.full(sizes, np.iinfo(np.intp).max)
        np.minimum.at(fewest, phases[index - 1].size, phases[index - 1].tanks)
        phases[index] = phases[index].select(phases[index].tanks >= fewest[phases[index].size])
    for index in reversed(range(len(phases) - 1)):
        most = np.full(sizes, -1)
        np.maximum.at(most, phases[index + 1].size, phases[index + 1].tanks)
        phases[index] = phases[index].select(phases[index].tanks <= most[phases[index].size])
    return phases if len(phases[0].row) else []
