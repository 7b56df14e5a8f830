"""One batch settling test of a sludge."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from designopt.settling import batch
from designopt.spec.base import Measured
from designopt.spec.series import Series, Tabular
from designopt.spec.settling.base import SettlingModel, Times, remembered
from designopt.units import kinds


class BatchCurve(SettlingModel, Tabular):
    """The height of the sludge's interface against time, from time 0."""

    sludge_targets = ("average", 1.0)

    model: Literal["batch_curve"] = Field(description="A batch settling test of a sludge")
    initial: Annotated[float, Measured(kinds.CONCENTRATION, usual=(0.5, 300))] = Field(
        description="Solids concentration at the start of the test"
    )
    underflow: Annotated[float, Measured(kinds.CONCENTRATION, usual=(2, 900))] = Field(
        description="Solids concentration wanted in the underflow"
    )
    time: Times = Field(description="Time of each reading, from 0")
    height: Annotated[tuple[float, ...], Series(kinds.LENGTH, gaps=True)] = Field(
        description="Height of the interface at each reading"
    )
    critical_time: Annotated[float, Measured(kinds.TIME, usual=(60, 2e5))] | None = Field(
        None, description="Time at which compression begins; by default it is found by the bisector"
    )

    @remembered
    def curve(self) -> batch.BatchCurve:
        """The analysis of the test by Talmadge and Fitch's construction."""
        return batch.batch_curve(
            initial=self.initial,
            underflow=self.underflow,
            time=self.time,
            height=self.height,
            critical_time=self.critical_time,
        )

    @model_validator(mode="after")
    def _usable(self) -> Self:
        self.curve()
        return self
