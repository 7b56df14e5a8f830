"""Stages together. An ideal basin removes v A / Q of a particle, so each stage's removal is set by its area."""

import pytest

from designopt import capacity, check, optimize
from tests.plants import findings, long_tanks, plant, rule, stage, steps
from tests.processes.trains import RAW_WATER

FLOW = 10_000  # m3/d
STOKES = 9.80665 * (2000 - 998.21) * 2e-5**2 / (18 * 1.0016e-3) * 86400  # m/d
SILT = {"model": "particle", "diameter": "0.02 mm", "specific_gravity": 2}
RULES = [rule("overflow", "overflow_rate", max="5000 m/d")]


def near(value):
    return pytest.approx(value, rel=2e-3)


def settler(name, removal, flow=None, **keys):
    length = removal * (flow or FLOW) / STOKES / 2 / 4
    own_flow = {"flow": {"average": f"{flow} m3/d"}} if flow else {}
    return stage(long_tanks(2, length, 4), name=name, service="sedimentation", settling=SILT) | own_flow | keys


def works(folder, *stages, **keys):
    return plant(folder, RULES, *stages, water={"temperature": "20 degC"}, **keys)


@pytest.mark.parametrize(("flow", "share"), [(None, 1), (2_500, 0.25), (FLOW, 1), (15_000, 1)])
def test_a_stage_counts_for_its_share_of_the_flow(tmp_path, flow, share):
    result = check(works(tmp_path, settler("A", 0.5), settler("B", 0.8, flow), target={"removal": "85 %"}))
    assert result.removal == near(1 - 0.5 * (1 - share * 0.8))
    assert result.verdict == ("pass" if share == 1 else "fail")
    assert any("25 %" in text for text in result.assumptions) == (share < 1)


@pytest.mark.parametrize("service", ["grit", "thickening"])
def test_grit_and_thickening_are_left_out(tmp_path, service):
    other = settler("Other", 0.9, service=service)
    result = check(works(tmp_path, other, settler("A", 0.5), target={"removal": "85 %"}))
    assert (result.removal, result.verdict) == (near(0.5), "fail")
    assert any("left out" in text for text in result.assumptions)
    assert check(works(tmp_path, other, target={"removal": "85 %"})).verdict == "incomplete"


def test_capacity_counts_the_share_too(tmp_path):
    # At twice the flow, 1 - (1 - 0.25) (1 - 0.25 x 0.4) = 0.325. With a tank of each out, that is at the flow itself.
    spec = works(tmp_path, settler("A", 0.5), settler("B", 0.8, 2_500), target={"removal": 0.325})
    rated = capacity(spec).capacity
    assert (rated.rule, rated.average_flow, rated.largest_out.average_flow) == ("train/removal", near(2e4), near(1e4))


def test_optimize_counts_the_share_and_leaves_grit_out(tmp_path):
    # 1 - (1 - r) (1 - 0.25 x 0.8) = 0.68 asks for r = 0.6.
    design = {"shapes": ["rectangular"], "count": 2, "width": "6 m", "length": steps(18, 48, 0.01)}
    new = stage(name="A", service="sedimentation", settling=SILT, design=design)
    stages = settler("Grit", 0.9, service="grit"), new, settler("B", 0.8, 2_500)
    result = optimize(works(tmp_path, *stages, target={"removal": 0.68}), explain=False)
    assert (result.optimization.optimum, result.verdict) == (near(0.6 * FLOW / STOKES), "pass")


def test_the_trains_target_must_be_met_by_what_stays_settled(tmp_path):
    # 10,000 m3/d through 1 m2 is 0.116 m/s. Camp's velocity for these grains is 0.046 m/s.
    scoured = settler("A", 1) | {"tanks": [long_tanks(1, 300, 1, 1)]}
    result = check(works(tmp_path, scoured, settler("B", 0.5), target={"removal": "70 %"}))
    assert [(one.rule, one.status) for one in result.findings] == [("train/removal", "pass"), ("model/scour", "fail")]
    assert result.findings[1].value == near(0.5)
    assert check(works(tmp_path, scoured, settler("B", 0.5), target={"removal": "45 %"})).verdict == "pass"


FIRST = settler("A", 0.5, influent_tss="200 mg/L")
STIRRED = stage(long_tanks(2, 10, 4, power="500 W"), name="Floc", service="flocculation")


def fed(solids):
    return settler("B", 0.9, influent_tss=f"{solids} mg/L", target={"effluent_tss": "30 mg/L"})


@pytest.mark.parametrize(
    ("before", "passed"),
    [
        ([FIRST], 100),
        ([FIRST, STIRRED], 100),
        ([FIRST, settler("Thickener", 0.9, service="thickening", influent_tss="9 g/L")], 100),
        ([FIRST, settler("Middle", 0.2, influent_tss="100 mg/L")], 80),
        ([FIRST, settler("Middle", 0.2)], 80),
        ([settler("A", 0.5, 5_000, influent_tss="200 mg/L")], 150),
        ([STIRRED | {"influent_tss": "120 mg/L"}], 120),
    ],
)
def test_a_stated_feed_is_held_against_what_reaches_it(tmp_path, before, passed):
    assert check(works(tmp_path, *before, fed(passed / 1.24))).verdict == "pass"
    result = check(works(tmp_path, *before, fed(passed / 1.26)))
    assert [one.verdict for one in result.stages] == [*("pass" for _ in before), "incomplete"]
    assert findings(result, -1)["model/feed"].value == near(passed)


def test_a_feed_that_is_understated_in_a_stage_between_is_doubted_there(tmp_path):
    result = check(works(tmp_path, FIRST, STIRRED | {"influent_tss": "40 mg/L"}, fed(40)))
    assert findings(result, 1)["model/feed"].value == near(100)


def test_what_is_scoured_reaches_the_next_stage(tmp_path):
    scoured = FIRST | {"tanks": [long_tanks(1, 300, 1, 1)]}
    assert findings(check(works(tmp_path, scoured, fed(40))), 1)["model/feed"].value == near(200)


def test_a_waiver_of_scour_rates_the_train_no_higher_than_the_specs_flow(tmp_path):
    scoured = settler("A", 1, waivers=[{"rule": "model/scour", "reason": "Seen on site"}])
    scoured["tanks"] = [long_tanks(1, 600, 1, 1)]
    result = capacity(works(tmp_path, scoured, target={"removal": "70 %"}))
    assert (result.verdict, result.capacity.average_flow) == ("pass", near(FLOW))


@pytest.mark.parametrize(("tank", "status"), [(None, "waived"), ("Long", "waived"), ("Idle", "fail")])
def test_a_waived_loss_is_shown_against_the_trains_target(tmp_path, tank, status):
    waiver = {"rule": "model/scour", "reason": "Seen on site"} | ({"tank": tank} if tank else {})
    tanks = [long_tanks(1, 600, 1, 1, name="Long"), long_tanks(1, 9, 3, name="Idle", in_service=False)]
    result = check(works(tmp_path, settler("A", 1, waivers=[waiver], tanks=tanks), target={"removal": "70 %"}))
    assert [(one.rule, one.status) for one in result.findings] == [("train/removal", "pass"), ("model/scour", status)]
    assert result.findings[1].waiver == ("Seen on site" if status == "waived" else None)


def test_the_feed_is_held_at_the_flow_of_the_target(tmp_path):
    at_peak = fed(100) | {"target": {"effluent_tss": "60 mg/L", "flow": "peak_hour"}}
    assert findings(check(works(tmp_path, FIRST, at_peak)), 1)["model/feed"].value == near(150)


def test_what_passes_a_grit_channel_says_nothing_of_the_feed(tmp_path):
    assert check(works(tmp_path, FIRST | {"service": "grit"}, fed(40))).verdict == "pass"


def test_capacity_ends_where_the_stated_feed_stops_being_true(tmp_path):
    # 200 x (1 - 0.5 / scale) = 1.25 x 96 at a scale of 1.25.
    rated = capacity(works(tmp_path, FIRST, fed(96))).capacity
    assert (rated.rule, rated.average_flow) == ("model/feed", near(12_500))


def test_largest_out_takes_a_flocculator_out_too(tmp_path):
    def rated(flocculators, basins):
        tanks = long_tanks(flocculators, 10, 4, power="500 W")
        stirred = STIRRED | {"tanks": [tanks], "flocculation": RAW_WATER}
        keys = {"service": "sedimentation", "settling": {"model": "flocculated"}, "target": {"removal": "50 %"}}
        return capacity(works(tmp_path, stirred, stage(long_tanks(basins, 40, 8), **keys))).capacity

    firm = rated(2, 4).largest_out.average_flow
    assert firm == pytest.approx(rated(1, 3).average_flow)
    assert firm < 0.99 * rated(2, 3).average_flow
