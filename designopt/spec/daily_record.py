"""A final clarifier's record of days."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, ModelWrapValidatorHandler, PrivateAttr, ValidationInfo, model_validator

from designopt.arrays import Array, Indices, Mask
from designopt.errors import Fault, InputError
from designopt.readers import names
from designopt.readers.dated_table import Dated, read_dated
from designopt.readers.flow_statistics import DAY
from designopt.readers.source import Exclusion
from designopt.settling import svi
from designopt.settling.reliability import CARRIED_DAYS, carried_forward
from designopt.spec.base import AnyCase, Text, reading
from designopt.spec.table_keys import TableKeys, table_source
from designopt.units import kinds, show

_COLUMNS = {
    "flow": kinds.FLOW,
    "mlss": kinds.CONCENTRATION,
    "svi": kinds.SLUDGE_INDEX,
    "return_flow": kinds.FLOW,
}
# The median of a column, in SI. Outside this it is in another unit than it says, and every day would be misjudged.
_BELIEVABLE = {"mlss": (0.1, 50.0), "svi": (0.005, 5.0)}
_MOST_DAYS = 200 * 366


@dataclass(frozen=True, eq=False)
class Days:
    """A row a day, in order of time and in SI. NaN is a reading that is lacking, and that no recent one stands for."""

    day: Indices  # as `date.toordinal` counts, if the record has dates
    flow: Array
    mlss: Array
    svi: Array
    return_flow: Array | None  # None where the record has no such column
    carried: int = 0  # how many days rest on an earlier day's reading
    excluded: int = 0  # how many dates between the first and the last the spec leaves out, with its reason
    has_dates: bool = True

    @cached_property
    def complete(self) -> Mask:
        """The days that have every reading."""
        returned = 0.0 if self.return_flow is None else self.return_flow
        return np.isfinite(self.flow + self.mlss + self.svi + returned)

    @cached_property
    def mean_flow(self) -> float:
        """Of all the days that have a flow [m3/s]."""
        return float(np.nanmean(self.flow))

    @property
    def span(self) -> int:
        """How many dates there are from the first day to the last, but for those that are excluded."""
        return int(self.day[-1] - self.day[0]) + 1 - self.excluded

    @property
    def skipped(self) -> int:
        """How many of those dates have no row."""
        return self.span - len(self.day)

    def date(self, row: int | np.intp) -> str:
        """A row's date, as 2024-01-31; or its day, in a record that only numbers them."""
        return _named(int(self.day[row]), self.has_dates)


def _named(day: int, is_date: bool) -> str:
    return date.fromordinal(day).isoformat() if is_date else f"day {day}"


class DailyRecord(TableKeys):
    """A final clarifier's days: date, flow, MLSS and SVI, and optionally the return flow."""

    svi_test: Annotated[svi.Test, AnyCase] | None = Field(None, description="The test that gave the record's index")
    correlation: Annotated[Text, AnyCase] | None = Field(
        None, description="The correlation that gives v0 and k from the index; it must be one made for that test"
    )

    _days: Days = PrivateAttr()

    @property
    def days(self) -> Days:
        """The rows of the file."""
        return self._days

    @model_validator(mode="wrap")
    @classmethod
    def _read(cls, written: Any, validate: ModelWrapValidatorHandler[Self], info: ValidationInfo) -> Self:
        record = validate(written)
        if not isinstance(written, dict):
            return record
        source = table_source(written)
        if source is None:
            raise InputError(Fault('is missing; name the file of days, such as data = "days.csv"', key="data"))
        svi.correlation(record.svi_test or "unstirred", record.correlation)
        columns = [names.column(key, kind) for key, kind in _COLUMNS.items()]
        try:
            record._days = _days_of(
                read_dated(source, reading(info), columns, optional=("return_flow",)), source.exclude
            )
        except _Unusable as error:
            raise InputError(Fault(f"{record.data} {error}", key="data")) from None
        return record


class _Unusable(Exception):
    """What is wrong with a record, in words that follow its file's name."""


def _days_of(table: Dated, exclusions: Sequence[Exclusion]) -> Days:
    day = (table.times // DAY).astype(np.intp)
    repeats = day[1:][np.diff(day) == 0]
    if len(repeats):
        fix = "give one row a day, with the flow that the day is to be judged at"
        raise _Unusable(f"has more than one row for {_named(int(repeats[0]), not table.is_elapsed)}; {fix}")
    if day[-1] - day[0] > _MOST_DAYS:
        raise _Unusable("spans more than 200 years; check its first and last dates")
    # A meter that is down reads zero, and such a day must not pass for an easy one.
    read = {key: np.where(table.values[key] > 0, table.values[key], np.nan) for key in ("flow", "mlss", "svi")}
    zeros = sum(int(np.count_nonzero(table.values[key] == 0)) for key in read)
    if zeros:
        table.warn(f"a flow, an MLSS or an SVI of zero counts as no reading ({zeros:,} in all)")
    if "return_flow" in table.values:
        read["return_flow"] = table.values["return_flow"]
    held = {key: carried_forward(day, values) for key, values in read.items() if key != "flow"}
    carried = np.any([np.isnan(read[key]) & ~np.isnan(values) for key, values in held.items()], axis=0)
    excluded = {
        number
        for one in exclusions
        for number in range(max(one.first.toordinal(), day[0]), min(one.last.toordinal(), day[-1]) + 1)
    }
    readings = read["flow"], held["mlss"], held["svi"], held.get("return_flow")
    days = Days(day, *readings, int(carried.sum()), len(excluded.difference(day.tolist())), not table.is_elapsed)
    if not days.complete.any():
        empty = [key for key, values in read.items() if np.isnan(values).all()]
        cause = f"its {' and '.join(empty)} is never read" if empty else "its readings never meet"
        needs = f"a day needs its own flow, and each other reading from at most {CARRIED_DAYS} days before"
        raise _Unusable(f"has no usable day, since {cause}; {needs}")
    for key, (least, most) in _BELIEVABLE.items():
        median = float(np.nanmedian(read[key]))
        if not least <= median <= most:
            raise _Unusable(f"has a median {key.upper()} of {show(median, _COLUMNS[key])}; check that column's unit")
    return days
