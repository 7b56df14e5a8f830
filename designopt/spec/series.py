"""Fields that hold a series of values, written in the spec or read from a table beside it."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, Self, get_args

from pydantic import GetCoreSchemaHandler, GetJsonSchemaHandler, ValidationInfo, model_validator
from pydantic_core import CoreSchema, core_schema

from designopt import limits
from designopt.errors import quoted, suggestion
from designopt.readers.cells import is_missing, out_of_range
from designopt.readers.reading import Reading
from designopt.readers.source import TableSource
from designopt.readers.table import some
from designopt.spec.base import Measured, reading
from designopt.spec.table_keys import TableKeys, table_source
from designopt.units import DIMENSIONLESS, Kind, UnitError, kinds, parse_number, parse_quantity, parse_unit

# Series that go together. A table must have one whole set of those that its model declares.
_SETS: tuple[tuple[str, ...], ...] = (
    ("diameter", "mass_fraction"),
    ("lower", "upper", "number"),
    ("concentration", "velocity"),
    ("time", "flow"),
    ("time", "concentration"),
)
# YAML hands over 1.500 as text, but it is a number there as it is in TOML.
_NUMBER = re.compile(r"-?[0-9]{1,30}\.[0-9]{1,30}")


class Checked(tuple[Any, ...]):
    """Values that are in SI and checked already."""


@dataclass(frozen=True)
class Series:
    """Marks a `tuple[float, ...]` that is written as `{ unit = "min", values = [0, 60] }`.

    With `gaps`, a missing sample is kept as NaN and gets a warning; without, it is an error.
    """

    kind: Kind
    least: float | None = 0.0
    gaps: bool = False

    def read(self, written: Any, warnings: list[str]) -> tuple[Any, ...]:
        """The written series in SI. Adds to `warnings`, and raises ValueError if it cannot be read."""
        if isinstance(written, Checked):
            return tuple(written)
        unit, values = self._parts(written)
        return self._row(values, unit, "", warnings)

    def _parts(self, written: Any) -> tuple[str | None, Sequence[Any]]:
        shape = f'write it like {{ unit = "{self.kind.example.partition(" ")[2]}", values = [...] }}'
        unit, values = None, written
        if isinstance(written, dict):
            if unknown := [str(key) for key in written if key not in ("unit", "values")]:
                raise ValueError(f"unknown key {quoted(unknown[0])}; {suggestion(unknown[0], ('unit', 'values'))}")
            unit, values = written.get("unit"), written.get("values")
        if not isinstance(values, list | tuple) or not values or not isinstance(unit, str | None):
            raise ValueError(f"expected a series with a unit and at least one value; {shape}")
        if sum(len(row) if isinstance(row, list | tuple) else 1 for row in values) > limits.SERIES_POINTS:
            raise ValueError(f"has more than the limit of {limits.SERIES_POINTS:,} values; keep fewer")
        if unit is not None:
            parse_unit(unit, self.kind)
        elif self.kind.dimension != DIMENSIONLESS and any(map(_is_bare, _flat(values))):
            raise ValueError(f"has numbers with no unit; {shape}")
        return unit, values

    def _row(self, values: Sequence[Any], unit: str | None, row: str, warnings: list[str]) -> tuple[float, ...]:
        read, faults, missing = [], [], []
        for position, written in enumerate(values, 1):
            if is_missing(written):
                missing.append(position)
                read.append(math.nan)
                continue
            try:
                read.append(self._value(written, unit, warnings))
            except ValueError as error:
                faults.append(f"{row}value {position}: {error}")
        if missing and not self.gaps:
            faults.append(
                f"{row}value {some(missing)} is missing; give a number, or remove the sample from each series"
            )
        if faults:
            raise ValueError("; ".join(faults[:5]) + (f"; and {len(faults) - 5:,} more" if len(faults) > 5 else ""))
        if missing:
            warnings.append(f"{row}value {some(missing)} is taken as a missing sample")
        return tuple(read)

    def _value(self, written: Any, unit: str | None, warnings: list[str]) -> float:
        if unit and unit != "-" and _is_bare(written):
            number = written
            if isinstance(written, str):
                number = float(written) if _NUMBER.fullmatch(written) else parse_number(written)
            value = parse_unit(unit, self.kind).to_si(parse_quantity(number, kinds.NUMBER).value)
        else:
            parsed = parse_quantity(written, self.kind)
            value = parsed.value
            if parsed.warning and len(warnings) < limits.FAULTS_SHOWN:
                warnings.append(parsed.warning)
        if fault := out_of_range(value, self.kind, self.least):
            raise ValueError(f"{quoted(written)} {fault}")
        return value

    def _items_schema(self) -> dict[str, Any]:
        return {"type": ["number", "string", "null"] if self.gaps else ["number", "string"]}

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        def validate(written: Any, info: ValidationInfo) -> tuple[Any, ...]:
            warnings: list[str] = []
            values = self.read(written, warnings)
            reading(info).warnings.extend(f"{info.field_name}: {text}" for text in warnings)
            return values

        return core_schema.with_info_plain_validator_function(validate)

    def __get_pydantic_json_schema__(self, schema: CoreSchema, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        values = {"type": "array", "minItems": 1, "items": self._items_schema()}
        unit = {"type": "string", "examples": [self.kind.example.partition(" ")[2]]}
        table = {"type": "object", "properties": {"unit": unit, "values": values}, "required": ["values"]}
        return {"anyOf": [table | {"additionalProperties": False}, values]}


@dataclass(frozen=True)
class Grid(Series):
    """Marks a `tuple[tuple[float, ...], ...]`: for each depth, a row with a value for each time."""

    def read(self, written: Any, warnings: list[str]) -> tuple[Any, ...]:
        """The written rows in SI. Adds to `warnings`, and raises ValueError if they cannot be read."""
        if isinstance(written, Checked):
            return tuple(written)
        unit, rows = self._parts(written)
        if not all(isinstance(row, list | tuple) for row in rows):
            raise ValueError("expected a row of values for each depth, like values = [[133, 83], [180, 125]]")
        return tuple(self._row(row, unit, f"row {number}, ", warnings) for number, row in enumerate(rows, 1))

    def _items_schema(self) -> dict[str, Any]:
        return {"type": "array", "items": super()._items_schema()}


def _flat(values: Sequence[Any]) -> Iterator[Any]:
    for value in values:
        yield from value if isinstance(value, list | tuple) else (value,)


def _is_bare(written: Any) -> bool:
    if not isinstance(written, str):
        return isinstance(written, int | float) and not is_missing(written)
    try:
        parse_number(written, decimal="," if "," in written and "." not in written else None)
    except UnitError:
        return bool(_NUMBER.fullmatch(written))
    return True


class Tabular(TableKeys):
    """A model whose series may come from a table, as `data = "file.csv"`, and must be of one length."""

    @classmethod
    def markers(cls, written: Mapping[str, Any]) -> dict[str, Series]:
        """The model's series by key, as these keys of a spec have them."""
        return series_of(cls)

    @classmethod
    def with_series(cls, written: dict[str, Any], source: TableSource | None, context: Reading) -> dict[str, Any]:
        """The keys as they are written, with the series of the table that they name, if any."""
        if source is None:
            return written
        if both := [key for key in series_of(cls) if written.get(key) is not None]:
            raise ValueError(f"both data and {both[0]} are given; keep the table or the series, not both")
        return written | {key: Checked(values) for key, values in _read_series(cls, written, source, context).items()}

    @model_validator(mode="before")
    @classmethod
    def _read_table(cls, written: Any, info: ValidationInfo) -> Any:
        return cls.with_series(written, table_source(written), reading(info)) if isinstance(written, dict) else written

    @model_validator(mode="after")
    def _check_lengths(self) -> Self:
        markers = series_of(type(self))
        given = {key: getattr(self, key) for key in markers if getattr(self, key) is not None}
        grids = [key for key in given if isinstance(markers[key], Grid)]
        if grids:
            _check_grid(grids[0], given)
            return self
        first = next(iter(given), "")
        for key, values in given.items():
            if len(values) != len(given[first]):
                counts = f"{first} has {len(given[first])} values but {key} has {len(values)}"
                raise ValueError(f"{counts}; give one of each for every sample")
        return self

    @classmethod
    def __get_pydantic_json_schema__(cls, schema: CoreSchema, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        written = handler(schema)
        model = handler.resolve_ref_schema(written)
        if series := [key for key in model.get("required", ()) if key in series_of(cls)]:
            model["required"] = [key for key in model["required"] if key not in series]
            model["anyOf"] = [{"required": series}, {"required": ["data"]}]
        return written


def _check_grid(key: str, given: dict[str, Any]) -> None:
    rows, depths, times = given[key], given.get("depth"), given.get("time")
    if depths and len(rows) != len(depths):
        raise ValueError(f"depth has {len(depths)} values but {key} has {len(rows)} rows; give a row for each depth")
    for number, row in enumerate(rows, 1):
        if times and len(row) != len(times):
            counts = f"time has {len(times)} values but row {number} of {key} has {len(row)}"
            raise ValueError(f"{counts}; give a value for each time")


def _read_series(
    model: type[Tabular], written: dict[str, Any], source: TableSource, context: Reading
) -> dict[str, Sequence[Any]]:
    # Most specs name no table, and should not wait for these to load.
    from designopt.readers.grid_table import read_grid
    from designopt.readers.series_table import read_series

    markers = model.markers(written)
    if any(isinstance(marker, Grid) for marker in markers.values()):
        depths, times, rows = read_grid(source, context, markers, lambda: _initial(model, written))
        return {"depth": depths, "time": times, "concentration": [tuple(row) for row in rows]}
    required = [key for key in markers if model.model_fields[key].is_required()]
    sets = [keys for keys in _SETS if set(required) <= set(keys) <= set(markers)]
    if not sets or (required and len(sets) == 1):
        sets = [tuple(required or markers)]
    return dict(read_series(source, context, markers, sets))


def _initial(model: type[Tabular], written: dict[str, Any]) -> float:
    if written.get("initial") is None:
        raise ValueError('initial is needed to turn removals into concentrations; add it, like initial = "250 mg/L"')
    measured = next((m for m in _notes(model, "initial") if isinstance(m, Measured)), Measured(kinds.CONCENTRATION))
    try:
        return measured.read(written["initial"], lambda warning: None)  # the field gives the warning itself
    except ValueError as error:
        raise ValueError(f"initial: {error}") from None


@cache
def series_of(model: type[Tabular]) -> dict[str, Series]:
    """The model's series, by key."""
    return {key: note for key in model.model_fields for note in _notes(model, key) if isinstance(note, Series)}


def _notes(model: type[Tabular], key: str) -> list[Any]:
    """What a field is annotated with, whether or not it is optional."""
    field = model.model_fields[key]
    return [*field.metadata, *(note for part in get_args(field.annotation) for note in get_args(part))]
