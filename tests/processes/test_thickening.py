"""Thickeners and flotation tanks, which take a feed of their own. The examples are a handbook's."""

import math

import pytest

from designopt import InputError, capacity, check, optimize
from tests import plants
from tests.plants import findings, long_tanks, round_tanks, rule, steps
from tests.processes.stages import BATCH

ANY = [rule("count", "count", min=1)]
SATURATOR = {"gauge_pressure": "415.4 kPa", "saturation": 0.6, "recycle_ratio": 4.2}


def thickener(folder, *tanks, average="500 m3/d", **keys):
    return plants.plant(folder, ANY, plants.stage(*tanks, service="thickening", **keys), flow={"average": average})


def flotation(folder, *tanks, water=None, **keys):
    stage = plants.stage(*tanks, **{"service": "flotation", "influent_tss": "7 g/L", "flotation": SATURATOR} | keys)
    flow = {"average": "472.4 m3/d", "peak_factor": 2}
    return plants.plant(folder, ANY, stage, flow=flow, water=water or {"temperature": "20 degC"})


def at_average(result, *names):
    return [result.stages[0].loadings["average"][name] for name in names]


@pytest.mark.parametrize(
    "keys", [{"settling": BATCH}, {"influent_tss": "0.43 % solids", "thickener": {"underflow": "20 g/L"}}]
)
def test_load_underflow_and_net_overflow(tmp_path, keys):
    result = check(thickener(tmp_path, long_tanks(1, 29.86, 1), **keys))
    names = ("solids_load", "solids_loading", "underflow_flow", "net_overflow_rate")
    assert at_average(result, *names) == pytest.approx([2150, 72, 107.5, 13.15], rel=5e-4)
    assert result.model_dump()["stages"][0]["thickener"]["overflow"] == pytest.approx(392.5)


def test_a_batch_test_gives_its_balance_on_the_area_needed(tmp_path):
    found = check(thickener(tmp_path, round_tanks(1, 12), settling=BATCH)).model_dump()["stages"][0]["settling"]
    area = max(found["thickening_area"], found["clarification_area"])
    assert (found["solids_loading"], found["net_overflow_rate"]) == pytest.approx((2150 / area, 392.5 / area))


def test_a_thickener_is_sized_by_a_measured_flux(tmp_path):
    design = {"count": 1, "diameter": {"min": "20 ft", "max": "40 ft", "step": "0.01 ft"}}
    keys = {"influent_tss": "0.434 lb/ft3", "target": {"solids_loading": "0.52 lb/ft2/h"}, "design": design}
    chosen = optimize(thickener(tmp_path, average="693.3 ft3/h", **keys)).stages[0].tanks[0]
    assert chosen.diameter / 0.3048 == pytest.approx(27.14, abs=0.011)


def test_the_blanket_sets_the_depth_and_so_the_capacity(tmp_path):
    keys = {"underflow": "5 % solids", "capture": 0.9, "storage_time": "36 h"}
    one = thickener(tmp_path, round_tanks(1, 8, 4), influent_tss="10 g/L", thickener=keys)
    blanket = 0.9 * 5000 * 1.5 / (0.75 * 50) / (16 * math.pi)
    assert findings(check(one))["target/storage"].min == pytest.approx(1.3 + blanket)
    assert capacity(one).stages[0].capacity.average_flow == pytest.approx(500 * 2.7 / blanket, rel=1e-3)


def test_a_thickener_with_mlss_keeps_the_clarifiers_formula(tmp_path):
    result = check(thickener(tmp_path, long_tanks(1, 10, 5), mlss="4 g/L", return_ratio=0.5))
    assert at_average(result, "solids_loading") == pytest.approx([60])


def test_a_packs_limit_on_solids_stands_above_the_usual_range(tmp_path):
    stage = plants.stage(round_tanks(1, 10), service="thickening", process="activated_sludge", influent_tss="30 g/L")
    own = [rule("load", "solids_loading", max="200 kg/m2/d")]  # 500 x 30 / 78.5 = 191
    assert check(plants.plant(tmp_path, own, stage, flow={"average": "500 m3/d"})).verdict == "pass"


def test_mlvss_stands_for_mlss_in_doubts_too(tmp_path):
    stage = plants.stage(round_tanks(2, 30), mlvss="4 g/L", volatile_fraction=0.8, return_ratio=0.25)
    assert findings(check(plants.plant(tmp_path, ANY, stage)))["model/underflow"].value == pytest.approx(25_000)


@pytest.mark.parametrize(
    ("keys", "doubt"),
    [
        ({"influent_tss": "3 % solids"}, "thickener-loading"),
        ({"influent_tss": "5 g/L", "thickener": {"underflow": "8 % solids"}}, "thickener-underflow"),
    ],
)
def test_what_no_sludge_does_is_doubted(tmp_path, keys, doubt):
    result = check(thickener(tmp_path, round_tanks(1, 10), process="activated_sludge", **keys))
    assert (result.verdict, findings(result)[f"model/{doubt}"].status) == ("incomplete", "unknown")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"influent_tss": "3 % solids", "thickener": {"underflow": "20 g/L"}}, "thicker than the feed"),
        ({"settling": BATCH, "thickener": {"underflow": "30 g/L"}}, "differs from settling.underflow"),
        ({"thickener": {"capture": 0.9}}, "underflow.*is missing"),
    ],
)
def test_bad_thickeners(tmp_path, keys, message):
    with pytest.raises(InputError, match=message):
        check(thickener(tmp_path, round_tanks(1, 10), **keys))


def test_flotation_loads_the_tank_with_its_recycle(tmp_path):
    result = check(flotation(tmp_path, long_tanks(1, 10, 3, 3), target={"air_to_solids": 0.03}))
    names = ("air_to_solids", "overflow_rate", "capture_velocity", "solids_loading", "detention_time")
    assert at_average(result, *names) == pytest.approx([0.03004, 81.88, 81.88, 110.23, 0.8793], rel=5e-4)
    assert result.model_dump()["stages"][0]["flotation"]["recycle_needed"] == pytest.approx(1981, abs=1)


@pytest.mark.parametrize(("solids", "area"), [("5 kg/m2/h", 27.6), ("10 kg/m2/h", 24.15)])
def test_the_larger_of_the_two_areas_governs(tmp_path, solids, area):
    design = {"count": 1, "shapes": ["rectangular"], "width": "3 m", "length": steps(6, 12, 0.05), "depth": "3 m"}
    design |= {"length_to_width": {"min": 1, "max": 9}}
    result = optimize(
        flotation(tmp_path, design=design, target={"overflow_rate": "101.9 m/d", "solids_loading": solids})
    )
    assert result.stages[0].total_area == pytest.approx(area)


def test_a_fixed_recycle_limits_the_feed_in_the_warmest_water(tmp_path):
    keys = {"flotation": SATURATOR | {"recycle_ratio": None, "recycle_flow": "1981 m3/d"}}
    water = {"temperature": "5 degC", "max_temperature": "30 degC"}
    one = flotation(tmp_path, long_tanks(1, 10, 3), water=water, target={"air_to_solids": 0.03}, **keys)
    assert capacity(one).stages[0].capacity.average_flow == pytest.approx(472.4 * 15.7 / 18.7, rel=2e-3)


def test_a_recycle_in_ratio_sets_no_capacity(tmp_path):
    one = flotation(tmp_path, long_tanks(1, 10, 3), target={"air_to_solids": 0.03, "overflow_rate": "104 m/d"})
    assert capacity(one).stages[0].capacity.average_flow == pytest.approx(600, rel=1e-3)


def test_too_little_air_is_doubted(tmp_path):
    result = check(flotation(tmp_path, long_tanks(1, 10, 3), flotation=SATURATOR | {"recycle_ratio": "10 %"}))
    assert (result.verdict, findings(result)["model/flotation-air"].status) == ("incomplete", "unknown")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"flotation": SATURATOR | {"gauge_pressure": "50 kPa"}}, r"releases no air.*above 67\.\d kPa"),
        ({"flotation": SATURATOR | {"recycle_flow": "1 MLD"}}, "either recycle_ratio"),
        ({"service": "primary"}, "is for flotation"),
        ({"flotation": None, "target": {"air_to_solids": 0.03}}, "needs the saturator"),
    ],
)
def test_bad_flotation(tmp_path, keys, message):
    with pytest.raises(InputError, match=message):
        check(flotation(tmp_path, long_tanks(1, 10, 3), **keys))
