import numpy as np
import pytest

from designopt.settling.suspension import Suspension


def test_classes_are_a_weighted_sum_and_the_rest_does_not_settle():
    classes = Suspension.of_classes(velocity=np.array([4.0, 1.0, 0.0]), fraction=np.array([0.3, 0.4, 0.1]))
    assert classes.removal(np.array([0.5, 2, 8])) == pytest.approx([0.7, 0.5, 0.2])
    assert classes.removal(np.array([1, 2, 8]), upflow=True) == pytest.approx([0.7, 0.3, 0])
    assert classes.removal(2.0, tanks_in_series=1) == pytest.approx(0.3 * 2 / 3 + 0.4 / 3, abs=2e-6)
    assert classes.removal(2.0, tanks_in_series=1, upflow=True) == pytest.approx(0.3 * 2 / 3)
