"""Ways in which a limit could drop out unseen. The two tanks have 400 m2, and so 25 m/d at the average flow."""

import pytest

from designopt import InputError, capacity, check, optimize
from tests.checker.specs import under
from tests.plants import findings, long_tanks, plant, round_tanks, rule, stage, steps, write_pack

TANKS = long_tanks(2, 40, 5)
DEPTH = rule("depth", "depth", min="3 m")
LARGE = {"average_flow": {"above": "50000 m3/d"}}
DESIGN = {"shapes": ["rectangular"], "count": 2, "length": steps(15, 80, 1), "width": "10 m"}


def overflow(most, **keys):
    return rule("overflow", "overflow_rate", max=f"{most} m/d", **keys)


def chain(folder, *packs):
    """Writes packs a, b, c ..., each extending the one before, and gives the last one's file."""
    parent = None
    for name, rules in zip("abc", packs, strict=False):
        parent = write_pack(folder, rules, id=name, pack={"extends": parent} if parent else None).name
    return parent


def outcome(spec):
    result = check(spec)
    return result.verdict, {name: one.status for name, one in findings(result).items() if "depth" not in name}


@pytest.mark.parametrize(
    ("overrides", "verdict", "statuses"),
    [
        ([overflow(15, when=LARGE)], "incomplete", {"a/overflow": "unknown"}),
        ([overflow(15, when={"shape": "circular"})], "incomplete", {"a/overflow": "unknown"}),
        ([rule("overflow", "diameter", min="5 m")], "incomplete", {"a/overflow": "unknown"}),
        ([overflow(30)], "pass", {"b/overflow": "pass"}),
        ([overflow(15, when=LARGE), overflow(10, when=LARGE)], "incomplete", {"a/overflow": "unknown"}),
        ([overflow(30), overflow(15, when=LARGE)], "pass", {}),
        ([overflow(22), overflow(15, when=LARGE)], "incomplete", {"b/overflow": "unknown"}),
        ([overflow(15, when=LARGE), overflow(30)], "pass", {"c/overflow": "pass"}),
        ([overflow(15, when=LARGE), DEPTH], "incomplete", {"a/overflow": "unknown"}),
    ],
)
def test_a_replaced_limit_is_judged_where_nothing_takes_its_place(tmp_path, overrides, verdict, statuses):
    pack = chain(tmp_path, [overflow(20), DEPTH], *([one] for one in overrides))
    assert outcome(under(tmp_path, [pack], stage(TANKS))) == (verdict, statuses)


@pytest.mark.parametrize("between", [[], [[overflow(18, when=LARGE)]]])
def test_exempts_drops_the_replaced_limit(tmp_path, between):
    weir = rule("weir", "weir_loading", max="2000 m3/m/d")
    pack = chain(tmp_path, [overflow(20), weir], *between, [overflow(15, when=LARGE, exempts=True)])
    assert outcome(under(tmp_path, [pack], stage(TANKS))) == ("pass", {"a/weir": "pass"})


def test_the_finding_names_exempts(tmp_path):
    pack = chain(tmp_path, [overflow(20), DEPTH], [overflow(15, when=LARGE)])
    assert "exempts" in findings(check(under(tmp_path, [pack], stage(TANKS))))["a/overflow"].note


def test_exempts_on_a_rule_that_replaces_nothing_is_refused(tmp_path):
    with pytest.raises(InputError, match="replaces no inherited one"):
        under(tmp_path, [chain(tmp_path, [DEPTH], [overflow(15, exempts=True)])], stage(TANKS))


def test_each_group_is_judged_by_the_rule_that_reaches_it(tmp_path):
    pack = chain(tmp_path, [overflow(40), DEPTH], [rule("depth", "depth", min="2 m", when={"shape": "circular"})])
    tanks = round_tanks(1, 20, 2.5, name="Round"), long_tanks(1, 40, 5, 2.8, name="Long")
    found = findings(check(under(tmp_path, [pack], stage(*tanks))))
    assert (found["b/depth"].status, found["a/depth"].status, found["a/depth"].tank) == ("pass", "unknown", "Long")


def test_capacity_and_optimize_keep_to_the_replaced_limit(tmp_path):
    pack = chain(tmp_path, [overflow(20), DEPTH], [overflow(15, when=LARGE)])
    assert capacity(under(tmp_path, [pack], stage(TANKS))).capacity.average_flow == pytest.approx(20 * 400)
    best = optimize(under(tmp_path, [pack], stage(design=DESIGN | {"length_to_width": {"min": 1}})), explain=False)
    assert (best.optimization.optimum, best.verdict) == (pytest.approx(10_000 / 20), "pass")


def test_a_replaced_limit_is_rechecked(tmp_path):
    pack = chain(tmp_path, [overflow(30), DEPTH], [overflow(15, when=LARGE)])
    write_pack(tmp_path, [rule("firm", recheck=True, out_of_service=1)], id="r")
    verdict, statuses = outcome(under(tmp_path, [pack, "r.json"], stage(TANKS)))
    assert (verdict, statuses["r/firm@a/overflow"]) == ("incomplete", "unknown")


@pytest.mark.parametrize(("exempts", "verdict"), [(False, "incomplete"), (True, "pass")])
def test_a_narrower_recheck_does_not_delete_a_recheck(tmp_path, exempts, verdict):
    firm = rule("firm", recheck=True, out_of_service=1)
    pack = chain(tmp_path, [firm], [firm | {"when": LARGE, "exempts": exempts}])
    write_pack(tmp_path, [overflow(30)], id="q")
    assert check(under(tmp_path, [pack, "q.json"], stage(TANKS))).verdict == verdict


TIERS = [
    overflow(30, when={"average_flow": {"below": "10000 m3/d"}}) | {"id": "small"},
    overflow(40, when={"average_flow": {"above": "10000 m3/d"}}) | {"id": "large"},
]


@pytest.mark.parametrize(
    ("rules", "verdict"),
    [
        (TIERS, "incomplete"),
        ([overflow(30, when={"shape": "circular"})], "incomplete"),
        ([overflow(30, when=LARGE), overflow(30, level="typical") | {"id": "usual"}], "incomplete"),
        ([overflow(30, when=LARGE, level="typical")], "pass"),
        ([overflow(30, when={"service": "primary"})], "pass"),
        ([rule("least", "overflow_rate", min="5 m/d", when=LARGE)], "pass"),
        ([*TIERS, rule("time", "detention_time", min="1 h")], "pass"),
    ],
)
def test_where_packs_limit_a_services_loading_one_such_limit_must_apply(tmp_path, rules, verdict):
    assert check(plant(tmp_path, [*rules, DEPTH], stage(TANKS))).verdict == verdict


def test_a_loading_limit_must_reach_every_group(tmp_path):
    rules = [rule("time", "detention_time", min="1 h", when={"shape": "circular"}), DEPTH]
    assert check(plant(tmp_path, rules, stage(round_tanks(1, 10), TANKS))).verdict == "incomplete"


def test_a_limit_that_is_replaced_by_advice_judges_no_loading(tmp_path):
    pack = chain(tmp_path, [overflow(10), TIERS[1], DEPTH], [overflow(10, level="typical")])
    assert check(under(tmp_path, [pack], stage(TANKS))).verdict == "incomplete"


def test_a_target_judges_the_loading(tmp_path):
    keys = {"service": "primary", "settling": {"model": "primary_empirical"}, "target": {"removal": "50 %"}}
    assert check(plant(tmp_path, [*TIERS, DEPTH], stage(TANKS, **keys))).verdict == "pass"


def test_optimize_does_not_escape_the_only_loading_limit_by_shape(tmp_path):
    rules = [overflow(20, when={"shape": "circular"}), DEPTH]
    (tank,) = optimize(plant(tmp_path, rules, stage()), explain=False).stages[0].tanks
    assert tank.shape == "circular"
    assert tank.count * tank.area >= 500


SAND = {"material": "sand", "depth": "0.7 m", "diameter": "0.5 mm"}
FILTERS = stage(long_tanks(4, 8, 4), name="Filters", service="filtration", media=[SAND])


@pytest.mark.parametrize(
    ("before", "judged"),
    [
        (["secondary"], False),
        (["primary"], False),
        (["secondary", "sedimentation"], False),
        (["sedimentation"], True),
        ([], True),
    ],
)
@pytest.mark.parametrize("extended", [False, True])
def test_a_drinking_water_pack_judges_no_stage_after_sewage(tmp_path, before, judged, extended):
    rate = rule("rate", "filtration_rate", max="10 m/h", when={"service": "filtration"})
    write_pack(tmp_path, [rate], id="water", pack={"water": "drinking"})
    write_pack(tmp_path, [rate | {"max": "9 m/h"}], id="ours", pack={"extends": "water.json"})
    stages = [stage(TANKS, name=service, service=service) for service in before]
    result = check(under(tmp_path, ["ours.json" if extended else "water.json"], *stages, FILTERS))
    assert result.stages[-1].verdict == ("pass" if judged else "incomplete")
    assert any("drinking-water" in text for text in result.warnings) != judged


@pytest.mark.parametrize(
    ("layers", "depth"),
    [
        ([0.5, 2], 0.3),
        ([0.5, 1.9], 0.6),
        ([0.5, 8, 4], 0.3),
        ([1, 0.5, 3], 0.6),
        ([2.5, 0.5], 0.6),
        ([2.5, 2.5], 0.6),
    ],
)
def test_a_coarse_layer_under_a_finer_one_is_no_medium(tmp_path, layers, depth):
    media = [{"material": "other", "depth": "0.3 m", "diameter": f"{size} mm"} for size in layers]
    result = check(plant(tmp_path, [rule("bed", "media_depth", min="0.5 m")], FILTERS | {"media": media}))
    assert findings(result)["bed"].value == pytest.approx(depth)
    assert any("support" in text for text in result.assumptions) == (depth < 0.3 * len(layers) - 0.01)
