"""Statuses and verdicts. Expected values are worked out here from the definitions."""

import math

import pytest

import designopt
from designopt.checker.review import review
from tests.plants import findings, long_tanks, plant, round_tanks, rule, stage, write_pack, write_spec

ONE_OUT = rule("out", "overflow_rate", flow="peak_hour", out_of_service=1, flow_fraction=0.75, max="50 m/d")


@pytest.fixture
def check(tmp_path):
    return lambda rules, *stages, **keys: designopt.check(plant(tmp_path, rules, *stages, **keys))


def test_loadings_of_a_rectangular_stage(check):
    result = check([], stage(long_tanks(2, 25, 8), mlss="3 g/L", return_ratio=0.5))
    peak = {
        name: result.stages[0].loadings["peak_hour"][name]
        for name in ("overflow_rate", "detention_time", "weir_loading", "horizontal_velocity", "solids_loading")
    }
    assert list(peak.values()) == pytest.approx([50, 1.92, 1250, 312.5, 25_000 * 3 / 400])


@pytest.mark.parametrize(
    ("limit", "depth", "status"),
    [
        ({"min": "12 ft"}, 3.6576, "pass"),
        ({"min": "12 ft"}, 3.65759, "fail"),
        ({"max": "12 ft"}, 3.6576, "pass"),
        ({"max": "12 ft"}, 3.65761, "fail"),
        ({"above": "12 ft"}, 3.6576, "fail"),
        ({"below": "12 ft"}, 3.6576, "fail"),
        ({"below": "12 ft"}, 3.65759, "pass"),
        ({"multiple_of": "0.1 m"}, 3.3, "pass"),
        ({"multiple_of": "0.5 m"}, 3.3, "fail"),
        ({"min": "diameter / 5"}, 4, "pass"),
        ({"min": "diameter / 5 + [1 cm]"}, 4, "fail"),
        ({"min": "5 m", "level": "typical"}, 4, "advice"),
    ],
)
def test_a_value_against_its_limit(check, limit, depth, status):
    assert findings(check([rule("r", "depth", **limit)], stage(round_tanks(2, 20, depth))))["r"].status == status


@pytest.mark.parametrize(
    ("entry", "missing"),
    [
        (rule("r", "overflow_rate", flow="max_day", max="99 m/d"), ("flow.max_day",)),
        (
            rule("r", "solids_loading", flow="max_day", max="9 kg/m2/h"),
            ("flow.max_day", "stage.return_flow", "stage.mlss"),
        ),
        (rule("r", "freeboard", min="0.3 m"), ("stage.tanks.freeboard",)),
        (rule("r", "depth", min="1 m", when={"process": "nitrification"}), ("stage.process",)),
        (rule("r", "depth", min="1 m", when={"mlss": {"above": "1 g/L"}}), ("stage.mlss",)),
        (rule("r", "depth / (depth - depth)", min=1), ()),
        (rule("r", "sqrt(1 - count)", max=1), ()),
        (rule("r", "depth", min="[1 m] * sqrt(1 - count)"), ()),
    ],
)
def test_what_cannot_be_judged_never_passes(check, entry, missing):
    result = check([entry, rule("easy", "count", min=1)], stage(round_tanks(2, 20)))
    assert (result.verdict, findings(result)["r"].status, findings(result)["r"].missing) == (
        "incomplete",
        "unknown",
        missing,
    )
    assert "NaN" not in result.model_dump_json()


@pytest.mark.parametrize(
    "rules",
    [
        [],
        [rule("r", "length", min="1 m")],
        [rule("r", "depth", min="1 m", when={"service": "primary", "mlss": {"above": "1 g/L"}})],
        [rule("r", "depth", min="1 m", when={"process": "slow_sand"})],
        [rule("r", "depth", min="1 m", level="typical"), rule("m", level="manual")],
    ],
)
def test_a_stage_that_no_enforced_limit_reaches_is_incomplete(check, rules):
    result = check(rules, stage(round_tanks(2, 20)))
    assert result.verdict == "incomplete"
    assert not [one for one in result.stages[0].findings if one.status == "unknown"]


def test_a_stage_with_no_tanks_is_incomplete(check):
    assert check([rule("r", "count", min=1)], stage(round_tanks(2, 20)), stage(name="Empty")).verdict == "incomplete"


def test_the_largest_tank_goes_out_wherever_it_is_listed(check):
    small, large = round_tanks(2, 14, name="Small"), round_tanks(1, 30, name="Large")
    for tanks in ((small, large), (large, small)):
        out = findings(check([ONE_OUT], stage(*tanks)))["out"]
        assert (out.tank, out.value) == ("Small", pytest.approx(15_000 / (2 * math.pi * 49)))


def test_of_equally_large_tanks_either_may_be_the_one_left(check):
    short = rule("r", "detention_time", out_of_service=1, min="2 h")
    deep, shallow = long_tanks(1, 25, 8, 5, name="Deep"), long_tanks(1, 40, 5, 3, name="Shallow")
    for tanks in ((deep, shallow), (shallow, deep)):
        found = findings(check([short], stage(*tanks)))["r"]
        assert (found.status, found.tank, found.value) == ("fail", "Shallow", pytest.approx(600 / 10_000 * 24))


def test_with_no_tank_left_a_rule_fails_even_without_its_flow(check):
    found = findings(check([ONE_OUT | {"flow": "max_day"}], stage(round_tanks(1, 60))))["out"]
    assert (found.status, found.value, found.utilization) == ("fail", None, None)


def test_a_share_of_flow_scales_the_return_flow_too(check):
    half = rule("r", "solids_loading", flow_fraction=0.5, max="500 kg/m2/d")
    result = check([half], stage(long_tanks(2, 25, 8), mlss="3 g/L", return_flow="6000 m3/d"))
    assert findings(result)["r"].value == pytest.approx(8000 * 3 / 400)


def test_the_worst_tank_is_one_that_fails_then_one_unknown_then_one_waived(check):
    tanks = {
        "fail": {"freeboard": "0.4 m"},
        "unknown": {},
        "waived": {"freeboard": "0.1 m"},
        "pass": {"freeboard": "1 m"},
    }
    for first, status in enumerate(tanks):
        groups = [round_tanks(1, 20, name=name, **keys) for name, keys in list(tanks.items())[first:]]
        waivers = [{"rule": "p/r", "tank": "waived", "reason": "old"}] * (first < 3)
        found = findings(check([rule("r", "freeboard", min="0.5 m")], stage(*groups[::-1], waivers=waivers)))["r"]
        assert (found.status, found.tank) == (status, status)


def test_a_waiver_that_names_no_tank_leaves_new_ones_out(check):
    keys = {"waivers": [{"rule": "p/r", "reason": "old"}]}
    deep = [rule("r", "depth", min="5 m")]
    assert check(deep, stage(round_tanks(1, 20), **keys)).verdict == "pass"
    assert check(deep, stage(round_tanks(1, 20), round_tanks(1, 20, new=True), **keys)).verdict == "fail"


@pytest.mark.parametrize(
    ("inputs", "limit", "status"),
    [
        ({"approved": True}, "30 m/d", "pass"),
        ({"approved": "yes"}, "20 m/d", "fail"),
        ({"approved": False}, "30 m/d", "fail"),
        ({}, "30 m/d", "unknown"),
        ({}, "20 m/d", "fail"),
    ],
)
def test_an_alternative(check, inputs, limit, status):
    either = rule(
        "r",
        "detention_time",
        min="4 h",
        or_else=[{"when": {"approved": True}, "quantity": "overflow_rate", "max": limit}],
    )
    tables = {"input": [{"name": "approved", "title": "Approved", "type": "boolean"}]}
    assert findings(check([either], stage(long_tanks(2, 25, 8), inputs=inputs), tables=tables))["r"].status == status


def test_a_packs_default_is_shown_only_where_it_is_used(check):
    tables = {
        "input": [{"name": "index", "title": "Sludge index", "type": "number", "unit": "mL/g", "default": "120 mL/g"}]
    }
    rules = [rule("r", "index * mlss", max=0.6, when={"service": "secondary"})]
    tank = round_tanks(2, 20)
    used = check(rules, stage(tank, mlss="3 g/L"), tables=tables)
    assert findings(used)["r"].value == pytest.approx(0.36)
    assert 'S: "Sludge index" is taken as 120 mL/g (inputs.index)' in used.assumptions
    for keys in ({"inputs": {"index": "90 mL/g"}}, {"service": "primary"}):
        assert not any(
            "index" in text for text in check(rules, stage(tank, mlss="3 g/L", **keys), tables=tables).assumptions
        )


def test_a_recheck_judges_loading_limits_again_and_needs_one(tmp_path):
    write_pack(tmp_path, [rule("backup", recheck=True, out_of_service=1, flow_fraction=0.75)], id="q")
    limits = [rule("rate", "overflow_rate", min="24 m/d", max="30 m/d"), rule("depth", "depth", min="3 m")]

    def checked(rules):
        spec = write_spec(tmp_path, rules, stage(long_tanks(2, 25, 8)))
        return designopt.check(designopt.load(spec, rules=[tmp_path / "p.json", tmp_path / "q.json"]))

    found = findings(checked(limits))
    again = found["q/backup@p/rate"]
    assert set(found) == {"rate", "depth", "q/backup@p/rate"}
    assert (again.status, again.value, again.min, again.strictest, found["rate"].strictest) == (
        "fail",
        37.5,
        None,
        True,
        False,
    )
    assert checked(limits[1:]).verdict == "incomplete"


def test_a_verdict_on_unread_limits_says_so(check):
    marked = [rule(mark, "count", min=1, provenance=mark) for mark in ("opened", "recalled")]
    assert "1 recalled" in check(marked, stage(round_tanks(2, 20))).caveat
    assert check(marked[:1], stage(round_tanks(2, 20))).caveat is None


def test_new_tanks_are_held_to_the_site(check):
    def statuses(site, **place):
        result = check([rule("r", "count", min=1)], stage(round_tanks(2, 20, new=True, **place)), site=site)
        return [finding.status for finding in result.findings]

    plot = {"length": "47.2 m", "width": "23.6 m"}
    assert statuses({"max_footprint": f"{2 * 23.6**2:.2f} m2"}) == ["pass"]
    assert statuses({"max_footprint": "1113 m2"}) == ["fail"]
    assert statuses(plot, x="0 m", y="0 m") == ["pass"]
    assert statuses(plot, x="0 m", y="0 m", turned=True) == ["fail"]
    assert statuses(plot, x=["0 m", "23 m"], y=["0 m", "0 m"]) == ["fail"]
    assert statuses(plot) == ["unknown"]


def test_a_slip_of_units_is_suggested(check):
    result = check([], stage(round_tanks(2, 20)), flow={"average": "10 m3/s"})
    assert any("m3/d against" in warning for warning in result.warnings)


def test_the_working_can_be_redone_by_hand(check):
    (found,) = review(check([ONE_OUT], stage(long_tanks(3, 25, 8)))).stages[0].findings
    assert [(step.substituted, step.result) for step in found.steps] == [
        ("0.75 × 20,000 m³/d (peak hour flow)", "15,000 m³/d"),
        ("25 m × 8 m", "200 m²"),
        ("2 × 200 m²", "400 m²"),
        ("(15,000 m³/d) / 400 m²", "37.5 m/d"),
    ]


def test_cures_are_the_least_changes_rounded_to_the_safe_side(check):
    # 2 x 200 m2 x 3 m hold 2.88 h of 10,000 m3/d. For 3.5 h: 3.646 m deep, 30.38 m long, 9.722 m wide or 8,229 m3/d.
    (found,) = (
        review(check([rule("r", "detention_time", min="3.5 h")], stage(long_tanks(2, 25, 8, 3)))).stages[0].findings
    )
    assert {remedy.text.partition(", in place")[0] for remedy in found.remedies} == {
        "a depth of 3.65 m",
        "a length of 30.4 m",
        "a width of 9.73 m",
        "an average flow of 8,220 m³/d",
        "one more tank of the same size",
    }
    assert found.remedies[-1].text.startswith("one more")


def test_a_cure_reaches_every_group_that_falls_short(check):
    result = check(
        [rule("r", "depth", min="4 m")], stage(round_tanks(1, 20, 3), round_tanks(1, 20, 3.5), round_tanks(1, 20, 5))
    )
    assert [remedy.text for remedy in review(result).stages[0].findings[0].remedies] == [
        "a depth of 4 m for every tank that has less, in place of 3 m"
    ]


def test_cures_of_a_train(check):
    # R = t / (0.0075 + 0.014 t) %. Two stages of 2.88 h remove 84.2 %; for 86 %, both need 3.790 h or one 5.24 h.
    stages = (
        stage(long_tanks(2, 25, 8, 3), name=name, service="primary", settling={"model": "primary_empirical"})
        for name in "AB"
    )
    (found,) = review(check([], *stages, target={"removal": "86 %"})).findings
    assert [remedy.text.partition(", in place")[0] for remedy in found.remedies] == [
        "an average flow of 7,590 m³/d",
        "2 more tanks of the same size in A",
        "2 more tanks of the same size in B",
    ]


@pytest.mark.parametrize(
    ("units", "unit", "result"),
    [
        ("SI", "gpm/ft2", "25 m/d = 1.0417 m/h"),
        ("US", "gpm/ft2", "613.56 gpd/ft² = 0.42608 gpm/ft²"),
        ("SI", "mm/s", "25 m/d = 0.28935 mm/s"),
        ("US", "mm/s", "613.56 gpd/ft²"),
    ],
)
def test_a_rules_own_unit_is_used_only_in_specs_of_its_system(check, units, unit, result):
    checked = check([rule("r", "overflow_rate", max="30 m/d", unit=unit)], stage(long_tanks(2, 25, 8)), units=units)
    assert review(checked).stages[0].findings[0].steps[-1].result == result


def test_the_tank_that_is_out_still_answers_for_its_size_and_the_stages_loading(check):
    tanks = round_tanks(2, 20), round_tanks(1, 30, 2, name="Large")
    rules = [
        rule("rate", "overflow_rate", out_of_service=1, max="10 m/d", when={"diameter": {"above": "25 m"}}),
        rule("depth", "depth", out_of_service=1, min="3 m"),
        rule("time", "detention_time", out_of_service=1, min="5 h"),
    ]
    statuses = {name: one.status for name, one in findings(check(rules, stage(*tanks))).items()}
    assert statuses == {"rate": "fail", "depth": "fail", "time": "fail"}  # with a small one out, the large holds 4.9 h


def test_a_new_tank_cannot_shelter_under_a_waiver_by_being_the_largest(check):
    tanks = round_tanks(2, 20), round_tanks(1, 21, new=True)
    rules = [rule("rate", "overflow_rate", out_of_service=1, max="10 m/d")]
    result = check(rules, stage(*tanks, waivers=[{"rule": "p/rate", "reason": "Granted in 1990"}]))
    assert (result.verdict, result.stages[0].waivers[0].reason) == ("fail", "Granted in 1990")


@pytest.mark.parametrize(
    ("rules", "keys", "words"),
    [
        ([], {"return_ratio": "0.5 %"}, "return flow is only"),
        ([], {"return_flow": "5 m3/d"}, "return flow is only"),
        ([rule("r", "diameter / depth", max="4,000")], {}, "4000"),
        ([rule("r", "depth", min="3,250 m")], {}, "3.25"),
        ([rule("r", "depth", min="3 m", clause=4.10)], {}, "in quotes"),
        ([rule("r", "average_flow / total_area", flow="peak_hour", max="30 m/d")], {}, "do not act on"),
    ],
)
def test_what_may_be_a_slip_in_the_designs_favour_is_warned_of(check, rules, keys, words):
    assert any(words in warning for warning in check(rules, stage(round_tanks(2, 20), **keys)).warnings)


def test_a_should_that_is_not_enforced_is_warned_of(check):
    rules = [rule("soft", "depth", min="5 m", level="should"), rule("hard", "count", min=1)]
    result = check(rules, stage(round_tanks(2, 20)), enforce="shall")
    assert result.verdict == "pass"
    assert any("p/soft" in warning for warning in result.warnings)


def test_a_number_that_a_pack_asks_for_is_held_to_its_range(check):
    tables = {"input": [{"name": "share", "title": "Share", "type": "number", "max": 1}]}
    with pytest.raises(designopt.InputError, match="at most 1"):
        check([rule("r", "share", min=0.5)], stage(round_tanks(2, 20), inputs={"share": 75}), tables=tables)


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("depth", [3, 4, 5])
def test_of_equally_large_tanks_the_one_that_removes_most_is_out(check, order, depth):
    # Half of the particles settle at 60 m/d or more and the rest evenly below it, so at 50 m/d: 1 - 50 / 240.
    column = {
        "model": "discrete_column",
        "depth": "2.5 m",
        "time": {"unit": "h", "values": [0, 1, 2, 4]},
        "concentration": {"unit": "mg/L", "values": [200, 100, 50, 25]},
    }
    tanks = [long_tanks(1, 25, 8, 4), long_tanks(1, 25, 8, depth, trays=3)][::order]
    result = check([rule("r", "stage_removal", out_of_service=1, min=0.85)], stage(*tanks, settling=column))
    assert (findings(result)["r"].status, findings(result)["r"].value) == ("fail", pytest.approx(1 - 50 / 240))


def test_a_stage_with_only_advice_is_told_to_enforce_it(check):
    result = check([rule("r", "depth", min="3 m", level="typical")], stage(round_tanks(2, 20)))
    assert result.verdict == "incomplete" and 'set enforce = "typical"' in result.warnings[0]


def test_a_failure_by_a_hair_shows_in_its_working_and_its_cure(check):
    flow = {"average": "12000.004 m3/d"}
    result = check([rule("r", "overflow_rate", max="30 m/d")], stage(long_tanks(2, 25, 8)), flow=flow)
    (found,) = review(result).stages[0].findings
    assert found.steps[-1].result == "30.00001 m/d"
    assert found.remedies[0].text == "an average flow of 12,000 m³/d, in place of 12,000.004 m³/d"


def test_a_change_that_leaves_a_rule_unknown_is_no_cure(check):
    # Below 5,000 m3/d the alternative applies, and it needs a freeboard that the spec does not give.
    other = {"quantity": "freeboard", "min": "0.5 m", "when": {"average_flow": {"below": "5000 m3/d"}}}
    result = check([rule("r", "count", min=3, or_else=[other])], stage(long_tanks(2, 25, 8)))
    assert [remedy.text for remedy in review(result).stages[0].findings[0].remedies] == [
        "one more tank of the same size"
    ]


def test_each_end_of_a_range_says_whether_it_is_strict(check):
    result = check([rule("r", "depth", min="3 m", below="5 m")], stage(round_tanks(2, 20)))
    assert findings(result)["r"].model_dump(mode="json")["strict"] == ["max"]
