"""How far a basin is from plug flow, and what scours it."""

from functools import lru_cache
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator
from pydantic.json_schema import SkipJsonSchema

from designopt.errors import Fault, InputError
from designopt.settling.tracer import TracerCurve, step_curve, tracer_curve
from designopt.spec.base import AnyCase, Measured, Model, word
from designopt.spec.flows import FLOW_NAMES, Flow, FlowName
from designopt.spec.series import Series, Tabular
from designopt.spec.settling.base import ParticleSize, SpecificGravity, Times, one_set
from designopt.units import kinds

# Cached by the readings and not by the whole table, so that asking for it is no use of the table's other keys.
_ANALYSES = {"pulse": lru_cache(maxsize=128)(tracer_curve), "step": lru_cache(maxsize=128)(step_curve)}


class Scour(Model):
    """The settled grain that the flow must not lift; by default that of the `particle` model."""

    diameter: ParticleSize | None = Field(None, description="Diameter of the settled grain")
    specific_gravity: SpecificGravity | None = Field(None, description="Specific gravity of the settled grain")
    cohesion: Annotated[float, Measured(kinds.NUMBER, usual=(0.03, 0.08))] = Field(
        0.04, description="Camp's k: 0.04 for sand, 0.06 for sticky solids"
    )
    friction_factor: Annotated[float, Measured(kinds.NUMBER, usual=(0.015, 0.04))] = Field(
        0.03, description="Darcy's friction factor f of the floor"
    )

    @model_validator(mode="after")
    def _a_grain_that_settles(self) -> Self:
        if self.diameter or self.specific_gravity:
            one_set(self, ("diameter", "specific_gravity"))
        if self.specific_gravity and not self.specific_gravity > 1:
            raise InputError(Fault("must be above 1: only what settles can be scoured", key="specific_gravity"))
        return self


class Hydraulics(Tabular):
    """Mixing and dead volume: given, or from a tracer test of the tanks that exist."""

    tanks_in_series: Annotated[float, Measured(kinds.NUMBER, usual=(1, 100), least=0.1)] | None = Field(
        None, description="Number of mixed tanks in series that a tank behaves as; by default plug flow"
    )
    active_fraction: Annotated[float, Measured(kinds.FRACTION, usual=(0.3, 1), most=1)] | None = Field(
        None, description="Fraction of the volume that is not dead; by default all of it"
    )
    time: Times | None = Field(None, description="Time of each tracer sample since the dose")
    concentration: Annotated[tuple[float, ...], Series(kinds.CONCENTRATION, least=None, gaps=True)] | None = Field(
        None, description="Tracer concentration of each sample at the outlet"
    )
    background: Annotated[float, Measured(kinds.CONCENTRATION, least=0)] | None = Field(
        None, description="The reading of water with no tracer in it, which is taken from every sample"
    )
    test: Annotated[Literal["pulse", "step"], AnyCase] = Field(
        "pulse", description="Whether the tracer was dosed all at once, or turned on or off at time 0"
    )
    flow: Flow | None = Field(None, description="The stage's flow during the test, or the name of a design flow")
    flow_name: SkipJsonSchema[FlowName | None] = None  # holds `flow` where that is a name
    upflow: bool = Field(False, description="The water rises through the tanks, so slower particles all escape")
    scour: Scour | None = Field(None, description="The settled grain that the flow must not lift")

    def tracer(self) -> TracerCurve | None:
        """The analysis of the tracer test; None if there is no test."""
        if self.time is None or self.concentration is None:
            return None
        return _ANALYSES[self.test](time=self.time, concentration=self.concentration, background=self.background or 0.0)

    @property
    def mixing(self) -> float | None:
        """The number of tanks in series; None for plug flow."""
        tracer = self.tracer()
        return tracer.tanks_in_series if tracer else self.tanks_in_series

    @model_validator(mode="before")
    @classmethod
    def _named_flow(cls, written: Any) -> Any:
        name = word(written.get("flow")) if isinstance(written, dict) else None
        if name in FLOW_NAMES:
            return written | {"flow": None, "flow_name": name}
        return written

    @model_validator(mode="after")
    def _usable(self) -> Self:
        if self.time or self.concentration:
            one_set(self, ("time", "concentration"))
            if twice := [key for key in ("tanks_in_series", "active_fraction") if getattr(self, key)]:
                raise InputError(
                    *(Fault("comes from the tracer test; remove it or the test", key=key) for key in twice)
                )
        elif of_a_test := self.model_fields_set & {"flow", "background", "test"}:
            message = "is that of a tracer test; add time and concentration, or remove it"
            raise InputError(*(Fault(message, key=key) for key in sorted(of_a_test)))
        self.tracer()
        return self
