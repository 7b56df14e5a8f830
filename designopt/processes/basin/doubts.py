"""Plates and weirs that cannot fit their tank, and tanks whose size nothing judges."""

from collections.abc import Sequence

import numpy as np

from designopt.arrays import Value
from designopt.processes import thresholds
from designopt.processes.limits import NEVER_MET, at_most_of, constant, criterion
from designopt.processes.record import Doubt, fittings_of
from designopt.rules.declaring import unlisted
from designopt.rules.missing import NotApplicable
from designopt.rules.operating_point import OperatingPoint, StageTanks
from designopt.rules.rule import Criterion, Rule
from designopt.spec.tanks import Tank
from designopt.units import kinds


@unlisted(
    "plate_area_ratio",
    "Plate area over plan area",
    kinds.NUMBER,
    "tank",
    method="plate_area / area",
    uses=("area",),
    substituted=lambda at: " / ".join(at.tanks.show(at[name], kinds.AREA, 5) for name in ("plate_area", "area")),
)
def _plate_area_ratio(at: OperatingPoint) -> Value:
    if not at.group.fittings.plates:
        raise NotApplicable
    return at["plate_area"] / at["area"]


def _plates_fit(tanks: StageTanks) -> Criterion | None:
    if not any(fittings.plates for fittings in fittings_of(tanks.stage)):
        return None
    return at_most_of(tanks, _plate_area_ratio, thresholds.MOST_PLATE_AREA)


@unlisted(
    "surface_per_weir",
    "Surface for each length of weir",
    kinds.LENGTH,
    "tank",
    method="area / weir_length",
    uses=("area",),
    substituted=lambda at: (
        f"{at.tanks.show(at['area'], kinds.AREA, 5)} / {at.tanks.show(at['weir_length'], kinds.LENGTH, 5)}"
    ),
)
def _surface_per_weir(at: OperatingPoint) -> Value:
    if not isinstance(at.group.fittings, Tank):
        raise NotApplicable  # the optimizer's launders always fit
    return np.where(at["area"] > thresholds.SMALLEST_BUILT_TANK, at["area"] / at["weir_length"], 1.0)[()]


def _weir_fits(tanks: StageTanks) -> Criterion | None:
    if not tanks.stage.has_weirs or not any(tank.weir_length for tank in tanks.stage.tanks):
        return None
    return criterion(_surface_per_weir, "min", constant(tanks, thresholds.SURFACE_PER_WEIR, kinds.LENGTH))


@unlisted(
    "tray_spacing",
    "Depth between trays",
    kinds.LENGTH,
    "tank",
    method="depth / (trays + 1)",
    substituted=lambda at: f"{at.tanks.show(at['depth'], kinds.LENGTH, 5)} / ({at['trays']:g} + 1)",
)
def _tray_spacing(at: OperatingPoint) -> Value:
    if not at.group.fittings.trays:
        raise NotApplicable
    return at["depth"] / (at["trays"] + 1)


def _trays_fit(tanks: StageTanks) -> Criterion | None:
    if not any(fittings.trays for fittings in fittings_of(tanks.stage)):
        return None
    return criterion(_tray_spacing, "min", constant(tanks, thresholds.LEAST_TRAY_SPACING, kinds.LENGTH))


def _size_is_judged(tanks: StageTanks, rules: Sequence[Rule]) -> Criterion | None:
    """A rapid mix is left out: it may be no more than a length of pipe."""
    limits = [rule for rule in rules if rule.criterion]
    is_unjudged = limits and all(rule.of_any_size for rule in limits)
    return NEVER_MET if is_unjudged and tanks.stage.service != "rapid_mix" else None


DOUBTS = (
    Doubt(
        "any-size",
        "A limit or a target judges the size of the tanks",
        "unknown",
        "Tanks of any size meet this stage's targets, and no enforced rule is for its service. "
        "Name a pack that covers it, or add a target on its loading.",
        limit_under=_size_is_judged,
        keys=("stage.target",),
        sizes_can_mend=False,
        yes_or_no=True,
    ),
    Doubt(
        "trays-fit",
        "The trays fit in their tank",
        "fail",
        "Trays this close would fill with sludge. Check their number, or deepen the tank.",
        _trays_fit,
        per_tank=True,
    ),
    Doubt(
        "plates-fit",
        "The plates fit in their tank",
        "fail",
        "No pack of plates is this dense. plates.area is that of one tank: check it, or enlarge the tank.",
        _plates_fit,
        per_tank=True,
    ),
    Doubt(
        "weir-fits",
        "The weir fits in its tank",
        "unknown",
        "The launders would cover the whole surface, so the weir loading is not believable. "
        "weir_length is that of one tank: check it.",
        _weir_fits,
        keys=("stage.tanks.weir_length",),
        sizes_can_mend=False,
        per_tank=True,
    ),
)
