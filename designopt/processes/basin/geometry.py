"""The sizes of a tank, and of a stage's tanks together."""

import numpy as np

from designopt.arrays import Value
from designopt.rules.declaring import Quantities
from designopt.rules.missing import NotApplicable, given
from designopt.rules.operating_point import OperatingPoint
from designopt.units import Kind, kinds

QUANTITIES = Quantities()


def _plan_size(key: str) -> None:
    @QUANTITIES.computed(key, key.capitalize(), kinds.LENGTH, "tank")
    def size(at: OperatingPoint) -> Value:
        if (value := getattr(at.group, key)) is None:
            raise NotApplicable
        return value


for _key in ("length", "width", "diameter"):
    _plan_size(_key)


@QUANTITIES.computed("depth", "Side water depth", kinds.LENGTH, "tank")
def depth(at: OperatingPoint) -> Value:
    """Side water depth [m]."""
    return at.group.depth


@QUANTITIES.computed("freeboard", "Freeboard", kinds.LENGTH, "tank")
def freeboard(at: OperatingPoint) -> Value:
    """Height of the wall above the water [m]; never assumed."""
    return given(at.group.freeboard, "stage.tanks.freeboard")


QUANTITIES.derived(
    "plain_weir_length", "Length of the plain weir", kinds.LENGTH, rectangular="width", circular="pi * diameter"
)


@QUANTITIES.computed("weir_length", "Weir length of one tank", kinds.LENGTH, "tank")
def weir_length(at: OperatingPoint) -> Value:
    """As given, or else the plain weir [m]."""
    return at["plain_weir_length"] if at.group.weir_length is None else at.group.weir_length


@QUANTITIES.computed("trays", "Trays", kinds.COUNT, "tank")
def trays(at: OperatingPoint) -> Value:
    """The number of false floors."""
    return np.float64(at.group.fittings.trays)


@QUANTITIES.computed("plate_area", "Area of plates or tubes", kinds.AREA, "tank")
def plate_area(at: OperatingPoint) -> Value:
    """One face of every plate in one tank [m2]; 0 without plates."""
    plates = at.group.fittings.plates
    if plates and plates.area_ratio:
        return plates.area_ratio * at["area"]
    return np.float64(plates.area if plates else 0)


@QUANTITIES.computed("plate_angle", "Angle of plates or tubes", kinds.ANGLE, "tank")
def plate_angle(at: OperatingPoint) -> Value:
    """From the horizontal [rad]."""
    if not at.group.fittings.plates:
        raise NotApplicable
    return np.float64(at.group.fittings.plates.angle)


def _projection(at: OperatingPoint) -> str:
    if not at.group.fittings.plates:
        return "no plates"
    return f"{at.tanks.show(at['plate_area'], kinds.AREA)} × cos({at.tanks.show(at['plate_angle'], kinds.ANGLE)})"


@QUANTITIES.computed(
    "projected_plate_area",
    "Projected area of plates or tubes",
    kinds.AREA,
    "tank",
    method="plate_area × cos(plate_angle)",
    substituted=_projection,
)
def projected_plate_area(at: OperatingPoint) -> Value:
    """The settling area that the plates add [m2]."""
    return at["plate_area"] * np.cos(at["plate_angle"]) if at.group.fittings.plates else np.float64(0)


QUANTITIES.derived(
    "area", "Plan area of one tank", kinds.AREA, rectangular="length * width", circular="pi * diameter^2 / 4"
)
QUANTITIES.derived("volume", "Volume of one tank", kinds.VOLUME, "area * depth")
QUANTITIES.derived(
    "settling_area", "Settling area of one tank", kinds.AREA, "area * (1 + trays) + projected_plate_area"
)
QUANTITIES.derived(
    "flow_length", "Length of the flow path", kinds.LENGTH, rectangular="length", circular="diameter / 2"
)
QUANTITIES.derived("length_to_width", "Length to width", kinds.NUMBER, rectangular="length / width")


@QUANTITIES.computed("count", "Tanks in service", kinds.COUNT, "stage")
def count(at: OperatingPoint) -> Value:
    """The tanks of every group, less those that are out."""
    return np.maximum(sum(group.count for group in at.tanks.groups) - at.case.out_of_service, 0.0)


def _total(name: str, kind: Kind) -> None:
    def terms(at: OperatingPoint) -> str:
        running = [each for each in at.tanks.each(at.case) if each.running]
        return " + ".join(f"{each.running:g} × {at.tanks.show(each[name], kind, 5)}" for each in running) or "0"

    title, method = f"Total {name} in service", f"Σ count × {name}"

    @QUANTITIES.computed(f"total_{name}", title, kind, "stage", method=method, uses=(name,), substituted=terms)
    def total(at: OperatingPoint) -> Value:
        if at.index and not any(tank.flow_share for tank in at.stage.tanks):
            return at.tanks.at(at.case)[f"total_{name}"]  # the same for every group
        first, *others = (each.running * each[name] for each in at.tanks.each(at.case))
        return sum(others, first)


_total("area", kinds.AREA)
_total("volume", kinds.VOLUME)


@QUANTITIES.computed("active_fraction", "Active fraction", kinds.FRACTION, "stage")
def active_fraction(at: OperatingPoint) -> Value:
    """The share of the tanks that is not dead: all of it, in the ideal basin."""
    return np.float64(1)
