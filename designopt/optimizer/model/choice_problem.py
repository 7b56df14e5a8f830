"""All stages' candidates in one table, and the limits on their sums. This is the data of the Pyomo model."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from designopt.arrays import TOLERANCE, Array, Indices, at_least, at_most
from designopt.optimizer.placement import SitePlot, StructureGroup
from designopt.optimizer.screen.candidate_table import (
    BUILDS,
    COLUMNS,
    COUNT,
    LOG_REMAINING,
    NEEDS,
    OFFERS,
    CandidateTable,
    PlantLimits,
    column_of,
)
from designopt.optimizer.screen.pruning import fits_alone

NOISE = 1e-13  # relative: more than rounding adds to a sum, and far less than a tie
TIE = 2.5e-10  # relative: totals that are closer than this are equal


class Limit(NamedTuple):
    """A sum over the picked candidates that may not exceed `most`."""

    name: str
    column: Array
    most: float


class ChoiceProblem:
    """The candidates of every stage in turn. A design is the index of one candidate of each stage.

    `problem[name]` is a column: any of `CandidateTable`'s, or a structure's `short_side` or `long_side` [m].
    """

    def __init__(self, tables: Sequence[CandidateTable], plant_limits: PlantLimits) -> None:
        self.names = [table.stage for table in tables]
        self.plant_limits = plant_limits
        self.plot = None if plant_limits.plot is None else SitePlot.of(plant_limits.plot, plant_limits.obstacles)
        self.removal_targets = {one.stage: one.removal_target for one in tables if one.removal_target is not None}
        self.stage = np.repeat(np.arange(len(tables)), [len(table.objective) for table in tables])
        self._columns = {name: np.concatenate([table.column(name) for table in tables]) for name in COLUMNS}
        self._further = list(dict.fromkeys(name for table in tables for name in table.further))
        for name in self._further:
            parts = [table.further.get(name, np.zeros(len(table.objective))) for table in tables]
            self._columns[name] = np.concatenate(parts)
        self.years = [int(year) for year in self._of_kind(COUNT)]  # of the phases
        self._columns["short_side"] = np.minimum(self["dx"], self["dy"])
        self._columns["long_side"] = np.maximum(self["dx"], self["dy"])

        fits = np.concatenate([fits_alone(table, plant_limits) for table in tables])
        meets_target = at_least(self["removal"], np.array([one.removal_target or 0.0 for one in tables])[self.stage])
        self.possible = np.flatnonzero(fits & meets_target)  # those that bounds may count on
        self.short_of_target = np.flatnonzero(fits & ~meets_target)
        self._exact_limits = [*self._phase_limits(), *self._two_stage_limits()]
        self.limits = [*self._limits(), *self._exact_limits]
        self.user_limits = list(self._user_limits(tables))

    def __getitem__(self, column: str) -> Array:
        return self._columns[column]

    def _limits(self) -> Iterator[Limit]:
        """The train's and the site's rows. Each is slightly looser than the exact test in `broken_by`."""
        if self.plant_limits.max_fraction_remaining is not None:
            yield self._train(self.plant_limits.max_fraction_remaining)
        if self.plant_limits.max_footprint is not None:
            yield Limit("site_footprint", self["footprint"], self.plant_limits.max_footprint * (1 + TOLERANCE + NOISE))
        if self.plot is not None:
            yield Limit("site_plot", self["structures"] * self["dx"] * self["dy"], self.plot.free_area)

    def _train(self, fraction_remaining: float) -> Limit:
        """Linear in the logarithm. A candidate that meets the target whatever the others do needs no lower figure."""
        tiniest = math.ulp(0.0)
        most = math.log(max(fraction_remaining, tiniest))
        column = np.log(np.maximum(self["fraction_remaining"], tiniest))
        enough = min(most, 0.0) - len(self.names) * column.max(initial=0.0)
        column = np.where(self["fraction_remaining"] > 0, np.maximum(column, enough), enough)
        return Limit("train_removal", column, most + NOISE * (1 + abs(most)))

    def _of_kind(self, kind: str) -> dict[str, Array]:
        """The further columns of one kind, by their year or limit."""
        prefix = column_of(kind, "")
        return {name.removeprefix(prefix): self[name] for name in self._further if name.startswith(prefix)}

    def _phase_limits(self) -> Iterator[Limit]:
        """No stage builds in a phase that has no contract, and each earlier phase meets the train's target too."""
        for year, column in self._of_kind(BUILDS).items() if self.plant_limits.contracts else ():
            yield Limit(f"phase_contract_{year}", column, 0.0)
        remaining = self.plant_limits.max_fraction_remaining
        for year, column in self._of_kind(LOG_REMAINING).items():
            if remaining is not None:
                yield Limit(f"train_removal_{year}", column, math.log(remaining) if remaining < 1 else 0.0)

    def _two_stage_limits(self) -> Iterator[Limit]:
        """What a stage needs of the one before it is no more than that one offers."""
        offers = self._of_kind(OFFERS)
        for name, need in self._of_kind(NEEDS).items():
            if name in offers:
                # A need that every offer meets is raised to the poorest offer, to keep the row's numbers alike.
                yield Limit(name, np.maximum(need, -offers[name].max()) + offers[name], 0.0)

    def _user_limits(self, tables: Sequence[CandidateTable]) -> Iterator[Limit]:
        """What the user's rows imply for the candidates, for presolve. The model gets the rows themselves."""
        for row in self.plant_limits.user.rows if self.plant_limits.user else ():
            if math.isfinite(row.most):
                parts = [row.part(table.stage, table.column) + np.zeros(len(table.objective)) for table in tables]
                yield Limit(row.name, np.concatenate(parts), row.most)

    def starts(self, candidates: Indices) -> Indices:
        """Where each stage begins in these ascending candidates, and where the last one ends."""
        return self.stage[candidates].searchsorted(np.arange(len(self.names) + 1))

    def covers(self, candidates: Indices) -> bool:
        """Whether every stage has one of these candidates."""
        return bool(np.diff(self.starts(candidates)).all())

    def least(self, column: Array, candidates: Indices) -> Array:
        """Each stage's least value in a column, of these candidates. Every stage must have one."""
        return np.minimum.reduceat(column[candidates], self.starts(candidates)[:-1])

    def total(self, column: str, design: Indices) -> float:
        """The sum of a column over a design."""
        return float(sum(self[column][design].tolist()))

    def picks(self, design: Indices) -> tuple[int, ...]:
        """A design as a row of each stage's own table."""
        return tuple((design - self.stage.searchsorted(self.stage[design])).tolist())

    def groups(self, design: Indices) -> tuple[StructureGroup, ...]:
        """The structures that a design puts on the plot."""
        sizes = zip(*(self[name][design].tolist() for name in ("structures", "dx", "dy")), strict=True)
        return tuple(StructureGroup(int(number), dx, dy) for number, dx, dy in sizes)

    def broken_by(self, design: Indices, further: Sequence[Limit]) -> Array | None:
        """The exact test of all but placement: a column of which the design has too much, if there is one."""
        fraction_remaining, cap = self.plant_limits.max_fraction_remaining, self.plant_limits.max_footprint
        if fraction_remaining is not None and math.prod(self["fraction_remaining"][design]) > fraction_remaining:
            return self["fraction_remaining"]
        if cap is not None and not at_most(self.total("footprint", design), cap):
            return self["footprint"]
        limits = (*self._exact_limits, *self.user_limits, *further)
        return next((limit.column for limit in limits if limit.column[design].sum() > limit.most), None)

    def cut(self, design: Indices, column: Array) -> Limit:
        """A limit that rules out every design with at least as much of the column as this one, in every stage."""
        return Limit("rounding_cut", (column >= column[design][self.stage]).astype(float), len(design) - 1)
