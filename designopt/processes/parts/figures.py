"""Figures that belong to one group of a stage's tanks."""

import math
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from designopt.processes.describing import unless_missing
from designopt.processes.sheet import Sheet
from designopt.rules.catalogue import BUILT_IN
from designopt.rules.missing import NotApplicable
from designopt.rules.operating_point import OperatingPoint
from designopt.rules.quantity import Quantity
from designopt.units import Kind, kinds


@dataclass(frozen=True)
class GroupSheet:
    """Writes one group's figures. Where the stage has several groups, a figure's name is "GROUP: name"."""

    sheet: Sheet
    at: OperatingPoint

    def add(
        self, section: str, name: str, title: str, value: Any, kind: Kind = kinds.NUMBER, working: str = ""
    ) -> None:
        """Adds a figure, in SI."""
        prefix = f"{self.at.group.name}: " if len(self.at.stage.tanks) > 1 else ""
        self.sheet.add(section, prefix + name, prefix + title, value, kind, working)

    def add_known(self, section: str, at: OperatingPoint, *names: str) -> None:
        """Adds those of these built-in quantities that the tank has, with their working."""
        for name in names:
            with suppress(NotApplicable), unless_missing(at.tanks):
                quantity, value = BUILT_IN[name].for_stage(at.stage), at[name]
                if math.isfinite(value):
                    self.add(section, name, quantity.title, value, quantity.kind, _working(quantity, at))

    def warn(self, text: str) -> None:
        """Adds a warning that names the group."""
        self.sheet.warn(f"{self.at.group.name}: {text}")


def _working(quantity: Quantity, at: OperatingPoint) -> str:
    formula = quantity.formula(at.group.shape)
    if formula:
        return f"{formula} = {formula.printed(lambda used: at.tanks.show(at.value(used), used.kind, 5))}"
    return f"{quantity.method} = {quantity.substituted(at)}" if quantity.substituted else ""
