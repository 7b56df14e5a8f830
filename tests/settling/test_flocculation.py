import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from designopt.settling import flocculation
from designopt.settling.flocculation import blend, collision_kernel, flocculate, solid_spheres

SIZES = np.array([1.4, 2.8, 5.7, 11.3, 22.6]) * 1e-6
RAW = solid_spheres(diameter=SIZES, number=4e11 * (SIZES / 1e-6) ** -2.5)
USUAL = {
    "gradients": [60, 40, 20],
    "times": [600] * 3,
    "collision_efficiency": 0.4,
    "fractal_dimension": 2.3,
    "temperature": 20,
}


def test_kernel_of_equal_spheres():
    # Shear gives 4 G d^3 / 3, and Brownian motion 8 k T / (3 mu), which is 1.077e-17 m3/s at 20 degC.
    assert collision_kernel(1e-6, 1e-6, gradient=0, temperature=20) / 1.077e-17 == pytest.approx(1, rel=1e-3)
    assert collision_kernel(1e-4, 1e-4, gradient=30, temperature=20) / 4e-11 == pytest.approx(1, rel=1e-3)


def test_first_collisions_follow_the_orthokinetic_rate():
    # dN/dt = -4 alpha G phi N / pi, for equal spheres that fill the share phi of the water.
    inlet = solid_spheres(diameter=np.array([10e-6]), number=np.array([1e10]))
    outlet = flocculate(inlet, **USUAL | {"gradients": [50], "times": [5]})
    expected = 4 / np.pi * 0.4 * 50 * inlet.solids.sum() * 5
    assert 1 - outlet.number.sum() / 1e10 == pytest.approx(expected, rel=0.005)


def test_nothing_changes_when_nothing_sticks():
    outlet = flocculate(RAW, **USUAL | {"collision_efficiency": 0})
    assert outlet.diameter == pytest.approx(RAW.diameter)
    assert outlet.number == pytest.approx(RAW.number)
    assert outlet.floc_density(solid_density=2650, temperature=20) == pytest.approx(2650)


def test_density_of_flocs_of_equal_particles_is_the_fractal_law():
    inlet = solid_spheres(diameter=np.array([2e-6]), number=np.array([5e12]))
    outlet = flocculate(inlet, **USUAL)
    excess = (outlet.floc_density(solid_density=2650, temperature=20) - 998.2) / (2650 - 998.2)
    assert outlet.diameter[-1] > 100e-6
    assert excess == pytest.approx((outlet.diameter / 2e-6) ** (2.3 - 3), rel=1e-3)


@pytest.mark.parametrize(
    ("change", "largest"),
    [({}, 224.1e-6), ({"gradients": [20, 20, 100]}, 100.2e-6), ({"max_diameter": 60e-6}, 60e-6)],
)
def test_growth_stops_at_the_smallest_eddies_still_to_come(change, largest):
    assert flocculate(RAW, **USUAL | change).diameter[-1] == pytest.approx(largest, rel=1e-3)


def test_halving_the_sections_changes_little(monkeypatch):
    coarse = flocculate(RAW, **USUAL)
    monkeypatch.setattr(flocculation, "_SECTION_WIDTH", flocculation._SECTION_WIDTH / 2)
    assert flocculate(RAW, **USUAL).mean_diameter == pytest.approx(coarse.mean_diameter, rel=0.02)


def test_thousands_of_classes_are_gathered_into_sections():
    inlet = solid_spheres(diameter=np.geomspace(1e-6, 3e-5, 5000), number=np.full(5000, 1e6))
    outlet = flocculate(inlet, **USUAL)
    assert len(outlet.diameter) < 200
    assert outlet.solids.sum() == pytest.approx(inlet.solids.sum(), rel=1e-9)


@settings(derandomize=True, max_examples=25, deadline=None)
@given(
    gradients=st.lists(st.floats(5, 1000), min_size=1, max_size=3),
    time=st.floats(1, 7200),
    efficiency=st.floats(0.001, 1),
    dimension=st.floats(2, 3),
    strength=st.floats(0.01, 30),
)
def test_solids_are_conserved_and_only_move_to_larger_flocs(gradients, time, efficiency, dimension, strength):
    inlet = solid_spheres(diameter=SIZES, number=RAW.number * strength)
    outlet = flocculate(
        inlet,
        gradients=gradients,
        times=[time] * len(gradients),
        collision_efficiency=efficiency,
        fractal_dimension=dimension,
        temperature=10,
    )
    assert outlet.solids.sum() == pytest.approx(inlet.solids.sum(), rel=1e-9)
    assert outlet.number.sum() < inlet.number.sum()
    assert np.all(outlet.solids <= outlet.volume * (1 + 1e-9))
    for size in SIZES:
        assert outlet.solids[outlet.diameter <= size].sum() <= inlet.solids[size >= SIZES].sum()


@pytest.mark.parametrize(
    "bad",
    [
        {"collision_efficiency": 1.1},
        {"collision_efficiency": np.nan},
        {"fractal_dimension": 1.2},
        {"max_diameter": 0},
    ],
)
def test_refuses_what_is_out_of_range(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        flocculate(RAW, **USUAL | bad)


def test_refuses_a_sludge():
    with pytest.raises(ValueError, match="fill over 10%"):
        flocculate(solid_spheres(diameter=SIZES, number=RAW.number * 1e4), **USUAL)


def test_a_blend_holds_each_waters_share():
    mixed = blend([(0.25, RAW), (0.75, outlet := flocculate(RAW, **USUAL))])
    assert mixed.number.sum() == pytest.approx(0.25 * RAW.number.sum() + 0.75 * outlet.number.sum())
    assert mixed.mean_diameter == pytest.approx(0.25 * RAW.mean_diameter + 0.75 * outlet.mean_diameter)
    with pytest.raises(ValueError, match="add up to 1"):
        blend([(0.5, RAW)])
