"""The keys that name a table, and say which of its sheets, columns and rows are meant."""

import datetime
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, PlainSerializer, PlainValidator, model_validator

from designopt import limits
from designopt.errors import Fault, InputError, quoted
from designopt.readers.reading import Reading
from designopt.readers.source import ColumnName, Exclusion, TableSource, Where
from designopt.spec.base import AnyCase, DateOrder, Model, Serves, Text, listed

_READING = Serves("reading")


def _file(written: Any) -> str:
    if not isinstance(written, str) or not written.strip():
        raise ValueError('must name a file, like data = "table.csv"')
    return written.strip()


def _sheets(written: Any) -> str | tuple[str, ...]:
    names = listed(written)
    if not names or not all(isinstance(name, str | int | float) and str(name).strip() for name in names):
        raise ValueError('expected a sheet\'s name, or a list of them like ["Jan", "Feb"]')
    if len({str(name).strip().casefold() for name in names}) < len(names):
        raise ValueError("names a sheet twice; name each once")
    return tuple(map(str, names)) if names is written else str(written)


def _columns(written: Any) -> tuple[ColumnName, ...]:
    names = tuple(listed(written))
    for name in names or (None,):
        is_number = type(name) is int and 1 <= name <= limits.TABLE_COLUMNS
        if not is_number and not (isinstance(name, str) and name.strip()):
            raise ValueError('expected a heading like "FIT101", a column\'s number from 1, or a list of them')
    return names


def _where(written: Any) -> Where:
    if not isinstance(written, dict) or not written:
        raise ValueError('expected a column and the value that keeps a row, like where = { site = "Alder" }')
    for column, values in written.items():
        if not listed(values) or any(isinstance(value, dict | list | None) for value in listed(values)):
            raise ValueError(f"{quoted(column)} needs a value, or a list of values")
    return tuple((str(column), tuple(map(str, listed(values)))) for column, values in written.items())


def _day(written: Any) -> datetime.date:
    try:
        return datetime.date.fromisoformat(str(written).strip())
    except ValueError:
        raise ValueError(f"{quoted(written)} is not a day; write it like 2024-01-31, with no time") from None


def _clock(written: Any) -> Any:
    return str(written) if isinstance(written, datetime.time | datetime.datetime) else written


Day = Annotated[datetime.date, PlainValidator(_day, json_schema_input_type=str)]
Sheets = Annotated[str | tuple[str, ...], PlainValidator(_sheets, json_schema_input_type=str | int | list[str | int])]
Columns = Annotated[
    tuple[ColumnName, ...], PlainValidator(_columns, json_schema_input_type=str | int | list[str | int])
]
Rows = Annotated[Where, PlainValidator(_where, json_schema_input_type=dict[str, Any]), PlainSerializer(dict)]


class ExcludedDays(Model):
    """Days that are left out of a record."""

    first: Day = Field(alias="from", description="The first day that is left out")
    last: Day = Field(alias="to", description="The last day that is left out")
    reason: Text = Field(description="Why; it is shown in the reports")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.last < self.first:
            raise InputError(Fault(f"{self.last} is before {self.first}; swap the two days", key="to"))
        return self


class TableKeys(Model):
    """The keys of any table in a file."""

    data: Annotated[Annotated[str, BeforeValidator(_file)] | None, _READING] = Field(
        None, description="A CSV, TSV, Excel or OpenDocument file that holds the table"
    )
    sheet: Annotated[Sheets | None, _READING] = Field(
        None, description="The workbook's sheet, if more than one has such a table; a list is joined"
    )
    dates: Annotated[Annotated[DateOrder, AnyCase] | None, _READING] = Field(
        None, description="How to read a date like 01/02/2024"
    )
    value_column: Annotated[Columns | None, _READING] = Field(
        None, alias="column", description="The column of the values: a heading, or a number from 1; a list is summed"
    )
    unit: Annotated[Text | None, _READING] = Field(None, description="The unit of the values, where the file has none")
    time_column: Annotated[Columns | None, _READING] = Field(
        None, description="The column of the dates or times; or two, for the date and the time of day"
    )
    time_unit: Annotated[Text | None, _READING] = Field(None, description="The unit of a column of elapsed time")
    where: Annotated[Rows | None, _READING] = Field(
        None, description="Keeps the rows that have this value, or one of these, in that column"
    )
    exclude: Annotated[Annotated[tuple[ExcludedDays, ...], BeforeValidator(listed)] | None, _READING] = Field(
        None, description="Days that are left out of a record, each range with its reason"
    )
    start: Annotated[Annotated[Text, BeforeValidator(_clock)] | None, _READING] = Field(
        None, description='When a test began, like "09:30", if its table is timed by the clock'
    )


def table_source(written: Any) -> TableSource | None:
    """The table that these keys of a spec name, as they are written; None if they have no `data`."""
    if not isinstance(written, dict):
        return None
    names = [field.alias or name for name, field in TableKeys.model_fields.items()]
    given = {name: written[name] for name in names if written.get(name) is not None}
    if not given:
        return None
    if "data" not in given:
        fix = 'name its file, like data = "table.xlsx", or remove the key'
        raise InputError(*(Fault(f"describes a table; {fix}", key=name) for name in given))
    keys = TableKeys.model_validate(given)
    if len(keys.time_column or ()) > 2:
        raise InputError(Fault("give one column, or two: the date's and the time of day's", key="time_column"))
    return TableSource(
        path=keys.data or "",
        sheets=tuple(listed(keys.sheet)) if keys.sheet else (),
        dates=keys.dates,
        columns=keys.value_column or (),
        unit=keys.unit,
        time_columns=keys.time_column or (),
        time_unit=keys.time_unit,
        where=keys.where or (),
        exclude=tuple(Exclusion(days.first, days.last, days.reason) for days in keys.exclude or ()),
        start=keys.start,
    )


class TankList(Model):
    """A stage's tanks, in a file."""

    data: Annotated[str, BeforeValidator(_file)] = Field(description="A table with a row for each group of tanks")
    sheet: Sheets | None = Field(None, description="The workbook's sheet that holds the list; several are joined")
    where: Rows | None = Field(None, description="Keeps the rows that have this value, or one of these, in that column")


def listed_tanks(written: dict[str, Any], context: Reading) -> list[dict[str, Any]]:
    """The tanks of the list that these keys name, each as the table of keys that a spec would have."""
    from designopt.readers.tank_list import read_tank_list

    keys = TankList.model_validate(written)
    sheets = tuple(listed(keys.sheet)) if keys.sheet else ()
    return read_tank_list(TableSource(keys.data, sheets, where=keys.where or ()), context)
