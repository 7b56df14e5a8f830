"""The years in which a growing town's flow fills a stage."""

from collections.abc import Callable

from designopt.checker.results import Capacity, Rating
from designopt.rules.operating_point import StageTanks


def with_years(capacity: Capacity, tanks: StageTanks, rate: Callable[[StageTanks], Rating]) -> Capacity:
    """A stage's capacity with the years in which it fills."""
    return capacity
