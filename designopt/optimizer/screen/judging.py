"""Judges many of a stage's designs at once with the checker's own evaluator: by count, by plan, and then in full."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from designopt.arrays import Array, Mask, Value, levelled
from designopt.checker.compliance_mask import holds
from designopt.checker.train import removal_of
from designopt.optimizer.screen.candidate_table import PlantLimits, UserRow
from designopt.optimizer.screen.candidates import Candidates
from designopt.optimizer.screen.partial_tanks import CountOnly, NoWeirYet, PlanOnly, SizeNotChosen, not_ruled_out
from designopt.optimizer.screen.stage_problem import StageProblem
from designopt.optimizer.screen.weir import weir_for
from designopt.rules.operating_point import StageTanks, TankGroup
from designopt.rules.rule import Rule
from designopt.spec.tanks import Shape


class Judged(NamedTuple):
    """Plans (rows) by depths (columns): their tanks, which pass, and their columns as candidates."""

    group: TankGroup
    passing: Mask
    measured: dict[str, Value]


class GridJudge:
    """Judges by these one-sided limits, and learns which of them cut most and which need a depth or a weir."""

    def __init__(self, stage: StageProblem, sides: Sequence[Rule], limits: PlantLimits, every_depth: bool) -> None:
        self.stage, self.order = stage, sorted(sides, key=_runs_a_model)
        self.in_train = limits.max_fraction_remaining is not None
        self.user_rows = [row for row in limits.user.rows if _limits_alone(row, stage.name)] if limits.user else []
        shared = (term[:2] for row in limits.shared_user_rows() for term in row.terms)
        self.every_depth = every_depth or (stage.name, "depth") in shared
        self.later: list[Rule] = []  # the limits that need a depth or a weir, for the shape in hand
        self.of_weir: dict[int, Rule] = {}  # the limits that were found to involve the weir
        self.tanks = stage.with_new(None)

    def counts(self, shape: Shape) -> Array:
        """The counts that meet the limits which depend on no size."""
        counts = self.stage.grid.counts[self.stage.grid.counts > 0]
        tanks = self._trial(shape, CountOnly, {"count": counts, "depth": None})
        return counts[not_ruled_out(self.order, tanks, counts.shape)]

    def within_user_rows(self, group: TankGroup) -> Value:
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

    def plans(self, shape: Shape, columns: dict[str, Array]) -> dict[str, Array]:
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

    def floor(self, shape: Shape, sizes: dict[str, Array]) -> Value:
        """A lower bound on the objective of these plans: its value at the least depth, with the plain weir."""
        if self.stage.score:
            return 0.0
        return self.stage.objective(self._trial(shape, TankGroup, sizes | {"depth": self.stage.grid.sizes["depth"][0]}))

    def designs(self, shape: Shape, plans: dict[str, Array]) -> Judged | None:
        """Judges these plans at every depth, and sizes their weirs. None if all fail before that."""
        stage = self.stage
        sizes = {key: values[:, None] for key, values in plans.items()} | {"depth": stage.grid.sizes["depth"][None, :]}
        passing: Mask = np.ones((len(plans["count"]), sizes["depth"].size), bool)
        group = stage.group(shape, **sizes)
        passing &= stage.grid.has_usual_depth(group) & self.within_user_rows(group)
        tanks, of_weir = self._trial(shape, NoWeirYet, sizes), []
        for side in sorted(self.later, key=_runs_a_model):
            try:
                passing &= holds(side, tanks)
            except SizeNotChosen:
                of_weir.append(side)
            rows, columns = passing.any(axis=1), passing.any(axis=0)
            if not rows.any():
                return None
            if rows.mean() * columns.mean() < 0.7:  # enough have failed that copying the rest pays
                sizes = {key: values[:, columns] if key == "depth" else values[rows] for key, values in sizes.items()}
                passing, tanks = passing[rows][:, columns], self._trial(shape, NoWeirYet, sizes)
        self.of_weir |= {id(side): side for side in of_weir}
        sized_for = [*of_weir, stage.relaxed] if stage.relaxed else of_weir
        weir = weir_for(stage, stage.group(shape, **sizes), sized_for)
        tanks = self._trial(shape, TankGroup, sizes | {"weir_length": weir})
        for side in of_weir:
            passing &= holds(side, tanks)
        measured = {"objective": (stage.score or stage.objective)(tanks), **self.measured(tanks)}
        passing &= np.isfinite(measured["objective"]) & np.isfinite(measured["fraction_remaining"])
        for name, term in stage.two_stage_terms(tanks).items():
            measured[name] = term
            passing &= np.isfinite(term)
        return Judged(tanks.groups[-1], passing, measured)

    def at_best_depths(self, group: TankGroup, passing: Mask, measured: dict[str, Value]) -> Candidates:
        """Of each plan, the depth of least objective and then volume; or every depth, if the model tells them apart."""
        shared = (values for key, values in measured.items() if key not in ("objective", "removal"))
        if self.every_depth or any(map(_varies_with_depth, shared)):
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

    def measured(self, tanks: StageTanks) -> dict[str, Value]:
        """The columns of a candidate that take the evaluator, other than its objective."""
        removal = removal_of(tanks) if self.in_train else None
        return {
            "fraction_remaining": 1.0 if removal is None else 1 - removal,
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
