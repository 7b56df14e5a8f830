"""The free space on a plot while it is packed, and bounds on what it can hold.

Everything here is measured in metres back from the plot's far corner, towards which the unplaced structures could
slide.
"""

from bisect import bisect_right
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

from designopt.optimizer.placement.site_plot import FIT_TOLERANCE, SitePlot, StructureGroup
from designopt.plot import Box

_MOST_SPANS = 2_000

# The corners of a staircase, each as the (length, width) from it to the far corner. Lengths fall and widths rise.
Staircase = tuple[tuple[float, float], ...]
# From one width to another, the stretches of length that obstacles leave free.
Strip = tuple[float, float, tuple[tuple[float, float], ...]]


def after_placing(stairs: Staircase, beside: float, above: float) -> Staircase:
    """The staircase once a rectangle has left `beside` of the length to its right, and `above` of the width over it."""
    over = [(x, min(y, above)) for x, y in stairs if x > beside]
    return _outermost(over + [(min(x, beside), y) for x, y in stairs if y > above or x <= beside])


def _outermost(corners: Sequence[tuple[float, float]]) -> Staircase:
    kept = []
    reached = 0.0
    for corner in sorted(corners, reverse=True):
        if corner[1] > reached:
            kept.append(corner)
            reached = corner[1]
    return tuple(kept)


class DeadEnds:
    """Free spaces in which some structures could not be placed, a bit each. Any space inside one of them fails too."""

    def __init__(self) -> None:
        self._corners: list[tuple[float, float, int]] = []
        self._holders: dict[tuple[float, float], int] = {}
        self._all = 0

    def add(self, stairs: Staircase) -> None:
        """Records a free space in which the structures do not fit."""
        bit = self._all + 1
        self._all |= bit
        self._corners += [(x, y, bit) for x, y in stairs]
        for corner in self._holders:
            if any(corner[0] <= x and corner[1] <= y for x, y in stairs):
                self._holders[corner] |= bit

    def covers(self, stairs: Staircase) -> bool:
        """Whether this free space lies inside one that is recorded."""
        spaces = self._all
        for corner in stairs:
            if not spaces:
                break
            if corner not in self._holders:
                self._holders[corner] = sum({bit for x, y, bit in self._corners if corner[0] <= x and corner[1] <= y})
            spaces &= self._holders[corner]
        return bool(spaces)


class Unplaced:
    """The structures not yet placed, and the space that they need, with some obstacles still ahead."""

    def __init__(self, groups: Sequence[StructureGroup], plot: SitePlot) -> None:
        length, width, ahead = plot
        self._sizes = [(n, min(dx, dy), max(dx, dy)) for n, dx, dy in groups if n]
        self._area = sum(n * short * long for n, short, long in self._sizes) - 4 * FIT_TOLERANCE * (length + width)
        self._spans = _spans(self._sizes, max(length, width) + FIT_TOLERANCE)
        self._obstacles = tuple(Box(length - x - dx, width - y - dy, dx, dy) for x, y, dx, dy in ahead)
        self._stops_x = self._stops([box.x + box.dx for box in self._obstacles])
        self._stops_y = self._stops([box.y + box.dy for box in self._obstacles])
        self._lattices = [
            (side, sum(n * int(short / side) * int(long / side) for n, short, long in self._sizes))
            for side in {short for _, short, _ in self._sizes}
        ]

    def _stops(self, edges: list[float]) -> list[float]:
        """Where a structure can end, once all have slid against the plot's edge or an obstacle."""
        return sorted({edge + span for edge in (0.0, *edges) for span in self._spans}) if edges else self._spans

    def usable(self, stairs: Staircase) -> Staircase:
        """The part of the free space that the structures could reach; empty if one of them fits nowhere."""
        useful = set()
        for _, short, long in self._sizes:
            short, long = short - FIT_TOLERANCE, long - FIT_TOLERANCE
            corners = [(x, y) for x, y in stairs if (x >= short and y >= long) or (x >= long and y >= short)]
            if not corners:
                return ()
            useful.update(corners)
        return _outermost([(_floor(self._stops_x, x), _floor(self._stops_y, y)) for x, y in useful])

    def may_fit(self, stairs: Staircase) -> bool:
        """False if a bound on area, lattice points or strips proves that the structures do not fit."""
        if _area(stairs) < self._area or any(self._cells(stairs, side) < needed for side, needed in self._lattices):
            return False
        if not self._obstacles:
            return True
        along, across = _strips(self._obstacles)
        flipped = tuple((y, x) for x, y in reversed(stairs))
        return self._coverable(stairs, along) >= self._area and self._coverable(flipped, across) >= self._area

    def _cells(self, stairs: Staircase, side: float) -> int:
        """The free points of a lattice. Wherever a square of this side stands, it covers one of them."""
        cells = reached = 0
        for x, y in stairs:
            columns, rows = int((x + 2 * FIT_TOLERANCE) / side), int((y + 2 * FIT_TOLERANCE) / side)
            cells += columns * (rows - reached)
            for box in self._obstacles:
                along = min(columns, int((box.x + box.dx) / side)) - int((box.x + 4 * FIT_TOLERANCE) / side)
                across = min(rows, int((box.y + box.dy) / side)) - max(reached, int((box.y + 4 * FIT_TOLERANCE) / side))
                if along > 0 and across > 0:
                    cells -= along * across
            reached = rows
        return cells

    def _coverable(self, stairs: Staircase, strips: tuple[Strip, ...]) -> float:
        """The area, counting of each free stretch only as much as the structures can fill end to end."""
        area = reached = 0.0
        for x, y in stairs:
            for bottom, top, stretches in strips:
                if bottom < y and top > reached:
                    filled = sum(_floor(self._spans, min(x, end) - start) for start, end in stretches if start < x)
                    area += filled * (min(top, y) - max(bottom, reached))
            reached = y
        return area


def _floor(stops: list[float], length: float) -> float:
    return stops[bisect_right(stops, length + FIT_TOLERANCE) - 1] if stops else length


def _spans(sizes: Sequence[tuple[int, float, float]], longest: float) -> list[float]:
    """Every length that some of the structures make end to end; none if there are too many to be of use."""
    spans = {0.0}
    for number, short, long in sizes:
        newest = spans
        for _ in range(number):
            newest = {span + side for span in newest for side in {short, long} if span + side <= longest}
            if not newest:
                break
            spans = spans | newest
            if len(spans) > _MOST_SPANS:
                return []
    return sorted(spans)


def _area(stairs: Staircase) -> float:
    area = reached = 0.0
    for x, y in stairs:
        area += x * (y - reached)
        reached = y
    return area


@lru_cache(maxsize=256)
def _strips(obstacles: tuple[Box, ...]) -> tuple[tuple[Strip, ...], tuple[Strip, ...]]:
    return _strips_along(obstacles), _strips_along([Box(y, x, dy, dx) for x, y, dx, dy in obstacles])


def _strips_along(obstacles: Sequence[Box]) -> tuple[Strip, ...]:
    strips = []
    edges = sorted({0.0, float("inf"), *(edge for box in obstacles for edge in (box.y, box.y + box.dy))})
    for bottom, top in pairwise(edges):
        across = sorted(box for box in obstacles if box.y <= bottom and top <= box.y + box.dy)
        starts, ends = [0.0, *(box.x + box.dx for box in across)], [*(box.x for box in across), float("inf")]
        strips.append((bottom, top, tuple((a, b) for a, b in zip(starts, ends, strict=True) if a < b)))
    return tuple(strips)
