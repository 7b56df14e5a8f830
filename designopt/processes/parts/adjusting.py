"""The sizes of a tank's parts that a remedy may change."""

from collections.abc import Iterator
from functools import partial

from designopt.processes.record import Adjustable
from designopt.rules.operating_point import StageTanks
from designopt.spec.tanks import Tank
from designopt.units import kinds

_SIZES = {
    "floor_slope": ("a floor slope", kinds.SLOPE),
    "sludge_depth": ("a sludge allowance", kinds.LENGTH),
    "hopper.top": ("a hopper top", kinds.LENGTH),
    "hopper.bottom": ("a hopper floor", kinds.LENGTH),
    "hopper.depth": ("a hopper depth", kinds.LENGTH),
    "sludge_pipe": ("a sludge pipe", kinds.PART_SIZE),
    "scraper.speed": ("a scraper speed", kinds.COLLECTOR_SPEED),
    "inlet_pipe.diameter": ("an inlet pipe", kinds.PART_SIZE),
    "feed_well.diameter": ("a feed well diameter", kinds.LENGTH),
    "feed_well.depth": ("a feed well depth", kinds.LENGTH),
    "ports.diameter": ("a port diameter", kinds.PART_SIZE),
    "notches.spacing": ("a notch spacing", kinds.PART_SIZE),
    "notches.depth": ("a notch depth", kinds.PART_SIZE),
    "launder.width": ("a launder width", kinds.LENGTH),
    "launder.depth": ("a launder depth", kinds.LENGTH),
}


def adjustables(tanks: StageTanks, index: int) -> Iterator[Adjustable]:
    """Each size that the group gives its parts, and the flow of the stage's sludge pump."""
    tank, sludge = tanks.groups[index].fittings, tanks.stage.sludge
    if sludge and sludge.pump_flow:
        pump = ("stage", tanks.position, "sludge", "pump_flow")
        yield Adjustable(pump, "a sludge pump flow", kinds.PUMP_FLOW, sludge.pump_flow)
    if not isinstance(tank, Tank):
        return
    for key, (title, kind) in _SIZES.items():
        table, _, field = key.partition(".")
        part = tank.parts.get(table)
        value = getattr(part, field) if part and field else part
        if value:
            location = (*tanks.location(index), *key.split("."))
            yield Adjustable(location, title, kind, value, partial(_can_be_built, tank, key))


def _can_be_built(tank: Tank, key: str, value: float) -> bool:
    from designopt.spec.part_fit import misfits  # a spec without parts should not wait for it

    table, _, field = key.partition(".")
    part = tank.parts[table].model_copy(update={field: value}) if field else value
    return not misfits(tank.model_copy(update={table: part}))
