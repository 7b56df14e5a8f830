"""Drops the dominated candidates of a stage: those that another beats whatever the other stages do."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from designopt.arrays import Array, Indices, Mask, at_most, levelled
from designopt.optimizer.screen.candidate_table import BUILDS, COUNT, CandidateTable, PlantLimits
from designopt.plot import SLACK

_FIRST_BLOCK = 64
_LARGEST_BLOCK = 1024

_Bits = NDArray[np.uint64]


def prune(candidates: CandidateTable, plant_limits: PlantLimits, *, by_count: bool = False) -> Indices:
    """The rows worth keeping, in ascending order.

    A row is dropped if another ranks before it (by objective, count, volume, footprint) and needs no more of anything
    else that the model sees: what the stages share, contracts, advisories, and its part in the user's rows. With
    `by_count`, that other row must have the same count.
    """
    rows = np.flatnonzero(fits_alone(candidates, plant_limits))
    shared = _shared(candidates, plant_limits)
    builds = [column for name, column in candidates.further.items() if name.startswith(BUILDS)]
    if len(rows) and not shared:
        kind = sum((2**bit * column for bit, column in enumerate(builds)), 2 ** len(builds) * candidates.count)
        rows = rows[_cheapest_of_its_kind(candidates.objective[rows], kind[rows])]
    if len(rows) < 2:
        return rows
    count = candidates.count[rows].astype(np.intp)
    needs = [_ranks(column[rows]) for column in (*shared, *builds)]
    if plant_limits.plot is not None:
        needs.append(candidates.structures[rows].astype(np.intp))
    objective, volume, footprint = (
        _ranks(levelled(column[rows])) for column in (candidates.objective, candidates.volume, candidates.footprint)
    )
    order = _lexical_order([objective, count, volume, footprint, *needs])
    needs.append(count)
    if by_count:
        needs.append(count.max() - count)  # no more and no fewer tanks: the same count
    return np.sort(rows[order[_undominated(np.array(needs).take(order, axis=1))]])


def fits_alone(candidates: CandidateTable, plant_limits: PlantLimits) -> Mask:
    """The rows that the site could hold if no other stage took any of it."""
    fits = np.ones(len(candidates.objective), dtype=bool)
    if plant_limits.max_footprint is not None:
        fits &= at_most(candidates.footprint, plant_limits.max_footprint)
    if plant_limits.plot is not None:
        narrow, wide = sorted(side + SLACK for side in plant_limits.plot)
        short, long = _sides(candidates)
        # Each structure covers a point of the lattice spaced by its short side; for squares that is exact.
        spacing = np.maximum(short, SLACK)
        most = np.floor(narrow / spacing) * np.floor(wide / spacing)
        fits &= (short <= narrow) & (long <= wide) & (candidates.structures <= most)
    return fits


def _sides(candidates: CandidateTable) -> tuple[Array, Array]:
    return np.minimum(candidates.dx, candidates.dy), np.maximum(candidates.dx, candidates.dy)


def _shared(candidates: CandidateTable, plant_limits: PlantLimits) -> list[Array]:
    """The columns that count towards a limit on the whole plant, or towards a preference."""
    columns = [column for name, column in candidates.further.items() if not name.startswith((BUILDS, COUNT))]
    if plant_limits.max_fraction_remaining is not None:
        columns.append(candidates.fraction_remaining)
    if plant_limits.max_footprint is not None:
        columns.append(candidates.footprint)
    if plant_limits.plot is not None:
        columns += _sides(candidates)
    if np.any(candidates.advisories):
        columns.append(candidates.advisories)
    for row in plant_limits.shared_user_rows():
        if candidates.stage in row.stages():
            columns.append(row.part(candidates.stage, candidates.column))
    return columns


def _cheapest_of_its_kind(objective: Array, kind: Array) -> Mask:
    group = kind.astype(np.intp)
    cheapest = np.full(group.max() + 1, np.inf)
    np.minimum.at(cheapest, group, objective)
    return np.asarray(at_most(objective, cheapest[group]))


def _ranks(values: Array | Indices) -> Indices:
    return np.unique(values, return_inverse=True)[1]


def _lexical_order(keys: list[Indices]) -> Indices:
    """A stable lexical sort. Folding the ranks into one integer is several times quicker than `np.lexsort`."""
    folded = keys[0]
    for key in [*keys[1:], np.arange(len(folded))]:
        base = int(key.max()) + 1
        if (int(folded.max()) + 1) * base >= 2**63:
            folded = _ranks(folded)
        folded = folded * base + key
    return np.argsort(folded)


def _undominated(needs: Indices) -> Indices:
    """The columns of `needs` for which no earlier column is as small in every row."""
    kept = []
    waiting = np.arange(needs.shape[1])
    alive = np.ones(len(waiting), dtype=bool)
    size = _FIRST_BLOCK
    while len(waiting):
        block = needs[:, :size]
        at_risk = np.flatnonzero((needs >= block.min(axis=1, keepdims=True)).all(axis=0))
        alive[at_risk] &= ~_dominated(block, needs.take(at_risk, axis=1))
        kept.append(waiting[:size][alive[:size]])
        waiting, needs, alive = waiting[size:], needs[:, size:], alive[size:]
        if np.count_nonzero(alive) < 0.8 * len(alive):  # carrying a few beaten ones is cheaper than copying
            waiting, needs, alive = waiting[alive], needs.compress(alive, axis=1), alive[alive]
        size = min(2 * size, _LARGEST_BLOCK)
    return np.concatenate(kept)


def _dominated(block: Indices, needs: Indices) -> Mask:
    """Which of `needs`, which begins with `block`, an earlier member of the block beats. Sets are held as bits."""
    size = block.shape[1]
    members, earlier = _bit_sets(size)
    rivals = earlier.take(np.minimum(np.arange(needs.shape[1]), size), axis=0)
    for own, all_needs in zip(block, needs, strict=True):
        order = np.argsort(own)
        smallest = np.bitwise_or.accumulate(members.take(np.append(0, order + 1), axis=0))
        rivals &= smallest.take(_how_many_at_most(own[order], all_needs), axis=0)
    return np.asarray(rivals.any(axis=1))


def _how_many_at_most(ascending: Indices, ranks: Indices) -> Indices:
    if len(ranks) <= 2 * _LARGEST_BLOCK:
        return ascending.searchsorted(ranks, side="right")
    return np.cumsum(np.bincount(ascending, minlength=ranks.max() + 1))[ranks]


@lru_cache(maxsize=16)
def _bit_sets(size: int) -> tuple[_Bits, _Bits]:
    """The empty set and then each member alone; and the sets of the first none, one, two and so on."""
    numbers = np.arange(size)
    members = np.zeros((size + 1, -(-size // 64)), dtype=np.uint64)
    members[numbers + 1, numbers // 64] = np.uint64(1) << (numbers % 64).astype(np.uint64)
    return members, np.bitwise_or.accumulate(members)
