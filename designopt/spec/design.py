"""What the optimizer may choose for one stage."""

from typing import Annotated, Any, Generic, Self, TypeVar

from pydantic import BeforeValidator, Field, model_validator

from designopt import limits
from designopt.arrays import at_most
from designopt.errors import Fault, InputError
from designopt.spec.base import AnyCase, Length, Model, Number, Text, Whole, listed
from designopt.spec.tanks import Depth, Fittings, Freeboard, PlanLength, Shape

T = TypeVar("T", bound=float)


class Span(Model, Generic[T]):
    """The least and the greatest value allowed. A single value fixes both."""

    min: T | None = Field(None, description="The least value allowed")
    max: T | None = Field(None, description="The greatest value allowed")

    @model_validator(mode="before")
    @classmethod
    def _single_value(cls, written: Any) -> Any:
        if isinstance(written, list | tuple):
            if "values" not in cls.model_fields:
                raise ValueError("only a size can be a list; give one value, or a range such as { min = 2, max = 6 }")
            return {"values": written}
        return written if isinstance(written, dict | Span) else {"min": written, "max": written}

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.min is not None and self.max is not None and not at_most(self.min, self.max):
            raise ValueError("min is above max; swap them, or check their units")
        return self

    @classmethod
    def __get_pydantic_json_schema__(cls, core: Any, handler: Any) -> Any:
        forms = [handler(core), {"type": ["string", "number"]}]
        if "values" in cls.model_fields:
            forms.append({"type": "array", "items": {"type": "string"}, "minItems": 1})
        return {"anyOf": forms}


class Steps(Span[T], Generic[T]):
    """The grid min + i * step, up to max; or a list of the sizes that are to be had."""

    step: Length | None = Field(None, description="The step between sizes, counted from min")
    values: tuple[T, ...] | None = Field(None, description="The only sizes allowed; a plain list means the same")

    @model_validator(mode="after")
    def _list_or_range(self) -> Self:
        if self.values is not None and not self.values:
            raise ValueError('the list is empty; give at least one size, such as ["20 m"]')
        if self.values and (self.min or self.max or self.step):
            raise ValueError("give either a list of sizes, or min, max and step")
        return self


# Named, because pickle cannot find a class that is only written as Span[...].
class Counts(Span[Annotated[Whole, Field(ge=0, le=limits.TANKS)]]):
    """A range of numbers of tanks."""

    multiple_of: Whole | None = Field(None, ge=1, le=limits.TANKS, description="2 builds the new tanks in pairs")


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

    match: Text | None = Field(None, description="Name of a group of the stage's tanks, which the new ones copy")
    shapes: _Shapes | None = Field(None, description="The shapes to choose from")
    count: Counts | None = Field(None, description="Number of new tanks; min = 0 allows none to be built")
    length: PlanSizes | None = Field(None, description="Length of a rectangular tank, from inlet to outlet")
    width: PlanSizes | None = Field(None, description="Width of a rectangular tank")
    diameter: PlanSizes | None = Field(None, description="Diameter of a circular tank")
    depth: Depths | None = Field(None, description="Side water depth")
    length_to_width: Ratios | None = Field(None, description="Length over width of a rectangular tank")
    launders: bool = Field(True, description="Whether launders may be added where the plain weir is overloaded")
    freeboard: Freeboard = Field(0.5, description="Height of the wall above the water")

    @model_validator(mode="after")
    def _one_plan(self) -> Self:
        given = [key for key in ("shapes", "length", "width", "diameter", "length_to_width") if getattr(self, key)]
        if self.match and given:
            raise InputError(*(Fault("match sets the plan already; remove one of the two", key=key) for key in given))
        return self
