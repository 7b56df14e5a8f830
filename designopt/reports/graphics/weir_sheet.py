"""A tank's V-notches and its launder on the page, close up, with the water of its hydraulic profile."""

import math

from designopt.reports.graphics.annotation import dimension_across, dimension_down
from designopt.reports.graphics.sketch import Label, Path, Point, Sketch, View, line, rectangle
from designopt.reports.graphics.tank import DrawnTank
from designopt.reports.measures import size
from designopt.reports.part_texts import part_size
from designopt.units import System, kinds, show

_NOTCHES = 3  # that are drawn
_TOP, _HEIGHT, _WALL = 56.0, 100.0, 6.0  # pixels


def draw_weir(tank: DrawnTank, system: System) -> Sketch:
    """The notched plate from the front, and the launder cut at its top end."""
    sketch = Sketch()
    feet = [_plate(sketch, tank, system), _launder(sketch, tank, 370 if tank.spec.notches else 0, system)]
    sketch.height = max(feet)
    return sketch


def _plate(sketch: Sketch, tank: DrawnTank, system: System) -> float:
    notches, head = tank.spec.notches, tank.results("profile").get("notch_head")
    if not notches:
        return 0
    spacing, depth = notches.spacing, notches.depth
    half, length = min(depth * math.tan(notches.angle / 2), spacing / 2), _NOTCHES * spacing
    scale = min(240 / length, _HEIGHT / (2 * depth))
    view = View((4, _TOP + depth * scale), scale)  # y is 0 at the foot of the notches
    edge: list[Point] = []
    for number in range(_NOTCHES):
        x = (number + 0.5) * spacing
        edge += [(x - half, depth), (x, 0), (x + half, depth)]
    if head:
        sketch.add(*view.of([rectangle("water", 0, 0, length, min(head.value, depth + 8 / scale))]))
    plate = Path("existing", ((0, -depth), (0, depth), *edge, (length, depth), (length, -depth)), closed=True)
    sketch.add(Label("WEIR PLATE", (0, 10), "start", "title"), *view.of([plate, line("weir", *edge)]))
    (right, crest), foot = view((length, 0)), view((0, -depth))[1]
    first, second = view((spacing / 2, 0))[0], view((1.5 * spacing, 0))[0]
    dimension_across(sketch, first, second, _TOP, _TOP - 14, part_size(spacing, system))
    dimension_down(sketch, _TOP, crest, right, right + 12)
    sketch.add(Label(part_size(depth, system), (right + 20, (_TOP + crest) / 2), "start"))
    count = tank.results("parts").get("notch_count")
    note = f"{count.value:,.0f} notches" if count else "Notches"
    note += f" of {show(notches.angle, kinds.ANGLE)}"
    note += f"; head {show(head.value, kinds.PART_SIZE, system, 3)}" if head else ""
    sketch.add(Label(note, (4, foot + 14), "start", "faint"))
    return foot + 26


def _launder(sketch: Sketch, tank: DrawnTank, left: float, system: System) -> float:
    launder, water = tank.spec.launder, tank.results("profile").get("launder_water_depth")
    if not launder:
        return 0
    scale = min(140 / launder.width, _HEIGHT / launder.depth)
    x, width, floor = left + 4 + _WALL, launder.width * scale, _TOP + launder.depth * scale
    sketch.add(Label("LAUNDER", (left, 10), "start", "title"))
    sketch.add(rectangle(tank.age, x - _WALL, _TOP, width + 2 * _WALL, floor - _TOP + _WALL))
    sketch.add(rectangle("mask", x, _TOP - 2, width, floor - _TOP + 2), line("weir", (x - _WALL, _TOP), (x, _TOP)))
    if water:
        level = max(floor - water.value * scale, _TOP - 6)
        sketch.add(rectangle("water", x, level, width, floor - level), line("level", (x, level), (x + width, level)))
        note = f"Water {show(water.value, kinds.LENGTH, system, 3)} deep at the top end"
        sketch.add(Label(note, (left + 4, floor + _WALL + 14), "start", "faint"))
    dimension_across(sketch, x, x + width, _TOP, _TOP - 14, size(launder.width, system))
    dimension_down(sketch, _TOP, floor, x + width + _WALL, x + width + _WALL + 12)
    sketch.add(Label(size(launder.depth, system), (x + width + _WALL + 20, (_TOP + floor) / 2), "start"))
    return floor + _WALL + 26
