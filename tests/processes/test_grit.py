import pytest

from designopt import InputError, capacity, check, optimize
from designopt.settling.particle import terminal_velocity
from tests import plants
from tests.plants import findings, long_tanks, round_tanks, rule, steps

ANY = [rule("count", "count", min=1)]
RATINGS = [{"diameter": f"{feet} ft", "flow": f"{mgd} MGD"} for feet, mgd in ((7, 2.5), (10, 7), (12, 12), (16, 20))]


def works(folder, process, *tanks, rules=ANY, average="0.5 m3/s", **keys):
    stage = plants.stage(*tanks, service="grit", process=process, **keys)
    flow = {"average": average, "peak_factor": 2}
    return plants.plant(folder, rules, stage, flow=flow, water={"temperature": "20 degC"})


def test_the_cut_size_is_stokes_for_a_slow_channel(tmp_path):
    result = check(works(tmp_path, "horizontal", long_tanks(5, 25, 4, 1)))
    stokes = (18 * 1.002e-3 * 0.001 / (9.80665 * (2650 - 998.2))) ** 0.5
    assert result.stages[0].loadings["average"]["grit_cut_size"] == pytest.approx(stokes, rel=1e-3)


def test_a_channel_is_sized_for_its_grain_and_keeps_it(tmp_path):
    design = {"count": 1, "shapes": ["rectangular"], "depth": "1 m", "length_to_width": {"min": 1, "max": 99}}
    design |= {"width": steps(0.5, 3, 0.5), "length": steps(3, 80, 0.1)}
    result = optimize(works(tmp_path, "horizontal", design=design, grit={"particle_size": "0.2 mm"}))
    (tank,), area = result.stages[0].tanks, 1 / terminal_velocity(diameter=2e-4, specific_gravity=2.65, temperature=20)
    assert area <= tank.length * tank.width < area + 0.3
    assert tank.width >= 2.5  # 1 m3/s at 0.4 m/s


def test_a_fast_channel_fails(tmp_path):
    result = check(works(tmp_path, "horizontal", long_tanks(1, 60, 1, 1), grit={"particle_size": "0.2 mm"}))
    assert (findings(result)["target/grit"].status, findings(result)["model/grit-scour"].status) == ("pass", "fail")


@pytest.mark.parametrize("air", [{"air_per_length": "0.4 m3/min/m"}, {"air_flow": "3.112 m3/min"}])
def test_an_aerated_chamber(tmp_path, air):
    # A published exercise: 1 m3/s in two tanks 3 m by 4.5 m for 3.5 min, which breaks the usual length to width.
    rules = [
        rule("time", "detention_time", flow="peak_hour", min="3.5 min"),
        rule("air", "air_per_length", min="0.2 m3/min/m"),
        rule("shape", "length_to_width", min=3),
        rule("grain", "grit_cut_size", max="0.2 mm"),
    ]
    result = check(works(tmp_path, "aerated", long_tanks(2, 7.78, 4.5, 3), rules=rules, grit=air))
    assert {name: one.status for name, one in findings(result).items()} == {
        "time": "pass",
        "air": "pass",
        "shape": "fail",
    }
    assert result.model_dump()["stages"][0]["grit"]["total_air_flow"] / 1440 == pytest.approx(6.22, abs=0.005)


def test_a_vortex_is_chosen_and_rated_by_its_makers_table(tmp_path):
    keys = {"average": "9 MGD", "grit": {"ratings": RATINGS}}
    design = {"count": 2, "shapes": ["circular"], "diameter": {"min": "5 ft", "max": "20 ft", "step": "1 ft"}}
    chosen = optimize(works(tmp_path, "vortex", design=design, **keys)).stages[0].tanks[0]
    assert chosen.diameter == pytest.approx(12 * 0.3048)
    rated = capacity(works(tmp_path, "vortex", round_tanks(2, 4.5), **keys)).stages[0].capacity
    assert rated.average_flow == pytest.approx(12 * 3785.41, rel=1e-3)  # between two sizes, the smaller counts
    for tanks in ([round_tanks(2, 2)], [long_tanks(2, 9, 9)], [round_tanks(1, 9), round_tanks(1, 1)]):
        assert check(works(tmp_path, "vortex", *tanks, **keys)).verdict == "fail"


def test_the_ideal_basin_does_not_pass_a_vortex(tmp_path):
    sand = {"model": "particle", "diameter": "0.3 mm", "specific_gravity": 2.65}
    result = check(works(tmp_path, "vortex", round_tanks(2, 6), settling=sand, target={"removal": 0.9}))
    assert (result.verdict, findings(result)["model/grit-model"].status) == ("incomplete", "unknown")


def test_the_grit_caught(tmp_path):
    result = check(works(tmp_path, "vortex", round_tanks(2, 6), grit={"grit_yield": "0.03 L/m3"}))
    assert result.stages[0].loadings["average"]["grit_volume"] == pytest.approx(43.2 * 0.03)


def test_a_key_of_another_process_is_refused(tmp_path):
    with pytest.raises(InputError, match='set process = "aerated"'):
        check(works(tmp_path, "vortex", round_tanks(2, 6), grit={"air_flow": "3 m3/min"}))
