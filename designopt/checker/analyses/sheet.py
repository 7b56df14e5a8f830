"""Where an analysis writes its results."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, Literal

from designopt.charts import Chart
from designopt.checker.results import Figure
from designopt.rules.operating_point import OperatingPoint, StageTanks
from designopt.rules.quantities import BUILT_IN
from designopt.spec.plant import Plant
from designopt.units import Kind, kinds

Section = Literal["settling", "hydraulics", "run", "flocculation", "filter"]  # tables of a stage's JSON


@dataclass
class Sheet:
    figures: dict[str, list[Figure]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def add(
        self, section: Section, name: str, title: str, value: Any, kind: Kind = kinds.NUMBER, working: str = ""
    ) -> None:
        self.figures.setdefault(section, []).append(Figure(name, title, value, kind, working))

    def add_quantity(self, section: Section, at: OperatingPoint, name: str) -> None:
        quantity, value = BUILT_IN[name], at[name]
        working = f"{quantity.method} = {quantity.substituted(at)}" if quantity.substituted else ""
        self.add(section, name, quantity.title, value, quantity.kind, working)

    def warn(self, text: str) -> None:
        self.warnings.append(text)


@dataclass(frozen=True)
class Analysis:
    """One subject's part in a check. Each function is called for every stage, and does nothing where it has no data."""

    describe: Callable[[StageTanks, Sheet], None]
    charts: Callable[[StageTanks], Iterable[Chart]]
    # Keys of a stage, by its index, that make no sense together: the key within the stage, and the message.
    faults: Callable[[Plant, int], Iterable[tuple[str, str]]]
