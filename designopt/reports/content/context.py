"""What every part of a report draws on: the review, the spec's units and the numbering of findings."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from designopt.checker.design_summary import StageSummary, summarize
from designopt.checker.results import Finding, Result
from designopt.checker.review import Review, ReviewedFinding, ReviewedStage, review
from designopt.reports.document import Cell
from designopt.reports.graphics.tank import DrawnTank, drawn_tanks
from designopt.spec.plant import Plant
from designopt.units import Kind, System, kinds, pretty, show

WHOLE_PLANT = "Whole plant"
NOTHING = Cell("–")


@dataclass(frozen=True)
class Entry:
    """A finding, under the reference by which tables point to its calculation."""

    reference: str
    stage: str
    reviewed: ReviewedFinding
    among_groups: bool  # the stage has several groups of tanks, so the tank has to be named

    @property
    def finding(self) -> Finding:
        """The finding as the JSON has it."""
        return self.reviewed.finding


@dataclass(frozen=True, eq=False)
class Context:
    """A result to report. Two are equal if they hold the very same result, so that content can be kept by it."""

    result: Result
    abridged: bool = True  # False gives long tables in full, and no pictures

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Context) and other.result is self.result and other.abridged == self.abridged

    def __hash__(self) -> int:
        return hash((id(self.result), self.abridged))

    @cached_property
    def review(self) -> Review:
        """The working, remedies and charts of the result."""
        return review(self.result)

    @cached_property
    def summaries(self) -> list[tuple[ReviewedStage, StageSummary]]:
        """Each stage that has tanks, with the figures of its design summary."""
        return [(stage, summarize(stage)) for stage in self.review.stages if stage.tanks.groups]

    @property
    def plant(self) -> Plant:
        """The plant as it was judged, with any tanks that the optimizer chose."""
        return self.result.plant

    @property
    def system(self) -> System:
        """The units in which to show values."""
        return self.plant.units

    @cached_property
    def tanks(self) -> list[DrawnTank]:
        """Every group of tanks, marked T1, T2 and so on in the order of flow."""
        return drawn_tanks(self.result)

    @cached_property
    def judged(self) -> list[list[Entry]]:
        """For each stage and then for the plant, the findings other than manual items, worst first."""
        groups = [(stage.result.name, stage.findings, len(stage.result.tanks) > 1) for stage in self.review.stages]
        groups.append((WHOLE_PLANT, self.review.findings, False))
        judged = []
        for group, (name, findings, several) in enumerate(groups, 1):
            listed = [one for one in findings if one.finding.status != "manual"]
            judged.append([Entry(f"C{group}.{number}", name, one, several) for number, one in enumerate(listed, 1)])
        return judged

    @property
    def entries(self) -> list[Entry]:
        """The findings of `judged` in one list."""
        return [entry for group in self.judged for entry in group]

    def cell(self, value: Any, kind: Kind = kinds.NUMBER, digits: int = 4) -> Cell:
        """A cell for a number in SI, a word, or a yes or no."""
        if isinstance(value, bool):
            return Cell("yes" if value else "no")
        if isinstance(value, str):
            return Cell(value)
        if value is None or not math.isfinite(value):
            return NOTHING
        number = kind.convert(float(value), self.system)
        return Cell(show(float(value), kind, self.system, digits), number=number, unit=pretty(kind.unit(self.system)))

    def reported(self, value: float | None, kind: Kind) -> Cell:
        """A cell for a number of the result, which is in the JSON's unit."""
        return NOTHING if value is None else self.cell(kind.from_json(value), kind)


def sentence(text: str) -> str:
    """Text with a full stop, unless it has its own closing mark."""
    return text if text.endswith((".", "?", "!")) else f"{text}."


def capital(text: str) -> str:
    """Text with its first letter in upper case and the rest as it was."""
    return text[:1].upper() + text[1:]


def web_address(url: str | None) -> str:
    """The address if it is http or https, since no other is ever linked; else empty."""
    return url if url and url.lower().startswith(("http://", "https://")) and url.isprintable() else ""
