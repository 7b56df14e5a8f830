"""The sizes in which each part may be built, the most usual first."""

import math
import tomllib
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from itertools import product
from typing import Any, Literal

from designopt.arrays import at_most
from designopt.processes.limits import peak_case
from designopt.processes.parts.inlet import returned
from designopt.processes.parts.profile import FREE_FALL, hardest_case
from designopt.processes.return_sludge import is_activated_sludge
from designopt.rules.missing import Missing
from designopt.rules.operating_point import OperatingPoint
from designopt.settling import conduits
from designopt.spec.parts import FeedWell, Hopper, Launder, Notches, Ports, Scraper
from designopt.units import Kind, System, kinds, parse_quantity


@cache
def usual(system: System) -> dict[str, Any]:
    """The preferences of usual_parts.toml for a system of units, as they are written there."""
    table = tomllib.loads(files(__package__).joinpath("usual_parts.toml").read_text("utf-8"))
    own: dict[str, Any] = table[system]
    return table | own


@dataclass(frozen=True)
class Brief:
    """What a part is sized for."""

    at: OperatingPoint  # the tank, with the parts that it has so far
    limits: Mapping[str, list[float]]  # the rules' limits on each quantity, in SI: a size on one is worth trying
    trying: Callable[[Any], OperatingPoint]  # the tank with such a part

    def written(self, key: str) -> Any:
        """A preference as the file has it; of those by shape, the tank's."""
        written = usual(self.at.plant.units)[key]
        if isinstance(written, dict):
            by_service = self.at.group.shape == "circular" and written.get(self.at.stage.service)
            return by_service or written[self.at.group.shape]
        return written

    def value(self, key: str, kind: Kind = kinds.LENGTH) -> float:
        """A preference in SI."""
        return parse_quantity(self.written(key), kind).value

    def values(self, key: str, kind: Kind = kinds.LENGTH) -> list[float]:
        """A list of preferences in SI."""
        return [parse_quantity(written, kind).value for written in self.written(key)]

    def nearest(self, wanted: float, sizes: Iterable[float], quantity: str) -> list[float]:
        """The sizes, nearest in ratio to the one wanted first, and then the rules' own limits on the quantity."""

        def distance(size: float) -> float:
            return round(abs(math.log(size / wanted)), 9)

        limits = [limit for limit in self.limits.get(quantity, ()) if limit > 0]
        return [*sorted(sizes, key=distance), *sorted(limits, key=distance)]

    def peak_inflow(self) -> float:
        """The flow into one tank at peak flow [m3/s], with the return flow if that is known."""
        at = self.at.tanks.at(peak_case(self.at.tanks), self.at.index)
        try:
            return float(at["inlet_flow"])
        except Missing:
            return float(at["tank_flow"])


def _up(size: float, step: float) -> float:
    return round(math.ceil(size / step - 1e-9) * step, 12)


def _steps(least: float, most: float, step: float) -> list[float]:
    """The multiples of a step between two sizes; of a long range, about forty of them."""
    first, last = max(1, math.ceil(least / step - 1e-9)), math.floor(most / step + 1e-9)
    return [round(number * step, 12) for number in range(first, last + 1, max(1, (last - first) // 40))]


def _by_rank(*choices: list[Any]) -> Iterator[tuple[Any, ...]]:
    """Every combination, with those that stray least from the first of each list first."""
    for ranks in sorted(product(*(range(len(choice)) for choice in choices)), key=sum):
        yield tuple(choice[rank] for choice, rank in zip(choices, ranks, strict=True))


def _floor_slopes(brief: Brief) -> Iterable[float]:
    slopes = brief.values("floor_slopes", kinds.SLOPE)
    return brief.nearest(brief.value("floor_slope", kinds.SLOPE), slopes, "floor_slope")


def _sludge_depths(brief: Brief) -> Iterable[float]:
    step = brief.value("step")
    return brief.nearest(3 * step, _steps(step, 20 * step, step), "sludge_depth")


def _hoppers(brief: Brief) -> Iterator[Hopper]:
    """One cone at the centre of a round tank; a row of pyramids across the inlet end of a rectangular one."""
    at, step, (least, most) = brief.at, brief.value("step"), brief.values("hopper_top")
    shape: Literal["round", "square"] = "round" if at.group.shape == "circular" else "square"
    if shape == "round":
        span = float(at["diameter"])
        wanted = min(max(least, brief.written("hopper_share") * span), span / 3)
        rows = [(1, top) for top in brief.nearest(wanted, _steps(2 * step, span / 2, step), "hopper_top")]
    else:
        span = float(at["width"])
        counts = range(math.ceil(span / min(most, at["length"] / 3) - 1e-9), 0, -1)
        rows = [(count, round(math.floor(span / count / step + 1e-9) * step, 12)) for count in counts]
        rows += [(max(1, math.floor(span / top)), top) for top in brief.nearest(most, (), "hopper_top")]
    floor = brief.value("hopper_bottom")
    bottoms = brief.nearest(floor, (floor, floor * 3 / 4, floor / 2), "hopper_bottom")
    for (count, top), bottom, slope in _by_rank(rows, bottoms, brief.written("hopper_slopes")):
        if top > bottom:
            depth = _up(slope * (top - bottom) / 2, brief.value("launder_step"))
            yield Hopper.model_construct(count=count, shape=shape, top=top, bottom=bottom, depth=depth)


def _sludge_pipes(brief: Brief) -> Iterable[float]:
    at, wanted = brief.at, brief.value("sludge_pipe")
    if is_activated_sludge(at.stage) and (at.stage.return_flow or at.stage.return_ratio):
        hopper = getattr(at.group.fittings, "hopper", None)
        flow = returned(at) * at["tank_flow"] / at["flow"] / (hopper.count if hopper else 1)
        wanted = max(wanted, math.sqrt(4 * flow / (math.pi * brief.value("return_velocity", kinds.VELOCITY))))
    return brief.nearest(wanted, brief.values("pipes"), "sludge_pipe_diameter")


def _scrapers(brief: Brief) -> Iterator[Scraper]:
    wanted, step = (brief.value(key, kinds.VELOCITY) for key in ("scraper_speed", "scraper_step"))
    speeds = [number * step for number in range(1, 61)]
    return (Scraper.model_construct(speed=speed) for speed in brief.nearest(wanted, speeds, "scraper_speed"))


def _feed_wells(brief: Brief) -> Iterator[FeedWell]:
    step, diameter, depth = brief.value("step"), float(brief.at["diameter"]), float(brief.at["depth"])
    least, most = (share * diameter for share in brief.written("feed_well_share"))
    slow = math.sqrt(4 * brief.peak_inflow() / (math.pi * brief.value("feed_well_velocity", kinds.VELOCITY)))
    wanted = _up(min(max(least, slow), most), step)
    shares = [round(share / 100 * diameter, 9) for share in range(5, 65, 5)]  # for a rule that fixes the share
    diameters = brief.nearest(wanted, {wanted, *_steps(0.05 * diameter, 0.6 * diameter, step)}, "feed_well_diameter")
    depths = brief.nearest(
        brief.written("feed_well_submergence") * depth, _steps(0.2 * depth, 0.8 * depth, step), "feed_well_depth"
    )
    for across, down in _by_rank([*diameters, *shares], depths):
        yield FeedWell.model_construct(diameter=across, depth=down)


def _ports(brief: Brief) -> Iterator[Ports]:
    area = brief.peak_inflow() / brief.value("port_velocity", kinds.VELOCITY)
    factors = [1.05 ** (sign * power) for power in range(60) for sign in (1, -1)][1:]
    diameters = brief.nearest(brief.value("port"), brief.values("ports"), "port_diameter")
    for diameter, factor in product(diameters, factors):
        yield Ports.model_construct(count=math.ceil(factor * area / (math.pi * diameter**2 / 4)), diameter=diameter)


def _notches(brief: Brief) -> Iterator[Notches]:
    """Right-angled, and deep enough for the peak flow with a tank out."""
    flow, weir = hardest_case(brief.at)["tank_flow"], brief.at["weir_length"]
    spacings = brief.nearest(brief.value("notch_spacing"), brief.values("notch_spacings"), "notch_spacing")
    depths = brief.nearest(brief.value("notch_depth"), brief.values("notch_depths"), "notch_depth")
    for depth, spacing in product(depths, spacings):
        if at_most(2 * depth, spacing) and at_most(spacing, weir):
            each = flow / conduits.notch_count(weir_length=weir, spacing=spacing)
            if conduits.notch_head(flow=each, angle=math.pi / 2) <= depth:
                yield Notches.model_construct(spacing=spacing, angle=math.pi / 2, depth=depth)


def _launders(brief: Brief) -> Iterator[Launder]:
    """Deep enough to leave a free fall at the peak flow with a tank out."""
    step, least = brief.value("launder_step"), brief.value("least_launder")

    def water_depth(width: float) -> float:
        trial = brief.trying(Launder.model_construct(width=width, depth=step, outlets=1))
        return float(hardest_case(trial)["launder_water_depth"])

    # The depth goes nearly as width^(-2/3), so one trial tells the width at which the launder runs as full as is usual.
    wanted = max(least, _up((water_depth(1.0) / brief.written("launder_fullness")) ** 0.6, step))
    for width in brief.nearest(wanted, {wanted, *_steps(least, max(3 * wanted, 1.0), step)}, "launder_width"):
        enough = _up(water_depth(width) + FREE_FALL, step)
        deeper = [_up(enough + extra * step, step) for extra in (0, 1, 2, 4, 8)]
        for depth in [*deeper, *(limit for limit in brief.limits.get("launder_depth", ()) if limit > enough)]:
            yield Launder.model_construct(width=width, depth=depth, outlets=1)


# In the order in which they are chosen: the sludge pipe follows from the hoppers, and the feed well from the floor.
CANDIDATES: dict[str, Callable[[Brief], Iterable[Any]]] = {
    "floor_slope": _floor_slopes,
    "sludge_depth": _sludge_depths,
    "hopper": _hoppers,
    "sludge_pipe": _sludge_pipes,
    "scraper": _scrapers,
    "feed_well": _feed_wells,
    "ports": _ports,
    "notches": _notches,
    "launder": _launders,
}
