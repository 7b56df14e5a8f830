"""Screens a stage's grid with the checker's own evaluator.

Most limits see only the count and the plan, so those are judged first, over all of them at once. What survives is
taken in bands of rising objective, with every depth, until the bands pass the best design found.
"""

import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from designopt import progress
from designopt.arrays import TOLERANCE, Array, Indices, Mask, Value, at_least, at_most, levelled
from designopt.checker.compliance_mask import holds
from designopt.checker.train import removal_of
from designopt.optimizer.screen.candidate_table import PlantLimits, UserRow
from designopt.optimizer.screen.candidates import Candidates
from designopt.optimizer.screen.least_area import least_area, plan_area
from designopt.optimizer.screen.partial_tanks import CountOnly, NoWeirYet, PlanOnly, SizeNotChosen, not_ruled_out
from designopt.optimizer.screen.pruning import prune
from designopt.optimizer.screen.stage_problem import OBJECTIVES, StageProblem
from designopt.optimizer.screen.weir import weir_for
from designopt.rules.operating_point import StageTanks, TankGroup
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
    return replace(Candidates.concatenate(run.found), unscreened=run.unscreened), list(run.of_weir.values())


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
    later: list[Rule] = field(default_factory=list)  # the limits that need a depth or a weir, for the shape in hand
    short_of_target: list[Candidates] = field(default_factory=list)
    unscreened: float = np.inf
    keeps_all: bool = False
    of_weir: dict[int, Rule] = field(default_factory=dict)  # the limits that were found to involve the weir

    def __post_init__(self) -> None:
        stage, user = self.stage, self.plant_limits.user
        self.left_to_model = stage.removal_target if self.for_choice else None  # the least removal
        left_out = stage.removal_rule.id if stage.removal_rule and self.for_choice else None
        self.order = sorted((side for side in stage.sides if side.id != left_out), key=_runs_a_model)
        self.user_rows = [row for row in user.rows if _limits_alone(row, stage.name)] if user else []
        self.shares_depth = any(
            term[:2] == (stage.name, "depth") for row in self.plant_limits.shared_user_rows() for term in row.terms
        )
        self.tanks = self.stage.with_new(None)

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
            if np.isfinite([needed, *terms.values()]).all() and all(row.most >= 0 for row in self.user_rows):
                self.keep(Candidates.nothing_new(objective=float(needed), **self._measured(tanks), **terms))
        for shape in grid.shapes:
            self._screen_shape(shape)
        self.tanks.release()

    def _screen_shape(self, shape: Shape) -> None:
        """Screens a shape block by block. Once there is a ceiling few plans are wanted, so blocks are put together."""
        self.later = []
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
        plans = self._screen_plans(shape, {key: np.concatenate([part[key] for part in parts]) for key in parts[0]})
        for band in self._bands(plans.pop("floor"), plans["count"]):
            self._screen_depths(shape, {key: values[band] for key, values in plans.items()})

    def _blocks(self, shape: Shape) -> Iterator[tuple[Array, dict[str, Array], Array, Array | None]]:
        """A shape's grid in batches: some counts, some plans, their areas, and the least area for each count."""
        counts, plans = self._counts(shape), self.stage.grid.plans(shape)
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

    def _counts(self, shape: Shape) -> Array:
        """The counts that meet the limits which depend on no size."""
        counts = self.stage.grid.counts[self.stage.grid.counts > 0]
        tanks = self._trial(shape, CountOnly, {"count": counts, "depth": None})
        return counts[not_ruled_out(self.order, tanks, counts.shape)]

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
            floor = np.broadcast_to(self._floor(shape, sizes), (len(counts), len(areas)))
        wanted = floor <= self.ceiling_for(counts)[:, None] * _SLACK
        if least is not None:
            wanted &= areas >= least[:, None]
        if self.user_rows:
            wanted &= self._within_user_rows(self.stage.group(shape, depth=None, **sizes))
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

    def _within_user_rows(self, group: TankGroup) -> Value:
        """Where a group keeps the user's rows that limit this stage alone. Those on depth wait until it has one."""

        def value_of(name: str) -> Value:
            if name == "area":
                return group.count * self.stage.size(group, "area")
            return 0.0 if getattr(group, name) is None else getattr(group, name)

        within: Value = np.True_
        for row in self.user_rows:
            if group.depth is not None or all(variable != "depth" for _, variable, _ in row.terms):
                within = within & (row.part(self.stage.name, value_of) <= row.most)
        return within

    def _screen_plans(self, shape: Shape, columns: dict[str, Array]) -> dict[str, Array]:
        """The plans that survive the limits which need no depth or weir. The limits that do are added to `later`."""
        tanks, passing = None, np.ones(len(columns["floor"]), bool)
        for side in [side for side in self.order if not any(side is other for other in self.later)]:
            before = np.count_nonzero(passing)
            if not before:
                break
            if before < len(passing) / 2:
                tanks, columns, passing = None, _kept(columns, passing), np.ones(before, bool)
            if tanks is None:
                sizes = {key: values for key, values in columns.items() if key != "floor"}
                tanks = self._trial(shape, PlanOnly, sizes | {"depth": None})
            try:
                passing &= holds(side, tanks)
            except SizeNotChosen:
                self.later.append(side)
            if np.count_nonzero(passing) < before / 2 and not _runs_a_model(side):
                self.order.sort(key=lambda other: other is not side)  # it is likely to cut most of the next plans too
        return _kept(columns, passing)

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
        """Judges these plans at every depth, sizes their weirs, and keeps the designs that pass."""
        stage = self.stage
        sizes = {key: values[:, None] for key, values in plans.items()} | {"depth": stage.grid.sizes["depth"][None, :]}
        passing: Mask = np.ones((len(plans["count"]), sizes["depth"].size), bool)
        group = stage.group(shape, **sizes)
        passing &= stage.grid.has_usual_depth(group) & self._within_user_rows(group)
        tanks, of_weir = self._trial(shape, NoWeirYet, sizes), []
        for side in sorted(self.later, key=_runs_a_model):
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
        self.of_weir |= {id(side): side for side in of_weir}
        sized_for = [*of_weir, stage.relaxed] if stage.relaxed else of_weir
        weir = weir_for(stage, stage.group(shape, **sizes), sized_for)
        tanks = self._trial(shape, TankGroup, sizes | {"weir_length": weir})
        for side in of_weir:
            passing &= holds(side, tanks)
        measured = {"objective": (stage.score or stage.objective)(tanks), **self._measured(tanks)}
        passing &= np.isfinite(measured["objective"]) & np.isfinite(measured["fraction_remaining"])
        if self.keeps_all:
            passing &= measured["objective"] <= self.ceilings[0]
        for name, term in stage.two_stage_terms(tanks).items():
            measured[name] = term
            passing &= np.isfinite(term)
        if self.left_to_model is not None:
            meets = at_least(measured["removal"], self.left_to_model)
            short = self._at_best_depths(tanks.groups[-1], passing & ~meets, measured)
            self.short_of_target.append(_trade_off(short, self.left_to_model))
            passing &= meets
        self.keep(self._at_best_depths(tanks.groups[-1], passing, measured))

    def _at_best_depths(self, group: TankGroup, passing: Mask, measured: dict[str, Value]) -> Candidates:
        """Of each plan, the depth of least objective and then volume; or every depth, if the model tells them apart."""
        shared = (values for key, values in measured.items() if key not in ("objective", "removal"))
        if self.keeps_all or self.shares_depth or any(map(_varies_with_depth, shared)):
            rows, columns = np.nonzero(passing)
        else:
            rows = np.flatnonzero(passing.any(axis=1))
            if _varies_with_depth(measured["objective"]):
                columns = np.where(passing, levelled(measured["objective"]), np.inf).argmin(axis=1)[rows]
            else:
                columns = passing.argmax(axis=1)[rows]

        def picked(values: Value) -> Value:
            return values if np.ndim(values) == 0 else np.broadcast_to(values, passing.shape)[rows, columns]

        keys = ("count", "length", "width", "diameter", "depth", "weir_length")
        chosen = replace(group, **{key: picked(getattr(group, key)) for key in keys})
        return Candidates.of(self.stage, chosen, **{key: picked(values) for key, values in measured.items()})

    def _measured(self, tanks: StageTanks) -> dict[str, Value]:
        """The columns of a candidate that take the evaluator, other than its objective."""
        in_train = removal_of(tanks) if self.plant_limits.max_fraction_remaining is not None else None
        return {
            "fraction_remaining": 1.0 if in_train is None else 1 - in_train,
            "removal": self.stage.removal(tanks),
            "advisories": self.stage.advisories(tanks),
        }


def _limits_alone(row: UserRow, stage: str) -> bool:
    """Whether a stage's part in a user's row must keep its limit alone: no other stage's part can be negative."""
    return stage in row.stages() and all(factor >= 0 for name, _, factor in row.terms if name != stage)


def _varies_with_depth(values: Value) -> bool:
    """Whether values for plans (rows) by depths (columns) have more than one column."""
    return np.shape(values)[1:] not in ((), (1,))


def _kept(columns: dict[str, Array], passing: Mask) -> dict[str, Array]:
    """The entries of each column where `passing` is true."""
    rows = np.flatnonzero(passing)
    return {key: values.take(rows) for key, values in columns.items()}


def _runs_a_model(side: Rule) -> bool:
    """Whether a limit runs a settling model. Such limits are slow, so they are judged last."""
    assert side.criterion
    return any(root.from_a_model for root in side.criterion.roots)
