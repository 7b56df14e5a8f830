"""Stated shares of the flow, and tanks that are out of service. The flow is 10,000 m3/d."""

import random

import pytest

from designopt import InputError, capacity, check, load, optimize
from designopt.checker.review import review
from tests.plants import findings, long_tanks, plant, rule, run, stage, steps, write_spec

FLOW = 10_000
LIMITS = {
    "overflow_rate": {"max": "30 m/d"},
    "detention_time": {"min": "2 h"},
    "weir_loading": {"max": "900 m3/m/d"},
    "solids_loading": {"max": "150 kg/m2/d"},
}
SLUDGE = {"mlss": "3 g/L", "return_ratio": 0.5}
OVERFLOW = rule("overflow", "overflow_rate", max="30 m/d")
UNEVEN = long_tanks(1, 40, 5, name="A", flow_share="70 %"), long_tanks(1, 40, 5, name="B", flow_share="30 %")
IDLE = long_tanks(1, 60, 10, 1, name="Idle", in_service=False)
DESIGN = {"shapes": ["rectangular"], "count": {"min": 0, "max": 3}, "length": steps(15, 40, 1), "width": "5 m"}


def worst_of(tanks):
    """Each tank that runs is its share, length, width and depth."""
    whole = sum(share for share, *_ in tanks)
    loads = [(FLOW * share / whole, length * width, width, depth) for share, length, width, depth in tanks]
    return {
        "overflow_rate": max(flow / area for flow, area, _, _ in loads),
        "detention_time": min(24 * area * depth / flow for flow, area, _, depth in loads),
        "weir_loading": max(flow / width for flow, _, width, _ in loads),
        "solids_loading": max(1.5 * flow * 3 / area for flow, area, _, _ in loads),
    }


@pytest.mark.parametrize("out", [0, 1])
@pytest.mark.parametrize("seed", range(8))
def test_each_tank_is_judged_by_its_share_and_those_out_hand_theirs_on(tmp_path, seed, out):
    draw = random.Random(seed)
    counts, weights = [draw.randint(1, 2) for _ in range(3)], [draw.uniform(1, 3) for _ in range(3)]
    whole = sum(count * weight for count, weight in zip(counts, weights, strict=True))
    sizes = [(weight / whole, draw.randint(20, 40), draw.randint(3, 8), draw.randint(2, 5)) for weight in weights]
    groups = [long_tanks(count, *size, flow_share=share) for count, (share, *size) in zip(counts, sizes, strict=True)]
    rules = [rule(name, name, out_of_service=out, **limit) for name, limit in LIMITS.items()]
    found = findings(check(plant(tmp_path, rules, stage(*groups, **SLUDGE))))
    tanks = [size for count, size in zip(counts, sizes, strict=True) for _ in range(count)]
    cases = [worst_of(tanks[:index] + tanks[index + out :]) for index in range(len(tanks))]
    for name, limit in LIMITS.items():
        assert found[name].value == pytest.approx((max if "max" in limit else min)(case[name] for case in cases))


def test_an_uneven_split_fails_tanks_that_an_even_one_passes(tmp_path):
    result = capacity(plant(tmp_path, [OVERFLOW], stage(*UNEVEN)))
    assert (result.verdict, findings(result)["overflow"].tank, result.stages[0].total_area) == ("fail", "A", 400)
    assert result.stages[0].loadings["average"]["overflow_rate"] == pytest.approx(35)
    assert result.capacity.average_flow == pytest.approx(30 * 200 / 0.7)
    assert result.capacity.largest_out.average_flow == pytest.approx(30 * 200)


def test_removal_is_weighted_by_the_shares(tmp_path):
    def by_curve(flow):
        hours = 24 * 800 / flow
        return hours / (0.0075 + 0.014 * hours) / 100

    primary = stage(*UNEVEN, service="primary", settling={"model": "primary_empirical"})
    spec = plant(tmp_path, [OVERFLOW], primary, flow={"average": "20000 m3/d"})
    assert check(spec).removal == pytest.approx(0.7 * by_curve(14_000) + 0.3 * by_curve(6_000))


@pytest.mark.parametrize("order", [1, -1])
def test_the_sludge_targets_are_those_of_the_tank_that_takes_most(tmp_path, order):
    keys = SLUDGE | {"settling": {"model": "solids_flux", "svi": "100 mL/g"}}
    split = findings(check(plant(tmp_path, [OVERFLOW], stage(*UNEVEN[::order], **keys))))
    alone = findings(check(plant(tmp_path, [OVERFLOW], stage(long_tanks(1, 40, 5), flow=own(7_000), **keys))))
    for name in ("target/thickening", "target/clarification"):
        assert split[name].value == pytest.approx(alone[name].value)


def own(flow):
    return {"average": f"{flow} m3/d", "peak_factor": 2}


def test_no_remedy_adds_a_tank_with_no_share(tmp_path):
    (shown,) = review(check(plant(tmp_path, [OVERFLOW], stage(*UNEVEN)))).stages[0].findings
    assert "a length of 46.7 m for A, in place of 40 m" in [one.text for one in shown.remedies]
    assert not [one for one in shown.remedies if "more tank" in one.text]


@pytest.mark.parametrize(
    "tanks",
    [
        (UNEVEN[0], long_tanks(1, 40, 5)),
        (UNEVEN[0], UNEVEN[1] | {"flow_share": "20 %"}),
        (UNEVEN[0], UNEVEN[1] | {"count": 2}),
    ],
)
def test_shares_that_do_not_make_up_the_flow_are_refused(tmp_path, tanks):
    with pytest.raises(InputError, match="flow_share"):
        plant(tmp_path, [OVERFLOW], stage(*tanks))


@pytest.mark.parametrize("order", [1, -1])
def test_an_idle_tank_takes_no_flow_and_is_not_counted(tmp_path, order):
    rules = [OVERFLOW, rule("count", "count", min=3), rule("depth", "depth", min="3 m")]
    result = capacity(plant(tmp_path, rules, stage(*(IDLE, long_tanks(2, 40, 5))[::order])))
    assert {name: one.value for name, one in findings(result).items()} == {"overflow": 25, "count": 2, "depth": 4}
    assert result.stages[0].total_area == 400
    assert result.capacity.largest_out.average_flow == pytest.approx(30 * 200)
    assert [tank.in_service for tank in result.stages[0].tanks] == [False, None][::order]
    assert any("Idle is out of service" in text for text in result.assumptions)


def test_a_remedy_changes_the_group_that_runs(tmp_path):
    spec = plant(tmp_path, [rule("count", "count", min=3)], stage(IDLE, long_tanks(2, 40, 5)))
    (remedy,) = review(check(spec)).stages[0].findings[0].remedies
    assert [(change.location, change.value) for change in remedy.changes] == [(("stage", 0, "tanks", 1, "count"), 3)]


def test_a_design_beside_shared_tanks_is_saved_and_passes(tmp_path):
    # A takes 70 % of what the old tanks' 400 m2 draw, so 35 m/d x 400 / (400 + new) <= 30 asks for 66.7 m2.
    spec = write_spec(tmp_path, [OVERFLOW], stage(*UNEVEN, design=DESIGN))
    assert optimize(load(spec), explain=False).optimization.optimum == pytest.approx(15 * 5)
    assert run("optimize", spec, "--save", tmp_path / "saved.json").code == 0
    assert findings(check(load(tmp_path / "saved.json")))["overflow"].value == pytest.approx(35 * 400 / 475)


def test_total_area_stays_that_of_the_tanks(tmp_path):
    rules = [OVERFLOW | {"when": {"total_area": {"above": "350 m2"}}}, rule("area", "total_area", min="350 m2")]
    found = findings(check(plant(tmp_path, rules, stage(*UNEVEN))))
    assert (found["overflow"].value, found["area"].value) == pytest.approx((35, 400))


def test_an_area_that_the_flow_calls_for_is_judged_by_the_busiest_tank_whatever_it_is_called(tmp_path):
    # 10,000 m3/d at 30 m/d calls for 333 m2. There are 400, but loaded as tank A is they are worth 200 / 0.7.
    needed = {"name": "needed", "title": "Area needed", "formula": "flow / [30 m/d]"}
    spec = plant(tmp_path, [rule("area", "total_area", min="needed")], stage(*UNEVEN), tables={"quantity": [needed]})
    found = findings(check(spec))["area"]
    assert (found.status, found.value) == ("fail", pytest.approx(200 / 0.7))
