"""The values of a tank's parts, each with the kind of quantity that its key holds."""

from collections.abc import Iterable
from typing import Any, get_args

from designopt.spec.base import Measured, Model
from designopt.units import Kind


def kind_of_key(table: Model, key: str) -> Kind | None:
    """The kind of quantity that a key holds; None for a count, a word or a table."""
    field = type(table).model_fields[key]
    optional = [mark for choice in get_args(field.annotation) for mark in getattr(choice, "__metadata__", ())]
    return next((mark.kind for mark in (*field.metadata, *optional) if isinstance(mark, Measured)), None)


def as_json(table: Model, keys: Iterable[str]) -> dict[str, Any]:
    """These keys of a table in the JSON's units, with the defaults of the tables inside it filled in."""
    values: dict[str, Any] = {}
    for key in keys:
        value, kind = getattr(table, key), kind_of_key(table, key)
        if isinstance(value, Model):
            values[key] = as_json(value, type(value).model_fields)
        elif value is not None:
            values[key] = float(f"{kind.to_json(float(value)):.12g}") if kind else value
    return values
