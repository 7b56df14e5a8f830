"""A tank's floor, its hoppers and its scraper."""

import numpy as np

from designopt.arrays import Value
from designopt.processes.parts.declaring import part, size, worked
from designopt.rules.declaring import Quantities, unlisted
from designopt.rules.missing import given
from designopt.rules.operating_point import OperatingPoint
from designopt.units import kinds

QUANTITIES = Quantities()

# N/m on a scraper's arms: the top of the usual range for each service, recalled. It gives a figure, and is no limit.
_USUAL_LOADS = {"secondary": 90.0, "sedimentation": 175.0, "primary": 175.0, "thickening": 1170.0}

size(QUANTITIES, "floor_slope", "Floor slope, rise over run", kinds.SLOPE, "floor_slope")
QUANTITIES.derived("floor_fall", "Fall of the floor", kinds.LENGTH, "floor_slope * flow_length")
QUANTITIES.derived(
    "cone_volume",
    "Volume over the sloping floor",
    kinds.VOLUME,
    rectangular="area * floor_fall / 2",
    circular="area * floor_fall / 3",
)
size(QUANTITIES, "sludge_depth", "Allowance for sludge", kinds.LENGTH, "sludge_depth")


@unlisted("sludge_allowance", "Allowance for sludge", kinds.LENGTH, "tank")
def _allowance(at: OperatingPoint) -> Value:
    allowance = getattr(at.group.fittings, "sludge_depth", None)
    if allowance is None and at.group.freeboard is not None:
        at.assume("a tank that gives no sludge_depth has no allowance for sludge in its total depth")
    return np.float64(allowance or 0)


QUANTITIES.derived(
    "total_depth", "Total depth at the wall", kinds.LENGTH, "depth + sludge_allowance + freeboard", terms=[_allowance]
)

size(QUANTITIES, "hopper_count", "Hoppers in one tank", kinds.COUNT, "hopper.count")
size(QUANTITIES, "hopper_top", "Width of a hopper's top", kinds.LENGTH, "hopper.top")
size(QUANTITIES, "hopper_bottom", "Width of a hopper's floor", kinds.LENGTH, "hopper.bottom")
size(QUANTITIES, "hopper_depth", "Depth of a hopper", kinds.LENGTH, "hopper.depth")
QUANTITIES.derived(
    "hopper_slope", "Hopper wall, rise over run", kinds.NUMBER, "2 * hopper_depth / (hopper_top - hopper_bottom)"
)


@worked(QUANTITIES, "hopper_angle", "Hopper wall, from the horizontal", kinds.ANGLE, "tank", "atan({hopper_slope})")
def hopper_angle(at: OperatingPoint) -> Value:
    """Of a wall, not of the valley between two [rad]."""
    return np.arctan(at["hopper_slope"])


@unlisted("hopper_shape_factor", "Area of a hopper over its width squared", kinds.NUMBER, "tank")
def _shape_factor(at: OperatingPoint) -> Value:
    return np.float64(np.pi / 4 if part(at, "hopper").shape == "round" else 1)


QUANTITIES.derived(
    "hopper_volume",
    "Volume of one tank's hoppers",
    kinds.VOLUME,
    "hopper_count * hopper_shape_factor * hopper_depth"
    " * (hopper_top^2 + hopper_bottom^2 + hopper_top * hopper_bottom) / 3",
    terms=[_shape_factor],
)

size(QUANTITIES, "sludge_pipe_diameter", "Diameter of the sludge pipe", kinds.PART_SIZE, "sludge_pipe")


@QUANTITIES.computed("scraper_speed", "Speed of the scraper's tips or flights", kinds.COLLECTOR_SPEED, "tank")
def scraper_speed(at: OperatingPoint) -> Value:
    """As the tank gives it [m/s]."""
    return np.float64(given(part(at, "scraper").speed, "stage.tanks.scraper.speed"))


@unlisted("scraper_load", "Load on the scraper's arms", kinds.LINE_LOAD, "tank")
def _scraper_load(at: OperatingPoint) -> Value:
    load = part(at, "scraper").load
    if not load:
        load = given(_USUAL_LOADS.get(at.stage.service), "stage.tanks.scraper.load")
        at.assume(f"{at.group.name} has a load of {at.tanks.show(load, kinds.LINE_LOAD, 3)} on its arms (scraper.load)")
    return np.float64(load)


QUANTITIES.derived(
    "drive_torque",
    "Running torque of the drive",
    kinds.TORQUE,
    circular="scraper_load * diameter^2 / 4",
    terms=[_scraper_load],
)
