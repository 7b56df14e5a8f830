"""Usual practice, lists of sizes, and copies of the tanks that exist."""

import json
import math

import pytest

import designopt
from tests.plants import long_tanks, plant, round_tanks, rule, run, stage, write_spec

FOOT = 0.3048
OVERFLOW = [rule("overflow", "overflow_rate", max="25 m/d")]  # 10,000 m3/d needs 400 m2
ON = {"practice": True}


def optimized(folder, *stages, rules=OVERFLOW, **keys):
    return designopt.optimize(plant(folder, rules, *stages, **keys))


def saved(folder, result):
    """The design as it reads back from another folder, where it must pass."""
    path = folder / "out" / "design.toml"
    path.parent.mkdir(exist_ok=True)
    designopt.save(result, path)
    again = designopt.load(path)
    assert designopt.check(again).verdict == "pass"
    return again


def test_final_clarifiers_are_round_and_deeper_as_they_get_wider(tmp_path):
    # 100,000 m3/d needs 43,056 ft2. Above 10 MGD there are three tanks, so each is at least 135.2 ft across.
    keys = {"flow": {"average": "100000 m3/d"}, "units": "US"}
    result = optimized(tmp_path, stage(), optimize=ON, **keys)
    new = result.stages[0].tanks[0]
    assert (new.count, new.diameter / FOOT, new.depth / FOOT, new.freeboard / FOOT) == pytest.approx((3, 140, 14, 2))
    assert result.optimization.tolerance == 0.1
    assert result.optimization.bare_optimum == optimized(tmp_path, stage(), **keys).optimization.optimum


def test_the_saved_design_keeps_its_parts_walls_and_clearance(tmp_path):
    site = {"length": "300 ft", "width": "200 ft"}
    result = optimized(tmp_path, stage(service="primary", design={}), optimize=ON, units="US", site=site)
    again = saved(tmp_path, result)
    assert (again.site.wall, again.site.clearance) == pytest.approx((FOOT, 10 * FOOT))
    before, after = (one.stages[0].tanks[0] for one in (result.plant, again))
    assert after.floor_slope == pytest.approx(before.floor_slope)
    for part in ("hopper", "feed_well", "notches", "launder"):
        assert getattr(after, part).model_dump() == pytest.approx(getattr(before, part).model_dump())
    assert designopt.optimize(again).optimization.value == pytest.approx(result.optimization.value)


def test_the_specs_own_keys_win(tmp_path):
    design = {"width": "5 m", "depth": "3 m", "freeboard": "0.4 m"}
    result = optimized(tmp_path, stage(design=design), optimize=ON | {"tolerance": 0})
    new = result.stages[0].tanks[0]
    assert (new.shape, new.width, new.depth, new.freeboard) == ("rectangular", 5, 3, 0.4)
    assert result.optimization.value == 3 * 27 * 5  # a small works has at most three, and two would be over 6 : 1


def test_the_tolerance_is_spent_on_advisories_after_tanks(tmp_path):
    advice = [rule("deep", "depth", min="4.5 m", level="typical"), rule("many", "count", min=3, level="typical")]
    new = optimized(tmp_path, stage(), rules=OVERFLOW + advice, optimize=ON).stages[0].tanks[0]
    assert (new.count, new.diameter, new.depth) == (2, 16, 4.5)


def test_where_practice_holds_no_design_the_wide_ranges_are_searched(tmp_path):
    shallow = optimized(tmp_path, stage(), rules=[*OVERFLOW, rule("shallow", "depth", max="3 m")], optimize=ON)
    narrow = optimized(tmp_path, stage(), optimize=ON, site={"length": "60 m", "width": "14 m"})
    assert shallow.stages[0].tanks[0].depth == 3
    assert narrow.stages[0].tanks[0].shape == "rectangular"
    for result in (shallow, narrow):
        assert "S: usual practice holds no design, so the wide ranges were searched" in result.warnings


def test_beside_old_tanks_their_shape_their_depth_and_a_copy(tmp_path):
    result = optimized(tmp_path, stage(long_tanks(1, 23.3, 4.7, 4.6), design={}), optimize=ON)
    new = result.stages[0].tanks[1]
    assert (new.shape, new.depth) == ("rectangular", 4.75)
    copies = [one.count for one in result.optimization.alternatives if (one.length, one.width) == (23.3, 4.7)]
    assert copies == [math.ceil(400 / (23.3 * 4.7)) - 1]


def test_without_the_key_practice_is_only_shown(tmp_path):
    path = write_spec(tmp_path, OVERFLOW, stage())
    found = designopt.optimize(designopt.load(path)).optimization
    assert (found.optimum, found.bare_optimum) == (400, None)
    assert [(one.count, one.diameter) for one in found.usual_practice] == [(2, 16)]
    assert "practice = true" in " ".join(run("optimize", path, "--report", tmp_path / "report.md").out.split())
    assert "practice = true" in (tmp_path / "report.md").read_text(encoding="utf-8")
    assert optimized(tmp_path, stage(design={"diameter": "17.3 m"})).optimization.usual_practice is None


def test_a_firm_replaces_the_file(tmp_path):
    (tmp_path / "firm.toml").write_text(
        '[[default]]\nshapes = "circular"\ndiameter = ["14 m", "30 m"]\ndepth = "4.2 m"'
    )
    result = optimized(tmp_path, stage(design={}), optimize=ON | {"practice_file": "firm.toml"})
    new = result.stages[0].tanks[0]
    assert (new.count, new.diameter, new.depth) == (3, 14, 4.2)
    assert designopt.optimize(saved(tmp_path, result)).optimization.value == result.optimization.value


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[[default]]\ndiamter = "14 m"', "firm.toml:2.*diameter"),
        ("[[default]]\ndepth = 4", "firm.toml:2.*depth"),
        ("[[default]\n", "firm.toml:1"),
        (None, "practice_file.*no such file"),
    ],
)
def test_a_fault_in_a_firms_file_is_named(tmp_path, text, message):
    if text:
        (tmp_path / "firm.toml").write_text(text)
    with pytest.raises(designopt.InputError, match=message):
        optimized(tmp_path, stage(), optimize=ON | {"practice_file": "firm.toml"})


def test_sizes_from_a_list_and_counts_in_pairs(tmp_path):
    design = {"shapes": "circular", "diameter": ["25 m", "10 m", "13.5 m"], "depth": ["4 m"], "count": {"max": 9}}
    assert optimized(tmp_path, stage(design=design)).optimization.optimum == pytest.approx(3 * math.pi * 13.5**2 / 4)
    design["count"]["multiple_of"] = 2
    assert optimized(tmp_path, stage(design=design)).optimization.optimum == pytest.approx(6 * math.pi * 10**2 / 4)


def test_a_copy_has_the_sizes_weir_and_fittings_of_its_original(tmp_path):
    fitted = {"weir_length": "20 m", "freeboard": "0.7 m", "trays": 1, "floor_slope": 0.01}
    old = long_tanks(1, 12, 10, 3.3, name="Old", **fitted)
    result = optimized(tmp_path, stage(old, design={"match": "Old"}))
    original, new = saved(tmp_path, result).stages[0].tanks
    assert new.count == 3
    assert new.model_copy(update={"name": "Old", "count": 1, "new": False}).model_dump() == original.model_dump()


@pytest.mark.parametrize(
    ("design", "message"),
    [
        ({"match": "Olds"}, "match.*Old"),
        ({"match": "Old", "diameter": "9 m"}, "diameter.*match sets the plan"),
        ({"diameter": []}, "the list is empty"),
        ({"diameter": ["9 m", 12]}, "diameter"),
        ({"count": [2, 4]}, "only a size can be a list"),
        ({"count": {"min": 3, "max": 3, "multiple_of": 2}}, "multiple_of"),
    ],
)
def test_a_bad_list_or_match_is_refused(tmp_path, design, message):
    with pytest.raises(designopt.InputError, match=message):
        optimized(tmp_path, stage(round_tanks(1, 10, name="Old"), design=design))


def test_an_idle_tank_gives_no_area_but_keeps_its_place(tmp_path):
    idle = round_tanks(1, 30, in_service=False, x="0 m", y="0 m")
    design = {"shapes": "circular", "count": 2, "diameter": ["10 m", "16 m"]}
    result = optimized(tmp_path, stage(idle, design=design), site={"length": "80 m", "width": "34 m"})
    assert result.optimization.value == pytest.approx(2 * math.pi * 64)
    assert all(box.x >= 33.6 - 1e-9 for box in result.optimization.layout)
    assert not saved(tmp_path, result).stages[0].tanks[0].in_service


def test_new_tanks_beside_an_uneven_split(tmp_path):
    old = [round_tanks(1, 10, name=name, flow_share=share) for name, share in (("A", 0.7), ("B", 0.3))]
    result = optimized(tmp_path, stage(*old, design={"shapes": "circular"}))
    assert result.optimization.value > 400 - 2 * math.pi * 25  # more than an even split would need
    saved(tmp_path, result)


@pytest.mark.parametrize("shape", ["circular", "rectangular"])
def test_a_plain_weir_is_left_out_of_a_saved_design_and_launders_are_not(tmp_path, shape):
    def weir(most):
        rules = [*OVERFLOW, rule("weir", "weir_loading", max=most)]
        result = optimized(tmp_path, stage(design={"shapes": shape, "count": 2}), rules=rules)
        return saved(tmp_path, result).stages[0].tanks[0].weir_length

    assert weir("5000 m3/m/d") is None
    assert weir("80 m3/m/d") >= 5000 / 80 - 1e-6


def by_practice(folder, pack, mgd, service, process, influent_tss=None, **keys):
    flow = {"average": f"{mgd} MGD", "max_day": f"{1.5 * mgd} MGD", "peak_hour": f"{2.5 * mgd} MGD"}
    flow["peak_instant"] = flow["peak_hour"]
    path = folder / "plant.json"
    stages = [
        {"name": "S", "service": service, "process": process} | ({"influent_tss": influent_tss} if influent_tss else {})
    ]
    path.write_text(json.dumps({"rules": [pack], "flow": flow, "optimize": ON, "stage": stages, **keys}))
    return designopt.optimize(designopt.load(path), explain=False)


def test_the_largest_basins_take_the_width_that_the_velocity_limit_needs_in_the_fewest(tmp_path):
    # 150 MGD at 0.5 ft/min needs 27,850 ft2 of section: 21.8 basins of 80 x 16 ft. Four hours at that speed is 120 ft.
    result = by_practice(tmp_path, "ten-states-water-2022", 100, "sedimentation", "coagulation", units="US")
    new = result.stages[0].tanks[0]
    assert (new.count, new.length / FOOT, new.width / FOOT) == pytest.approx((22, 120, 80))
    assert any("more than the usual count" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("pack", "mgd", "process", "most"),
    [
        ("cpheeo-2013", 20, "horizontal", 4),
        ("cpheeo-2013", 100, "horizontal", 12),
        ("metcalf-eddy-5", 0.5, "vortex", 1),
    ],
)
def test_grit_is_removed_in_a_few_units(tmp_path, pack, mgd, process, most):
    enforce = "typical" if process == "vortex" else "should"
    assert by_practice(tmp_path, pack, mgd, "grit", process, enforce=enforce).stages[0].tanks[0].count <= most


@pytest.mark.parametrize("pack", ["gb-50014-2021", "kds-61-50-00", "colombia-ras-0330"])
@pytest.mark.parametrize(("service", "process"), [("primary", "plain"), ("secondary", "trickling_filter")])
@pytest.mark.parametrize("mgd", [0.5, 20])
def test_practice_follows_a_code_that_keeps_tanks_shallow(tmp_path, pack, service, process, mgd):
    result = by_practice(tmp_path, pack, mgd, service, process, influent_tss="100 mg/L")
    assert result.optimization.value < 1.2 * result.optimization.bare_optimum
    assert result.stages[0].tanks[0].count <= (3 if mgd < 1 else 10)
