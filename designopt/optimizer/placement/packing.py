"""An exact packer for a few sizes of rectangle, by corner points.

Any packing can be built in an order in which each rectangle lies above or to the right of all before it, and then
each can slide into a corner of the staircase that those make. So trying every size in every corner misses nothing.
"""

import time
from collections.abc import Iterator, Sequence
from itertools import product

from designopt.optimizer.placement.chains import exceeds_area_bound
from designopt.optimizer.placement.free_space import DeadEnds, Staircase, Unplaced, after_placing
from designopt.optimizer.placement.site_plot import FIT_TOLERANCE, Layout, SitePlot, StructureGroup
from designopt.plot import Box

PROVEN_STRUCTURES = 10  # up to this many, obstacles included, the search has no limit on its steps
_DEEPEST = 300  # structures: each takes a level of Python's stack

Numbers = tuple[int, ...]


class UndecidedError(Exception):
    """The packer ran out of steps or time."""


def is_late(deadline: float | None) -> bool:
    """Whether the deadline, a time on `time.monotonic`, has passed."""
    return deadline is not None and time.monotonic() >= deadline


class Packer:
    """One search for the packings of some groups on one plot."""

    def __init__(self, groups: Sequence[StructureGroup], plot: SitePlot, steps: float, deadline: float | None) -> None:
        self.groups, self.plot, self.deadline = groups, plot, deadline
        self.most_steps, self.steps = steps, 0
        self._largest_first = sorted(range(len(groups)), key=lambda i: -groups[i].dx * groups[i].dy)
        self._states: dict[tuple[Numbers, tuple[Box, ...]], tuple[Unplaced, DeadEnds]] = {}

    def layouts(self) -> Iterator[Layout]:
        """Every packing, apart from those that differ only by sliding. Raises UndecidedError if it cannot finish."""
        numbers = tuple(group.number for group in self.groups)
        structures = sum(numbers)
        if structures > 3 and exceeds_area_bound(self.groups, self.plot):
            return
        if structures + len(self.plot.obstacles) > _DEEPEST:
            raise UndecidedError
        for placed in self._complete(((self.plot.length, self.plot.width),), numbers, self.plot.obstacles):
            yield tuple(tuple(sorted(box for owner, box in placed if owner == i)) for i in range(len(numbers)))

    def _complete(self, stairs: Staircase, left: Numbers, ahead: tuple[Box, ...]) -> Iterator[list[tuple[int, Box]]]:
        """The ways to place the structures `left`, with the obstacles `ahead` not yet under the stairs."""
        if not any(left):
            yield []
            return
        self.steps += 1
        if self.steps > self.most_steps or (self.steps % 512 == 0 and is_late(self.deadline)):
            raise UndecidedError
        demand, dead_ends = self._states.get((left, ahead)) or self._new_state(left, ahead)
        stairs = demand.usable(stairs)
        if not stairs or not demand.may_fit(stairs) or dead_ends.covers(stairs):
            return
        found = False
        for owner, box in self._moves(stairs, left, ahead):
            after = after_placing(stairs, self.plot.length - box.x - box.dx, self.plot.width - box.y - box.dy)
            if owner is None:
                rests = self._complete(after, left, tuple(other for other in ahead if other != box))
            else:
                rests = self._complete(after, (*left[:owner], left[owner] - 1, *left[owner + 1 :]), ahead)
            for rest in rests:
                found = True
                yield rest if owner is None else [*rest, (owner, box)]
        if not found:
            dead_ends.add(stairs)

    def _new_state(self, left: Numbers, ahead: tuple[Box, ...]) -> tuple[Unplaced, DeadEnds]:
        groups = [StructureGroup(number, dx, dy) for number, (_, dx, dy) in zip(left, self.groups, strict=True)]
        demand = Unplaced(groups, SitePlot(self.plot.length, self.plot.width, ahead))
        return self._states.setdefault((left, ahead), (demand, DeadEnds()))

    def _moves(self, stairs: Staircase, left: Numbers, ahead: tuple[Box, ...]) -> Iterator[tuple[int | None, Box]]:
        """What may come next: a structure in a corner, or an obstacle. Neither may hide an obstacle still ahead."""
        length, width, _ = self.plot
        for owner in self._largest_first:
            if left[owner]:
                for (room_x, room_y), (dx, dy) in product(stairs, self.groups[owner].orientations()):
                    if dx <= room_x + FIT_TOLERANCE and dy <= room_y + FIT_TOLERANCE:
                        box = Box(length - room_x, width - room_y, dx, dy)
                        if not (ahead and _hides(box, ahead)):
                            yield owner, box
        for box in ahead:
            if not _hides(box, ahead):
                yield None, box


def _hides(box: Box, obstacles: tuple[Box, ...]) -> bool:
    right, top = box.x + box.dx - FIT_TOLERANCE, box.y + box.dy - FIT_TOLERANCE
    return any(other.x < right and other.y < top for other in obstacles if other is not box)
