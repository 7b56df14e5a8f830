"""What an amount in one of a plant's phases is worth in the year of the first, at constant prices."""

from itertools import pairwise

from designopt.errors import InputError
from designopt.spec.plant import Plant

_PLANNING_YEARS = 20  # of a plant with one phase and no forecast


def discount_factors(plant: Plant) -> list[float]:
    """For each phase, 1 / (1 + i)^t, with t the years since the first."""
    return [_discounted(plant, phase.year) for phase in plant.phases]


def standing_weights(plant: Plant) -> list[float]:
    """For each phase, the weight of all that stands in it.

    Each phase pays for what it adds, and Σ d(p)·(f(p) − f(p − 1)) = Σ (d(p) − d(p + 1))·f(p); d ends at 0.
    """
    return [own - following for own, following in pairwise([*discount_factors(plant), 0.0])]


def annuities(plant: Plant) -> list[float]:
    """For each phase, the worth of 1 paid at the end of each of its years."""
    years = [*(phase.year for phase in plant.phases), end_year(plant)]
    return [sum(_discounted(plant, year + 1) for year in range(start, end)) for start, end in pairwise(years)]


def end_year(plant: Plant) -> int:
    """The spec's; else the forecast's design year; else the last phase lasts as long as the one before it."""
    years = [phase.year for phase in plant.phases]
    population = plant.flow.population if plant.flow else None
    if plant.optimize.end_year is not None:
        if plant.optimize.end_year <= years[-1]:
            message = f"must be after the last phase, of {years[-1]}; give the year until which that phase serves"
            raise InputError(plant.fault(message, "optimize", "end_year"))
        return plant.optimize.end_year
    if population and population.forecast and years[-1] < population.forecast.year:
        return population.forecast.year
    return years[-1] + (years[-1] - years[-2] if len(years) > 1 else _PLANNING_YEARS)


def _discounted(plant: Plant, year: int) -> float:
    return float((1 + plant.optimize.discount_rate) ** (plant.phases[0].year - year))
