"""Tables whose module is imported, and whose model is built, only when a spec has them.

A field is declared as `design: OnDemand["Design", Module("design")] | None = None`, with `Design` imported under
`TYPE_CHECKING`. A type checker reads that as `Design | None`. Pydantic gets a stand-in that imports
`designopt.spec.design` when it first has such a table to validate, or a JSON Schema to write.
"""

from dataclasses import dataclass
from functools import cache, reduce
from importlib import import_module
from operator import or_
from types import GenericAlias
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import BaseModel, Field, GetCoreSchemaHandler, GetJsonSchemaHandler, TypeAdapter, ValidationInfo
from pydantic.alias_generators import to_snake
from pydantic_core import CoreSchema, core_schema

from designopt.spec.base import word

__all__ = ["ByModel", "Module", "OnDemand", "Table", "tables_in"]


@dataclass(frozen=True)
class Module:
    """The module that defines a table, by its dotted name within `designopt.spec`."""

    name: str


@dataclass(frozen=True)
class Table:
    """Stands in for the model `name` of a module that may not be imported yet."""

    name: str
    module: Module

    def model(self) -> type[BaseModel]:
        """The model itself. This imports its module."""
        model: type[BaseModel] = getattr(import_module(f"designopt.spec.{self.module.name}"), self.name)
        return model

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        def validate(written: Any, info: ValidationInfo) -> BaseModel:
            return self.model().model_validate(written, context=info.context)

        return core_schema.with_info_plain_validator_function(validate, serialization=_SERIALIZATION)

    def __get_pydantic_json_schema__(self, schema: CoreSchema, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        # As the item of a list, the model goes into $defs and comes back as a reference to it.
        listed: Any = GenericAlias(list, self.model())
        reference: dict[str, Any] = handler(TypeAdapter(listed).core_schema)["items"]
        return reference


class ByModel:
    """Marks a union of `OnDemand` tables, of which the key `model` picks one: "solids_flux" picks `SolidsFlux`."""

    def __init__(self, union: Any) -> None:
        self._tables = {to_snake(table.name): table for table in tables_in(union)}

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.with_info_plain_validator_function(self._validate, serialization=_SERIALIZATION)

    def __get_pydantic_json_schema__(self, schema: CoreSchema, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        return handler(_tagged_union(*self._tables.values()).core_schema)

    def _validate(self, written: Any, info: ValidationInfo) -> Any:
        candidates = list(self._tables.values())  # all of them only to say what is wrong with `model`
        if isinstance(written, dict) and "model" in written:
            name = word(written["model"])
            written = written | {"model": name}
            if isinstance(name, str) and name in self._tables:
                candidates = [self._tables[name]]
        return _tagged_union(*candidates).validate_python(written, context=info.context)


def tables_in(annotation: Any) -> list[Table]:
    """The stand-ins anywhere in a type annotation."""
    own = [mark for mark in getattr(annotation, "__metadata__", ()) if isinstance(mark, Table)]
    return own + [table for part in getattr(annotation, "__args__", ()) for table in tables_in(part)]


@cache
def _tagged_union(*tables: Table) -> TypeAdapter[Any]:
    union = reduce(or_, (table.model() for table in tables))
    tagged: Any = Annotated[union, Field(discriminator="model")]
    return TypeAdapter(tagged)


def _serialize(table: BaseModel, serialize: core_schema.SerializerFunctionWrapHandler) -> Any:
    table.model_rebuild()  # a model that was never validated by itself, as after unpickling, has no serializer yet
    return serialize(table)


_SERIALIZATION = core_schema.wrap_serializer_function_ser_schema(_serialize, schema=core_schema.any_schema())

if TYPE_CHECKING:
    from typing import Annotated as OnDemand
else:

    class OnDemand:
        """`OnDemand["Name", Module("module")]` is the type of a table that is imported when a spec first has it."""

        def __class_getitem__(cls, parts):
            return Annotated[Any, Table(*parts)]
