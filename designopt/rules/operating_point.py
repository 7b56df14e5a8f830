"""The one evaluator: a stage's tanks at one flow. `check` gives it numbers, and `optimize` gives it arrays."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from designopt.arrays import Value
from designopt.rules.catalogue import BUILT_IN
from designopt.rules.missing import NotApplicable, gather
from designopt.rules.outages import Outage, ways_out
from designopt.rules.quantity import Quantity
from designopt.spec.flows import FLOW_TITLES, Flows
from designopt.spec.plant import Plant
from designopt.spec.stage import Stage
from designopt.spec.tanks import PLAN_KEYS, Fittings, Shape, Tank
from designopt.spec.watching import reads_of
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
        """A group as the spec gives it."""
        # numpy's floats give inf and NaN where Python's raise, so that one design behaves as a grid does.
        keys = ("count", "depth", "length", "width", "diameter", "freeboard", "weir_length")
        sizes = {key: np.float64(size) for key in keys if (size := getattr(tank, key)) is not None}
        return cls(name, tank.shape, tank.new, tank, **sizes)

    def stand_in(self) -> "TankGroup":
        """Two such tanks of unit size: enough to ask which quantities they have, before any size is chosen."""
        sizes = dict.fromkeys(("depth", *PLAN_KEYS[self.shape]), np.float64(1))
        return TankGroup(self.name, self.shape, self.new, self.fittings, np.float64(2), **sizes)


class LoadCase(NamedTuple):
    """The flow that a limit is judged at, and how many tanks are out of service."""

    flow: str = "average"
    fraction: float = 1.0
    out_of_service: int = 0
    outage: Outage = ()  # which tanks those are, in a stage of several groups; StageTanks.outages fills it in

    def __str__(self) -> str:
        share = f"{self.fraction * 100:g} % of " if self.fraction != 1 else ""
        out = {0: "", 1: ", one tank out"}.get(self.out_of_service, f", {self.out_of_service} tanks out")
        return share + FLOW_TITLES[self.flow] + out

    @property
    def all_in_service(self) -> "LoadCase":
        """The same flow, with no tank out."""
        return LoadCase(self.flow, self.fraction)


AVERAGE = LoadCase()


@dataclass(frozen=True)
class Grant:
    """A waiver, with its value read."""

    rule: str
    reason: str
    tank: str | None = None
    up_to: float | None = None  # in SI
    # Where there is no `up_to`: the scale of flow up to which it covers a limit that more flow strains.
    most_scale: float | None = None


@dataclass(frozen=True, eq=False)
class StageTanks:
    """The tanks of one stage, among which its flow divides."""

    plant: Plant
    stage: Stage
    groups: tuple[TankGroup, ...]
    inputs: Mapping[str, Any] = field(default_factory=dict)  # what the stage tells its packs, in SI
    scale: Value = 1.0  # of every flow, as when capacity is sought
    grants: tuple[Grant, ...] = ()
    # By service, the quantities that the plant's enforced rules rest on. A doubt about any other decides nothing.
    limited: Mapping[str, frozenset[str]] = field(default_factory=dict)
    out_before: LoadCase = AVERAGE  # which tanks are out in the stage that feeds this one
    assumptions: dict[str, None] = field(default_factory=dict, init=False)  # an ordered set
    _points: dict[tuple[LoadCase, int], "OperatingPoint"] = field(default_factory=dict, init=False)

    @classmethod
    def of(
        cls, plant: Plant, stage: Stage, inputs: Mapping[str, Any] | None = None, grants: tuple[Grant, ...] = ()
    ) -> "StageTanks":
        """The tanks that the spec gives a stage, but for those that it says are not in service."""
        named = zip(stage.tanks, stage.tank_names, strict=True)
        groups = tuple(TankGroup.of(tank, name) for tank, name in named if tank.in_service)
        return cls(plant, stage, groups, inputs or {}, grants=grants)

    @property
    def flows(self) -> Flows:
        """The stage's design flows in m3/s, before `scale`."""
        return self.plant.flows_of(self.stage)

    @property
    def position(self) -> int:
        """The stage's index in the plant."""
        return [stage.name for stage in self.plant.stages].index(self.stage.name)

    def location(self, index: int) -> tuple[str | int, ...]:
        """Where a group is in the spec, such as ("stage", 0, "tanks", 1)."""
        return "stage", self.position, "tanks", self.stage.tank_names.index(self.groups[index].name)

    def at(self, case: LoadCase = AVERAGE, index: int = 0) -> "OperatingPoint":
        """One group in a load case. With tanks out, the case must be one of `outages`."""
        point = self._points.get((case, index))
        if point is None:
            point = self._points[case, index] = OperatingPoint(self, case, index)
        return point

    def each(self, case: LoadCase = AVERAGE) -> list["OperatingPoint"]:
        """Every group in a load case."""
        return [self.at(case, index) for index in range(len(self.groups))]

    def busiest(self, case: LoadCase = AVERAGE) -> "OperatingPoint":
        """The group with the highest overflow rate, for a figure that stands for the whole of one design."""
        return max(self.each(case), key=lambda at: round(float(at["overflow_rate"]), 15))

    def outages(self, case: LoadCase) -> list[LoadCase]:
        """The load case once for each way in which its tanks can be out. A limit must hold in all of them.

        Where counts are arrays, a way may be open to only some designs: see `OperatingPoint.possible`.
        """
        if not case.out_of_service or len(self.groups) < 2:
            return [case]

        def sizes() -> list[list[float]]:
            return [[float(np.max(at[name])) for at in self.each()[:-1]] for name in ("area", "volume", "tank_flow")]

        counts = [int(np.max(group.count, initial=0)) for group in self.groups]
        return [case._replace(outage=outage) for outage in ways_out(counts, case.out_of_service, sizes)]

    def having(self, *groups: TankGroup) -> "StageTanks":
        """The same stage with these tanks."""
        return replace(self, groups=groups)

    def before(self) -> "StageTanks | None":
        """The stage that feeds this one, at the same scale of flow."""
        if not self.position:
            return None
        return replace(StageTanks.of(self.plant, self.plant.stages[self.position - 1]), scale=self.scale)

    def assume(self, text: str) -> None:
        """Records a default that a figure rests on, for the result's assumptions."""
        self.assumptions[text] = None

    def show(self, value: Value, kind: Kind, digits: int = 4) -> str:
        """An SI value as text, in the spec's units."""
        return show(float(value), kind, self.plant.units, digits)

    def release(self) -> None:
        """Frees a grid's arrays now. The tanks and their points refer to each other, so they would linger."""
        self._points.clear()


class OperatingPoint:
    """One group of a stage's tanks in one load case. `at["overflow_rate"]` is a value in SI, worked out once."""

    def __init__(self, tanks: StageTanks, case: LoadCase, index: int) -> None:
        self.tanks, self.case, self.index = tanks, case, index
        self.plant, self.stage, self.group = tanks.plant, tanks.stage, tanks.groups[index]
        self._values: dict[Quantity, Value] = {}
        self._reads = reads_of(tanks.plant)  # only in a check, which warns of keys that enter no figure

    def __getitem__(self, name: str) -> Value:
        return self.value(BUILT_IN[name])

    def value(self, quantity: Quantity) -> Value:
        """A quantity's value. Raises Missing where the spec lacks data, NotApplicable where the tank has none."""
        if quantity not in self._values:
            if self._reads:
                return self._reads.attempt(self._evaluate, quantity, self._values)
            self._values[quantity] = self._evaluate(quantity)
        return self._values[quantity]

    def _evaluate(self, quantity: Quantity) -> Value:
        if quantity.scope == "tank" and self.case != AVERAGE:
            return self.tanks.at(index=self.index).value(quantity)  # the same in every load case
        quantity = quantity.for_stage(self.stage)
        if quantity.compute:
            return quantity.compute(self)
        formula = quantity.formula(self.group.shape)
        if formula is None:
            raise NotApplicable
        return formula.at(self)

    def has_worked_out(self, quantities: Iterable[Quantity]) -> bool:
        """Whether all of these already have a value here."""
        return all(quantity in self._values for quantity in quantities)

    def need(self, *names: str) -> list[Value]:
        """Several quantities; if any is missing, the error names everything that is."""
        return gather(self.__getitem__, names)

    def assume(self, text: str) -> None:
        """Records a default that a figure rests on."""
        self.tanks.assume(text)

    @cached_property
    def running(self) -> Value:
        """How many tanks of this group are in service."""
        if not self.case.out_of_service:
            return self.group.count
        out = self.case.out_of_service if len(self.tanks.groups) == 1 else self.case.outage[self.index]
        return np.maximum(self.group.count - out, 0.0)

    @property
    def possible(self) -> Value:
        """Where every group has the tanks that this load case takes out of it."""
        enough: Value = np.True_
        for group, out in zip(self.tanks.groups, self.case.outage, strict=False):
            if out:
                enough = enough & (group.count >= out)
        return enough

    def blended(self, name: str) -> Value:
        """The mean of a quantity over the tanks in service, weighted by their flow."""
        if len(self.tanks.groups) == 1:
            return self[name]
        return sum(at.running * at["tank_flow"] * at[name] for at in self.tanks.each(self.case)) / self["flow"]
