"""A final clarifier through a record of days."""

import datetime

import numpy as np
import pytest

import designopt
from tests.plants import findings, plant, round_tanks, run, stage, steps, write_spec

HEADINGS = "date,flow (m3/d),MLSS (mg/L),SVI (mL/g)"
# On two tanks of 30 m with 12,000 m3/d returned, the thickening ratios are 0.598, 0.770, 0.973, 1.127 and 0.896.
FIVE = [(24000, 3000, 120), (40000, 2800, 110), (25000, 3500, 200), (42000, 3200, 160), (30000, 3400, 150)]
EASY = (32200, 2000, 80)
FLOW = {"average": "32200 m3/d"}  # the mean of both


def final(folder, rows, *tanks, headings=HEADINGS, reliability=0.8, **keys):
    """A stage with these rows from 1 January 2024. A row that is None leaves its date out."""
    first = datetime.date(2024, 1, 1)
    lines = [",".join(map(str, (first + datetime.timedelta(n), *row))) for n, row in enumerate(rows) if row]
    (folder / "days.csv").write_text("\n".join([headings, *lines]))
    usual = {"return_flow": "12000 m3/d", "record": {"data": "days.csv"}, "target": {"reliability": reliability}}
    tanks = tanks or (() if "design" in keys else (round_tanks(2, 30),))
    return stage(*tanks, **{key: value for key, value in (usual | keys).items() if value is not None})


def checked(folder, one, flow=FLOW):
    return designopt.check(plant(folder, [], one, flow=flow))


def test_five_worked_days(tmp_path):
    result = checked(tmp_path, final(tmp_path, FIVE))
    record = result.stages[0].record
    assert (record["days"], record["overloaded"], record["over_safety_factor"], record["events"]) == (5, 1, 3, 1)
    assert record["worst_ratio"] == pytest.approx([1.127, 0.973, 0.896, 0.770, 0.598], abs=5e-4)
    assert record["ratio_50"] == pytest.approx(0.896, abs=5e-4)
    assert record["worst_dates"][:2] == ["2024-01-04", "2024-01-03"]
    assert (findings(result)["target/reliability"].value, result.verdict) == (0.8, "pass")


def test_flows_are_scaled_to_the_average(tmp_path):
    halved = [(flow / 2, mlss, svi) for flow, mlss, svi in FIVE]
    record = checked(tmp_path, final(tmp_path, halved)).stages[0].record
    assert (record["flow_scale"], record["worst_ratio"][0]) == pytest.approx((2, 1.127), abs=5e-4)


@pytest.mark.parametrize(
    ("rows", "unjudged", "overloaded"),
    [
        ([EASY] + [(32200, "", "")] * 9, 2, 0),
        ([EASY] * 9 + [("", 2000, 80)], 1, 0),
        ([EASY] * 9 + [(0, 2000, 80)], 1, 0),
        ([(32200, 2000, "")] + [EASY] * 9, 1, 0),
        ([EASY] * 9 + [(32200, 500, 450)], 0, 1),
    ],
)
def test_a_day_that_cannot_be_judged_is_never_a_good_one(tmp_path, rows, unjudged, overloaded):
    result = checked(tmp_path, final(tmp_path, rows, reliability=0.95))
    record = result.stages[0].record
    assert (record["days"], record["unjudged"], record["overloaded"]) == (10, unjudged, overloaded)
    assert findings(result)["target/reliability"].value == pytest.approx(1 - (unjudged + overloaded) / 10)
    assert result.verdict == "fail"


@pytest.mark.parametrize(("reliability", "verdict"), [(0.8, "pass"), (0.9, "incomplete")])
def test_skipped_dates_are_a_doubt_where_they_could_decide(tmp_path, reliability, verdict):
    one = final(tmp_path, [EASY] * 4 + [None] * 2 + [EASY] * 4, reliability=reliability)
    result = checked(tmp_path, one)
    assert (result.verdict, "model/missing-days" in findings(result)) == (verdict, verdict != "pass")
    rated = designopt.capacity(result.plant).stages[0].capacity
    assert (rated.average_flow is None) == (verdict != "pass")


def test_dates_that_are_excluded_with_a_reason_raise_no_doubt(tmp_path):
    record = {"data": "days.csv", "exclude": [{"from": "2024-01-04", "to": "2024-01-04", "reason": "Meter"}]}
    result = checked(tmp_path, final(tmp_path, FIVE, reliability=0.99, record=record), {"average": "29750 m3/d"})
    assert (result.verdict, result.stages[0].record["days"], result.stages[0].record["skipped"]) == ("pass", 4, 0)


def test_the_records_own_return_flow_is_used(tmp_path):
    rows = [(*row, 12000) for row in FIVE]
    rows[0] = (*FIVE[0], 0)
    one = final(tmp_path, rows, headings=f"{HEADINGS},return flow (m3/d)", return_flow=None)
    record = checked(tmp_path, one).stages[0].record
    assert (record["overloaded"], record["worst_ratio"][:2]) == (2, [None, pytest.approx(1.127, abs=5e-4)])


def test_with_no_return_flow_the_target_is_unknown(tmp_path):
    finding = findings(checked(tmp_path, final(tmp_path, FIVE, return_flow=None)))["target/reliability"]
    assert (finding.status, finding.missing) == ("unknown", ("stage.return_flow",))


def test_the_tank_with_the_larger_share_is_judged(tmp_path):
    tanks = round_tanks(1, 30, flow_share=0.6), round_tanks(1, 30, flow_share=0.4)
    shared = checked(tmp_path, final(tmp_path, FIVE, *tanks))
    smaller = checked(tmp_path, final(tmp_path, FIVE, round_tanks(2, 30 / 1.2**0.5)))
    assert shared.stages[0].record["worst_ratio"] == pytest.approx(smaller.stages[0].record["worst_ratio"])
    assert findings(shared)["target/reliability"].value == findings(smaller)["target/reliability"].value < 0.8


def seeded(seed):
    random = np.random.default_rng(seed)
    columns = random.lognormal(10, 0.25, 120), random.uniform(2500, 3800, 120), random.lognormal(4.8, 0.25, 120)
    return np.round(columns).T.astype(int).tolist()


@pytest.mark.parametrize("returned", [{}, {"return_flow": None, "return_ratio": 0.5}])
def test_capacity_is_the_last_flow_that_check_passes(tmp_path, returned):
    one = final(tmp_path, seeded(1), reliability=0.95, **returned)
    flow = designopt.capacity(plant(tmp_path, [], one, flow=FLOW)).capacity.average_flow
    verdicts = [checked(tmp_path, one, {"average": f"{flow * k:.4f} m3/d"}).verdict for k in (0.999999, 1.0001)]
    assert verdicts == ["pass", "fail"]


def test_optimize_agrees_with_checking_every_size(tmp_path):
    design = {"shapes": ["circular"], "count": 2, "depth": "4 m", "diameter": steps(24, 44, 1)}
    one = final(tmp_path, seeded(2), reliability=0.95, design=design)
    chosen = designopt.optimize(plant(tmp_path, [], one, flow=FLOW), explain=False).stages[0].tanks[0].diameter
    sizes = ((size, final(tmp_path, seeded(2), round_tanks(2, size), reliability=0.95)) for size in range(24, 45))
    assert 24 < chosen == next(size for size, one in sizes if checked(tmp_path, one).verdict == "pass")


@pytest.mark.parametrize(
    ("rows", "keys", "words"),
    [
        ([(32200, 2000, "")] * 3, {}, "svi"),
        ([("", 2000, 80)] + [None] * 9 + [(32200, "", "")], {}, "no usable day"),
        ([(32200, 3.0, 80)] * 3, {}, "unit"),
        (FIVE, {"record": None}, "needs the days to judge"),
        (FIVE, {"record": {}}, "record.data"),
        (FIVE, {"record": {"data": "days.csv", "correlation": "ekama_marais_1986"}}, "made for the unstirred test"),
        (FIVE, {"service": "primary"}, "final clarifier"),
        (FIVE, {"return_flow": "0 m3/d"}, "above zero"),
    ],
)
def test_bad_input_exits_2_with_the_cause(tmp_path, rows, keys, words):
    done = run("check", write_spec(tmp_path, [], final(tmp_path, rows, **keys), flow=FLOW))
    assert (done.code, words in done.err.lower()) == (2, True), done.err


@pytest.mark.parametrize("rows", [FIVE, [(32200, 3000, 500)] * 3])
def test_every_report_takes_the_worst_dates(tmp_path, rows):
    spec = write_spec(tmp_path, [], final(tmp_path, rows), flow=FLOW)
    done = run("check", spec, "--report", tmp_path / "r.md", "--report", tmp_path / "r.xlsx")
    assert done.code in (0, 1), done.err
    assert "| 2024-01-02 |" in (tmp_path / "r.md").read_text(encoding="utf-8")
