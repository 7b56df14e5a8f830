"""Exhaustive search and a packer on whole metres: independent references for the choice."""

import itertools
import math
from functools import cache

import numpy as np

from designopt.arrays import at_most
from designopt.optimizer.screen.candidate_table import CandidateTable, PlantLimits
from designopt.plot import Box

_numbers = itertools.count(1)


def options(name=None, **columns):
    name = name or f"Stage {next(_numbers)}"
    size = len(columns["objective"])
    defaults = dict.fromkeys(
        ["count", "volume", "footprint", "fraction_remaining", "structures", "dx", "dy"], np.ones(size)
    )
    return CandidateTable(name, **{key: np.array(value, dtype=float) for key, value in {**defaults, **columns}.items()})


def subset(stage, rows):
    return CandidateTable(stage.stage, **{key: value[rows] for key, value in vars(stage).items() if np.ndim(value)})


def random_stage(rng, rows, scale=1.0):
    """Small whole numbers, so that ties are common. Some rows are round tanks, and some build nothing."""
    count = rng.integers(1, 4, rows)
    is_round = rng.random(rows) < 0.35
    dx = np.where(is_round, rng.integers(1, 4, rows), rng.integers(1, 7, rows))
    dy = np.where(is_round, dx, rng.integers(1, 5, rows))
    structures = np.where(is_round, count, 1)
    built = rng.random(rows) > 0.03
    footprint = structures * dx * dy
    return options(
        objective=built * scale * (30 + rng.integers(0, 6, rows) - footprint // 3),
        count=built * count,
        volume=built * rng.integers(1, 4, rows),
        footprint=built * footprint,
        fraction_remaining=np.where(built, rng.choice([0, 0.1, 0.2, 0.3, 0.5, 0.7, 1], rows, p=[0.04] + [0.16] * 6), 1),
        structures=built * structures,
        dx=built * dx,
        dy=built * dy,
    )


def random_obstacles(rng, most):
    corners_and_sizes = rng.integers([-1, -1, 1, 1], [7, 5, 4, 4], (rng.integers(0, most + 1), 4))
    return tuple(Box(*map(float, box)) for box in corners_and_sizes)


def random_plant_limits(rng, plot=True):
    on_plot = plot and rng.random() < 0.7
    return PlantLimits(
        max_fraction_remaining=float(rng.choice([0, 0.01, 0.03, 0.06, 0.1, 0.21, 1.5])) if rng.random() < 0.6 else None,
        max_footprint=float(rng.integers(6, 36)) if rng.random() < 0.4 else None,
        plot=(float(rng.integers(4, 9)), float(rng.integers(3, 7))) if on_plot else None,
        obstacles=random_obstacles(rng, 2) if on_plot else (),
    )


@cache
def fits_on_cells(structures, plot, obstacles=()):
    """Go through the square metres in order: each free one is left empty, or is the corner of a structure."""
    length, width = map(int, plot)

    def cells(x, y, dx, dy):
        return sum(
            1 << (i * width + j) for i in range(length) for j in range(width) if x <= i < x + dx and y <= j < y + dy
        )

    shapes = [[(int(a), int(b), cells(0, 0, a, b)) for a, b in {(dx, dy), (dy, dx)}] for _, dx, dy in structures]

    @cache
    def fill(taken, left, spare):
        if spare < 0 or not any(left):
            return spare >= 0
        cell = (~taken & (taken + 1)).bit_length() - 1
        x, y = divmod(cell, width)
        return any(
            fill(taken | mask << cell, (*left[:i], n - 1, *left[i + 1 :]), spare)
            for i, n in enumerate(left)
            if n
            for dx, dy, mask in shapes[i]
            if x + dx <= length and y + dy <= width and not taken & mask << cell
        ) or fill(taken | 1 << cell, left, spare - 1)

    blocked = 0
    for box in obstacles:
        blocked |= cells(*box)
    spare = length * width - blocked.bit_count() - sum(n * dx * dy for n, dx, dy in structures)
    return fill(blocked, tuple(int(n) for n, _, _ in structures), spare)


def structures_of(stages, picks):
    return tuple((int(s.structures[i]), s.dx[i], s.dy[i]) for s, i in zip(stages, picks, strict=True))


def total(stages, picks, column):
    return sum(getattr(stage, column)[i] for stage, i in zip(stages, picks, strict=True))


def rank(stages, picks):
    return tuple(float(f"{total(stages, picks, c):.9e}") for c in ("count", "objective", "volume", "footprint"))


def holds(stages, picks, plant_limits):
    fraction_remaining = math.prod(stage.fraction_remaining[i] for stage, i in zip(stages, picks, strict=True))
    return (
        (plant_limits.max_fraction_remaining is None or fraction_remaining <= plant_limits.max_fraction_remaining)
        and (
            plant_limits.max_footprint is None or at_most(total(stages, picks, "footprint"), plant_limits.max_footprint)
        )
        and (
            plant_limits.plot is None
            or fits_on_cells(structures_of(stages, picks), plant_limits.plot, plant_limits.obstacles)
        )
    )


def exhaustive(stages, plant_limits, tolerance):
    """The optimum and the rank of the design to build, or None."""
    designs = sorted(
        (total(stages, picks, "objective"), picks)
        for picks in itertools.product(*(range(len(stage.objective)) for stage in stages))
    )
    optimum = next((value for value, picks in designs if holds(stages, picks, plant_limits)), None)
    if optimum is None:
        return None
    near = sorted((rank(stages, picks), picks) for value, picks in designs if at_most(value, optimum * (1 + tolerance)))
    return optimum, next(key for key, picks in near if holds(stages, picks, plant_limits))


def assert_valid(layout, structures, plot, obstacles=()):
    assert [[sorted(box[2:]) for box in boxes] for boxes in layout] == [[sorted(s[1:])] * s[0] for s in structures]
    boxes = [box for stage in layout for box in stage]
    assert all(box.inside(*plot) for box in boxes)
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))
    assert not any(a.overlaps(b) for a in boxes for b in obstacles)
