"""The keys that take a clarifier through a flow record."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from designopt.errors import Fault, InputError
from designopt.spec.base import AnyCase, Measured, Whole
from designopt.spec.series import Series, Tabular
from designopt.units import kind_in, kinds, show

ModelName = Literal["takacs", "burger_diehl"]
DEFAULT_LAYERS: dict[ModelName, int] = {"takacs": 10, "burger_diehl": 30}
MOST_LAYERS = 400
STRESS = kind_in("Pa")

_OWN_KEYS: dict[ModelName, tuple[str, ...]] = {
    "takacs": ("threshold",),
    "burger_diehl": ("critical_concentration", "alpha", "beta"),
}
_DAY = 86400

Velocity = Annotated[float, Measured(kinds.VELOCITY, usual=(20 / _DAY, 1000 / _DAY))]
Concentration = Annotated[float, Measured(kinds.CONCENTRATION, usual=(0.5, 30))]


def _unaccented(written: object) -> object:
    """A model's name, with the accents of Takács and Bürger removed."""
    return written.replace("á", "a").replace("ü", "u").replace("–", "_") if isinstance(written, str) else written


class Simulation(Tabular):
    """The keys of `[stage.simulation]`, in SI. The run fills in each default that it needs, and lists it."""

    model: Annotated[ModelName, BeforeValidator(_unaccented), AnyCase] = Field(
        "takacs", description="Takács's layers, or the Bürger-Diehl model with compression"
    )
    layers: Annotated[Whole, Field(ge=5, le=MOST_LAYERS)] | None = Field(
        None, description="How many layers a tank is divided into; by default 10, or 30 for burger_diehl"
    )
    feed_layer: Whole | None = Field(None, description="Counted from 1 at the top")

    time: Annotated[tuple[float, ...], Series(kinds.TIME)] | None = Field(
        None, description="Of each point of the record"
    )
    flow: Annotated[tuple[float, ...], Series(kinds.FLOW, gaps=True)] | None = Field(
        None, description="To the stage, without the return flow; linear between the points"
    )
    duration: Annotated[float, Measured(kinds.TIME, usual=(600, 3660 * _DAY))] | None = Field(
        None, description="Of a run at average flow, in place of a record"
    )
    aeration_volume: Annotated[float, Measured(kinds.VOLUME, usual=(5, 1e6))] | None = Field(
        None, description="Lets solids move to and from the clarifiers; without it the feed is held at mlss"
    )
    out_of_service: Whole = Field(0, ge=0, description="This many tanks are out, whichever are worst to lose")

    v0: Velocity | None = Field(None, description="Vesilind's velocity; by default from the stage's solids_flux data")
    rh: Annotated[float, Measured(kinds.SPECIFIC_VOLUME, usual=(0.1, 2))] | None = Field(
        None, description="The exponent of hindered settling; by default k of the stage's solids_flux data"
    )
    v0_max: Velocity | None = Field(None, description="The fastest that any sludge settles")
    rp: Annotated[float, Measured(kinds.SPECIFIC_VOLUME, usual=(1, 100))] | None = Field(
        None, description="The exponent of the thin, flocculent zone"
    )
    fns: Annotated[float, Measured(kinds.FRACTION, usual=(0, 0.02), least=0, most=0.5)] | None = Field(
        None, description="The fraction of the feed that never settles"
    )
    threshold: Concentration | None = Field(
        None, description="takacs: above the feed, a thicker layer holds sludge back"
    )
    critical_concentration: Concentration | None = Field(None, description="burger_diehl: where compression begins")
    alpha: Annotated[float, Measured(STRESS, usual=(0, 100), least=0)] | None = Field(
        None, description="burger_diehl: the stress is alpha ln(1 + (X - critical_concentration) / beta)"
    )
    beta: Annotated[float, Measured(kinds.CONCENTRATION, usual=(0.1, 30))] | None = Field(
        None, description="burger_diehl: the concentration that scales the stress; see alpha"
    )

    blanket_tss: Concentration | None = Field(None, description="The concentration that marks the top of the blanket")
    max_blanket_height: Annotated[float, Measured(kinds.LENGTH, usual=(0.1, 9))] | None = Field(
        None, description="Above the floor"
    )
    max_effluent_tss: Annotated[float, Measured(kinds.CONCENTRATION, usual=(1e-3, 1))] | None = Field(
        None, description="The most suspended solids that the effluent may carry at any moment"
    )

    @property
    def layer_count(self) -> int:
        """The number of layers: as given, or else the model's default."""
        return self.layers or DEFAULT_LAYERS[self.model]

    @property
    def has_limits(self) -> bool:
        """Whether the spec limits the blanket or the effluent."""
        return bool(self.max_blanket_height or self.max_effluent_tss)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        faults = [*self._model_faults(), *self._record_faults()]
        if faults:
            raise InputError(*faults)
        return self

    def _model_faults(self) -> Iterator[Fault]:
        if self.feed_layer is not None and not 1 <= self.feed_layer <= self.layer_count:
            fix = f"give a layer from 1 (the top) to {self.layer_count} (the bottom)"
            yield Fault(f"layer {self.feed_layer} is outside the tank; {fix}", key="feed_layer")
        for model, keys in _OWN_KEYS.items():
            for key in keys:
                if model != self.model and getattr(self, key) is not None:
                    yield Fault(f'{self.model} has no use for it; remove it, or set model = "{model}"', key=key)

    def _record_faults(self) -> Iterator[Fault]:
        if self.time is None and self.flow is None:
            if self.duration is None:
                yield Fault('give a record, as time and flow or as data = "storm.csv", or a duration such as "2 d"')
        elif self.time is None or self.flow is None:
            key = "time" if self.time is None else "flow"
            yield Fault("is missing; a record needs both time and flow", key=key)
        elif self.duration is not None:
            yield Fault("the record sets the length of the run; remove duration, or the record", key="duration")
        elif sum(not math.isnan(flow) for flow in self.flow) < 2:
            yield Fault("a record needs at least two points with a flow", key="data" if self.data else "time")
        else:
            yield from self._order_faults(self.time)

    def _order_faults(self, times: tuple[float, ...]) -> Iterator[Fault]:
        for point, (earlier, later) in enumerate(pairwise(times), 2):
            if not later > earlier:
                before, now = show(earlier, kinds.TIME, digits=6), show(later, kinds.TIME, digits=6)
                problem = f"runs backwards, from {before} to {now}" if later < earlier else f"stands still at {now}"
                message = f"time {problem}, at point {point:,} of the record; each must be later than the one before"
                yield Fault(message, key="data" if self.data else "time")
                return
