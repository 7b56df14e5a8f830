"""The plot and the structures to place on it, as plain rectangles in metres."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from designopt.plot import SLACK, Box

# Half of SLACK, so that rounding never takes a layout past what `Box` accepts.
FIT_TOLERANCE = SLACK / 2

Layout = tuple[tuple[Box, ...], ...]  # the structures of each stage


class StructureGroup(NamedTuple):
    """One stage's identical structures: how many, and the sides [m] of one, walls and clearance included."""

    number: int
    dx: float
    dy: float

    def orientations(self) -> tuple[tuple[float, float], ...]:
        """The (dx, dy) that a structure can have: as given, and turned by 90 degrees unless it is square."""
        return ((self.dx, self.dy),) if self.dx == self.dy else ((self.dx, self.dy), (self.dy, self.dx))


class SitePlot(NamedTuple):
    """A plot [m], with its length along x. Its obstacles lie inside it and do not overlap."""

    length: float
    width: float
    obstacles: tuple[Box, ...] = ()

    @classmethod
    def of(cls, size: tuple[float, float], obstacles: Iterable[Box] = ()) -> "SitePlot":
        """The plot of this (length, width). Obstacles are clipped to it, and cut into pieces where they overlap."""
        length, width = size
        pieces: list[Box] = []
        for x, y, dx, dy in obstacles:
            parts = list(_between(max(x, 0), max(y, 0), min(x + dx, length), min(y + dy, width)))
            for piece in pieces:
                parts = [rest for part in parts for rest in _without(part, piece)]
            pieces += parts
        return cls(length, width, tuple(pieces))

    @property
    def free_area(self) -> float:
        """An upper bound [m2] on the area of any structures that fit, with an allowance for rounding."""
        taken = sum(box.dx * box.dy for box in self.obstacles)
        return self.length * self.width - taken + 4 * SLACK * (self.length + self.width) * (1 + len(self.obstacles))

    def transposed(self) -> "SitePlot":
        """The plot with x and y exchanged."""
        return SitePlot(self.width, self.length, transposed(self.obstacles))

    def first_free(self, dx: float, dy: float, start: float, taken: Sequence[Box] = ()) -> Box | None:
        """The leftmost, then lowest, free place at or beyond x = start."""
        ahead = sorted((box for box in (*self.obstacles, *taken) if box.x + box.dx > start), key=lambda box: box.y)
        for x in sorted({start, *(box.x + box.dx for box in ahead)}):
            if x + dx > self.length + FIT_TOLERANCE:
                break
            y = 0.0
            for box in ahead:
                if (
                    box.x + FIT_TOLERANCE < x + dx
                    and x + FIT_TOLERANCE < box.x + box.dx
                    and box.y + FIT_TOLERANCE < y + dy
                ):
                    y = max(y, box.y + box.dy)
            if y + dy <= self.width + FIT_TOLERANCE:
                return Box(x, y, dx, dy)
        return None


def transposed(boxes: Iterable[Box]) -> tuple[Box, ...]:
    """The boxes with x and y exchanged."""
    return tuple(Box(box.y, box.x, box.dy, box.dx) for box in boxes)


def _between(left: float, bottom: float, right: float, top: float) -> Iterator[Box]:
    """The box within these edges, unless it is empty."""
    if right - left > SLACK and top - bottom > SLACK:
        yield Box(left, bottom, right - left, top - bottom)


def _without(box: Box, hole: Box) -> Iterator[Box]:
    """Up to four boxes that cover what is left of `box` outside `hole`."""
    if not box.overlaps(hole):
        yield box
        return
    right, top = box.x + box.dx, box.y + box.dy
    hole_left, hole_right = max(box.x, hole.x), min(right, hole.x + hole.dx)
    yield from _between(box.x, box.y, hole_left, top)
    yield from _between(hole_right, box.y, right, top)
    yield from _between(hole_left, box.y, hole_right, hole.y)
    yield from _between(hole_left, hole.y + hole.dy, hole_right, top)
