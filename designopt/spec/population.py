"""Design flows from the people served: a number of them, or a forecast from censuses."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Any, Self, get_args

from pydantic import (
    Field,
    GetJsonSchemaHandler,
    PrivateAttr,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    field_validator,
    model_validator,
)
from pydantic_core import CoreSchema

from designopt.arrays import above
from designopt.errors import Fault, InputError, quoted, suggestion
from designopt.settling.population import BABBITT_RANGE, Censuses, Method, PeakFormula, peak_factor
from designopt.spec.base import AnyCase, Measured, Model, Whole, reading, word
from designopt.spec.faults import validated
from designopt.units import kinds, show, write

MOST_PEOPLE = 1e9
MOST_YEARS_AHEAD = 200
_USUAL_YEARS_AHEAD = 50
_PEOPLE = Measured(kinds.NUMBER, usual=(10, 5e7), least=1, most=MOST_PEOPLE)
_FACTOR = Measured(kinds.NUMBER, usual=(1, 10), least=1)
_Year = Annotated[Whole, Field(ge=1700, le=2500)]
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

    # A spec writes the number or the forecast itself, so neither is a key.
    _people: float = PrivateAttr()
    _forecast: Forecast | None = PrivateAttr(None)
    _sewerage: Sewerage = PrivateAttr()

    @property
    def people(self) -> float:
        """The design population."""
        return self._people

    @property
    def forecast(self) -> Forecast | None:
        """The forecast that gave it; None where it was given as a number."""
        return self._forecast

    @property
    def sewerage(self) -> Sewerage:
        """How these people turn into flow."""
        return self._sewerage

    @classmethod
    def __get_pydantic_json_schema__(cls, schema: CoreSchema, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        return {"title": "Population", "description": cls.__doc__, **Forecast.model_json_schema()} | {
            "type": ["number", "string", "object"]
        }


class _Keys(Model):
    """The keys of `[flow]` that the design flows are made from."""

    population: Any
    per_capita: Annotated[float, Measured(kinds.PER_CAPITA, usual=(0.03 / 86400, 1.5 / 86400))]
    industry: _Extra = 0.0
    infiltration: _Extra = 0.0
    peak_factor: Any = None

    @field_validator("population", mode="wrap")
    @classmethod
    def _number_or_forecast(cls, written: Any, _: ValidatorFunctionWrapHandler, info: ValidationInfo) -> Any:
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
    given = {key: written[key] for key in _Keys.model_fields if written.get(key) is not None}
    keys = validated(_Keys, given, reading(info))
    population = Population()
    population._forecast = keys.population if isinstance(keys.population, Forecast) else None
    population._people = keys.population.people_in(keys.population.year) if population.forecast else keys.population
    population._sewerage = Sewerage(keys.per_capita, keys.industry, keys.infiltration, keys.peak_factor)
    reading(info).warnings.extend(f"population: {text}" for text in _warnings(population))
    average, peak = population.sewerage.average(population.people), population.sewerage.peak_hour(population.people)
    derived = {"population": population, "average": write(average, kinds.FLOW, "SI")}
    return written | derived | ({"peak_factor": peak / average} if peak else {})


def _faults(written: dict[str, Any]) -> Iterator[Fault]:
    if written.get("population") is None:
        for key in ("per_capita", "industry", "infiltration"):
            if key in written:
                yield Fault("goes with population, in place of average; add population, or remove it", key=key)
        if isinstance(written.get("peak_factor"), str):
            yield Fault("this formula needs population and per_capita; give those, or a number", key="peak_factor")
        if "population" in written:
            yield Fault("is empty; give a number of people or a forecast, or remove it", key="population")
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
    people = {year: max(forecast.people_in(year), 1) for year in range(last, forecast.year + 1)}
    for title, flow_of in (("average", sewerage.average), ("peak hour", sewerage.peak_hour)):
        flows = {year: flow_of(count) or 0 for year, count in people.items()}
        highest = max(flows, key=flows.__getitem__)
        if above(flows[highest], flows[forecast.year]):
            then, design = (show(flows[year], kinds.FLOW) for year in (highest, forecast.year))
            yield (
                f"the {title} flow is higher in {highest} ({then}) than in the design year ({design}), which alone "
                f"is judged; check with year = {highest} too, or run capacity, which looks at every year"
            )
