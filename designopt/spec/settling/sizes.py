"""Discrete particles of many sizes."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from designopt.settling import sizes
from designopt.settling.suspension import Suspension
from designopt.spec.base import Measured
from designopt.spec.series import Series, Tabular
from designopt.spec.settling.base import (
    Counts,
    ParticleSize,
    Sizes,
    one_set,
    remembered,
)
from designopt.spec.settling.particles import Grains
from designopt.spec.settling.power_law import PowerLaw
from designopt.units import kinds


class SizeDistribution(Grains, Tabular):
    """Mass fractions by diameter, or counts between the edges of size classes."""

    model: Literal["size_distribution"] = Field(description="Discrete particles of many sizes")
    diameter: Sizes | None = Field(None, description="Diameter of each size class")
    mass_fraction: Annotated[tuple[float, ...], Series(kinds.FRACTION, gaps=True)] | None = Field(
        None, description="Fraction of the solids' mass in each size class"
    )
    lower: Sizes | None = Field(None, description="Lower edge of each size class")
    upper: Sizes | None = Field(None, description="Upper edge of each size class")
    number: Counts | None = Field(None, description="Particles counted in each size class, per unit volume")
    power_law: PowerLaw | None = Field(None, description="The power law's A and beta, in place of counts")
    fractal_dimension: Annotated[float, Measured(kinds.NUMBER, usual=(1.5, 3), most=3)] | None = Field(
        None, description="Fractal dimension; below 3 for flocs, whose density falls with size"
    )
    primary_diameter: ParticleSize | None = Field(
        None, description="Diameter of the solid particles that flocs are made of"
    )

    @remembered
    def classes(self) -> sizes.SizeDistribution:
        """The size classes, from the mass fractions or from the counts."""
        floc = sizes.SOLID
        if self.fractal_dimension and self.primary_diameter:
            floc = sizes.Floc(self.fractal_dimension, self.primary_diameter)
        if self.power_law:
            return sizes.from_counts(**self.power_law.counts(), floc=floc)
        if self.diameter and self.mass_fraction:
            return sizes.from_mass_fractions(diameter=self.diameter, mass_fraction=self.mass_fraction, floc=floc)
        return sizes.from_counts(lower=self.lower or (), upper=self.upper or (), number=self.number or (), floc=floc)

    @remembered
    def velocity(self, temperature: float) -> np.ndarray:
        """Terminal velocity [m/s] of each class at a temperature [degC]; negative for particles that rise."""
        grain = {"specific_gravity": self.specific_gravity, "shape_factor": self.shape_factor}
        return self.classes().velocities(temperature=temperature, **grain)

    @remembered
    def suspension(self, temperature: float, basis: sizes.Basis) -> Suspension:
        """The distribution of speeds at a temperature [degC], weighted by `basis`, such as mass or number."""
        return Suspension.of_classes(
            velocity=np.abs(self.velocity(temperature)), fraction=self.classes().fractions(basis)
        )

    @model_validator(mode="after")
    def _usable(self) -> Self:
        one_set(self, ("diameter", "mass_fraction"), ("lower", "upper", "number"), ("power_law",))
        if self.fractal_dimension or self.primary_diameter:
            one_set(self, ("fractal_dimension", "primary_diameter"))
        self.classes().fractions("number")
        return self
