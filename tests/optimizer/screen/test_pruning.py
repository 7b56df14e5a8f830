import numpy as np
import pytest

from designopt.optimizer.screen.candidate_table import PlantLimits
from designopt.optimizer.screen.pruning import prune
from tests.optimizer.choice_reference import exhaustive, options, random_plant_limits, random_stage, subset


@pytest.mark.parametrize("seed", range(40))
def test_keeps_the_optimum_and_the_design_to_build(seed):
    rng = np.random.default_rng(seed)
    stages, plant_limits = [random_stage(rng, 25) for _ in range(2)], random_plant_limits(rng)
    pruned = [subset(stage, prune(stage, plant_limits)) for stage in stages]
    assert exhaustive(pruned, plant_limits, 0.1) == exhaustive(stages, plant_limits, 0.1)


@pytest.mark.parametrize("by_count", [False, True])
@pytest.mark.parametrize("shared", ["", "train", "cap", "plot", "train cap plot"])
def test_keeps_just_what_comparing_every_pair_keeps(shared, by_count):
    rng = np.random.default_rng(len(shared))
    names = ["objective", "count", "volume", "footprint", "fraction_remaining", "structures", "dx", "dy"]
    stage = options(**dict(zip(names, rng.integers(1, [40, 5, 4, 30, 30, 3, 30, 30], (2500, 8)).T, strict=True)))
    plant_limits = PlantLimits(
        max_fraction_remaining=0.5 if "train" in shared else None,
        max_footprint=100.0 if "cap" in shared else None,
        plot=(500.0, 500.0) if "plot" in shared else None,
    )
    needs = [stage.count, -stage.count] if by_count else [stage.count]
    if "train" in shared:
        needs.append(stage.fraction_remaining)
    if "cap" in shared:
        needs.append(stage.footprint)
    if "plot" in shared:
        needs += [stage.structures, np.minimum(stage.dx, stage.dy), np.maximum(stage.dx, stage.dy)]
    order = np.lexsort([*needs, stage.footprint, stage.volume, stage.count, stage.objective])
    needs = np.array(needs)[:, order]
    expected = [row for i, row in enumerate(order) if not (needs[:, :i] <= needs[:, [i]]).all(axis=0).any()]
    assert prune(stage, plant_limits, by_count=by_count).tolist() == sorted(expected)


def test_drops_what_cannot_fit_alone_and_keeps_what_fits_turned():
    stage = options(objective=[1, 2, 3, 4], structures=[1, 3, 1, 1], dx=[120, 40, 100, 90], dy=[9, 40, 30, 30])
    assert prune(stage, PlantLimits(plot=(40.0, 110.0))).tolist() == [2, 3]
    assert prune(options(objective=[1, 2], footprint=[10.1, 10 + 1e-12]), PlantLimits(max_footprint=10)).tolist() == [1]


def test_rounding_noise_is_a_tie():
    assert prune(options(objective=[0.3, 0.1 + 0.2], volume=[2, 1]), PlantLimits()).tolist() == [1]


def test_no_rows():
    assert prune(options(objective=[]), PlantLimits(max_fraction_remaining=0.1, plot=(9.0, 9.0))).tolist() == []
