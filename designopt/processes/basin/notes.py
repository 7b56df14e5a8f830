"""The defaults taken for a tank, and the likely slips in its sizes and flows."""

from collections.abc import Iterator

from designopt.processes.sheet import Sheet
from designopt.rules.operating_point import StageTanks
from designopt.spec.watching import only_looking
from designopt.units import kinds

_DAY = 86400
# Average overflow rates in m/d, well beyond what any plant is built for. They only prompt a warning.
_CONCEIVABLE = {
    "grit": (10, 10_000),
    "primary": (2, 400),
    "secondary": (1, 200),
    "thickening": (0.2, 200),
    "flotation": (2, 2_000),
    "rapid_mix": (20, 1_000_000),
    "flocculation": (5, 5_000),
    "sedimentation": (1, 2_000),
    "filtration": (0.3, 2_000),
}


def describe(tanks: StageTanks, sheet: Sheet) -> None:
    """Records the defaults, and warns of what looks like a slip."""
    for text in _defaults(tanks):
        tanks.assume(text)
    with only_looking(tanks.plant):
        sheet.warnings += _slips(tanks)


def _defaults(tanks: StageTanks) -> Iterator[str]:
    in_service = [tank for tank in tanks.stage.tanks if tank.in_service]
    if len(tanks.groups) > 1 and not any(tank.flow_share for tank in in_service):
        yield "flow divides among the tanks in proportion to plan area"
    for tank, name in zip(tanks.stage.tanks, tanks.stage.tank_names, strict=True):
        if not tank.in_service:
            yield f"{name} is out of service, so it takes no flow and is not counted (in_service)"
    for tank, at in zip(in_service, tanks.each(), strict=True):
        if "count" not in tank.model_fields_set:
            yield f"{at.group.name} is one tank (count)"
        if tank.weir_length is None and tanks.stage.has_weirs:
            extent = "around the wall" if tank.shape == "circular" else "across the width"
            length = tanks.show(at["weir_length"], kinds.LENGTH)
            yield f"{at.group.name} has a plain weir {extent}, {length} (weir_length)"


def _slips(tanks: StageTanks) -> Iterator[str]:
    rate = tanks.at()["overflow_rate"]
    least, most = _CONCEIVABLE[tanks.stage.service]
    if not least <= rate * _DAY <= most:
        slip = (
            "too high, or a size or the count too low"
            if rate * _DAY > most
            else "too low, or a size or the count too high"
        )
        yield (
            f"an average overflow rate of {tanks.show(rate, kinds.OVERFLOW_RATE, 3)} is far outside practice; the flow "
            f"may be {slip} (check m3/d against m3/h or m3/s, gpd against gpm or MGD, and ft against m)"
        )
    for tank, name in zip(tanks.stage.tanks, tanks.stage.tank_names, strict=True):
        if tank.wider_than_long and tanks.stage.has_weirs:
            yield f"{name} is wider than it is long; length runs from inlet to outlet, so they may be swapped"
