"""A town's population from its censuses, and the peak factor of its sewage."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from designopt.settling.ranges import positive, require

Method = Literal["arithmetic", "incremental", "geometric"]
PeakFormula = Literal["harmon", "babbitt", "cpheeo"]

BABBITT_RANGE = (1_000, 1_000_000)  # people; recalled
_CPHEEO_STEPS = ((20_000, 3.0), (50_000, 2.5), (750_000, 2.25), (math.inf, 2.0))  # up to so many people, this factor


@dataclass(frozen=True)
class Censuses:
    """Three or more counts of people, in rising and evenly spaced years.

    Source of the three forecasts: the usual textbook methods, as in India's CPHEEO manuals; secondary.
    """

    years: Sequence[int]
    people: Sequence[float]

    def __post_init__(self) -> None:
        counts = f"there are {len(self.years)} census_years and {len(self.people)} census counts"
        require(len(self.years) == len(self.people), f"{counts}; give a count for each year")
        require(len(self.years) >= 3, f"a forecast needs at least three censuses, not {len(self.years)}")
        require(all(0 < count < math.inf for count in self.people), "every census count must be above zero")
        steps = [later - earlier for earlier, later in pairwise(self.years)]
        require(min(steps) > 0, "census_years must rise, from the oldest census to the latest")
        require(
            len(set(steps)) == 1,
            f"census_years must be evenly spaced, but they are {', '.join(map(str, steps))} years apart; "
            "leave out the censuses that break the spacing",
        )

    @property
    def interval(self) -> int:
        """The years from one census to the next."""
        return self.years[1] - self.years[0]

    @property
    def increases(self) -> list[float]:
        """The people gained in each interval."""
        return [later - earlier for earlier, later in pairwise(self.people)]

    @property
    def mean_increase(self) -> float:
        """x: the mean of the increases."""
        return (self.people[-1] - self.people[0]) / (len(self.people) - 1)

    @property
    def mean_increment(self) -> float:
        """y: the mean change from one increase to the next."""
        return (self.increases[-1] - self.increases[0]) / (len(self.people) - 2)

    @property
    def rates(self) -> list[float]:
        """The growth in each interval, as a share of the population at its start."""
        return [later / earlier - 1 for earlier, later in pairwise(self.people)]

    @property
    def always_grew(self) -> bool:
        """Whether every rate is above zero, without which they have no geometric mean."""
        return min(self.rates) > 0

    @property
    def mean_rate(self) -> float:
        """r: the geometric mean of the rates, or else the compound rate from the first census to the last."""
        if self.always_grew:
            return math.exp(sum(map(math.log, self.rates)) / len(self.rates))
        return math.pow(self.people[-1] / self.people[0], 1 / len(self.rates)) - 1

    def intervals_to(self, year: float) -> float:
        """n: the intervals from the last census to a year."""
        return (year - self.years[-1]) / self.interval

    def forecast(self, method: Method, year: float) -> float:
        """The people in a year from the last census on: P + n x, or P + n x + n (n + 1) y / 2, or P (1 + r)^n.

        A shrinking town can come out at zero or below, and a geometric forecast at infinity.

        >>> Censuses((2001, 2011, 2021), (1000, 1200, 1500)).forecast("incremental", 2041)
        2300.0
        """
        require(year >= self.years[-1], f"year must be that of the last census, {self.years[-1]}, or later")
        last, n = self.people[-1], self.intervals_to(year)
        if method == "geometric":
            exponent = n * math.log1p(self.mean_rate)
            return last * math.exp(exponent) if exponent < 100 else math.inf
        increments = n * (n + 1) / 2 * self.mean_increment if method == "incremental" else 0
        return last + n * self.mean_increase + increments


def peak_factor(formula: PeakFormula, people: float) -> float:
    """Peak hour over average flow of the sewage of so many people; p is their number in thousands.

    Harmon: (18 + sqrt p) / (4 + sqrt p), which Ten States uses. Babbitt: 5 / p^0.2 (secondary), for p from 1 to 1,000;
    a larger town keeps the factor of 1,000. CPHEEO (secondary): 3 up to p = 20, 2.5 to 50, 2.25 to 750, and then 2.

    >>> round(peak_factor("harmon", 10_000), 3)
    2.955
    """
    positive(people=people)
    if formula == "harmon":
        root = math.sqrt(people / 1000)
        return (18 + root) / (4 + root)
    if formula == "babbitt":
        return 5 / math.pow(min(people, BABBITT_RANGE[1]) / 1000, 0.2)
    return next(factor for most, factor in _CPHEEO_STEPS if people <= most)
