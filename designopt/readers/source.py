"""What a spec says about a table: its file, and which of its sheets, columns and rows are meant."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Literal

Order = Literal["day_first", "month_first"]
ColumnName = str | int  # a heading, or a number from 1
Where = tuple[tuple[str, tuple[str, ...]], ...]  # each column, with the values that keep a row


@dataclass(frozen=True)
class Exclusion:
    """Days that are left out of a record, the first and the last included."""

    first: date
    last: date
    reason: str


@dataclass(frozen=True)
class TableSource:
    """A table's file and keys. A `path` given as text is relative to the reading's folder."""

    path: Path | str
    sheets: tuple[str, ...] = ()
    dates: Order | None = None
    columns: tuple[ColumnName, ...] = ()  # of the values; several are summed
    unit: str | None = None
    time_columns: tuple[ColumnName, ...] = ()  # one, or the date's and then the time of day's
    time_unit: str | None = None
    where: Where = ()
    exclude: tuple[Exclusion, ...] = ()
    start: str | None = None  # when a laboratory test began, by the clock
