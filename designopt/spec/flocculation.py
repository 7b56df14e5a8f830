"""The particles that enter a flocculation stage, and how they stick."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from designopt.arrays import Array
from designopt.errors import Fault, InputError
from designopt.settling import sizes
from designopt.settling.flocculation import FRACTAL_DIMENSIONS, Population, solid_spheres
from designopt.spec.base import Fraction, Measured
from designopt.spec.series import Series, Tabular
from designopt.spec.settling.base import Counts, Sizes, one_set
from designopt.spec.settling.power_law import PowerLaw
from designopt.units import kinds

_COUNTS = ("lower", "upper", "number")
_SMALLEST, _LARGEST = 1e-9, 0.01  # m; a size beyond these has the wrong unit
_LEAST_TOTAL, _MOST_TOTAL = 0.995, 1.02  # what printed mass fractions may add up to


class Flocculation(Tabular):
    """The raw water's sizes, as counts between `lower` and `upper`, a `mass_fraction` by `diameter`, or a law."""

    collision_efficiency: Fraction = Field(description="The share of collisions that stick; fit it to a jar test")
    specific_gravity: Annotated[float, Measured(kinds.NUMBER, usual=(1.02, 5), least=1.001)] = Field(
        description="Specific gravity of the solid in the particles"
    )
    fractal_dimension: Annotated[
        float, Measured(kinds.NUMBER, least=FRACTAL_DIMENSIONS[0], most=FRACTAL_DIMENSIONS[1])
    ] = Field(2.3, description="Fractal dimension of the flocs; at 3 they hold no water")
    max_floc_size: Annotated[float, Measured(kinds.PARTICLE_SIZE, usual=(1e-5, 5e-3))] | None = Field(
        None, description="Size at which weak flocs stop growing, if short of the smallest eddies"
    )
    lower: Sizes | None = Field(None, description="Lower edge of each size class")
    upper: Sizes | None = Field(None, description="Upper edge of each size class")
    number: Counts | None = Field(None, description="Particles counted in each size class, per unit volume")
    diameter: Sizes | None = Field(None, description="Diameter of each size class")
    mass_fraction: Annotated[tuple[float, ...], Series(kinds.FRACTION)] | None = Field(
        None, description="Fraction of the solids' mass in each size class"
    )
    power_law: PowerLaw | None = Field(None, description="The power law's A and beta, in place of counts")

    def _classes(self) -> tuple[Array, Array, Array]:
        """The lower and upper edges [m] of the counted classes, or of the power law's, and the number in each."""
        counts = self.power_law.counts() if self.power_law else {key: getattr(self, key) for key in _COUNTS}
        return np.array(counts["lower"]), np.array(counts["upper"]), np.array(counts["number"])

    def per_width(self) -> tuple[Array, Array]:
        """The middle of each counted class [m], smallest first, and its particles per m3 and per m of diameter."""
        lower, upper, number = self._classes()
        order = np.argsort(lower)
        return np.sqrt(lower * upper)[order], (number / (upper - lower))[order]

    def counted(self) -> Population:
        """The particles that were counted, with each class at the geometric mean of its edges."""
        lower, upper, number = self._classes()
        return solid_spheres(diameter=np.sqrt(lower * upper), number=number)

    def weighed(self, concentration: float) -> Population:
        """The particles that the mass fractions amount to, at a concentration [kg/m3] of solids."""
        diameter, share = np.array(self.diameter), np.array(self.mass_fraction)
        solids = share / share.sum() * concentration / (1000 * self.specific_gravity)
        return solid_spheres(diameter=diameter, number=solids / (np.pi / 6 * diameter**3))

    @model_validator(mode="after")
    def _one_distribution(self) -> Self:
        one_set(self, _COUNTS, ("diameter", "mass_fraction"), ("power_law",))
        for key in ("lower", "upper", "diameter"):
            if not all(_SMALLEST <= size <= _LARGEST for size in getattr(self, key) or ()):
                raise InputError(Fault("every size must be from 0.001 um to 10 mm; check the unit", key=key))
        if self.lower and self.upper and self.number:
            classes = sizes.from_counts(lower=self.lower, upper=self.upper, number=self.number)
            if classes.diameter.size < len(self.number):
                raise InputError(Fault("a class is given more than once; keep one count for each", key="lower"))
        total = sum(self.mass_fraction or ())
        if self.mass_fraction and not _LEAST_TOTAL <= total <= _MOST_TOTAL:
            fix = "give every class, since all the solids take part in the collisions"
            raise InputError(Fault(f"adds up to {total:.4g}, not 1; {fix}", key="mass_fraction"))
        return self
