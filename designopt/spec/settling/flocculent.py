"""A column test of flocculent particles."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from designopt.settling import flocculent
from designopt.spec.base import Measured
from designopt.spec.series import Grid, Series, Tabular
from designopt.spec.settling.base import SettlingModel, Times, remembered
from designopt.units import kinds


class FlocculentColumn(SettlingModel, Tabular):
    """Type II: several ports, each sampled at several times."""

    model: Literal["flocculent_column"]
    initial: Annotated[float, Measured(kinds.CONCENTRATION, usual=(0.005, 5))]
    depth: Annotated[tuple[float, ...], Series(kinds.LENGTH)]
    time: Times
    concentration: Annotated[tuple[tuple[float, ...], ...], Grid(kinds.CONCENTRATION, gaps=True)]
    overflow_factor: Annotated[float, Measured(kinds.NUMBER, usual=(0.5, 1), most=1)] = Field(
        1.0, description="The tank's overflow rate over the column's, for the same removal; usually 0.65 to 0.85"
    )
    time_factor: Annotated[float, Measured(kinds.NUMBER, usual=(1, 2.5), least=1)] = Field(
        1.0, description="The tank's detention time over the column's, for the same removal; usually 1.25 to 1.75"
    )

    @property
    def factors(self) -> dict[str, float]:
        return {"overflow_factor": self.overflow_factor, "time_factor": self.time_factor}

    @remembered
    def column(self) -> flocculent.FlocculentColumn:
        return flocculent.flocculent_column(
            initial=self.initial, depth=self.depth, time=self.time, concentration=self.concentration
        )

    @model_validator(mode="after")
    def _usable(self) -> Self:
        self.column()
        return self
