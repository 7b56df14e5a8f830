"""A tank's inlet, and a launder that lies beyond its wall, as shapes in metres. Only described parts are drawn."""

import math
from collections.abc import Iterator

from designopt.reports.graphics.sketch import Circle, Path, Shape, line, rectangle
from designopt.reports.graphics.tank import DrawnTank
from designopt.reports.graphics.tank_floor import floor_level, outer_face

_INLET_ZONE = 2.0  # m from the inlet to the wall with the ports, in a tank long enough
_MOST_PORTS = 40  # that are drawn in a line


def _inlet_wall(tank: DrawnTank) -> tuple[float, float, int, int]:
    """Where the wall with the ports stands, its thickness as drawn, and the ports across it and down it."""
    assert tank.spec.ports
    count = tank.spec.ports.count
    down = min(count, max(1, round(math.sqrt(count * tank.sizes.depth / tank.width))))
    return min(_INLET_ZONE, tank.length / 8), tank.length / 120, math.ceil(count / down), down


def _ports_along(tank: DrawnTank, foot: float, extent: float, count: int) -> Iterator[Shape]:
    assert tank.spec.ports
    (x, thick, _, _), diameter = _inlet_wall(tank), tank.spec.ports.diameter
    yield line("feed-well", (x, foot), (x, extent))
    for number in range(count if count <= _MOST_PORTS else 0):
        yield rectangle("port", x - thick / 2, extent * (number + 0.5) / count - diameter / 2, thick, diameter)


def inlet_in_plan(tank: DrawnTank) -> Iterator[Shape]:
    """The feed well, or the wall with the ports."""
    if tank.spec.feed_well:
        yield Circle("feed-well", (tank.length / 2, tank.length / 2), tank.spec.feed_well.diameter / 2)
    if tank.spec.ports and not tank.round:
        yield from _ports_along(tank, 0, tank.width, _inlet_wall(tank)[2])


def inlet_in_section(tank: DrawnTank, wall: float) -> Iterator[Shape]:
    """The feed well or the wall with the ports, and the pipe, which is shown entering from the side."""
    depth, well, pipe, middle = tank.sizes.depth, tank.spec.feed_well, tank.spec.inlet_pipe, tank.length / 2
    if well:
        top = depth + (tank.sizes.freeboard or 0) / 2
        for x in (middle - well.diameter / 2, middle + well.diameter / 2):
            yield line("feed-well", (x, depth - well.depth), (x, top))
    if tank.spec.ports and not tank.round:
        yield from _ports_along(tank, floor_level(tank, _inlet_wall(tank)[0]), depth, _inlet_wall(tank)[3])
    if pipe:
        crown = depth - (tank.spec.launder.depth + wall if tank.spec.launder and tank.round else depth / 4)
        yield rectangle(
            "pipe", -3 * wall, crown - pipe.diameter, 3 * wall + (middle if tank.round else 0), pipe.diameter
        )


def outboard_in_plan(tank: DrawnTank, wall: float) -> Iterator[Shape]:
    """The launder beyond the wall, with its own wall. The tank is to be drawn over them."""
    width = tank.outboard
    if width and tank.round:
        radius = tank.length / 2
        yield Circle(tank.age, (radius, radius), radius + width + 2 * wall)
        yield Circle("launder", (radius, radius), radius + width + wall)
    elif width:
        yield rectangle(tank.age, tank.length + wall, -wall, width + wall, tank.width + 2 * wall)
        yield rectangle("launder", tank.length + wall, 0, width, tank.width)


def outboard_in_section(tank: DrawnTank, wall: float, stretch: float) -> Iterator[Shape]:
    """The launder beyond the outlet wall, or beyond both walls of a round tank, and the weir on that wall."""
    launder, depth = tank.spec.launder, tank.sizes.depth
    if not launder or not tank.outboard:
        return
    floor, far = depth - launder.depth, wall + launder.width
    inside = [(wall, floor), (far, floor), (far, depth + (tank.sizes.freeboard or 0))]
    trough = [*outer_face(inside, wall, stretch), *reversed(inside)]
    for face, outwards in ((tank.length, 1), (0, -1)) if tank.round else ((tank.length, 1),):
        yield Path(tank.age, [(face + outwards * x, y) for x, y in trough], closed=True)
        yield rectangle("launder", face + outwards * wall, floor, outwards * launder.width, launder.depth)
        yield line("weir", (face, depth), (face + outwards * wall, depth))
