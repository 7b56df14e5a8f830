"""Expected values are the formulas worked separately, with water at 20 degC: 998.2 kg/m3 and 1.002 mPa s."""

import math

import numpy as np
import pytest

from designopt import InputError, capacity, check, optimize, save
from designopt import load as load_file
from designopt.checker.review import charts_of
from designopt.rules.operating_point import StageTanks
from designopt.settling.flocculation import flocculate, solid_spheres
from tests.processes.stages import said
from tests.processes.trains import BOX, RAW_WATER, findings, plant

MU = 1.002e-3
TAPER = {"velocity_gradient": ["70 1/s", "40 1/s", "10 1/s"]}
PADDLE = {"area": "4 m2", "radius": "1.5 m", "speed": "3 rpm"}
SETTLER = {
    "name": "Settler",
    "service": "sedimentation",
    "settling": {"model": "flocculated"},
    "tanks": [BOX | {"length": "20 m", "width": "6 m"}],
}


def flocculator(mixing, **keys):
    return {"name": "Floc", "service": "flocculation", "tanks": [BOX | mixing]} | keys


FLOCS = flocculator(TAPER, flocculation=RAW_WATER)


@pytest.mark.parametrize(
    ("mixing", "gradient"),
    [
        ({"power": "150 W"}, math.sqrt(150 / MU / 50)),
        ({"power": "150 W", "compartments": 3}, math.sqrt(150 / MU / 50)),
        ({"velocity_gradient": "45 1/s"}, 45),
        ({"head_loss": "0.3 m"}, math.sqrt(998.2 * 9.80665 * 0.3 / MU / 1800)),
        ({"head_loss": "1.2 m", "head_loss_flow": "4800 m3/d"}, math.sqrt(998.2 * 9.80665 * 0.3 / MU / 1800)),
        ({"paddles": PADDLE | {"drag_coefficient": 1.5}}, math.sqrt(132.2 / MU / 50)),
    ],
)
def test_each_way_of_stirring(tmp_path, mixing, gradient):
    loadings = check(plant(tmp_path, flocculator(mixing))).stages[0].loadings["average"]
    assert loadings["velocity_gradient"] == pytest.approx(gradient, rel=1e-3)
    assert loadings["camp_number"] == pytest.approx(gradient * 1800, rel=1e-3)


def test_a_taper_is_judged_by_compartment_and_as_a_whole(tmp_path):
    rules = [
        {"quantity": "velocity_gradient", "max": "60 1/s"},
        {"quantity": "highest_velocity_gradient", "max": "60 1/s"},
        {"quantity": "lowest_velocity_gradient", "min": "20 1/s"},
        {"quantity": "camp_number", "min": 5e4},
    ]
    powers = [f"{MU * 50 / 3 * gradient**2:.6f} W" for gradient in (70, 40, 10)]
    for mixing in (TAPER, {"power": powers}):
        found = findings(check(plant(tmp_path, flocculator(mixing), rules=rules))).values()
        assert [one.status for one in found] == ["pass", "fail", "fail", "pass"]
        assert [one.value for one in found] == pytest.approx([math.sqrt(2200), 70, 10, 120 * 600], rel=1e-3)


def test_paddles_by_compartment_show_their_defaults(tmp_path):
    paddles = [PADDLE | {"compartment": 2}, PADDLE | {"compartment": 1, "speed": "6 rpm"}]
    result = check(plant(tmp_path, flocculator({"paddles": paddles})))
    slow = math.sqrt(132.2 * 1.8 / 1.5 / MU / 25)
    assert result.stages[0].flocculation["gradients"] == pytest.approx([slow * 2**1.5, slow], rel=1e-3)
    assert said(result.assumptions, "drag coefficient of 1.8")
    assert said(result.assumptions, "0.75 of their speed")


def test_a_baffled_tank_is_stirred_harder_with_one_out_and_so_has_a_capacity(tmp_path):
    rule = {"quantity": "velocity_gradient", "max": "200 1/s", "out_of_service": 1}
    result = capacity(plant(tmp_path, flocculator({"head_loss": "0.3 m"}), rules=[rule]))
    one_out = math.sqrt(998.2 * 9.80665 * 0.3 / MU / 1800) * 2**1.5
    assert findings(result)["velocity_gradient"].value == pytest.approx(one_out, rel=1e-3)
    assert result.capacity.average_flow == pytest.approx(4800 * (200 / one_out) ** (2 / 3), rel=1e-3)


def test_no_power_never_passes(tmp_path):
    result = check(plant(tmp_path, flocculator({}), rules=[{"quantity": "camp_number", "max": 1e5}]))
    assert (result.verdict, findings(result)["camp_number"].missing) == ("incomplete", ("stage.tanks.power",))


@pytest.mark.parametrize(
    ("stage", "words"),
    [
        (flocculator({"velocity_gradient": ["20 1/s", "60 1/s"]}), "G rises"),
        (flocculator({"power": "0.01 W"}), "far outside practice"),
        (FLOCS | {"influent_tss": "500 mg/L"}, "the counts amount to"),
    ],
)
def test_warnings(tmp_path, stage, words):
    assert said(check(plant(tmp_path, stage)).warnings, words)


def test_the_optimizer_finds_the_least_tank_for_a_camp_number_and_saves_its_stirring(tmp_path):
    # Gt = 40 /s x t of at least 72,000 takes 30 min, so 100 m3: 25 m2 at 4 m deep.
    design = {"count": 2, "depth": "4 m", "width": "2 m", "length": {"min": "6 m", "max": "9 m", "step": "0.25 m"}}
    stage = {"name": "Floc", "service": "flocculation", "design": design | TAPER}
    result = optimize(plant(tmp_path, stage, rules=[{"quantity": "camp_number", "min": 72_000}]), explain=False)
    assert result.optimization.optimum == pytest.approx(25)
    save(result, tmp_path / "saved.toml")
    assert check(load_file(tmp_path / "saved.toml")).stages[0].flocculation["gradients"] == [70, 40, 10]


def test_the_optimizer_adds_the_volume_that_calms_a_baffled_tank_with_one_out(tmp_path):
    # G goes as flow^1.5. It is 40.3 /s at 2,400 m3/d, so 41 /s takes as much new area as one old tank has.
    old = {"head_loss": "0.3 m", "head_loss_flow": "2400 m3/d"}
    design = {"count": {"min": 0, "max": 4}, "length": "5 m", "width": "1 m", "depth": "4 m", "power": "10 W"}
    rule = {"quantity": "velocity_gradient", "max": "41 1/s", "out_of_service": 1}
    result = optimize(plant(tmp_path, flocculator(old, design=design), rules=[rule]))
    assert result.optimization.optimum == pytest.approx(20)


def test_the_next_stage_removes_what_stokes_law_gives_for_the_flocs(tmp_path):
    diameter = np.sqrt([8, 32, 128]) * 1e-6
    flocs = flocculate(
        solid_spheres(diameter=diameter, number=np.array([4e11, 6e10, 8e9])),
        gradients=[70, 40, 10],
        times=[600] * 3,
        collision_efficiency=0.6,
        fractal_dimension=2.3,
        temperature=20,
    )
    velocity = 9.80665 * (2400 - 998.2) * flocs.solids / flocs.volume * flocs.diameter**2 / (18 * MU)
    result = check(plant(tmp_path, FLOCS, SETTLER))
    first, second = result.stages
    expected = flocs.mass_fraction @ np.minimum(1, velocity / (20 / 86400))
    assert second.loadings["average"]["removal"] == pytest.approx(expected, rel=1e-3)
    assert result.removal == second.loadings["average"]["removal"] > 2 * second.settling["removal_unflocculated"]
    assert first.flocculation["solids_out"] == pytest.approx(first.flocculation["solids_in"], rel=1e-9)
    assert sum(first.flocculation["mass_fraction_out"]) == pytest.approx(1)


def test_mass_fractions_give_what_the_same_counts_do(tmp_path):
    diameter = np.sqrt([8, 32, 128])
    mass = np.array([4e5, 6e4, 8e3]) * np.pi / 6 * diameter**3 * 2.4e-6  # mg/L
    weighed = {key: RAW_WATER[key] for key in ("specific_gravity", "collision_efficiency")}
    weighed |= {"diameter": {"unit": "um", "values": list(diameter)}, "mass_fraction": list(mass / mass.sum())}
    stage = flocculator(TAPER, flocculation=weighed, influent_tss=f"{mass.sum():.9f} mg/L")
    by_mass, by_count = (check(plant(tmp_path, first, SETTLER)).removal for first in (stage, FLOCS))
    assert by_mass == pytest.approx(by_count, rel=1e-6)


def test_a_higher_flow_leaves_less_time_to_flocculate(tmp_path):
    peak = check(plant(tmp_path, FLOCS, SETTLER, flow={"average": "4800 m3/d", "max_day": "7000 m3/d"}))
    alone = check(plant(tmp_path, FLOCS, SETTLER, flow={"average": "7000 m3/d"}))
    assert peak.stages[1].loadings["max_day"]["removal"] == pytest.approx(alone.removal, rel=1e-9)


def test_unequal_flocculators_blend_by_their_flow(tmp_path):
    weak = {"velocity_gradient": "15 1/s"}
    both = FLOCS | {"tanks": [BOX | TAPER | {"count": 1}, BOX | weak | {"count": 1}]}
    apart = [check(plant(tmp_path, FLOCS | {"tanks": [BOX | one]}, SETTLER)).removal for one in (TAPER, weak)]
    assert check(plant(tmp_path, both, SETTLER)).removal == pytest.approx(sum(apart) / 2, rel=1e-9)


def test_check_passes_up_to_the_capacity_that_the_flocs_allow(tmp_path):
    stages = (FLOCS | {"tanks": [BOX | {"power": "100 W"}]}, SETTLER | {"target": {"removal": 0.5}})
    rated = capacity(plant(tmp_path, *stages)).stages[1].capacity.average_flow
    flows = [{"average": f"{rated * factor:.6f} m3/d"} for factor in (0.99999, 1.00001)]
    assert [check(plant(tmp_path, *stages, flow=flow)).verdict for flow in flows] == ["pass", "fail"]


def test_the_optimizer_sizes_a_basin_for_the_flocs_of_a_fixed_flocculator(tmp_path):
    sizes = {"count": 2, "shapes": "rectangular", "width": "6 m", "depth": "3 m"}
    basin = SETTLER | {"target": {"removal": 0.7}, "tanks": []}
    design = sizes | {"length": {"min": "6 m", "max": "60 m", "step": "1 m"}, "length_to_width": {"min": 1, "max": 10}}
    length = optimize(plant(tmp_path, FLOCS, basin | {"design": design}), explain=False).stages[1].tanks[0].length
    shorter = basin | {"tanks": [BOX | {"width": "6 m", "length": f"{length - 1:g} m"}]}
    assert findings(check(plant(tmp_path, FLOCS, shorter)), 1)["removal"].status == "fail"


def test_charts_end_at_the_whole_mass_and_pass_through_the_design(tmp_path):
    train = plant(tmp_path, FLOCS, SETTLER)
    (sizes, velocities, _), (removal, _) = (charts_of(StageTanks.of(train, stage)) for stage in train.stages)
    for curve in (*sizes.curves, *velocities.curves):
        assert (curve.y[0], curve.y[-1], len(curve.x)) == (0, pytest.approx(1), len(curve.y))
    flocs, _, point = removal.curves
    assert np.interp(point.x, flocs.x, flocs.y) == pytest.approx(point.y)


THICK = RAW_WATER | {"number": {"unit": "1/mL", "values": [4e9, 6e8, 8e7]}}
BY_MASS = {"specific_gravity": 2, "collision_efficiency": 1, "diameter": ["2 um", "9 um"], "mass_fraction": [0.5, 0.5]}


@pytest.mark.parametrize(
    ("stages", "message"),
    [
        ([flocculator({"power": "1 kW", "head_loss": "1 m"})], r"tanks\[1\].head_loss: .* keep one"),
        ([flocculator(TAPER | {"compartments": 2})], "3 values for 2 compartments"),
        ([flocculator({"paddles": PADDLE | {"compartment": 2}})], "every compartment a paddle"),
        ([flocculator({"power": "1 kW", "head_loss_flow": "1 MLD"})], "no head_loss"),
        ([flocculator({"power": 150})], "power"),
        ([flocculator({"head_loss": "1 m"}, design={})], "add head_loss_flow"),
        ([flocculator(TAPER, service="primary")], r"tanks\[1\].velocity_gradient: is for flocculators"),
        ([flocculator({}, flocculation=RAW_WATER)], r"tanks\[1\].power: is missing"),
        ([FLOCS | {"tanks": []}], "design.power: is missing"),
        ([FLOCS | {"flocculation": THICK}], "would fill over 10%"),
        ([FLOCS | {"flocculation": BY_MASS}], "influent_tss: is missing"),
        ([FLOCS | {"flocculation": BY_MASS | {"mass_fraction": [0.5, 0.3]}}], "adds up to 0.8"),
        ([FLOCS | {"flocculation": BY_MASS | {"diameter": ["2 m", "9 m"]}}], "check the unit"),
        ([FLOCS | {"flocculation": RAW_WATER | {"upper": None}}], "upper: is missing"),
        ([SETTLER], "takes the flocs of the stage before"),
        ([FLOCS, SETTLER | {"service": "flotation"}], "taken to sink"),
        ([FLOCS | {"tanks": [], "design": TAPER}, SETTLER], 'fix "Floc" first'),
    ],
)
def test_bad_input_is_refused(tmp_path, stages, message):
    with pytest.raises(InputError, match=message):
        plant(tmp_path, *stages)
