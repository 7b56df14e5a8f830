"""Expected values are the closed forms of Forchheimer and of Bohart and Adams, worked separately."""

import math
from itertools import product

import numpy as np
import pytest

from designopt import InputError, capacity, check, optimize
from designopt.checker.review import charts_of
from designopt.rules.operating_point import StageTanks
from tests.processes.stages import said
from tests.processes.trains import BOX, findings, plant

SAND = {"material": "sand", "depth": "0.8 m", "diameter": "0.5 mm"}
COAL = {"material": "anthracite", "depth": "0.4 m", "diameter": "1 mm"}
CLOGGING = {"filter_coefficient": "10 1/m", "capacity": "4 kg/m3", "head_loss_per_deposit": "0.9 m3/kg"}
RUN = {"max_effluent_tss": "0.4 mg/L", "max_head_loss": "2 m"}
FILTERS = {
    "name": "Filters",
    "service": "filtration",
    "influent_tss": "8 mg/L",
    "tanks": [BOX],  # 5 m/h
    "media": [SAND | CLOGGING],
    "run": RUN,
}


def clean_head_loss(rate):
    v, e, d = rate / 3600, 0.42, 0.5e-3
    return 0.8 * (1 - e) / e**3 / 9.80665 / d * (112 * (1 - e) * 1.0034e-6 * v / d + 2.25 * v**2)


def hours(rate, head=2.0):
    """To breakthrough and to the head-loss limit, at a rate in m/h."""
    clean, held = math.exp(8), math.exp(2.5 * max(head - clean_head_loss(rate), 0) / 0.9)
    loads = math.log((clean - 1) / 19), math.log(held * (clean - 1) / (clean - held)) if held < clean else math.inf
    return [load / 2.5 / (0.008 * rate) for load in loads]


def test_breakthrough_needs_no_data_on_head_loss(tmp_path):
    medium = SAND | {"filter_coefficient": "10 1/m", "capacity": "4 kg/m3"}
    result = check(plant(tmp_path, FILTERS | {"media": [medium], "target": {"run_time": "1 h"}}))
    assert result.stages[0].run == {"time_to_breakthrough": pytest.approx(hours(5)[0])}
    assert findings(result)["run_time"].missing == ("stage.media.head_loss_per_deposit",)


@pytest.mark.parametrize(("head", "ended_by"), [(1.5, "head_loss"), (2.8, "breakthrough")])
def test_a_run_ends_at_whichever_limit_comes_first(tmp_path, head, ended_by):
    stage = check(plant(tmp_path, FILTERS | {"run": RUN | {"max_head_loss": f"{head} m"}})).stages[0]
    assert [stage.run["time_to_breakthrough"], stage.run["time_to_head_loss"]] == pytest.approx(hours(5, head), 1e-4)
    assert stage.run["run_time"] == stage.loadings["average"]["run_time"] == pytest.approx(min(hours(5, head)), 1e-4)
    assert stage.run["ended_by"] == ended_by
    assert stage.loadings["average"]["clean_head_loss"] == pytest.approx(clean_head_loss(5), rel=1e-4)


def test_the_solids_that_a_run_reports_balance(tmp_path):
    run = check(plant(tmp_path, FILTERS | {"media": [COAL | CLOGGING, SAND | CLOGGING]})).stages[0].run
    taken_out = (8 - run["mean_effluent_tss"]) / 1000 * 5 * run["run_time"]
    assert np.dot(run["capacity_used"], [0.4 * 4, 0.8 * 4]) == pytest.approx(taken_out, rel=1e-6)


def test_a_limit_that_is_never_reached_is_null(tmp_path):
    run = check(plant(tmp_path, FILTERS | {"run": RUN | {"max_head_loss": "5 m"}})).stages[0].run
    assert (run["time_to_head_loss"], run["ended_by"]) == (None, "breakthrough")


def test_only_the_defaults_that_are_used_are_shown(tmp_path):
    assumed = check(plant(tmp_path, FILTERS | {"media": [SAND | {"porosity": 0.4}]})).assumptions
    assert said(assumed, "the viscous coefficient of sand is 112")
    assert not said(assumed, "porosity")
    assert not said(assumed, "specific gravity")


def test_a_wash_lifts_the_bed_until_its_head_loss_carries_its_weight(tmp_path):
    found = check(plant(tmp_path, FILTERS | {"media": [COAL, SAND], "backwash": {"rate": "40 m/h"}})).stages[0].filter
    coal, sand = found["layer_expansion"]
    e, v, d = 1 - 0.58 / (1 + sand), 40 / 3600, 0.5e-3
    drag = (112 * (1 - e) * 1.0034e-6 * v / d + 2.25 * v**2) / (e**3 * 9.80665 * d)
    assert drag == pytest.approx(2650 / 998.2 - 1, rel=1e-4)
    assert found["bed_expansion"] == pytest.approx((coal + 2 * sand) / 3)
    assert found["backwash_flow"] == pytest.approx(40 * 24 * 20)


@pytest.mark.parametrize(
    ("media", "expected"),
    [
        ([COAL, SAND], {"media_depth": 1.2, "sand_depth": 0.8, "sand_size": 0.5e-3, "anthracite_size": 1e-3}),
        ([COAL], {"media_depth": 0.4, "sand_depth": 0, "anthracite_size": 1e-3}),
        ([SAND, SAND | {"diameter": "1 mm"}], {"media_depth": 1.6, "sand_depth": 1.6, "sand_size": None}),
        (
            [SAND | {"material": None}],
            {"media_depth": 0.8, "sand_depth": None, "sand_size": None, "anthracite_size": None},
        ),
    ],
)
def test_quantities_of_the_media(tmp_path, media, expected):
    rules = [{"quantity": name, "max": "9 m"} for name in ("media_depth", "sand_depth", "sand_size", "anthracite_size")]
    found = findings(check(plant(tmp_path, FILTERS | {"media": media, "run": None}, rules=rules)))
    assert {name: finding.value for name, finding in found.items()} == expected
    assert all((finding.status == "unknown") == (finding.value is None) for finding in found.values())


def test_a_run_time_without_its_data_names_all_that_is_missing(tmp_path):
    stage = FILTERS | {"influent_tss": None, "media": [SAND], "run": {"max_head_loss": "2 m"}}
    result = check(plant(tmp_path, stage, rules=[{"quantity": "run_time", "min": "1 h"}]))
    assert result.verdict == "incomplete"
    lacking = {"stage.influent_tss", "stage.run.max_effluent_tss", *(f"stage.media.{key}" for key in CLOGGING)}
    assert set(findings(result)["run_time"].missing) == lacking


@pytest.mark.parametrize(
    "change",
    [
        {"tanks": [BOX | {"count": 1}]},
        {"run": RUN | {"max_head_loss": "0.1 m"}},
        {"run": RUN | {"max_effluent_tss": "0.001 mg/L"}},
    ],
)
def test_no_run_at_all_fails(tmp_path, change):
    result = check(plant(tmp_path, FILTERS | change | {"target": {"run_time": "2 h"}}))
    assert findings(result)["run_time"].status == "fail"
    assert any(name.startswith("clean-") for name in findings(result)) or said(result.warnings, "only one filter")


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"backwash": {"rate": "9 m/h"}, "media": [COAL | {"diameter": "2 mm"}]}, "does not lift layer 1"),
        ({"backwash": {"rate": "70 m/h"}}, "only a guide beyond 50 %"),
        ({"influent_tss": "0.3 mg/L"}, "allows the influent itself"),
        ({"media": [SAND]}, "the run cannot be worked out without stage.media.filter_coefficient"),
    ],
)
def test_warnings(tmp_path, change, words):
    assert said(check(plant(tmp_path, FILTERS | change)).warnings, words)


def test_an_influent_cleaner_than_what_the_stage_before_lets_through_gets_a_warning(tmp_path):
    basin = {"name": "Basin", "service": "primary", "tanks": [BOX], "settling": {"model": "primary_empirical"}}
    dirty, clean = (check(plant(tmp_path, basin | {"influent_tss": tss}, FILTERS)) for tss in ("50 mg/L", "9 mg/L"))
    assert said(dirty.warnings, "runs are overstated")
    assert not said(clean.warnings, "runs are overstated")


def test_capacity_is_where_the_run_with_one_out_shrinks_to_its_target(tmp_path):
    rated = capacity(plant(tmp_path, FILTERS | {"target": {"run_time": "24 h"}})).capacity
    assert rated.rule == "target/run_time"
    assert min(hours(rated.average_flow / 24 / 20)) == pytest.approx(24, rel=1e-4)


@pytest.mark.parametrize(("run_time", "rate"), [(30, 12), (10, 6)])
def test_the_optimizer_agrees_with_a_search_of_every_count_and_size(tmp_path, run_time, rate):
    design = {
        "count": {"min": 1, "max": 5},
        "length": {"min": "2 m", "max": "9 m", "step": "0.5 m"},
        "width": {"min": "2 m", "max": "4 m", "step": "0.5 m"},
        "length_to_width": {"min": 0.1, "max": 10},
    }
    target = {"run_time": f"{run_time} h", "filtration_rate": f"{rate} m/h", "flow": "max_day"}
    stage = FILTERS | {"tanks": [], "design": design, "target": target}
    result = optimize(plant(tmp_path, stage, flow={"average": "4800 m3/d", "max_day": "7200 m3/d"}), explain=False)
    least = min(
        count * length * width
        for count, length, width in product(range(2, 6), np.arange(2, 9.1, 0.5), np.arange(2, 4.1, 0.5))
        if (one_out := 300 / ((count - 1) * length * width)) <= rate and min(hours(one_out)) >= run_time
    )
    assert result.optimization.optimum == pytest.approx(least)


def test_slow_sand_filters_are_sized_for_a_run_of_months(tmp_path):
    bed = SAND | {"diameter": "0.25 mm", "filter_coefficient": "60 1/m", "capacity": "9 kg/m3"}
    stage = FILTERS | {"process": "slow_sand", "tanks": [], "media": [bed | {"head_loss_per_deposit": "2 m3/kg"}]}
    stage |= {"run": RUN | {"max_head_loss": "1.2 m"}, "target": {"run_time": "30 d", "filtration_rate": "0.2 m/h"}}
    found = findings(optimize(plant(tmp_path, stage), explain=False))
    rate = found["filtration_rate"].value / 24
    # The bed keeps all that enters, so the head loss rises in a straight line; finer sand by half loses 4 times more.
    assert found["run_time"].value == pytest.approx((1.2 - 4 * clean_head_loss(rate)) / (2 * 0.008 * rate), rel=1e-3)
    assert 720 <= found["run_time"].value < 735


def test_charts_show_the_run_meeting_its_limit(tmp_path):
    works = plant(tmp_path, FILTERS)
    effluent, head_loss, *_ = charts_of(StageTanks.of(works, works.stages[0]))
    line, limit, end = head_loss.curves
    assert (line.y[0], *end.y, *limit.y) == pytest.approx((clean_head_loss(5), 2, 2, 2), rel=1e-4)
    assert effluent.curves[0].y[0] == pytest.approx(0.008 * math.exp(-8))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"service": "sedimentation"}, "media: is for filters"),
        ({"process": "slow_sand", "backwash": {"rate": "30 m/h"}}, "scraped"),
        ({"backwash": {"rate": "30 m/min"}}, "backwash.rate: carries layer 1 away"),
        ({"media": [SAND | {"porosity": 1}]}, r"media\[1\].porosity"),
        ({"media": [SAND | {"material": "antracite"}]}, 'did you mean "anthracite"'),
        ({"run": {}}, "add what ends a run"),
    ],
)
def test_bad_input_is_refused(tmp_path, change, message):
    with pytest.raises(InputError, match=message):
        plant(tmp_path, FILTERS | change)
