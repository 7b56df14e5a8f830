"""The phases in which a plant is built, and the flow that each must serve."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Annotated

from pydantic import Field

from designopt.arrays import above, below
from designopt.errors import Fault
from designopt.spec.base import Model, Whole
from designopt.spec.flows import Flow, Flows
from designopt.spec.stage import Stage
from designopt.units import System, kinds, show

MOST_PHASES = 6  # the optimizer weighs every way to let contracts in them


class Phase(Model):
    """One round of building."""

    year: Annotated[Whole, Field(ge=0, le=2500)] = Field(description="The year in which it is built")
    average: Flow | None = Field(
        None,
        description="The average flow that it must serve. The last phase serves [flow]; with a forecast, the others "
        "by default serve until the next is built",
    )


def averages(phases: Sequence[Phase], flows: Flows) -> list[float]:
    """The average flow [m3/s] that each phase serves."""
    earlier = [phase.average or _forecast(flows, following.year) for phase, following in pairwise(phases)]
    return [*earlier, flows.average]


def _forecast(flows: Flows, until: int) -> float:
    """The highest average flow [m3/s] of the years up to this one."""
    population = flows.population
    assert population
    assert population.forecast
    forecast = population.forecast
    years = range(forecast.census_years[-1], min(until, forecast.year) + 1)
    return min(population.sewerage.average(max(map(forecast.people_in, years))), flows.average)


def phase_faults(
    phases: Sequence[Phase], flows: Flows | None, stages: Sequence[Stage], system: System
) -> Iterator[Fault]:
    """What is wrong with the phases, and with the phases that tanks name."""
    yield from _tank_faults([phase.year for phase in phases], stages)
    if not phases:
        return
    if len(phases) > MOST_PHASES:
        yield Fault(f"has {len(phases)} phases, and the most is {MOST_PHASES}; join some of them", key="phase")
    elif flows is None:
        yield Fault("is missing; the last [[phase]] serves it, and the others a share of it", key="flow")
    else:
        yield from list(_year_faults(phases, flows)) or _flow_faults(phases, flows, system)


def _year_faults(phases: Sequence[Phase], flows: Flows) -> Iterator[Fault]:
    forecast = flows.population.forecast if flows.population else None
    for index in range(1, len(phases)):
        before, phase = phases[index - 1], phases[index]
        if phase.year <= before.year:
            message = f"{phase.year} is not after {before.year}; list the phases in the order of their years"
            yield Fault(message, key=f"phase[{index + 1}].year")
        elif before.average is None and forecast is None:
            message = 'is missing; give the flow that this phase must serve, such as average = "12 MLD"'
            yield Fault(message, key=f"phase[{index}].average")
        elif before.average is None and forecast and not forecast.census_years[-1] <= phase.year <= forecast.year:
            span = f"{forecast.census_years[-1]} to {forecast.year}"
            message = f"{phase.year} is outside the forecast ({span}); change it, or give the phase before an average"
            yield Fault(message, key=f"phase[{index + 1}].year")


def _flow_faults(phases: Sequence[Phase], flows: Flows, system: System) -> Iterator[Fault]:
    served, design = averages(phases, flows), show(flows.average, kinds.FLOW, system)
    for index, phase in enumerate(phases):
        average, key = phase.average or served[index], f"phase[{index + 1}].average"
        own = show(average, kinds.FLOW, system)
        if index == len(phases) - 1:
            if above(average, flows.average) or below(average, flows.average):
                yield Fault(f"the last phase serves [flow], which is {design} and not {own}; remove this key", key=key)
        elif above(average, flows.average):
            yield Fault(f"{own} is above [flow] ({design}), which the last phase serves; check both", key=key)
        elif index and below(average, served[index - 1]):
            before = show(served[index - 1], kinds.FLOW, system)
            yield Fault(f"{own} is below the {before} of the phase before; each serves at least as much", key=key)


def _tank_faults(years: Sequence[int], stages: Sequence[Stage]) -> Iterator[Fault]:
    for stage_number, stage in enumerate(stages, 1):
        for number, tank in enumerate(stage.tanks, 1):
            key = f"stage[{stage_number}].tanks[{number}].phase"
            unknown = [year for year in tank.phase if year not in years]
            if tank.phase and not tank.new:
                yield Fault("only proposed tanks are built in a phase; add new = true, or remove it", key=key)
            elif unknown:
                fix = f"use one of {', '.join(map(str, years))}" if years else "add one, or remove this key"
                yield Fault(f"no [[phase]] has the year {unknown[0]}; {fix}", key=key)
            elif len(tank.phase) not in (0, 1, tank.count):
                yield Fault(f"give one year, or one for each of the {tank.count} tanks", key=key)
