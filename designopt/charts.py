"""A plot as data, so that an analysis can describe one without knowing how it is drawn."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from designopt.units import Kind


@dataclass(frozen=True)
class Axis:
    """One axis of a chart. `kind` sets its unit, and `span` its two ends in SI if the data should not."""

    title: str  # without the unit, which follows the spec's system
    kind: "Kind"
    log: bool = False
    downward: bool = False  # as depth is drawn
    span: tuple[float, float] | None = None
    calendar: bool = False  # its values are years, which are written with no thousands mark


@dataclass(frozen=True)
class Curve:
    """Points in SI. An `iso` line is labelled on itself; every other role goes in the legend."""

    label: str
    x: Sequence[float]
    y: Sequence[float]
    role: Literal["model", "samples", "construction", "limit", "iso", "design_point"] = "model"


@dataclass(frozen=True)
class Chart:
    """A titled plot of curves on two axes."""

    title: str
    x: Axis
    y: Axis
    curves: tuple[Curve, ...]
    caption: str = ""
