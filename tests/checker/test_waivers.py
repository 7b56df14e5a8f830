"""What a waiver covers. The two tanks have 400 m2, and so 25 m/d at the average flow."""

import pytest

from designopt import InputError, capacity, check, optimize
from tests.checker.specs import under
from tests.plants import findings, long_tanks, plant, rule, stage, steps, write_pack

TANKS = long_tanks(2, 40, 5, 3, name="Old")
OVERFLOW = rule("overflow", "overflow_rate", max="20 m/d")
CEILING = rule("ceiling", "overflow_rate", max="100 m/d")
DEPTH = rule("depth", "depth", min="3.5 m", max="5 m")
DESIGN = {"shapes": ["rectangular"], "count": {"min": 0, "max": 4}, "length": steps(15, 40, 1), "width": "5 m"}


def waiver(rule="p/overflow", **keys):
    return {"rule": rule, "reason": "Granted"} | keys


def waived(folder, *waivers, rules=(OVERFLOW, CEILING), tanks=(TANKS,), **keys):
    return plant(folder, list(rules), stage(*tanks, waivers=waivers, **keys))


@pytest.mark.parametrize(
    ("up_to", "status"),
    [
        ("26 m/d", "waived"),
        ("25 m/d", "waived"),
        ("24.9 m/d", "fail"),
        ("614 gpd/ft2", "waived"),
        ("613 gpd/ft2", "fail"),
    ],
)
def test_a_maximum_is_waived_up_to_what_was_granted(tmp_path, up_to, status):
    result = check(waived(tmp_path, waiver(up_to=up_to)))
    finding = findings(result)["overflow"]
    assert (finding.status, result.verdict) == (status, "pass" if status == "waived" else "fail")
    assert ("up_to" in (finding.note or "")) == (status == "fail")


@pytest.mark.parametrize(
    ("depth", "up_to", "status"),
    [
        (3, 3, "waived"),
        (2.9, 3, "fail"),
        (6, 3, "fail"),
        (6, 6, "waived"),
        (6.1, 6, "fail"),
        (3, 6, "fail"),
        (4, 3, "pass"),
    ],
)
def test_up_to_covers_only_its_own_side_of_a_range(tmp_path, depth, up_to, status):
    spec = waived(tmp_path, waiver("p/depth", up_to=f"{up_to} m"), rules=[DEPTH], tanks=[long_tanks(2, 40, 5, depth)])
    assert findings(check(spec))["depth"].status == status


def test_each_group_has_its_own_grant(tmp_path):
    tanks = [long_tanks(1, 40, 5, 3, name="A"), long_tanks(1, 40, 5, 2.5, name="B")]
    grants = waiver("p/depth", tank="A", up_to="2 m"), waiver("p/depth", tank="B", up_to="2.8 m")
    finding = findings(check(waived(tmp_path, *grants, rules=[DEPTH], tanks=tanks)))["depth"]
    assert (finding.status, finding.tank) == ("fail", "B")


def test_a_waiver_does_not_stand_in_for_missing_data(tmp_path):
    result = check(waived(tmp_path, waiver(), rules=[OVERFLOW | {"flow": "max_day"}]))
    assert (findings(result)["overflow"].status, result.verdict) == ("unknown", "incomplete")


def test_a_granted_value_does_not_cover_having_no_tank_left(tmp_path):
    rules, tanks = [OVERFLOW | {"out_of_service": 1}], [long_tanks(1, 40, 5)]
    assert check(waived(tmp_path, waiver(up_to="500 m/d"), rules=rules, tanks=tanks)).verdict == "fail"


def test_a_waiver_of_a_limit_is_none_of_its_recheck(tmp_path):
    write_pack(tmp_path, [OVERFLOW], id="q")
    write_pack(tmp_path, [rule("firm", recheck=True, out_of_service=1)], id="r")

    def statuses(*waivers):
        spec = under(tmp_path, ["q.json", "r.json"], stage(TANKS, waivers=waivers))
        return [one.status for one in check(spec).stages[0].findings]

    assert statuses(waiver("q/overflow")) == ["waived", "fail"]
    assert statuses(waiver("r/firm")) == ["fail", "waived"]
    assert statuses(waiver("r/firm@q/overflow", up_to="50 m/d")) == ["fail", "waived"]
    assert statuses(waiver("r/firm@q/overflow", up_to="49 m/d")) == ["fail", "fail"]


@pytest.mark.parametrize(
    ("keys", "flow", "one_out", "limit"),
    [
        ({}, 10_000, 20 * 200, "overflow"),
        ({"up_to": "30 m/d"}, 30 * 400, 30 * 200, "overflow"),
        ({"up_to": "22 m/d"}, 22 * 400, 22 * 200, "overflow"),
        ({"up_to": "10 m/d"}, 20 * 400, 20 * 200, "overflow"),
        ({"up_to": "150 m/d"}, 100 * 400, 100 * 200, "ceiling"),
    ],
)
def test_capacity_goes_no_higher_than_what_was_granted(tmp_path, keys, flow, one_out, limit):
    result = capacity(waived(tmp_path, waiver(**keys)))
    rated = result.stages[0].capacity
    assert (rated.average_flow, rated.largest_out.average_flow) == pytest.approx((flow, one_out))
    assert rated.rule == f"p/{limit}"
    assert any("up_to" in text for text in result.warnings) == (not keys)


def test_a_waiver_that_is_not_needed_does_not_hold_capacity_down(tmp_path):
    rated = capacity(waived(tmp_path, waiver(), rules=[OVERFLOW | {"max": "40 m/d"}])).capacity
    assert rated.average_flow == pytest.approx(40 * 400)


@pytest.mark.parametrize(("keys", "area"), [({}, 100), ({"up_to": "25 m/d"}, 0), ({"up_to": "24 m/d"}, 100)])
def test_optimize_leans_only_on_a_granted_value_and_never_for_new_tanks(tmp_path, keys, area):
    result = optimize(waived(tmp_path, waiver(**keys), design=DESIGN), explain=False)
    assert (result.optimization.optimum, result.verdict) == (pytest.approx(area), "pass")


def test_optimize_keeps_a_waiver_of_a_size_for_the_old_tanks_alone(tmp_path):
    result = optimize(waived(tmp_path, waiver("p/depth"), rules=[OVERFLOW, DEPTH], design=DESIGN), explain=False)
    assert (result.verdict, findings(result)["depth"].status) == ("pass", "waived")
    assert result.stages[0].tanks[1].depth >= 3.5


@pytest.mark.parametrize(("up_to", "status", "flow"), [("25 g/L", "waived", 10_500), ("23 g/L", "fail", 9_500)])
def test_a_doubt_is_waived_and_rated_up_to_a_value_too(tmp_path, up_to, status, flow):
    # The underflow needed is 4 g/L x (Q + 2,000) / 2,000: 24 g/L at the spec's flow.
    sludge = {"mlss": "4 g/L", "return_flow": "2000 m3/d"}
    result = capacity(waived(tmp_path, waiver("model/underflow", up_to=up_to), rules=[CEILING], **sludge))
    assert findings(result)["model/underflow"].status == status
    assert result.capacity.average_flow == pytest.approx(flow)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (waiver("p/overflw"), "p/overflow"),
        (waiver("model/underflw"), "model/underflow"),
        (waiver("target/removal"), "target/removal"),
        (waiver(tank="Odl"), "Old"),
        (waiver(up_to="25 m"), "up_to"),
        (waiver(up_to=25), "up_to"),
        (waiver(up_to="-25 m/d"), "up_to"),
        (waiver("p/look", up_to="3 m"), "remove up_to"),
        (waiver("model/scour", up_to="50 %"), "remove up_to"),
    ],
)
def test_a_waiver_that_means_nothing_is_refused(tmp_path, given, words):
    with pytest.raises(InputError, match=words):
        waived(tmp_path, given, rules=[OVERFLOW, rule("look", level="manual")])
