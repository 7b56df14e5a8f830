"""The design flows of a plant or a stage."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import Field, ValidationInfo, model_validator

from designopt.arrays import at_least
from designopt.errors import Fault, InputError
from designopt.spec.base import AnyCase, DateOrder, Measured, Model, Serves, Text, reading
from designopt.units import kinds, show, write

FlowName = Literal["minimum", "average", "max_month", "max_day", "peak_2h", "peak_hour", "peak_instant"]
FLOW_NAMES: tuple[FlowName, ...] = get_args(FlowName)  # from least to greatest
FLOW_TITLES: dict[str, str] = {
    "minimum": "minimum flow",
    "average": "average flow",
    "max_month": "maximum month flow",
    "max_day": "maximum day flow",
    "peak_2h": "peak 2-hour flow",
    "peak_hour": "peak hour flow",
    "peak_instant": "peak instantaneous flow",
}

USUAL_FLOW = (1 / 86400, 1e7 / 86400)
Flow = Annotated[float, Measured(kinds.FLOW, usual=USUAL_FLOW)]


class Flows(Model):
    """Design flows, given or taken from a flow record."""

    average: Flow = Field(description="Design average flow")
    minimum: Flow | None = Field(None, description="Minimum flow")
    max_month: Flow | None = Field(None, description="Average flow of the highest month")
    max_day: Flow | None = Field(None, description="Average flow of the highest day")
    peak_2h: Flow | None = Field(None, description="Average flow of the highest two hours")
    peak_hour: Flow | None = Field(None, description="Average flow of the highest hour")
    peak_instant: Flow | None = Field(None, description="Highest instantaneous flow")
    peak_factor: Annotated[float, Measured(kinds.NUMBER, usual=(1, 10), least=1)] | None = Field(
        None, description="Peak hour flow over average flow, in place of peak_hour"
    )
    data: Annotated[Text | None, Serves("reading")] = Field(
        None, description="A dated flow record that the design flows are taken from"
    )
    sheet: Annotated[Text | None, Serves("reading")] = Field(
        None, description="The workbook's sheet that holds the record"
    )
    dates: Annotated[Annotated[DateOrder, AnyCase] | None, Serves("reading")] = Field(
        None, description="How to read a date like 01/02/2024"
    )

    def named(self, name: str) -> float | None:
        """The design flow [m3/s] of that name; None if the spec does not give it."""
        if name == "peak_hour" and self.peak_factor is not None:
            return self.average * self.peak_factor
        flow: float | None = getattr(self, name)
        return flow

    def given(self) -> dict[FlowName, float]:
        """The design flows [m3/s] that the spec gives, from least to greatest."""
        flows = {name: self.named(name) for name in FLOW_NAMES}
        return {name: flow for name, flow in flows.items() if flow is not None}

    @model_validator(mode="before")
    @classmethod
    def _from_record(cls, written: Any, info: ValidationInfo) -> Any:
        if not isinstance(written, dict) or "data" not in written:
            return written
        from designopt.readers.flow_record import read_flow_record

        source = _Record.model_validate({key: written[key] for key in _Record.model_fields if key in written})
        context = reading(info)
        recorded = read_flow_record(context.folder / source.data, source.sheet, source.dates, context)
        for name, flow in list(recorded.items()):
            if name in written or (name == "peak_hour" and "peak_factor" in written):
                context.warnings.append(f"{name}: the spec's value replaces the record's {show(flow, kinds.FLOW)}")
                del recorded[name]
        return {name: write(flow, kinds.FLOW, "SI") for name, flow in recorded.items()} | written

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.peak_hour is not None and self.peak_factor is not None:
            raise ValueError("give peak_hour or peak_factor, not both")
        if self.data is None and (self.sheet or self.dates):
            raise ValueError('sheet and dates describe a flow record; name its file as data = "flows.csv"')
        faults = [
            Fault(
                f"{greater} ({show(high, kinds.FLOW)}) is below {lesser} ({show(low, kinds.FLOW)}); "
                "check both values and their units",
                key="peak_factor" if greater == "peak_hour" and self.peak_factor else greater,
            )
            for (lesser, low), (greater, high) in pairwise(self.given().items())
            if not at_least(high, low)
        ]
        if faults:
            raise InputError(*faults)
        return self


class _Record(Model):
    data: Text
    sheet: Text | None = None
    dates: Annotated[DateOrder, AnyCase] | None = None
