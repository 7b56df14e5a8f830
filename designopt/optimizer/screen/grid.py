"""The grid of designs that is searched for one stage: the spec's ranges, with defaults for what it leaves out."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from designopt import limits
from designopt.arrays import Array, at_least, at_most
from designopt.errors import InputError
from designopt.optimizer.screen.default_ranges import default_design
from designopt.spec.design import Design, Span, Steps
from designopt.spec.plant import Plant
from designopt.spec.stage import Stage
from designopt.spec.tanks import PLAN_KEYS, Shape
from designopt.units import kinds, show

Range = tuple[float, float, float]  # min, max, step
SIZE_KEYS = ("length", "width", "diameter", "depth")
_DAY = 86400  # s
WIDENINGS = 2  # how often defaults that hold no design are widened: first the count, then the depth too


@dataclass(frozen=True, eq=False)
class Grid:
    """The shapes, counts and sizes [m] that a stage's new tanks may have. Every combination is a design."""

    shapes: tuple[Shape, ...]
    counts: Array  # 0 builds nothing
    sizes: dict[str, Array]
    ratio: tuple[float, float]  # least and greatest length to width
    launders: bool
    defaults: tuple[str, ...] = ()  # the defaults assumed, as sentences

    @cached_property
    def _rectangles(self) -> dict[str, Array]:
        lengths, widths = self.sizes["length"][:, None], self.sizes["width"][None, :]
        rows, columns = np.nonzero(at_least(lengths, self.ratio[0] * widths) & at_most(lengths, self.ratio[1] * widths))
        return {"length": lengths[rows, 0], "width": widths[0, columns]}

    def plans(self, shape: Shape) -> dict[str, Array]:
        """The plan sizes [m] of a shape as parallel columns: diameters, or the lengths and widths within `ratio`."""
        return self._rectangles if shape == "rectangular" else {"diameter": self.sizes["diameter"]}


NOTHING_NEW = Grid((), np.zeros(1), {}, (0.0, math.inf), False)  # for a stage that is not designed


def grid_for(plant: Plant, index: int, widening: int = 0) -> Grid:
    """The grid of stage `index`. Raises InputError if it is too large to search.

    `widening` 1 allows twelve times the default count, and 2 any depth as well. Ranges that the spec gives stay.
    """
    stage = plant.stages[index]
    design = stage.design or Design()
    default = default_design(plant, stage, any_depth=widening > 1)
    shapes = tuple(dict.fromkeys(design.shapes or default.shapes or ()))
    keys = [*(key for shape in shapes for key in PLAN_KEYS[shape]), "depth"]
    ranges = {key: _filled(getattr(design, key), _as_range(getattr(default, key))) for key in keys}
    ranges["count"] = _filled(design.count, _default_counts(plant, stage, widening))
    _require_searchable(plant, index, shapes, ranges)
    ratio = _filled(design.length_to_width, _as_range(default.length_to_width))[:2]
    return Grid(
        shapes=shapes,
        counts=_axis(ranges["count"]),
        sizes={key: _axis(ranges[key]) for key in keys},
        ratio=ratio,
        launders=design.launders,
        defaults=tuple(_defaults(plant, stage, shapes, ranges, ratio)),
    )


def _as_range(span: Span[float] | None) -> Range:
    assert span and span.min is not None and span.max is not None, "the default ranges must be complete"
    return span.min, span.max, getattr(span, "step", 0.0)


def _default_counts(plant: Plant, stage: Stage, widening: int) -> Range:
    """Few tanks for a small plant, or the least area would be reached with dozens of tiny ones."""
    most = 3 + math.ceil(math.sqrt(plant.flows_of(stage).average * _DAY / 2000))
    if widening:
        most *= 12
    has_existing_tanks = any(not tank.new for tank in stage.tanks)
    return 0 if has_existing_tanks else 2, min(most, 600), 1


def _filled(span: Span[float] | Span[int] | None, default: Range) -> Range:
    """The spec's range, completed from the default. A default that contradicts a given value is moved."""
    if span is None:
        return default
    low, high, step = default
    if isinstance(span, Steps) and span.step:
        step = span.step
    if span.max is not None:
        low, high = min(low, span.max), span.max
    if span.min is not None:
        low = span.min
        if span.max is None and high <= low:
            high = 2 * low
    return low, high, step


def _points(span: Range) -> int:
    low, high, step = span
    return math.floor((high - low + 1e-9 * high) / step) + 1


def _axis(span: Range) -> Array:
    return np.asarray(np.round(span[0] + np.arange(_points(span)) * float(span[2]), 10), dtype=float)


def _require_searchable(plant: Plant, index: int, shapes: tuple[Shape, ...], ranges: dict[str, Range]) -> None:
    points = {key: _points(span) for key, span in ranges.items()}
    plans = sum(math.prod(points[key] for key in PLAN_KEYS[shape]) for shape in shapes)
    designs = plans * points["count"] * points["depth"]
    if plans > limits.GRID_PLANS or designs > limits.GRID_DESIGNS or points["depth"] > limits.GRID_DEPTHS:
        key = "depth" if points["depth"] > limits.GRID_DEPTHS else max(points, key=points.__getitem__)
        fix = "narrow this range" if key == "count" else "coarsen this step"
        message = (
            f"gives {points[key]:,} values, and a grid of {designs:,} designs; {fix}. The most that are searched are "
            f"{limits.GRID_DESIGNS:,} designs, {limits.GRID_PLANS:,} plans and {limits.GRID_DEPTHS:,} depths"
        )
        raise InputError(plant.fault(message, "stage", index, "design", key, *(() if key == "count" else ("step",))))


def _defaults(
    plant: Plant, stage: Stage, shapes: tuple[Shape, ...], ranges: dict[str, Range], ratio: tuple[float, float]
) -> Iterator[str]:
    """A sentence for each default that the search assumed."""
    design = stage.design or Design()

    def length(value: float) -> str:
        return show(value, kinds.LENGTH, plant.units)

    def left_out(key: str) -> bool:
        span = getattr(design, key)
        return (
            span is None
            or span.min is None
            or span.max is None
            or (span.min < span.max and getattr(span, "step", 1) is None)
        )

    searched = [" or ".join(shapes)] if design.shapes is None else []
    if left_out("count"):
        searched.append(f"count {ranges['count'][0]:g} to {ranges['count'][1]:g}")
    for key in filter(left_out, (key for key in SIZE_KEYS if key in ranges)):
        low, high, step = map(length, ranges[key])
        searched.append(f"{key} {low} to {high} by {step}")
    if "rectangular" in shapes and left_out("length_to_width"):
        searched.append(f"length_to_width {ratio[0]:g} to {ratio[1]:g}")
    if searched:
        yield f"the search covers {'; '.join(searched)} (design)"
    if stage.has_weirs and "launders" not in design.model_fields_set:
        yield "launders may be added where the plain weir is too short (design.launders)"
    if "freeboard" not in design.model_fields_set:
        yield f"new tanks have a freeboard of {length(design.freeboard)} (design.freeboard)"
