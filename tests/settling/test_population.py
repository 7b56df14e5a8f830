"""Forecasts and peak factors, against figures worked by hand."""

import pytest

from designopt.settling.population import Censuses, peak_factor

YEARS = (1981, 1991, 2001, 2011, 2021)
TOWN = Censuses(YEARS, (18000, 22400, 27200, 31600, 36700))


@pytest.mark.parametrize(("method", "people"), [("arithmetic", 46050), ("incremental", 46750), ("geometric", 52172)])
def test_two_decades_on(method, people):
    assert TOWN.forecast(method, 2041) == pytest.approx(people, abs=0.5)
    assert TOWN.forecast(method, 2021) == 36700


def test_censuses_five_years_apart_count_in_fives():
    assert Censuses((2010, 2015, 2020), (1000, 1100, 1200)).forecast("arithmetic", 2030) == 1400


def test_a_town_that_once_shrank_grows_at_its_compound_rate():
    assert Censuses((2000, 2010, 2020), (1000, 900, 1210)).forecast("geometric", 2030) == pytest.approx(1331)


@pytest.mark.parametrize(
    ("formula", "factors"),
    [("harmon", (3.800, 2.955, 2.000)), ("babbitt", (5.000, 3.155, 1.991)), ("cpheeo", (3, 3, 2.25))],
)
def test_peak_factors(formula, factors):
    assert [peak_factor(formula, people) for people in (1e3, 1e4, 1e5)] == pytest.approx(factors, abs=5e-4)


def test_a_step_belongs_to_the_smaller_town_and_no_city_peaks_below_its_average():
    assert [peak_factor("cpheeo", people) for people in (20_000, 20_001, 50_000, 750_001)] == [3, 2.5, 2.5, 2]
    assert peak_factor("babbitt", 2e7) == pytest.approx(1.256, abs=5e-4)
