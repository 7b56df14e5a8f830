"""How a tank's parts meet the rest of a plant: its outages, its chemicals, its site and its remedies."""

import pytest

import designopt
from designopt.units import kinds, write
from tests import plants
from tests.plants import long_tanks, round_tanks, rule
from tests.processes.stages import PRIMARY, said, series

ANY = [rule("any", "count", min=1)]
FLOW = {"average": "16000 m3/d", "peak_hour": "40000 m3/d"}
# With two tanks of 30 m the head is 37.3 mm. With one out it is 43.9 mm at 75 % of the flow, and 49.2 at all of it.
NOTCHES = {"spacing": "150 mm", "depth": "45 mm"}
JARS = {"coagulant": "alum", "dose_as": "hydrate", "dose": series("mg/L", [10, 30])}
JARS |= {"turbidity": series("NTU", [9, 2])}


@pytest.mark.parametrize(
    ("keys", "verdict"),
    [
        ({}, "fail"),
        ({"flow_fraction": 0.75}, "pass"),
        ({"level": "typical"}, "pass"),
        ({"when": {"average_flow": {"above": "1 m3/s"}}}, "pass"),
    ],
)
def test_the_weir_must_bear_the_outage_that_a_rule_asks_for(tmp_path, keys, verdict):
    backup = rule("backup", "overflow_rate", flow="peak_hour", out_of_service=1, max="80 m/d", **keys)
    loading = rule("loading", "overflow_rate", max="80 m/d")
    stage = plants.stage(round_tanks(2, 30, notches=NOTCHES), service="primary")
    result = designopt.check(plants.plant(tmp_path, [loading, backup], stage, flow=FLOW))
    assert result.verdict == verdict
    if verdict == "fail":
        assert plants.findings(result)["model/notches-overtopped-one-out"].value == pytest.approx(0.0492, abs=1e-4)


def test_a_settler_gets_the_hydroxide_that_is_dosed_before_it(tmp_path):
    mix = plants.stage(long_tanks(1, 2, 2), name="Mix", service="rapid_mix", jar_test=JARS)
    settler = plants.stage(
        long_tanks(1, 37.5, 10, 3.125), service="primary", settling=PRIMARY, influent_tss="50 mg/L"
    ) | {"sludge": {"solids": "1 %"}}
    result = designopt.check(plants.plant(tmp_path, ANY, mix, settler, settler | {"name": "Next"}))
    masses = [stage.sludge["sludge_mass"] for stage in result.stages[1:]]
    assert masses == pytest.approx([10 * (0.6 * 50 + 0.444 * 30), 10 * 0.6 * 50], rel=1e-3)


def test_a_removal_of_turbidity_gives_no_sludge_without_the_ratio(tmp_path):
    column = {"model": "discrete_column", "depth": "10 cm", "time": series("min", [0, 2, 5, 10])}
    column |= {"concentration": series("NTU", [50, 30, 10, 5])}
    stage = plants.stage(long_tanks(1, 25, 4), service="sedimentation", settling=column, influent_tss="50 mg/L")
    result = designopt.check(plants.plant(tmp_path, [rule("mass", "sludge_mass", max="9000 kg/d")], stage))
    assert plants.findings(result)["mass"].missing == ("stage.tss_per_turbidity",)


def test_the_ports_of_a_diffuser_wall(tmp_path):
    stage = plants.stage(long_tanks(1, 30, 6, ports={"count": 28, "diameter": "125 mm"}), service="primary")
    result = designopt.check(plants.plant(tmp_path, ANY, stage, flow={"average": "0.0833 m3/s"}))
    assert result.stages[0].loadings["average"]["port_head_loss"] == pytest.approx(0.0071, abs=5e-5)


@pytest.mark.parametrize(("clearance", "warns"), [("1.5 m", True), ("1.8 m", False)])
def test_a_launder_that_leaves_its_footprint_is_named(tmp_path, clearance, warns):
    stage = plants.stage(round_tanks(2, 30, new=True, launder={"width": "0.6 m", "depth": "0.6 m"}), service="primary")
    site = {"max_footprint": "9000 m2", "clearance": clearance}
    result = designopt.check(plants.plant(tmp_path, ANY, stage, site=site))
    assert said(result.warnings, "site.clearance = 1.8 m") == warns


def remedies(folder, rules, **tank):
    spec = plants.write_spec(folder, rules, plants.stage(round_tanks(2, 30, **tank), service="primary"), flow=FLOW)
    return " ".join(plants.run("check", spec).out.split())


def test_a_part_that_fails_has_a_remedy(tmp_path):
    hopper = {"top": "3 m", "bottom": "0.6 m", "depth": "1.5 m"}
    text = remedies(tmp_path, [rule("slope", "hopper_slope", min=1.7)], hopper=hopper)
    assert "a hopper depth of 2.04 m, in place of 1.5 m" in text
    assert "a hopper top of 2.36 m, in place of 3 m" in text


def test_no_remedy_is_a_part_that_cannot_be_built(tmp_path):
    deep = [rule("deep", "notch_depth", min="80 mm")]
    assert "a notch depth of 80 mm" in remedies(tmp_path, deep, notches=NOTCHES | {"spacing": "160 mm"})
    assert "a notch depth of" not in remedies(tmp_path, deep, notches=NOTCHES)


def test_a_slope_is_saved_as_it_is_drawn():
    assert [write(slope, kinds.SLOPE, "SI") for slope in (1 / 12, 0.083, 1.75)] == ["1:12", "0.083", "1.75"]


@pytest.mark.parametrize(("flow", "verdict"), [("900 m3/d", "pass"), ("1000 m3/d", "incomplete")])
def test_a_thickener_that_names_no_sludge_is_held_to_the_highest_loading(tmp_path, flow, verdict):
    stage = plants.stage(round_tanks(1, 10), service="thickening", influent_tss="25 g/L")  # 300 kg/m2/d at 942 m3/d
    assert designopt.check(plants.plant(tmp_path, ANY, stage, flow={"average": flow})).verdict == verdict
