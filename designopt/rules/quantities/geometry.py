"""The sizes of a tank, and of a stage's tanks together."""

import numpy as np

from designopt.arrays import Value
from designopt.rules.missing import NotApplicable, given
from designopt.rules.operating_point import OperatingPoint
from designopt.rules.quantity import computed, derived
from designopt.units import Kind, kinds


def _plan_size(key: str) -> None:
    @computed(key, key.capitalize(), kinds.LENGTH, "tank")
    def size(at: OperatingPoint) -> Value:
        if (value := getattr(at.group, key)) is None:
            raise NotApplicable
        return value


for _key in ("length", "width", "diameter"):
    _plan_size(_key)


@computed("depth", "Side water depth", kinds.LENGTH, "tank")
def depth(at: OperatingPoint) -> Value:
    return at.group.depth


@computed("freeboard", "Freeboard", kinds.LENGTH, "tank")
def freeboard(at: OperatingPoint) -> Value:
    return given(at.group.freeboard, "stage.tanks.freeboard")


derived("plain_weir_length", "Length of the plain weir", kinds.LENGTH, rectangular="width", circular="pi * diameter")


@computed("weir_length", "Weir length of one tank", kinds.LENGTH, "tank")
def weir_length(at: OperatingPoint) -> Value:
    return at["plain_weir_length"] if at.group.weir_length is None else at.group.weir_length


@computed("trays", "Trays", kinds.COUNT, "tank")
def trays(at: OperatingPoint) -> Value:
    return np.float64(at.group.fittings.trays)


@computed("plate_area", "Area of plates or tubes", kinds.AREA, "tank")
def plate_area(at: OperatingPoint) -> Value:
    plates = at.group.fittings.plates
    if plates and plates.area_ratio:
        return plates.area_ratio * at["area"]
    return np.float64(plates.area if plates else 0)


@computed("plate_angle", "Angle of plates or tubes", kinds.ANGLE, "tank")
def plate_angle(at: OperatingPoint) -> Value:
    if not at.group.fittings.plates:
        raise NotApplicable
    return np.float64(at.group.fittings.plates.angle)


def _projection(at: OperatingPoint) -> str:
    if not at.group.fittings.plates:
        return "no plates"
    return f"{at.tanks.show(at['plate_area'], kinds.AREA)} × cos({at.tanks.show(at['plate_angle'], kinds.ANGLE)})"


@computed(
    "projected_plate_area",
    "Projected area of plates or tubes",
    kinds.AREA,
    "tank",
    method="plate_area × cos(plate_angle)",
    substituted=_projection,
)
def projected_plate_area(at: OperatingPoint) -> Value:
    return at["plate_area"] * np.cos(at["plate_angle"]) if at.group.fittings.plates else np.float64(0)


derived("area", "Plan area of one tank", kinds.AREA, rectangular="length * width", circular="pi * diameter^2 / 4")
derived("volume", "Volume of one tank", kinds.VOLUME, "area * depth")
derived("settling_area", "Settling area of one tank", kinds.AREA, "area * (1 + trays) + projected_plate_area")
derived("flow_length", "Length of the flow path", kinds.LENGTH, rectangular="length", circular="diameter / 2")
derived("length_to_width", "Length to width", kinds.NUMBER, rectangular="length / width")


@computed("count", "Tanks in service", kinds.COUNT, "stage")
def count(at: OperatingPoint) -> Value:
    return np.maximum(sum(group.count for group in at.tanks.groups) - at.case.out_of_service, 0.0)


def _total(name: str, kind: Kind) -> None:
    def terms(at: OperatingPoint) -> str:
        running = [each for each in at.tanks.each(at.case) if each.running]
        return " + ".join(f"{each.running:g} × {at.tanks.show(each[name], kind, 5)}" for each in running) or "0"

    title, method = f"Total {name} in service", f"Σ count × {name}"

    @computed(f"total_{name}", title, kind, "stage", method=method, uses=(name,), substituted=terms)
    def total(at: OperatingPoint) -> Value:
        first, *others = (each.running * each[name] for each in at.tanks.each(at.case))
        return sum(others, first)


_total("area", kinds.AREA)
_total("volume", kinds.VOLUME)
