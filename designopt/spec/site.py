"""The site, and what the optimizer minimizes on it."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from designopt.spec.base import AnyCase, Length, Measured, Model, Text, Whole
from designopt.units import kinds

Objective = Literal["surface_area", "footprint", "cost"]


class Site(Model):
    """The ground that the tanks stand on."""

    wall: Annotated[float, Measured(kinds.LENGTH, usual=(0.05, 2), least=0)] = Field(
        0.3, description="Thickness of a tank's wall"
    )
    clearance: Annotated[float, Measured(kinds.LENGTH, usual=(0.2, 50), least=0)] = Field(
        3.0, description="Clear distance between structures"
    )
    max_footprint: Annotated[float, Measured(kinds.AREA)] | None = Field(
        None, description="The most ground that the new tanks may take"
    )
    length: Length | None = Field(None, description="Length of the plot, along x")
    width: Length | None = Field(None, description="Width of the plot, along y")

    @property
    def plot(self) -> tuple[float, float] | None:
        """The plot's length and width [m]; None if there is no plot."""
        return (self.length, self.width) if self.length and self.width else None

    @model_validator(mode="after")
    def _whole_plot(self) -> Self:
        if (self.length is None) != (self.width is None):
            raise ValueError("a plot needs both length and width")
        return self


class Optimize(Model):
    """What the optimizer minimizes, and how closely."""

    objective: Annotated[Objective, AnyCase] = Field(
        "surface_area", description="What is minimized, over the new tanks"
    )
    tolerance: Annotated[float, Measured(kinds.FRACTION, usual=(0, 0.25), least=0, most=1)] = Field(
        0.01, description="How far above the optimum a design with fewer tanks is still preferred"
    )
    discount_rate: Annotated[float, Measured(kinds.FRACTION, usual=(0, 0.15), least=0, most=1)] = Field(
        0.0, description="The real rate a year at which later phases are discounted"
    )
    end_year: Annotated[Whole, Field(ge=0, le=2700)] | None = Field(
        None, description="The year until which the running costs of phases are counted"
    )
    practice: bool = Field(False, description="Whether tanks are sized as they are usually built, with their parts")
    practice_file: Text | None = Field(
        None, description="A file of your own usual practice, in place of the bundled one"
    )
