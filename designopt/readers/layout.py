"""The columns that a kind of table has."""

import re
from collections.abc import Container, Sequence
from dataclasses import dataclass

from designopt.readers.headings import Wanted


@dataclass(frozen=True)
class Layout:
    """The columns that a table may have, and the sets of them that are enough, the preferred first."""

    wanted: Sequence[Wanted]
    sets: Sequence[Sequence[str]]
    example: str
    most_rows: int
    value_key: str | None = None  # the column that a spec's `column` and `unit` describe
    time_key: str | None = None  # the one that its `time_column` and `time_unit` describe
    read_later: re.Pattern[str] | None = None  # other headings that the caller sees to, so they are not passed over

    @property
    def is_dated(self) -> bool:
        """Whether the rows may have dates, as those of a record do."""
        return any(wanted.key in ("date", "elapsed") for wanted in self.wanted)

    def column(self, key: str) -> Wanted:
        """The wanted column with this key."""
        return next(wanted for wanted in self.wanted if wanted.key == key)

    def first_set(self, found: Container[str]) -> Sequence[str]:
        """The first set whose keys have all been found; empty if there is none."""
        return next((keys for keys in self.sets if all(key in found for key in keys)), ())
