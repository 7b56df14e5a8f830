"""Screens a stage's grid with the checker's own evaluator.

Most limits see only the count and the plan, so those are judged first, over all of them at once. What survives is
taken in bands of rising objective, with every depth, until the bands pass the best design found.
"""

import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from designopt import progress
from designopt.arrays import TOLERANCE, Array, Indices, Mask, Value, at_most, levelled
from designopt.checker.compliance_mask import holds
from designopt.checker.train import removal_of
from designopt.optimizer.screen.candidate_table import PlantLimits
from designopt.optimizer.screen.candidates import Candidates
from designopt.optimizer.screen.least_area import least_area, plan_area
from designopt.optimizer.screen.partial_tanks import CountOnly, NoWeirYet, PlanOnly, SizeNotChosen, not_ruled_out
from designopt.optimizer.screen.pruning import prune
from designopt.optimizer.screen.stage_problem import StageProblem
from designopt.optimizer.screen.weir import weir_for
from designopt.rules.operating_point import StageTanks, TankGroup
from designopt.rules.rule import Rule
from designopt.spec.tanks import Shape

_BATCH = 1 << 17  # designs judged at once: enough to hide Python's overhead, and little enough to stay in cache
_GRACE = 1.0  # seconds past a deadline in which a first design is still sought
_FIRST_BAND = 0.03  # its width, as a fraction of the least objective; each later band is twice as wide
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
    deadline: float | None = None,
) -> Candidates:
    """The stage's compliant designs with an objective up to `ceiling`, less those dominated under `plant_limits`.

    `within` keeps only those within that fraction of the least objective, or with `by_count` of the least for their
    count. `any_design` stops at the first that are found. `deadline` is a time on `time.monotonic`.
    """
    run = _Screen(stage, plant_limits, within, by_count, any_design, deadline, np.full(len(stage.grid.counts), ceiling))
    with np.errstate(all="ignore"):
        run.screen_all()
    found = Candidates.concatenate(run.found)
    found = found.select(np.flatnonzero(at_most(found["objective"], run.ceiling_for(found["count"]))))
    return replace(run.pruned(found), unscreened=run.unscreened)


@dataclass
class _Screen:
    """The state of one screening: the designs found so far, and the objective above which none is wanted."""

    stage: StageProblem
    plant_limits: PlantLimits
    within: float | None
    by_count: bool
    any_design: bool
    deadline: float | None
    ceilings: Array  # the largest objective still wanted, for each count
    found: list[Candidates] = field(default_factory=list)
    unscreened: float = np.inf

    def __post_init__(self) -> None:
        self.order = sorted(self.stage.sides, key=_runs_a_model)
        self.tanks = self.stage.with_new(None)

    def ceiling_for(self, counts: Array) -> Array:
        return self.ceilings[np.searchsorted(self.stage.grid.counts, counts)]

    def pruned(self, candidates: Candidates) -> Candidates:
        if not len(candidates):
            return candidates
        return candidates.select(prune(candidates.as_table(self.stage.name), self.plant_limits, by_count=self.by_count))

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

    def stopped(self, remaining: float) -> bool:
        """Whether to stop here. `remaining` is the least objective of the designs that would go unscreened."""
        if self.any_design and self.found:
            return True
        if self.deadline is None or time.monotonic() < self.deadline + (0 if self.found else _GRACE):
            return False
        self.unscreened = min(self.unscreened, remaining)
        return True

    def screen_all(self) -> None:
        grid, tanks = self.stage.grid, self.stage.tanks
        if grid.counts[0] == 0 and tanks.groups and all(holds(side, tanks) for side in self.stage.sides):
            needed = self.stage.score(tanks) if self.stage.score else 0.0
            if np.isfinite(needed):
                self.keep(Candidates.nothing_new(float(needed), float(self._fraction_remaining(tanks))))
        blocks = list(self._blocks())
        with progress.task(f"Screening {self.stage.name}", len(blocks)) as advance:
            for block in blocks:
                self._screen_block(*block)
                advance(1)
        self.tanks.release()

    def _blocks(self) -> Iterator[tuple[Shape, Array, dict[str, Array], Array | None]]:
        """The grid in batches: a shape, some counts, some plans, and the least plan area for each count."""
        for shape in self.stage.grid.shapes:
            counts, plans = self._counts(shape), self.stage.grid.plans(shape)
            size = len(next(iter(plans.values())))
            step = max(1, _BATCH // max(size, 1))
            least = least_area(self.stage, shape, counts, plans)
            for first in range(0, len(counts), step):
                rows = slice(first, first + step)
                for start in range(0, size, _BATCH):
                    part = {key: values[start : start + _BATCH] for key, values in plans.items()}
                    yield shape, counts[rows], part, None if least is None else least[rows]

    def _counts(self, shape: Shape) -> Array:
        """The counts that meet the limits which depend on no size."""
        counts = self.stage.grid.counts[self.stage.grid.counts > 0]
        tanks = self._trial(shape, CountOnly, {"count": counts, "depth": None})
        return counts[not_ruled_out(self.order, tanks, counts.shape)]

    def _screen_block(self, shape: Shape, counts: Array, plans: dict[str, Array], least: Array | None) -> None:
        sizes = {"count": counts[:, None], **{key: values[None, :] for key, values in plans.items()}}
        floor = np.broadcast_to(self._floor(shape, sizes), np.broadcast(*sizes.values()).shape)
        passing = floor <= self.ceiling_for(counts)[:, None] * _SLACK
        if least is not None:
            passing &= plan_area(self.stage, shape, plans) >= least[:, None]
        if not passing.any() or self.stopped(floor.min()):
            return
        sizes, later = self._screen_plans(shape, sizes | {"floor": floor}, passing)
        floor = sizes.pop("floor")
        for band in self._bands(floor, sizes["count"]):
            self._screen_depths(shape, {key: values[band] for key, values in sizes.items()}, later)

    def _screen_plans(
        self, shape: Shape, columns: dict[str, Array], passing: Mask
    ) -> tuple[dict[str, Array], list[Rule]]:
        """The plans that survive the limits which need no depth or weir, as flat columns, and the limits that do."""
        tanks, later, left = None, [], np.count_nonzero(passing)
        for side in tuple(self.order):
            if not left:
                break
            most_failed = left < passing.size / 2
            if most_failed:
                columns, passing = _flat(columns, passing), np.ones(left, bool)
            if tanks is None or most_failed:
                sizes = {key: values for key, values in columns.items() if key != "floor"}
                tanks = self._trial(shape, PlanOnly, sizes | {"depth": None})
            try:
                passing &= holds(side, tanks)
            except SizeNotChosen:
                later.append(side)
            before, left = left, np.count_nonzero(passing)
            if left < before / 2 and not _runs_a_model(side):  # it is likely to cut most of the next block too
                self.order.sort(key=lambda other: other is not side)
        return _flat(columns, passing), later

    def _trial(self, shape: Shape, form: type[TankGroup], sizes: Mapping[str, Value]) -> StageTanks:
        """The stage's tanks with these candidates as the new ones. Frees the arrays of the trial before."""
        self.tanks.release()
        self.tanks = self.stage.with_new(self.stage.group(shape, form, **sizes))
        return self.tanks

    def _floor(self, shape: Shape, sizes: dict[str, Array]) -> Value:
        """A lower bound on the objective of these plans: its value at the least depth, with the plain weir."""
        if self.stage.score:
            return 0.0
        return self.stage.objective(self._trial(shape, TankGroup, sizes | {"depth": self.stage.grid.sizes["depth"][0]}))

    def _bands(self, floor: Array, counts: Array) -> Iterator[Indices]:
        """Rows of ever wider bands of objective, in pieces of bounded size, while any can still be wanted."""
        left = np.arange(len(floor))
        may_stop_early = self.within is not None or self.any_design
        width = _FIRST_BAND if may_stop_early else np.inf
        piece = max(1, _BATCH // len(self.stage.grid.sizes["depth"]))
        while len(left):
            least = floor[left].min()
            near = floor[left] <= least * (1 + width) if width < np.inf else np.ones(len(left), bool)
            band, left, width = left[near], left[~near], width * 2
            for start in range(0, len(band), piece):
                if self.stopped(least):
                    return
                yield band[start : start + piece]
            ceiling = self.ceiling_for(counts[left]) if self.by_count else self.ceilings[0]
            left = left[floor[left] <= ceiling * _SLACK]

    def _screen_depths(self, shape: Shape, plans: dict[str, Array], sides: Sequence[Rule]) -> None:
        """Judges these plans at every depth, sizes their weirs, and keeps the designs that pass."""
        stage = self.stage
        sizes = {key: values[:, None] for key, values in plans.items()} | {"depth": stage.grid.sizes["depth"][None, :]}
        passing: Mask = np.ones((len(plans["count"]), sizes["depth"].size), bool)
        tanks, of_weir = self._trial(shape, NoWeirYet, sizes), []
        for side in sides:
            try:
                passing &= holds(side, tanks)
            except SizeNotChosen:
                of_weir.append(side)
            rows, columns = passing.any(axis=1), passing.any(axis=0)
            if not rows.any():
                return
            if rows.mean() * columns.mean() < 0.7:  # enough have failed that copying the rest pays
                sizes = {key: values[:, columns] if key == "depth" else values[rows] for key, values in sizes.items()}
                passing, tanks = passing[rows][:, columns], self._trial(shape, NoWeirYet, sizes)
        sized_for = [*of_weir, stage.relaxed] if stage.relaxed else of_weir
        weir = weir_for(stage, stage.group(shape, **sizes), sized_for)
        tanks = self._trial(shape, TankGroup, sizes | {"weir_length": weir})
        for side in of_weir:
            passing &= holds(side, tanks)
        self._keep_best_depths(tanks, passing)

    def _keep_best_depths(self, tanks: StageTanks, passing: Mask) -> None:
        """Of each plan, the depth of least objective and then volume; or every depth, if removal tells them apart."""
        objective = (self.stage.score or self.stage.objective)(tanks)
        fraction_remaining = self._fraction_remaining(tanks)
        passing = passing & np.isfinite(objective) & np.isfinite(fraction_remaining)
        if _varies_with_depth(fraction_remaining):
            rows, columns = np.nonzero(passing)
        else:
            rows = np.flatnonzero(passing.any(axis=1))
            if _varies_with_depth(objective):
                columns = np.where(passing, levelled(objective), np.inf).argmin(axis=1)[rows]
            else:
                columns = passing.argmax(axis=1)[rows]

        def picked(values: Value) -> Value:
            return None if values is None else np.broadcast_to(values, passing.shape)[rows, columns]

        group = tanks.groups[-1]
        keys = ("count", "length", "width", "diameter", "depth", "weir_length")
        chosen = replace(group, **{key: picked(getattr(group, key)) for key in keys})
        self.keep(Candidates.of(self.stage, chosen, picked(objective), picked(fraction_remaining)))

    def _fraction_remaining(self, tanks: StageTanks) -> Value:
        removal = removal_of(tanks) if self.plant_limits.max_fraction_remaining is not None else None
        return 1.0 if removal is None else 1 - removal


def _varies_with_depth(values: Value) -> bool:
    """Whether values for plans (rows) by depths (columns) have more than one column."""
    return np.shape(values)[1:] not in ((), (1,))


def _flat(columns: dict[str, Array], passing: Mask) -> dict[str, Array]:
    """The entries of each column where `alive` is true, as flat arrays."""
    if passing.ndim == 1:
        kept = np.flatnonzero(passing)
        return {key: values.take(kept) for key, values in columns.items()}
    return {key: np.broadcast_to(values, passing.shape)[passing] for key, values in columns.items()}


def _runs_a_model(side: Rule) -> bool:
    """Whether a limit runs a settling model. Such limits are slow, so they are judged last."""
    assert side.criterion
    return any(root.from_a_model for root in side.criterion.roots)
