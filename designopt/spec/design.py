"""What the optimizer may choose for one stage."""

from typing import Annotated, Any, Generic, Self, TypeVar

from pydantic import BeforeValidator, Field, model_validator

from designopt import limits
from designopt.arrays import at_most
from designopt.spec.base import AnyCase, Length, Model, Number, Whole, listed
from designopt.spec.tanks import Depth, Fittings, Freeboard, PlanLength, Shape

T = TypeVar("T", bound=float)


class Span(Model, Generic[T]):
    """The least and the greatest value allowed. A single value fixes both."""

    min: T | None = Field(None, description="The least value allowed")
    max: T | None = Field(None, description="The greatest value allowed")

    @model_validator(mode="before")
    @classmethod
    def _single_value(cls, written: Any) -> Any:
        return written if isinstance(written, dict | Span) else {"min": written, "max": written}

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.min is not None and self.max is not None and not at_most(self.min, self.max):
            raise ValueError("min is above max; swap them, or check their units")
        return self

    @classmethod
    def __get_pydantic_json_schema__(cls, core: Any, handler: Any) -> Any:
        return {"anyOf": [handler(core), {"type": ["string", "number"]}]}


class Steps(Span[T], Generic[T]):
    """The grid min + i * step, up to max."""

    step: Length | None = Field(None, description="The step between sizes, counted from min")


# Named, because pickle cannot find a class that is only written as Span[...].
class Counts(Span[Annotated[Whole, Field(ge=0, le=limits.TANKS)]]):
    """A range of numbers of tanks."""


class Ratios(Span[Number]):
    """A range of plain numbers."""


class PlanSizes(Steps[PlanLength]):
    """A grid of lengths, widths or diameters."""


class Depths(Steps[Depth]):
    """A grid of side water depths."""


_Shapes = Annotated[
    tuple[Annotated[Shape, AnyCase], ...],
    Field(min_length=1),
    BeforeValidator(listed, json_schema_input_type=Shape | list[Shape]),
]


class Design(Fittings):
    """One group of identical new tanks. Keys left out take defaults that suit the stage and its flow."""

    shapes: _Shapes | None = Field(None, description="The shapes to choose from")
    count: Counts | None = Field(None, description="Number of new tanks; min = 0 allows none to be built")
    length: PlanSizes | None = Field(None, description="Length of a rectangular tank, from inlet to outlet")
    width: PlanSizes | None = Field(None, description="Width of a rectangular tank")
    diameter: PlanSizes | None = Field(None, description="Diameter of a circular tank")
    depth: Depths | None = Field(None, description="Side water depth")
    length_to_width: Ratios | None = Field(None, description="Length over width of a rectangular tank")
    launders: bool = Field(True, description="Whether launders may be added where the plain weir is overloaded")
    freeboard: Freeboard = Field(0.5, description="Height of the wall above the water")
