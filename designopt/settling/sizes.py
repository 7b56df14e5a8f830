"""Size distributions: by number, surface, volume and mass, and the power law that counts follow."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from designopt.arrays import Array, Value, at_most
from designopt.settling import readings, water
from designopt.settling.fitting import straight_line
from designopt.settling.particle import terminal_velocity
from designopt.settling.ranges import not_negative, positive, require

Basis = Literal["number", "surface", "volume", "mass"]
BASES: tuple[Basis, ...] = ("number", "surface", "volume", "mass")

_ROUNDING = 0.02  # by which printed fractions may add up to more than 1


class PowerLaw(NamedTuple):
    """dN/dd = A (d / 1 um)^-beta, with A in particles per m3 and per m of diameter."""

    coefficient: float
    beta: float
    r_squared: float


class Floc(NamedTuple):
    """Aggregates whose solid fraction falls with size, as (d / primary_diameter)^(fractal_dimension - 3).

    The dimension is above 1 and at most 3, which is a solid particle. Source: fractal scaling of flocs, recalled.
    """

    fractal_dimension: float = 3.0
    primary_diameter: float = 1e-6  # m

    def solid_fraction(self, diameter: Array) -> Array:
        """The fraction of a floc's volume that is solid, at each diameter [m]. It is 1 up to the primary diameter."""
        positive(primary_diameter=self.primary_diameter)
        require(1 < self.fractal_dimension <= 3, "fractal_dimension must be above 1 and at most 3")
        return np.asarray(np.maximum(1.0, diameter / self.primary_diameter) ** (self.fractal_dimension - 3))


SOLID = Floc()


@dataclass(frozen=True, eq=False)
class SizeDistribution:
    """Classes of one `diameter` [m] each, smallest first, with their fractions of the dry `mass`.

    If the fractions add up to less than 1, the rest is of unknown size, and counts as not settling.
    """

    diameter: Array
    mass: Array
    floc: Floc
    power_law: PowerLaw | None
    notes: tuple[str, ...]
    per_width: Array | None = None  # of counted classes: particles per m3 and per m of diameter

    def fractions(self, basis: Basis) -> Array:
        """Each class's share of the number, surface, volume or mass. They add up to what the mass fractions do."""
        if basis == "mass":
            return self.mass
        power = {"number": -3, "surface": -1, "volume": 0}[basis]
        weight = self.mass / self.floc.solid_fraction(self.diameter) * (self.diameter / self.diameter[0]) ** power
        return np.asarray(weight / weight.sum() * self.mass.sum())

    def velocities(self, *, specific_gravity: float, temperature: float, shape_factor: float = 1.0) -> Array:
        """Each class's terminal velocity [m/s], from the specific gravity of the solid. A floc's pores hold water."""
        water_gravity = water.density(temperature) / 1000
        floc_gravity = water_gravity + (specific_gravity - water_gravity) * self.floc.solid_fraction(self.diameter)
        return np.asarray(
            terminal_velocity(
                diameter=self.diameter,
                specific_gravity=floc_gravity,
                temperature=temperature,
                shape_factor=shape_factor,
            )
        )

    def effluent(self, basis: Basis, removal: Value) -> Array:
        """What each class sends to the effluent, as a fraction of the whole influent. `removal` is by class, 0 to 1."""
        require((removal >= 0) & (removal <= 1), "removal must be from 0 to 1")
        return np.asarray(self.fractions(basis) * (1 - removal))


def from_mass_fractions(*, diameter: ArrayLike, mass_fraction: ArrayLike, floc: Floc = SOLID) -> SizeDistribution:
    """A distribution from the fraction of the mass at each diameter [m]. The fractions are not cumulative.

    A total of up to 1.02 is scaled to 1, and a larger one is refused. Any shortfall counts as not settling.
    """
    notes: list[str] = []
    d, mass = readings.complete(notes, *readings.columns(diameter=diameter, mass_fraction=mass_fraction))
    positive(diameter=d)
    not_negative(mass_fraction=mass)
    d, merged, _ = readings.in_order(d, mass, "mean")
    if merged.size < mass.size:
        notes.append("a diameter is given more than once; the mean of its fractions is used")
    total = float(merged.sum())
    require(total > 0, "mass_fraction must have a value above zero")
    require(
        at_most(total, 1 + _ROUNDING),
        f"mass_fraction adds up to {total:.1%}; give each class's own share of the mass, not the cumulative one",
    )
    if abs(total - 1) > 1e-6:
        treatment = "it is scaled to 100 %" if total > 1 else "the rest counts as not settling"
        notes.append(f"mass_fraction adds up to {100 * total:.6g} %; {treatment}")
    return SizeDistribution(d, merged / max(total, 1.0), floc, None, tuple(notes))


def from_counts(*, lower: ArrayLike, upper: ArrayLike, number: ArrayLike, floc: Floc = SOLID) -> SizeDistribution:
    """A distribution from the particles per m3 between each pair of edges [m].

    Each class stands at the geometric mean of its edges. The power law is fitted in logarithms to the classes that
    hold particles, if there are two. Source: the usual law for natural waters (Lerman 1979), recalled.

    >>> sizes = from_counts(lower=[1e-6, 2e-6], upper=[2e-6, 4e-6], number=[4e9, 1e9])
    >>> round(sizes.power_law.beta, 6)
    3.0
    """
    notes: list[str] = []
    low, high, count = _clean_classes(lower, upper, number, notes)
    diameter, occupied = np.sqrt(low * high), count > 0
    law = None
    if np.count_nonzero(occupied) < 2:
        notes.append("only one class holds particles, so no power law is fitted")
    else:
        line = straight_line(np.log(diameter[occupied] / 1e-6), np.log(count[occupied] / (high - low)[occupied]))
        require(line.intercept < 500, "number changes too steeply between classes for a power law; check the edges")
        law = PowerLaw(float(np.exp(line.intercept)), -line.slope, line.r_squared)
        if not occupied.all():
            notes.append("classes with no particles are left out of the power-law fit")
    mass = count * diameter**3 * floc.solid_fraction(diameter)
    return SizeDistribution(diameter, mass / mass.sum(), floc, law, tuple(notes), count / (high - low))


def _clean_classes(
    lower: ArrayLike, upper: ArrayLike, number: ArrayLike, notes: list[str]
) -> tuple[Array, Array, Array]:
    """The lower edges, upper edges and counts in order of size, with repeats averaged. Refuses overlaps."""
    low, high, count = readings.columns(lower=lower, upper=upper, number=number)
    # Leaving a class out could raise the removal as easily as lower it.
    require(~np.isnan([low, high, count]), "every class needs its lower, upper and number; write 0 for an empty one")
    positive(lower=low, upper=high)
    not_negative(number=count)
    require(high > low, "upper must be above lower in every class")
    require(count.sum() > 0, "number must have a value above zero")
    _, top, clashing = readings.in_order(low, high, "highest")
    bottom, merged, _ = readings.in_order(low, count, "mean")
    require(not clashing.size and np.all(at_most(top[:-1], bottom[1:])), "lower and upper give classes that overlap")
    if merged.size < count.size:
        notes.append("a class is given more than once; the mean of its counts is used")
    if not np.all(at_most(bottom[1:], top[:-1])):
        notes.append("there are gaps between the classes; they count as holding no particles")
    return bottom, top, merged
