"""A tank's floor and hoppers as shapes, in metres. In section, y is 0 at the foot of the side water depth."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

from designopt.reports.graphics.sketch import Circle, Path, Point, Shape, line, rectangle
from designopt.reports.graphics.tank import DrawnTank

_SHARPEST = 0.25  # 1 + cos of the turn at a corner, below which its mitre is cut short


def floor_level(tank: DrawnTank, x: float) -> float:
    """The height of the floor at x, but for hoppers. It falls to the centre, or to a rectangular tank's inlet."""
    from_the_wall = min(x, tank.length - x) if tank.round else tank.length - x
    return -(tank.spec.sludge_depth or 0) - (tank.spec.floor_slope or 0) * from_the_wall


def hopper_centres(tank: DrawnTank) -> list[Point]:
    """In plan: at or around the centre of a round tank, and in rows from the inlet end of a rectangular one."""
    hopper = tank.spec.hopper
    if not hopper:
        return []
    if tank.round:
        radius, turn = tank.length / 2, math.tau / hopper.count
        apart = hopper.top * (1 if hopper.shape == "round" else math.sqrt(2))
        ring = 0 if hopper.count == 1 else min(apart / 2 / math.sin(turn / 2), radius - hopper.top / 2)
        return [(radius + ring * math.cos(n * turn), radius + ring * math.sin(n * turn)) for n in range(hopper.count)]
    in_a_row = min(hopper.count, max(1, math.floor(tank.width / hopper.top + 1e-9)))
    places = (divmod(number, in_a_row) for number in range(hopper.count))
    return [
        (min((row + 0.5) * hopper.top, tank.length - hopper.top / 2), (place + 0.5) * tank.width / in_a_row)
        for row, place in places
    ]


def hoppers_in_plan(tank: DrawnTank) -> Iterator[Shape]:
    """The top and the floor of each hopper, and the valleys of a square one."""
    hopper = tank.spec.hopper
    if not hopper:
        return
    top, bottom = hopper.top / 2, hopper.bottom / 2
    for x, y in hopper_centres(tank):
        if hopper.shape == "round":
            yield from (Circle("hopper", (x, y), radius) for radius in (top, bottom) if radius)
            continue
        yield from (rectangle("hopper", x - half, y - half, 2 * half, 2 * half) for half in (top, bottom) if half)
        for dx, dy in ((1, 1), (1, -1), (-1, 1), (-1, -1)):
            yield line("hopper", (x + dx * top, y + dy * top), (x + dx * bottom, y + dy * bottom))


def _cut_hoppers(tank: DrawnTank) -> list[float]:
    """The x of each hopper that the section cuts. Of a ring, it shows one at the centre."""
    if tank.round:
        return [tank.length / 2] if tank.spec.hopper else []
    return sorted({x for x, _ in hopper_centres(tank)})


def _hopper_floor(tank: DrawnTank, x: float) -> float:
    """The height of the floor of the hopper at x: its depth below the lower of its two edges."""
    assert tank.spec.hopper
    return floor_level(tank, x - tank.spec.hopper.top / 2) - tank.spec.hopper.depth


def floor_line(tank: DrawnTank) -> list[Point]:
    """The floor in section from one wall to the other, through the hoppers."""
    hopper, points = tank.spec.hopper, [(0.0, floor_level(tank, 0))]
    if hopper:
        for x in _cut_hoppers(tank):
            left, right, foot = x - hopper.top / 2, x + hopper.top / 2, _hopper_floor(tank, x)
            points += [(left, floor_level(tank, left)), (x - hopper.bottom / 2, foot)]
            points += [(x + hopper.bottom / 2, foot), (right, floor_level(tank, right))]
    elif tank.round and tank.spec.floor_slope:
        points.append((tank.length / 2, floor_level(tank, tank.length / 2)))
    points.append((tank.length, floor_level(tank, tank.length)))
    return [points[0], *(point for before, point in pairwise(points) if math.dist(before, point) > 1e-9)]


def outer_face(inside: Sequence[Point], wall: float, stretch: float) -> list[Point]:
    """The far face of a wall that lies to the right of a line, and is evenly thick once heights are × `stretch`."""
    normals = []
    for (x0, y0), (x1, y1) in pairwise(inside):
        dx, dy = x1 - x0, (y1 - y0) * stretch
        normals.append((dy / math.hypot(dx, dy), -dx / math.hypot(dx, dy)))
    face = []
    for (x, y), (ax, ay), (bx, by) in zip(inside, [normals[0], *normals], [*normals, normals[-1]], strict=True):
        mitre = wall / max(1 + ax * bx + ay * by, _SHARPEST)
        face.append((x + (ax + bx) * mitre, y + (ay + by) * mitre / stretch))
    return face


def sludge_in_section(tank: DrawnTank, wall: float) -> Iterator[Shape]:
    """The allowance for sludge with all that lies below it, and the pipe that draws from the lowest point."""
    floor, pipe = floor_line(tank), tank.spec.sludge_pipe
    if tank.spec.sludge_depth:
        yield Path("sludge", ((0, 0), *floor, (tank.length, 0)), closed=True)
    if pipe:
        x, y = min(floor, key=lambda point: point[1])
        yield rectangle("pipe", -3 * wall, y, x + 3 * wall, pipe)
