"""Turns keys of a model back into what a spec would hold, with each quantity in its unit."""

from collections.abc import Iterable
from typing import Any, get_args

from designopt.spec.base import Measured, Model
from designopt.units import System, write


def as_written(model: Model, keys: Iterable[str], system: System) -> dict[str, Any]:
    """These keys of a model as plain data that reads back the same. Of an inner table, only the keys that are set."""
    fields = type(model).model_fields
    measures = {key: _measure_in([fields[key].annotation, *fields[key].metadata]) for key in keys}
    return {key: _written(getattr(model, key), measure, system) for key, measure in measures.items()}


def _measure_in(annotations: Iterable[Any]) -> Measured | None:
    for annotation in annotations:
        found = annotation if isinstance(annotation, Measured) else _measure_in(get_args(annotation))
        if found:
            return found
    return None


def _written(value: Any, measure: Measured | None, system: System) -> Any:
    if isinstance(value, Model):
        given = (key for key, part in value if key in value.model_fields_set and part is not None)
        return as_written(value, given, system)
    if isinstance(value, tuple):
        return [_written(one, measure, system) for one in value]
    return write(value, measure.kind, system) if measure else value
