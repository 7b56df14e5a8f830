"""The designs that the optimizer searches for one stage, with practical defaults for what the spec leaves out."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from designopt import limits
from designopt.arrays import Array, at_least, at_most
from designopt.errors import InputError
from designopt.spec.design import Design, Span, Steps
from designopt.spec.plant import Plant
from designopt.spec.stage import Stage
from designopt.spec.tanks import PLAN_KEYS, Shape
from designopt.units import kinds, show

Range = tuple[float, float, float]  # min, max, step
SIZE_KEYS = ("length", "width", "diameter", "depth")
_FOOT, _DAY = 0.3048, 86400
_RATIO = (3.0, 8.0)
_SMALL_PLANT = 20_000 / _DAY  # below it, half a metre is a large share of a diameter

# Sizes that are ordinarily built, in m and in ft. They are no guideline: a spec's own ranges replace them.
_BASINS: dict[str, tuple[Range, Range]] = {
    "length": ((6, 90, 0.5), (20, 300, 1)),
    "width": ((2, 24, 0.5), (6, 80, 1)),
    "diameter": ((3, 60, 0.5), (10, 200, 1)),
    "depth": ((3, 5, 0.25), (10, 16, 0.5)),
}
_SMALL_TANKS = _BASINS | {"length": ((3, 40, 0.25), (10, 130, 1)), "width": ((1, 10, 0.25), (3, 32, 0.5))}
_SIZES = {
    "secondary": _BASINS | {"depth": ((3, 6, 0.25), (10, 20, 0.5))},
    "thickening": _BASINS | {"diameter": ((2, 30, 0.5), (6, 100, 1))},
    "grit": _SMALL_TANKS | {"depth": ((1, 5, 0.25), (3, 16, 0.5))},
    "flotation": _SMALL_TANKS | {"depth": ((2, 4, 0.25), (7, 13, 0.5))},
    "flocculation": _SMALL_TANKS,
    "rapid": _SMALL_TANKS | {"length": ((3, 24, 0.25), (10, 80, 1)), "width": ((1, 6, 0.25), (3, 20, 0.5))},
}
_ANY_DEPTH: tuple[Range, Range] = ((1, 8, 0.25), (3, 26, 0.5))
_SHAPES: dict[str, tuple[Shape, ...]] = {
    "thickening": ("circular",),
    "flocculation": ("rectangular",),
    "filtration": ("rectangular",),
}
WIDENINGS = 2  # of defaults that hold no design: first the count, then the depth too


@dataclass(frozen=True, eq=False)
class Grid:
    shapes: tuple[Shape, ...]
    counts: Array  # 0 builds nothing
    sizes: dict[str, Array]
    ratio: tuple[float, float]
    launders: bool
    defaults: tuple[str, ...] = ()  # in words

    @cached_property
    def _rectangles(self) -> dict[str, Array]:
        lengths, widths = self.sizes["length"][:, None], self.sizes["width"][None, :]
        rows, columns = np.nonzero(at_least(lengths, self.ratio[0] * widths) & at_most(lengths, self.ratio[1] * widths))
        return {"length": lengths[rows, 0], "width": widths[0, columns]}

    def plans(self, shape: Shape) -> dict[str, Array]:
        return self._rectangles if shape == "rectangular" else {"diameter": self.sizes["diameter"]}


NOTHING_NEW = Grid((), np.zeros(1), {}, _RATIO, False)


def grid_for(plant: Plant, index: int, widening: int = 0) -> Grid:
    stage = plant.stages[index]
    design = stage.design or Design()
    shapes = tuple(dict.fromkeys(design.shapes or _SHAPES.get(stage.service, ("rectangular", "circular"))))
    keys = [*(key for shape in shapes for key in PLAN_KEYS[shape]), "depth"]
    usual = _usual(plant, stage, widening)
    ranges = {key: _filled(getattr(design, key), usual[key]) for key in keys}
    ranges["count"] = _filled(design.count, usual["count"])
    _require_searchable(plant, index, shapes, ranges)
    ratio = _filled(design.length_to_width, (*_RATIO, 0))[:2]
    return Grid(
        shapes=shapes,
        counts=_axis(ranges["count"]),
        sizes={key: _axis(ranges[key]) for key in keys},
        ratio=ratio,
        launders=design.launders,
        defaults=tuple(_defaults(plant, stage, shapes, ranges, ratio)),
    )


def _usual(plant: Plant, stage: Stage, widening: int) -> dict[str, Range]:
    flow = plant.flows_of(stage).average
    rapid = stage.service == "filtration" and stage.process != "slow_sand"
    table = _SIZES.get("rapid" if rapid else stage.service, _BASINS) | ({"depth": _ANY_DEPTH} if widening > 1 else {})
    usual: dict[str, Range] = {}
    for key, (metres, (low, high, step)) in table.items():
        usual[key] = metres if plant.units == "SI" else (low * _FOOT, high * _FOOT, step * _FOOT)
    if flow < _SMALL_PLANT:
        usual["diameter"] = (*usual["diameter"][:2], 0.1 if plant.units == "SI" else _FOOT / 2)
    # Few tanks for a small plant, or the least area would be bought with dozens of tiny ones.
    most = 3 + math.ceil(math.sqrt(flow * _DAY / 2000))
    existing = any(not tank.new for tank in stage.tanks)
    return usual | {"count": (0 if existing else 2, min(most * (12 if widening else 1), 600), 1)}


def _filled(span: Span[float] | Span[int] | None, usual: Range) -> Range:
    """The spec's range, with the usual one for what it leaves out. A default gives way to a value that is given."""
    low, high, step = usual
    if span is None:
        return usual
    step = (span.step or step) if isinstance(span, Steps) else step
    if span.min is not None:
        return span.min, span.max if span.max is not None else high if high > span.min else 2 * span.min, step
    return (min(low, span.max), span.max, step) if span.max is not None else (low, high, step)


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
