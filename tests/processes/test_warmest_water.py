"""Limits that hold only because the spec gives no warmest water."""

import pytest

import designopt
from tests import plants
from tests.plants import long_tanks, rule, steps

# 1.3 × sa × (0.6 × 5.1 − 1) × 4.2 / 7000 is 0.0366 at 10 degC, 0.0300 at 20 and 0.0346 at 12.5.
FLOTATION = {
    "name": "DAF",
    "service": "flotation",
    "influent_tss": "7000 mg/L",
    "flotation": {"gauge_pressure": "415.4 kPa", "saturation": 0.6, "recycle_ratio": 4.2},
}
TANKS = {"tanks": [long_tanks(2, 10, 3)]}
ANY = [rule("any", "count", min=1)]


@pytest.mark.parametrize(
    ("least", "water", "verdict"),
    [
        (0.033, {"temperature": "10 degC"}, "incomplete"),
        (0.033, {"temperature": "10 degC", "max_temperature": "12.5 degC"}, "pass"),
        (0.033, {"temperature": "10 degC", "max_temperature": "20 degC"}, "fail"),
        (0.029, {"temperature": "10 degC"}, "pass"),
        (0.030, {"temperature": "20 degC"}, "pass"),
    ],
)
@pytest.mark.parametrize("by_rule", [True, False])
def test_air_that_suffices_only_in_cold_water_is_no_pass(tmp_path, least, water, verdict, by_rule):
    rules = [rule("air", "air_to_solids", min=least)] if by_rule else ANY
    target = {} if by_rule else {"target": {"air_to_solids": least}}
    result = designopt.check(plants.plant(tmp_path, rules, FLOTATION | TANKS | target, water=water))
    assert result.verdict == verdict
    assert ("model/warm-water" in plants.findings(result)) == (verdict == "incomplete")


@pytest.mark.parametrize(("rate", "verdict"), [("30 m/h", "incomplete"), ("37 m/h", "pass")])
def test_a_wash_that_lifts_the_sand_only_in_cold_water_is_no_pass(tmp_path, rate, verdict):
    # This sand fluidizes at 25.3 m/h at 5 degC, and at 35.7 at 20.
    sand = {"material": "sand", "depth": "0.7 m", "diameter": "0.55 mm", "uniformity_coefficient": 1.5}
    stage = {"name": "F", "service": "filtration", "media": [sand], "backwash": {"rate": rate}} | TANKS
    assert designopt.check(plants.plant(tmp_path, ANY, stage, water={"temperature": "5 degC"})).verdict == verdict


def test_optimize_asks_for_the_warmest_water(tmp_path):
    design = {"shapes": ["circular"], "count": 2, "diameter": steps(10, 30, 1)}
    stage = FLOTATION | {"design": design, "target": {"air_to_solids": 0.033, "overflow_rate": "100 m/d"}}
    run = plants.run("optimize", plants.write_spec(tmp_path, ANY, stage))
    assert run.code == 2
    assert "water.max_temperature" in run.err


def test_more_recycle_is_a_remedy(tmp_path):
    spec = plants.write_spec(
        tmp_path, [rule("air", "air_to_solids", min=0.04)], FLOTATION | TANKS, water={"temperature": "20 degC"}
    )
    assert "a recycle ratio of 5.6," in " ".join(plants.run("check", spec).out.split())  # 4.2 × 0.04 / 0.03004
