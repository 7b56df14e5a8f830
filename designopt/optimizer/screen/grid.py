"""The grid of designs that is searched for one stage: the spec's ranges, with defaults for what it leaves out."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from designopt import limits
from designopt.arrays import TOLERANCE, Array, Value, above, at_least, at_most
from designopt.errors import InputError
from designopt.optimizer.screen.default_ranges import Defaults, DefaultsFile, LeastDepth, default_design
from designopt.optimizer.screen.fittings import as_copy_of, fittings_of, matched_tank
from designopt.rules.operating_point import TankGroup
from designopt.spec.design import Counts, Design, Span, Steps
from designopt.spec.plant import Plant
from designopt.spec.stage import Stage
from designopt.spec.tanks import PLAN_KEYS, Fittings, Shape, Tank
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
    freeboard: float = 0.0
    fittings: Fittings = field(default_factory=Fittings)
    weir_length: float | None = None  # of the tank that is copied; None starts from the plain weir
    least_depth: tuple[LeastDepth, ...] = ()
    depth_to_width: tuple[float, float] | None = None  # least and greatest; of a round tank, to its diameter
    least_volume: float = 0.0  # m3, of all the new tanks
    by_practice: bool = False
    defaults: tuple[str, ...] = ()  # the defaults assumed, as sentences

    @cached_property
    def _rectangles(self) -> dict[str, Array]:
        lengths, widths = self.sizes["length"][:, None], self.sizes["width"][None, :]
        rows, columns = np.nonzero(at_least(lengths, self.ratio[0] * widths) & at_most(lengths, self.ratio[1] * widths))
        return {"length": lengths[rows, 0], "width": widths[0, columns]}

    def plans(self, shape: Shape) -> dict[str, Array]:
        """The plan sizes [m] of a shape as parallel columns: diameters, or the lengths and widths within `ratio`."""
        return self._rectangles if shape == "rectangular" else {"diameter": self.sizes["diameter"]}

    def has_usual_depth(self, group: TankGroup) -> Value:
        """Where tanks have the depth that practice gives them for their plan."""
        across = group.diameter if group.shape == "circular" else group.width
        usual: Value = np.True_
        for step in self.least_depth if group.shape == "circular" else ():
            usual = usual & (at_least(group.depth, step.depth) | ~above(across, step.diameter_above))
        if self.depth_to_width:
            least, most = self.depth_to_width
            usual = usual & at_least(group.depth, least * across) & at_most(group.depth, most * across)
        if self.least_volume:
            area = np.pi / 4 * across**2 if group.shape == "circular" else group.length * across
            usual = usual & at_least(group.count * area * group.depth, self.least_volume)
        return usual

    def contains(self, group: TankGroup) -> bool:
        """Whether one group of tanks is a design of this grid."""
        if group.shape not in self.shapes or group.count not in self.counts:
            return False
        plans = [np.isclose(values, getattr(group, key)) for key, values in self.plans(group.shape).items()]
        has_depth = np.isclose(self.sizes["depth"], group.depth).any()
        return bool(np.all(plans, axis=0).any() and has_depth and self.has_usual_depth(group))


NOTHING_NEW = Grid((), np.zeros(1), {}, (0.0, math.inf), False)  # for a stage that is not designed


def grid_for(plant: Plant, index: int, widening: int = 0, practice: DefaultsFile | None = None) -> Grid:
    """The grid of stage `index`, by `practice` or else on the wide ranges. Raises InputError if it is too large.

    `widening` 1 allows twelve times the default count, and 2 any depth as well. Ranges that the spec gives stay.
    """
    stage = plant.stages[index]
    design, copied = stage.design or Design(), matched_tank(plant, index)
    default = default_design(plant, stage, any_depth=widening > 1, practice=practice)
    old = [tank for tank in stage.tanks if not tank.new and tank.in_service] if default.like_existing else []
    if copied:
        design = as_copy_of(copied, design)
    shapes = _shapes(design, default, old, practice is not None)
    keys = [*(key for shape in shapes for key in PLAN_KEYS[shape]), "depth"]
    lists = {key: values for key in keys if (values := _listed(getattr(design, key), getattr(default, key)))}
    ranges = {key: _filled(getattr(design, key), _as_range(getattr(default, key))) for key in keys if key not in lists}
    ranges["count"] = _filled(design.count, _default_counts(plant, stage, default, widening))
    _require_searchable(plant, index, shapes, {key: _points(span) for key, span in ranges.items()}, lists)

    sizes = {key: np.unique(lists[key]) if key in lists else _axis(ranges[key]) for key in keys}
    if "diameter" in sizes and design.diameter is None and default.small_diameter:
        small = default.small_diameter
        more = small.values or _axis(_filled(small, (sizes["diameter"][0], sizes["diameter"][0], 1.0)))
        sizes["diameter"] = np.union1d(sizes["diameter"], more)
    if old and design.depth is None:
        deepest = max(tank.depth for tank in old)
        sizes["depth"] = sizes["depth"][at_least(sizes["depth"], deepest)]
        if not len(sizes["depth"]):
            sizes["depth"] = np.array([deepest])
    ratio = _filled(design.length_to_width, _as_range(default.length_to_width))[:2]
    grid = Grid(
        shapes=shapes,
        counts=_counts(plant, index, _axis(ranges["count"]), design, default),
        sizes=sizes,
        ratio=(0.0, math.inf) if copied else ratio,
        launders=(design if "launders" in design.model_fields_set else default).launders,
        freeboard=(design if "freeboard" in design.model_fields_set else default).freeboard,
        fittings=fittings_of(design, default, copied),
        weir_length=copied.weir_length if copied else None,
        by_practice=practice is not None,
    )
    if design.depth is None:
        grid = _with_usual_depths(grid, default, 0.0 if stage.tanks else plant.flows_of(stage).average)
    return replace(grid, defaults=tuple(_defaults(plant, stage, design, grid, ranges)))


def _with_usual_depths(grid: Grid, default: Defaults, flow: float) -> Grid:
    """The grid with what practice says of depth beyond its range. `flow` [m3/s] is what the new tanks must hold."""
    ratio = default.depth_to_width
    return replace(
        grid,
        least_depth=default.least_depth,
        depth_to_width=(ratio.min or 0.0, ratio.max or math.inf) if ratio else None,
        least_volume=flow * (default.least_detention_time or 0.0),
    )


def _shapes(design: Design, default: Defaults, old: list[Tank], by_practice: bool) -> tuple[Shape, ...]:
    """The spec's shapes. Practice gives way to the shape that the spec gives sizes for, and then to the old tanks'."""
    sized = [shape for shape, keys in PLAN_KEYS.items() if any(getattr(design, key) for key in keys)]
    if design.length_to_width:
        sized.append("rectangular")
    implied = (sized or [tank.shape for tank in old]) if by_practice else ()
    return tuple(dict.fromkeys(design.shapes or implied or default.shapes or ()))


def _listed(given: Steps[float] | None, default: Steps[float]) -> tuple[float, ...] | None:
    """The spec's list of sizes; or the default list, within any ends that the spec gives."""
    if given is None:
        return default.values
    if given.values or given.step or not default.values:
        return given.values
    low, high = given.min or 0.0, given.max or math.inf
    return tuple(size for size in default.values if at_least(size, low) and size <= high * (1 + TOLERANCE))


def _as_range(span: Span[float] | None) -> Range:
    assert span and span.min is not None and span.max is not None, "the wide ranges must be complete"
    return min(span.min, span.max), span.max, getattr(span, "step", 0.0)


def _default_counts(plant: Plant, stage: Stage, default: Defaults, widening: int) -> Range:
    """Few tanks for a small plant, or the least area would be reached with dozens of tiny ones."""
    usual = default.count or Counts()
    fewest = 2 if usual.min is None else usual.min
    most = usual.max or 3 + math.ceil(math.sqrt(plant.flows_of(stage).average * _DAY / 2000))
    if widening:
        most *= 12
    has_existing_tanks = any(not tank.new and tank.in_service for tank in stage.tanks)
    return 0 if has_existing_tanks else fewest, min(max(most, fewest), 600), 1


def _counts(plant: Plant, index: int, counts: Array, design: Design, default: Defaults) -> Array:
    """The counts that are a multiple of the spec's figure; or of the default, unless that would leave none."""
    given, usual = (one.count.multiple_of if one.count else None for one in (design, default))
    multiples = counts[counts % (given or usual or 1) == 0]
    if given and not len(multiples):
        message = "no count from min to max is a multiple of it; widen the range"
        raise InputError(plant.fault(message, "stage", index, "design", "count", "multiple_of"))
    return multiples if given or multiples.any() else counts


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


def _require_searchable(
    plant: Plant, index: int, shapes: tuple[Shape, ...], points: dict[str, int], lists: dict[str, tuple[float, ...]]
) -> None:
    points = points | {key: len(values) for key, values in lists.items()}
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


def _defaults(plant: Plant, stage: Stage, design: Design, grid: Grid, ranges: dict[str, Range]) -> Iterator[str]:
    """A sentence for each default that the search assumed."""

    def length(value: float) -> str:
        return show(value, kinds.LENGTH, plant.units)

    def left_out(key: str) -> bool:
        span = getattr(design, key)
        if span is None or getattr(span, "values", None):
            return span is None
        return span.min is None or span.max is None or (span.min < span.max and getattr(span, "step", 1) is None)

    def sizes(key: str) -> str:
        values = grid.sizes[key]
        if key not in ranges:
            return ", ".join(map(length, values))
        low, high, step = ranges[key]
        if values[0] < low * (1 - 1e-6):
            return f"{length(values[0])} to {length(high)}, by {length(step)} from {length(low)}"
        return f"{length(values[0])} to {length(max(high, values[-1]))} by {length(step)}"

    searched = [" or ".join(grid.shapes)] if design.shapes is None else []
    if left_out("count"):
        step = grid.counts[1] - grid.counts[0] if len(grid.counts) > 1 else 1
        searched.append(f"count {grid.counts[0]:g} to {grid.counts[-1]:g}" + (f" by {step:g}" if step > 1 else ""))
    searched += [f"{key} {sizes(key)}" for key in SIZE_KEYS if key in grid.sizes and left_out(key)]
    if "rectangular" in grid.shapes and left_out("length_to_width") and not design.match:
        searched.append(f"length_to_width {grid.ratio[0]:g} to {grid.ratio[1]:g}")
    if searched:
        yield f"{'by usual practice, ' if grid.by_practice else ''}the search covers {'; '.join(searched)} (design)"
    if grid.least_depth and "circular" in grid.shapes:
        steps = ", ".join(f"{length(one.depth)} above {length(one.diameter_above)}" for one in grid.least_depth)
        yield f"by usual practice, the depth of a round tank is at least {steps} across (design.depth)"
    if grid.depth_to_width:
        least, most = grid.depth_to_width
        ends = (f"at least {least:g}" if least else "", f"at most {most:g}" if most < math.inf else "")
        yield f"by usual practice, the depth is {' and '.join(filter(None, ends))} times the width (design.depth)"
    if grid.least_volume:
        volume = show(grid.least_volume, kinds.VOLUME, plant.units)
        yield f"by usual practice, the new tanks hold at least {volume} (design.depth)"
    if stage.has_weirs and grid.launders and "launders" not in design.model_fields_set:
        yield "launders may be added where the plain weir is too short (design.launders)"
    if "freeboard" not in design.model_fields_set:
        yield f"new tanks have a freeboard of {length(grid.freeboard)} (design.freeboard)"
    if not design.match:
        for key in sorted(grid.fittings.model_fields_set & set(Fittings.model_fields) - design.model_fields_set):
            value = getattr(grid.fittings, key)
            yield f"by usual practice, new tanks have {value if isinstance(value, int) else 'its'} {key} (design.{key})"
