"""All stages' candidates in one table, the limits on their sums, and what is being minimised."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from designopt.arrays import TOLERANCE, Array, Indices, at_most, levelled
from designopt.optimizer.placement import FIT_TOLERANCE, SitePlot, StructureGroup
from designopt.optimizer.screen.candidate_table import CandidateTable, PlantLimits
from designopt.optimizer.screen.pruning import fits_alone

NOISE = 1e-13  # relative: more than rounding adds to a sum, and far less than a tie
TIE = 2.5e-10  # relative: values that `levelled` makes equal are closer than this

Key = tuple[float, ...]


class Limit(NamedTuple):
    """A sum over the chosen rows that may not exceed `most`. It is slightly looser than the exact test."""

    name: str
    column: Array
    most: float


@dataclass(frozen=True)
class Goal:
    """The least objective; or, with `fewest_tanks`, the least count, objective, volume and footprint in that order."""

    ceiling: float = math.inf  # on the objective
    fewest_tanks: bool = False
    any_design: bool = False


class ChoiceProblem:
    """Rows are sorted by stage, then objective, count, volume and footprint. A design is one row of each stage.

    On a plot, a block has a row for each way that it can be turned.
    """

    def __init__(self, stages: Sequence[CandidateTable], plant_limits: PlantLimits) -> None:
        self.names = [candidates.stage for candidates in stages]
        self.plant_limits = plant_limits
        self.plot = None if plant_limits.plot is None else SitePlot.of(plant_limits.plot, plant_limits.obstacles)
        tables = [self._table(candidates) for candidates in stages]
        self.stage = np.repeat(np.arange(len(stages)), [len(picks) for picks, _ in tables])
        self.pick = np.concatenate([picks for picks, _ in tables])
        table = np.concatenate([columns for _, columns in tables], axis=1)
        self.criteria = table[:4]
        (
            self.objective,
            self.count,
            self.volume,
            self.footprint,
            self.fraction_remaining,
            self.structures,
            self.dx,
            self.dy,
        ) = table
        self.sizes = np.array([self.structures, np.minimum(self.dx, self.dy), np.maximum(self.dx, self.dy)])
        self.is_empty = not all(len(picks) for picks, _ in tables)
        self.limits = [] if self.is_empty else self._limits()
        self.floor = sum(float(columns[0].min(initial=math.inf)) for _, columns in tables)

    def _table(self, stage: CandidateTable) -> tuple[Indices, Array]:
        table = np.array(
            [
                stage.objective,
                stage.count,
                stage.volume,
                stage.footprint,
                stage.fraction_remaining,
                stage.structures,
                stage.dx,
                stage.dy,
            ],
            float,
        )
        picks = np.flatnonzero(fits_alone(stage, self.plant_limits))
        picks = picks[np.lexsort(levelled(table[3::-1, picks]))]
        if self.plot is None:
            return picks, table[:, picks]
        picks, turned = np.repeat(picks, 2), np.tile([False, True], len(picks))
        table = table.take(picks, axis=1)
        table[6:] = np.where(turned, table[:5:-1], table[6:])
        structures, dx, dy = table[5:]
        inside = (dx <= self.plot.length + FIT_TOLERANCE) & (dy <= self.plot.width + FIT_TOLERANCE)
        kept = np.where((structures == 1) & (dx != dy), inside, ~turned)
        return picks[kept], table.compress(kept, axis=1)

    def _limits(self) -> list[Limit]:
        limits = []
        if self.plant_limits.max_fraction_remaining is not None:
            limits.append(self._train(self.plant_limits.max_fraction_remaining))
        if self.plant_limits.max_footprint is not None:
            most = self.plant_limits.max_footprint * (1 + TOLERANCE + NOISE)
            limits.append(Limit("site/footprint", self.footprint, most))
        if self.plot is not None:
            limits.append(Limit("site/plot", self.sizes.prod(axis=0), self.plot.free_area))
        return limits

    def _train(self, fraction_remaining: float) -> Limit:
        """Linear in the logarithm. A row that meets the target whatever the others do needs no larger a figure."""
        tiniest = math.ulp(0.0)
        most = math.log(max(fraction_remaining, tiniest))
        column = np.log(np.maximum(self.fraction_remaining, tiniest))
        enough = min(most, 0.0) - len(self.names) * max(column.max(), 0.0)
        column = np.where(self.fraction_remaining > 0, np.maximum(column, enough), enough)
        return Limit("train/removal", column, most + NOISE * (1 + abs(most)))

    def starts(self, rows: Indices) -> Indices:
        """Where each stage begins in these ascending rows, and where the last one ends."""
        return self.stage[rows].searchsorted(np.arange(len(self.names) + 1))

    def total(self, design: Indices) -> float:
        """The objective of a design."""
        return float(sum(self.objective[design].tolist()))

    def key(self, design: Indices, goal: Goal) -> Key:
        """The rank of a design under the goal: the smaller, the better."""
        if not goal.fewest_tanks:
            return (self.total(design),)
        objective, count, volume, footprint = levelled(self.criteria[:, design].sum(axis=1)).tolist()
        return count, objective, volume, footprint

    def excess_in(self, design: Indices, goal: Goal) -> Array | None:
        """The exact test of everything but placement: the column of which the design has too much, if any."""
        fraction_remaining, cap = self.plant_limits.max_fraction_remaining, self.plant_limits.max_footprint
        if not self.total(design) <= goal.ceiling:
            return np.asarray(self.objective)
        if (
            fraction_remaining is not None
            and not math.prod(self.fraction_remaining[design].tolist()) <= fraction_remaining
        ):
            return np.asarray(self.fraction_remaining)
        if cap is not None and not at_most(sum(self.footprint[design].tolist()), cap):
            return np.asarray(self.footprint)
        return None

    def groups(self, design: Indices) -> tuple[StructureGroup, ...]:
        """The structures that a design puts on the plot."""
        return as_groups(self.sizes[:, design])


def as_groups(sizes: Array) -> tuple[StructureGroup, ...]:
    """The structures of each stage, from rows of number, short side and long side [m]."""
    return tuple(StructureGroup(int(number), short, long) for number, short, long in sizes.T.tolist())


@dataclass
class Outcome:
    """How far the search for one goal has come."""

    design: Indices | None = None  # the best so far; it meets every limit
    bound: float = math.inf  # on the objective of the designs not yet ruled out, if there are any
    late: bool = False
    unproven: bool = False
    open_rows: Indices = field(default_factory=lambda: np.empty(0, dtype=np.intp))  # any better design is of these
