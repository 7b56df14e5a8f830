"""A column test of flocculent particles."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, GetJsonSchemaHandler, model_validator
from pydantic_core import CoreSchema

from designopt.errors import Fault, InputError
from designopt.readers.reading import Reading
from designopt.readers.source import TableSource
from designopt.settling import flocculent
from designopt.spec.base import Measured
from designopt.spec.series import Grid, Series
from designopt.spec.settling.base import Times, remembered
from designopt.spec.settling.column_test import ColumnTest, SolidsOrTurbidity
from designopt.units import kinds, show, write

_UNMIXED = 0.2  # of their mean: the spread of the first samples that gets a warning


class FlocculentColumn(ColumnTest):
    """Type II: several ports, each sampled at several times."""

    model: Literal["flocculent_column"] = Field(description="A column test of flocculent particles (Type II)")
    initial: Annotated[float, SolidsOrTurbidity(kinds.CONCENTRATION, usual=(0.005, 5))] = Field(
        description="Suspended solids or turbidity at the start; by default the mean of the samples at time 0"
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

    @classmethod
    def with_series(cls, written: dict[str, Any], source: TableSource | None, context: Reading) -> dict[str, Any]:
        """The keys with the table's series, and with `initial` from the samples at time 0 where it is not given."""
        written = super().with_series(written, source, context)
        if written.get("initial") is not None:
            return written
        markers = cls.markers(written)
        try:
            times, rows = (markers[key].read(written.get(key), []) for key in ("time", "concentration"))
        except ValueError:
            return written  # the series' own fields name the fault
        first = [value for row in rows for time, value in zip(times, row, strict=False) if time == 0 and value >= 0]
        if not first:
            raise InputError(
                Fault('is missing; give it, like initial = "250 mg/L", or samples at time 0', key="initial")
            )
        kind, mean = markers["concentration"].kind, sum(first) / len(first)
        context.assumptions.append(f"the column test starts from {show(mean, kind)}, the mean of its samples at time 0")
        if max(first) - min(first) > _UNMIXED * mean:
            spread = f"{show(min(first), kind)} to {show(max(first), kind)}"
            context.warnings.append(f"the column's samples at time 0 range from {spread}; it may not have been mixed")
        return written | {"initial": write(mean, kind, "SI")}

    @classmethod
    def __get_pydantic_json_schema__(cls, schema: CoreSchema, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        written = super().__get_pydantic_json_schema__(schema, handler)
        model = handler.resolve_ref_schema(written)
        model["required"] = [key for key in model.get("required", ()) if key != "initial"]
        return written

    @model_validator(mode="after")
    def _usable(self) -> Self:
        self.column()
        return self
