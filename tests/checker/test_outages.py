"""The worst tanks to lose, against taking out every choice of tanks in turn."""

import math
import random
from itertools import combinations

import pytest

from designopt import capacity, check, optimize
from designopt.rules.outages import MOST_OUTAGES, ways_out
from tests.plants import findings, long_tanks, plant, round_tanks, rule, stage, steps

FLOW = 10_000  # m3/d
LIMITS = {
    "overflow_rate": {"max": "30 m/d"},
    "detention_time": {"min": "2 h"},
    "weir_loading": {"max": "250 m3/m/d"},
    "horizontal_velocity": {"max": "900 m/d"},
    "total_volume": {"min": "500 m3"},
}


def random_sizes(seed, groups, most):
    """Count, length, width and depth of each group."""
    draw = random.Random(seed)
    return [
        (draw.randint(1, most), draw.randint(15, 40), draw.randint(3, 9), draw.randint(20, 50) / 10)
        for _ in range(groups)
    ]


def by_brute_force(sizes, out):
    tanks = [one[1:] for one in sizes for _ in range(one[0])]
    seen = {name: [] for name in LIMITS}
    for running in combinations(tanks, len(tanks) - out):
        rate = FLOW / sum(length * width for length, width, _ in running)
        seen["overflow_rate"].append(rate)
        seen["total_volume"].append(sum(map(math.prod, running)))
        for length, _, depth in running:
            seen["detention_time"].append(24 * depth / rate)
            seen["weir_loading"].append(rate * length)
            seen["horizontal_velocity"].append(rate * length / depth)
    return {name: (max if "max" in LIMITS[name] else min)(values) for name, values in seen.items()}


def with_out(folder, sizes, out, names=LIMITS):
    rules = [rule(name, name, out_of_service=out, **LIMITS[name]) for name in names]
    return plant(folder, rules, stage(*(long_tanks(*one) for one in sizes), service="primary"))


@pytest.mark.parametrize("out", [1, 2])
@pytest.mark.parametrize("seed", range(10))
def test_each_limit_is_judged_with_its_own_worst_tanks_out(tmp_path, seed, out):
    sizes = random_sizes(seed, 3, 3)
    values = {name: one.value for name, one in findings(check(with_out(tmp_path, sizes, out))).items()}
    assert values == pytest.approx(by_brute_force(sizes, out))


@pytest.mark.parametrize("seed", range(4))
def test_with_too_many_ways_to_try_the_worst_is_still_found(tmp_path, seed):
    sizes = random_sizes(seed, 13, 1)
    assert math.comb(13, 3) > MOST_OUTAGES
    values = {name: one.value for name, one in findings(check(with_out(tmp_path, sizes, 3))).items()}
    assert values == pytest.approx(by_brute_force(sizes, 3))


@pytest.mark.parametrize(("counts", "out"), [([2, 1, 3], 1), ([2, 1, 3], 3), ([1, 1], 2), ([0, 2], 1), ([3], 0)])
def test_the_ways_out_are_those_of_choosing_tanks(counts, out):
    tanks = [group for group, count in enumerate(counts) for _ in range(count)]
    expected = {tuple(map(chosen.count, range(len(counts)))) for chosen in combinations(tanks, out)}
    assert sorted(ways_out(counts, out, list)) == sorted(expected)


def test_no_more_tanks_go_out_than_there_are():
    assert ways_out([1, 2], 5, list) == [(1, 2)]


def test_a_shallow_tank_cannot_hide_by_being_the_largest(tmp_path):
    tanks = round_tanks(1, 20.1, 1, name="Old"), round_tanks(2, 20, 4, name="New")
    finding = findings(
        check(plant(tmp_path, [rule("t", "detention_time", min="2 h", out_of_service=1)], stage(*tanks)))
    )
    area = math.pi / 4 * (20.1**2 + 20**2)
    assert (finding["t"].status, finding["t"].tank) == ("fail", "Old")
    assert finding["t"].value == pytest.approx(24 * area / FLOW)
    assert "1 of New" in finding["t"].note


@pytest.mark.parametrize("seed", range(6))
def test_capacity_with_one_out_is_the_least_over_every_tank_and_all_in_service(tmp_path, seed):
    sizes = random_sizes(seed, 3, 2)
    rated = capacity(with_out(tmp_path, sizes, 0, ["overflow_rate", "detention_time", "weir_loading"])).capacity

    def flow(out):
        worst = by_brute_force(sizes, out)
        return FLOW * min(30 / worst["overflow_rate"], worst["detention_time"] / 2, 250 / worst["weir_loading"])

    assert rated.average_flow == pytest.approx(flow(0))
    assert rated.largest_out.average_flow == pytest.approx(min(flow(0), flow(1)))


@pytest.mark.parametrize("old", [(1, 40, 8, 1.5), (2, 20, 4, 2), (1, 15, 3, 4)])
def test_the_optimum_beside_old_tanks_is_that_of_brute_force(tmp_path, old):
    rules = [rule(name, name, out_of_service=1, **LIMITS[name]) for name in ("overflow_rate", "detention_time")]
    design = {"shapes": ["rectangular"], "count": {"min": 1, "max": 6}, "length": steps(18, 48, 2)}
    design |= {"width": "6 m", "depth": "3 m"}
    result = optimize(plant(tmp_path, rules, stage(long_tanks(*old), design=design)), explain=False)
    worst = {(n, size): by_brute_force([old, (n, size, 6, 3)], 1) for n in range(1, 7) for size in range(18, 49, 2)}
    passing = [plan for plan, one in worst.items() if one["overflow_rate"] <= 30 and one["detention_time"] >= 2]
    assert result.optimization.optimum == pytest.approx(min(6 * count * length for count, length in passing))
