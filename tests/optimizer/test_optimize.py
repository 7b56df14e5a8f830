"""What optimize builds, says and saves."""

import json
import math
from concurrent.futures import ThreadPoolExecutor

import pytest

import designopt
from tests.plants import ROOT, findings, long_tanks, plant, round_tanks, rule, run, stage, steps, write_spec

RATE = rule("rate", "overflow_rate", max="25 m/d")
DEPTH = rule("depth", "depth", min="3 m")
LONG = {
    "shapes": ["rectangular"],
    "length": steps(15, 90, 0.5),
    "width": steps(3, 24, 0.5),
    "depth": steps(2.5, 5, 0.5),
}


@pytest.fixture
def optimize(tmp_path):
    return lambda rules, *stages, **keys: designopt.optimize(plant(tmp_path, rules, *stages, **keys))


def test_the_textbook_plant_takes_6912_m2_and_not_7000(optimize):
    even = rule("even", "count", multiple_of=2)
    result = optimize([RATE, DEPTH, even], stage(design=LONG), flow={"average": "172800 m3/d"})
    (tank,) = result.stages[0].tanks
    assert (result.optimization.optimum, result.stages[0].total_area, tank.count, tank.depth) == (
        172_800 / 25,
        6912,
        4,
        3,
    )


@pytest.mark.parametrize("units", ["SI", "US"])
@pytest.mark.parametrize(("flow", "most"), [(50, 2), (500, 3), (5000, 3), (50_000, 4), (500_000, 14), (2_000_000, 48)])
def test_defaults_give_tanks_that_would_be_built(optimize, flow, most, units):
    result = optimize([RATE], stage(), flow={"average": f"{flow} m3/d"}, units=units)
    (tank,) = result.stages[0].tanks
    assert 2 <= tank.count <= most
    assert 3 <= (tank.diameter or tank.length) <= 92
    assert 3 <= tank.depth <= 5
    assert result.stages[0].total_area <= 1.02 * flow / 25 + 13  # two of the smallest tanks take 14 m2
    assert any("the search covers" in text for text in result.assumptions)


def test_defaults_widen_where_a_rule_needs_many_small_or_shallow_tanks(optimize):
    small = [RATE, rule("size", "area", max="80 m2"), rule("shallow", "depth", max="2 m")]
    assert optimize(small, stage(), flow={"average": "50000 m3/d"}).stages[0].tanks[0].count >= 25


@pytest.mark.parametrize(
    ("design", "limit", "weir"),
    [
        ({"shapes": "circular", "diameter": "20 m"}, {"max": "80 m3/m/d"}, math.pi * 20),
        ({"shapes": "circular", "diameter": "20 m"}, {"max": "79 m3/m/d"}, 1.7 * math.pi * 20),
        ({"shapes": "circular", "diameter": "20 m", "launders": False}, {"max": "79 m3/m/d"}, None),
        ({"shapes": "rectangular", "length": "30 m", "width": "7 m"}, {"max": "125 m3/m/d"}, 40),
        ({"shapes": "rectangular", "length": "30 m", "width": "7 m"}, {"below": "125 m3/m/d"}, 40),
        ({"shapes": "rectangular", "length": "30 m", "width": "7 m"}, {"min": "120 m3/m/d", "max": "125 m3/m/d"}, 40),
        ({"shapes": "rectangular", "length": "30 m", "width": "7 m"}, {"max": "106 m3/m/d"}, None),  # 47 m at most
        (
            {"shapes": "rectangular", "length": "30 m", "width": "7 m"},
            {"quantity": "weir_length - width", "min": "20 m"},
            27,
        ),
    ],
)
def test_the_weir(optimize, design, limit, weir):
    result = optimize([rule("weir", "weir_loading") | limit], stage(design=design | {"count": 2}))
    assert [tank.weir_length for tank in result.stages[0].tanks] == ([pytest.approx(weir, rel=2e-6)] if weir else [])


def test_an_edge_of_the_range_is_named_unless_a_rule_sets_it(optimize):
    design = {"shapes": "circular", "count": 2, "diameter": steps(10, 16, 1), "depth": "3 m"}
    assert any("diameter.max = 16 m" in text for text in optimize([RATE], stage(design=design)).warnings)
    assert optimize([RATE, rule("d", "diameter", max="16 m")], stage(design=design)).warnings == ()


def test_limits_govern_on_a_grid_too_coarse_for_easing_to_pay(optimize):
    # Two tanks of 20 m take 15.9 m/d and two of 15 m 28.3 m/d, which both rates keep out.
    design = {"shapes": ["circular"], "count": {"min": 2, "max": 2}, "diameter": steps(10, 30, 5), "depth": "4 m"}
    rules = [RATE, rule("peak", "overflow_rate", flow="peak_hour", max="40 m/d"), rule("depth", "depth", min="3.8 m")]
    found = optimize(rules, stage(design=design)).optimization
    assert [(one.rule, one.saving) for one in found.governing] == [("p/peak", 0), ("p/rate", 0)]


def test_a_range_that_is_too_narrow_is_blamed(optimize):
    design = {"shapes": "circular", "count": 2, "diameter": steps(5, 10, 1)}
    optimization = optimize([RATE, DEPTH], stage(design=design)).optimization
    (conflict,) = optimization.conflict
    assert (conflict.rule, conflict.gives_way_at) == ("p/rate", pytest.approx(10_000 / (50 * math.pi)))
    assert all(
        words in optimization.reasons[-1] for words in ("search range is the cause", "count.max", "diameter.max")
    )


def test_a_range_with_no_design_in_it_is_blamed(optimize):
    optimization = optimize(
        [DEPTH], stage(design={"shapes": "rectangular", "length": "20 m", "width": "10 m"})
    ).optimization
    assert optimization.conflict == ()
    assert "length_to_width" in optimization.reasons[-1]


def test_rules_that_contradict_each_other_do_not_blame_the_range(optimize):
    optimization = optimize([RATE, DEPTH, rule("time", "detention_time", max="2 h")], stage()).optimization
    assert {one.rule for one in optimization.conflict} == {"p/rate", "p/depth", "p/time"}
    assert "search range" not in " ".join(optimization.reasons)


def test_an_old_tank_that_breaks_a_rule_is_named_with_its_waiver(optimize):
    old = round_tanks(2, 12, 2.5, name="Old")
    optimization = optimize([RATE, DEPTH], stage(old, design={})).optimization
    assert [(one.rule, one.tank, one.gives_way_at) for one in optimization.conflict] == [("p/depth", "Old", 2.5)]
    assert 'rule = "p/depth", tank = "Old"' in optimization.reasons[0]
    waived = optimize(
        [RATE, DEPTH], stage(old, design={"depth": steps(2, 4, 0.5)}, waivers=[{"rule": "p/depth", "reason": "old"}])
    )
    assert (findings(waived)["depth"].status, waived.stages[0].tanks[1].depth) == ("waived", 3)


def test_a_plot_that_is_too_small_says_what_length_would_do(optimize):
    design = {"shapes": "circular", "count": 2, "diameter": steps(10, 20, 1)}
    conflict = optimize([RATE], stage(design=design), site={"length": "30 m", "width": "25 m"}).optimization.conflict
    # Two tanks of 16 m need 2 x 19.6 m; two of 11 m fit.
    expected = {"site/plot": 39.2, "p/rate": 10_000 / (math.pi * 11**2 / 2)}
    assert {one.rule: one.gives_way_at for one in conflict} == pytest.approx(expected, rel=2e-3)


def test_new_tanks_keep_clear_of_old_ones_on_the_plot(optimize):
    old = long_tanks(1, 26.4, 6.4, x="0 m", y="0 m")  # takes 30 m by 10 m
    design = {"shapes": "circular", "count": 1, "diameter": steps(10, 30, 0.5)}
    (box,) = optimize([RATE], stage(old, design=design), site={"length": "30 m", "width": "32 m"}).optimization.layout
    assert box.y >= 10 - 1e-9
    assert optimize([RATE], stage(old, design=design), site={"length": "30 m", "width": "30 m"}).verdict == "fail"


@pytest.mark.parametrize(
    ("rules", "keys", "named"),
    [
        ([RATE | {"flow": "max_day"}], {}, "flow.max_day"),
        ([RATE | {"when": {"process": "nitrification"}}], {}, "stage[1].process"),
        ([RATE | {"when": {"service": "primary"}}], {}, "no enforced limit"),
        ([RATE], {"target": {"removal": 0.5}}, "stage.settling"),
    ],
)
def test_a_design_that_could_not_be_judged_is_refused(optimize, rules, keys, named):
    with pytest.raises(designopt.InputError) as caught:
        optimize(rules, stage(), **keys)
    assert named in str(caught.value)


def test_too_fine_a_grid_is_refused_with_the_step_to_coarsen(optimize):
    with pytest.raises(designopt.InputError, match=r"design\.length\.step: .*coarsen"):
        optimize([RATE], stage(design=LONG | {"length": steps(15, 90, "1e-9")}))


def test_a_time_limit_gives_a_compliant_design_that_is_not_called_optimal(tmp_path):
    fine = LONG | {"length": steps(15, 90, 0.1), "width": steps(3, 24, 0.1), "count": {"min": 2, "max": 30}}
    result = designopt.optimize(plant(tmp_path, [RATE], stage(design=fine)), time_limit=0)
    optimization = result.optimization
    assert (optimization.status, optimization.optimum, result.verdict) == ("time_limit", None, "pass")
    assert optimization.value * (1 - optimization.gap) <= 400 <= optimization.value


def test_threads_get_the_answers_that_one_would(tmp_path):
    plants = [plant(tmp_path, [RATE], stage(), flow={"average": f"{flow} MLD"}) for flow in range(5, 13)]
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(designopt.optimize, plants))
    assert together == [designopt.optimize(one) for one in plants]


@pytest.mark.parametrize("suffix", [".toml", ".yaml", ".json"])
def test_a_saved_design_passes_from_anywhere_and_optimizes_to_itself(tmp_path, monkeypatch, suffix):
    (tmp_path / "in").mkdir(), (tmp_path / "out").mkdir()
    (tmp_path / "in" / "old.csv").write_text("name,count,diameter (m),depth (m)\nOld,1,12,4\n")
    (tmp_path / "in" / "column.csv").write_text("time (min),concentration (mg/L)\n0,300\n60,189\n130,156\n420,27\n")
    settling = {"model": "discrete_column", "depth": "2 m", "data": "column.csv"}
    design = {"shapes": "rectangular", "plates": {"area_ratio": 2, "angle": "60 deg"}}
    table = stage(design=design, settling=settling, target={"removal": 0.8}) | {"tanks": {"data": "old.csv"}}
    rules = [RATE, rule("weir", "weir_loading", max="130 m3/m/d")]
    spec = write_spec(tmp_path / "in", rules, table, site={"length": "30 m", "width": "90 m"}, units="US")
    saved = tmp_path / "out" / f"saved{suffix}"
    first = json.loads(run("optimize", spec, "--save", saved, "--format", "json").out)
    monkeypatch.chdir(tmp_path / "out")
    for command in ("check", "optimize"):
        again = json.loads(run(command, saved.name, "--format", "json").out)
        assert again["verdict"] == "pass"
        assert again["stages"][0]["tanks"] == [pytest.approx(tank) for tank in first["stages"][0]["tanks"]]


def test_saving_keeps_comments_and_follows_replaced_packs(tmp_path):
    example = ROOT / "examples" / "expansion.toml"
    assert run("optimize", example, "--save", tmp_path / "a.toml").code == 0
    assert "get no such waiver.\n[[stage.waivers]]" in (tmp_path / "a.toml").read_text()
    assert run("optimize", example, "--rules", "cpheeo-2013", "--save", tmp_path / "b.toml").code == 0
    assert designopt.load(tmp_path / "b.toml").rules == ("cpheeo-2013",)
    assert run("check", tmp_path / "b.toml").code == 0


def test_a_plant_changed_in_python_is_not_saved_as_its_old_file(tmp_path):
    changed = plant(tmp_path, [RATE], stage()).model_copy(update={"enforce": "shall"})
    with pytest.raises(designopt.InputError, match="differs from its file"):
        designopt.save(designopt.optimize(changed), tmp_path / "saved.toml")


def test_a_strict_limit_in_a_conflict_is_shown_as_strict(tmp_path):
    spec = write_spec(tmp_path, [DEPTH, rule("shallow", "depth", below="3 m")], stage(design=LONG))
    assert "< 3 m" in run("optimize", spec).out


def test_a_saved_design_keeps_its_waiver_of_a_doubt(tmp_path):
    design = {"shapes": "circular", "count": 2, "diameter": "20 m", "plates": {"area": "30000 m2", "angle": "60 deg"}}
    waiver = {"rule": "model/plates-fit", "reason": "Shown on the maker's drawing"}
    spec, saved = write_spec(tmp_path, [RATE], stage(design=design, waivers=[waiver])), tmp_path / "saved.toml"
    assert run("optimize", spec, "--save", saved).code == 0
    result = designopt.check(designopt.load(saved))
    assert (result.verdict, findings(result)["model/plates-fit"].status) == ("pass", "waived")


def test_data_that_no_size_can_mend_are_refused_with_the_doubt(optimize):
    unfinished = {"initial": "3000 mg/L", "underflow": "12000 mg/L", "model": "batch_curve"}
    unfinished["time"] = {"unit": "min", "values": [0, 5, 10, 15, 20, 30, 40]}
    unfinished["height"] = {"unit": "m", "values": [1, 0.8, 0.6, 0.48, 0.42, 0.37, 0.34]}
    with pytest.raises(designopt.InputError, match="cannot be trusted, by model/"):
        optimize([RATE], stage(settling=unfinished))
