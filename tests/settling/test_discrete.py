import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from designopt.settling.discrete import discrete_column
from tests.settling.laboratory import DAY, TYPE_I, seeded

COLUMN = discrete_column(**TYPE_I)
LOADINGS = np.geomspace(2000, 0.01, 400) / DAY


def with_reading(index, concentration):
    changed = TYPE_I["concentration"].copy()
    changed[index] = concentration
    return discrete_column(**TYPE_I | {"concentration": changed})


def over_the_particles(fraction):
    """The mean of a function of velocity, by quadrature over the column's cumulative curve."""
    slower, velocity = np.r_[0, COLUMN.slower, 1], np.r_[0, COLUMN.velocity, COLUMN.velocity[-1]]
    return quad(lambda r: fraction(np.interp(r, slower, velocity)), 0, 1, points=slower[1:-1], limit=200)[0]


def test_the_published_example_gives_72_percent():
    assert COLUMN.suspension.removal(25 / DAY) == pytest.approx(0.72, abs=0.005)
    assert COLUMN.notes == ()


@pytest.mark.parametrize("capture", np.array([2, 12, 25, 48, 200]) / DAY)
def test_ideal_removal_equals_quadrature(capture):
    assert COLUMN.suspension.removal(capture) == pytest.approx(over_the_particles(lambda v: min(1, v / capture)))


@pytest.mark.parametrize("tanks", [0.6, 1, 8])
@pytest.mark.parametrize("capture", np.array([0.5, 25, 500]) / DAY)
def test_mixed_removal_is_just_under_quadrature(capture, tanks):
    exact = over_the_particles(lambda v: 1 - (1 + v / (tanks * capture)) ** -tanks)
    assert exact - 2e-6 < COLUMN.suspension.removal(capture, tanks_in_series=tanks) <= exact + 1e-9


def test_no_particle_is_credited_with_more_than_the_first_sample():
    assert COLUMN.suspension.removal(96 / DAY) == pytest.approx(COLUMN.suspension.removal(48 / DAY) / 2)


def test_an_upflow_tank_removes_only_the_faster_particles():
    removal = COLUMN.suspension.removal(np.array([36, 48, 49]) / DAY, upflow=True)
    assert removal == pytest.approx([1 - 180 / 300, 1 - 189 / 300, 0])


def test_an_upflow_tank_that_mixes_removes_hazens_fraction_of_the_faster_particles():
    capture = 24 / DAY
    exact = over_the_particles(lambda v: (v >= capture) * (1 - (1 + v / (3 * capture)) ** -3))
    assert COLUMN.suspension.removal(capture, tanks_in_series=3, upflow=True) == pytest.approx(exact, abs=1e-6)


def test_rows_may_come_in_any_order_and_twice():
    rows = [7, 2, 0, 5, 1, 1, 3, 6, 4, 0]
    shuffled = discrete_column(depth=2.0, time=TYPE_I["time"][rows], concentration=TYPE_I["concentration"][rows])
    assert shuffled.suspension.removal(LOADINGS) == pytest.approx(COLUMN.suspension.removal(LOADINGS))
    assert shuffled.notes == ()


def test_the_highest_of_differing_repeats_is_used():
    column = discrete_column(depth=1.0, time=[0, 60, 60, 120], concentration=[10, 5, 7, 2])
    assert list(column.slower) == [0.2, 0.7]
    assert "highest" in column.notes[0]


def test_a_rise_with_time_lifts_the_earlier_readings():
    column = with_reading(3, 0.186)
    assert column.slower[::-1][:3] == pytest.approx([189 / 300, 186 / 300, 186 / 300])
    assert "rise with time" in column.notes[0]
    assert "80 min" in column.notes[0]


def test_a_reading_above_the_initial_one_is_no_removal():
    column = with_reading(1, 0.320)
    assert column.slower[-1] == 1
    assert "above the initial" in column.notes[0]


def test_a_missing_sample_is_left_out():
    column = with_reading(4, np.nan)
    assert column.velocity.size == 6
    assert column.notes == ("1 sample with a missing value left out",)


@pytest.mark.parametrize(
    ("time", "concentration", "message"),
    [
        ([0, 1, 2], [3, 2], "concentration has 2 values but time has 3"),
        ([1, 2, 3], [3, 2, 1], "time must include 0"),
        ([0, 1, 2], [np.nan, 2, 1], "time must include 0"),
        ([0, 1], [3, 2], "at least 2 samples"),
        ([0], [3], "at least 2 samples"),
        ([], [], "time must include 0"),
        ([0, 1, 2], [0, 0, 0], "above zero"),
        ([0, 1, 2], [3, -1, 1], "concentration must be"),
        ([0, 1, 2], [3, 4, 5], "no settling"),
    ],
)
def test_unusable_data_are_refused(time, concentration, message):
    with pytest.raises(ValueError, match=message):
        discrete_column(depth=2.0, time=time, concentration=concentration)


@seeded
@given(st.lists(st.floats(0, 1.3), min_size=1, max_size=12), st.none() | st.floats(0.2, 100), st.booleans())
def test_removal_is_a_fraction_that_never_falls_as_area_grows(readings, tanks, upflow):
    concentration = [1.0, *readings, 0.3]
    column = discrete_column(depth=2.0, time=900 * np.arange(len(concentration)), concentration=concentration)
    removal = column.suspension.removal(LOADINGS, tanks_in_series=tanks, upflow=upflow)
    assert np.all((removal >= 0) & (removal <= 1))
    assert np.all(np.diff(removal) >= -1e-12)
    assert np.all(removal <= column.suspension.removal(LOADINGS) + 1e-9)


def test_a_last_reading_above_the_initial_one_is_named():
    with pytest.raises(ValueError, match="the last concentration, at 30 min, is not below the initial"):
        discrete_column(depth=2.0, time=[0, 600, 1200, 1800], concentration=[100, 60, 40, 110])
