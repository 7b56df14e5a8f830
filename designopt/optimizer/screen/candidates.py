"""The screen's result for one stage: its compliant designs, with their sizes."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from designopt.arrays import Array, Indices, Value
from designopt.checker.site import structures
from designopt.optimizer.screen.candidate_table import COLUMNS, COUNT, CandidateTable, column_of
from designopt.optimizer.screen.stage_problem import StageProblem
from designopt.rules.operating_point import StageTanks, TankGroup
from designopt.spec.tanks import PLAN_KEYS

_SIZES = ("length", "width", "diameter", "depth", "weir_length")  # 0 where the shape has none
_COLUMNS = {name: index for index, name in enumerate((*COLUMNS, "weir_length"))}


@dataclass(frozen=True, eq=False)
class Candidates:
    """A design a row. `candidates[name]` is a column: any of `CandidateTable`'s, or `weir_length` [m]."""

    values: Array  # columns by rows
    unscreened: float = np.inf  # the least objective of the designs that a deadline left unscreened
    removal_target: float | None = None
    short_of_target: "Candidates | None" = None  # cheaper designs that pass all else, for the model's row to judge
    further: Mapping[str, Array] = field(default_factory=dict)  # as in `CandidateTable`

    @classmethod
    def of(cls, stage: StageProblem, group: TankGroup, **measured: Value) -> "Candidates":
        """The candidates of a group whose sizes are flat arrays, with the columns that its sizes do not give."""
        number, dx, dy = structures(group, stage.plant.site)
        columns = {key: 0.0 if getattr(group, key) is None else getattr(group, key) for key in ("count", *_SIZES)}
        columns |= {key: group.count * stage.size(group, key) for key in ("area", "volume")}
        columns |= {"structures": number, "dx": dx, "dy": dy, "footprint": number * dx * dy, **measured}
        values = np.empty((len(_COLUMNS), len(group.count)))
        for name, index in _COLUMNS.items():
            values[index] = columns[name]
        further = {key: np.zeros(len(group.count)) + own for key, own in measured.items() if key not in _COLUMNS}
        return cls(values, further=further)

    @classmethod
    def nothing_new(cls, **measured: float) -> "Candidates":
        """The single candidate that builds nothing. The columns that are not given are 0."""
        further = {key: np.array([value], dtype=float) for key, value in measured.items() if key not in _COLUMNS}
        return cls(np.array([[measured.get(name, 0.0)] for name in _COLUMNS]), further=further)

    @classmethod
    def concatenate(cls, parts: Sequence["Candidates"]) -> "Candidates":
        """The rows of all the parts, in order."""
        parts = [part for part in parts if len(part)]
        further = {key: np.concatenate([part[key] for part in parts]) for key in (parts[0].further if parts else ())}
        values = np.concatenate([np.empty((len(_COLUMNS), 0)), *(part.values for part in parts)], axis=1)
        return cls(values, further=further)

    def __len__(self) -> int:
        return int(self.values.shape[1])

    def __getitem__(self, column: str) -> Array:
        return np.asarray(self.values[_COLUMNS[column]]) if column in _COLUMNS else self.further[column]

    @property
    def least_objective(self) -> float:
        """The least objective of any row; infinite if there are none."""
        return float(self["objective"].min(initial=np.inf))

    def select(self, rows: Indices) -> "Candidates":
        """Only these rows, in this order."""
        further = {key: values[rows] for key, values in self.further.items()}
        return replace(self, values=self.values.take(rows, axis=1), short_of_target=None, further=further)

    def measured(self, stage: StageProblem, measure: Callable[[StageTanks], Value]) -> Array:
        """A measure of the stage's tanks with each row as the new ones; 0 for a row that builds nothing."""
        values = np.zeros(len(self))
        for shape, plan in PLAN_KEYS.items():
            rows = np.flatnonzero(self[plan[0]])
            if len(rows):
                sizes = {key: self[key][rows] for key in ("count", *plan, "depth", "weir_length")}
                tanks = stage.with_new(stage.group(shape, **sizes))
                values[rows] = measure(tanks)
                tanks.release()
        return values

    def schedule(self, stage: StageProblem, row: int) -> tuple[int, ...]:
        """How many of one row's tanks stand in each of the stage's phases."""
        return tuple(int(self[column_of(COUNT, phase.year)][row]) for phase in stage.phases)

    def as_table(self, stage: str) -> CandidateTable:
        """The columns that the model chooses by, under the stage's name. Rows short of the target come last."""
        rows = Candidates.concatenate([self, self.short_of_target]) if self.short_of_target else self
        columns = {key: rows[key] for key in COLUMNS}
        return CandidateTable(stage, **columns, removal_target=self.removal_target, further=rows.further)

    def group(self, stage: StageProblem, row: int) -> TankGroup | None:
        """The new tanks of one row; None if it builds nothing."""
        if self["count"][row] == 0:
            return None
        sizes = {key: self[key][row] for key in ("count", *_SIZES) if self[key][row]}
        return stage.group("circular" if "diameter" in sizes else "rectangular", **sizes)
