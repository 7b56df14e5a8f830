"""The screen's result for one stage: its compliant designs, with their sizes."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from designopt.arrays import Array, Indices, Value
from designopt.checker.site import footprint, structures
from designopt.optimizer.screen.candidate_table import CandidateTable
from designopt.optimizer.screen.stage_problem import StageProblem
from designopt.rules.operating_point import TankGroup

_TABLE_COLUMNS = tuple(field.name for field in fields(CandidateTable) if field.name != "stage")
_SIZES = ("length", "width", "diameter", "depth", "weir_length")  # NaN where the shape has none
_COLUMNS = {name: index for index, name in enumerate((*_TABLE_COLUMNS, *_SIZES))}


@dataclass(frozen=True, eq=False)
class Candidates:
    """A design a row. `candidates[name]` is a column: any of `CandidateTable`'s, or a size [m]."""

    values: Array  # columns by rows
    unscreened: float = np.inf  # the least objective of the designs that a deadline left unscreened

    @classmethod
    def of(cls, stage: StageProblem, group: TankGroup, objective: Array, fraction_remaining: Value) -> "Candidates":
        """The candidates of a group whose sizes are flat arrays, one entry for each design."""
        site = stage.plant.site
        columns = dict(zip(("structures", "dx", "dy"), structures(group, site), strict=True))
        columns |= {key: np.nan if getattr(group, key) is None else getattr(group, key) for key in ("count", *_SIZES)}
        volume = group.count * stage.size(group, "volume")
        columns |= {
            "objective": objective,
            "fraction_remaining": fraction_remaining,
            "volume": volume,
            "footprint": footprint(group, site),
        }
        return cls(np.array([np.broadcast_to(columns[name], objective.shape) for name in _COLUMNS], dtype=float))

    @classmethod
    def nothing_new(cls, objective: float, fraction_remaining: float) -> "Candidates":
        """The single candidate that builds nothing."""
        values = {"objective": objective, "fraction_remaining": fraction_remaining}
        return cls(np.array([[values.get(name, 0.0)] for name in _COLUMNS]))

    @classmethod
    def concatenate(cls, parts: Sequence["Candidates"]) -> "Candidates":
        """The rows of all the parts, in order."""
        return cls(np.concatenate([np.empty((len(_COLUMNS), 0)), *(part.values for part in parts)], axis=1))

    def __len__(self) -> int:
        return int(self.values.shape[1])

    def __getitem__(self, column: str) -> Array:
        return np.asarray(self.values[_COLUMNS[column]])

    @property
    def least_objective(self) -> float:
        """The least objective of any row; infinite if there are none."""
        return float(self["objective"].min(initial=np.inf))

    def select(self, rows: Indices) -> "Candidates":
        """Only these rows, in this order."""
        return replace(self, values=self.values[:, rows])

    def as_table(self, stage: str) -> CandidateTable:
        """The columns that the model chooses by, under the stage's name."""
        return CandidateTable(stage, *map(self.__getitem__, _TABLE_COLUMNS))

    def group(self, stage: StageProblem, row: int) -> TankGroup | None:
        """The new tanks of one row; None if it builds nothing."""
        if self["count"][row] == 0:
            return None
        sizes = {key: self[key][row] for key in ("count", *_SIZES) if not np.isnan(self[key][row])}
        return stage.group("circular" if "diameter" in sizes else "rectangular", **sizes)
