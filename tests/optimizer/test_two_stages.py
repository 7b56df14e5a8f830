"""A limit that reads `before(...)` of a stage that is designed too, against trying every pair of designs."""

import itertools
from random import Random

import pytest

import designopt
from designopt.errors import InputError
from tests.optimizer.exhaustive import Limit, best, random_stage
from tests.optimizer.test_against_exhaustive_search import COST, agree
from tests.optimizer.test_phases import agree as agree_on_plan
from tests.optimizer.test_phases import plans_of, random_terms
from tests.plants import long_tanks, plant, rule, stage, steps

FLOW = 10_000
LATER = {"service": "secondary"}
OWN = [Limit("overflow_rate", "max", 70)]


def groups(one, new):
    return [*one.old, *filter(None, [new])]


def rate(tanks, flow):
    return flow / sum(one.count * one.area for one in tanks)


def hours(tanks, flow):
    """Of the tank that holds the water least long."""
    return 24 * min(one.depth for one in tanks) / rate(tanks, flow)


def random_form(random):
    """The keys of a rule over two stages, and whether two stages' tanks meet it at a flow."""
    least, most = random.randint(40, 90) / 10, random.randint(20, 45)
    summed = {"quantity": "detention_time + before(detention_time)", "min": f"{least} h"}

    def long_enough(first, second, flow):
        return hours(first, flow) + hours(second, flow) >= least * (1 - 1e-9)

    return random.choice(
        [
            (summed, long_enough),
            (
                {"quantity": "overflow_rate", "max": "18 m/d", "or_else": [summed]},
                lambda first, second, flow: rate(second, flow) <= 18 or long_enough(first, second, flow),
            ),
            (
                {"quantity": "sqrt(overflow_rate * before(overflow_rate))", "max": f"{most} m/d"},
                lambda first, second, flow: rate(first, flow) * rate(second, flow) <= most**2 * (1 + 1e-9),
            ),
            (
                {"quantity": "before(overflow_rate) / overflow_rate", "min": 1.2, "max": 1.6},
                lambda first, second, flow: 1.2 - 1e-9 <= rate(first, flow) / rate(second, flow) <= 1.6 + 1e-9,
            ),
        ]
    )


def two_stages(random, size):
    stages = [random_stage(random, old_share=0.3, size=size) for _ in range(2)]
    keys, holds = random_form(random)
    rules = [OWN[0].entry("own"), rule("both", when=LATER, **keys)]
    return stages, rules, [stages[0].table("A", service="primary"), stages[1].table("B")], holds


@pytest.mark.parametrize("seed", range(30))
def test_the_optimum_is_that_of_every_pair(tmp_path, seed):
    random = Random(seed)
    stages, rules, tables, holds = two_stages(random, 2)
    objective, tolerance = random.choice(["surface_area", "cost"]), random.choice([0, 0.03])
    settings = {"objective": objective, "tolerance": tolerance}
    result = designopt.optimize(plant(tmp_path, rules, *tables, optimize=settings, cost=COST), explain=seed < 10)
    pairs = itertools.product(*(list(one.designs(OWN, FLOW)) for one in stages))
    agree(result, *best((pair for pair in pairs if holds(*map(groups, stages, pair), FLOW)), objective, tolerance))


@pytest.mark.parametrize("seed", range(10))
def test_it_holds_in_every_phase(tmp_path, seed):
    random = Random(seed)
    stages, rules, tables, holds = two_stages(random, 1)
    stages = [one._replace(depths=[3.25]) for one in stages]
    tables = [table | {"design": table["design"] | {"depth": "3.25 m"}} for table in tables]
    terms = random_terms(random, 2)._replace(end_year=2060)
    result = designopt.optimize(plant(tmp_path, rules, *tables, **terms.keys()), explain=seed < 3)
    pairs = itertools.product(*(list(plans_of(one, OWN, terms.flows)) for one in stages))
    meeting = (
        pair
        for pair in pairs
        if all(holds(*map(groups, stages, then), flow) for *then, flow in zip(*pair, terms.flows, strict=True))
    )
    agree_on_plan(result, terms, meeting)


def texas(folder, flocculators, basins):
    stages = (
        stage(*flocculators.pop("tanks", ()), name="F", service="flocculation", **flocculators),
        stage(*basins.pop("tanks", ()), name="B", service="sedimentation", process="coagulation", **basins),
    )
    spec = plant(folder, [rule("none", "depth", min="1 m")], *stages, flow={"average": "10 MLD", "max_day": "15 MLD"})
    return designopt.load(spec._source.document.path, rules=["texas-290"])


def test_texas_designs_both_stages_from_nothing(tmp_path):
    result = designopt.optimize(texas(tmp_path, {}, {}), explain=False, lp_file=tmp_path / "model.lp")
    assert (result.verdict, result.optimization.status) == ("pass", "optimal")
    assert "texas_290_settling_loading_max(B)" in (tmp_path / "model.lp").read_text()


def test_more_flocculators_save_basins_that_cannot_grow(tmp_path):
    # 6 h of 15 MLD are 3,750 m3. The basins hold 1,920 and the old flocculators 400, so 1,430 m3 are lacking.
    design = {"length": steps(10, 40, 1), "width": "5 m", "depth": "4 m", "count": 2}
    spec = texas(tmp_path, {"tanks": [long_tanks(2, 10, 5)], "design": design}, {"tanks": [long_tanks(2, 32, 6, 5)]})
    result = designopt.optimize(spec)
    assert result.stages[0].tanks[-1].length == 36
    assert "texas-290/settling-loading" in {one.rule for one in result.optimization.governing}


@pytest.mark.parametrize(
    ("quantity", "words"),
    [
        ("before(detention_time) * before(overflow_rate)", "more than one figure"),
        ("(before(depth) - depth)^2 / depth", "cannot be shown always to ease it"),
        ("before(length)", "circular tanks, which design.shapes allows, have no length"),
    ],
)
def test_a_form_that_is_no_row_is_refused_with_the_fix(tmp_path, quantity, words):
    rules = [OWN[0].entry("own"), rule("both", quantity, max="40 m", when=LATER)]
    with pytest.raises(InputError, match="Give its tanks") as error:
        designopt.optimize(plant(tmp_path, rules, stage(name="A", service="primary"), stage(name="B")))
    assert words in str(error.value)
