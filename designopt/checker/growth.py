"""The years in which a growing town's flow fills a stage."""

from collections.abc import Callable, Container, Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from designopt import progress
from designopt.arrays import at_least
from designopt.charts import Axis, Chart, Curve
from designopt.checker.rating import FlowLimit, rating_of
from designopt.checker.results import Capacity, Growth, Rating, YearReached, plain
from designopt.rules.operating_point import StageTanks
from designopt.units import kinds

if TYPE_CHECKING:
    from designopt.spec.population import Forecast, Sewerage

SHARES = (0.75, 0.9, 1.0)  # of a rating: time to plan, time to build, and full
_YEARS_SEARCHED = 50  # past the design year
_YEARS_DRAWN = 5  # past the last year of interest

LimitsOf = Callable[[StageTanks, Container[str] | None], list[FlowLimit]]  # of the rules with these ids, or of all


class _Year(NamedTuple):
    """A year's average flow, and the stage's rating at that year's peak factor [m3/s]."""

    year: int
    flow: float
    rating: float
    rule: str | None


def with_years(capacity: Capacity, tanks: StageTanks, limits_of: LimitsOf) -> Capacity:
    """A stage's capacity, with the years in which it fills if it is rated and its flow comes from a forecast."""
    population = tanks.flows.population
    if population is None or population.forecast is None or capacity.average_flow is None:
        return capacity
    forecast = population.forecast
    years = list(_years(tanks, forecast, population.sewerage, limits_of))
    if not years:
        return capacity
    firsts = {share: next((one for one in years if at_least(one.flow, share * one.rating)), None) for share in SHARES}
    growth = Growth(
        first_year=years[0].year,
        last_year=years[-1].year,
        reached=tuple(_reached(share, first) for share, first in firsts.items()),
        chart=_chart(tanks.stage.name, years, firsts, forecast.year),
    )
    return capacity.model_copy(update={"growth": growth})


def _years(tanks: StageTanks, forecast: "Forecast", sewerage: "Sewerage", limits_of: LimitsOf) -> Iterator[_Year]:
    """Every year from the last census on: a peak factor falls as a town grows, so each has a rating of its own."""
    last = forecast.year + _YEARS_SEARCHED
    flows = []
    for year in range(forecast.census_years[-1], last + 1):
        people = forecast.people_in(year)
        if not 1 <= people < float("inf"):
            break
        average, peak = sewerage.average(people), sewerage.peak_hour(people)
        flows.append((year, average, round(peak / average, 12) if peak else None))
    rating_at = _rater(tanks, limits_of, [factor for _, _, factor in flows if factor])
    with progress.task("Rating each year"):
        for year, average, peak_factor in flows:
            if year > last or (rated := rating_at(peak_factor)).average_flow is None:
                return
            rating = rated.exact_flow or 0.0
            yield _Year(year, average, rating, rated.rule)
            if at_least(average, rating):
                last = min(last, max(year, forecast.year) + _YEARS_DRAWN)


def _rater(tanks: StageTanks, limits_of: LimitsOf, factors: Sequence[float]) -> Callable[[float | None], Rating]:
    """The rating at a peak factor. A limit that ends alike at the least and the greatest factor is found once."""
    ends = (min(factors, default=None), max(factors, default=None))
    low, high = (limits_of(_with_peak_factor(tanks, factor), None) for factor in ends)
    at_low, at_high = ({(limit.rule, *limit.edges) for limit in limits} for limits in (low, high))
    moving = {str(rule) for rule, *_ in at_low ^ at_high}
    steady = [limit for limit in high if limit.rule not in moving]

    @cache
    def rating_at(factor: float | None) -> Rating:
        return rating_of([*limits_of(_with_peak_factor(tanks, factor), moving), *steady], tanks.flows.average)

    return rating_at


def _with_peak_factor(tanks: StageTanks, peak_factor: float | None) -> StageTanks:
    plant, stage = tanks.plant, tanks.stage
    change = {"flow": tanks.flows.model_copy(update={"peak_factor": peak_factor})}
    if stage.flow is None:
        return replace(tanks, plant=plant.model_copy(update=change))
    stage = stage.model_copy(update=change)
    stages = tuple(stage if other.name == stage.name else other for other in plant.stages)
    return replace(tanks, plant=plant.model_copy(update={"stages": stages}), stage=stage)


def _reached(share: float, first: _Year | None) -> YearReached:
    if first is None:
        return YearReached(share=share, year=None, average_flow=None, rating=None, rule=None)
    flow, rating = plain(first.flow, kinds.FLOW), plain(first.rating, kinds.FLOW)
    return YearReached(share=share, year=first.year, average_flow=flow, rating=rating, rule=first.rule)


def _chart(stage: str, years: Sequence[_Year], firsts: dict[float, _Year | None], design_year: int) -> Chart:
    end = max([design_year, *(first.year for first in firsts.values() if first)]) + _YEARS_DRAWN
    drawn = [one for one in years if one.year <= end]
    time = [one.year for one in drawn]
    curves = [Curve("Average flow", time, [one.flow for one in drawn])]
    for share in reversed(SHARES):
        level = [share * one.rating for one in drawn]
        if share == 1:
            curves.append(Curve("Capacity", time, level, "limit"))
        else:
            curves.append(Curve(f"{100 * share:g} % of capacity", time, level, "construction"))
    for share, first in firsts.items():
        if first:
            reached = "Full" if share == 1 else f"{100 * share:g} %"
            when = "by" if first is years[0] else "in"
            curves.append(Curve(f"{reached} {when} {first.year}", [first.year], [first.flow], "samples"))
    curves += [Curve("Design year", [one.year], [one.flow], "design_point") for one in drawn if one.year == design_year]
    caption = "Capacity is the average flow that the tanks are good for, at each year’s own peak factor."
    axes = Axis("Year", kinds.COUNT, span=(time[0], time[-1]), calendar=True), Axis("Average flow", kinds.FLOW)
    return Chart(f"{stage}: flow and capacity against time", *axes, tuple(curves), caption)
