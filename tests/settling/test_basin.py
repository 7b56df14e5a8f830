import numpy as np
import pytest
from fluids import Froude, Reynolds

from designopt.settling import basin


def test_ideal_and_upflow_removal():
    velocity = np.array([0, 0.5, 1, 2])
    assert list(basin.ideal_removal(velocity=velocity, capture_velocity=1.0)) == [0, 0.5, 1, 1]
    assert list(basin.upflow_removal(velocity=velocity, capture_velocity=1.0)) == [0, 0, 1, 1]


@pytest.mark.parametrize(("tanks", "removal"), [(1, 1 / 2), (2, 5 / 9), (3, 37 / 64), (1e12, 1 - 1 / np.e)])
def test_hazen_at_the_capture_velocity(tanks, removal):
    assert basin.hazen_removal(velocity=1.0, capture_velocity=1.0, tanks_in_series=tanks) == pytest.approx(removal)


def test_mixing_never_beats_the_ideal_basin():
    flow = {"velocity": np.geomspace(1e-4, 1e4, 200), "capture_velocity": 1.0}
    assert np.all(
        basin.hazen_removal(**flow, tanks_in_series=np.array([[0.3], [1], [50]])) < basin.ideal_removal(**flow) + 1e-15
    )


def test_scour_of_light_organic_grains():
    # Metcalf & Eddy's example of a primary tank, recalled: 0.063 m/s.
    grain = {"diameter": 100e-6, "cohesion": 0.05, "friction_factor": 0.025}
    assert basin.scour_velocity(specific_gravity=1.25, **grain) == pytest.approx(0.063, abs=5e-4)
    with pytest.raises(ValueError, match="specific_gravity"):
        basin.scour_velocity(specific_gravity=0.9, **grain)


def test_reynolds_and_froude_agree_with_fluids():
    flow = {"velocity": 0.005, "hydraulic_radius": 2.0}
    assert basin.reynolds_number(**flow, temperature=10.0) == pytest.approx(Reynolds(0.005, 2, nu=1.3063e-6), rel=1e-4)
    assert basin.froude_number(**flow) == pytest.approx(Froude(0.005, 2, squared=True))


@pytest.mark.parametrize("capture", [0.0, -1.0, np.nan, np.array([1.0, np.inf])])
def test_refuses_a_capture_velocity_that_is_no_loading(capture):
    with pytest.raises(ValueError, match="capture_velocity"):
        basin.ideal_removal(velocity=1.0, capture_velocity=capture)
