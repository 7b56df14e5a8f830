"""The parts that practice gives to a new tank, judged by the checker."""

import json

import pytest

import designopt
from designopt.checker.rulebook import rulebook_for
from designopt.cli import main
from designopt.processes.part_sizing import PROCESS
from designopt.spec.part_fit import misfits
from tests.processes.stages import PRIMARY, plant, said
from tests.processes.test_parts import ANY, FINAL, LONG, ROUND, statuses


def equipped(folder, tank, rules=ANY, units="SI", **stage):
    """The tank with its parts, the warnings, and the check of it."""
    bare = plant(folder, rules=rules, tanks=[tank], **stage).model_copy(update={"units": units})
    rulebook = rulebook_for(bare)
    (tanks,) = rulebook.train()
    keys, warnings = PROCESS.equip(tanks, 0, rulebook.rules_of(tanks))
    built = bare.stages[0].tanks[0].model_copy(update=keys)
    whole = bare.model_copy(update={"stages": (bare.stages[0].model_copy(update={"tanks": (built,)}),)})
    return built, warnings, designopt.check(whole)


def test_a_final_clarifier_gets_the_usual_parts(tmp_path):
    tank, warnings, result = equipped(tmp_path, ROUND, **FINAL)
    assert tank.floor_slope == pytest.approx(1 / 12)
    assert tank.feed_well.diameter == pytest.approx(6)  # 0.7 m/min needs 5.73 m, so a fifth of the diameter governs
    assert tank.sludge_pipe == pytest.approx(0.3)  # 6,000 m3/d at 1 m/s needs 297 mm
    assert result.stages[0].profile["launder_fall"] >= 0.1
    assert (result.verdict, warnings) == ("pass", [])


@pytest.mark.parametrize("units", ["SI", "US"])
@pytest.mark.parametrize(
    ("tank", "average"),
    [
        (ROUND | {"diameter": "3 m", "depth": "3 m", "count": 2}, 150),
        (ROUND | {"diameter": "50 m", "count": 4, "weir_length": "267 m"}, 200_000),
        (LONG | {"length": "8 m", "width": "2 m"}, 500),
        (LONG | {"length": "60 m", "width": "18 m", "weir_length": "250 m"}, 60_000),
    ],
)
def test_tanks_of_any_size_get_parts_that_fit_and_work_with_one_out(tmp_path, tank, average, units):
    built, warnings, result = equipped(tmp_path, tank, units=units, average=average, peak_factor=2.5)
    inlet = "feed_well" if built.diameter else "ports"
    assert set(built.parts) == {"floor_slope", "hopper", "sludge_pipe", "scraper", inlet, "notches", "launder"}
    assert (misfits(built), warnings, result.verdict) == ([], [], "pass")
    assert not said(result.warnings, "approximate")
    assert not said(result.warnings, "tanks[")  # every part enters a figure


@pytest.mark.parametrize(
    ("tank", "limit"),
    [
        (ROUND, {"quantity": "floor_slope", "min": 0.09, "max": 0.095}),
        (ROUND, {"quantity": "sludge_depth", "min": "0.45 m"}),
        (ROUND, {"quantity": "hopper_angle", "min": "65 deg"}),
        (ROUND, {"quantity": "hopper_bottom", "max": "0.4 m"}),
        (ROUND, {"quantity": "sludge_storage_time", "min": "8 h"}),
        (ROUND, {"quantity": "sludge_pipe_diameter", "min": "225 mm"}),
        (ROUND, {"quantity": "feed_well_velocity", "flow": "peak_hour", "max": "0.15 m/min"}),
        (ROUND, {"quantity": "feed_well_diameter / diameter", "min": 0.15, "max": 0.15}),
        (ROUND, {"quantity": "port_velocity", "max": "0.1 m/s"}),
        (ROUND, {"quantity": "notch_head", "min": "35 mm"}),
        (ROUND, {"quantity": "launder_fall", "flow": "peak_hour", "min": "0.3 m"}),
        (ROUND, {"quantity": "scraper_speed", "max": "1.2 m/min"}),
        (LONG, {"quantity": "port_velocity", "flow": "peak_hour", "out_of_service": 1, "max": "0.1 m/s"}),
        (LONG, {"quantity": "sludge_storage_time", "min": "24 h"}),
        (LONG, {"quantity": "launder_width", "min": "0.9 m"}),
    ],
)
def test_a_rule_moves_a_part_from_its_usual_size(tmp_path, tank, limit):
    sludge = {"influent_tss": "250 mg/L", "settling": PRIMARY, "sludge": {"solids": "4 %"}}
    _, warnings, result = equipped(tmp_path, tank, [*ANY, limit], average=10000, **sludge)
    assert (statuses(result.stages[0])["own/r1"], warnings) == ("pass", [])


def test_a_part_that_no_size_lets_pass_is_left_out_and_named(tmp_path):
    rule = {"quantity": "feed_well_velocity", "max": "1 mm/h", "if_absent": "manual"}
    tank, warnings, result = equipped(tmp_path, ROUND, [*ANY, rule])
    assert tank.feed_well is None
    assert said(warnings, "no feed_well, since no usual size meets own/r1")
    assert statuses(result.stages[0])["own/r1"] == "manual"


def test_a_part_that_is_given_is_kept(tmp_path):
    assert equipped(tmp_path, ROUND | {"floor_slope": "1:20"})[0].floor_slope == 0.05


def test_the_optimizer_meets_a_rule_on_a_part_and_the_saved_design_keeps_it(tmp_path):
    limits = [{"quantity": "overflow_rate", "max": "20 m/d"}, {"quantity": "hopper_slope", "min": 2}]
    plant(tmp_path, rules=limits, tanks=[])
    spec, saved = tmp_path / "plant.json", tmp_path / "saved.toml"
    spec.write_text(json.dumps(json.loads(spec.read_text()) | {"optimize": {"practice": True}}))
    assert main(["optimize", str(spec), "--save", str(saved)]) == 0
    result = designopt.check(designopt.load(saved))
    assert (result.verdict, statuses(result.stages[0])["own/r1"]) == ("pass", "pass")
    assert {"floor_slope", "hopper", "notches", "launder"} <= set(result.plant.stages[0].tanks[0].parts)
