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
    assert mentions(result.warnings, "reaches the weir") and mentions(result.warnings, "verdict takes no account")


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


def test_the_largest_tanks_go_out_of_service(spec):
    tanks = [TANK | {"name": "Big", "width": "30 m", "depth": "5 m"}, TANK | {"count": 2, "name": "Small"}]
    result = simulated(spec(STORM | {"out_of_service": 2, "max_blanket_height": "2 m"}, tanks=tanks))
    assert result.stages[0].simulation == summary(spec(STORM))
    finding = on_the_run(result)["simulation/blanket"]
    assert (finding.tank, finding.flow) == ("Small", "the recorded flow, 2 largest tanks out")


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
        (record([0, 1], [90000, 90000]) | {"aeration_volume": "6000 m3"}, {}, "no steady state at the first flow"),
        ({"duration": "100000 d"}, {}, "shorten the record"),
        (None, {}, "nothing to simulate"),
    ],
)
def test_bad_input_names_the_file_and_the_fix(spec, simulation, stage, message):
    with pytest.raises(designopt.InputError, match=rf"plant\.toml.*{message}"):
        simulated(spec(simulation, **stage))


def test_a_run_that_cannot_be_made_writes_nothing(spec, tmp_path, capsys):
    path = spec(record([0, 1], [90000, 90000]) | {"aeration_volume": "6000 m3"})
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


def test_each_cure_of_a_run_holds_and_one_step_less_does_not(spec):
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
