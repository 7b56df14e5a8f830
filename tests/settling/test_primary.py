import pytest

from designopt.settling import primary
from tests.settling.laboratory import HOUR


def test_primary_curves_within_their_range():
    assert primary.tss_removal(2 * HOUR) == pytest.approx(2 / 3.55)
    assert primary.bod_removal(2 * HOUR) == pytest.approx(2 / 5.8)


def test_primary_curves_are_cautious_outside_it():
    assert primary.tss_removal(24 * HOUR) == pytest.approx(6 / 9.15)
    assert primary.tss_removal(0.25 * HOUR) == pytest.approx(0.5 / 1.45 / 2)
