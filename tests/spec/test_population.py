"""Design flows from a population, as a spec gives it."""

import pytest

import designopt
from tests.plants import plant, round_tanks, rule, run, stage, write_spec

RULES = [rule("rate", "overflow_rate", max="40 m/d")]
FORECAST = {
    "method": "arithmetic",
    "year": 2041,
    "census_years": [1981, 1991, 2001, 2011, 2021],
    "census": [18000, 22400, 27200, 31600, 36700],
}


def loaded(folder, **flow):
    return plant(folder, RULES, stage(round_tanks(2, 20)), flow={"per_capita": "200 L/d"} | flow)


def daily(flows):
    return [flow * 86400 for flow in flows.given().values()]


def test_a_worked_town(tmp_path):
    town = loaded(tmp_path, population=FORECAST, per_capita="108 L/d", infiltration="80 m3/d", peak_factor="CPHEEO")
    assert daily(town.flow) == pytest.approx([5053.4, 12513.5])
    assert designopt.check(town).warnings == ()


def test_a_number_multiplies_industry_and_not_infiltration(tmp_path):
    town = loaded(tmp_path, population=5000, industry="500 m3/d", infiltration="300 m3/d", peak_factor=3)
    assert daily(town.flow) == pytest.approx([1800, 4800])


@pytest.mark.parametrize("written", ["200 lpcd", "200 L/cap/d", "200 L/person/day", "0.2 m3/d", "52.8344 gpcd"])
def test_spellings_of_a_flow_a_head(tmp_path, written):
    assert daily(loaded(tmp_path, population="12,000", per_capita=written).flow) == pytest.approx([2400], rel=1e-5)


@pytest.mark.parametrize(
    ("flow", "words"),
    [
        ({"population": FORECAST | {"census_years": [1981, 1991, 2001, 2011, 2020]}}, "evenly spaced"),
        ({"population": FORECAST | {"census_years": [2021, 2011, 2001, 1991, 1981]}}, "must rise"),
        ({"population": FORECAST | {"census_years": [2011, 2021], "census": [1000, 2000]}}, "at least three"),
        ({"population": FORECAST | {"census": [1000, 2000]}}, "a count for each year"),
        ({"population": FORECAST | {"year": 2000}}, "2021, or later"),
        ({"population": FORECAST | {"census": [9000, 7000, 5000, 3000, 1000]}}, "gives nobody in 2041"),
        ({"population": FORECAST | {"metod": "x"}}, "flow.population.metod: unknown key"),
        ({"population": 0}, "flow.population"),
        ({"population": 5000, "average": "1 MLD"}, "average or population, not both"),
        ({"population": 5000, "peak_factor": "harmon", "peak_hour": "9 MLD"}, "not both"),
        ({"population": 5000, "peak_factor": "harman"}, 'did you mean "harmon"'),
        ({"population": 5000, "per_capita": None}, "flow.per_capita: is missing"),
        ({"population": 5000, "per_capita": 200}, "flow.per_capita"),
        ({"average": "1 MLD"}, "goes with population"),
        ({"average": "1 MLD", "per_capita": None, "peak_factor": "harmon"}, "needs population"),
    ],
)
def test_bad_input_exits_2_with_the_cause(tmp_path, flow, words):
    done = run("check", write_spec(tmp_path, RULES, stage(round_tanks(2, 20)), flow={"per_capita": "200 L/d"} | flow))
    assert (done.code, words in done.err) == (2, True), done.err


def test_a_higher_peak_before_the_design_year_is_the_one_that_is_judged(tmp_path):
    # 36,700 + 467.5 a year is 49,790 in 2049, the last year with a factor of 2.5.
    town = loaded(tmp_path, population=FORECAST | {"year": 2053}, peak_factor="cpheeo")
    assert 86400 * town.flow.named("peak_hour") == pytest.approx(2.5 * 49_790 * 86400 * town.flow.per_capita)
    assert any("peak hour flow is that of 2049" in text for text in designopt.check(town).assumptions)


def test_a_shrinking_town_is_judged_at_its_last_census(tmp_path):
    town = loaded(tmp_path, population=FORECAST | {"census": [30_000, 29_000, 28_000, 27_000, 26_000]})
    assert town.flow.average == pytest.approx(26_000 * town.flow.per_capita)


def test_the_report_shows_the_working(tmp_path):
    flow = {"population": FORECAST | {"method": "incremental"}, "per_capita": "200 L/d", "peak_factor": "harmon"}
    run("check", write_spec(tmp_path, RULES, stage(round_tanks(2, 20)), flow=flow), "--report", tmp_path / "r.md")
    text = (tmp_path / "r.md").read_text(encoding="utf-8")
    for working in ("36,700 + 2 × 4,675", "46,750 × 200 L/d", "(18 + √46.75) / (4 + √46.75)"):
        assert working in text
