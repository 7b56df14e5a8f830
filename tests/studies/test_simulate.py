"""`simulate` from a spec to its results, as a user meets it."""

import csv
import json
import subprocess
import sys
from pathlib import Path

import pytest
import tomlkit

import designopt
from designopt.checker.review import review
from designopt.cli import main
from designopt.studies.storm import run_passes
from designopt.studies.storm.findings import RUN_RULES

EXAMPLE = Path(__file__).parents[2] / "examples" / "storm.toml"
TANK = {"shape": "rectangular", "length": "75 m", "width": "20 m", "depth": "4 m"}
BSM1 = {"v0_max": "250 m/d", "v0": "474 m/d", "rh": "0.000576 m3/g", "rp": "0.00286 m3/g", "fns": 0.00228}
ONE_TANK = '[pack]\nid = "p"\ntitle = "P"\n[[rule]]\nid = "n"\nclause = "1"\ntitle = "N"\nlevel = "shall"\n'


def record(hours, flows):
    return {"time": {"unit": "h", "values": hours}, "flow": {"unit": "m3/d", "values": flows}}


STEADY = {"duration": "1 d"}
STORM = record([0, 4, 7, 11, 18, 48], [18061, 18061, 40000, 40000, 18061, 18061])
FLOOD = record([0, 2, 12, 14, 48], [18061, 80000, 80000, 18061, 18061])


def given(table):
    return {key: value for key, value in table.items() if value is not None}


@pytest.fixture
def spec(tmp_path):
    """Writes the BSM1 settler with changes to its simulation and its stage, where None removes a key."""

    def write(simulation, units="SI", copies=("Final",), **changes):
        stage = {"service": "secondary", "mlss": "3269.837 mg/L", "return_flow": "18831 m3/d", "tanks": [TANK]}
        stage |= {"simulation": None if simulation is None else given(BSM1 | simulation)} | changes
        stages = [given(stage | {"name": name}) for name in copies]
        plant = {"units": units, "rules": ["p.toml"], "flow": {"average": "18061 m3/d", "peak_factor": 1.2}}
        (tmp_path / "p.toml").write_text(f'schema = 1\n{ONE_TANK}quantity = "count"\nmin = 1\n')
        (tmp_path / "plant.toml").write_text(tomlkit.dumps(plant | {"stage": stages}))
        return tmp_path / "plant.toml"

    return write


def simulated(path):
    return designopt.simulate(designopt.load(path))


def summary(path):
    return simulated(path).stages[0].simulation


def doubts(result):
    return {one.rule[6:]: one.status for one in result.stages[0].findings if one.rule in RUN_RULES[2:]}


def on_the_run(result):
    return {one.rule: one for one in result.stages[0].findings if one.rule.startswith("simulation/")}


def mentions(texts, words):
    return any(words in text for text in texts)


def test_steady_run_gives_the_published_profile_of_bsm1(spec):
    result = simulated(spec(STEADY))
    run = result.stages[0].simulation
    assert run["profile"] == pytest.approx([12.4969, 18.1132, 29.5402, 68.9781, *[356.0747] * 5, 6393.9844], abs=1e-4)
    assert run["solids_fed"] == pytest.approx(36892 * 3.269837)
    assert run["solids_in_effluent"] == pytest.approx(18061 * 0.0124969, rel=1e-5)
    assert (result.verdict, result.warnings, on_the_run(result)) == ("pass", (), {})


def test_limits_pass_or_fail_on_the_peak_and_set_the_exit_code(spec, capsys):
    limits = {"max_blanket_height": "2 m", "max_effluent_tss": "30 mg/L"}
    assert main(["simulate", str(spec(STORM | limits)), "--format", "json"]) == 0
    stage = json.loads(capsys.readouterr().out)["stages"][0]
    assert "series" not in stage
    assert stage["simulation"]["effluent_tss"] < 15 < stage["simulation"]["peak_effluent_tss"]

    path = spec(STORM | limits | {"max_effluent_tss": "15 mg/L"})
    result = simulated(path)
    blanket, effluent = on_the_run(result).values()
    assert (blanket.rule, blanket.status, blanket.max, blanket.unit) == ("simulation/blanket", "pass", 2, "m")
    assert (effluent.rule, effluent.status, effluent.max) == ("simulation/effluent", "fail", 15)
    assert effluent.value == stage["simulation"]["peak_effluent_tss"]
    assert result.verdict == result.stages[0].verdict == "fail"
    assert main(["simulate", str(path), "--format", "json"]) == 1


def test_a_washout_fails_any_limit_on_the_blanket_and_is_never_silent(spec):
    assert on_the_run(simulated(spec(FLOOD | {"max_blanket_height": "3.99 m"})))["simulation/blanket"].status == "fail"
    result = simulated(spec(FLOOD))
    assert result.stages[0].simulation["washout"]
    assert (result.verdict, doubts(result)) == ("fail", {"washout": "fail"})
    assert main(["simulate", str(spec(FLOOD)), "--format", "json"]) == 1


def test_a_washout_at_the_first_flow_fails_with_an_aeration_volume_too(spec):
    result = simulated(spec(record([0, 1], [90000, 90000]) | {"aeration_volume": "6000 m3"}))
    assert doubts(result) == {"washout": "fail"}
    assert mentions(result.assumptions, "aeration_volume is not used")


def test_a_waiver_accepts_a_doubt_and_no_limit(spec):
    waivers = [{"rule": "model/washout", "reason": "Storm tanks take it"}]
    result = simulated(spec(FLOOD, waivers=waivers))
    assert (result.verdict, doubts(result)) == ("pass", {"washout": "waived"})
    assert result.stages[0].findings[-1].waiver == "Storm tanks take it"
    assert main(["simulate", str(spec(FLOOD, waivers=waivers)), "--format", "json"]) == 0
    assert simulated(spec(FLOOD | {"max_blanket_height": "3 m"}, waivers=waivers)).verdict == "fail"


BLANKET = {"max_blanket_height": "2 m"}
TWO_STORMS = [0, 4, 7, 11, 18, 48, 48.5]


@pytest.mark.parametrize(
    ("simulation", "raised"),
    [
        (STEADY | BLANKET | {"max_effluent_tss": "30 mg/L"}, None),
        (STEADY | BLANKET | {"aeration_volume": "6000 m3", "model": "burger_diehl"}, None),
        (record([0, 1, 48], [18061, 25000, 25000]) | BLANKET | {"max_effluent_tss": "30 mg/L"}, None),
        (record([0, 3], [18061, 25000]) | BLANKET, "still-rising"),
        (record([0, 3], [18061, 25000]) | {"max_effluent_tss": "30 mg/L"}, "still-rising"),
        # With no limit, only a rise that would end in a washout matters.
        (record([0, 3], [18061, 25000]), None),
        (record([0, 0.5], [18061, 80000]), "still-rising"),
        # A second storm is cut off below the first one's peak.
        (record(TWO_STORMS, [18061, 18061, 40000, 40000, 18061, 18061, 22000]) | BLANKET, None),
        (record(TWO_STORMS, [18061, 18061, 40000, 40000, 18061, 18061, 60000]) | BLANKET, "still-rising"),
        (record([0, 3], [752, 752]), "record-flow"),
        # BSM1's steady effluent is 12.5 mg/L.
        (STEADY | {"rp": None, "max_effluent_tss": "14 mg/L"}, "effluent-defaults"),
        (STEADY | {"rp": None, "max_effluent_tss": "16 mg/L"}, None),
        (STEADY | {"max_effluent_tss": "14 mg/L"}, None),
        (STEADY | {"layers": 30, "max_effluent_tss": "12 mg/L"}, "layer-count"),
        (STEADY | {"layers": 30, "max_effluent_tss": "13 mg/L"}, None),
    ],
)
def test_a_doubt_is_raised_only_where_it_could_overturn_the_verdict(spec, simulation, raised):
    result = simulated(spec(simulation))
    assert doubts(result) == ({raised: "unknown"} if raised else {})
    assert result.verdict == ("incomplete" if raised else "pass")
    assert run_passes(result) is (raised is None)


def test_a_steady_blanket_above_the_feed_is_no_pass(spec):
    result = simulated(spec(record([0, 1], [40000, 40000]), mlss="3300 mg/L"))
    assert not result.stages[0].simulation["washout"]
    assert doubts(result) == {"overloaded-at-start": "unknown"}


def test_a_waiver_that_names_every_group_accepts_a_runs_doubt(spec):
    tanks = [TANK | {"name": name, "width": "10 m"} for name in "AB"]
    for named, status in (("A", "fail"), ("AB", "waived")):
        waivers = [{"rule": "model/washout", "reason": "Bypassed", "tank": name} for name in named]
        assert doubts(simulated(spec(FLOOD, tanks=tanks, waivers=waivers)))["washout"] == status


def test_a_run_on_zone_tests_that_stop_below_the_mlss_does_not_pass(spec):
    tests = {"model": "solids_flux", "concentration": {"unit": "g/L", "values": [0.5, 1, 2]}}
    tests["velocity"] = {"unit": "m/h", "values": [8, 6.5, 4.4]}
    assert not run_passes(simulated(spec(STEADY | {"v0": None, "rh": None}, settling=tests)))
    assert run_passes(simulated(spec(STEADY, settling=tests)))


def test_a_cloudy_effluent_that_no_limit_judges_gets_a_warning(spec):
    cloudy = STEADY | {"fns": 0.04}  # 4 % of the feed is 131 mg/L
    assert mentions(simulated(spec(cloudy)).warnings, "nothing judges it")
    assert not mentions(simulated(spec(STEADY)).warnings, "nothing judges it")


def test_dead_volume_runs_as_a_smaller_tank(spec):
    smaller = summary(spec(STORM, tanks=[TANK | {"width": "15 m"}]))
    assert summary(spec(STORM, hydraulics={"active_fraction": 0.75})) == smaller
    assert smaller["active_area"] == 1125


def test_a_tracer_test_gives_the_active_area(spec):
    # A symmetric pulse with a mean of 6 h, where V/Q is 6,000 m3 / 750 m3/h = 8 h.
    pulse = {"time": {"unit": "h", "values": [0, 3, 6, 9, 12]}, "flow": "750 m3/h"}
    pulse["concentration"] = {"unit": "mg/L", "values": [0, 5, 10, 5, 0]}
    assert summary(spec(STEADY, hydraulics=pulse))["active_area"] == pytest.approx(0.75 * 1500)


@pytest.mark.parametrize(
    ("hours", "empty", "gap"),
    [
        ([*range(13), *range(60, 73)], None, "47 h from 13 h"),
        ([0, 1, 2, 26, 27, 28], None, "23 h from 3 h"),
        (range(24), 5, "1 h from 5 h"),
        (range(24), None, None),
        ([0, 4, 7, 11, 18, 48], None, None),
    ],
)
def test_gaps_in_a_logged_record_get_a_warning(spec, tmp_path, hours, empty, gap):
    rows = [f"{hour},{'' if hour == empty else 18000 + hour % 2}" for hour in hours]
    (tmp_path / "log.csv").write_text("\n".join(["time (h),flow (m3/d)", *rows]))
    warnings = simulated(spec({"data": "log.csv"})).warnings
    assert mentions(warnings, "log.csv has a gap") is bool(gap)
    assert not gap or mentions(warnings, gap)


@pytest.mark.parametrize(("lost", "raised"), [((5,), False), ((5, 6), False), ((5, 6, 7), True)])
def test_a_gap_that_could_hide_a_storm_is_a_doubt(spec, tmp_path, lost, raised):
    rows = [f"{hour},{18000 + hour % 2}" for hour in range(25) if hour not in lost]
    (tmp_path / "log.csv").write_text("\n".join(["time (h),flow (m3/d)", *rows]))
    result = simulated(spec({"data": "log.csv"}))
    statuses = [finding.status for finding in result.stages[0].findings if finding.rule == "model/record-gaps"]
    assert statuses == (["unknown"] if raised else [])
    assert run_passes(result) is not raised


def test_a_tank_that_is_not_in_service_takes_no_part_in_a_run(spec):
    alone = simulated(spec(STORM)).stages[0].simulation
    idle = TANK | {"name": "Idle", "in_service": False}
    assert simulated(spec(STORM, tanks=[idle, TANK])).stages[0].simulation == alone


def test_shares_of_the_flow_are_refused(spec):
    tanks = [TANK | {"flow_share": "70 %"}, TANK | {"flow_share": "30 %"}]
    with pytest.raises(designopt.InputError, match="cannot follow flow_share"):
        simulated(spec(STORM, tanks=tanks))


@pytest.mark.parametrize(
    ("simulation", "words"),
    [
        (record([0, 1], [90000, 90000]), "already overloaded at the first flow"),
        (record([0, 3], [18061, 40000]), "still rising when the record ends"),
        (record([0, 3], [752, 752]), "check its unit"),
        (STEADY | {"layers": 20}, "shift with the count of layers"),
        (STEADY | {"rp": None, "max_effluent_tss": "30 mg/L"}, "fit simulation.rp and fns"),
    ],
)
def test_doubtful_runs_get_a_warning(spec, simulation, words):
    assert mentions(simulated(spec(simulation)).warnings, words)


@pytest.mark.parametrize(
    ("model", "own"), [(None, ["model", "threshold"]), ("Bürger-Diehl", ["critical_concentration", "alpha", "beta"])]
)
def test_every_default_is_shown(spec, model, own):
    bare = dict.fromkeys(BSM1) | STEADY | {"model": model}
    assumptions = simulated(spec(bare, settling={"model": "solids_flux", "svi": "120 mL/g"})).assumptions
    for key in [*BSM1, *own, "layers", "feed_layer", "aeration_volume", "blanket_tss", "flow"]:
        assert mentions(assumptions, f"(simulation.{key})"), key


def test_sludge_comes_from_the_settling_data_unless_it_is_given(spec):
    settling = {"model": "solids_flux", "v0": "474 m/d", "k": "0.576 m3/kg"}
    expected = summary(spec(STORM))
    taken = summary(spec(STORM | {"v0": None, "rh": None}, settling=settling))
    assert taken["peak_blanket_height"] == pytest.approx(expected["peak_blanket_height"])
    assert summary(spec(STORM, settling=settling | {"k": "0.3 m3/kg"})) == expected


@pytest.mark.parametrize(("flow", "overloaded"), [(37000, False), (39000, True)])
def test_burger_diehl_without_compression_fails_where_the_state_point_does(spec, flow, overloaded):
    # With v0 = exp(1.871) m/h, k = 0.4025 m3/kg and u = 0.5 m/h, the limiting flux is 6.05287 kg/m2/h (Lambert W).
    # Over 1,500 m2 at 3,850 mg/L, that allows 38,600 m3/d.
    bare = dict.fromkeys(BSM1) | {"model": "burger_diehl", "alpha": "0 Pa", "fns": 0} | record([0, 1], [flow, flow])
    stage = {"mlss": "3850 mg/L", "return_flow": "750 m3/h", "settling": {"model": "solids_flux", "svi": "150 mL/g"}}
    assert summary(spec(bare, **stage))["overloaded_at_start"] is overloaded


def test_each_limit_is_judged_with_the_tanks_out_that_are_worst_for_it(spec):
    # Losing the large, shallow tank leaves less area; losing the deep one leaves less depth.
    tanks = [TANK | {"name": "Shallow", "width": "21 m", "depth": "2.5 m"}, TANK | {"name": "Deep", "depth": "6 m"}]
    run = STORM | {"max_blanket_height": "2 m", "max_effluent_tss": "30 mg/L"}
    alone = [on_the_run(simulated(spec(run, tanks=[tank]))) for tank in tanks]
    for order in (tanks, tanks[::-1]):
        both = on_the_run(simulated(spec(run | {"out_of_service": 1}, tanks=order)))
        assert {rule: one.value for rule, one in both.items()} == {
            rule: max(found[rule].value for found in alone) for rule in alone[0]
        }


def test_a_washout_is_found_when_the_tank_to_lose_is_not_the_largest(spec):
    tanks = [TANK | {"name": "Shallow", "width": "21 m", "depth": "2 m"}, TANK | {"name": "Deep", "depth": "7 m"}]
    surge = record([0, 1, 4, 5, 24], [18061, 80000, 80000, 18061, 18061])
    assert [summary(spec(surge, tanks=[tank]))["washout"] for tank in tanks] == [True, False]
    result = simulated(spec(surge | {"out_of_service": 1}, tanks=tanks))
    assert doubts(result) == {"washout": "fail"} and result.stages[0].simulation["washout"]
    assert "out of service: 1 of Deep" in result.stages[0].findings[-1].note


def test_tanks_of_two_groups_go_out_together(spec):
    tanks = [TANK | {"name": "Big", "width": "30 m", "depth": "5 m"}, TANK | {"count": 2, "name": "Small"}]
    result = simulated(spec(STORM | {"out_of_service": 2, "max_blanket_height": "2 m"}, tanks=tanks))
    assert result.stages[0].simulation == summary(spec(STORM))
    finding = on_the_run(result)["simulation/blanket"]
    assert finding.tank == "Small" and finding.flow.startswith("the recorded flow, 2 ")
    assert "out of service: 1 of Big, 1 of Small" in finding.note


def test_unequal_tanks_each_have_a_blanket(spec):
    halves = [TANK | {"width": "10 m", "name": name, "depth": depth} for name, depth in (("A", "3 m"), ("B", "5 m"))]
    stage = simulated(spec(STORM, tanks=halves)).stages[0]
    alone = [summary(spec(STORM, tanks=[half | {"width": "20 m"}])) for half in halves]
    assert stage.simulation["peak_blanket_height"] == pytest.approx(max(one["peak_blanket_height"] for one in alone))
    assert stage.simulation["effluent_tss"] == pytest.approx(sum(one["effluent_tss"] for one in alone) / 2)
    blanket = next(chart for chart in stage.charts if chart.title == "Sludge blanket")
    assert [curve.label for curve in blanket.curves] == ["Tanks 3 m deep", "Tanks 5 m deep", "Peak"]


def test_a_return_ratio_is_of_the_average_flow(spec):
    by_ratio = summary(spec(STORM, return_flow=None, return_ratio=0.5))
    assert by_ratio["solids_fed"] == pytest.approx(summary(spec(STORM, return_flow="9030.5 m3/d"))["solids_fed"])


def test_aeration_volume_gives_up_solids_in_a_storm(spec):
    run = summary(spec(STORM | {"aeration_volume": "6000 m3"}))
    assert run["least_mlss"] < 2800 and run["balance_error"] < 1e-3


@pytest.mark.parametrize(
    "table",
    [
        "time (min),flow (MLD)\n0,18.0610\n240,18.0610\n420,40\n660,40\n1080,18.0610\n2880,18.0610\n",
        "date,flow (m3/d)\n2024-03-01 00:00,18061\n2024-03-01 04:00,18061\n2024-03-01 07:00,40000\n"
        "2024-03-01 11:00,40000\n2024-03-01 18:00,18061\n2024-03-03 00:00,18061\n",
    ],
)
def test_a_record_from_a_table_is_the_same_as_inline(spec, tmp_path, table):
    (tmp_path / "storm.csv").write_text(table)
    peak = summary(spec({"data": "storm.csv"}))["peak_effluent_tss"]
    assert peak == pytest.approx(summary(spec(STORM))["peak_effluent_tss"])


def test_series_are_written_in_the_units_of_the_spec(spec, tmp_path):
    path = tmp_path / "run.csv"
    assert main(["simulate", str(spec(STORM, units="US")), "--format", "json", "--series", str(path)]) == 0
    rows = list(csv.DictReader(path.read_text().splitlines()))
    assert [float(row["time (h)"]) for row in rows] == [quarter / 4 for quarter in range(193)]
    assert float(rows[32]["flow (MGD)"]) == pytest.approx(40000 / 3785.411784, rel=1e-5)
    assert float(rows[0]["underflow_tss (mg/L)"]) == pytest.approx(6393.98, abs=0.01)
    highest = max(float(row["blanket_height (ft)"]) for row in rows)
    assert highest * 0.3048 == pytest.approx(summary(spec(STORM))["peak_blanket_height"], rel=0.01)


def test_series_of_several_stages_are_named_as_text(spec, tmp_path):
    path = tmp_path / "run.csv"
    main(["simulate", str(spec(STEADY, copies=("East", "=West"))), "--format", "json", "--series", str(path)])
    assert {row["stage"] for row in csv.DictReader(path.read_text().splitlines())} == {"East", "'=West"}


@pytest.mark.parametrize(
    ("simulation", "stage", "message"),
    [
        (record([0, 5, 3], [1, 1, 1]), {}, r"simulation\.time: time runs backwards, from 5 h to 3 h, at point 3"),
        (record([0, 5, 5], [1, 1, 1]), {}, "stands still at 5 h"),
        (record([0, 5], [18061, -1]), {}, r"simulation\.flow: value 2"),
        (record([0, 5], [18061]), {}, "time has 2 values but flow has 1"),
        (record([0], [18061]), {}, "at least two points"),
        (STORM | {"flow": None}, {}, r"simulation\.flow: is missing"),
        (STORM | STEADY, {}, "remove duration"),
        ({}, {}, "give a record"),
        (STEADY | {"feed_layer": 11}, {}, r"feed_layer: layer 11 is outside the tank.* to 10"),
        (STEADY | {"feed_layer": 0}, {}, "outside the tank"),
        (STEADY | {"layers": 2}, {}, r"simulation\.layers"),
        (STEADY | {"alpha": "4 Pa"}, {}, "alpha: takacs has no use for it"),
        (STEADY | {"v0": None}, {}, r"simulation\.v0: is missing"),
        (STEADY | {"rp": "0.00286 m3/kg"}, {}, "must be greater than rh"),
        (STEADY | {"out_of_service": 1}, {}, "leaves no tank in service"),
        (STEADY | {"max_blanket_height": "4 m"}, {}, "full of sludge"),
        (STEADY, {"mlss": None}, r"stage\[1\]\.mlss: is missing"),
        (STEADY, {"return_flow": "0 m3/d"}, "takes the settled sludge away"),
        (STEADY, {"tanks": None}, "none to simulate"),
        ({"duration": "100000 d"}, {}, "shorten the record"),
        (None, {}, "nothing to simulate"),
    ],
)
def test_bad_input_names_the_file_and_the_fix(spec, simulation, stage, message):
    with pytest.raises(designopt.InputError, match=rf"plant\.toml.*{message}"):
        simulated(spec(simulation, **stage))


def test_a_run_that_cannot_be_made_writes_nothing(spec, tmp_path, capsys):
    path = spec({"duration": "100000 d"})
    assert main(["simulate", str(path), "--series", str(tmp_path / "run.csv")]) == 2
    assert not (tmp_path / "run.csv").exists() and not capsys.readouterr().out


def test_the_example_passes_its_rules_and_fails_in_the_storm_only_with_a_tank_out(tmp_path):
    assert designopt.check(designopt.load(EXAMPLE)).verdict == "pass"
    assert [finding.status for finding in on_the_run(simulated(EXAMPLE)).values()] == ["fail", "fail"]
    (tmp_path / "storm.toml").write_text(EXAMPLE.read_text().replace("out_of_service = 1", "out_of_service = 0"))
    assert simulated(tmp_path / "storm.toml").verdict == "pass"


def test_a_run_does_not_wait_for_scipy(spec):
    code = "import sys, designopt as d; d.simulate(d.load(sys.argv[1])); sys.exit('scipy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code, spec(STEADY)], check=False).returncode == 0


def remedies_of(result, rule):
    found = next(one for one in review(result).stages[0].findings if one.finding.rule == rule)
    return [remedy.text for remedy in found.remedies]


def test_a_remedy_of_a_washout_passes_when_it_is_applied(spec):
    def run(share=1.0, **tank):
        flows = [share * flow for flow in (18061, 80000, 80000, 18061, 18061)]
        return simulated(spec(record([0, 1, 4, 5, 24], flows), tanks=[TANK | {"depth": "3 m"} | tank]))

    texts = remedies_of(run(), "model/washout")
    percent = int(next(text for text in texts if "% of the flow" in text).split()[0])
    depth = next(text for text in texts if "depth" in text).removeprefix("a depth of ").partition(",")[0]
    assert "one more tank of the same size" in texts
    assert [run(percent / 100).verdict, run(depth=depth).verdict, run(count=2).verdict] == ["pass"] * 3


def test_a_remedy_that_breaks_a_rule_is_left_out(spec, tmp_path):
    path = spec(STORM | {"max_effluent_tss": "20 mg/L"})
    (tmp_path / "p.toml").write_text(f'schema = 1\n{ONE_TANK}quantity = "count"\nmax = 1\n')
    [remedy] = remedies_of(simulated(path), "simulation/effluent")
    assert "% of the flow" in remedy


def test_a_remedy_is_made_large_enough_to_raise_no_doubt(spec):
    def run(share=1.0):
        flows = [flow * share for flow in STORM["flow"]["values"]]
        return simulated(spec(record(STORM["time"]["values"], flows) | {"rp": None, "max_effluent_tss": "20 mg/L"}))

    percent = int(next(text for text in remedies_of(run(), "simulation/effluent") if "%" in text).split()[0])
    assert run(percent / 100).verdict == "pass"
    assert doubts(run((percent + 1) / 100)) == {"effluent-defaults": "unknown"}


def test_each_remedy_of_a_run_holds_and_one_step_less_does_not(spec):
    def status(share=1.0, count=1):
        flows = [flow * share for flow in STORM["flow"]["values"]]
        run = record(STORM["time"]["values"], flows) | {"max_effluent_tss": "20 mg/L"}
        result = simulated(spec(run, tanks=[TANK | {"count": count}]))
        return on_the_run(result)["simulation/effluent"].status, result

    failed, result = status()
    less, more = (remedy.text for remedy in review(result).stages[0].findings[0].remedies)
    percent = int(less.partition(" % of the flow")[0])
    assert [failed, status(percent / 100)[0], status((percent + 1) / 100)[0]] == ["fail", "pass", "fail"]
    assert (more, status(count=2)[0]) == ("one more tank of the same size", "pass")
    assert review(result, runs=False).stages[0].findings[0].remedies == ()


def test_more_tanks_are_a_new_group_where_a_tracer_test_describes_the_old(spec):
    pulse = {"time": {"unit": "h", "values": [0, 3, 6, 9, 12]}, "flow": "750 m3/h"}
    pulse["concentration"] = {"unit": "mg/L", "values": [0, 5, 10, 5, 0]}
    run = STORM | {"max_effluent_tss": "20 mg/L"}
    remedies = remedies_of(simulated(spec(run, hydraulics=pulse)), "simulation/effluent")
    assert "one more tank of the same size, as a group with new = true" in remedies
    assert simulated(spec(run, hydraulics=pulse, tanks=[TANK, TANK | {"new": True}])).verdict == "pass"
