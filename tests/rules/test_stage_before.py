"""A limit that spans two stages. At 10,000 m3/d the first holds its water for 1.44 h, and the second for 3.84 h."""

import pytest

from designopt import InputError, capacity, check, optimize
from tests.plants import findings, long_tanks, plant, round_tanks, rule, stage, steps

FIRST = stage(long_tanks(2, 20, 5, 3), name="First", service="primary")
SECOND = stage(long_tanks(2, 40, 5, 4), name="Second")
CEILING = rule("ceiling", "overflow_rate", max="500 m/d")


def together(hours, **keys):
    limit = {"min": f"{hours} h", "when": {"service": "secondary"}} | keys
    return [CEILING, rule("both", "detention_time + before(detention_time)", **limit)]


@pytest.mark.parametrize(
    ("keys", "hours"),
    [({}, 5.28), ({"flow": "peak_hour"}, 2.64), ({"flow_fraction": 0.5}, 10.56), ({"out_of_service": 1}, 1.44 + 1.92)],
)
def test_the_stage_before_is_taken_at_the_rules_flow_with_all_its_tanks(tmp_path, keys, hours):
    result = check(plant(tmp_path, together(4, **keys), FIRST, SECOND))
    assert findings(result, 1)["both"].value == pytest.approx(hours)
    assert result.verdict == ("pass" if hours >= 4 else "fail")


def test_it_has_its_own_flow(tmp_path):
    result = check(plant(tmp_path, together(4), FIRST | {"flow": {"average": "20000 m3/d"}}, SECOND))
    assert findings(result, 1)["both"].value == pytest.approx(0.72 + 3.84)


@pytest.mark.parametrize("order", [1, -1])
def test_its_worst_tank_counts(tmp_path, order):
    first = FIRST | {"tanks": [long_tanks(1, 20, 5, 3), long_tanks(1, 25, 4, 2)][::order]}
    weir = rule("weir", "before(weir_loading)", max="2000 m3/m/d")
    found = findings(check(plant(tmp_path, [*together(4), weir], first, SECOND)), 1)
    assert (found["both"].value, found["weir"].value) == pytest.approx((0.96 + 3.84, 5000 / 4))


def test_the_first_stage_has_none_before_it(tmp_path):
    assert "both" not in findings(check(plant(tmp_path, together(4), SECOND)))


def test_a_stage_before_with_no_tanks_is_missing_data(tmp_path):
    result = check(plant(tmp_path, together(4), stage(name="First", service="primary"), SECOND))
    assert findings(result, 1)["both"].status == "unknown"


@pytest.mark.parametrize(("wanted", "applies"), [("primary", [False, True]), ("none", [True, False])])
def test_a_rule_can_ask_for_the_service_before(tmp_path, wanted, applies):
    rules = [CEILING, rule("deep", "depth", min="2 m", when={"service_before": wanted})]
    result = check(plant(tmp_path, rules, FIRST, SECOND))
    assert ["deep" in findings(result, index) for index in (0, 1)] == applies


def test_capacity_scales_both_stages(tmp_path):
    rated = capacity(plant(tmp_path, together(4), FIRST, SECOND)).capacity
    assert (rated.rule, rated.average_flow) == ("p/both", pytest.approx(10_000 * 5.28 / 4))


def test_optimize_makes_up_what_the_stage_before_lacks(tmp_path):
    # 4.32 - 1.44 = 2.88 h is 1,200 m3, or 300 m2 at this depth.
    design = {"shapes": ["rectangular"], "count": 2, "length": steps(15, 40, 1), "width": "5 m", "depth": "4 m"}
    result = optimize(plant(tmp_path, together(4.32), FIRST, stage(name="Second", design=design)), explain=False)
    assert (result.optimization.optimum, result.verdict) == (pytest.approx(300), "pass")


def test_before_takes_one_quantity(tmp_path):
    with pytest.raises(InputError, match="name of one"):
        plant(tmp_path, [rule("r", "before(length / width)", min=3)], FIRST, SECOND)


def test_a_tank_without_the_quantity_does_not_hide_those_that_have_it(tmp_path):
    first = FIRST | {"tanks": [long_tanks(1, 20, 5, 3), round_tanks(1, 5)]}
    rules = [CEILING, rule("r", "before(horizontal_velocity)", max="10 m/d")]
    assert findings(check(plant(tmp_path, rules, first, SECOND)), 1)["r"].status == "fail"
