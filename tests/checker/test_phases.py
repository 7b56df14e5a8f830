"""A spec with phases is checked in each of them."""

import pytest

import designopt
from designopt.checker.phases import plants_by_phase
from designopt.errors import InputError
from tests.plants import plant, round_tanks, rule, stage

OVERFLOW = rule("overflow", "overflow_rate", max="25 m/d")
PHASES = [{"year": 2030, "average": "6000 m3/d"}, {"year": 2045}]
CENSUS = {"method": "arithmetic", "year": 2060, "census_years": [2000, 2010, 2020], "census": [8000, 12000, 16000]}
TOWN = {"population": CENSUS, "per_capita": "250 L/d", "peak_factor": "harmon"}


def proposed(*years):
    return stage(round_tanks(4, 12, new=True, phase=list(years)))  # of 113.1 m2 each


@pytest.mark.parametrize(
    ("years", "status", "verdict"),
    [
        ((2030, 2030, 2030, 2045), "pass", "pass"),
        ((), "pass", "pass"),
        ((2030, 2030, 2045, 2045), "fail", "fail"),
        ((2045,), "unknown", "incomplete"),
    ],
)
def test_an_earlier_phase_is_judged_with_the_tanks_built_by_then(tmp_path, years, status, verdict):
    result = designopt.check(plant(tmp_path, [OVERFLOW], proposed(*years), phase=PHASES))
    (finding,) = result.findings
    assert (finding.rule, finding.status, result.verdict) == ("phase/2030", status, verdict)
    assert result.stages[0].verdict == "pass"
    if status == "fail":
        assert finding.utilization == pytest.approx(6000 / 226.19 / 25, rel=1e-4)
        assert "S: p/overflow fails" in finding.note


def test_flows_follow_in_proportion_but_a_return_flow_stays(tmp_path):
    own = stage(flow={"average": "2000 m3/d", "max_day": "3000 m3/d"}, return_flow="900 m3/d")
    first = plants_by_phase(plant(tmp_path, [OVERFLOW], own, phase=PHASES))[2030]
    assert [86400 * flow for flow in first.flow.given().values()] == pytest.approx([6000, 12000])
    assert [86400 * flow for flow in first.stages[0].flow.given().values()] == pytest.approx([1200, 1800])
    assert 86400 * first.stages[0].return_flow == pytest.approx(900)


def test_a_forecast_gives_each_phase_its_flow_and_its_own_peak_factor(tmp_path):
    phases = [{"year": 2025}, {"year": 2042}]
    first = plants_by_phase(plant(tmp_path, [OVERFLOW], stage(), flow=TOWN, phase=phases))[2025].flow
    # 400 people more each year make 24,800 in 2042.
    assert 86400 * first.average == pytest.approx(6200)
    assert first.peak_factor == pytest.approx((18 + 24.8**0.5) / (4 + 24.8**0.5))


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"phase": [PHASES[0], {"year": 2030}]}, "in the order of their years"),
        ({"phase": [{"year": 2030}, {"year": 2045}]}, "give the flow that this phase must serve"),
        ({"phase": [PHASES[0], {"year": 2040, "average": "5 MLD"}, PHASES[1]]}, "of the phase before"),
        ({"phase": [{"year": 2030, "average": "11 MLD"}, PHASES[1]]}, r"is above \[flow\]"),
        ({"phase": [PHASES[0], {"year": 2045, "average": "9 MLD"}]}, "the last phase serves"),
        ({"phase": [{"year": 2030 + n, "average": "10 MLD"} for n in range(7)]}, "the most is 6"),
        ({"phase": [{"year": 2030}, {"year": 2070}], "flow": TOWN}, "outside the forecast"),
    ],
)
def test_phases_that_make_no_sense_are_refused(tmp_path, keys, words):
    with pytest.raises(InputError, match=words):
        plant(tmp_path, [OVERFLOW], stage(), **keys)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (proposed(2031), "use one of 2030, 2045"),
        (proposed(2030, 2045), "one for each of the 4 tanks"),
        (stage(round_tanks(2, 12, phase=2030)), "add new = true"),
    ],
)
def test_a_tank_names_a_phase_that_exists(tmp_path, table, words):
    with pytest.raises(InputError, match=words):
        plant(tmp_path, [OVERFLOW], table, phase=PHASES)


@pytest.mark.parametrize("study", [designopt.capacity, designopt.sweep])
def test_a_study_of_the_finished_plant_says_so(tmp_path, study):
    result = study(plant(tmp_path, [OVERFLOW], proposed(2030, 2030, 2030, 2045), phase=PHASES))
    assert any("stand from 2045; earlier phases are left out" in text for text in result.assumptions)
