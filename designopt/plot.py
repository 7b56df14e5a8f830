"""Rectangles on a plot of land."""

from typing import NamedTuple

SLACK = 1e-7  # m: structures that touch do not overlap


class Box(NamedTuple):
    """The footprint of one structure [m]: its lower left corner (x, y) and its size along each axis (dx, dy)."""

    x: float
    y: float
    dx: float
    dy: float

    def overlaps(self, other: "Box") -> bool:
        """Whether the two footprints share any area. Touching does not count."""
        along = min(self.x + self.dx, other.x + other.dx) - max(self.x, other.x)
        across = min(self.y + self.dy, other.y + other.dy) - max(self.y, other.y)
        return along > SLACK and across > SLACK

    def inside(self, length: float, width: float) -> bool:
        """Whether the footprint lies within a plot of this length and width [m], whose corner is at the origin."""
        return min(self.x, self.y, length - self.x - self.dx, width - self.y - self.dy) >= -SLACK
