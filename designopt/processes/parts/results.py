"""The figures of a stage's parts and of its sludge."""

import math
from contextlib import suppress

from designopt.arrays import above
from designopt.processes.describing import unless_missing
from designopt.processes.parts import outlet, profile, sludge
from designopt.processes.parts.figures import GroupSheet
from designopt.processes.sheet import Sheet
from designopt.rules.missing import NotApplicable
from designopt.rules.operating_point import OperatingPoint, StageTanks
from designopt.spec.watching import only_looking
from designopt.units import kinds

_OF_THE_PARTS = (
    *("total_depth", "floor_fall", "cone_volume", "hopper_slope", "hopper_angle", "hopper_volume"),
    *("notch_count", "launder_length"),
)
_OF_THE_SLUDGE = ("tank_sludge_flow", "sludge_storage_time", "sludge_pumping_time")
_ALARM, _CUT_OUT = 1.2, 1.4  # of the running torque; Boyle, "Clarifier Drive Torque" (2012)


def describe(tanks: StageTanks, sheet: Sheet) -> None:
    """Writes the sections `parts`, `sludge` and `profile`. A figure that lacks data is left out."""
    for name in ("sludge_mass", "sludge_flow"):
        with unless_missing(tanks):
            sheet.add_quantity("sludge", tanks.at(), name)
    for at in tanks.each():
        own = GroupSheet(sheet, at)
        if getattr(at.group.fittings, "parts", None):
            own.add_known("parts", at, *_OF_THE_PARTS)
            _sludge_pipe(own, at)
            _feed_well(own, at)
            _drive(own, at)
            profile.describe(own, at)
            _launder_on_the_site(own, at)
        own.add_known("sludge", at, *_OF_THE_SLUDGE)
    if not tanks.stage.sludge or "sludge" in sheet.figures:
        return
    if tanks.stage.service == "thickening":
        sheet.warn("a thickener's sludge is its underflow; describe it by thickener.underflow, not [stage.sludge]")
    else:
        sheet.warn("the sludge cannot be worked out without influent_tss and a model that gives its removal")


def _sludge_pipe(sheet: GroupSheet, at: OperatingPoint) -> None:
    with unless_missing(at.tanks):
        flow = sludge.usual_pipe_flow(at)
        velocity = at.tanks.show(sludge.USUAL_PIPE_VELOCITY, kinds.CHANNEL_VELOCITY, 3)
        working = f"{velocity} × π × ({at.tanks.show(at['sludge_pipe_diameter'], kinds.PART_SIZE, 5)})² / 4"
        sheet.add("parts", "sludge_pipe_flow", f"Flow in a sludge pipe at {velocity}", flow, kinds.PUMP_FLOW, working)


def _feed_well(sheet: GroupSheet, at: OperatingPoint) -> None:
    with suppress(NotApplicable), unless_missing(at.tanks):
        diameter, depth = at.need("feed_well_diameter", "feed_well_depth")
        working = f"π × ({at.tanks.show(diameter, kinds.LENGTH, 5)})² / 4 × {at.tanks.show(depth, kinds.LENGTH, 5)}"
        volume = math.pi * diameter**2 / 4 * depth
        sheet.add("parts", "feed_well_volume", "Volume of the feed well", volume, kinds.VOLUME, working)


def _drive(sheet: GroupSheet, at: OperatingPoint) -> None:
    sheet.add_known("parts", at, "scraper_speed")
    with suppress(NotApplicable), unless_missing(at.tanks):
        torque = at["drive_torque"]
        sheet.add_known("parts", at, "drive_torque")
        for name, title, factor in (("alarm", "the alarm", _ALARM), ("cut_out", "the cut-out", _CUT_OUT)):
            working = f"{factor} × drive_torque"
            sheet.add("parts", f"{name}_torque", f"Torque at {title}", factor * torque, kinds.TORQUE, working)


def _launder_on_the_site(sheet: GroupSheet, at: OperatingPoint) -> None:
    """A footprint keeps half the clearance on each side of a tank, and a launder on the wall must lie in that."""
    with only_looking(at.plant):
        site, launder = at.plant.site, getattr(at.group.fittings, "launder", None)
        if not (launder and at.group.new and (site.plot or site.max_footprint) and outlet.has_weir_on_the_wall(at)):
            return
        if above(launder.width + site.wall, site.clearance / 2):
            least = at.tanks.show(2 * (launder.width + site.wall), kinds.LENGTH)
            sheet.warn(f"outside the wall, its launder reaches past its footprint; that needs site.clearance = {least}")
