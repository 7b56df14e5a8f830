"""The one evaluator: a stage's tanks at one flow. `check` gives it numbers, and `optimize` gives it arrays."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from designopt.arrays import Value, at_least
from designopt.rules.missing import gather
from designopt.rules.quantity import BUILT_IN, Quantity
from designopt.spec.flows import FLOW_TITLES, Flows
from designopt.spec.plant import Plant
from designopt.spec.stage import Stage
from designopt.spec.tanks import Fittings, Shape, Tank
from designopt.units import Kind, show


@dataclass(frozen=True)
class TankGroup:
    """Identical tanks. The sizes of a group that is being designed are arrays that broadcast together."""

    name: str
    shape: Shape
    new: bool
    fittings: Fittings
    count: Value
    depth: Value
    length: Value = None
    width: Value = None
    diameter: Value = None
    freeboard: Value = None
    weir_length: Value = None  # None for the plain weir

    @classmethod
    def of(cls, tank: Tank, name: str) -> "TankGroup":
        # numpy's floats give inf and NaN where Python's raise, so that one design behaves as a grid does.
        keys = ("count", "depth", "length", "width", "diameter", "freeboard", "weir_length")
        sizes = {key: np.float64(size) for key in keys if (size := getattr(tank, key)) is not None}
        return cls(name, tank.shape, tank.new, tank, **sizes)


class LoadCase(NamedTuple):
    """The flow that a limit is judged at, and how many of the largest tanks are out."""

    flow: str = "average"
    fraction: float = 1.0
    out_of_service: int = 0

    def __str__(self) -> str:
        share = f"{self.fraction * 100:g} % of " if self.fraction != 1 else ""
        out = {0: "", 1: ", largest tank out"}.get(self.out_of_service, f", {self.out_of_service} largest tanks out")
        return share + FLOW_TITLES[self.flow] + out


AVERAGE = LoadCase()


@dataclass(frozen=True, eq=False)
class StageTanks:
    """The tanks of one stage, among which its flow divides."""

    plant: Plant
    stage: Stage
    groups: tuple[TankGroup, ...]
    inputs: Mapping[str, Any] = field(default_factory=dict)  # what the stage tells its packs, in SI
    scale: Value = 1.0  # of every flow, as when capacity is sought
    assumptions: dict[str, None] = field(default_factory=dict, init=False)  # an ordered set
    _points: dict[tuple[LoadCase, int], "OperatingPoint"] = field(default_factory=dict, init=False)

    @classmethod
    def of(cls, plant: Plant, stage: Stage, inputs: Mapping[str, Any] | None = None) -> "StageTanks":
        return cls(plant, stage, tuple(map(TankGroup.of, stage.tanks, stage.tank_names)), inputs or {})

    @property
    def flows(self) -> Flows:
        return self.plant.flows_of(self.stage)

    def at(self, case: LoadCase = AVERAGE, index: int = 0) -> "OperatingPoint":
        if (case, index) not in self._points:
            self._points[case, index] = OperatingPoint(self, case, index)
        return self._points[case, index]

    def each(self, case: LoadCase = AVERAGE) -> list["OperatingPoint"]:
        return [self.at(case, index) for index in range(len(self.groups))]

    def having(self, *groups: TankGroup) -> "StageTanks":
        return replace(self, groups=groups)

    def before(self) -> "StageTanks | None":
        """The stage that feeds this one, at the same scale of flow."""
        index = [stage.name for stage in self.plant.stages].index(self.stage.name)
        return replace(StageTanks.of(self.plant, self.plant.stages[index - 1]), scale=self.scale) if index else None

    def assume(self, text: str) -> None:
        self.assumptions[text] = None

    def show(self, value: Value, kind: Kind, digits: int = 4) -> str:
        return show(float(value), kind, self.plant.units, digits)

    def release(self) -> None:
        """Frees a grid's arrays now: a bank and its situations refer to each other, so they would linger."""
        self._points.clear()


class OperatingPoint:
    """One group of a bank on one basis. `at["overflow_rate"]` is a quantity's value, worked out once."""

    def __init__(self, tanks: StageTanks, case: LoadCase, index: int) -> None:
        self.tanks, self.case, self.index = tanks, case, index
        self.plant, self.stage, self.group = tanks.plant, tanks.stage, tanks.groups[index]
        self._values: dict[Quantity, Value] = {}

    def __getitem__(self, name: str) -> Value:
        return self.value(BUILT_IN[name])

    def value(self, quantity: Quantity) -> Value:
        if quantity not in self._values:
            shared = quantity.scope == "tank" and self.case != AVERAGE
            self._values[quantity] = self.tanks.at(index=self.index).value(quantity) if shared else quantity.at(self)
        return self._values[quantity]

    def need(self, *names: str) -> list[Value]:
        """Several quantities; if any is missing, the error names everything that is."""
        return gather(self.__getitem__, names)

    def assume(self, text: str) -> None:
        self.tanks.assume(text)

    @cached_property
    def in_service(self) -> Value:
        """Whether a tank of this group can be left running. Of equally large tanks, any may be the one that is out."""
        if not self.case.out_of_service:
            return True
        count = sum(other.group.count * at_least(other["area"], self["area"]) for other in self.tanks.each())
        return count > self.case.out_of_service

    @cached_property
    def running(self) -> Value:
        """How many of this group run. Between groups of one plan area, the deeper tanks go out first."""
        return self.running_less_best("depth")

    def running_less_best(self, name: str) -> Value:
        """How many run if, between groups of one plan area, those with the most of a quantity go out first."""
        if not self.case.out_of_service:
            return self.group.count
        ahead = sum(
            other.group.count * self._goes_out_after(other, name)
            for other in self.tanks.each(self.case)
            if other.index != self.index
        )
        return self.group.count - np.clip(self.case.out_of_service - ahead, 0, self.group.count)

    def _goes_out_after(self, other: "OperatingPoint", name: str) -> Value:
        mine, theirs = self[name], other[name]
        better = theirs >= mine if other.index < self.index else theirs > mine
        return np.where(at_least(self["area"], other["area"]), at_least(other["area"], self["area"]) & better, True)

    def blended(self, name: str) -> Value:
        """A quantity over all the tanks in service, weighted by their flow. Of equal tanks, the best is out."""
        if len(self.tanks.groups) == 1:
            return self[name]
        weighted = (at.running_less_best(name) * at["area"] * at[name] for at in self.tanks.each(self.case))
        return sum(weighted) / self["total_area"]
