"""The design flows of a plant or a stage."""

from contextlib import suppress
from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self, get_args

from pydantic import Field, GetJsonSchemaHandler, ValidationInfo, model_validator
from pydantic_core import CoreSchema

from designopt.arrays import at_least
from designopt.errors import Fault, InputError
from designopt.readers.reading import Reading
from designopt.spec.base import Measured, Serves, reading
from designopt.spec.on_demand import Module, OnDemand
from designopt.spec.table_keys import TableKeys, table_source
from designopt.units import kinds, show, write

if TYPE_CHECKING:
    from designopt.spec.population import Population

FlowName = Literal["minimum", "average", "max_month", "max_week", "max_day", "peak_2h", "peak_hour", "peak_instant"]
FLOW_NAMES: tuple[FlowName, ...] = get_args(FlowName)  # from least to greatest
FLOW_TITLES: dict[str, str] = {
    "minimum": "minimum flow",
    "average": "average flow",
    "max_month": "maximum month flow",
    "max_week": "maximum week flow",
    "max_day": "maximum day flow",
    "peak_2h": "peak 2-hour flow",
    "peak_hour": "peak hour flow",
    "peak_instant": "peak instantaneous flow",
}

USUAL_FLOW = (1 / 86400, 1e7 / 86400)
Flow = Annotated[float, Measured(kinds.FLOW, usual=USUAL_FLOW)]
_PartOfFlow = Annotated[Annotated[float, Measured(kinds.FLOW, least=0)] | None, Serves("reading")]
_OF_A_POPULATION = frozenset(("population", "per_capita", "industry", "infiltration"))


class Flows(TableKeys):
    """Design flows, given or taken from a flow record."""

    average: Flow = Field(description="Design average flow")
    minimum: Flow | None = Field(None, description="Minimum flow")
    max_month: Flow | None = Field(None, description="Average flow of the highest month")
    max_week: Flow | None = Field(None, description="Average flow of the highest seven days")
    max_day: Flow | None = Field(None, description="Average flow of the highest day")
    peak_2h: Flow | None = Field(None, description="Average flow of the highest two hours")
    peak_hour: Flow | None = Field(None, description="Average flow of the highest hour")
    peak_instant: Flow | None = Field(None, description="Highest instantaneous flow")
    peak_factor: Annotated[float, Measured(kinds.NUMBER, usual=(1, 10), least=1)] | None = Field(
        None,
        description="Peak hour flow over average flow, in place of peak_hour. With a population it leaves out the "
        "infiltration, and may be harmon, babbitt or cpheeo",
    )
    population: Annotated[OnDemand["Population", Module("population")] | None, Serves("reading")] = Field(
        None, description="The people served, or a forecast of them, in place of average"
    )
    per_capita: _PartOfFlow = Field(None, description="Sewage of one person of the population")
    industry: _PartOfFlow = Field(None, description="Average flow from industry, beside the population's")
    infiltration: _PartOfFlow = Field(None, description="Groundwater that enters the population's sewers")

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
        source = table_source(written)
        if source is None:
            return written
        from designopt.readers.flow_record import read_flow_record

        context = reading(info)
        recorded = read_flow_record(source, context)
        _drop_contradicted(recorded, written, context)
        for name, flow in list(recorded.items()):
            if name in written or (name == "peak_hour" and "peak_factor" in written):
                context.warnings.append(f"{name}: the spec's value replaces the record's {show(flow, kinds.FLOW)}")
                del recorded[name]
        return {name: write(flow, kinds.FLOW, "SI") for name, flow in recorded.items()} | written

    # Pydantic runs this before the validator above it, so a record beside a population is refused unread.
    @model_validator(mode="before")
    @classmethod
    def _from_population(cls, written: Any, info: ValidationInfo) -> Any:
        if not isinstance(written, dict):
            return written
        if _OF_A_POPULATION.isdisjoint(written) and not isinstance(written.get("peak_factor"), str):
            return written
        from designopt.spec.population import with_design_flows

        return with_design_flows(written, info)

    @classmethod
    def __get_pydantic_json_schema__(cls, schema: CoreSchema, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        written = handler(schema)
        model = handler.resolve_ref_schema(written)
        model.pop("required", None)
        model["anyOf"] = [{"required": [key]} for key in ("average", "data", "population")]
        return written

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.peak_hour is not None and self.peak_factor is not None:
            raise ValueError("give peak_hour or peak_factor, not both")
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


def _drop_contradicted(recorded: dict[str, float], written: dict[str, Any], context: Reading) -> None:
    """A record's week or instant yields to the spec's own flows where it is out of order with them."""
    own = {}
    for name in FLOW_NAMES:
        with suppress(ValueError):  # the field names the fault
            own[name] = Measured(kinds.FLOW, usual=USUAL_FLOW).read(written.get(name), lambda warning: None)
    with suppress(ValueError):
        factor = Measured(kinds.NUMBER).read(written.get("peak_factor"), lambda warning: None)
        own["peak_hour"] = factor * own.get("average", recorded["average"])
    for name in ("max_week", "peak_instant"):
        if name not in recorded or name in written:
            continue
        place, flow = FLOW_NAMES.index(name), recorded[name]
        for other, value in own.items():
            if value > flow if FLOW_NAMES.index(other) < place else value < flow:
                context.warnings.append(
                    f"{name}: the record's {show(flow, kinds.FLOW)} is not used; it does not fit {other}"
                )
                del recorded[name]
                break
