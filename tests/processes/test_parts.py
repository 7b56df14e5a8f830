"""The parts of a tank from end to end, against figures worked by hand."""

import math

import pytest

import designopt
from designopt.errors import InputError
from tests.processes.stages import PRIMARY, checked, plant, said, series

# 30 m across and 4 m deep, at 8,000 m3/d average, 20,000 peak and 6,000 return.
ROUND = {"count": 1, "shape": "circular", "diameter": "30 m", "depth": "4 m", "freeboard": "0.5 m"}
PARTS = {
    "floor_slope": "1:12",
    "sludge_depth": "0.3 m",
    "scraper": {"load": "90 N/m"},
    "inlet_pipe": {"diameter": "600 mm", "length": "30 m"},
    "feed_well": {"diameter": "6 m", "depth": "2 m"},
    "notches": {"spacing": "150 mm", "angle": "90 deg", "depth": "75 mm"},
    "launder": {"width": "0.6 m", "depth": "0.6 m"},
}
FINAL = {"average": 8000, "peak_factor": 2.5, "service": "secondary", "mlss": "3 g/L", "return_flow": "6000 m3/d"}
LONG = {"count": 2, "shape": "rectangular", "length": "30 m", "width": "6 m", "depth": "3.5 m"}
HOPPER = {"top": "3 m", "bottom": "0.6 m", "depth": "2.04 m"}
ANY = [{"quantity": "count", "min": 1}]
# The usual curve removes t / (0.0075 + 0.014 t) per cent, which is 60 at 2.8125 h: 1,171.875 m3 at 10,000 m3/d.
SIXTY_PER_CENT = {"count": 1, "shape": "rectangular", "length": "37.5 m", "width": "10 m", "depth": "3.125 m"}
SLUDGE = {"average": 10000, "influent_tss": "250 mg/L", "settling": PRIMARY, "rules": ANY}


def final(folder, rules=ANY, **tank):
    return checked(folder, rules=rules, tanks=[ROUND | PARTS | tank], **FINAL)


def statuses(stage):
    return {finding.rule: finding.status for finding in stage.findings}


def test_the_floor_and_the_drive_of_a_final_clarifier(tmp_path):
    result, stage = final(tmp_path)
    expected = {"floor_fall": 1.25, "cone_volume": 294.5, "total_depth": 4.8, "notch_count": 628}
    expected |= {"feed_well_volume": 56.55}
    expected |= {"launder_length": 48.1, "drive_torque": 20250, "alarm_torque": 24300, "cut_out_torque": 28350}
    assert {name: stage.parts[name] for name in expected} == pytest.approx(expected, rel=1e-3)
    assert stage.total_volume == pytest.approx(math.pi * 225 * 4)
    assert result.verdict == "pass"
    assert not said(result.warnings, "tanks[")


def test_the_return_flow_passes_the_inlet_and_not_the_weir(tmp_path):
    loadings = final(tmp_path)[1].loadings
    assert loadings["peak_hour"]["feed_well_velocity"] == pytest.approx(26000 / (math.pi * 9))
    assert loadings["average"]["notch_head"] == pytest.approx(0.0259, abs=5e-5)
    assert loadings["peak_hour"]["notch_head"] == pytest.approx(0.0373, abs=5e-5)
    assert loadings["peak_hour"]["launder_water_depth"] == pytest.approx(0.293, abs=5e-4)
    assert loadings["peak_hour"]["launder_velocity"] / 86400 == pytest.approx(1.24, abs=5e-3)


def test_the_launder_is_judged_at_half_the_average_flow(tmp_path):
    rule = {"quantity": "launder_velocity", "flow_fraction": 0.5, "min": "0.3 m/s"}
    assert final(tmp_path, [rule])[1].findings[0].value / 86400 == pytest.approx(0.72, abs=5e-3)


def test_the_profile_of_a_tank_alone(tmp_path):
    profile = final(tmp_path)[1].profile
    assert profile["basis"] == "peak hour flow"
    assert profile["head_needed"] == pytest.approx(0.574, abs=1e-3)
    assert profile["pipe_level"] == pytest.approx(0.6 + 0.037 + 0.144, abs=1e-3)


def test_the_profile_takes_out_the_tank_that_is_worst_to_lose(tmp_path):
    small = ROUND | PARTS | {"name": "Small", "count": 2, "diameter": "15 m"}
    profile = checked(tmp_path, rules=ANY, tanks=[ROUND | PARTS | {"name": "Big"}, small], **FINAL)[1].profile
    assert profile["Small: tank_flow"] == pytest.approx(10000)
    assert profile["Big: tank_flow"] == pytest.approx(20000 * 4 / 5)


def test_a_profile_without_the_return_flow_stops_at_the_tank_and_says_so(tmp_path):
    keys = {key: value for key, value in FINAL.items() if key != "return_flow"}
    result, stage = checked(tmp_path, rules=ANY, tanks=[ROUND | PARTS], **keys)
    assert "tank_level" in stage.profile
    assert "head_needed" not in stage.profile
    assert said(result.warnings, "profile stops at the tank")


def test_primary_sludge(tmp_path):
    tank = SIXTY_PER_CENT | {"hopper": HOPPER, "sludge_pipe": "150 mm"}
    result, stage = checked(tmp_path, tanks=[tank], sludge={"solids": "4 %"}, **SLUDGE)
    expected = {"sludge_mass": 1500, "sludge_flow": 36.4, "tank_sludge_flow": 36.4}
    assert stage.sludge == pytest.approx(
        expected | {"sludge_storage_time": 5.0, "sludge_pumping_time": 37.6 / 60}, rel=2e-3
    )
    assert (stage.parts["hopper_volume"], stage.parts["hopper_slope"]) == pytest.approx((7.59, 1.7), rel=1e-3)
    assert stage.parts["sludge_pipe_flow"] / 86.4 == pytest.approx(16.2, abs=0.05)  # L/s
    assert said(result.assumptions, "sludge.density")
    assert said(result.assumptions, "sludge.pump_flow")


def test_round_hoppers_and_a_rectangular_floor(tmp_path):
    tank = LONG | {"floor_slope": "1 %", "hopper": HOPPER | {"shape": "round", "bottom": "0 m", "count": 2}}
    parts = checked(tmp_path, rules=ANY, tanks=[tank])[1].parts
    assert parts["hopper_volume"] == pytest.approx(2 * math.pi * 1.5**2 * 2.04 / 3)
    assert parts["cone_volume"] == pytest.approx(30 * 0.3 / 2 * 6)


def test_parts_are_in_the_json_under_the_keys_of_the_spec(tmp_path):
    tank = final(tmp_path)[1].tanks[0].model_dump()
    assert tank["floor_slope"] == pytest.approx(1 / 12)
    assert tank["notches"] == {"spacing": 0.15, "angle": 90, "depth": 0.075}
    assert "hopper" not in tank


@pytest.mark.parametrize(
    ("part", "doubt"),
    [
        ({"notches": {"spacing": "150 mm", "depth": "37 mm"}}, "notches-overtopped"),
        ({"launder": {"width": "0.6 m", "depth": "0.28 m"}}, "weir-drowned"),
        ({"launder": {"width": "0.6 m", "depth": "0.33 m", "tailwater": "0.3 m"}}, "weir-drowned"),
    ],
)
def test_a_part_that_cannot_pass_the_peak_fails_whatever_the_rules(tmp_path, part, doubt):
    result, stage = final(tmp_path, **part)
    assert (result.verdict, statuses(stage)[f"model/{doubt}"]) == ("fail", "fail")


def test_a_pump_that_cannot_keep_up_fails(tmp_path):
    def verdict(flow):
        sludge = {"solids": "4 %", "pump_flow": flow}
        return checked(tmp_path, tanks=[SIXTY_PER_CENT], sludge=sludge, **SLUDGE)[0].verdict

    assert (verdict("36 m3/d"), verdict("37 m3/d")) == ("fail", "pass")


def test_capacity_stops_where_the_notches_fill(tmp_path):
    rules = [{"quantity": "overflow_rate", "max": "900 m/d"}]
    tank = ROUND | {"notches": PARTS["notches"]}
    rating = designopt.capacity(plant(tmp_path, rules=rules, tanks=[tank, ROUND], average=8000, peak_factor=2)).capacity
    assert rating.rule == "model/notches-overtopped"
    assert rating.average_flow == pytest.approx(628 * 1.370 * 0.075**2.5 * 86400, rel=2e-3)


@pytest.mark.parametrize(
    ("quantity", "least"),
    [
        ("hopper_slope", 1),
        ("cone_volume", "1 m3"),
        ("feed_well_velocity", "0 m/s"),
        ("port_head_loss", "0 m"),
        ("inlet_pipe_velocity", "0 m/s"),
        ("notch_head", "0 m"),
        ("launder_velocity", "0 m/s"),
        ("launder_fall", "0 m"),
        ("sludge_storage_time", "1 h"),
        ("sludge_pipe_velocity", "0 m/s"),
        ("drive_torque", "1 N.m"),
    ],
)
def test_a_part_that_is_not_described_is_all_that_its_rule_lacks(tmp_path, quantity, least):
    """Even where the spec also lacks the rule's flow and the return flow."""
    rule = {"quantity": quantity, "min": least}
    if "velocity" in quantity or "head" in quantity:
        rule["flow"] = "max_day"
    keys = {"service": "secondary", "process": "activated_sludge", "tanks": [ROUND]}
    found = statuses(checked(tmp_path, rules=[rule, rule | {"if_absent": "manual"}], **keys)[1])
    assert (found["own/r0"], found["own/r1"]) == ("unknown", "manual")


def test_a_rule_on_a_feed_well_does_not_apply_to_a_rectangular_tank(tmp_path):
    rules = [*ANY, {"quantity": "feed_well_velocity", "max": "1 m/min"}]
    assert "own/r1" not in statuses(checked(tmp_path, rules=rules, tanks=[LONG])[1])


@pytest.mark.parametrize(
    ("tank", "key"),
    [
        (ROUND | {"feed_well": {"diameter": "30 m", "depth": "2 m"}}, "feed_well.diameter"),
        (ROUND | {"feed_well": {"diameter": "6 m", "depth": "4 m"}}, "feed_well.depth"),
        (LONG | {"feed_well": {"diameter": "3 m", "depth": "2 m"}}, "feed_well"),
        (LONG | {"hopper": HOPPER | {"bottom": "4 m"}}, "hopper.bottom"),
        (LONG | {"hopper": HOPPER | {"top": "7 m"}}, "hopper.top"),
        (LONG | {"hopper": HOPPER | {"count": 21}}, "hopper.count"),
        (LONG | {"hopper": HOPPER, "sludge_pipe": "150 m"}, "sludge_pipe"),
        (LONG | {"floor_slope": "12:1"}, "floor_slope"),
        (LONG | {"ports": {"count": 2000, "diameter": "125 mm"}}, "ports.count"),
        (LONG | {"notches": {"spacing": "100 mm", "depth": "75 mm"}}, "notches.spacing"),
        (LONG | {"notches": {"spacing": "150 m", "depth": "75 mm"}}, "notches.spacing"),
        (ROUND | {"launder": {"width": "15 m", "depth": "1 m"}}, "launder.width"),
        (LONG | {"scraper": {"load": "90 N/m"}}, "scraper.load"),
    ],
)
def test_an_impossible_part_is_refused_by_its_key(tmp_path, tank, key):
    with pytest.raises(InputError, match=key):
        checked(tmp_path, rules=ANY, tanks=[tank])


def test_a_flocculator_has_no_launder(tmp_path):
    with pytest.raises(InputError, match="no effluent weir"):
        checked(tmp_path, rules=ANY, service="flocculation", tanks=[LONG | {"launder": PARTS["launder"]}])


def test_the_chemicals_of_a_jar_test_add_to_the_sludge(tmp_path):
    jars = {"coagulant": "alum", "dose_as": "hydrate", "dose": series("mg/L", [5, 12.5, 20])}
    jars |= {"turbidity": series("NTU", [14, 4, 13])}
    keys = {"tanks": [SIXTY_PER_CENT], "sludge": {"solids": "4 %"}, "jar_test": jars}
    assert checked(tmp_path, **keys, **SLUDGE)[1].sludge["sludge_mass"] == pytest.approx(1500 + 125 * 0.444, rel=1e-3)
