import numpy as np
import pytest
from scipy import integrate

from designopt.arrays import above, at_least, at_most, below, cumulative_trapezoid


@pytest.mark.parametrize("shape", [(4,), (4, 3), (4, 4)])
def test_cumulative_trapezoid_agrees_with_scipy(shape):
    x, y = np.array([0.0, 0.5, 2.0, 2.25]), np.random.default_rng(1).random(shape)
    assert cumulative_trapezoid(y, x) == pytest.approx(integrate.cumulative_trapezoid(y, x, axis=0, initial=0))


def test_rounding_noise_is_on_the_limit():
    assert at_most(0.1 + 0.2, 0.3) and at_least(0.3, 0.1 + 0.2)
    assert not above(0.1 + 0.2, 0.3) and not below(0.3, 0.1 + 0.2)


@pytest.mark.parametrize("compare", [at_most, at_least, below, above])
def test_nan_meets_no_limit(compare):
    assert not compare(np.nan, 1.0)
