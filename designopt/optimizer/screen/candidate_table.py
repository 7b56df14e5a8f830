"""What the screen hands to the model: each stage's candidates, and the limits on the plant as a whole."""

from dataclasses import dataclass

from designopt.arrays import Array
from designopt.plot import Box


@dataclass(frozen=True)
class CandidateTable:
    """The designs that meet all of one stage's own rules and targets, a row each. Building nothing has a count of 0."""

    stage: str
    objective: Array  # m2, or money
    count: Array
    volume: Array  # m3, of all new tanks
    footprint: Array  # m2
    fraction_remaining: Array  # 1 - removal at average flow; 1 where the stage has no removal
    structures: Array  # 1 for a block of rectangular tanks, the count for round ones
    dx: Array  # m, of one structure, walls and clearance included; it may be turned by 90 degrees
    dy: Array


@dataclass(frozen=True)
class PlantLimits:
    """The limits that no stage can judge alone: `train/removal`, `site/footprint` and `site/plot`."""

    max_fraction_remaining: float | None = None  # of the product over the stages; compared exactly
    max_footprint: float | None = None  # m2
    plot: tuple[float, float] | None = None  # length and width, m
    obstacles: tuple[Box, ...] = ()  # structures already placed; they may overlap and reach past the plot
