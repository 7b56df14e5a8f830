"""A chart, drawn: frame, curves, the design point and a legend below."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from designopt.charts import Chart, Curve
from designopt.plot import Box
from designopt.reports.graphics.annotation import Entry, legend, shifted, stroke
from designopt.reports.graphics.axes import Scale, scale_of
from designopt.reports.graphics.polylines import along, pieces, within
from designopt.reports.graphics.sketch import (
    WIDTH,
    Circle,
    Label,
    Path,
    Point,
    Shape,
    Sketch,
    line,
    rectangle,
    shortened,
    text_width,
)
from designopt.reports.graphics.svg import PENS_OF
from designopt.units import System

_HEIGHT = 270.0
_ORDER = ("iso", "construction", "limit", "model", "samples", "design_point")  # from the back to the front
_OUTLINES: tuple[Sequence[Point], ...] = (
    ((-2.8, -2.8), (2.8, -2.8), (2.8, 2.8), (-2.8, 2.8)),
    ((0, -4), (3.8, 3), (-3.8, 3)),
    ((0, 4), (3.8, -3), (-3.8, -3)),
    ((0, -4), (4, 0), (0, 4), (-4, 0)),
)


def draw_chart(chart: Chart, system: System) -> Sketch:
    """A chart as a picture of the page's width, in the spec's units."""
    across = scale_of(chart.x, [x for curve in chart.curves for x in curve.x], system)
    up = scale_of(chart.y, [y for curve in chart.curves for y in curve.y], system)
    left = max(68, 34 + max((text_width(up.label(tick)) for tick in up.ticks), default=0))
    frame, sketch = Box(left, 14, WIDTH - left - 36, _HEIGHT), Sketch()

    def place(x: float, y: float) -> Point:
        down = up.share(y) if chart.y.downward else 1 - up.share(y)
        return frame.x + across.share(x) * frame.dx, frame.y + down * frame.dy

    def points(curve: Curve) -> list[Point]:
        pairs = zip(curve.x, curve.y, strict=True)
        return [place(across.unit.from_si(float(x)), up.unit.from_si(float(y))) for x, y in pairs]

    columns, rows = [place(x, up.low)[0] for x in across.ticks], [place(across.low, y)[1] for y in up.ticks]
    _axes(sketch, frame, across, up, columns, rows)
    entries = _curves(sketch, frame, [(curve, points(curve)) for curve in chart.curves])
    sketch.height = legend(sketch, entries if len(chart.curves) > 1 else (), left, frame.y + frame.dy + 58, WIDTH) - 8
    return sketch


def _axes(sketch: Sketch, frame: Box, across: Scale, up: Scale, columns: list[float], rows: list[float]) -> None:
    right, bottom = frame.x + frame.dx, frame.y + frame.dy
    widest = max((text_width(across.label(tick)) for tick in across.ticks), default=0)
    gap = min((b - a for a, b in pairwise(columns)), default=frame.dx)
    for number, (tick, x) in enumerate(zip(across.ticks, columns, strict=True)):
        sketch.add(line("grid", (x, frame.y), (x, bottom)))
        if number % math.ceil((widest + 4) / gap) == 0:
            sketch.add(Label(across.label(tick), (x, bottom + 14), role="faint"))
    for tick, y in zip(up.ticks, rows, strict=True):
        sketch.add(line("grid", (frame.x, y), (right, y)), Label(up.label(tick), (frame.x - 7, y), "end", "faint"))
    sketch.add(
        rectangle("frame", *frame),
        Label(shortened(across.title, frame.dx), (frame.x + frame.dx / 2, bottom + 34)),
        Label(shortened(up.title, frame.dy + 28), (12, frame.y + frame.dy / 2), upright=True),
    )


def _curves(sketch: Sketch, frame: Box, curves: Sequence[tuple[Curve, list[Point]]]) -> list[Entry]:
    """Draws every curve, and returns the legend."""
    used: Counter[str] = Counter()
    symbols: dict[tuple[str, str], tuple[str, list[Shape]]] = {}  # curves that share a label share a pen
    layers: dict[str, list[Shape]] = {role: [] for role in _ORDER}
    taken: list[Point] = []
    for curve, points in curves:
        if (curve.role, curve.label) not in symbols:
            symbols[curve.role, curve.label] = _symbol(curve.role, used[curve.role])
            used[curve.role] += 1
        pen, symbol = symbols[curve.role, curve.label]
        if curve.role in ("samples", "design_point"):
            spots = list({(round(x), round(y)): (x, y) for x, y in points if within((x, y), frame)}.values())
            layers[curve.role] += [shape for spot in spots for shape in shifted(symbol, spot)]
            taken += spots
        else:
            layers[curve.role] += [Path(pen, piece) for piece in pieces(points, frame)]
    sketch.add(*layers.pop("iso"))
    taken += [
        point for shapes in layers.values() for s in shapes if isinstance(s, Path) for point in along(s.points, 5)
    ]
    unnamed = _name_lines(sketch, frame, [(c.label, points) for c, points in curves if c.role == "iso"], taken)
    sketch.add(*(shape for shapes in layers.values() for shape in shapes))
    entries: list[Entry] = [
        (symbol, label) for (role, label), (_, symbol) in symbols.items() if role != "iso" and label
    ]
    if unnamed:
        entries.append((stroke("iso"), "Too short to label: " + ", ".join(unnamed)))
    return entries


def _symbol(role: str, number: int) -> tuple[str, list[Shape]]:
    pen = f"{role}-{number % PENS_OF[role]}" if role in PENS_OF else role
    if role == "design_point":
        corners = ((0, -5.5), (5.5, 0), (0, 5.5), (-5.5, 0)) if number == 0 else _OUTLINES[(number - 1) % 3]
        return pen, [Path(pen, corners, closed=True), Circle("ring", (0, 0), 7)]
    if role == "samples":
        outline = number % (len(_OUTLINES) + 1)
        return pen, [Path(pen, _OUTLINES[outline - 1], closed=True) if outline else Circle(pen, (0, 0), 3)]
    return pen, stroke(pen)


def _name_lines(sketch: Sketch, frame: Box, lines: Sequence[tuple[str, list[Point]]], taken: list[Point]) -> list[str]:
    """Labels each line on itself, as near its middle as is clear of the rest. Returns those that had no room."""
    labels: list[Box] = []
    unnamed = []
    for text, points in lines:
        spots = [spot for piece in pieces(points, frame) for spot in along(piece, 5)]
        width = text_width(text) + 4
        middle_first = [spot for _, spot in sorted((abs(n - len(spots) / 2), spot) for n, spot in enumerate(spots))]
        boxes = [Box(x - width / 2, y - 7, width, 14) for x, y in middle_first]
        free = [box for box in boxes if _fits(box, frame) and not any(box.overlaps(other) for other in labels)]
        if not free:
            if spots:
                unnamed.append(text)
            continue
        clear = (b for b in free if not any(within(p, Box(b.x - 5, b.y - 5, b.dx + 10, b.dy + 10)) for p in taken))
        box = next(clear, free[0])
        labels.append(box)
        sketch.add(rectangle("mask", *box), Label(text, (box.x + width / 2, box.y + 7)))
    return unnamed


def _fits(box: Box, frame: Box) -> bool:
    return within((box.x - 1, box.y - 1), frame) and within((box.x + box.dx + 1, box.y + box.dy + 1), frame)
