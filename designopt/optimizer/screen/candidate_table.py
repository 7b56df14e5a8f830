"""What the screen hands to the model: each stage's candidates, and the limits on the plant as a whole."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple

import numpy as np

from designopt.arrays import Array, Value
from designopt.plot import Box

VARIABLES = ("count", "length", "width", "diameter", "depth", "area")  # of a stage, which a user's rows may limit

# The kinds of further column. The first three are by the year of a phase, and the last two by a limit over two stages.
COUNT = "count"  # of the new tanks that stand
BUILDS = "builds"  # 1 where any is added
LOG_REMAINING = "log_remaining"  # log(1 - removal), in each phase before the last
NEEDS, OFFERS = "needs", "offers"  # the later and the earlier stage's terms, whose sum may not exceed 0


def column_of(kind: str, which: int | str) -> str:
    """The name of a further column."""
    return f"{kind}:{which}"


@dataclass(frozen=True)
class CandidateTable:
    """The designs that meet all of one stage's own rules, a row each. Building nothing has a count of 0."""

    stage: str
    objective: Array  # m2, or money
    count: Array
    volume: Array  # m3, of all new tanks
    footprint: Array  # m2
    fraction_remaining: Array  # 1 - removal at average flow; 1 where the stage has no removal
    structures: Array  # 1 for a block of rectangular tanks, the count for round ones
    dx: Array  # m, of one structure, walls and clearance included; it may be turned by 90 degrees
    dy: Array
    length: Value = 0.0  # m; like the next two, 0 where the shape has none
    width: Value = 0.0
    diameter: Value = 0.0
    depth: Value = 0.0
    area: Value = 0.0  # m2, of all new tanks
    advisories: Value = 0.0  # how many limits that are not enforced the design is outside
    removal: Value = 0.0  # at the flow of `removal_target`
    removal_target: float | None = None  # rows that miss it are left for the model to turn down
    further: Mapping[str, Array] = field(default_factory=dict)  # of phases, and of limits over two stages

    def column(self, name: str) -> Array:
        """A column with a value for every row."""
        return np.broadcast_to(getattr(self, name), self.objective.shape)


COLUMNS = tuple(one.name for one in fields(CandidateTable) if one.name not in ("stage", "removal_target", "further"))


class UserRow(NamedTuple):
    """One side of a row that `customize` adds: the sum of its terms is at most `most`."""

    name: str
    terms: tuple[tuple[str, str, float], ...]  # stage, one of VARIABLES, coefficient
    most: float
    has_own_variables: bool = False  # then `most` allows for their bounds, and only the solver can judge the row

    def stages(self) -> set[str]:
        """The stages whose variables it holds."""
        return {stage for stage, _, _ in self.terms}

    def is_local(self) -> bool:
        """Whether one stage's design decides it."""
        return len(self.stages()) == 1 and not self.has_own_variables

    def part(self, stage: str, value_of: Callable[[str], Value]) -> Value:
        """What one stage adds to the sum. `value_of` gives a variable of that stage."""
        return sum(coefficient * value_of(variable) for name, variable, coefficient in self.terms if name == stage)


class UserRows(NamedTuple):
    """The user's function, and the rows that it adds to a model."""

    customize: Callable[[Any], object]
    rows: tuple[UserRow, ...]

    def shared(self) -> list[UserRow]:
        """The rows that tie stages to each other, or to variables of the user's own."""
        return [row for row in self.rows if not row.is_local()]


@dataclass(frozen=True)
class PlantLimits:
    """What is no stage's own: `train/removal`, `site/footprint`, `site/plot`, the user's rows and contracts."""

    max_fraction_remaining: float | None = None  # of the product over the stages; compared exactly
    max_footprint: float | None = None  # m2
    plot: tuple[float, float] | None = None  # length and width, m
    obstacles: tuple[Box, ...] = ()  # structures already placed; they may overlap and reach past the plot
    user: UserRows | None = None
    contracts: tuple[tuple[int, float], ...] = ()  # each phase's year, and the present worth of building in it

    def shared_user_rows(self) -> list[UserRow]:
        """Those of the user's rows that no stage decides alone."""
        return self.user.shared() if self.user else []
