import math

import numpy as np
import pytest

from designopt.optimizer.placement.packing import Packer
from designopt.optimizer.placement.placer import Placer
from designopt.optimizer.placement.site_plot import SitePlot, StructureGroup
from designopt.plot import Box
from tests.optimizer.choice_reference import assert_valid, fits_on_cells, random_obstacles


def place(structures, plot, obstacles=()):
    """The layout that the optimizer would give each stage's (how many, dx, dy)."""
    groups = tuple(StructureGroup(number, float(dx), float(dy)) for number, dx, dy in structures)
    return Placer(SitePlot.of(plot, obstacles), len(groups), 10**6).layout(groups)


def tight_case(seed):
    """Structures that take most of the free area, so that the answer is in doubt."""
    rng = np.random.default_rng(seed)
    plot, obstacles = (int(rng.integers(6, 10)), int(rng.integers(5, 8))), random_obstacles(rng, 3 * (seed % 2))
    while True:
        structures = tuple(map(tuple, rng.integers(1, [4, 6, 4], (rng.integers(2, 5), 3)).tolist()))
        if 0.85 - 0.1 * len(obstacles) < sum(map(math.prod, structures)) / math.prod(plot) <= 1 - 0.03 * len(obstacles):
            return structures, plot, obstacles


@pytest.mark.parametrize("seed", range(150))
def test_packer_agrees_with_filling_cell_by_cell(seed):
    structures, plot, obstacles = tight_case(seed)
    expected = fits_on_cells(structures, plot, obstacles)
    # Scaled by a number with no exact binary form, so that a snug fit rests on the slack.
    k = 7.3
    structures = [(n, dx * k, dy * k) for n, dx, dy in structures]
    plot, obstacles = (plot[0] * k, plot[1] * k), [Box(*(k * side for side in box)) for box in obstacles]
    packed = next(
        Packer([StructureGroup(*s) for s in structures], SitePlot.of(plot, obstacles), math.inf, None).layouts(), None
    )
    assert (packed is not None) == expected
    if expected:
        assert_valid(packed, structures, plot, obstacles)
    if seed % 5 == 0:
        layout = place(structures, plot, obstacles)
        assert (layout is not None) == expected
        if expected:
            assert_valid(layout, structures, plot, obstacles)


def extent(boxes, axis):
    return min(box[axis] for box in boxes), max(box[axis] + box[axis + 2] for box in boxes)


@pytest.mark.parametrize(("plot", "axis"), [((300, 70), 0), ((65, 300), 1)])
@pytest.mark.parametrize("obstacles", [(), (Box(-5, -5, 30, 20), Box(10, 10, 20, 20))])
def test_stages_follow_the_flow_where_there_is_room(plot, axis, obstacles):
    structures = [(1, 60, 25), (0, 0, 0), (6, 20, 20), (4, 30, 30)]
    layout = place(structures, plot, obstacles)
    assert_valid(layout, structures, plot, obstacles)
    first, second, third = (extent(boxes, axis) for boxes in layout if boxes)
    assert first[1] <= second[0] and second[1] <= third[0]
    assert len({box.x for box in layout[2]}) * len({box.y for box in layout[2]}) == 6


def test_round_tanks_stay_together_on_a_full_plot():
    structures = [(4, 10, 10), (1, 20, 20), (1, 40, 15)]
    layout = place(structures, (40, 35))
    assert_valid(layout, structures, (40, 35))
    assert [high - low for low, high in (extent(layout[0], 0), extent(layout[0], 1))] == [20, 20]


def test_pinwheel():
    structures = [(1, 30, 20)] * 4 + [(1, 10, 10)]
    assert place(structures, (50, 50))[4] == (Box(20, 20, 10, 10),)


def test_thousands_of_tanks():
    assert len(set(place([(2500, 2, 2)], (100, 100))[0])) == 2500
    assert place([(2501, 2, 2)], (101, 101)) is None


@pytest.mark.parametrize("seed", range(8))
def test_remembered_answers_agree_with_filling_cell_by_cell(seed):
    rng = np.random.default_rng(seed)
    plot, obstacles = (9, 6), random_obstacles(rng, 2 * (seed % 2))
    placer = Placer(SitePlot.of(plot, obstacles), 3, 10**6, None)

    for _ in range(25):
        side, blocks = int(rng.integers(1, 4)), np.sort(rng.integers(2, [5, 8], (2, 2))).tolist()
        groups = (StructureGroup(3, side, side), *(StructureGroup(1, *block) for block in blocks))
        assert (placer.verdict(groups) == "fits") == fits_on_cells(groups, plot, obstacles)


def test_reference_packer_knows_the_pinwheel():
    assert fits_on_cells(((4, 3, 2), (1, 1, 1)), (5, 5))
    assert not fits_on_cells(((4, 3, 2),), (5, 5), (Box(0, 0, 1, 1),))
    assert not fits_on_cells(((2, 3, 3),), (5, 5))
