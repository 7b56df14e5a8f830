"""A column test of discrete particles."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from designopt.settling import discrete
from designopt.spec.base import Measured
from designopt.spec.settling.base import Concentrations, Times, remembered
from designopt.spec.settling.column_test import ColumnTest
from designopt.units import kinds


class DiscreteColumn(ColumnTest):
    """Type I: one port, sampled from time 0."""

    model: Literal["discrete_column"] = Field(description="A column test of discrete particles (Type I)")
    depth: Annotated[float, Measured(kinds.LENGTH, usual=(0.1, 6))] = Field(
        description="Depth of the sampling port below the surface"
    )
    time: Times = Field(description="Time of each sample, from 0")
    concentration: Concentrations = Field(description="Suspended solids of each sample")

    @remembered
    def column(self) -> discrete.DiscreteColumn:
        """The analysis of the test: the distribution of settling velocities."""
        return discrete.discrete_column(depth=self.depth, time=self.time, concentration=self.concentration)

    @model_validator(mode="after")
    def _usable(self) -> Self:
        self.column()
        return self
