"""A sweep, against a whole check of a spec written for each point."""

import csv
import json
import math
from pathlib import Path

import pytest

import designopt
from designopt.checker.results import every_finding
from tests.plants import plant, round_tanks, rule, run, stage, write_spec

RULES = [
    rule("depth", "depth", min="4 m"),
    rule("rate", "overflow_rate", flow="peak_hour", max="60 m/d"),
    rule("solids", "solids_loading", flow="peak_hour", max="230 kg/m2/d", when={"service": "secondary"}),
    rule("cold", "overflow_rate", max="20 m/d", when={"temperature": {"below": "8 degC"}}),
    rule("large", "freeboard", min="0.3 m", when={"average_flow": {"above": "19000 m3/d"}}),
    rule("thick", "count", min=3, when={"mlss": {"above": "4500 mg/L"}, "service": "secondary"}),
]
UNITS = {"flow": "m3/d", "svi": "mL/g", "mlss": "mg/L", "temperature": "degC"}


def works(flow="10000 m3/d", svi="120 mL/g", mlss="3000 mg/L", temperature="10 degC"):
    settling = {"model": "solids_flux", "svi": svi}
    stages = (
        stage(round_tanks(2, 22), name="Primary", service="primary"),
        stage(round_tanks(2, 25), name="Final", mlss=mlss, return_ratio=0.7, settling=settling),
    )
    return stages, {"flow": {"average": flow, "peak_factor": 2}, "water": {"temperature": temperature}}


def built(folder, **values):
    stages, keys = works(**values)
    return plant(folder, RULES, *stages, **keys)


@pytest.mark.parametrize("vary", [(), ("mlss", "svi"), ("flow", "temperature"), ("mlss", "flow"), ("flow",)])
def test_every_point_agrees_with_check(tmp_path, vary):
    swept = designopt.sweep(built(tmp_path), vary, points=4).sweep
    assert len(swept.points) == 4 ** len(swept.keys)
    assert len({point.verdict for point in swept.points}) > 1
    for point in swept.points:
        values = {key.key: f"{value:.6f} {UNITS[key.key]}" for key, value in zip(swept.keys, point.values, strict=True)}
        result = designopt.check(built(tmp_path, **values))
        assert point.verdict == result.verdict
        of_stage = next(one for one in result.stages if one.name == point.stage)
        governing = next(finding for finding in of_stage.findings if finding.rule == point.rule)
        assert point.utilization == pytest.approx(governing.utilization)
        failing = [finding.utilization for finding in every_finding(result) if finding.status == "fail"]
        assert not failing or point.utilization == pytest.approx(max(failing))


def test_the_flow_at_each_svi_is_that_of_capacity(tmp_path):
    swept = designopt.sweep(built(tmp_path), ["flow", "svi=80..240 mL/g"], points=3, stage="Final").sweep
    assert swept.keys[0].values == (80, 160, 240)
    for svi, rating in zip(swept.keys[0].values, swept.ratings, strict=True):
        expected = designopt.capacity(built(tmp_path, svi=f"{svi} mL/g")).stages[1].capacity
        if expected.average_flow is None:
            assert rating.average_flow is None
        else:
            assert (rating.average_flow, rating.rule) == (pytest.approx(expected.average_flow), expected.rule)


def test_the_largest_tanks_go_out_first(tmp_path):
    one = stage(round_tanks(1, 30), round_tanks(2, 20))
    swept = designopt.sweep(plant(tmp_path, RULES[:2], one), ["tanks"]).sweep
    areas = [100 * math.pi, 200 * math.pi, 425 * math.pi]
    assert [point.utilization for point in swept.points] == pytest.approx([20000 / area / 60 for area in areas])
    assert [point.verdict for point in swept.points] == ["fail", "pass", "pass"]


def test_a_tank_that_lacks_data_is_not_hidden_by_one_that_fails_at_first(tmp_path):
    rules = [rule("made-up", "detention_time * freeboard / depth", max="0.6 h")]
    one = stage(round_tanks(1, 20, freeboard="0.5 m"), round_tanks(1, 20))
    swept = designopt.sweep(plant(tmp_path, rules, one), ["flow=10..20 MLD"], points=2).sweep
    assert [point.verdict for point in swept.points] == ["fail", "incomplete"]


def test_a_waiver_with_no_value_covers_no_more_flow(tmp_path):
    one = stage(round_tanks(1, 15), waivers=[{"rule": "p/rate", "reason": "Old"}])
    swept = designopt.sweep(plant(tmp_path, RULES[:2], one), ["flow=9..11 MLD"], points=3).sweep
    assert [point.verdict for point in swept.points] == ["pass", "pass", "fail"]


@pytest.mark.parametrize(
    ("vary", "verdicts"), [("mlss=4000..6000 mg/L", ["pass", "pass", "fail"]), ("tanks=1..2", ["fail", "pass"])]
)
def test_a_waiver_with_no_value_covers_no_more_load_of_any_kind(tmp_path, vary, verdicts):
    # 25,000 m3/d at 5 kg/m3 on 353 m2 is 354 kg/m2/d, against 230.
    keys = {"mlss": "5000 mg/L", "return_ratio": 0.5, "waivers": [{"rule": "p/solids", "reason": "Old"}]}
    swept = designopt.sweep(plant(tmp_path, RULES[2:3], stage(round_tanks(2, 15), **keys)), [vary], points=3).sweep
    assert [point.verdict for point in swept.points] == verdicts


def test_where_nothing_is_judged_no_point_passes(tmp_path):
    done = run("sweep", write_spec(tmp_path, [], stage(round_tanks(1, 15))), "--format", "json")
    assert {point["verdict"] for point in json.loads(done.out)["sweep"]["points"]} == {"incomplete"}
    assert done.code == 1


def test_a_key_that_moves_nothing_gets_a_warning(tmp_path):
    result = designopt.sweep(plant(tmp_path, RULES[:2], stage(round_tanks(2, 25))), ["temperature", "flow"], points=2)
    assert [text for text in result.warnings if "sweep" in text] == [
        "sweep: no enforced limit or target moves with temperature"
    ]


@pytest.mark.parametrize("flags", [("--vary", "svi=60..200mL/g"), ("--vary", "mlss", "--vary", "flow=5..15 MLD")])
def test_the_command_writes_a_table_and_reports(tmp_path, flags):
    stages, keys = works()
    outputs = ("--table", tmp_path / "t.csv", "--report", tmp_path / "r.md", "--report", tmp_path / "r.xlsx")
    done = run("sweep", write_spec(tmp_path, RULES, *stages, **keys), *flags, "--points", 3, *outputs)
    assert done.code == 0, done.err
    rows = list(csv.DictReader((tmp_path / "t.csv").read_text().splitlines()))
    assert len(rows) == 3 ** flags.count("--vary")
    for text in (done.out, (tmp_path / "r.md").read_text(encoding="utf-8")):
        assert f"{len(rows)} points" in text
        assert all(row["rule"] in text for row in rows)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (("--vary", "sv"), 'did you mean "svi"'),
        (("--vary", "svi=80..200"), "unit"),
        (("--vary", "svi=80 mL/g"), "FROM..TO"),
        (("--vary", "svi=200..80 mL/g"), "must rise"),
        (("--vary", "svi=80..500 mL/g"), "ends at 400 mL/g"),
        (("--vary", "svi", "--stage", "Primary"), "has one to vary"),
        (("--vary", "tanks"), "--stage"),
        (("--vary", "tanks=1..3", "--stage", "Final"), "from 1 to 2"),
        (("--vary", "flow", "--vary", "flow"), "two different"),
        (("--stage", "Finals"), 'did you mean "Final"'),
        (("--points", "1"), "from 2 to 200"),
        (("--table", "t.xlsx"), ".csv"),
    ],
)
def test_bad_usage_exits_2_with_the_cause(tmp_path, flags, words):
    stages, keys = works()
    done = run("sweep", write_spec(tmp_path, RULES, *stages, **keys), *flags)
    assert (done.code, words in done.err) == (2, True), done.err


def test_a_reliability_with_no_bad_day_governs_no_point():
    plant = designopt.load(Path(__file__).parents[2] / "examples" / "growing-town.toml")
    swept = designopt.sweep(plant, ["flow=6000..9000 m3/d", "svi=100..120 mL/g"], points=2, stage="Final clarifiers")
    assert {point.verdict for point in swept.sweep.points} == {"pass"}
    assert "target/reliability" not in {point.rule for point in swept.sweep.points}
