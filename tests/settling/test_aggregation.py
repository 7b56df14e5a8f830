from math import comb

import numpy as np
import pytest

from designopt.settling.aggregation import aggregate


def constant_kernel(size, collisions, compartments):
    """Number by section from unit particles, where collisions = K n0 t."""
    number = solids = np.eye(len(size))[0]
    kernel = np.full((len(size), len(size)), collisions / compartments)
    for _ in range(compartments):
        number, solids = aggregate(size=size, kernel=kernel, number=number, solids=solids, time=1.0)
    return number


@pytest.mark.parametrize("collisions", [0.1, 2, 50])
def test_total_number_in_one_mixed_tank_matches_the_closed_form(collisions):
    number = constant_kernel(2.0 ** np.arange(40), collisions, 1)
    assert number.sum() == pytest.approx((np.sqrt(1 + 2 * collisions) - 1) / collisions, rel=1e-8)


def test_each_size_in_one_mixed_tank_matches_the_closed_form():
    # The generating function solves a quadratic, so the sizes follow the Catalan numbers.
    collisions, k = 0.5, np.arange(1, 9)
    catalan = np.array([comb(2 * n, n) / (n + 1) for n in k - 1])
    expected = catalan * (collisions / 2) ** (k - 1) / (1 + 2 * collisions) ** (k - 0.5)
    assert constant_kernel(np.arange(1.0, 61), collisions, 1)[:8] == pytest.approx(expected, rel=1e-7)


def test_many_compartments_match_smoluchowskis_batch_solution():
    # n_k = T^(k-1) / (1 + T)^(k+1) with T = K n0 t / 2, here 1.
    number = constant_kernel(np.arange(1.0, 25), 2, 200)
    assert number[:5] == pytest.approx(0.5 ** np.arange(2, 7), rel=0.01)
    assert number.sum() == pytest.approx(0.5, rel=0.003)
