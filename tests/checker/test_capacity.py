"""Rated flows, against closed forms. The tanks are 2 x 25 m x 8 m x 4 m with weirs of 8 m."""

import pytest

import designopt
from tests.plants import long_tanks, plant, rule, run, stage, write_spec

TANKS = long_tanks(2, 25, 8)
PEAK = rule("peak", "overflow_rate", flow="peak_hour", max="60 m/d")


@pytest.fixture
def rate(tmp_path):
    return lambda rules, **keys: designopt.capacity(plant(tmp_path, rules, stage(TANKS, **keys)))


def rating(result):
    return result.stages[0].capacity.average_flow, result.stages[0].capacity.rule


def test_with_all_tanks_and_with_the_largest_out(rate):
    capacity = rate([PEAK, rule("time", "detention_time", min="2 h"), rule("count", "count", min=2)]).stages[0].capacity
    assert (capacity.average_flow, capacity.rule, capacity.largest_out.average_flow) == (12_000, "p/peak", 6000)


def test_limits_that_flow_does_not_strain_are_no_part_of_it(rate):
    others = [
        rule("deep", "depth", min="9 m"),
        rule("low", "overflow_rate", min="99 m/d"),
        rule("board", "freeboard", min="1 m"),
    ]
    assert rating(rate([PEAK, *others, PEAK | {"id": "soft", "max": "1 m/d", "level": "typical"}])) == (
        12_000,
        "p/peak",
    )


def test_a_rating_names_the_limits_that_still_fail_at_that_flow(rate):
    slow = rule("low", "overflow_rate", min="28 m/d")  # 25 m/d at the spec's flow, and 30 at the rated one
    (warning,) = rate([PEAK, slow, rule("deep", "depth", min="9 m")]).warnings
    assert warning.endswith("at that flow it still fails p/deep")
    assert not rate([PEAK, slow]).warnings


def test_a_rating_that_only_a_doubt_bounds_says_so(rate):
    sludge = {"mlss": "4 g/L", "return_flow": "5000 m3/d"}  # 4 x (20,000 + 5,000) / 5,000 = 20 g/L
    result = rate([rule("count", "count", min=2)], **sludge)
    assert rating(result) == (20_000, "model/underflow")
    assert [text for text in result.warnings if "only the doubt model/underflow" in text]
    assert not rate([PEAK | {"max": "101 m/d"}], **sludge).warnings


def test_a_return_flow_stays_and_a_return_ratio_follows(rate):
    solids = [rule("solids", "solids_loading", max="150 kg/m2/d")]
    assert rating(rate(solids, mlss="3 g/L", return_flow="5000 m3/d"))[0] == pytest.approx(15_000)
    assert rating(rate(solids, mlss="3 g/L", return_ratio=0.5))[0] == pytest.approx(20_000 / 1.5)
    assert rating(rate(solids, mlss="3 g/L", return_flow="25000 m3/d")) == (0, "p/solids")


@pytest.mark.parametrize(("large", "flow"), [("400 m3/m/d", 6400), ("250.001 m3/m/d", 4000.016), ("240 m3/m/d", 3200)])
def test_a_limit_can_loosen_as_the_plant_grows(rate, large, flow):
    tiers = [
        rule("small", "weir_loading", max="200 m3/m/d", when={"average_flow": {"at_most": "4000 m3/d"}}),
        rule("large", "weir_loading", max=large, when={"average_flow": {"above": "4000 m3/d"}}),
    ]
    result = rate(tiers)
    assert rating(result)[0] == pytest.approx(flow)
    assert any("p/small fails" in warning for warning in result.warnings) == (flow > 4000)


def test_a_rule_that_starts_at_a_flow_caps_it(rate):
    third = rule("count", "count", min=3, when={"average_flow": {"above": "5000 m3/d"}})
    assert rating(rate([PEAK, third])) == (5000, "p/count")


def test_a_waived_limit_rates_its_tanks_at_the_specs_own_flow(rate):
    waivers = [{"rule": "p/weir", "reason": "old"}]
    result = rate([PEAK, rule("weir", "weir_loading", max="100 m3/m/d")], waivers=waivers)
    assert rating(result) == (10_000, "p/weir")
    assert any("give it up_to" in warning for warning in result.warnings)


@pytest.mark.parametrize("rules", [[PEAK, PEAK | {"id": "day", "flow": "max_day"}], [rule("deep", "depth", min="3 m")]])
def test_missing_data_or_no_limit_gives_no_rating(tmp_path, rules):
    spec = write_spec(tmp_path, rules, stage(TANKS))
    assert rating(designopt.capacity(designopt.load(spec))) == (None, None)
    assert run("capacity", spec).code == 1


def test_the_bottleneck_is_the_stage_with_least_to_spare(tmp_path):
    side = stage(long_tanks(1, 10, 2), name="Side", flow={"average": "550 m3/d", "peak_factor": 2})
    capacity = designopt.capacity(plant(tmp_path, [PEAK], stage(TANKS), side)).capacity
    assert (capacity.stage, capacity.average_flow) == ("Side", pytest.approx(10_000 * 600 / 550))


def test_the_trains_target_is_rated_with_the_largest_out_too(tmp_path):
    # R = t / (0.0075 + 0.014 t) is 60 % at 2.8125 h, and one tank holds 800 m3.
    primary = stage(TANKS, service="primary", settling={"model": "primary_empirical"})
    whole = designopt.capacity(
        plant(tmp_path, [rule("r", "overflow_rate", max="99 m/d")], primary, target={"removal": 0.6})
    ).capacity
    one_tank = 800 / 2.8125 * 24
    assert (whole.average_flow, whole.largest_out.average_flow) == pytest.approx((2 * one_tank, one_tank))
