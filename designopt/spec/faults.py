"""Validation errors, put in the words of the person who wrote the file."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails

from designopt.errors import Fault, InputError, quoted, suggestion
from designopt.readers.documents import Document
from designopt.readers.reading import Reading
from designopt.spec.base import Measured
from designopt.spec.on_demand import Table

M = TypeVar("M", bound=BaseModel)
Location = Sequence[str | int]

_EXPECTED = {
    "string_type": "text in quotes",
    "string_too_short": "some text",
    "int_type": "a whole number",
    "int_parsing": "a whole number",
    "int_from_float": "a whole number",
    "bool_type": "true or false",
    "bool_parsing": "true or false",
    "tuple_type": "a list",
    "list_type": "a list",
    "dict_type": "a table of keys and values",
    "model_type": "a table of keys and values",
    "model_attributes_type": "a table of keys and values",
}


def validated(model: type[M], data: Any, context: Reading, document: Document | None = None) -> M:
    """The model, or an InputError with every fault in the data."""
    try:
        return model.model_validate(data, context=context)
    except ValidationError as error:
        details = error.errors(include_url=False)
        raise InputError(*(fault for detail in details for fault in _faults(model, detail, document))) from None


def key_at(location: Location) -> str:
    """A location as messages write it, such as `stage[1].mlss`. Items of a list are counted from 1."""
    parts = (f"[{part + 1}]" if isinstance(part, int) else f".{quoted(part)[1:-1]}" for part in location)
    return "".join(parts).lstrip(".")


def fault_at(document: Document | None, location: Location, message: str) -> Fault:
    """A fault with the key at a location, and with its file and line if there is a document."""
    key = key_at(location) or None
    if document is None:
        return Fault(message, key=key)
    return Fault(message, str(document.path), key, document.line_of(location))


def _faults(model: type[BaseModel], detail: ErrorDetails, document: Document | None) -> Iterator[Fault]:
    location, owners = _follow(model, detail["loc"], detail["type"] == "extra_forbidden")
    cause = detail.get("ctx", {}).get("error")
    if isinstance(cause, InputError):
        for fault in cause.faults:
            steps = re.findall(r"\[(\d+)\]|([^.\[]+)", fault.key or "")
            inner = [int(number) - 1 if number else key for number, key in steps]
            yield fault if fault.file else fault_at(document, [*location, *inner], fault.message)
    elif detail["type"] == "too_short" and detail["input"]:
        return  # its items were all refused, and each has its own fault
    else:
        fault = fault_at(document, location, _message(detail, location, owners))
        yield replace(fault, key=f"{fault.key}.model") if detail["type"].startswith("union_tag") else fault


def _message(detail: ErrorDetails, location: Location, owners: list[type[BaseModel]]) -> str:
    kind, context, written = detail["type"], detail.get("ctx", {}), detail["input"]
    fields = {key: field for owner in owners for key, field in _fields(owner).items()}
    if kind == "extra_forbidden":
        return f"unknown key; {suggestion(str(location[-1]), fields, most=30)}"
    if kind == "missing":
        field = fields.get(str(location[-1]))
        marks = [mark for mark in field.metadata if isinstance(mark, Measured)] if field else []
        words = [word for word in get_args(field.annotation) if isinstance(word, str)] if field else []
        if marks:
            return f'is missing; add it, such as {location[-1]} = "{marks[0].kind.example}"'
        return "is missing; add it" + (f" as one of: {', '.join(words)}" if words else "")
    if kind in ("literal_error", "union_tag_invalid"):
        known = re.findall(r"'([^']*)'", context.get("expected") or context["expected_tags"])
        word = context.get("tag", written)
        return f"{quoted(word)} is not known; {suggestion(str(word), known) if known else detail['msg']}"
    if kind == "union_tag_not_found":
        return "is missing; name the model"
    if kind == "too_long":
        return f"has more than {context['max_length']:,} items, the most that are accepted"
    if kind in _EXPECTED:
        return f"expected {_EXPECTED[kind]}, not {quoted(written)}"
    return str(context["error"]) if "error" in context else detail["msg"].replace("Input should", "must")


def _follow(model: type[BaseModel], steps: Location, unknown: bool) -> tuple[list[str | int], list[type[BaseModel]]]:
    """The location as it stands in the file, without the tags of unions, and the models that hold its last key."""
    location: list[str | int] = []
    owners, inner = [model], [model]
    for position, step in enumerate(steps, 1):
        tagged = [member for member in inner if step in _tags(member)]
        if tagged and not (unknown and position == len(steps)):
            inner = tagged
            continue
        location.append(step)
        if isinstance(step, str):
            owners = inner
            fields = [_fields(owner)[step] for owner in owners if step in _fields(owner)]
            inner = [held for field in fields for held in _models_in(field.rebuild_annotation())]
    return location, owners


def _fields(model: type[BaseModel]) -> dict[str, FieldInfo]:
    """A model's fields, by the keys that a file uses."""
    return {field.alias or name: field for name, field in model.model_fields.items()}


def _tags(model: type[BaseModel]) -> tuple[Any, ...]:
    """The values of the key `model` that pick this member of a union."""
    field = model.model_fields.get("model")
    return get_args(field.annotation) if field else ()


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    elif isinstance(annotation, Table):
        yield annotation.model()
    for argument in get_args(annotation):
        yield from _models_in(argument)
