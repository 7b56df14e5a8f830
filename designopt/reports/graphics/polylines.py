"""Lines through a chart's points, in pixels: cut to the frame, broken at gaps and thinned."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

from designopt.plot import Box
from designopt.reports.graphics.sketch import Point

_EDGE = 0.01  # pixels: a point on the frame is inside it


def within(point: Point, box: Box) -> bool:
    """Whether a point is inside a box or on its edge."""
    return box.x - _EDGE <= point[0] <= box.x + box.dx + _EDGE and box.y - _EDGE <= point[1] <= box.y + box.dy + _EDGE


def pieces(points: Sequence[Point], frame: Box) -> list[list[Point]]:
    """The unbroken stretches of a line that lie inside the frame.

    >>> pieces([(0, 5), (20, 5), (math.nan, 1), (2, 2), (3, 3)], Box(0, 0, 10, 10))[1]
    [(2, 2), (3, 3)]
    """
    found: list[list[Point]] = []
    for start, end in pairwise(points):
        cut = _cut(start, end, frame)
        if cut:
            if not found or found[-1][-1] != cut[0]:
                found.append([cut[0]])
            found[-1].append(cut[1])
    return [list(_thinned(piece)) for piece in found]


def _cut(start: Point, end: Point, frame: Box) -> tuple[Point, Point] | None:
    """The part of a segment inside the frame, after Liang and Barsky."""
    if within(start, frame) and within(end, frame):
        return start, end
    if not all(map(math.isfinite, (*start, *end))):
        return None
    enter, leave = 0.0, 1.0
    for a, b, low, extent in zip(start, end, frame[:2], frame[2:], strict=True):
        if a != b:
            near, far = sorted(((low - a) / (b - a), (low + extent - a) / (b - a)))
            enter, leave = max(enter, near), min(leave, far)
        elif not low - _EDGE <= a <= low + extent + _EDGE:
            return None
    return (_between(start, end, enter), _between(start, end, leave)) if enter < leave else None


def _between(start: Point, end: Point, share: float) -> Point:
    return end if share == 1 else (start[0] + share * (end[0] - start[0]), start[1] + share * (end[1] - start[1]))


def _thinned(points: Sequence[Point]) -> Iterator[Point]:
    """Keeps the ends and extremes in each column of pixels, so that no peak of a long record is lost."""
    for _, column in groupby(points, key=lambda point: round(point[0])):
        run = list(column)
        heights = [y for _, y in run]
        kept = {0, heights.index(min(heights)), heights.index(max(heights)), len(run) - 1}
        yield from (run[index] for index in sorted(kept))


def along(points: Sequence[Point], spacing: float) -> Iterator[Point]:
    """Points along a line, about `spacing` apart."""
    for start, end in pairwise(points):
        steps = max(1, round(math.dist(start, end) / spacing))
        yield from (_between(start, end, step / steps) for step in range(steps))
