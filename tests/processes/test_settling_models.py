"""Each settling model from its spec to its result."""

import itertools
import pickle

import numpy as np
import pytest

import designopt
from tests.processes.stages import (
    ACTIVATED,
    BATCH,
    EVERY_MODEL,
    PRIMARY,
    SILT,
    SIZES,
    TANK,
    TYPE_I,
    TYPE_II,
    VESILIND,
    checked,
    plant,
    said,
    series,
)

STOKES = 9.80665 * 1e-10 * (2650 - 998.2) / (18 * 1.0016e-3) * 86400  # m/d, of 10 um sand at 20 degC
each_model = pytest.mark.parametrize("keys", EVERY_MODEL.values(), ids=EVERY_MODEL)


def test_a_particle_follows_stokes(tmp_path):
    result, stage = checked(tmp_path, settling=SILT | {"model": "Particle"})
    assert stage.settling["settling_velocity"] == pytest.approx(STOKES, rel=1e-4)
    assert stage.loadings["average"]["removal"] == pytest.approx(STOKES / 25, rel=1e-4)
    assert said(result.assumptions, "spheres")
    assert said(result.assumptions, "ideal basin")


def test_a_rising_particle_is_removed_by_flotation_and_doubted_elsewhere(tmp_path):
    oil = SILT | {"specific_gravity": 0.9}
    result, stage = checked(tmp_path, settling=oil, service="flotation")
    assert stage.settling["settling_velocity"] == pytest.approx(-STOKES * 98.2 / 1651.8, rel=1e-3)
    assert stage.loadings["average"]["removal"] == pytest.approx(-stage.settling["settling_velocity"] / 25)
    assert not said(result.warnings, "skimming")
    assert said(checked(tmp_path, settling=oil)[0].warnings, "skimming")


def test_a_size_distribution_by_each_basis(tmp_path):
    _, stage = checked(tmp_path, settling=SIZES, influent_tss="100 mg/L")
    escapes, loadings = 1 - STOKES / 25, stage.loadings["average"]
    for name, fines in (("removal", 1 / 2), ("removal_by_surface", 4 / 5), ("removal_by_number", 64 / 65)):
        assert loadings[name] == pytest.approx(1 - fines * escapes, rel=1e-4)
    assert stage.settling["effluent_mass_fraction"] == pytest.approx([escapes / 2, 0], rel=1e-4)
    assert loadings["effluent_tss"] == pytest.approx(50 * escapes, rel=1e-4)


def test_counts_give_a_power_law_per_millilitre_and_micrometre(tmp_path):
    counts = {"lower": series("um", [1, 4]), "upper": series("um", [4, 16]), "number": series("1/mL", [3000, 750])}
    _, stage = checked(tmp_path, settling={"model": "size_distribution", "specific_gravity": 2.65} | counts)
    assert (stage.settling["beta"], stage.settling["coefficient"]) == pytest.approx((2, 4000))


def test_type_i_gives_72_percent_and_trays_and_plates_add_their_area(tmp_path):
    plates = {"plates": {"area": "400 m2", "angle": "60 deg"}}
    for average, fitted in ((5000, {}), (10000, {"trays": 1}), (10000, plates)):
        result, stage = checked(tmp_path, average=average, settling=TYPE_I, tanks=[TANK | fitted])
        assert stage.loadings["average"]["removal"] == pytest.approx(0.72, abs=0.005)
        assert not said(result.warnings, "beyond")


def test_type_ii_gives_63_percent_and_a_tray_halves_the_fall(tmp_path):
    for average, sizes in ((600 / 105 * 1440, {"depth": "3 m"}), (1200 / 105 * 1440, {"depth": "6 m", "trays": 1})):
        _, stage = checked(tmp_path, average=average, settling=TYPE_II, tanks=[TANK | sizes])
        assert stage.loadings["average"]["removal"] == pytest.approx(0.63, abs=0.005)
        assert (stage.settling["column_depth"], stage.settling["column_time"]) == pytest.approx((3, 1.75))


def test_the_primary_curves_at_two_hours(tmp_path):
    loadings = checked(tmp_path, average=9600, settling=PRIMARY)[1].loadings["average"]
    assert (loadings["removal"], loadings["bod_removal"]) == pytest.approx((2 / 3.55, 2 / 5.8))


def test_a_batch_curve_counts_the_return_flow(tmp_path):
    _, stage = checked(tmp_path, average=400, return_flow="100 m3/d", settling=BATCH, service="thickening")
    assert stage.settling["underflow_height"] == pytest.approx(0.43)
    assert stage.settling["clarification_area"] == pytest.approx(17.97, rel=0.002)
    assert stage.loadings["average"]["clarification_ratio"] == pytest.approx(17.97 / 200, rel=0.002)


def test_the_state_point_equals_a_search(tmp_path):
    loadings = checked(tmp_path, settling=VESILIND, **ACTIVATED)[1].loadings["average"]
    thicker = np.linspace(3, 30, 100_001)
    limit = np.min((150 * np.exp(-0.4 * thicker) + 12) * thicker)
    assert loadings["limiting_flux"] == pytest.approx(limit)
    assert loadings["thickening_ratio"] == pytest.approx((25 + 12) * 3 / limit)
    assert loadings["clarification_ratio"] == pytest.approx(25 / (150 * np.exp(-1.2)))
    assert loadings["underflow_concentration"] == pytest.approx(3000 * 7400 / 2400)


@pytest.mark.parametrize(
    ("figure", "key", "unit", "worse"),
    [("least_return_flow", "return_flow", "m3/d", 0.999), ("highest_mlss", "mlss", "mg/L", 1.001)],
)
def test_the_operating_limits_are_where_the_verdict_turns(tmp_path, figure, key, unit, worse):
    keys = {"average": 3500, "settling": VESILIND, **ACTIVATED}
    limit = checked(tmp_path, **keys)[1].settling[figure]
    assert checked(tmp_path, **keys | {key: f"{limit} {unit}"})[0].verdict == "pass"
    assert checked(tmp_path, **keys | {key: f"{limit * worse} {unit}"})[0].verdict == "fail"


def test_an_index_names_its_test_and_correlation(tmp_path):
    index = {"model": "solids_flux", "svi": "150 mL/g"}
    result, stage = checked(tmp_path, settling=index, **ACTIVATED)
    assert (stage.settling["svi_test"], stage.settling["correlation"]) == ("unstirred", "daigger_1995")
    assert said(result.assumptions, "unstirred SVI")
    named = index | {"svi_test": "Diluted", "correlation": "daigger-1995"}
    result, stage = checked(tmp_path, settling=named, **ACTIVATED)
    assert stage.settling["k"] == pytest.approx(0.1030 + 0.002555 * 150)
    assert said(result.warnings, "recalled")


@pytest.mark.parametrize(
    ("keys", "missing"),
    [
        ({"settling": VESILIND, **ACTIVATED, "peak_factor": None}, {"flow.peak_hour"}),
        ({"settling": VESILIND, "service": "secondary"}, {"stage.mlss", "stage.return_flow"}),
        ({"settling": BATCH, "service": "secondary", "mlss": "4 g/L"}, {"stage.return_flow"}),
        ({"settling": BATCH, "average": 500, "target": {"removal": 0.5}}, {"stage.settling"}),
    ],
)
def test_what_is_missing_never_passes(tmp_path, keys, missing):
    result, stage = checked(tmp_path, **keys)
    assert result.verdict == "incomplete"
    assert {key for finding in stage.findings for key in finding.missing} == missing


ZONES = {"model": "solids_flux", "concentration": series("g/L", [4, 5, 6]), "velocity": series("m/h", [1.3, 0.9, 0.6])}
NOISY = TYPE_I | {"concentration": series("mg/L", [300, 310, 180, None, 156, 160, 78, 27])}


@pytest.mark.parametrize(
    ("keys", "warning"),
    [
        ({"settling": TYPE_I, "average": 9600}, "at peak hour flow, the capture velocity is beyond the column's data"),
        ({"settling": TYPE_I, "average": 500}, "at average and peak hour flow, the capture velocity is beyond"),
        ({"settling": NOISY}, "rise with time"),
        ({"settling": NOISY}, "above the initial"),
        ({"settling": NOISY}, "missing value left out"),
        ({"settling": TYPE_II}, "deeper than the column"),
        ({"settling": TYPE_II, "average": 4000}, "removal stays at that of 3 h"),
        ({"settling": TYPE_II, "average": 40000}, "before the column's first sample"),
        ({"settling": TYPE_II, "tanks": [TANK | {"trays": 9}]}, "top port"),
        ({"settling": TYPE_II, "target": {"removal": 0.9}}, "cannot reach the removal target of 90 %"),
        ({"settling": PRIMARY, "average": 2000}, "removal stays at that of 6 h"),
        ({"settling": PRIMARY, "service": "grit"}, "describe primary tanks"),
        ({"settling": BATCH | {"underflow": "40 g/L"}}, "stops before"),
        ({"settling": BATCH, "influent_tss": "6 g/L"}, "beyond the batch test's data"),
        ({"settling": ZONES, **ACTIVATED}, "the MLSS is beyond the settling data"),
        ({"settling": ZONES, **ACTIVATED, "mlss": "4 g/L"}, "rests on Vesilind's law alone"),
        ({"settling": VESILIND, **ACTIVATED}, "no amount of return flow keeps"),
    ],
)
def test_warnings(tmp_path, keys, warning):
    assert said(checked(tmp_path, **keys)[0].warnings, warning)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"settling": SILT | {"model": "particel"}}, 'did you mean "particle"'),
        ({"settling": SILT | {"diameter": "1 m"}}, "settling: diameter is too large"),
        ({"settling": SIZES | {"fractal_dimension": 2}}, "settling.primary_diameter: is missing"),
        ({"settling": {"model": "size_distribution", "specific_gravity": 2}}, "give one of"),
        ({"settling": TYPE_I | {"time": series("min", list(range(1, 9)))}}, "settling: time must include 0"),
        ({"settling": BATCH | {"underflow": "2 g/L"}}, "underflow must be above initial"),
        ({"settling": VESILIND | {"svi": "100 mL/g"}}, "give only one of"),
        ({"settling": {"model": "solids_flux", "v0": "6 m/h"}}, "settling.k: is missing"),
        ({"settling": VESILIND | {"svi_test": "stirred"}}, "settling.svi_test: describes svi"),
        ({"settling": VESILIND, "return_ratio": 0}, "return_ratio: must be above zero"),
        ({"settling": SILT, "target": {"removal": 0.5, "safety_factor": 2}}, "target.safety_factor"),
        ({"settling": SILT, "target": {"flow": "peak_hour"}}, "target.flow"),
    ],
)
def test_faults(tmp_path, keys, message):
    with pytest.raises(designopt.InputError, match=message):
        plant(tmp_path, **keys)


@each_model
@pytest.mark.parametrize("hydraulics", [None, {"tanks_in_series": 20, "active_fraction": 0.9}], ids=["ideal", "mixed"])
def test_optimize_finds_the_least_area_that_check_passes(tmp_path, keys, hydraulics):
    grid = {
        "shapes": ["circular"],
        "count": 1,
        "diameter": {"min": "8 m", "max": "38 m", "step": "3 m"},
        "depth": {"min": "2 m", "max": "4 m", "step": "2 m"},
    }
    keys = keys | {"hydraulics": hydraulics}
    best = designopt.optimize(plant(tmp_path, tanks=[], design=grid, **keys), explain=False)
    passing = (
        diameter
        for diameter, depth in itertools.product(range(8, 39, 3), (2, 4))
        for tank in [{"shape": "circular", "diameter": f"{diameter} m", "depth": f"{depth} m"}]
        if checked(tmp_path, tanks=[tank], **keys)[0].verdict == "pass"
    )
    assert 8 < best.stages[0].tanks[0].diameter == next(passing)


@each_model
def test_capacity_is_where_the_verdict_turns(tmp_path, keys):
    rated = designopt.capacity(plant(tmp_path, **keys)).stages[0].capacity.average_flow
    assert checked(tmp_path, average=rated * 0.999, **keys)[0].verdict == "pass"
    assert checked(tmp_path, average=rated * 1.001, **keys)[0].verdict == "fail"


@each_model
def test_no_tank_in_service_fails(tmp_path, keys):
    quantity = "removal" if "target" in keys else "thickening_ratio"
    _, stage = checked(tmp_path, rules=[{"quantity": quantity, "min": 0, "out_of_service": 1}], **keys)
    assert {finding.rule: finding.status for finding in stage.findings}["own/r0"] == "fail"


@each_model
def test_a_plant_stays_comparable_and_picklable_after_use(tmp_path, keys):
    result, _ = checked(tmp_path, **keys)
    assert pickle.loads(pickle.dumps(result.plant)).stages == result.plant.stages


def test_a_changed_copy_is_worked_out_anew(tmp_path):
    model = checked(tmp_path, settling=SILT)[0].plant.stages[0].settling
    assert model.model_copy(update={"diameter": 2e-5}).velocity(20.0) == pytest.approx(4 * model.velocity(20.0))


def test_optimize_finds_a_small_tank_that_does_better_than_a_large_one(tmp_path):
    # Under plates of one size, a larger tank's longer fall takes it past the column's last sample.
    tank = {"shape": "circular", "depth": "3 m", "plates": {"area": "400 m2", "angle": "60 deg"}}
    keys = {"settling": TYPE_II, "target": {"removal": 0.866}, "peak_factor": None}
    diameters = range(6, 61, 2)
    passing = [
        d for d in diameters if checked(tmp_path, tanks=[tank | {"diameter": f"{d} m"}], **keys)[0].verdict == "pass"
    ]
    grid = {"shapes": [tank.pop("shape")], "count": 1, "diameter": {"min": "6 m", "max": "60 m", "step": "2 m"}}
    best = designopt.optimize(plant(tmp_path, tanks=[], design=grid | tank, **keys), explain=False)
    assert [best.stages[0].tanks[0].diameter] == passing
