"""Compliant designs of one stage, a row each."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from designopt.arrays import Array, Indices, Value
from designopt.checker.site import footprint, structures
from designopt.optimizer.options import Options
from designopt.optimizer.task import Task
from designopt.rules.operating_point import TankGroup

_OPTIONS = tuple(field.name for field in fields(Options) if field.name != "stage")
_SIZES = ("length", "width", "diameter", "depth", "weir_length")  # NaN where the shape has none
_COLUMNS = {name: index for index, name in enumerate((*_OPTIONS, *_SIZES))}


@dataclass(frozen=True, eq=False)
class Candidates:
    table: Array  # columns by rows
    unscreened: float = np.inf  # the least objective of what a deadline left unscreened

    @classmethod
    def of(cls, task: Task, group: TankGroup, objective: Array, passing: Value) -> "Candidates":
        site = task.tanks.plant.site
        columns = dict(zip(("structures", "dx", "dy"), structures(group, site), strict=True))
        columns |= {key: np.nan if getattr(group, key) is None else getattr(group, key) for key in ("count", *_SIZES)}
        volume = group.count * task.size(group, "volume")
        columns |= {"objective": objective, "passing": passing, "volume": volume, "footprint": footprint(group, site)}
        return cls(np.array([np.broadcast_to(columns[name], objective.shape) for name in _COLUMNS], dtype=float))

    @classmethod
    def nothing_new(cls, objective: float, passing: float) -> "Candidates":
        values = {"objective": objective, "passing": passing}
        return cls(np.array([[values.get(name, 0.0)] for name in _COLUMNS]))

    @classmethod
    def joined(cls, parts: Sequence["Candidates"]) -> "Candidates":
        return cls(np.concatenate([np.empty((len(_COLUMNS), 0)), *(part.table for part in parts)], axis=1))

    def __len__(self) -> int:
        return int(self.table.shape[1])

    def __getitem__(self, column: str) -> Array:
        return np.asarray(self.table[_COLUMNS[column]])

    @property
    def least(self) -> float:
        return float(self["objective"].min(initial=np.inf))

    def taking(self, rows: Indices) -> "Candidates":
        return replace(self, table=self.table[:, rows])

    def options(self, stage: str) -> Options:
        return Options(stage, *map(self.__getitem__, _OPTIONS))

    def group(self, task: Task, row: int) -> TankGroup | None:
        if self["count"][row] == 0:
            return None
        sizes = {key: self[key][row] for key in ("count", *_SIZES) if not np.isnan(self[key][row])}
        return task.group("circular" if "diameter" in sizes else "rectangular", **sizes)
