"""A whole plant spec."""

import datetime
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PrivateAttr, model_validator

from designopt import limits
from designopt.errors import Fault, InputError, quoted
from designopt.readers.documents import Document
from designopt.spec.base import AnyCase, Fraction, Measured, Model, Schema, Serves, Text, listed
from designopt.spec.faults import fault_at
from designopt.spec.flows import Flows
from designopt.spec.on_demand import Module, OnDemand
from designopt.spec.site import Optimize, Site
from designopt.spec.stage import Stage
from designopt.units import System, kinds

if TYPE_CHECKING:
    from designopt.spec.cost import Cost
    from designopt.spec.phases import Phase

Enforce = Literal["shall", "should", "typical"]


class Water(Model):
    """The water that is treated."""

    temperature: Annotated[float, Measured(kinds.TEMPERATURE, least=0, most=40)] = Field(
        10.0, description="Design temperature of the water"
    )
    max_temperature: Annotated[float, Measured(kinds.TEMPERATURE, least=0, most=40)] | None = Field(
        None, description="Warmest water, for a filter's wash and the air of flotation"
    )

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.max_temperature is not None and self.max_temperature < self.temperature:
            raise InputError(Fault("is below temperature, which is the coldest; swap them", key="max_temperature"))
        return self


class TrainTarget(Model):
    """A target for all the stages together."""

    removal: Fraction = Field(description="Least removal of suspended solids by all stages together, at average flow")


def _date_as_text(written: Any) -> Any:
    return str(written) if isinstance(written, datetime.date) else written


class TitleBlock(Model):
    """The title block of a report, and the firm's logo and templates."""

    project: Text | None = Field(None, description="Name or number of the project")
    prepared_by: Text | None = Field(None, description="Who prepared the calculation")
    checked_by: Text | None = Field(None, description="Who checked it")
    revision: Text | None = Field(None, description="Revision mark")
    date: Annotated[Text | None, BeforeValidator(_date_as_text)] = Field(
        None, description="Date of issue, printed as written"
    )
    logo: Text | None = Field(None, description="A PNG or JPEG file with the firm's logo")
    templates: Text | None = Field(None, description="A folder of templates that go in front of the bundled ones")


@dataclass(frozen=True)
class Confirmed:
    """One signed row of a worksheet."""

    rule: str
    limit: str  # in words, as the worksheet has it
    by: str
    date: str | None
    file: str
    row: int


@dataclass(frozen=True)
class Source:
    """Where a plant came from, and what was noticed as it was read."""

    document: Document | None = None
    folder: Path = field(default_factory=Path)
    warnings: tuple[str, ...] = ()
    digests: dict[str, str] = field(default_factory=dict)
    own_rules: tuple[str, ...] = ()  # the spec's list, where the caller has replaced it
    assumptions: tuple[str, ...] = ()
    confirmed: tuple[Confirmed, ...] = ()  # the signed rows of its worksheets


def _upper(written: Any) -> Any:
    return written.strip().upper() if isinstance(written, str) else written


class Plant(Model):
    """A plant spec. Every number is in SI, with temperature in degC."""

    schema_version: Schema = Field(1, alias="schema", description="Version of the spec format")
    name: Annotated[Text | None, Serves("name")] = Field(None, description="Name of the plant")
    units: Annotated[System, BeforeValidator(_upper), Serves("report")] = Field(
        "SI", description="Units for display and for the optimizer's default grid"
    )
    rules: Annotated[tuple[str, ...], BeforeValidator(listed), Serves("judging")] = Field(
        (), description="The rule packs to judge by: bundled pack ids, or paths of rule files"
    )
    confirmations: Annotated[tuple[Text, ...], BeforeValidator(listed), Serves("judging")] = Field(
        (), description="Worksheets on which an engineer has confirmed the packs' limits"
    )
    enforce: Annotated[Enforce, AnyCase, Serves("judging")] = Field(
        "should", description="The weakest level of rule that binds"
    )
    flow: Flows | None = Field(None, description="Design flows, for every stage that has none of its own")
    water: Water = Field(default_factory=Water, description="The water that is treated")
    stages: Annotated[tuple[Stage, ...], Field(max_length=limits.STAGES), BeforeValidator(listed)] = Field(
        alias="stage", description="The stages, in the order of flow"
    )
    target: TrainTarget | None = Field(None, description="A target for the whole train")
    phases: Annotated[tuple[OnDemand["Phase", Module("phases")], ...], BeforeValidator(listed), Serves("judging")] = (
        Field((), alias="phase", description="The phases in which the plant is built, the earliest first")
    )
    optimize: Annotated[Optimize, Serves("optimize")] = Field(
        default_factory=Optimize, description="What the optimizer minimizes"
    )
    site: Annotated[Site, Serves("site")] = Field(default_factory=Site, description="Walls, clearances and the plot")
    cost: Annotated[OnDemand["Cost", Module("cost")] | None, Serves("optimize")] = Field(
        None, description="Unit prices, for a cost estimate or the cost objective"
    )
    report: Annotated[TitleBlock, Serves("report")] = Field(
        default_factory=TitleBlock, description="The title block of reports"
    )

    _source: Source = PrivateAttr(default_factory=Source)

    def flows_of(self, stage: Stage) -> Flows:
        """The design flows of a stage: its own, or else the plant's."""
        flows = stage.flow or self.flow
        assert flows is not None
        return flows

    def fault(self, message: str, *location: str | int) -> Fault:
        """A fault at a place in the spec, such as `"stage", 0, "design"`."""
        return fault_at(self._source.document, location, message)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        faults = []
        if not self.stages:
            faults.append(Fault("add a [[stage]] with a name and a service", key="stage"))
        if self.flow is None and not all(stage.flow for stage in self.stages):
            faults.append(Fault('is missing; add [flow] with average = "10 MLD" or the like', key="flow"))
        if self.optimize.objective == "cost" and self.cost is None:
            faults.append(Fault('the objective "cost" needs your prices, such as concrete = "900 /m3"', key="cost"))
        names = [stage.name for stage in self.stages]
        faults += [
            Fault(f"two stages are called {quoted(name)}; rename one", key=f"stage[{number}].name")
            for number, name in enumerate(names, 1)
            if names.index(name) + 1 != number
        ]
        if self.phases or any(tank.phase for stage in self.stages for tank in stage.tanks):
            from designopt.spec.phases import phase_faults

            faults += phase_faults(self.phases, self.flow, self.stages, self.units)
        if faults:
            raise InputError(*faults)
        return self
