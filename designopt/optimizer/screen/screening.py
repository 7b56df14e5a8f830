"""Screens a stage's grid: decides which of its designs are worth judging, and which to keep.

Most limits see only the count and the plan, so those are judged first, over all of them at once. What survives is
taken in bands of rising objective, with every depth, until the bands pass the best design found.
"""

import time
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from designopt import progress
from designopt.arrays import TOLERANCE, Array, Indices, at_least, at_most, levelled
from designopt.checker.compliance_mask import holds
from designopt.optimizer.screen.candidate_table import PlantLimits
from designopt.optimizer.screen.candidates import Candidates
from designopt.optimizer.screen.judging import GridJudge
from designopt.optimizer.screen.least_area import least_area, plan_area
from designopt.optimizer.screen.pruning import prune
from designopt.optimizer.screen.stage_problem import OBJECTIVES, StageProblem
from designopt.rules.rule import Rule
from designopt.spec.tanks import Shape

_BATCH = 1 << 17  # designs judged at once: enough to hide Python's overhead, and little enough to stay in cache
GRACE = 1.0  # seconds past a deadline in which a first design is still sought
_FIRST_BAND = 0.03  # its width, as a fraction of the least objective; each later band is twice as wide
_FIRST_PLANS = 400  # on a fine grid the first band holds about so many, and each later one four times as many
_MOST_MISSES = 6  # designs short of a removal target that the model is given
CLEAR_MISS = 1e-5  # a solver's tolerance could let a nearer miss through
_SLACK = 1 + 2 * TOLERANCE
_NO_PLANT_LIMITS = PlantLimits()


def screen(
    stage: StageProblem,
    plant_limits: PlantLimits = _NO_PLANT_LIMITS,
    *,
    within: float | None = None,
    ceiling: float = np.inf,
    by_count: bool = False,
    any_design: bool = False,
    for_choice: bool = False,
    deadline: float | None = None,
) -> Candidates:
    """The stage's compliant designs with an objective up to `ceiling`, less those dominated under `plant_limits`.

    `within` keeps only those within that fraction of the least objective, or with `by_count` of the least for their
    count. `any_design` stops at the first that are found. `deadline` is a time on `time.monotonic`.

    `for_choice` leaves the removal target to the model's row: designs that miss it are kept, as `short_of_target`.
    """
    ceilings = np.full(len(stage.grid.counts), ceiling)
    run = _Screen(stage, plant_limits, within, by_count, any_design, for_choice, deadline, ceilings)
    with np.errstate(all="ignore"):
        run.screen_all()
    found = Candidates.concatenate(run.found)
    found = found.select(np.flatnonzero(at_most(found["objective"], run.ceiling_for(found["count"]))))
    found = replace(run.pruned(found), unscreened=run.unscreened, removal_target=stage.removal_target)
    if run.left_to_model is None:
        return found
    short = Candidates.concatenate(run.short_of_target)
    return replace(found, short_of_target=_trade_off(short, run.left_to_model, found.least_objective))


def every_design(
    stage: StageProblem, plant_limits: PlantLimits, ceiling: float, deadline: float | None
) -> tuple[Candidates, list[Rule]]:
    """All compliant designs with an objective up to `ceiling`, beaten or not; and the limits that involve the weir."""
    ceilings = np.full(len(stage.grid.counts), ceiling)
    run = _Screen(stage, plant_limits, None, False, False, False, deadline, ceilings, keeps_all=True)
    run.screen_all()
    return replace(Candidates.concatenate(run.found), unscreened=run.unscreened), list(run.judge.of_weir.values())


def _trade_off(designs: Candidates, target: float, ceiling: float = np.inf) -> Candidates:
    """Of the designs that miss a removal target, a spread of those that remove more than any cheaper one."""
    rows = np.flatnonzero((designs["removal"] < target - CLEAR_MISS) & (designs["objective"] < ceiling))
    rows = rows[np.lexsort((-designs["removal"][rows], designs["objective"][rows]))]
    rows = rows[np.diff(np.maximum.accumulate(designs["removal"][rows]), prepend=-1.0) > 0]
    spread = np.linspace(0, len(rows) - 1, min(len(rows), _MOST_MISSES)).round().astype(np.intp)
    return designs.select(rows[spread])


@dataclass
class _Screen:
    """The state of one screening: the designs found so far, and the objective above which none is wanted."""

    stage: StageProblem
    plant_limits: PlantLimits
    within: float | None
    by_count: bool
    any_design: bool
    for_choice: bool
    deadline: float | None
    ceilings: Array  # the largest objective still wanted, for each count
    found: list[Candidates] = field(default_factory=list)
    short_of_target: list[Candidates] = field(default_factory=list)
    unscreened: float = np.inf
    keeps_all: bool = False

    def __post_init__(self) -> None:
        stage = self.stage
        self.left_to_model = stage.removal_target if self.for_choice else None  # the least removal
        left_out = stage.removal_rule.id if stage.removal_rule and self.for_choice else None
        sides = [side for side in stage.sides if side.id != left_out]
        self.judge = GridJudge(stage, sides, self.plant_limits, every_depth=self.keeps_all)

    def ceiling_for(self, counts: Array) -> Array:
        return self.ceilings[np.searchsorted(self.stage.grid.counts, counts)]

    def pruned(self, candidates: Candidates) -> Candidates:
        if not len(candidates) or self.keeps_all:
            return candidates
        by_count = self.by_count or (self.for_choice and self.within is not None)
        return candidates.select(prune(candidates.as_table(self.stage.name), self.plant_limits, by_count=by_count))

    def keep(self, candidates: Candidates) -> None:
        """Adds compliant designs, and lowers the ceilings to match."""
        candidates = self.pruned(candidates)
        if not len(candidates):
            return
        self.found.append(candidates)
        if self.any_design:
            self.ceilings[:] = np.minimum(self.ceilings, candidates.least_objective)
        elif self.within is not None and self.by_count:
            rows = np.searchsorted(self.stage.grid.counts, candidates["count"])
            np.minimum.at(self.ceilings, rows, candidates["objective"] * (1 + self.within))
        elif self.within is not None:
            self.ceilings[:] = np.minimum(self.ceilings, candidates.least_objective * (1 + self.within))
            if self.plant_limits == _NO_PLANT_LIMITS and not self.stage.advice:  # only the least of each count is kept
                rows = np.searchsorted(self.stage.grid.counts, candidates["count"])
                np.minimum.at(self.ceilings, rows, candidates["objective"])

    def stopped(self, remaining: float) -> bool:
        """Whether to stop here. `remaining` is the least objective of the designs that would go unscreened."""
        if self.any_design and self.found:
            return True
        if self.deadline is None or time.monotonic() < self.deadline + (0 if self.found else GRACE):
            return False
        self.unscreened = min(self.unscreened, remaining)
        return True

    def screen_all(self) -> None:
        grid, tanks = self.stage.grid, self.stage.tanks
        if grid.counts[0] == 0 and tanks.groups and all(holds(side, tanks) for side in self.stage.sides):
            needed = self.stage.score(tanks) if self.stage.score else 0.0
            terms = self.stage.two_stage_terms(tanks)
            if np.isfinite([needed, *terms.values()]).all() and all(row.most >= 0 for row in self.judge.user_rows):
                self.keep(Candidates.nothing_new(objective=float(needed), **self.judge.measured(tanks), **terms))
        for shape in grid.shapes:
            self._screen_shape(shape)
        self.judge.tanks.release()

    def _screen_shape(self, shape: Shape) -> None:
        """Screens a shape block by block. Once there is a ceiling few plans are wanted, so blocks are put together."""
        self.judge.later = []
        blocks, waiting = list(self._blocks(shape)), []
        with progress.task(f"Screening {self.stage.name}", len(blocks)) as advance:
            for block in blocks:
                for plans in self._wanted(shape, *block):
                    waiting.append(plans)
                    if sum(len(one["floor"]) for one in waiting) > _BATCH / 8 or not self.found:
                        self._screen_together(shape, waiting)
                        waiting = []
                advance(1)
        if waiting:
            self._screen_together(shape, waiting)

    def _screen_together(self, shape: Shape, parts: list[dict[str, Array]]) -> None:
        plans = self.judge.plans(shape, {key: np.concatenate([part[key] for part in parts]) for key in parts[0]})
        for band in self._bands(plans.pop("floor"), plans["count"]):
            self._screen_depths(shape, {key: values[band] for key, values in plans.items()})

    def _blocks(self, shape: Shape) -> Iterator[tuple[Array, dict[str, Array], Array, Array | None]]:
        """A shape's grid in batches: some counts, some plans, their areas, and the least area for each count."""
        counts, plans = self.judge.counts(shape), self.stage.grid.plans(shape)
        areas = plan_area(self.stage, shape, plans)
        step = max(1, _BATCH // max(len(areas), 1))
        least = least_area(self.stage, shape, counts, areas)
        if least is not None and step < len(counts):  # those that may need least area go first, and set a low ceiling
            order = np.argsort(levelled(counts * np.maximum(least, areas.min(initial=np.inf))), kind="stable")
            counts, least = counts[order], least[order]
        for first in range(0, len(counts), step):
            rows = slice(first, first + step)
            for start in range(0, len(areas), _BATCH):
                columns = slice(start, start + _BATCH)
                part = {key: values[columns] for key, values in plans.items()}
                yield counts[rows], part, areas[columns], None if least is None else least[rows]

    def _wanted(
        self, shape: Shape, counts: Array, plans: dict[str, Array], areas: Array, least: Array | None
    ) -> Iterator[dict[str, Array]]:
        """A block's plans that no bound rules out, as flat columns, with the `floor` of their objective."""
        if least is not None and least.min() > areas.max():
            return
        by_area = self.stage.objective is OBJECTIVES["surface_area"] and not self.stage.score
        if by_area and least is not None and self.found and self.within is not None:
            largest = (self.ceiling_for(counts) / counts).max() * _SLACK**2
            columns = np.flatnonzero((areas >= least.min()) & (areas <= largest))
            if not len(columns):
                return
            plans, areas = {key: values[columns] for key, values in plans.items()}, areas[columns]
        sizes = {"count": counts[:, None], **{key: values[None, :] for key, values in plans.items()}}
        if by_area:
            floor = counts[:, None] * areas
        else:
            floor = np.broadcast_to(self.judge.floor(shape, sizes), (len(counts), len(areas)))
        wanted = floor <= self.ceiling_for(counts)[:, None] * _SLACK
        if least is not None:
            wanted &= areas >= least[:, None]
        if self.judge.user_rows:
            wanted &= self.judge.within_user_rows(self.stage.group(shape, depth=None, **sizes))
        parts = [wanted]
        if least is not None and not self.found and self.within is not None and not self.by_count:
            # The best design is likely to lie just above the bound on area, and then sets a ceiling for the rest.
            near = floor <= floor[wanted].min(initial=np.inf) * (1 + _FIRST_BAND)
            parts = [wanted & near, wanted & ~near]
        for part in parts:
            if part is not wanted:
                part &= floor <= self.ceiling_for(counts)[:, None] * _SLACK
            rows, columns = np.divmod(np.flatnonzero(part), len(areas))
            flat = {key: values[columns] for key, values in plans.items()}
            flat |= {"count": counts[rows], "floor": floor[rows, columns]}
            if len(rows) and not self.stopped(flat["floor"].min()):
                yield flat

    def _bands(self, floor: Array, counts: Array) -> Iterator[Indices]:
        """Rows of ever wider bands of objective, in pieces of bounded size, while any can still be wanted."""
        left = np.arange(len(floor))
        may_stop_early = self.within is not None or self.any_design
        width = _FIRST_BAND if may_stop_early else np.inf
        piece = max(1, _BATCH // len(self.stage.grid.sizes["depth"]))
        most = _FIRST_PLANS if may_stop_early else len(left)
        while len(left):
            least = floor[left].min()
            top = least * (1 + width) if width < np.inf else np.inf
            if len(left) > 2 * most:
                top = min(top, np.partition(floor[left], most)[most])
            near = floor[left] <= top
            band, left, width, most = left[near], left[~near], width * 2, most * 4
            for start in range(0, len(band), piece):
                if self.stopped(least):
                    return
                yield band[start : start + piece]
            left = left[floor[left] <= self.ceiling_for(counts[left]) * _SLACK]

    def _screen_depths(self, shape: Shape, plans: dict[str, Array]) -> None:
        """Keeps the designs of these plans that pass, and some that miss only the target that is left to the model."""
        judged = self.judge.designs(shape, plans)
        if judged is None:
            return
        group, passing, measured = judged
        if self.keeps_all:
            passing &= measured["objective"] <= self.ceilings[0]
        if self.left_to_model is not None:
            meets = at_least(measured["removal"], self.left_to_model)
            short = self.judge.at_best_depths(group, passing & ~meets, measured)
            self.short_of_target.append(_trade_off(short, self.left_to_model))
            passing &= meets
        self.keep(self.judge.at_best_depths(group, passing, measured))
