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

    model: Literal["flocculent_column"] = Field(description="A column test of flocculent particles (Type II)")
    initial: Annotated[float, Measured(kinds.CONCENTRATION, usual=(0.005, 5))] = Field(
        description="Suspended solids at the start of the test"
    )
    depth: Annotated[tuple[float, ...], Series(kinds.LENGTH)] = Field(
        description="Depth of each port below the surface"
    )
    time: Times = Field(description="Time of each round of samples")
    concentration: Annotated[tuple[tuple[float, ...], ...], Grid(kinds.CONCENTRATION, gaps=True)] = Field(
        description="Suspended solids: a row for each port, with a value for each time"
    )
    overflow_factor: Annotated[float, Measured(kinds.NUMBER, usual=(0.5, 1), most=1)] = Field(
        1.0, description="The tank's overflow rate over the column's, for the same removal; usually 0.65 to 0.85"
    )
    time_factor: Annotated[float, Measured(kinds.NUMBER, usual=(1, 2.5), least=1)] = Field(
        1.0, description="The tank's detention time over the column's, for the same removal; usually 1.25 to 1.75"
    )

    @property
    def factors(self) -> dict[str, float]:
        """The two factors that scale the column up to a tank, by their keys."""
        return {"overflow_factor": self.overflow_factor, "time_factor": self.time_factor}

    @remembered
    def column(self) -> flocculent.FlocculentColumn:
        """The analysis of the test: removal against depth and time."""
        return flocculent.flocculent_column(
            initial=self.initial, depth=self.depth, time=self.time, concentration=self.concentration
        )

    @model_validator(mode="after")
    def _usable(self) -> Self:
        self.column()
        return self
