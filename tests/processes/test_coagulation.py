"""The jars are those of Davis, Water and Wastewater Engineering, p. 6-19. The rest is stoichiometry."""

import pytest

from designopt import InputError, capacity, check, optimize
from designopt.checker.review import charts_of
from designopt.rules.operating_point import StageTanks
from tests import plants
from tests.processes.stages import said, series
from tests.processes.trains import findings, plant

JARS = {
    "coagulant": "alum",
    "dose_as": "hydrate",
    "dose": series("mg/L", [5, 7, 10, 12, 15, 20]),
    "turbidity": series("NTU", [14, 9.5, 5, 4.5, 6, 13]),
}
MIXER = plants.long_tanks(1, 2.5, 2, 3, velocity_gradient="750 1/s")
DUTY = {"flow": {"average": "43200 m3/d"}, "water": {"temperature": "10 degC"}}
BRIEF = [{"quantity": "detention_time", "max": "30 s"}]


def works(folder, stage=None, rules=BRIEF, **jars):
    mix = {"name": "Mix", "service": "rapid_mix", "influent_tss": "15 mg/L", "tanks": [MIXER], "jar_test": JARS | jars}
    return plant(folder, mix | (stage or {}), rules=rules, **DUTY)


def figures(result):
    return result.model_dump()["stages"][0]["coagulation"]


@pytest.mark.parametrize(
    ("limit", "dose", "verdict"), [(None, 12, "pass"), ("5 FTU", 10, "pass"), ("4 NTU", 12, "fail")]
)
def test_the_dose_is_one_that_was_tested(tmp_path, limit, dose, verdict):
    result = check(works(tmp_path, max_turbidity=limit))
    assert (figures(result)["dose"], result.verdict) == (dose, verdict)


def test_chemical_alkalinity_and_sludge(tmp_path):
    found = figures(check(works(tmp_path, dose=series("mg/L", [5, 7, 10, 12.5, 15, 20]))))
    expected = {"chemical_mass": 540, "liquid_flow": 0.837, "alkalinity_used": 6.31, "sludge_mass": 886}
    assert {key: found[key] for key in expected} == pytest.approx(expected, rel=3e-3)


@pytest.mark.parametrize(
    ("jars", "metal"),
    [
        ({"dose_as": "metal"}, 12),
        ({"dose_as": "salt"}, 12 * 53.96 / 342.15),
        ({"dose_as": "liquid"}, 12 * 0.485 * 0.0908),
        ({"coagulant": "pacl", "dose_as": "liquid", "metal_fraction": "9 %"}, 1.08),
    ],
)
def test_each_basis(tmp_path, jars, metal):
    assert figures(check(works(tmp_path, **jars)))["metal_dose"] == pytest.approx(metal, rel=1e-3)


def test_turbidity_becomes_sludge_only_by_the_users_ratio(tmp_path):
    raw = {"influent_tss": None, "influent_turbidity": "10 NTU"}
    result = check(works(tmp_path, raw))
    assert "sludge_mass" not in figures(result)
    assert said(result.warnings, "tss_per_turbidity")
    found = figures(check(works(tmp_path, raw | {"tss_per_turbidity": "1.5 mg/L"})))
    assert found["sludge_mass"] == pytest.approx(43.2 * (15 + 12 * 0.444), rel=1e-3)


def test_too_little_alkalinity(tmp_path):
    result = check(works(tmp_path, alkalinity="16.06 mg/L"))
    assert (result.verdict, figures(result)["lime_dose"]) == ("pass", pytest.approx(7.4, abs=0.02))
    assert findings(check(works(tmp_path, alkalinity="5 mg/L")))["alkalinity"].status == "fail"


def test_the_best_ph_and_both_charts(tmp_path):
    one = works(tmp_path, ph_series={"ph": [7, 5, 6], "turbidity": series("NTU", [3, 9, 4])})
    result = check(one)
    assert figures(result)["ph"] == 7
    assert said(result.warnings, "the chosen pH is the highest that was tested")
    by_dose, by_ph = charts_of(StageTanks.of(one, one.stages[0]))
    assert (by_dose.curves[2].x, by_dose.curves[2].y, by_ph.curves[2].x) == ([pytest.approx(0.012)], [4.5], [7])


def test_jars_from_a_table(tmp_path):
    (tmp_path / "jars.csv").write_text("dose (mg/L),turbidity (NTU)\n5,14\n10,5\n20,13\n")
    assert figures(check(works(tmp_path, dose=None, turbidity=None, data="jars.csv")))["dose"] == 10


def test_rapid_mix_is_sized(tmp_path):
    assert check(works(tmp_path)).stages[0].loadings["average"]["mixing_power"] == pytest.approx(11_000, abs=50)
    design = {"count": 1, "shapes": ["rectangular"], "length": "2 m", "length_to_width": {"min": 1, "max": 4}}
    design |= {"width": plants.steps(0.5, 2, 0.1), "depth": "3 m", "power": "11 kW"}
    rules = [{"quantity": "velocity_gradient", "max": "1000 1/s"}]
    chosen = optimize(works(tmp_path, {"tanks": [], "design": design}, rules)).stages[0].tanks[0]
    assert chosen.width == 1.5  # 11 kW / (1.306 mPa s x 1000^2) is 8.42 m3


@pytest.mark.parametrize(
    ("jars", "message"),
    [
        ({"dose_as": None}, "dose_as.*twentyfold"),
        ({"dose": series("mg/L", [5]), "turbidity": series("NTU", [3])}, "two or more doses"),
        ({"coagulant": "pacl"}, "metal_fraction"),
        ({"basicity": 0.5}, "only PACl"),
        ({"sample_depth": "10 cm"}, "settling_time"),
        ({"turbidity": series("mg/L", [1, 2, 3, 4, 5, 6])}, "turbidity"),
        ({"ph_series": {"ph": [6], "turbidity": series("NTU", [3])}}, "one pH"),
    ],
)
def test_bad_jars(tmp_path, jars, message):
    with pytest.raises(InputError, match=message):
        works(tmp_path, **jars)


def test_a_least_detention_rates_a_mixer(tmp_path):
    rated = capacity(works(tmp_path, {"target": {"detention_time": "10 s"}})).stages[0].capacity
    assert rated.average_flow == pytest.approx(15 / 10 * 86400, rel=1e-3)
