"""A tank's floor, its hoppers and its scraper."""

import numpy as np

from designopt.arrays import Value
from designopt.processes.parts.declaring import part, size, worked
from designopt.rules.declaring import Quantities
from designopt.rules.missing import NotApplicable, given
from designopt.rules.operating_point import OperatingPoint
from designopt.settling import sludge_removal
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


def _allowance(at: OperatingPoint) -> float:
    return getattr(at.group.fittings, "sludge_depth", None) or 0.0


@worked(
    QUANTITIES,
    "total_depth",
    "Total depth at the wall",
    kinds.LENGTH,
    "tank",
    "{depth} + {sludge_depth} + {freeboard}",
    sludge_depth=lambda at: at.tanks.show(_allowance(at), kinds.LENGTH, 5),
)
def total_depth(at: OperatingPoint) -> Value:
    """From the top of the wall to the floor beside it [m]."""
    total = at["freeboard"] + at["depth"] + _allowance(at)
    if getattr(at.group.fittings, "sludge_depth", None) is None:
        at.assume("a tank that gives no sludge_depth has no allowance for sludge in its total depth")
    return total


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


@worked(
    QUANTITIES,
    "hopper_volume",
    "Volume of one tank's hoppers",
    kinds.VOLUME,
    "tank",
    "{hopper_count} × {shape_factor} × {hopper_depth} × "
    "({hopper_top}² + {hopper_bottom}² + {hopper_top} × {hopper_bottom}) / 3",
    shape_factor=lambda at: "π/4" if part(at, "hopper").shape == "round" else "1",
)
def hopper_volume(at: OperatingPoint) -> Value:
    """Of all the hoppers together [m3]."""
    hopper = part(at, "hopper")
    one = sludge_removal.hopper_volume(
        top=hopper.top, bottom=hopper.bottom, depth=hopper.depth, is_round=hopper.shape == "round"
    )
    return at["hopper_count"] * one


size(QUANTITIES, "sludge_pipe_diameter", "Diameter of the sludge pipe", kinds.PART_SIZE, "sludge_pipe")


@QUANTITIES.computed("scraper_speed", "Speed of the scraper's tips or flights", kinds.COLLECTOR_SPEED, "tank")
def scraper_speed(at: OperatingPoint) -> Value:
    """As the tank gives it [m/s]."""
    return np.float64(given(part(at, "scraper").speed, "stage.tanks.scraper.speed"))


def _scraper_load(at: OperatingPoint) -> float:
    scraper = part(at, "scraper")
    if scraper.load:
        return float(scraper.load)
    load = given(_USUAL_LOADS.get(at.stage.service), "stage.tanks.scraper.load")
    at.assume(f"{at.group.name} has a load of {at.tanks.show(load, kinds.LINE_LOAD, 3)} on its arms (scraper.load)")
    return load


@worked(
    QUANTITIES,
    "drive_torque",
    "Running torque of the drive",
    kinds.TORQUE,
    "tank",
    "{load} × {diameter}² / 4",
    load=lambda at: at.tanks.show(_scraper_load(at), kinds.LINE_LOAD, 5),
)
def drive_torque(at: OperatingPoint) -> Value:
    """On the two arms of a round tank [N m]."""
    if at.group.shape != "circular":
        raise NotApplicable
    return sludge_removal.drive_torque(load=_scraper_load(at), diameter=at["diameter"])
