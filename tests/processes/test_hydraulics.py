"""A stage's hydraulics from its spec to its result."""

import pytest

import designopt
from tests.processes.stages import ACTIVATED, PRIMARY, PULSE, SILT, TANK, VESILIND, checked, plant, said, series


def test_a_tracer_test_turns_ideal_removal_into_hazens(tmp_path):
    result, stage = checked(tmp_path, settling=SILT, hydraulics=PULSE)
    active = 200 / 230.4
    expected = {"mean_time": 200 / 60, "tanks_in_series": 8, "active_fraction": active, "t10": 80 / 60}
    expected |= {"morrill_index": 4, "dead_volume": 800 * (1 - active), "baffling_factor": 80 / 230.4}
    assert {name: stage.hydraulics[name] for name in expected} == pytest.approx(expected)
    ratio = stage.settling["settling_velocity"] * active / 25
    assert stage.loadings["average"]["removal"] == pytest.approx(1 - (1 + ratio / 8) ** -8)
    assert said(result.assumptions, "run at average flow")


@pytest.mark.parametrize(("flow", "active"), [("4000 m3/d", 200 / 288), ("Peak hour", 200 / 230.4 * 1.1)])
def test_the_flow_of_the_test_is_a_value_or_a_name(tmp_path, flow, active):
    _, stage = checked(tmp_path, peak_factor=1.1, hydraulics=PULSE | {"flow": flow})
    assert stage.hydraulics["active_fraction"] == pytest.approx(active)


def test_new_tanks_were_not_in_the_test(tmp_path):
    result, stage = checked(tmp_path, hydraulics=PULSE, tanks=[TANK, TANK | {"new": True}])
    assert stage.hydraulics["active_fraction"] == pytest.approx(200 / 230.4)
    assert said(result.assumptions, "for the new tanks")


@pytest.mark.parametrize(
    ("keys", "name"), [({"settling": PRIMARY}, "removal"), ({"settling": VESILIND, **ACTIVATED}, "thickening_ratio")]
)
def test_a_tank_that_is_half_dead_works_as_one_of_half_the_size(tmp_path, keys, name):
    half_dead = checked(tmp_path, hydraulics={"active_fraction": "50 %"}, **keys)[1]
    halved = checked(tmp_path, tanks=[TANK | {"width": "4 m"}], **keys)[1]
    assert half_dead.loadings["average"][name] == pytest.approx(halved.loadings["average"][name])


def test_an_upflow_tank_is_all_or_nothing(tmp_path):
    # The silt settles at 7.8 m/d, and the water rises at 6 and 9 m/d.
    loadings = checked(tmp_path, average=1200, settling=SILT, hydraulics={"upflow": True})[1].loadings
    assert (loadings["average"]["removal"], loadings["peak_hour"]["removal"]) == (1, 0)


def test_rules_can_limit_turbulence_and_scour(tmp_path):
    rules = [
        {"quantity": "reynolds_number", "max": 2000},
        {"quantity": "froude_number", "min": 1e-5},
        {"quantity": "horizontal_velocity / scour_velocity", "max": 1},
    ]
    velocity, scour = 5000 / 86400 / 32, (8 * 0.04 * 1.65 * 9.80665 * 1e-5 / 0.03) ** 0.5
    _, stage = checked(tmp_path, rules=rules, settling=SILT)
    expected = [velocity * 2 / 1.0034e-6, velocity**2 / (9.80665 * 2), velocity / scour]
    assert [finding.value for finding in stage.findings] == pytest.approx(expected, rel=1e-4)
    assert [finding.status for finding in stage.findings] == ["fail", "fail", "pass"]
    assert checked(tmp_path, rules=rules[2:])[1].findings[0].status == "unknown"


@pytest.mark.parametrize(
    ("keys", "warning"),
    [
        ({"hydraulics": PULSE | {"concentration": series("mg/L", [0, 1, 2, 1, 0.5])}}, "cut off before its tail"),
        ({"hydraulics": PULSE | {"flow": "9000 m3/d"}}, "longer than V/Q"),
        ({"hydraulics": PULSE, "settling": PRIMARY}, "takes no account of mixing"),
        ({"settling": SILT, "average": 100_000}, "at peak hour flow, the horizontal velocity is above the scour"),
    ],
)
def test_warnings(tmp_path, keys, warning):
    assert said(checked(tmp_path, **keys)[0].warnings, warning)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"hydraulics": PULSE | {"tanks_in_series": 3}}, "tanks_in_series: comes from the tracer test"),
        ({"hydraulics": {"time": PULSE["time"]}}, "concentration: is missing"),
        ({"hydraulics": {"flow": "5 MLD"}}, "flow: is that of a tracer test"),
        ({"hydraulics": PULSE | {"flow": "max_day"}}, "no max_day flow"),
        ({"hydraulics": PULSE, "tanks": []}, "needs the tanks that it was run on"),
        ({"hydraulics": {"upflow": True}, "settling": PRIMARY}, "horizontal flow only"),
        ({"hydraulics": {"upflow": True}, "settling": SILT | {"specific_gravity": 0.9}}, "particles that rise"),
        ({"hydraulics": {"scour": {"cohesion": 0.05}}}, "needs the grain"),
    ],
)
def test_faults(tmp_path, keys, message):
    with pytest.raises(designopt.InputError, match=message):
        plant(tmp_path, **keys)
