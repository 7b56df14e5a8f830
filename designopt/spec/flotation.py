"""The saturator and the recycle of a dissolved-air flotation stage."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from designopt.errors import Fault, InputError
from designopt.spec.base import Measured, Model
from designopt.spec.flows import USUAL_FLOW
from designopt.units import kinds


class Flotation(Model):
    """Clarified water is saturated with air under pressure, and released into the feed."""

    gauge_pressure: Annotated[float, Measured(kinds.PRESSURE, usual=(1.5e5, 8e5))] = Field(
        description="Pressure in the saturator, above the atmosphere's"
    )
    saturation: Annotated[float, Measured(kinds.FRACTION, usual=(0.4, 0.97), most=1)] = Field(
        description="Share of the air soluble at that pressure which the saturator dissolves"
    )
    recycle_ratio: Annotated[float, Measured(kinds.RATIO, usual=(0.03, 6))] | None = Field(
        None, description="Recycle over the feed, at every flow"
    )
    recycle_flow: Annotated[float, Measured(kinds.FLOW, usual=USUAL_FLOW)] | None = Field(
        None, description="A fixed recycle to the whole stage, in place of recycle_ratio"
    )

    @model_validator(mode="after")
    def _one_recycle(self) -> Self:
        if (self.recycle_ratio is None) == (self.recycle_flow is None):
            raise InputError(Fault('give either recycle_ratio, such as "10 %", or recycle_flow', key="recycle_ratio"))
        return self
