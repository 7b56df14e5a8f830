"""Any table of a spec, printed from the annotations of its fields, so that a new model needs nothing here."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import Any, get_args

from pydantic import BaseModel
from pydantic.json_schema import SkipJsonSchema

from designopt.reports.content.context import NOTHING, Context, capital
from designopt.reports.document import Block, Cell, Column, Facts, Table
from designopt.reports.measures import GIVEN_DIGITS, series_unit
from designopt.reports.part_texts import slope
from designopt.spec.base import Measured, Model
from designopt.spec.design import Span
from designopt.spec.series import Grid, Series
from designopt.units import Kind, kinds, pretty, show_number

_MOST_ROWS, _MOST_COLUMNS = 30, 9
_SPELT = {"tss": "TSS", "mlss": "MLSS", "mlvss": "MLVSS", "ph": "pH", "svi": "SVI", "bod": "BOD", "dsvi": "DSVI"}
_SYMBOLS = ("v0", "k", "rh", "rp", "fns", "alpha", "beta", "ph")
_OWN_WORDS = ("model", "service", "process", "flow", "material", "objective", "coagulant", "path")
Values = tuple[str, Sequence[float], Kind]  # a titled series in SI


def words(key: str) -> str:
    """A key of the spec as a label.

    >>> words("max_effluent_tss"), words("v0_max")
    ('Max effluent TSS', 'v0 max')
    """
    parts = key.split("_")
    text = " ".join(_SPELT.get(part, part) for part in parts)
    return text if parts[0] in _SYMBOLS else capital(text)


def blocks(context: Context, title: str, model: BaseModel, skip: Collection[str] = ()) -> Iterator[Block]:
    """A table of the spec, less the keys in `skip`: its single values, and then its series."""
    entries = list(facts(context, model, skip))
    if entries:
        yield Facts(title, entries)
    yield from _readings(context, title, model)
    for key, table in model:
        if isinstance(table, BaseModel) and key not in skip:
            yield from _readings(context, f"{title}, {words(key)}", table)


def _readings(context: Context, title: str, model: BaseModel) -> Iterator[Table]:
    annotations = {key: _annotation(model, key) for key in type(model).model_fields if getattr(model, key)}
    series = {
        key: (words(key), getattr(model, key), annotation.kind)
        for key, annotation in annotations.items()
        if isinstance(annotation, Series)
    }
    grid = next((key for key in series if isinstance(annotations[key], Grid)), None)
    if grid:
        yield _grid(context, title, series[grid], series["depth"], series["time"])
    elif series:
        yield series_table(context, f"{title}: readings", list(series.values()))


def facts(context: Context, model: BaseModel, skip: Collection[str] = ()) -> Iterator[tuple[str, Cell]]:
    """Every single value, with those of the tables inside. Defaults are marked as such."""
    for key in type(model).model_fields:
        value, annotation, given = getattr(model, key), _annotation(model, key), key in model.model_fields_set
        if key in skip or value is None or isinstance(annotation, Series) or not (given or value):
            continue
        if any(isinstance(mark, SkipJsonSchema) for mark in type(model).model_fields[key].metadata) and not value:  # type: ignore[misc]
            continue  # no key of the spec
        if isinstance(value, tuple) and value and all(isinstance(item, str) for item in value):
            value = ", ".join(value)
        items = value if isinstance(value, tuple) else (value,)
        for number, item in enumerate(items, 1):
            label = f"{words(key)} {number}" if len(items) > 1 else words(key)
            if isinstance(item, Span) and context.abridged:
                yield label, _span(dict(facts(context, item)))
            elif isinstance(item, BaseModel):
                yield from ((f"{label}, {_lowered(name)}", cell) for name, cell in facts(context, item))
            else:
                cell = context.cell(
                    _without_underscores(key, item),
                    annotation.kind if annotation else kinds.NUMBER,
                    GIVEN_DIGITS if given else 4,
                )
                if annotation and annotation.kind is kinds.SLOPE:
                    cell = replace(cell, text=slope(item))
                # A key with no default that has a value all the same has it from others, as MLSS from MLVSS.
                origin = "worked out" if type(model).model_fields[key].default is None else "default"
                yield label, cell if given else replace(cell, note=origin)


def _span(ends: dict[str, Cell]) -> Cell:
    least, most, step = (ends[key].text if key in ends else "" for key in ("Min", "Max", "Step"))
    if least and most:
        text = least if least == most else f"{least} to {most}"
    elif least:
        text = f"from {least}"
    else:
        text = f"up to {most}" if most else "default range"
    return Cell(f"{text}, by {step}" if step else text)


def _lowered(label: str) -> str:
    return label if label[:2].isupper() else label[:1].lower() + label[1:]


def _without_underscores(key: str, value: Any) -> Any:
    """The program's own words lose their underscores; names and paths stay as they were written."""
    return value.replace("_", " ") if key in _OWN_WORDS and isinstance(value, str) else value


def _annotation(model: BaseModel, key: str) -> Measured | Series | None:
    field = type(model).model_fields[key]
    waiting: list[Any] = [*field.metadata, field.annotation]
    while waiting:
        part = waiting.pop()
        if isinstance(part, Measured | Series):
            return replace(part, kind=model.kind_held(part.kind)) if isinstance(model, Model) else part
        waiting += get_args(part)
    return None


def series_table(context: Context, title: str, series: Sequence[Values]) -> Table:
    """Series side by side; long ones are summarised."""
    units = [series_unit(values, kind, context.system) for _, values, kind in series]
    columns = [
        Column(f"{name} ({pretty(unit)})" if unit else name, numeric=True)
        for (name, _, _), unit in zip(series, units, strict=True)
    ]
    shown = [
        [kind.meaning(unit).from_si(v) for v in values] for (_, values, kind), unit in zip(series, units, strict=True)
    ]
    if len(shown[0]) <= _MOST_ROWS or not context.abridged:
        return Table(title, columns, [[_number(value) for value in row] for row in zip(*shown, strict=False)])
    known = [[value for value in values if math.isfinite(value)] or [math.nan] for values in shown]
    ends = [(values[0], values[-1], min(values), max(values)) for values in known]
    rows = [
        [Cell(name), *map(_number, row)]
        for name, *row in zip(("First", "Last", "Least", "Greatest"), *ends, strict=True)
    ]
    return Table(
        title, [Column(""), *columns], rows, f"A summary of {len(shown[0]):,} readings; the workbook has them all."
    )


def _number(value: float) -> Cell:
    return Cell(show_number(value, 5), number=value) if math.isfinite(value) else NOTHING


def _grid(context: Context, title: str, grid: tuple[str, Any, Kind], depths: Values, times: Values) -> Table:
    name, rows, kind = grid
    ports = [(f"At {context.cell(d, depths[2]).text}", row, kind) for d, row in zip(depths[1], rows, strict=True)]
    kept = ports[:: math.ceil(len(ports) / _MOST_COLUMNS)] if context.abridged else ports
    table = series_table(context, f"{title}: {name.lower()} by depth", [times, *kept])
    if len(kept) == len(ports):
        return table
    return replace(table, note=f"{len(kept)} of {len(ports)} depths. {table.note or 'The workbook has them all.'}")
