"""What the screen hands to the choice: each stage's compliant candidates, and what ties the stages together."""

from dataclasses import dataclass

from designopt.arrays import Array
from designopt.plot import Box


@dataclass(frozen=True)
class CandidateTable:
    """Candidates that meet all of one stage's own rules and targets, a row each. Building nothing is a row of zeros."""

    stage: str
    objective: Array
    count: Array
    volume: Array
    footprint: Array
    fraction_remaining: Array  # 1 - removal at average flow; 1 where the stage has no removal
    structures: Array  # 1 for a block of rectangular tanks, the count for round ones
    dx: Array  # of one structure, walls and clearance included; it may be turned by 90 degrees
    dy: Array


@dataclass(frozen=True)
class PlantLimits:
    """The limits that no stage can judge alone: the rows `train/removal`, `site/footprint` and `site/plot`."""

    max_fraction_remaining: float | None = (
        None  # the most that the product of the stages' `passing` may be; no tolerance is added
    )
    max_footprint: float | None = None
    plot: tuple[float, float] | None = None
    obstacles: tuple[Box, ...] = ()  # structures already placed; they may overlap and reach past the plot
