"""A tank's parts in a few words each, for legends, notes and data sheets."""

from collections.abc import Iterator

from designopt.reports.measures import GIVEN_DIGITS, counted, size
from designopt.spec.tanks import Tank
from designopt.units import System, kinds, show, show_number


def slope(rise: float) -> str:
    """A rise over run as it is written on a drawing.

    >>> slope(1 / 12), slope(1.75), slope(0)
    ('1:12', '1.75:1', 'level')
    """
    if not rise:
        return "level"
    return f"1:{show_number(1 / rise, 3)}" if rise < 1 else f"{show_number(rise, 3)}:1"


def part_size(metres: float, system: System) -> str:
    """A size of a pipe, a port or a notch, in millimetres or inches."""
    return show(metres, kinds.PART_SIZE, system, GIVEN_DIGITS)


def part_texts(tank: Tank, system: System) -> Iterator[tuple[str, str]]:
    """The key of each part that is described, and what it is."""

    def small(metres: float) -> str:
        return part_size(metres, system)

    def large(metres: float) -> str:
        return size(metres, system)

    if tank.floor_slope is not None:
        yield "floor_slope", f"floor {slope(tank.floor_slope)}"
    if tank.sludge_depth:
        yield "sludge_depth", f"sludge allowance {large(tank.sludge_depth)}"
    if tank.hopper:
        hopper = tank.hopper
        what = counted(hopper.count, f"{hopper.shape} hopper")
        yield "hopper", f"{what}, {large(hopper.top)} to {large(hopper.bottom)}, {large(hopper.depth)} deep"
    if tank.sludge_pipe:
        yield "sludge_pipe", f"sludge pipe Ø {small(tank.sludge_pipe)}"
    if tank.scraper:
        speed = tank.scraper.speed
        yield "scraper", "scraper" + (f" at {show(speed, kinds.COLLECTOR_SPEED, system)}" if speed else "")
    if tank.inlet_pipe:
        yield "inlet_pipe", f"inlet pipe Ø {small(tank.inlet_pipe.diameter)}, {large(tank.inlet_pipe.length)} long"
    if tank.feed_well:
        yield "feed_well", f"feed well Ø {large(tank.feed_well.diameter)}, {large(tank.feed_well.depth)} deep"
    if tank.ports:
        yield "ports", f"{counted(tank.ports.count, 'port')}, Ø {small(tank.ports.diameter)}"
    if tank.notches:
        notches = tank.notches
        angle = show(notches.angle, kinds.ANGLE)
        yield "notches", f"{angle} V-notches at {small(notches.spacing)}, {small(notches.depth)} deep"
    if tank.launder:
        yield "launder", f"launder {large(tank.launder.width)} wide, {large(tank.launder.depth)} deep"
