import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import lambertw
from scipy.stats import linregress

from designopt.settling.flux import Sludge, fit_zone_tests
from tests.settling.laboratory import seeded

# The laws hold in any consistent units; these tests use m/h and kg/m3.
SLUDGE = Sludge(6.5, 0.4)


def governing(mlss, rate, u):
    thickening = SLUDGE.thickening_ratio(mlss=mlss, overflow_rate=rate, underflow_velocity=u)
    return np.maximum(thickening, SLUDGE.clarification_ratio(mlss=mlss, overflow_rate=rate))


@seeded
@given(st.floats(2, 20), st.floats(0.15, 1), st.floats(0.3, 12), st.floats(0.005, 4), st.sampled_from([0.0, 2.0]))
def test_the_limiting_flux_equals_a_numerical_minimum(v0, k, mlss, u, thinnest):
    thicker = np.linspace(mlss, 120, 100_001)
    flux = (v0 * np.exp(-k * np.maximum(thicker, thinnest)) + u) * thicker
    sludge, state = Sludge(v0, k, thinnest), {"mlss": mlss, "underflow_velocity": u}
    assert sludge.limiting_flux(**state) == pytest.approx(flux.min(), rel=1e-6)
    assert sludge.limiting_concentration(**state) == pytest.approx(thicker[flux.argmin()], abs=0.01)


def test_the_limiting_flux_equals_the_closed_form_in_lambert_w():
    u = 6.5 / np.e**2 * np.r_[np.geomspace(1e-12, 0.9, 60), 1 - np.geomspace(0.1, 1e-6, 20)]
    limiting = (1 - lambertw(-np.e * u / 6.5, -1).real) / 0.4
    exact = (6.5 * np.exp(-0.4 * limiting) + u) * limiting
    assert SLUDGE.limiting_flux(mlss=4.9, underflow_velocity=u) == pytest.approx(
        np.minimum(exact, (6.5 * np.exp(-0.4 * 4.9) + u) * 4.9), rel=1e-11
    )


@pytest.mark.parametrize("safety_factor", [1, 1.25])
@pytest.mark.parametrize("rate", [0.05, 0.8, 1.4])
def test_the_operating_limits_equal_a_search(rate, safety_factor):
    trial = np.geomspace(1e-3, 30, 100_001)
    least = SLUDGE.least_underflow_velocity(mlss=3.0, overflow_rate=rate, safety_factor=safety_factor)
    assert least == pytest.approx(trial[safety_factor * governing(3.0, rate, trial) <= 1].min(), rel=2e-4)
    assert safety_factor * governing(3.0, rate, least) <= 1
    highest = SLUDGE.highest_mlss(overflow_rate=rate, underflow_velocity=0.5, safety_factor=safety_factor)
    assert highest == pytest.approx(trial[safety_factor * governing(trial, rate, 0.5) <= 1].max(), rel=2e-4)


def test_no_operating_limit_where_nothing_works():
    assert SLUDGE.least_underflow_velocity(mlss=3.0, overflow_rate=2.0) is None
    assert SLUDGE.highest_mlss(overflow_rate=7.0, underflow_velocity=0.5) is None


def test_zone_tests_are_fitted_in_logs():
    x, v = np.array([4.0, 2, 6, 8, 4]), np.array([1.3, 3.1, 0.55, 0.27, 1.2])
    fit, line = fit_zone_tests(concentration=[*x, 3], velocity=[*v, np.nan]), linregress(x, np.log(v))
    assert (fit.sludge.v0, fit.sludge.k) == pytest.approx((np.exp(line.intercept), -line.slope))
    assert fit.r_squared == pytest.approx(line.rvalue**2)
    assert fit.sludge.velocity(1.0) == fit.sludge.velocity(2.0)
    assert "missing" in fit.notes[0]


def test_doubtful_zone_tests_get_notes():
    assert "cannot test" in fit_zone_tests(concentration=[2, 4], velocity=[3, 1]).notes[0]
    poor, faster = fit_zone_tests(concentration=[2, 3, 4, 5], velocity=[3, 1, 2.5, 0.8]).notes
    assert "poorly" in poor
    assert "faster" in faster


@pytest.mark.parametrize(
    ("concentration", "velocity", "message"),
    [([2, 2], [3, 2], "2 different"), ([2, 4], [1, 2], "must fall"), ([2, 4], [1, 0], "velocity must be")],
)
def test_unusable_zone_tests_are_refused(concentration, velocity, message):
    with pytest.raises(ValueError, match=message):
        fit_zone_tests(concentration=concentration, velocity=velocity)
