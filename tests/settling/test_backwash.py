import pytest

from designopt.settling.backwash import coarse_diameter, fluidization_velocity


def in_metres_an_hour(diameter, temperature):
    return 3600 * fluidization_velocity(diameter=diameter, grain_density=2650, temperature=temperature)


@pytest.mark.parametrize(("sieve", "printed"), [(2.0e-3, 87.5), (1.41e-3, 57.2), (1.0e-3, 34.2)])
def test_hendricks_table(sieve, printed):
    # Hendricks, Fundamentals of Water Treatment Unit Processes, Table 12.9: sand at 25 degC.
    assert in_metres_an_hour(sieve, 25) == pytest.approx(printed, rel=0.006)


def test_warm_water_needs_a_faster_wash():
    d90 = coarse_diameter(effective_size=0.55e-3, uniformity_coefficient=1.5)
    assert d90 == pytest.approx(1.083e-3, rel=5e-4)
    assert [in_metres_an_hour(d90, t) for t in (5, 20, 25)] == pytest.approx([25.3, 35.7, 38.9], abs=0.06)


def test_grains_that_float_are_refused():
    with pytest.raises(ValueError, match="heavier than water"):
        fluidization_velocity(diameter=1e-3, grain_density=900, temperature=20)
