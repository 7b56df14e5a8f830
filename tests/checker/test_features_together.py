"""Features that are each sound alone, where one could hide a failure from another."""

import json

import pytest

import designopt
from designopt.checker.changes import breaches, changed, scaled_flows
from designopt.checker.results import Change
from designopt.units import kinds
from tests.plants import findings, plant, round_tanks, rule, run, stage, steps, write_spec
from tests.processes.test_reliability import HEADINGS, final

OVERFLOW = rule("overflow", "overflow_rate", max="25 m/d")
PEAK = rule("peak", "overflow_rate", flow="peak_hour", max="50 m/d")
PHASES = [{"year": 2030, "average": "6000 m3/d"}, {"year": 2045}]
TOWN = {"population": 100000, "per_capita": "200 L/d", "peak_factor": "harmon"}  # 20,000 m3/d, at a factor of 2


def test_a_sweep_varies_an_mlss_that_is_given_by_its_volatile_solids(tmp_path):
    solids = rule("solids", "solids_loading", max="100 kg/m2/d")  # 15,000 m3/d on 628.3 m2 reach it at 4,189 mg/L
    one = stage(round_tanks(2, 20), mlvss="2400 mg/L", volatile_fraction=0.8, return_ratio=0.5)
    spec = write_spec(tmp_path, [solids], one)
    swept = run("sweep", spec, "--vary", "mlss=4100..4300 mg/L", "--points", 2, "--format", "json")
    assert [point["verdict"] for point in json.loads(swept.out)["sweep"]["points"]] == ["pass", "fail"]
    assert not designopt.check(designopt.load(spec)).warnings


def test_leaving_out_process_and_mlss_does_not_hide_the_underflow_of_a_batch_test(tmp_path):
    test = {
        "model": "batch_curve",
        "initial": "3 g/L",
        "underflow": "9 g/L",
        "time": {"unit": "min", "values": [0, 10, 20, 30, 45, 60, 90, 120]},
        "height": {"unit": "cm", "values": [100, 72, 50, 39, 32, 28, 25, 24]},
    }
    for ratio, verdict in ((0.25, "fail"), (0.5, "pass")):  # which need 15 and 9 g/L
        result = designopt.check(plant(tmp_path, [], stage(round_tanks(2, 25), settling=test, return_ratio=ratio)))
        assert (result.verdict, "model/batch-underflow" in findings(result)) == (verdict, verdict == "fail")


@pytest.mark.parametrize("in_record", [True, False])
def test_no_area_makes_up_for_the_underflow_that_a_record_needs(tmp_path, in_record):
    rows = [(10000, 4000, 60, 2000)[: 3 + in_record]] * 5  # 4 g/L × 12,000 / 2,000 = 24 g/L
    keys = {"headings": f"{HEADINGS},return flow (m3/d)"} if in_record else {"return_ratio": 0.2}
    huge = plant(tmp_path, [], final(tmp_path, rows, round_tanks(8, 50), return_flow=None, **keys))
    found = findings(designopt.check(huge))
    assert found["target/reliability"].status == "pass"
    assert (found["model/record-underflow"].status, found["model/record-underflow"].value) == ("fail", 24000)
    rated = designopt.capacity(huge).stages[0].capacity.average_flow
    assert rated == (pytest.approx(8000) if in_record else None)  # 4 g/L × 10,000 / 2,000 = 20 g/L
    design = {"shapes": ["circular"], "diameter": steps(20, 50, 10), "depth": "4 m"}
    to_design = plant(tmp_path, [], final(tmp_path, rows, return_flow=None, design=design, **keys))
    assert designopt.optimize(to_design).optimization.status == "infeasible"


def test_a_waiver_that_only_an_earlier_phase_needs_is_shown(tmp_path):
    tanks = (round_tanks(1, 12), round_tanks(3, 12, new=True, phase=2045))
    one = stage(*tanks, waivers=[{"rule": "p/overflow", "reason": "Until the extension"}])
    result = designopt.check(plant(tmp_path, [OVERFLOW], one, phase=PHASES))
    (phase,) = result.findings
    assert (result.verdict, findings(result)["overflow"].status) == ("pass", "pass")
    assert (phase.status, phase.waiver) == ("waived", "Until the extension")
    assert "53.05" in phase.note  # 6,000 m3/d on 113.1 m2


def test_a_change_that_breaks_an_earlier_phase_is_no_remedy(tmp_path):
    tanks = round_tanks(4, 14, new=True, phase=[2030, 2030, 2045, 2045])
    phased = plant(tmp_path, [OVERFLOW], stage(tanks), phase=PHASES)
    smaller = changed(phased, [Change(("stage", 0, "tanks", 0, "diameter"), 12.0, kinds.LENGTH)])
    assert (breaches(phased), breaches(smaller)) == (set(), {("S", "phase/2030: p/overflow")})  # 26.5 m/d, then 22.1


def test_less_flow_is_less_in_every_phase(tmp_path):
    phased = plant(tmp_path, [OVERFLOW], stage(round_tanks(2, 10)), phase=PHASES)
    assert 86400 * changed(phased, scaled_flows(phased, 0.3)).phases[0].average == pytest.approx(1800)


def test_fewer_people_have_a_higher_peak_factor(tmp_path):
    town = plant(tmp_path, [PEAK], stage(round_tanks(2, 12)), flow=TOWN)
    quarter = changed(town, scaled_flows(town, 0.25)).flow
    assert quarter.named("peak_hour") / quarter.average == pytest.approx(1 + 14 / (4 + 25**0.5))
    # Rated at 5,655 m3/d, which 28,274 people give.
    assert any("2.00" in text and "2.50" in text for text in designopt.capacity(town).warnings)


@pytest.mark.parametrize("converted", [True, False])
def test_a_feed_that_cannot_be_held_against_its_column_gets_a_warning(tmp_path, converted):
    column = {
        "model": "flocculent_column",
        "initial": "200 mg/L",
        "depth": {"unit": "m", "values": [2, 4]},
        "time": {"unit": "h", "values": [1, 3]},
        "concentration": {"unit": "mg/L", "values": [[100, 50], [130, 70]]},
    }
    ratio = {"tss_per_turbidity": "2 mg/L"} if converted else {}
    one = stage(round_tanks(2, 14), service="primary", settling=column, influent_turbidity="90 NTU", **ratio)
    warnings = designopt.check(plant(tmp_path, [OVERFLOW], one)).warnings
    assert any("give tss_per_turbidity" in text for text in warnings) != converted


@pytest.mark.parametrize(("feed", "ratio", "verdict"), [(20, 2, "incomplete"), (120, 2, "pass"), (20, None, "pass")])
def test_turbidity_that_is_let_through_is_held_against_a_feed_of_solids(tmp_path, feed, ratio, verdict):
    column = {
        "model": "flocculent_column",
        "initial": "100 NTU",
        "depth": {"unit": "m", "values": [2, 4]},
        "time": {"unit": "h", "values": [1, 3]},
        "concentration": {"unit": "NTU", "values": [[50, 30], [60, 40]]},  # so it lets 25 to 60 NTU through
    }
    first = stage(round_tanks(2, 18), service="sedimentation", settling=column, influent_turbidity="100 NTU")
    second = stage(round_tanks(2, 18), name="Next", service="sedimentation", influent_tss=f"{feed} mg/L")
    second["settling"] = {"model": "particle", "diameter": "0.1 mm", "specific_gravity": 2}
    second["target"] = {"effluent_tss": "5 mg/L"}
    if ratio:
        second["tss_per_turbidity"] = f"{ratio} mg/L"
    result = designopt.check(plant(tmp_path, [OVERFLOW], first, second))
    assert (result.verdict, "model/feed-turbidity" in findings(result, 1)) == (verdict, verdict != "pass")
    assert any("is not held against" in text for text in result.warnings) == (ratio is None)
