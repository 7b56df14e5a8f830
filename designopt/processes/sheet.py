"""Where a process writes its results for one stage."""

from dataclasses import dataclass, field
from typing import Any

from designopt.rules.catalogue import BUILT_IN
from designopt.rules.operating_point import OperatingPoint
from designopt.units import Kind, kinds

# A warning that the reports repeat beside the verdict, and that `simulate` withdraws.
NOT_SIMULATED = "the limits in [stage.simulation] are judged only by designopt simulate"


@dataclass(frozen=True)
class Figure:
    """One result of a process: a number in SI, a list of them, or a word."""

    name: str
    title: str
    value: Any
    kind: Kind = kinds.NUMBER
    working: str = ""  # the formula or method, in the spec's units


@dataclass
class Sheet:
    """A stage's figures by the section of the JSON that they go in, and its warnings."""

    figures: dict[str, list[Figure]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def add(
        self, section: str, name: str, title: str, value: Any, kind: Kind = kinds.NUMBER, working: str = ""
    ) -> None:
        """Adds a figure, in SI. `name` is its key in the JSON."""
        self.figures.setdefault(section, []).append(Figure(name, title, value, kind, working))

    def add_quantity(self, section: str, at: OperatingPoint, name: str) -> None:
        """Adds a built-in quantity, with its working."""
        quantity, value = BUILT_IN[name].for_stage(at.stage), at[name]
        working = f"{quantity.method} = {quantity.substituted(at)}" if quantity.substituted else ""
        self.add(section, name, quantity.title, value, quantity.kind, working)

    def warn(self, text: str) -> None:
        """Adds a warning. What could overturn the verdict must be a Doubt instead."""
        self.warnings.append(text)
