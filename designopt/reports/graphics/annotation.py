"""Dimension lines, scale bars and legends, in pixels."""

import math
from collections.abc import Sequence

from designopt.reports.graphics.sketch import (
    LEADING,
    Label,
    Path,
    Point,
    Shape,
    Sketch,
    line,
    moved,
    rectangle,
    shortened,
    text_width,
)
from designopt.units import System, kinds, show

Entry = tuple[Sequence[Shape], str]  # a symbol drawn about (0, 0), and what it means
_SYMBOL = 26.0


def dimension_across(sketch: Sketch, left: float, right: float, edge: float, y: float, text: str) -> None:
    """A horizontal dimension at `y`, of something whose nearest edge is at `edge`."""
    away = math.copysign(1, y - edge)
    sketch.add(line("dimension", (left, y), (right, y)), Label(text, ((left + right) / 2, y + away * 10)))
    for x in (left, right):
        sketch.add(line("dimension", (x, edge + away * 3), (x, y + away * 3)), _tick((x, y)))


def dimension_down(sketch: Sketch, top: float, bottom: float, edge: float, x: float) -> None:
    """A vertical dimension at `x`, to the right of `edge`. The caller places its text."""
    sketch.add(line("dimension", (x, top), (x, bottom)))
    for y in (top, bottom):
        sketch.add(line("dimension", (edge + 3, y), (x + 3, y)), _tick((x, y)))


def _tick(at: Point) -> Path:
    return line("baffle", (at[0] - 2.5, at[1] + 2.5), (at[0] + 2.5, at[1] - 2.5))


def arrow(sketch: Sketch, left: float, right: float, y: float) -> None:
    """Draws a horizontal arrow that points to the right."""
    head = Path("solid", ((right, y), (right - 7, y - 2.5), (right - 7, y + 2.5)), closed=True)
    sketch.add(line("dimension", (left, y), (right, y)), head)


def scale_bar(sketch: Sketch, right: float, y: float, scale: float, system: System) -> None:
    """Draws a bar of a round length, at most 130 pixels long; `scale` is in pixels a metre."""
    unit = kinds.LENGTH.convert(1.0, system)
    if system == "US" and 130 / scale * unit < 1:
        unit *= 12
    most = 130 / scale * unit
    decade = 10.0 ** math.floor(math.log10(most))
    metres = max(step * decade for step in (1, 2, 5) if step == 1 or step * decade <= most) / unit
    text, length = show(metres, kinds.LENGTH, system), metres * scale
    left = right - text_width(text) - 6 - length
    sketch.add(rectangle("open", left, y - 2, length, 4), rectangle("solid", left, y - 2, length / 2, 4))
    sketch.add(Label("0", (left - 5, y), "end", "faint"), Label(text, (left + length + 6, y), "start", "faint"))


def legend(sketch: Sketch, entries: Sequence[Entry], left: float, y: float, right: float) -> float:
    """Entries run on in rows from `y`; returns the y of the row that would come next."""
    x = left
    for symbol, meaning in entries:
        text = shortened(meaning, right - left - _SYMBOL - 6)
        width = _SYMBOL + 6 + text_width(text)
        if x > left and x + width > right:
            x, y = left, y + LEADING
        sketch.add(*shifted(symbol, (x + _SYMBOL / 2, y)), Label(text, (x + _SYMBOL + 6, y), "start"))
        x += width + 14
    return y + LEADING if entries else y


def shifted(shapes: Sequence[Shape], by: Point) -> list[Shape]:
    """The shapes, moved by an offset."""
    return moved(shapes, lambda point: (point[0] + by[0], point[1] + by[1]))


def stroke(role: str) -> list[Shape]:
    """A legend's symbol for a line of this role."""
    return [line(role, (-_SYMBOL / 2, 0), (_SYMBOL / 2, 0))]


def swatch(*roles: str) -> list[Shape]:
    """A legend's symbol for an area, with each role drawn inside the one before it."""
    return [rectangle(role, -10 + 1.5 * n, -5 + 1.5 * n, 20 - 3 * n, 10 - 3 * n) for n, role in enumerate(roles)]
