"""Chains: structures that stand end to end across the plot. Which chains fit decides whether a packing exists.

A packing says of each pair of structures which lies beyond the other, and is valid if no chain is longer than the gap
that it spans. So two sets of sizes that allow the same chains are the same problem, and a set that allows fewer is a
harder one.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from designopt.arrays import Array
from designopt.optimizer.placement.site_plot import FIT_TOLERANCE, SitePlot, StructureGroup

_MOST_BITS = 100_000
_MOST_CHAINS = 20_000
_MOST_OVERLONG = 60
_SCALES = 60


class Chain(NamedTuple):
    """Structures end to end, and the gap [m] that they must span."""

    uses: tuple[int, ...]  # for each group in turn: how many of its short sides, and how many of its long ones
    gap: float


def gaps(plot: SitePlot) -> list[float]:
    """The distances [m], along either axis, from an edge of the plot or of an obstacle to one that faces it."""
    found = set()
    for length, _, obstacles in (plot, plot.transposed()):
        starts, ends = (0.0, *(box.x + box.dx for box in obstacles)), (length, *(box.x for box in obstacles))
        found |= {end - start for start in starts for end in ends if end > start}
    return sorted(found)


def chains(groups: Sequence[StructureGroup], gaps: Sequence[float]) -> int | None:
    """A bit for each chain and gap, set if the chain fits; None if there are too many.

    The bits of two results can be compared if their groups have the same numbers of structures.
    """
    lengths = np.zeros(1)
    for number, dx, dy in groups:
        if len(lengths) * len(gaps) * (number + 1) > _MOST_BITS or (number > 1 and dx != dy):
            return None
        lengths = np.add.outer(lengths, [0.0, dx, dy] if number == 1 else np.arange(number + 1) * dx).ravel()
    return int.from_bytes(np.packbits(np.less_equal.outer(lengths - FIT_TOLERANCE, gaps)).tobytes())


def overlong_chains(groups: Sequence[StructureGroup], plot: SitePlot) -> tuple[Chain, ...]:
    """The chains that are too long for a gap, and would not be with one side less or shorter; none if they are many.

    If these groups, short side first, do not fit, then as many structures of other sizes fit only if one of these does.
    """
    ways = [[(0, 0), (1, 0), (0, 1)] if one.number == 1 else [(k, 0) for k in range(one.number + 1)] for one in groups]
    spans = gaps(plot)
    if np.prod([float(len(way)) for way in ways]) * len(spans) > _MOST_BITS:
        return ()
    involved = [index for index, group in enumerate(groups) if group.number]
    lengths = np.zeros(())
    for index in involved:
        lengths = np.add.outer(lengths, np.array(ways[index]) @ groups[index][1:])
    too_long = np.greater.outer(lengths - FIT_TOLERANCE, spans)
    only_just = too_long.copy()
    for axis in range(len(involved)):
        only_just.swapaxes(0, axis)[1:] &= ~too_long.swapaxes(0, axis)[:-1]
    if np.count_nonzero(only_just) > _MOST_OVERLONG:
        return ()
    found = []
    for *steps, span in np.argwhere(only_just).tolist():
        step_of = dict(zip(involved, steps, strict=True))
        found.append(Chain(tuple(use for i, way in enumerate(ways) for use in way[step_of.get(i, 0)]), spans[span]))
    return tuple(found)


def exceeds_area_bound(groups: Sequence[StructureGroup], plot: SitePlot) -> bool:
    """Whether an area bound proves that the structures cannot fit.

    The sides are rescaled in many ways (dual feasible functions), each such that no chain that fits is longer than 1.
    Under any pair of scales, structures that fit have a total area of at most 1.
    """
    groups = [group for group in groups if group.number]
    length, width = plot.length + FIT_TOLERANCE, plot.width + FIT_TOLERANCE
    sides = np.array([side for _, dx, dy in groups for side in (dx, dy)])
    units = np.geomspace(sides.min() / 5, sides.max(), _SCALES)[:, None]
    scales = np.vstack([np.floor(sides / units + 1e-9), sides * (sides >= sides[:, None])])
    along, across = (_normalised(scales, groups, most) for most in (length, width))
    scaled_area = np.zeros((len(scales), len(scales)))
    for i, (number, dx, dy) in enumerate(groups):
        orientations = []  # as the indices in `sides` of the side along the plot and the side across it
        if dx <= length and dy <= width:
            orientations.append((2 * i, 2 * i + 1))
        if dy <= length and dx <= width:
            orientations.append((2 * i + 1, 2 * i))
        if not orientations:
            return True
        scaled_area += number * np.min([np.outer(along[:, x], across[:, y]) for x, y in orientations], axis=0)
    return bool(scaled_area.max() > 1 + 1e-9)


def _normalised(scales: Array, groups: Sequence[StructureGroup], most: float) -> Array:
    """Each scale divided by its longest chain within `most`; zeros if the chains are too many to list."""
    lengths, values = np.zeros(1), np.zeros((1, len(scales)))
    for i, (number, dx, dy) in enumerate(groups):
        longest = min(number, int(most / min(dx, dy)))
        if len(lengths) * (longest + 1) ** (1 if dx == dy else 2) > _MOST_CHAINS:
            return np.zeros_like(scales)
        uses = np.array([(a, b) for a in range(longest + 1) for b in range(1 if dx == dy else longest + 1 - a)])
        sums = np.add.outer(lengths, uses @ (dx, dy))
        old, new = np.nonzero(sums <= most)
        lengths, values = sums[old, new], values[old] + (uses @ scales[:, 2 * i : 2 * i + 2].T)[new]
    return np.asarray(scales / np.maximum(values.max(axis=0), FIT_TOLERANCE)[:, None])
