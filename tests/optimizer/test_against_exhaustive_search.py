"""The optimizer agrees with a plain loop over small random grids and packs."""

import itertools
import math
from random import Random

import pytest

import designopt
from tests.optimizer.exhaustive import PRICES, UNITS, Limit, Tanks, best, objective_of, random_limits, random_stage
from tests.plants import plant

FLOW = 10_000
COST = {
    key: f"{PRICES[key]} /{unit}"
    for key, unit in (("concrete", "m3"), ("excavation", "m3"), ("weir", "m"), ("land", "m2"))
}
COST["mechanism"] = PRICES["mechanism"]


def optimized(folder, limits, tables, objective, tolerance, **keys):
    rules = [limit.entry(f"r{number}") for number, limit in enumerate(limits)]
    settings = {"objective": objective, "tolerance": tolerance}
    return designopt.optimize(plant(folder, rules, *tables, optimize=settings, cost=COST, **keys))


def agree(result, optimum, totals):
    optimization = result.optimization
    assert optimization.status == ("infeasible" if optimum is None else "optimal")
    if optimum is not None:
        new = [tank for stage in result.stages for tank in stage.tanks if tank.new]
        count, volume = sum(tank.count for tank in new), sum(tank.count * tank.volume for tank in new)
        assert optimization.optimum == pytest.approx(optimum, rel=1e-8)
        assert [count, optimization.value, volume, optimization.footprint] == pytest.approx(totals, rel=1e-8)


@pytest.mark.parametrize("seed", range(120))
def test_one_stage_with_its_explanation_or_its_conflict(tmp_path, seed):
    random = Random(seed)
    stage, limits = random_stage(random), random_limits(random)
    objective, tolerance = random.choice(["surface_area", "footprint", "cost"]), random.choice([0, 0.01, 0.1])
    result = optimized(tmp_path, limits, [stage.table("S")], objective, tolerance)
    designs = list(stage.designs(limits, FLOW))
    optimum, totals = best(zip(designs), objective, tolerance)
    agree(result, optimum, totals)
    if optimum is None:
        check_conflict(result.optimization.conflict, stage, limits)
    elif optimum:
        check_alternatives(result.optimization.alternatives, designs, objective)
        savings = {one.rule: one.saving for one in result.optimization.governing}
        for number, limit in enumerate(limits):
            eased = limit._replace(value=limit.value * {"max": 1.05, "min": 0.95, "multiple_of": 1}[limit.side])
            after, _ = best(zip(stage.designs([eased if one is limit else one for one in limits], FLOW)), objective, 0)
            assert savings.get(f"p/r{number}", 0) == pytest.approx(optimum - after, abs=1e-7 * optimum)


def check_alternatives(alternatives, designs, objective):
    least = {}
    for new in designs:
        key = (new.count, new.round)
        least[key] = min(least.get(key, math.inf), objective_of(new, objective))
    column = {"surface_area": "area"}.get(objective, objective)
    assert {(one.count, one.shape == "circular"): getattr(one, column) for one in alternatives} == pytest.approx(least)


def check_conflict(conflict, stage, limits):
    def possible(some):
        return any(True for _ in stage.designs(some, FLOW))

    members = [limits[int(one.rule.removeprefix("p/r"))] for one in conflict]
    assert not possible(members)
    for one, member in zip(conflict, members, strict=True):
        others = [other for other in members if other is not member]
        assert possible(others)
        if member.side != "multiple_of" and one.gives_way_at is not None:
            value = one.gives_way_at / (24 if member.quantity == "detention_time" else 1)
            tighter = value * (1 - 1e-6 if member.side == "max" else 1 + 1e-6)
            assert possible([*others, member._replace(value=value)])
            assert not possible([*others, member._replace(value=tighter)])


def fraction_remaining(stage, new):
    """By the empirical curve for primary tanks, R = t / (0.0075 + 0.014 t) percent, weighted by flow."""
    groups = [*stage.old, *filter(None, [new])]
    area = sum(group.count * group.area for group in groups)
    hours = [(group.count * group.area / area, 24 * group.depth * area / FLOW) for group in groups]
    return 1 - sum(share * min(t, 6) / (0.0075 + 0.014 * min(t, 6)) / 100 for share, t in hours)


@pytest.mark.parametrize("seed", range(40))
def test_stages_tied_by_a_train_target_and_a_footprint(tmp_path, seed):
    random = Random(seed)
    stages, limits = [random_stage(random, old_share=0.2, size=2) for _ in range(2)], random_limits(random)[:2]
    removal, cap = (
        random.choice([None, random.randint(840, 880) / 1000]),
        random.choice([None, random.randint(1100, 2200)]),
    )
    objective, tolerance = random.choice(["surface_area", "cost"]), random.choice([0, 0.05])
    keys = ({"target": {"removal": removal}} if removal else {}) | (
        {"site": {"max_footprint": f"{cap} m2"}} if cap else {}
    )
    tables = [
        one.table(f"S{n}", service="primary", settling={"model": "primary_empirical"}) for n, one in enumerate(stages)
    ]
    result = optimized(tmp_path, limits, tables, objective, tolerance, **keys)

    def combinations(own, removal, cap):
        for pair in itertools.product(
            *(list(stage.designs(some, FLOW)) for stage, some in zip(stages, own, strict=True))
        ):
            removed, land = (
                1 - math.prod(map(fraction_remaining, stages, pair)),
                sum(new.footprint for new in pair if new),
            )
            if removed >= (removal or 0) and land <= (cap or math.inf):
                yield pair

    def possible(members):
        own = [[limits[int(one.rule[3:])] for one in members if one.stage == name] for name in ("S0", "S1")]
        rules = [one.rule for one in members]
        return any(
            True for _ in combinations(own, "train/removal" in rules and removal, "site/footprint" in rules and cap)
        )

    agree(result, *best(combinations([limits, limits], removal, cap), objective, tolerance))
    if conflict := result.optimization.conflict:
        assert not possible(conflict)
        assert all(possible([other for other in conflict if other is not one]) for one in conflict)


def expansion(random):
    """A stage with two groups of existing tanks that differ in plan, depth and weir, where nothing need be built."""
    stage = random_stage(random, old_share=0)
    old = [
        Tanks(random.randint(1, 2), plan, random.choice([2.5, 3.25, 4]), random.choice([45, 90]), existing=True)
        for plan in random.sample(stage.plans, 2)
    ]
    counts = range(stage.counts.stop)
    return stage._replace(old=old, counts=counts, design=stage.design | {"count": {"min": 0, "max": counts[-1]}})


def agree_on_one_stage(folder, stage, limits, designs, objective, **keys):
    result = optimized(folder, limits, [stage.table("S", **keys)], objective, 0.01)
    agree(result, *best(zip(designs), objective, 0.01))


@pytest.mark.parametrize("seed", range(40))
def test_unequal_tanks_with_whichever_is_worst_to_lose_out(tmp_path, seed):
    random = Random(seed)
    stage = expansion(random)
    # For these, the worst tank to lose is often not the largest.
    pool = [
        Limit("overflow_rate", "min", random.randint(8, 16), out=1),
        Limit("detention_time", "max", random.randint(25, 45) / 100, out=1),
        Limit("weir_loading", "max", random.randint(100, 200), peak=True, out=1),
        Limit("horizontal_velocity", "max", random.randint(120, 300), out=1),
    ]
    limits = [Limit("overflow_rate", "max", random.randint(25, 60), peak=True, out=1), *random.sample(pool, 2)]
    agree_on_one_stage(tmp_path, stage, limits, stage.designs(limits, FLOW), random.choice(["surface_area", "cost"]))


@pytest.mark.parametrize("seed", range(40))
def test_waivers_cover_only_existing_tanks_and_only_up_to_the_value_granted(tmp_path, seed):
    random = Random(seed)
    stage = expansion(random)
    limits = [
        Limit("overflow_rate", "max", random.randint(12, 30), out=random.randint(0, 1)),
        Limit("weir_loading", "max", random.randint(70, 140), peak=True),
        Limit("detention_time", "min", random.randint(12, 25) / 100),
        Limit("depth", "min", 3.25),
    ]
    waivers = []
    for number, limit in enumerate(limits):
        waiver = {"rule": f"p/r{number}", "reason": "Granted"}
        if random.random() < 0.7:
            factor = random.choice([1.1, 1.5, 2])
            granted = round(limit.value * factor if limit.side == "max" else limit.value / factor, 4)
            waiver["up_to"] = f"{granted}{UNITS[limit.quantity]}"
            limits[number] = limit._replace(waived_up_to=granted)
        elif limit.quantity == "depth":  # of the waivers with no bound, only one that flow does not strain counts
            limits[number] = limit._replace(waived_up_to=1e-9)
        waivers.append(waiver)
    agree_on_one_stage(tmp_path, stage, limits, stage.designs(limits, FLOW), "surface_area", waivers=waivers)


@pytest.mark.parametrize("seed", range(20))
def test_designs_keep_clear_of_a_doubt_unless_it_is_waived(tmp_path, seed):
    random = Random(seed)
    stage = random_stage(random, old_share=0)
    limits = [Limit("overflow_rate", "max", random.randint(25, 60)), Limit("depth", "min", 3)]
    plate_area, waived = random.randint(8, 30) * 1000, seed % 4 == 0
    stage = stage._replace(design=stage.design | {"plates": {"area": f"{plate_area} m2", "angle": "60 deg"}})
    # Plates of more than 60 times the plan area cannot fit their tank.
    designs = [new for new in stage.designs(limits, FLOW) if waived or plate_area <= 60 * new.area]
    waivers = [{"rule": "model/plates-fit", "reason": "The maker's drawing shows that they fit"}] if waived else []
    agree_on_one_stage(tmp_path, stage, limits, designs, "surface_area", waivers=waivers)
