"""Parts that cannot be built in the tank that they are given to."""

import math
from collections.abc import Iterator
from typing import Any

from designopt.arrays import above, at_least
from designopt.errors import Fault

_STEEPEST_FLOOR = 3.0  # rise over run; the floor of a hopper-bottomed tank rises about 2:1
_ROUNDING = 1.02  # notches 3 in deep at 150 mm are meant to meet, not to overlap
_CHECK = "check both sizes and their units"


def misfits(tank: Any) -> list[Fault]:
    """A fault for each part of a Tank that is impossible, under that part's key."""
    return [Fault(message, key=key) for part in (_floor, _inlet, _outlet) for key, message in part(tank)]


def _span(tank: Any) -> float:
    """The least size in plan [m]."""
    return float(tank.diameter or min(tank.length, tank.width))


def _floor(tank: Any) -> Iterator[tuple[str, str]]:
    if tank.floor_slope and tank.floor_slope > _STEEPEST_FLOOR:
        slope = f"{tank.floor_slope:g}"
        yield "floor_slope", f'no floor rises {slope} in 1; write the rise first, as "1:{slope}", or write "{slope} %"'
    hopper = tank.hopper
    if hopper:
        top_area = hopper.top**2 * (math.pi / 4 if hopper.shape == "round" else 1)
        area = math.pi * tank.diameter**2 / 4 if tank.diameter else tank.length * tank.width
        if above(hopper.bottom, hopper.top):
            yield "hopper.bottom", "the hopper's floor is wider than its top; swap bottom and top, or check their units"
        elif above(hopper.top, _span(tank)):
            yield "hopper.top", f"the hopper is wider than its tank; {_CHECK}"
        elif above(hopper.count * top_area, area):
            yield "hopper.count", "the hoppers cover more than the floor; count is that of one tank"
    if tank.sludge_pipe and above(tank.sludge_pipe, hopper.top if hopper else _span(tank)):
        yield "sludge_pipe", f"the pipe is wider than its {'hopper' if hopper else 'tank'}; {_CHECK}"
    if tank.scraper and tank.scraper.load and not tank.diameter:
        yield "scraper.load", "it gives the torque on the arms of a round tank, and this one has none; remove it"


def _inlet(tank: Any) -> Iterator[tuple[str, str]]:
    well, ports = tank.feed_well, tank.ports
    depth = tank.depth + (tank.sludge_depth or 0)
    if well and not tank.diameter:
        yield "feed_well", "a rectangular tank has no feed well; describe its inlet by ports"
    elif well and at_least(well.diameter, tank.diameter):
        yield "feed_well.diameter", f"the feed well must be narrower than its tank; {_CHECK}"
    elif well and at_least(well.depth, depth + (tank.floor_slope or 0) * (tank.diameter - well.diameter) / 2):
        yield "feed_well.depth", f"the feed well reaches the floor, so nothing could leave it; {_CHECK}"
    across = tank.width or math.pi * tank.diameter
    if ports and above(ports.diameter, min(depth, across)):
        yield "ports.diameter", f"a port is larger than the inlet wall; {_CHECK}"
    elif ports and above(ports.count * math.pi * ports.diameter**2 / 4, across * depth):
        yield "ports.count", "the ports have more area than the inlet wall; count is that of one tank"
    if tank.inlet_pipe and at_least(tank.inlet_pipe.diameter, _span(tank)):
        yield "inlet_pipe.diameter", f"the pipe is as wide as its tank; {_CHECK}"


def _outlet(tank: Any) -> Iterator[tuple[str, str]]:
    weir = tank.weir_length or tank.width or math.pi * tank.diameter
    notches = tank.notches
    if notches and above(notches.spacing, weir):
        yield "notches.spacing", f"the weir is too short for one notch; {_CHECK}"
    elif notches and 2 * notches.depth * math.tan(notches.angle / 2) > _ROUNDING * notches.spacing:
        overlap = "notches of this depth and angle are wider than their spacing, so they overlap"
        yield "notches.spacing", f"{overlap}; space them wider"
    if notches and at_least(notches.depth, tank.depth):
        yield "notches.depth", f"the notches are as deep as their tank; {_CHECK}"
    if tank.launder and at_least(tank.launder.width, tank.length or tank.diameter / 2):
        yield "launder.width", f"the launder would cover its whole tank; {_CHECK}"
    if tank.launder and above(tank.launder.depth, tank.depth + (tank.sludge_depth or 0)):
        yield "launder.depth", f"the launder is deeper than its tank; {_CHECK}"
