"""The years in which a stage fills, against the flows of each year worked out directly."""

import math

import pytest

import designopt
from tests.plants import long_tanks, plant, rule, run, stage, write_spec

TANK = long_tanks(1, 25, 4)  # 100 m2


def town(census, method="arithmetic", year=2040, **keys):
    population = {"method": method, "year": year, "census_years": [2000, 2010, 2020], "census": census}
    return {"population": population, "per_capita": "100 L/d"} | keys


def years(result, index=0):
    return [one.year for one in result.stages[index].capacity.growth.reached]


def test_from_60_percent_at_3_percent_a_year(tmp_path):
    # ln(75/60), ln(90/60) and ln(100/60) over ln 1.03 are 7.5, 13.7 and 17.3 years.
    flow = town([60000 / 1.03**20, 60000 / 1.03**10, 60000], "geometric")
    rated = designopt.capacity(plant(tmp_path, [rule("rate", "overflow_rate", max="100 m/d")], stage(TANK), flow=flow))
    assert years(rated) == [2028, 2034, 2038]


@pytest.mark.parametrize("own_flow", [False, True])
def test_each_year_has_its_own_peak_factor(tmp_path, own_flow):
    flow = town([4000, 7000, 10000], peak_factor="harmon", infiltration="200 m3/d")
    rules = [rule("peak", "overflow_rate", flow="peak_hour", max="65 m/d")]
    keys = {"flow": flow}
    built = plant(tmp_path, rules, stage(TANK, **keys)) if own_flow else plant(tmp_path, rules, stage(TANK), **keys)

    def peak(year):
        people = 10000 + 300 * (year - 2020)
        return (1 + 14 / (4 + math.sqrt(people / 1000))) * people / 10 + 200

    expected = [next(year for year in range(2020, 2100) if peak(year) >= share * 6500) for share in (0.75, 0.9, 1)]
    assert years(designopt.capacity(built)) == expected


def test_a_limit_at_peak_gives_way_to_one_at_average_flow_as_the_town_grows(tmp_path):
    # Harmon's factor falls from 2.96 at 10,000 people to 2.65 at 20,000, past 5,600 / 2,000 = 2.8.
    rules = [rule("peak", "overflow_rate", flow="peak_hour", max="56 m/d"), rule("mean", "overflow_rate", max="20 m/d")]
    flow = town([4000, 7000, 10000], peak_factor="harmon", per_capita="150 L/d", year=2021)
    reached = designopt.capacity(plant(tmp_path, rules, stage(TANK), flow=flow)).stages[0].capacity.growth.reached
    assert (reached[0].rule, reached[0].rating) == ("p/peak", pytest.approx(5600 / (1 + 14 / (4 + math.sqrt(10)))))
    flow["per_capita"] = "100 L/d"
    reached = designopt.capacity(plant(tmp_path, rules, stage(TANK), flow=flow)).stages[0].capacity.growth.reached
    assert (reached[-1].year, reached[-1].rule, reached[-1].rating) == (2054, "p/mean", pytest.approx(2000))


def test_a_stage_can_be_full_just_before_a_step_in_the_peak_factor(tmp_path):
    # 19,500 people in 2029 peak at 5,850 m3/d; the 20,500 of 2031 at only 5,125.
    flow = town([5000, 10000, 15000], year=2032, peak_factor="cpheeo")
    rules = [rule("peak", "overflow_rate", flow="peak_hour", max="58 m/d")]
    rated = designopt.capacity(plant(tmp_path, rules, stage(TANK), flow=flow))
    assert (rated.verdict, years(rated)[-1]) == ("fail", 2029)  # the forecast is judged in its highest year


def test_a_shrinking_town_has_reached_a_share_already_or_never_does(tmp_path):
    rules = [rule("rate", "overflow_rate", max="10 m/d")]
    spec = write_spec(tmp_path, rules, stage(TANK), flow=town([12000, 10000, 8000]))
    assert years(designopt.capacity(designopt.load(spec))) == [2020, None, None]
    done = run("capacity", spec, "--report", tmp_path / "r.md")
    for text in (done.out, (tmp_path / "r.md").read_text(encoding="utf-8")):
        assert "by 2020" in text
        assert "not by 2059" in text


def test_a_stage_that_cannot_be_rated_has_no_years(tmp_path):
    rules = [rule("peak", "overflow_rate", flow="peak_hour", max="58 m/d")]
    rated = designopt.capacity(plant(tmp_path, rules, stage(TANK), flow=town([5000, 10000, 15000])))
    assert rated.stages[0].capacity.growth is None
