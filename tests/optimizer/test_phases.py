"""Plans in phases agree with trying every size and every schedule, by a loop that shares no code with designopt."""

import itertools
import math
from random import Random
from typing import NamedTuple

import pytest

import designopt
from designopt.optimizer.saving import save
from tests.optimizer.exhaustive import PRICES, Limit, Tanks, objective_of, random_limits, random_stage
from tests.optimizer.test_against_exhaustive_search import COST
from tests.plants import plant, round_tanks, rule, stage, steps

FLOW = 10_000


class Terms(NamedTuple):
    years: list
    flows: list
    rate: float
    objective: str
    tolerance: float
    contract: float = 0
    running: float = 0
    maintenance: float = 0
    end_year: int = 2070

    def keys(self):
        phases = [{"year": year, "average": f"{flow} m3/d"} for year, flow in zip(self.years, self.flows, strict=True)]
        settings = {"objective": self.objective, "tolerance": self.tolerance, "discount_rate": f"{100 * self.rate} %"}
        prices = {key: getattr(self, key) for key in ("contract", "running", "maintenance")}
        return {"phase": phases, "optimize": settings | {"end_year": self.end_year}, "cost": COST | prices}

    def worth(self, plans):
        """Of a plan for each stage, year by year."""
        total, by_cost = 0, self.objective == "cost"
        for year in range(self.years[0], self.end_year):
            index, discount = sum(one <= year for one in self.years) - 1, (1 + self.rate) ** (self.years[0] - year)
            now = [plan[index] for plan in plans]
            if year in self.years:
                before = [plan[index - 1] if index else None for plan in plans]
                total += discount * sum(objective_of(one, self.objective) for one in now)
                total -= discount * sum(objective_of(one, self.objective) for one in before)
                total += discount * self.contract * (by_cost and now != before)
            for one in filter(None, now) if by_cost and (self.running or self.maintenance) else ():
                upkeep = self.maintenance * (one.cost - PRICES["land"] * one.footprint)
                total += discount / (1 + self.rate) * (self.running * one.count + upkeep)
        return total


def random_terms(random, phases):
    years = sorted(random.sample(range(2030, 2060), phases))
    flows = [*sorted(random.randint(30, 95) * 100 for _ in range(phases - 1)), FLOW]
    objective = random.choice(["surface_area", "footprint", "cost", "cost", "cost"])
    prices = random.choice([0, 8000, 60_000]), random.choice([0, 0, 3000]), random.choice([0, 0, 0.02])
    return Terms(years, flows, random.choice([0, 0.03, 0.08]), objective, random.choice([0, 0, 0.05]), *prices)


def plans_of(one, limits, flows):
    """Every size and schedule with which a stage meets the limits in every phase: its new tanks in each, or None."""
    if 0 in one.counts and all(limit.holds(one.old, flow) for limit in limits for flow in flows):
        yield (None,) * len(flows)
    for plan, depth in itertools.product(one.plans, one.depths):
        weirs = {
            (count, flow): one._with_weir(Tanks(count, plan, depth), limits, flow).weir if count else 0
            for count in one.counts
            for flow in flows
        }
        for counts in itertools.combinations_with_replacement(one.counts, len(flows)):
            weir = max(weirs[pair] for pair in zip(counts, flows, strict=True))
            built = tuple(Tanks(count, plan, depth, weir) if count else None for count in counts)
            standing = [([*one.old, *filter(None, [new])], flow) for new, flow in zip(built, flows, strict=True)]
            if counts[-1] and all(limit.holds(*then) for limit in limits for then in standing):
                yield built


def agree(result, terms, combinations):
    """Compares the optimum and the design returned. Gives the optimum."""
    totals = [(terms.worth(plans), sum(plan[-1].count for plan in plans if plan[-1])) for plans in combinations]
    found = result.optimization
    assert found.status == ("optimal" if totals else "infeasible")
    if not totals:
        return None
    optimum = min(worth for worth, _ in totals)
    count, value = min((count, worth) for worth, count in totals if worth <= optimum * (1 + terms.tolerance + 1e-9))
    assert (found.optimum, found.value) == pytest.approx((optimum, value), rel=1e-7)
    assert sum(one.count for one in found.phases[-1].stages) == count
    assert sum(phase.present_worth for phase in found.phases) == pytest.approx(value, rel=1e-7)
    assert result.verdict == "pass"
    return optimum


def optimized(folder, limits, tables, terms, explain=True, **keys):
    rules = [limit.entry(f"r{number}") for number, limit in enumerate(limits)]
    return designopt.optimize(plant(folder, rules, *tables, **terms.keys(), **keys), explain=explain)


@pytest.mark.parametrize("seed", range(40))
def test_one_stage_with_its_explanation_or_its_conflict(tmp_path, seed):
    random = Random(seed)
    one, terms = random_stage(random, size=2), random_terms(random, 2 + seed % 3)
    limits = random_limits(random)[: 2 if seed % 4 else 4]
    if seed % 2:  # the weir that one phase needs is built, and paid for, in all of them
        limits.append(Limit("weir_loading", "max", random.randint(130, 220), peak=True))
    result = optimized(tmp_path, limits, [one.table("S")], terms)
    plans = list(plans_of(one, limits, terms.flows))
    optimum, found = agree(result, terms, zip(plans)), result.optimization
    if optimum is None:
        members = [limits[int(member.rule.removeprefix("p/r"))] for member in found.conflict]
        assert not any(plans_of(one, members, terms.flows))
        for member in members:
            assert any(plans_of(one, [other for other in members if other is not member], terms.flows))
    elif optimum:
        whole = [terms.worth([plan]) for plan in plans if plan[0] == plan[-1]]
        assert (found.at_once.value is None) == (not whole)
        if whole and not terms.tolerance:
            assert found.at_once.value == pytest.approx(min(whole), rel=1e-7)
        first = limits[0]._replace(value=limits[0].value * 1.05)
        after = min(terms.worth([plan]) for plan in plans_of(one, [first, *limits[1:]], terms.flows))
        saving = {limit.rule: limit.saving for limit in found.governing}.get("p/r0", 0)
        assert saving == pytest.approx(optimum - after, abs=1e-6 * optimum)


def fraction_remaining(one, new, flow):
    """By the empirical curve for primary tanks, R = t / (0.0075 + 0.014 t) percent, weighted by flow."""
    groups = [*one.old, *filter(None, [new])]
    area = sum(group.count * group.area for group in groups)
    hours = [(group.count * group.area / area, min(24 * group.depth * area / flow, 6)) for group in groups]
    return 1 - sum(share * t / (0.0075 + 0.014 * t) / 100 for share, t in hours)


def with_few_designs(one, depth):
    """One depth and up to three tanks, so that every pair of two stages' plans can be tried."""
    counts = range(one.counts[0], 4)
    design = one.design | {"depth": f"{depth} m", "count": {"min": counts[0], "max": 3}}
    return one._replace(depths=[depth], counts=counts, design=design)


@pytest.mark.parametrize("seed", range(16))
def test_stages_that_share_contracts_a_train_target_and_a_site(tmp_path, seed):
    random = Random(seed)
    stages = [random_stage(random, old_share=0.25, size=1) for _ in range(2)]
    stages = [with_few_designs(one, 4) for one in stages]
    limits = [Limit("overflow_rate", "max", random.randint(30, 60))]
    terms = random_terms(random, 2 + seed % 2)._replace(running=0, maintenance=0, end_year=2060)
    removal, cap = random.choice([0, random.randint(820, 870) / 1000]), random.choice([0, random.randint(1000, 2000)])
    keys = ({"target": {"removal": removal}} if removal else {}) | (
        {"site": {"max_footprint": f"{cap} m2"}} if cap else {}
    )
    tables = [
        one.table(f"S{n}", service="primary", settling={"model": "primary_empirical"}) for n, one in enumerate(stages)
    ]
    result = optimized(tmp_path, limits, tables, terms, explain=seed < 5, **keys)

    def combinations(own):
        for pair in itertools.product(
            *(list(plans_of(one, some, terms.flows)) for one, some in zip(stages, own, strict=True))
        ):
            remaining = (
                math.prod(fraction_remaining(one, plan[index], flow) for one, plan in zip(stages, pair, strict=True))
                for index, flow in enumerate(terms.flows)
            )
            land = sum(plan[-1].footprint for plan in pair if plan[-1])
            if land <= (cap or math.inf) and 1 - max(remaining) >= removal:
                yield pair

    optimum = agree(result, terms, combinations([limits, limits]))
    if optimum and seed < 5:
        eased = [limits[0]._replace(value=limits[0].value * 1.05)]
        saving = {one.stage: one.saving for one in result.optimization.governing}.get("S0", 0)
        after = min(map(terms.worth, combinations([eased, limits])))
        assert saving == pytest.approx(optimum - after, abs=1e-6 * optimum)


OVERFLOW = rule("overflow", "overflow_rate", max="25 m/d")
ROUND = {"shapes": ["circular"], "count": {"min": 2, "max": 8}, "diameter": steps(8, 20, 1), "depth": "4 m"}
PHASES = [{"year": 2030, "average": "4000 m3/d"}, {"year": 2045}]
RATE = {"discount_rate": "6 %", "tolerance": 0}


def test_a_saved_plan_keeps_its_schedule_and_is_checked_in_each_phase(tmp_path):
    site = {"length": "60 m", "width": "45 m"}
    result = designopt.optimize(
        plant(tmp_path, [OVERFLOW], stage(design=ROUND), phase=PHASES, optimize=RATE, site=site)
    )
    first, last = (phase.stages[0].count for phase in result.optimization.phases)
    assert first < last
    save(result, tmp_path / "saved.toml")
    saved = designopt.load(tmp_path / "saved.toml")
    assert saved.stages[0].tanks[0].phase == (2030,) * first + (2045,) * (last - first)
    checked = designopt.check(saved)
    assert {one.rule: one.status for one in checked.findings} == {"site/plot": "pass", "phase/2030": "pass"}
    assert designopt.optimize(saved).optimization.phases == result.optimization.phases


def test_a_tier_that_binds_only_in_an_early_phase_sizes_the_tanks(tmp_path):
    small = rule("small", "overflow_rate", max="8 m/d", when={"average_flow": {"below": "5000 m3/d"}})
    result = designopt.optimize(plant(tmp_path, [OVERFLOW, small], stage(design=ROUND), phase=PHASES, optimize=RATE))
    # 4,000 / 8 = 500 m2 at first, which is more than the 10,000 / 25 = 400 m2 of the last phase.
    assert result.stages[0].total_area >= 500
    assert result.optimization.phases[1].stages[0].added == 0


def test_phases_that_no_one_size_serves_are_told_from_one_that_has_no_design(tmp_path):
    rules = [OVERFLOW, rule("least", "overflow_rate", min="20 m/d")]
    design = ROUND | {"count": 2}
    found = designopt.optimize(plant(tmp_path, rules, stage(design=design), phase=PHASES)).optimization
    assert {one.rule for one in found.conflict} == {"p/overflow", "p/least"}
    assert "no one size of tank serves them all" in " ".join(found.reasons)
    design["diameter"] = steps(16, 17, 1)
    found = designopt.optimize(plant(tmp_path, rules, stage(design=design), phase=PHASES)).optimization
    assert "at the flow of 2030" in " ".join(found.reasons)


def test_a_limit_that_the_first_year_of_a_phase_breaks_is_a_warning(tmp_path):
    rules = [OVERFLOW, rule("least", "overflow_rate", min="15 m/d")]
    result = designopt.optimize(plant(tmp_path, rules, stage(design=ROUND), phase=PHASES, optimize=RATE))
    assert any("in 2045" in text and "p/least" in text for text in result.warnings)


def test_a_users_row_holds_in_the_end_and_the_model_names_the_phases(tmp_path):
    import pyomo.environ as pyo

    def six(model):
        model.six = pyo.Constraint(model.stages, rule=lambda model, name: model.count[name] == 6)

    keys = {"phase": PHASES, "optimize": RATE | {"objective": "cost"}, "cost": COST | {"contract": 1000}}
    lp = tmp_path / "model.lp"
    design = ROUND | {"count": {"min": 3, "max": 8}}
    result = designopt.optimize(plant(tmp_path, [OVERFLOW], stage(design=design), **keys), customize=six, lp_file=lp)
    # Six tanks of 10 m hold the last 400 m2, and three the first 160 m2.
    assert [phase.stages[0].count for phase in result.optimization.phases] == [3, 6]
    assert "phase_contract_2045" in lp.read_text()
    assert "phase_count(S_2030)" in lp.read_text()


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"optimize": RATE}, "no account of optimize.discount_rate"),
        ({"phase": PHASES, "cost": COST | {"contract": 5}}, 'cost.contract without objective = "cost"'),
        ({"phase": PHASES, "optimize": {"end_year": 2060}}, "optimize.end_year enters no figure"),
    ],
)
def test_keys_of_phases_that_do_not_count_are_named(tmp_path, keys, words):
    result = designopt.optimize(plant(tmp_path, [OVERFLOW], stage(design=ROUND), **keys), explain=False)
    assert any(words in text for text in result.warnings)


def test_old_tanks_put_off_the_first_building(tmp_path):
    old = stage(round_tanks(2, 12), design=ROUND | {"count": {"min": 0, "max": 4}})
    found = designopt.optimize(plant(tmp_path, [OVERFLOW], old, phase=PHASES, optimize=RATE)).optimization
    assert [phase.stages[0].added for phase in found.phases] == [0, 1]
    assert found.value == pytest.approx(math.pi / 4 * 15**2 / 1.06**15)  # 400 - 226 m2 are lacking


def test_running_costs_end_after_the_last_phase(tmp_path):
    with pytest.raises(designopt.InputError, match="after the last phase"):
        designopt.optimize(plant(tmp_path, [OVERFLOW], stage(design=ROUND), phase=PHASES, optimize={"end_year": 2045}))
