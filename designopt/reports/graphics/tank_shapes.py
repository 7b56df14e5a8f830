"""One tank's plan and section as shapes, in metres. Each fitting is drawn by a function of its own."""

import math
from collections.abc import Iterator
from itertools import pairwise

from designopt.reports.graphics import tank_floor, tank_parts
from designopt.reports.graphics.sketch import Circle, Path, Shape, line, rectangle
from designopt.reports.graphics.tank import PLAIN_WEIR, DrawnTank


def plan(tank: DrawnTank, wall: float) -> list[Shape]:
    """The tank from above, with the origin at the lower left of the water, and flow along x."""
    if tank.round:
        radius = tank.length / 2
        walls: Shape = Circle(tank.age, (radius, radius), radius + wall)
    else:
        walls = rectangle(tank.age, -wall, -wall, tank.length + 2 * wall, tank.width + 2 * wall)
    return [*tank_parts.outboard_in_plan(tank, wall), walls, surface(tank, "water"), *fittings(tank)]


def surface(tank: DrawnTank, role: str) -> Shape:
    """The outline of the water in plan."""
    radius = tank.length / 2
    return Circle(role, (radius, radius), radius) if tank.round else rectangle(role, 0, 0, tank.length, tank.width)


def fittings(tank: DrawnTank) -> list[Shape]:
    """The hoppers, inlet, weirs, launders and baffles in plan."""
    weirs = _round_fittings(tank) if tank.round else _straight_fittings(tank)
    return [*tank_floor.hoppers_in_plan(tank), *tank_parts.inlet_in_plan(tank), *weirs]


def _round_fittings(tank: DrawnTank) -> Iterator[Shape]:
    radius, weirs = tank.length / 2, tank.weirs
    centre = (radius, radius)
    crest = radius if tank.outboard else radius - tank.launder_width / 2  # clear of the wall, so that it shows
    if weirs.wall * PLAIN_WEIR >= math.pi * tank.length:
        yield Circle("weir", centre, crest)
    elif weirs.wall:
        angles = (weirs.wall / radius * (step / 48 - 0.5) for step in range(49))
        yield Path("weir", [(radius + crest * math.cos(angle), radius + crest * math.sin(angle)) for angle in angles])
    for diameter in weirs.launders:
        yield from (Circle("weir", centre, (diameter + side * tank.launder_width) / 2) for side in (1, -1))


def _straight_fittings(tank: DrawnTank) -> Iterator[Shape]:
    length, width, weirs, half = tank.length, tank.width, tank.weirs, tank.launder_width / 2
    yield from _baffles(tank, width, "around_the_end")
    crest = length if tank.outboard else length - half
    if weirs.wall and not tank.outboard:
        yield rectangle("launder", crest, (width - weirs.wall) / 2, half, weirs.wall)
    if weirs.wall:
        yield line("weir", *((crest, (width + side * weirs.wall) / 2) for side in (-1, 1)))
    for number, reach in enumerate(weirs.launders):
        y = width * (number + 0.5) / len(weirs.launders)
        yield rectangle("launder", length - reach, y - half, reach, 2 * half)
        yield from (line("weir", (length - reach, side), (crest, side)) for side in (y - half, y + half))


def section(tank: DrawnTank, wall: float, stretch: float) -> list[Shape]:
    """The tank cut along the flow, with the origin at the foot of the water. Heights will be drawn × `stretch`."""
    length, depth, freeboard = tank.length, tank.sizes.depth, tank.sizes.freeboard
    top, floor = depth + (freeboard or 0), tank_floor.floor_line(tank)
    # A wall that carries the weir ends at it, and the launder's own wall gives the freeboard.
    left, right = (depth if tank.outboard and tank.round else top), (depth if tank.outboard else top)
    inside = [(0, left), *floor, (length, right)]
    shapes: list[Shape] = [
        *tank_parts.outboard_in_section(tank, wall, stretch),
        Path(tank.age, (*tank_floor.outer_face(inside, wall, stretch), *reversed(inside)), closed=True),
        Path("water", ((0, depth), *floor, (length, depth)), closed=True),
        *tank_floor.sludge_in_section(tank, wall),
        *tank_parts.inlet_in_section(tank, wall),
        *_media(tank),
        *_baffles(tank, depth, "over_and_under"),
        *_trays(tank),
        *_plates(tank, stretch),
        line("level", (0, depth), (length, depth)),
        *_launders_in_section(tank),
    ]
    if freeboard is None:
        shapes += [line("unknown", (x, depth), (x, 1.15 * depth)) for x in (-wall / 2, length + wall / 2)]
    return shapes


def _media(tank: DrawnTank) -> Iterator[Shape]:
    depth, bed = tank.sizes.depth, 0.0
    for medium in reversed(tank.stage.media):
        yield rectangle("media", 0, bed, tank.length, max(0, min(medium.depth, depth - bed)))
        bed = min(bed + medium.depth, depth)


def _baffles(tank: DrawnTank, extent: float, path: str) -> Iterator[Shape]:
    """Across the width in plan or up the depth in section. On this `path`, the water is seen to pass their ends."""
    own_path = tank.spec.baffles.path if tank.spec.baffles else "around_the_end"
    has_channels = len(tank.baffles) >= tank.compartments
    for number, (before, x) in enumerate(pairwise((0, *tank.baffles))):
        gap = min(1.5 * (x - before), extent / 3) if has_channels and path == own_path else 0
        yield line("baffle", (x, gap), (x, extent)) if number % 2 else line("baffle", (x, 0), (x, extent - gap))


def _trays(tank: DrawnTank) -> Iterator[Shape]:
    for number in range(1, tank.spec.trays + 1):
        y = tank.sizes.depth * number / (tank.spec.trays + 1)
        yield line("tray", (0.08 * tank.length, y), (0.92 * tank.length, y))


def _plates(tank: DrawnTank, stretch: float) -> Iterator[Shape]:
    """They lean at their true angle on the page."""
    length, depth, plates = tank.length, tank.sizes.depth, tank.spec.plates
    if not plates:
        return
    rise = min(0.35 * depth, 0.2 * length * math.tan(plates.angle) / stretch)
    lean = rise * stretch / math.tan(plates.angle) if rise else 0.2 * length
    for step in range(21):
        x = length * (0.25 + 0.5 * step / 20) - lean / 2
        yield line("plates", (x, 0.75 * depth - rise), (x + lean, 0.75 * depth))


def _launders_in_section(tank: DrawnTank) -> Iterator[Shape]:
    length, depth, weirs, width = tank.length, tank.sizes.depth, tank.weirs, tank.launder_width
    drop = tank.spec.launder.depth if tank.spec.launder else min(0.13 * depth, 0.6)
    if tank.round:
        for x in ((length + side * diameter) / 2 for diameter in weirs.launders for side in (-1, 1)):
            yield rectangle("launder", x - width / 2, depth - drop, width, drop)
            yield from (line("weir", (edge, depth - drop), (edge, depth)) for edge in (x - width / 2, x + width / 2))
    elif weirs.launders:
        yield rectangle("launder", length - weirs.launders[0], depth - drop, weirs.launders[0], drop)
        yield line("weir", (length - weirs.launders[0], depth), (length, depth))
    ends = [(length, length - width / 2), *([(0, width / 2)] if tank.round else [])]
    for wall, crest in ends if weirs.wall and not tank.outboard else ():
        yield rectangle("launder", crest, depth - drop, wall - crest, drop)
        yield line("weir", (crest, depth - drop), (crest, depth))
