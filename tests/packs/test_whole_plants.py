"""Verdicts on whole plants, worked by hand from the standards' figures. Several were once false passes."""

import json

import pytest

import designopt
from tests.packs.bundled import plant

FINAL = {"service": "secondary", "process": "activated_sludge", "mlss": "2500 mg/L", "return_ratio": 0.5}
SAND = {"material": "sand", "depth": "30 in", "diameter": "0.5 mm"}
DUAL = [{"material": "anthracite", "depth": "20 in", "diameter": "1 mm"}, SAND | {"depth": "12 in"}]
FILTERS = {"service": "filtration", "process": "rapid"}


def round_tanks(count, diameter, depth, **parts):
    return [{"count": count, "shape": "circular", "diameter": diameter, "depth": depth, "freeboard": "0.5 m", **parts}]


def basins(count, length, width, depth, **parts):
    sizes = {"length": length, "width": width, "depth": depth, "freeboard": "0.5 m"}
    return [{"count": count, "shape": "rectangular", **sizes, **parts}]


def train(folder, pack_id, flow, *stages):
    path = folder / "plant.json"
    path.write_text(json.dumps({"rules": [pack_id], "flow": flow, "stage": stages}), encoding="utf-8")
    return designopt.load(path)


def rules_that(status, design):
    findings = designopt.check(design).stages[-1].findings
    return {one.rule.partition("/")[2] for one in findings if one.status == status}


def test_cpheeo_asks_for_two_tanks(tmp_path):
    stage = FINAL | {"tanks": round_tanks(1, "18 m", "3.2 m")}
    design = plant(tmp_path, ["cpheeo-2013"], {"average": "6 MLD", "peak_factor": 1.5}, stage)
    assert rules_that("fail", design) == {"tank-count"}


def test_cpheeo_holds_a_small_plant_to_the_low_end_of_its_ranges(tmp_path):
    stage = FINAL | {"tanks": round_tanks(2, "10 m", "3.2 m")}  # 19.1 m/d and 71.6 kg/m2/d, against 15 and 70
    design = plant(tmp_path, ["cpheeo-2013"], {"average": "3 MLD", "peak_factor": 2}, stage)
    assert rules_that("fail", design) == {
        "activated-sludge-overflow-average-small",
        "activated-sludge-solids-average-small",
    }
    assert rules_that("advice", design) == set()


@pytest.mark.parametrize(
    ("tanks", "verdict"),
    [(round_tanks(2, "18 m", "2.8 m"), "fail"), (basins(2, "36 m", "7 m", "2.8 m", weir_length="30 m"), "pass")],
)
def test_cpheeo_depth_is_a_shall_for_circular_tanks_only(tanks, verdict, tmp_path):
    flow = {"average": "10 MLD", "peak_factor": 2}
    design = plant(tmp_path, ["cpheeo-2013"], flow, FINAL | {"tanks": tanks}, "shall")
    assert designopt.check(design).verdict == verdict


@pytest.mark.parametrize("enforce", ["should", "shall"])
@pytest.mark.parametrize(
    "tanks", [round_tanks(2, "18 m", "2.8 m"), basins(2, "36 m", "7 m", "2.8 m", weir_length="30 m")]
)
def test_a_waiver_of_cpheeo_depth_covers_both_shapes(tanks, enforce, tmp_path):
    stage = FINAL | {"tanks": tanks, "waivers": [{"rule": "cpheeo-2013/activated-sludge-depth", "reason": "Built"}]}
    design = plant(tmp_path, ["cpheeo-2013"], {"average": "10 MLD", "peak_factor": 2}, stage, enforce)
    assert designopt.check(design).verdict == "pass"


def test_a_waiver_of_a_cpheeo_loading_covers_a_small_plant(tmp_path):
    waiver = {"rule": "cpheeo-2013/primary-overflow-average", "reason": "Tested", "up_to": "55 m/d"}
    stage = {"service": "primary", "process": "plain", "tanks": round_tanks(2, "6 m", "3 m"), "waivers": [waiver]}
    design = plant(tmp_path, ["cpheeo-2013"], {"average": "3 MLD", "peak_factor": 1.5}, stage)  # 53 m/d
    assert rules_that("waived", design) == {"primary-overflow-average", "primary-overflow-average-small"}
    assert designopt.check(design).verdict == "pass"


def test_a_waiver_after_a_pilot_study_is_north_carolinas_approval(tmp_path):
    waiver = {"rule": "north-carolina-18c/filtration-rate-multi-media", "reason": "Pilot study"}
    stage = FILTERS | {"tanks": basins(4, "20 ft", "10 ft", "10 ft"), "media": DUAL, "waivers": [waiver]}
    design = plant(tmp_path, ["north-carolina-18c"], {"average": "2 MGD", "max_day": "4000 gpm"}, stage)  # 5 gpm/ft2
    assert designopt.check(design).verdict == "pass"


def test_ten_states_weir_loading_is_a_shall(tmp_path):
    stage = {"service": "primary", "process": "plain", "tanks": basins(2, "150 ft", "14 ft", "12 ft")}
    design = plant(tmp_path, ["ten-states-wastewater-2014"], {"average": "2 MGD", "peak_factor": 2.5}, stage, "shall")
    assert rules_that("fail", design) == {"weir-loading-large"}  # 178,571 gpd/ft


@pytest.mark.parametrize(("depth", "verdict"), [(None, "pass"), ("2.04 m", "pass"), ("1.2 m", "fail")])
def test_ten_states_checks_a_hopper_once_it_is_described(depth, verdict, tmp_path):
    parts = {"hopper": {"top": "3 m", "bottom": "0.6 m", "depth": depth}} if depth else {}
    tanks = basins(2, "30 m", "6 m", "3.5 m", weir_length="60 m", **parts)
    stage = {"service": "primary", "process": "plain", "tanks": tanks}
    design = plant(tmp_path, ["ten-states-wastewater-2014"], {"average": "10 MLD", "peak_factor": 2}, stage)
    assert designopt.check(design).verdict == verdict
    assert ("hopper-slope" in rules_that("manual", design)) == (depth is None)


@pytest.mark.parametrize(("groundwater", "verdict"), [(True, "pass"), (False, "fail")])
def test_wisconsin_allows_pressure_filters_on_groundwater_only(groundwater, verdict, tmp_path):
    inputs = {"pressure_filters": True, "groundwater_only": groundwater}
    stage = FILTERS | {"tanks": round_tanks(4, "10 ft", "6 ft"), "media": [SAND], "inputs": inputs}
    design = plant(tmp_path, ["wisconsin-811"], {"average": "0.5 MGD", "max_day": "1 MGD"}, stage)
    assert designopt.check(design).verdict == verdict


def test_virginia_asks_for_water_over_slow_sand(tmp_path):
    media = [SAND | {"depth": "36 in", "diameter": "0.25 mm"}]
    stage = FILTERS | {"process": "slow_sand", "tanks": basins(3, "100 ft", "40 ft", "3.5 ft"), "media": media}
    design = plant(tmp_path, ["virginia-590"], {"average": "0.5 MGD", "max_day": "1 MGD"}, stage)
    assert rules_that("fail", design) == {"slow-sand-water-depth"}


@pytest.mark.parametrize(
    ("pack_id", "max_day", "approval"),
    [
        ("north-carolina-18c", "2800 gpm", {"approved_filtration_rate": "4 gpm/ft2"}),  # 3.5 gpm/ft2, against 2
        ("illinois-604", "3300 gpm", {"higher_rate_approved": True, "approved_filtration_rate": "6 gpm/ft2"}),  # 5.5
    ],
)
def test_a_rate_that_needs_approval_binds_until_the_spec_gives_it(pack_id, max_day, approval, tmp_path):
    stage = FILTERS | {"tanks": basins(4, "20 ft", "10 ft", "10 ft"), "media": DUAL}
    flow = {"average": "2 MGD", "max_day": max_day}
    verdicts = [
        designopt.check(plant(tmp_path, [pack_id], flow, stage | {"inputs": inputs})).verdict
        for inputs in ({}, approval)
    ]
    assert verdicts == ["fail", "pass"]


@pytest.mark.parametrize(
    ("mlss", "inputs", "verdict", "unread"),
    [
        ("2500 mg/L", {}, "pass", 2),  # 27 lb/d/ft2 at peak hour
        ("6000 mg/L", {}, "incomplete", 2),  # 66
        ("6000 mg/L", {"solids_limit_average": "28 lb/d/ft2", "solids_limit_peak": "50 lb/d/ft2"}, "fail", 0),
    ],
)
def test_wyoming_names_the_solids_loadings_that_were_never_read(mlss, inputs, verdict, unread, tmp_path):
    stage = FINAL | {"mlss": mlss, "inputs": inputs, "tanks": round_tanks(1, "70 ft", "12 ft")}
    result = designopt.check(plant(tmp_path, ["wyoming-11"], {"average": "2 MGD", "peak_factor": 2}, stage))
    assert (result.verdict, len(result.unread_limits or ())) == (verdict, unread)


@pytest.mark.parametrize(("flocculator_length", "verdict"), [("50 ft", "pass"), ("45 ft", "fail")])
def test_texas_counts_flocculation_towards_its_six_hours(flocculator_length, verdict, tmp_path):
    # 10,000 ft3/h is 0.69 gpm/ft2, over 0.6. The basins hold 5.04 h, and the flocculators 1 h or 0.9 h.
    flocculators = {"service": "flocculation", "tanks": basins(2, flocculator_length, "10 ft", "10 ft")}
    settling = {"service": "sedimentation", "process": "coagulation", "tanks": basins(2, "60 ft", "15 ft", "28 ft")}
    stages = [{"name": "Flocculation", **flocculators}, {"name": "Settling", **settling}]
    flow = {"average": "5000 ft3/h", "max_day": "10000 ft3/h"}
    assert designopt.check(train(tmp_path, "texas-290", flow, *stages)).verdict == verdict


def test_colombia_sizes_a_small_plant_on_three_times_its_average(tmp_path):
    stage = {"service": "primary", "process": "plain", "tanks": round_tanks(1, "7 m", "3.5 m")}
    design = plant(tmp_path, ["colombia-ras-0330"], {"average": "20 L/s"}, stage)  # 44.9 m/d, and 134.7 against 120
    assert rules_that("fail", design) == {"primary-overflow-small"}
    assert rules_that("unknown", design) == set()


def test_texas_sizes_basins_for_the_hours_that_the_flocculators_leave(tmp_path):
    flocculators = {"name": "Flocculation", "service": "flocculation", "tanks": basins(2, "30 m", "8 m", "4 m")}
    settling = {"name": "Settling", "service": "sedimentation", "process": "coagulation"}
    design = train(tmp_path, "texas-290", {"average": "10 MLD", "max_day": "15 MLD"}, flocculators, settling)
    result = designopt.optimize(design, explain=False)
    hours = [stage.loadings["max_day"]["detention_time"] for stage in result.stages]
    assert result.verdict == "pass"
    assert hours == pytest.approx([3.072, 2.928], rel=0.015)  # 1,920 m3 at 625 m3/h, and the rest of 6 h
