"""Design flows from the people served: a number of them, or a forecast from censuses."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Annotated, Any, Self, get_args

from pydantic import (
    BeforeValidator,
    Field,
    GetJsonSchemaHandler,
    ValidationInfo,
    field_validator,
    model_validator,
)
from pydantic_core import CoreSchema

from designopt.arrays import above
from designopt.errors import Fault, InputError, quoted, suggestion
from designopt.settling.population import BABBITT_RANGE, Censuses, Method, PeakFormula, peak_factor
from designopt.spec.base import AnyCase, Measured, Model, reading, word
from designopt.spec.faults import validated
from designopt.units import kinds, write

_FLOW_KEYS = ("per_capita", "industry", "infiltration")
METHODS: tuple[Method, ...] = get_args(Method)
MOST_PEOPLE = 1e9
MOST_YEARS_AHEAD = 200
_USUAL_YEARS_AHEAD = 50
_PEOPLE = Measured(kinds.NUMBER, usual=(10, 5e7), least=1, most=MOST_PEOPLE)
_FACTOR = Measured(kinds.NUMBER, usual=(1, 10), least=1)
PER_CAPITA = replace(
    kinds.FLOW, name="flow a head", example="200 L/d", si_unit="L/d", us_unit="gpd", slips=("L/d", "gpd", "m3/d")
)
_USUAL_PER_CAPITA = (0.03 / 86400, 1.5 / 86400)
_A_HEAD = re.compile(r"(?i)\s*(/|\bper\s)\s*(capita|cap|person|head|hd|inhabitant|inh|pe|p|c)\b")
_Year = Annotated[int, Field(ge=1700, le=2500)]
_Extra = Annotated[float, Measured(kinds.FLOW, least=0)]


@dataclass(frozen=True)
class Sewerage:
    """How people turn into flow [m3/s]. `peaking` is the peak factor, or the formula that gives it."""

    per_capita: float
    industry: float
    infiltration: float
    peaking: float | PeakFormula | None

    def sewage(self, people: float) -> float:
        """The average flow of people and industry [m3/s], which is what the peak factor multiplies."""
        return people * self.per_capita + self.industry

    def average(self, people: float) -> float:
        """The average flow, with infiltration [m3/s]."""
        return self.sewage(people) + self.infiltration

    def factor(self, people: float) -> float | None:
        """The peak factor of the sewage; None where the spec has none."""
        return peak_factor(self.peaking, people) if isinstance(self.peaking, str) else self.peaking

    def peak_hour(self, people: float) -> float | None:
        """The peak hour flow [m3/s]; None where the spec has no peak factor."""
        factor = self.factor(people)
        return None if factor is None else factor * self.sewage(people) + self.infiltration


class Forecast(Model):
    """A population forecast from evenly spaced censuses."""

    method: Annotated[Method, AnyCase] = Field(description="How the growth between censuses is carried forward")
    year: _Year = Field(description="The design year")
    census_years: tuple[_Year, ...] = Field(description="Three or more evenly spaced years, the oldest first")
    census: tuple[Annotated[float, _PEOPLE], ...] = Field(description="The people counted in each of those years")

    @property
    def censuses(self) -> Censuses:
        """The counts with their years."""
        return Censuses(self.census_years, self.census)

    def people_in(self, year: float) -> float:
        """The population of any year from the last census on."""
        return self.censuses.forecast(self.method, year)

    @model_validator(mode="after")
    def _usable(self) -> Self:
        people = self.people_in(self.year)
        if self.year - self.census_years[-1] > MOST_YEARS_AHEAD:
            raise InputError(Fault(f"is over {MOST_YEARS_AHEAD} years after the last census; check it", key="year"))
        if not 1 <= people <= MOST_PEOPLE:
            outcome = "nobody" if people < 1 else f"over {MOST_PEOPLE:,.0f} people"
            fix = "check the censuses, or give the design population as a number"
            raise ValueError(f"{self.method} growth gives {outcome} in {self.year}; {fix}")
        return self


class Population(Model):
    """The people served: a number, or a forecast from censuses."""

    # These are no keys: a spec writes the number or the forecast itself, and `with_design_flows` makes this of it.
    people: float = Field(description="The design population")
    forecast: Forecast | None = Field(description="The forecast that gave it, unless it was given as a number")
    sewerage: Sewerage = Field(description="How these people turn into flow")

    def by_year(self) -> dict[int, float]:
        """The people of each year from the last census to the design year; empty with no forecast."""
        if self.forecast is None:
            return {}
        years = range(self.forecast.census_years[-1], self.forecast.year + 1)
        return {year: max(self.forecast.people_in(year), 1) for year in years}

    def earlier_highs(self) -> dict[str, tuple[int, float]]:
        """For "average" and "peak hour", the year and flow [m3/s] of a high above the design year's.

        A town may shrink, and CPHEEO's peak factor falls in steps. The tanks must serve those years too.
        """
        highs = {}
        for title, flow_of in (("average", self.sewerage.average), ("peak hour", self.sewerage.peak_hour)):
            flows = {year: flow_of(people) or 0 for year, people in self.by_year().items()}
            if flows and above(max(flows.values()), flow_of(self.people) or 0):
                highs[title] = max(flows.items(), key=lambda item: item[1])
        return highs

    @classmethod
    def __get_pydantic_json_schema__(cls, schema: CoreSchema, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        written = {"title": "Population", "description": cls.__doc__, "type": ["number", "string", "object"]}
        return Forecast.model_json_schema() | written


def _without_the_head(written: Any) -> Any:
    """A flow a head as a plain flow.

    >>> _without_the_head("135 lpcd"), _without_the_head("200 L/cap/d"), _without_the_head("100 gal/day per person")
    ('135 L/d', '200 L/d', '100 gal/day')
    """
    if not isinstance(written, str):
        return written
    return _A_HEAD.sub("", re.sub("(?i)gpc(pd|d)", "gal/d", re.sub("(?i)lpc(pd|d)", "L/d", written)))


class _Keys(Model):
    """The keys of `[flow]` that the design flows are made from."""

    population: Any
    per_capita: Annotated[float, Measured(PER_CAPITA, usual=_USUAL_PER_CAPITA), BeforeValidator(_without_the_head)]
    industry: _Extra = 0.0
    infiltration: _Extra = 0.0
    peak_factor: Any = None

    @field_validator("population")
    @classmethod
    def _number_or_forecast(cls, written: Any, info: ValidationInfo) -> Any:
        if isinstance(written, dict):
            return validated(Forecast, written, reading(info))
        return _PEOPLE.read(written, lambda text: reading(info).warnings.append(f"population: {text}"))

    @field_validator("peak_factor")
    @classmethod
    def _number_or_formula(cls, written: Any, info: ValidationInfo) -> Any:
        if word(written) in get_args(PeakFormula):
            return word(written)
        if isinstance(written, str) and written.strip()[:1].isalpha():
            raise ValueError(f"{quoted(written)} is not known; {suggestion(word(written), get_args(PeakFormula))}")
        return _FACTOR.read(written, lambda text: reading(info).warnings.append(f"peak_factor: {text}"))


def with_design_flows(written: dict[str, Any], info: ValidationInfo) -> dict[str, Any]:
    """A `[flow]` table with the average flow of its population, and its peak factor as peak hour over that average."""
    faults = list(_faults(written))
    if faults:
        raise InputError(*faults)
    if written.get("population") is None:
        return written
    given = {key: written[key] for key in _Keys.model_fields if written.get(key) is not None}
    keys = validated(_Keys, given, reading(info))
    forecast = keys.population if isinstance(keys.population, Forecast) else None
    population = Population.model_construct(
        people=forecast.people_in(forecast.year) if forecast else keys.population,
        forecast=forecast,
        sewerage=Sewerage(keys.per_capita, keys.industry, keys.infiltration, keys.peak_factor),
    )
    reading(info).warnings.extend(f"population: {text}" for text in _warnings(population))
    average, peak = population.sewerage.average(population.people), population.sewerage.peak_hour(population.people)
    for title, (year, flow) in population.earlier_highs().items():
        average, peak = (flow, peak) if title == "average" else (average, flow)
        reading(info).assumptions.append(
            f"The {title} flow is that of {year}, which is higher than in the design year (flow.population)"
        )
    flows = {"average": average} | {key: getattr(keys, key) for key in _FLOW_KEYS if key in given}
    derived = {"population": population} | {key: write(flow, kinds.FLOW, "SI") for key, flow in flows.items()}
    return written | derived | ({"peak_factor": max(peak / average, 1)} if peak else {})


def _faults(written: dict[str, Any]) -> Iterator[Fault]:
    if written.get("population") is None:
        for key in _FLOW_KEYS:
            if written.get(key) is not None:
                yield Fault("goes with population, in place of average; add population, or remove it", key=key)
        if word(written.get("peak_factor")) in get_args(PeakFormula):
            yield Fault("this formula needs population and per_capita; give those, or a number", key="peak_factor")
        return
    for key in ("average", "data"):
        if key in written:
            yield Fault(f"give {key} or population, not both", key=key)
    if written.get("per_capita") is None:
        yield Fault('is missing; give the sewage of one person, such as per_capita = "200 L/d"', key="per_capita")


def _warnings(population: Population) -> Iterator[str]:
    sewerage, forecast = population.sewerage, population.forecast
    if sewerage.peaking == "babbitt" and not BABBITT_RANGE[0] <= population.people <= BABBITT_RANGE[1]:
        least, most = BABBITT_RANGE
        held = ", so the factor of the largest is used" if population.people > most else ""
        yield f"Babbitt's peak factor is for towns of {least:,} to {most:,} people{held}"
    if forecast is None:
        return
    last = forecast.census_years[-1]
    if forecast.method == "geometric" and not forecast.censuses.always_grew:
        yield "it did not grow between every two censuses, so the compound rate from the first to the last is used"
    if forecast.year - last > _USUAL_YEARS_AHEAD:
        yield f"the forecast reaches {forecast.year - last} years past the last census; check the year"
