"""Many days at once, against the state point of one day at a time."""

import math

import numpy as np
import pytest

from designopt.settling.flux import Sludge
from designopt.settling.reliability import StatePoints, upper_bound


def random_days(seed, by_ratio):
    random = np.random.default_rng(seed)
    v0, k = random.uniform(3, 9, 60) / 3600, random.uniform(0.2, 1.2, 60)
    returned = None if by_ratio else random.uniform(0.02, 0.6, 60)
    return StatePoints(Sludge(v0, k, 1, 12), random.uniform(0.4, 3, 60), random.uniform(0.5, 6, 60), returned, 0.6)


def carried_by_search(days, mean_flow, area):
    """The least total flux is sought on a fine grid of concentrations."""
    concentration = days.mlss * np.geomspace(1, 200, 6000)[:, None]
    returned = days.returned(mean_flow)
    velocity = days.sludge.v0 * np.exp(-days.sludge.k * np.maximum(concentration, 1))
    passed = ((velocity * area + returned) * concentration).min(axis=0)
    return np.count_nonzero((days.flow * mean_flow + returned) * days.mlss <= passed)


@pytest.mark.parametrize("by_ratio", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_every_shape_of_array_counts_as_a_search_does(seed, by_ratio):
    days, flows, areas = random_days(seed, by_ratio), np.array([0.05, 0.2, 0.7]), np.array([200.0, 900.0, 5000.0])
    expected = np.array([[carried_by_search(days, flow, area) for area in areas] for flow in flows])
    assert len(np.unique(expected)) > 5
    assert (days.days_carried(mean_flow=flows[:, None], area=areas) == expected).all()
    assert (days.days_carried(mean_flow=flows[1], area=areas) == expected[1]).all()
    assert (days.days_carried(mean_flow=flows, area=areas[1]) == expected[:, 1]).all()


@pytest.mark.parametrize("by_ratio", [False, True])
def test_no_area_and_no_number_carry_no_day(by_ratio):
    days = random_days(0, by_ratio)
    with np.errstate(all="ignore"):
        assert not days.days_carried(mean_flow=np.float64(0.2), area=np.array([0, np.nan, np.inf])).any()
        assert not days.days_carried(mean_flow=np.array([np.nan, np.inf]), area=np.float64(900)).any()


def test_upper_bound():
    assert upper_bound(0, 365) == pytest.approx(1 - 0.05 ** (1 / 365))
    chance = upper_bound(6, 1095)
    assert sum(math.comb(1095, k) * chance**k * (1 - chance) ** (1095 - k) for k in range(7)) == pytest.approx(0.05)
    assert upper_bound(5, 5) == 1
