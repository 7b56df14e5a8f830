"""Layouts that an engineer would draw: a stage's tanks together in rows, and the stages in the order of flow."""

import heapq
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice, pairwise, product

from designopt.optimizer.placement.packing import PROVEN_STRUCTURES, Packer, UndecidedError, is_late
from designopt.optimizer.placement.site_plot import FIT_TOLERANCE, Layout, SitePlot, StructureGroup, transposed
from designopt.plot import SLACK, Box

_TIDYING_STEPS = 1_500
_LAYOUTS_COMPARED = 100
_FINALISTS = 20
_ARRANGEMENTS_TRIED = 100
_MOST_SINGLES = 300  # structures that are fitted round obstacles one by one

_Arrange = Callable[[StructureGroup, SitePlot, float], tuple[Box, ...]]


def is_always_decided(groups: Sequence[StructureGroup], plot: SitePlot) -> bool:
    """Whether there are so few structures that the packer runs to its end, with no limit on its steps."""
    return sum(group.number for group in groups) + len(plot.obstacles) <= PROVEN_STRUCTURES


def tidy_layout(layout: Layout, groups: Sequence[StructureGroup], plot: SitePlot, deadline: float | None) -> Layout:
    """The tidiest layout that a short search finds, given one that fits."""
    return (
        in_bands(groups, plot)
        or _tidiest([*_in_arrays(groups, plot, deadline), *_some_layouts(groups, plot, deadline), layout], plot)
        or layout
    )


def in_bands(groups: Sequence[StructureGroup], plot: SitePlot) -> Layout | None:
    """Each stage wholly beyond the one before it, along x or else along y."""
    return _along_either_axis(_along_x, groups, plot)


def _along_either_axis(
    lay_out: Callable[[Sequence[StructureGroup], SitePlot], Layout | None],
    groups: Sequence[StructureGroup],
    plot: SitePlot,
) -> Layout | None:
    """Tries a method that works along x, and then the same method along y."""
    layout = lay_out(groups, plot)
    if layout is not None:
        return layout
    layout = lay_out(groups, plot.transposed())
    return None if layout is None else tuple(transposed(boxes) for boxes in layout)


def _along_x(groups: Sequence[StructureGroup], plot: SitePlot) -> Layout | None:
    for arrange in (_as_array, _one_by_one) if plot.obstacles else (_as_array,):
        layout: list[tuple[Box, ...]] = []
        start = 0.0
        for group in groups:
            boxes = _shortest_arrangement(arrange, group, plot, start)
            if len(boxes) < group.number:
                break
            layout.append(boxes)
            start = _right_edge(boxes) if boxes else start
        else:
            return tuple(layout)
    return None


def _shortest_arrangement(arrange: _Arrange, group: StructureGroup, plot: SitePlot, start: float) -> tuple[Box, ...]:
    ways = [arrange(StructureGroup(group.number, *turn), plot, start) for turn in group.orientations() if group.number]
    return min(filter(None, ways), key=_right_edge, default=())


def _right_edge(boxes: Sequence[Box]) -> float:
    return max(box.x + box.dx for box in boxes)


def _as_array(group: StructureGroup, plot: SitePlot, start: float) -> tuple[Box, ...]:
    """The array that ends soonest after x = start."""
    frames = (
        plot.first_free(columns * group.dx, rows * group.dy, start)
        for columns, rows in _arrays(group.number)
        if rows * group.dy <= plot.width + FIT_TOLERANCE
    )
    frame = min(filter(None, frames), key=lambda box: box.x + box.dx, default=None)
    return _filled(frame, group) if frame else ()


def largest_first(groups: Sequence[StructureGroup], plot: SitePlot) -> Layout | None:
    """A greedy layout: the largest structures first, each at the first free place. None if that fails.

    With many structures, this finds layouts that the packer has no time to.
    """
    if sum(group.number for group in groups) > _MOST_SINGLES:
        return None
    return _along_either_axis(_greedily, groups, plot)


def _greedily(groups: Sequence[StructureGroup], plot: SitePlot) -> Layout | None:
    layout: list[tuple[Box, ...]] = [()] * len(groups)
    for i, group in sorted(enumerate(groups), key=lambda item: -item[1].dx * item[1].dy):
        layout[i] = _shortest_arrangement(_one_by_one, group, plot, 0.0)
        if len(layout[i]) < group.number:
            return None
        plot = plot._replace(obstacles=plot.obstacles + layout[i])
    return tuple(layout)


def _one_by_one(group: StructureGroup, plot: SitePlot, start: float) -> tuple[Box, ...]:
    boxes: list[Box] = []
    while len(boxes) < group.number <= _MOST_SINGLES:
        box = plot.first_free(group.dx, group.dy, boxes[-1].x if boxes else start, boxes)
        if box is None:
            return ()
        boxes.append(box)
    return tuple(boxes)


def _arrays(number: int) -> list[tuple[int, int]]:
    """The (columns, rows) that hold this many with no column or row to spare."""
    few = range(1, math.isqrt(number) + 2)
    rows = {*few, *(math.ceil(number / columns) for columns in few)}
    columns = sorted({math.ceil(number / n) for n in rows})
    return [(n, math.ceil(number / n)) for n in columns]


def _filled(frame: Box, group: StructureGroup) -> tuple[Box, ...]:
    rows = round(frame.dy / group.dy)
    return tuple(
        Box(frame.x + i // rows * group.dx, frame.y + i % rows * group.dy, group.dx, group.dy)
        for i in range(group.number)
    )


def _in_arrays(groups: Sequence[StructureGroup], plot: SitePlot, deadline: float | None) -> Iterator[Layout]:
    """Layouts in which each stage is one array, wherever it fits."""
    choices = [list(_frames(group, plot)) for group in groups]
    for frames in islice(product(*choices), _ARRANGEMENTS_TRIED):
        for layout in _some_layouts(frames, plot, deadline, _TIDYING_STEPS // 10):
            yield tuple(map(_array_in, layout, frames, groups))
        if is_late(deadline):
            return


def _array_in(placed: Sequence[Box], frame: StructureGroup, group: StructureGroup) -> tuple[Box, ...]:
    """The group's structures inside its frame as the packer placed it, turned if the frame was."""
    if not placed:
        return ()
    turned = placed[0].dx != frame.dx
    return _filled(placed[0], StructureGroup(group.number, group.dy, group.dx) if turned else group)


def _frames(group: StructureGroup, plot: SitePlot) -> Iterator[StructureGroup]:
    if not group.number:
        yield group
        return
    for columns, rows in _arrays(group.number):
        frame = StructureGroup(1, columns * group.dx, rows * group.dy)
        mirror_image = group.dx == group.dy and columns > rows
        if not mirror_image and any(plot.first_free(dx, dy, 0.0) for dx, dy in frame.orientations()):
            yield frame


def _some_layouts(
    groups: Sequence[StructureGroup], plot: SitePlot, deadline: float | None, steps: int = _TIDYING_STEPS
) -> Iterator[Layout]:
    with suppress(UndecidedError):
        yield from islice(Packer(groups, plot, steps, deadline).layouts(), _LAYOUTS_COMPARED)


def _tidiest(layouts: Iterable[Layout], plot: SitePlot) -> Layout | None:
    images = (image for layout in islice(layouts, 20 * _LAYOUTS_COMPARED) for image in _mirrored(layout, plot))
    finalists = heapq.nsmallest(_FINALISTS, images, key=_untidiness)
    return min((_compacted(layout, plot) for layout in finalists), key=_untidiness, default=None)


def _compacted(layout: Layout, plot: SitePlot) -> Layout:
    """With the gaps closed, by sliding everything towards the origin."""
    for _ in range(4):
        layout = tuple(transposed(boxes) for boxes in _slid_left(layout, plot))
        plot = plot.transposed()
    return tuple(tuple(sorted(boxes)) for boxes in layout)


def _slid_left(layout: Layout, plot: SitePlot) -> Layout:
    moved: dict[Box, Box] = {}
    for box in sorted(box for boxes in layout for box in boxes):
        in_the_way = (
            other.x + other.dx
            for other in (*plot.obstacles, *moved.values())
            if other.x < box.x and other.y + SLACK < box.y + box.dy and box.y + SLACK < other.y + other.dy
        )
        moved[box] = box._replace(x=max(in_the_way, default=0.0))
    return tuple(tuple(moved[box] for box in boxes) for boxes in layout)


def _mirrored(layout: Layout, plot: SitePlot) -> Iterator[Layout]:
    yield layout
    if not plot.obstacles:
        yield tuple(tuple(sorted(b._replace(x=max(0.0, plot.length - b.x - b.dx)) for b in s)) for s in layout)
        yield tuple(tuple(sorted(b._replace(y=max(0.0, plot.width - b.y - b.dy)) for b in s)) for s in layout)


def _untidiness(layout: Layout) -> tuple[int, int, float, int, float]:
    """Ranks layouts by stages that overlap, then steps against the flow, area spanned, axis and distance between."""
    frames = [_frame(boxes) for boxes in layout if boxes]
    mingled = sum(a.overlaps(b) for i, a in enumerate(frames) for b in frames[:i])
    moves = [(b.x + b.dx / 2 - a.x - a.dx / 2, b.y + b.dy / 2 - a.y - a.dy / 2) for a, b in pairwise(frames)]
    backwards, axis = min((sum(move[axis] < -FIT_TOLERANCE for move in moves), axis) for axis in (0, 1))
    spanned = sum(frame.dx * frame.dy for frame in frames)
    return mingled, backwards, round(spanned, 6), axis, round(sum(math.hypot(*move) for move in moves), 6)


def _frame(boxes: Sequence[Box]) -> Box:
    x, y = min(box.x for box in boxes), min(box.y for box in boxes)
    return Box(x, y, _right_edge(boxes) - x, max(box.y + box.dy for box in boxes) - y)
