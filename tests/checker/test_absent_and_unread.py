"""Limits on parts that a spec may leave out, and limits whose figure was never read. The tanks take 25 m/d."""

import pytest

from designopt import InputError, capacity, check, optimize
from tests.plants import findings, long_tanks, plant, rule, stage, steps

TANKS = long_tanks(2, 40, 5)
CEILING = rule("ceiling", "overflow_rate", max="100 m/d")
FREEBOARD = rule("freeboard", "freeboard", min="0.5 m", if_absent="manual")
FIGURE = {"input": [{"name": "most_rate", "title": "The highest rate", "type": "number", "unit": "m/d"}]}


@pytest.mark.parametrize(
    ("freeboards", "status", "verdict"),
    [
        ([None], "manual", "pass"),
        ([0.6], "pass", "pass"),
        ([0.4], "fail", "fail"),
        ([0.6, None], "manual", "pass"),
        ([None, 0.4], "fail", "fail"),
    ],
)
def test_a_part_is_judged_where_it_is_given_and_listed_where_it_is_not(tmp_path, freeboards, status, verdict):
    tanks = [TANKS | ({"freeboard": f"{size} m"} if size else {}) for size in freeboards]
    result = check(plant(tmp_path, [CEILING, FREEBOARD], stage(*tanks)))
    assert (findings(result)["freeboard"].status, result.verdict) == (status, verdict)


def test_the_checklist_item_states_the_limit_and_the_key(tmp_path):
    note = findings(check(plant(tmp_path, [CEILING, FREEBOARD], stage(TANKS))))["freeboard"].note
    assert "0.5 m" in note
    assert "stage.tanks.freeboard" in note


@pytest.mark.parametrize(
    "keys",
    [
        {"quantity": "overflow_rate", "max": "30 m/d", "flow": "max_day"},
        {"quantity": "solids_loading", "max": "100 kg/m2/d"},
        {"quantity": "depth", "min": "5 m", "when": {"process": "activated_sludge"}},
    ],
)
def test_a_missing_flow_feed_or_process_is_no_absent_part(tmp_path, keys):
    result = check(plant(tmp_path, [CEILING, rule("r", if_absent="manual", **keys)], stage(TANKS)))
    assert (findings(result)["r"].status, result.verdict) == ("unknown", "incomplete")


def test_a_checklist_item_alone_judges_nothing(tmp_path):
    assert check(plant(tmp_path, [FREEBOARD], stage(TANKS))).verdict == "incomplete"


def unread(folder, usual, *others, tanks=(TANKS,), **keys):
    limit = rule("rate", "overflow_rate", max="most_rate", unread=True) | ({"usual": f"{usual} m/d"} if usual else {})
    return plant(folder, [limit, *others], stage(*tanks, **keys), tables=FIGURE)


@pytest.mark.parametrize(
    ("usual", "figure", "status", "verdict"),
    [
        (None, None, "manual", "pass"),
        (25, None, "manual", "pass"),
        (24.9, None, "unknown", "incomplete"),
        (20, 26, "pass", "pass"),
        (30, 24, "fail", "fail"),
    ],
)
def test_an_unread_limit_is_said_beside_the_verdict_until_its_figure_is_given(tmp_path, usual, figure, status, verdict):
    result = check(unread(tmp_path, usual, CEILING, inputs={"most_rate": f"{figure} m/d"} if figure else {}))
    finding = findings(result)["rate"]
    assert (finding.status, result.verdict) == (status, verdict)
    assert bool(result.unread_limits) == (figure is None)
    assert finding.missing == (("stage.inputs.most_rate",) if status == "unknown" else ())


def test_past_the_usual_figure_capacity_asks_for_the_real_one(tmp_path):
    rated = capacity(unread(tmp_path, 20, CEILING)).stages[0].capacity
    assert (rated.average_flow, rated.missing) == (None, ("stage.inputs.most_rate",))


def test_an_unread_limit_alone_judges_nothing(tmp_path):
    assert check(unread(tmp_path, 30)).verdict == "incomplete"


@pytest.mark.parametrize(("inputs", "rate"), [({}, 20), ({"most_rate": "40 m/d"}, 40)])
def test_capacity_and_optimize_keep_to_the_usual_figure_or_the_one_given(tmp_path, inputs, rate):
    rated = capacity(unread(tmp_path, 20, CEILING, tanks=[long_tanks(3, 40, 5)], inputs=inputs)).capacity
    assert (rated.rule, rated.average_flow) == ("p/rate", pytest.approx(rate * 600))
    design = {"shapes": ["rectangular"], "count": 2, "length": steps(20, 60, 1), "width": "5 m"}
    spec = unread(tmp_path, 20, CEILING, tanks=(), inputs=inputs, design=design | {"length_to_width": {"max": 12}})
    result = optimize(spec, explain=False)
    assert (result.optimization.optimum, result.verdict) == (pytest.approx(10_000 / rate), "pass")


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"max": "30 m/d", "unread": True}, "names the input"),
        ({"max": "30 m/d", "usual": "20 m/d"}, "goes with unread"),
    ],
)
def test_keys_that_do_not_go_together_are_refused(tmp_path, keys, words):
    with pytest.raises(InputError, match=words):
        plant(tmp_path, [rule("rate", "overflow_rate", **keys)], stage(TANKS), tables=FIGURE)
