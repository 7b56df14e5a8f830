"""Filters that cannot run, hold their media or be washed."""

from functools import partial

import numpy as np

from designopt.arrays import Value
from designopt.processes import thresholds
from designopt.processes.filtration import bed
from designopt.processes.limits import at_most_of, constant, criterion
from designopt.processes.record import Doubt
from designopt.rules.catalogue import BUILT_IN
from designopt.rules.declaring import unlisted
from designopt.rules.expression import Named
from designopt.rules.missing import given
from designopt.rules.operating_point import OperatingPoint, StageTanks
from designopt.rules.quantity import Quantity
from designopt.rules.rule import Criterion
from designopt.units import kinds


@unlisted(
    "clean_effluent_tss",
    "Effluent of the clean bed",
    kinds.CONCENTRATION,
    "stage",
    method="influent_tss × exp(−Σ filter_coefficient × depth)",
    substituted=lambda at: (
        f"{at.tanks.show(at['influent_tss'], kinds.CONCENTRATION, 5)} × exp(−{_clean_capture(at):.5g})"
    ),
)
def _clean_effluent(at: OperatingPoint) -> Value:
    return at["influent_tss"] * np.exp(-_clean_capture(at))


def _clean_capture(at: OperatingPoint) -> float:
    layers = bed.media(at.tanks)
    return sum(given(layer.filter_coefficient, "stage.media.filter_coefficient") * layer.depth for layer in layers)


def _clean_bed_within(key: str, quantity: Quantity, tanks: StageTanks) -> Criterion | None:
    most = getattr(tanks.stage.run, key, None)
    return None if most is None else at_most_of(tanks, quantity, most)


def _run_lasts(tanks: StageTanks) -> Criterion | None:
    if not tanks.stage.run or (tanks.stage.target and tanks.stage.target.run_time):
        return None
    return criterion("run_time", "min", constant(tanks, thresholds.SHORTEST_FILTER_RUN, kinds.TIME))


def _support_depth(at: OperatingPoint) -> float:
    return sum(layer.depth for index, layer in enumerate(at.stage.media) if bed.is_support(at.stage, index))


def _with_support(at: OperatingPoint, terms: str) -> str:
    return f"{terms} + {at.tanks.show(_support_depth(at), kinds.LENGTH, 5)}"


@unlisted(
    "bed_depth",
    "Depth of the media and their support",
    kinds.LENGTH,
    "stage",
    method="media_depth + support gravel",
    substituted=lambda at: _with_support(at, at.tanks.show(at["media_depth"], kinds.LENGTH, 5)),
)
def _bed_depth(at: OperatingPoint) -> Value:
    return at["media_depth"] + _support_depth(at)


def _washed_terms(at: OperatingPoint) -> str:
    return _with_support(at, f"{at.tanks.show(at['media_depth'], kinds.LENGTH, 5)} × (1 + {at['bed_expansion']:.5g})")


@unlisted(
    "washed_bed_depth",
    "Depth of the bed under backwash",
    kinds.LENGTH,
    "stage",
    method="media_depth × (1 + bed_expansion) + support gravel",
    uses=("bed_expansion",),
    substituted=_washed_terms,
)
def _washed_depth(at: OperatingPoint) -> Value:
    return at["media_depth"] * (1 + at["bed_expansion"]) + _support_depth(at)


def _box_holds_media(tanks: StageTanks) -> Criterion | None:
    return criterion("depth", "min", Named(_bed_depth), strict=True) if tanks.stage.media else None


def _box_holds_washed_media(tanks: StageTanks) -> Criterion | None:
    return criterion("depth", "min", Named(_washed_depth), strict=True) if tanks.stage.backwash else None


def _wash_lifts(tanks: StageTanks) -> Criterion | None:
    keys = tanks.stage.backwash
    if not keys or keys.air_scour_rate or keys.fluidization_factor:
        return None
    return criterion("backwash_rate", "min", Named(BUILT_IN["fluidization_velocity"]))


def _water_is_left(tanks: StageTanks) -> Criterion | None:
    if not (tanks.stage.backwash and tanks.stage.backwash.duration):
        return None
    return criterion("water_recovery", "min", constant(tanks, 0, kinds.FRACTION), strict=True)


DOUBTS = (
    Doubt(
        "clean-effluent",
        "The clean bed meets run.max_effluent_tss",
        "fail",
        "Even the clean bed lets too much through, so a run ends as it begins. "
        "Deepen the media, use finer grains, or feed less solids.",
        partial(_clean_bed_within, "max_effluent_tss", _clean_effluent),
        needs_data=True,
    ),
    Doubt(
        "clean-head-loss",
        "The clean bed meets run.max_head_loss",
        "fail",
        "The clean bed alone loses too much head, so a run ends as it begins. Add area, or allow more head.",
        partial(_clean_bed_within, "max_head_loss", BUILT_IN["clean_head_loss"]),
        needs_data=True,
    ),
    Doubt(
        "short-run",
        "A run lasts long enough to be worth its wash",
        "unknown",
        "The filters would be washed for much of the time, which their rate does not allow for. "
        "Add area, deepen the media, or state the run that you accept as target.run_time.",
        _run_lasts,
        keys=("stage.target.run_time",),
    ),
    Doubt(
        "media-fit",
        "The box is deeper than its media",
        "fail",
        "There is no room for water over the media. A filter's depth is that of the whole box, to the water.",
        _box_holds_media,
        per_tank=True,
    ),
    Doubt(
        "media-washout",
        "The expanded bed stays under the water's surface",
        "fail",
        "The backwash would carry the media out of the box. Deepen the box, or lower backwash.rate.",
        _box_holds_washed_media,
        per_tank=True,
    ),
    Doubt(
        "wash-lifts",
        "The backwash lifts the coarse grains of every layer",
        "unknown",
        "Water alone does not clean grains that it leaves at rest, so the runs are overstated. "
        "Raise backwash.rate, or give backwash.air_scour_rate.",
        _wash_lifts,
        keys=("stage.backwash.rate",),
        sizes_can_mend=False,
    ),
    Doubt(
        "wash-water",
        "A run filters more water than its wash takes",
        "fail",
        "The filters would make no water. Lengthen the runs, or shorten the wash.",
        _water_is_left,
    ),
)
