"""The `when` of a rule."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import get_args

import numpy as np

from designopt import arrays
from designopt.arrays import Value
from designopt.rules.missing import Missing, NotApplicable, given
from designopt.rules.operating_point import OperatingPoint
from designopt.rules.quantity import Quantity
from designopt.spec.stage import PROCESSES, Process, Service
from designopt.spec.tanks import Shape

Word = str | bool


@dataclass(frozen=True)
class Choice:
    """Something that is one of a few words, such as a stage's service."""

    name: str
    words: tuple[Word, ...]
    read: Callable[[OperatingPoint], Word]


def _process(at: OperatingPoint) -> str:
    if at.stage.service not in PROCESSES:
        raise NotApplicable
    return given(at.stage.process, "stage.process")


def _settler(at: OperatingPoint) -> str:
    plates = at.group.fittings.plates
    return plates.type if plates else "none"


def _hopper_shape(at: OperatingPoint) -> str:
    return str(given(getattr(at.group.fittings, "hopper", None), "stage.tanks.hopper").shape)


def _service_before(at: OperatingPoint) -> str:
    position = at.tanks.position
    return at.plant.stages[position - 1].service if position else "none"


CHOICES = {
    choice.name: choice
    for choice in (
        Choice("service", get_args(Service), lambda at: at.stage.service),
        Choice("service_before", (*get_args(Service), "none"), _service_before),
        Choice("shape", get_args(Shape), lambda at: at.group.shape),
        Choice("new", (True, False), lambda at: at.group.new),
        Choice("settler", ("none", "plates", "tubes"), _settler),
        Choice("hopper_shape", ("square", "round"), _hopper_shape),
        Choice("process", get_args(Process), _process),
    )
}


OF_A_TANK = ("shape", "new", "settler", "hopper_shape")


@dataclass(frozen=True)
class OneOf:
    """A condition that a choice is one of some words."""

    choice: Choice
    words: tuple[Word, ...]

    def holds(self, at: OperatingPoint) -> Value:
        """Whether it holds for this tank."""
        # An unstated process cannot be one that the stage's service does not have.
        if self.choice.name == "process" and not set(self.words) & set(PROCESSES.get(at.stage.service, ())):
            return False
        return self.choice.read(at) in self.words

    def __str__(self) -> str:
        words = (str(word).lower() if isinstance(word, bool) else word for word in self.words)
        return f"{self.choice.name} is {' or '.join(words)}"


RELATIONS = {"above": arrays.above, "at_least": arrays.at_least, "below": arrays.below, "at_most": arrays.at_most}


@dataclass(frozen=True)
class Compared:
    """A condition on a quantity's value."""

    quantity: Quantity
    relation: str  # one of RELATIONS, or "is"
    values: tuple[float, ...]
    text: str

    def holds(self, at: OperatingPoint) -> Value:
        """Where it holds. A value that is NaN cannot rule a design out of a limit."""
        # A condition on the count or the area describes the stage as built, whatever the rule takes out of service.
        value = (at if self.quantity.scope == "flow" else at.tanks.at(index=at.index)).value(self.quantity)
        if np.ndim(value) == 0 and np.isnan(value):
            raise Missing
        if self.relation == "is":
            return np.any([arrays.at_least(value, one) & arrays.at_most(value, one) for one in self.values], axis=0)
        return RELATIONS[self.relation](value, self.values[0]) | np.isnan(value)

    def __str__(self) -> str:
        relation = "" if self.relation == "is" else self.relation.replace("_", " ") + " "
        return f"{self.quantity.name} is {relation}{self.text}"


Condition = OneOf | Compared


def applies(conditions: Sequence[Condition], at: OperatingPoint) -> tuple[Value, tuple[str, ...] | None]:
    """Where no condition is known to be false, and the keys lacking to be sure (None if it is sure)."""
    where: Value = True
    missing: tuple[str, ...] | None = None
    for condition in conditions:
        try:
            where = where & condition.holds(at)
        except NotApplicable:
            return False, None
        except Missing as lacking:
            missing = (*(missing or ()), *lacking.keys)
        if where is False or where is np.False_:
            return False, None
    return where, missing
