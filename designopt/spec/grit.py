"""What a grit chamber must catch, its air, and its maker's ratings."""

from dataclasses import replace
from itertools import pairwise
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from designopt.errors import Fault, InputError
from designopt.spec.base import Measured, Model, listed
from designopt.spec.flows import USUAL_FLOW
from designopt.units import kinds

AIR_FLOW = replace(
    kinds.FLOW, name="air flow", example="3 m3/min", si_unit="m3/min", us_unit="ft3/min", slips=("m3/min", "m3/h")
)
AIR_PER_LENGTH = replace(
    kinds.WEIR_LOADING,
    name="air flow per length",
    example="0.3 m3/min/m",
    si_unit="m3/min/m",
    us_unit="ft3/min/ft",
    slips=("m3/min/m", "L/s/m", "ft3/min/ft"),
)
GRIT_FLOW = replace(kinds.FLOW, name="volume of grit a day", si_unit="L/d", us_unit="ft3/d")
GRIT_YIELD = replace(
    kinds.RATIO,
    name="volume of grit per volume of sewage",
    example="0.03 L/m3",
    si_unit="L/m3",
    us_unit="ft3/MG",
    broad=None,
    slips=(),
)


class Rating(Model):
    """One size in a maker's range of vortex units."""

    diameter: Annotated[float, Measured(kinds.LENGTH, usual=(1, 12))] = Field(description="Diameter of the unit")
    flow: Annotated[float, Measured(kinds.FLOW, usual=USUAL_FLOW)] = Field(description="Peak flow that it is rated for")


class Grit(Model):
    """The keys of a grit stage. Most belong to one of its processes."""

    particle_size: Annotated[float, Measured(kinds.PARTICLE_SIZE, usual=(5e-5, 1e-3), most=0.01)] | None = Field(
        None, description="Horizontal: the smallest grain that must all be caught at peak flow"
    )
    specific_gravity: Annotated[float, Measured(kinds.NUMBER, usual=(1.3, 2.8), least=1.05, most=8)] = Field(
        2.65, description="Horizontal: specific gravity of the grit"
    )
    air_per_length: Annotated[float, Measured(AIR_PER_LENGTH, usual=(0.05 / 60, 1.5 / 60))] | None = Field(
        None, description="Aerated: air for each length of tank"
    )
    air_flow: Annotated[float, Measured(AIR_FLOW, usual=(0.1 / 60, 1))] | None = Field(
        None, description="Aerated: air to one tank, in place of air_per_length"
    )
    ratings: Annotated[tuple[Rating, ...], Field(max_length=100), BeforeValidator(listed)] = Field(
        (), description="Vortex: the maker's sizes, each with its rated peak flow"
    )
    grit_yield: Annotated[float, Measured(GRIT_YIELD, usual=(2e-6, 4e-4), most=0.005)] | None = Field(
        None, description="Volume of grit caught from each volume of sewage, such as 0.03 L/m3"
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.air_flow and self.air_per_length:
            raise InputError(Fault("give air_flow or air_per_length, not both", key="air_flow"))
        sizes = sorted((rating.diameter, rating.flow) for rating in self.ratings)
        for smaller, larger in pairwise(sizes):
            if smaller[0] == larger[0] or smaller[1] > larger[1]:
                fix = "give each diameter once, with a flow no less than that of a smaller one"
                raise InputError(Fault(f"the ratings disagree; {fix}", key="ratings"))
        return self
