"""The sludge that a stage settles: how much, how long its hoppers hold it, and how it is drawn off."""

from collections.abc import Iterator

import numpy as np

from designopt.arrays import Value
from designopt.errors import quoted
from designopt.processes.parts.declaring import part, worked
from designopt.processes.parts.inlet import returned
from designopt.processes.removal import REMOVE_NOTHING
from designopt.processes.return_sludge import is_activated_sludge
from designopt.rules.declaring import Quantities
from designopt.rules.missing import given
from designopt.rules.operating_point import OperatingPoint, StageTanks
from designopt.settling import conduits
from designopt.units import kinds

QUANTITIES = Quantities()

DAY = 86400.0
USUAL_PIPE_VELOCITY = 0.9144  # m/s, 3 ft/s: gives the pumping time where no pump is described, and is no limit


def _dosed(tanks: StageTanks) -> Iterator[StageTanks]:
    """The stages with a jar test whose chemicals settle here: this one, and the mixing stages just before it."""
    stage: StageTanks | None = tanks
    while stage and (stage is tanks or stage.stage.service in REMOVE_NOTHING):
        if stage.stage.jar_test:
            yield stage
        stage = stage.before()


def _chemicals(at: OperatingPoint) -> float:
    """The hydroxide and the polymer that jar tests add to the water [kg/m3]."""
    added = 0.0
    for dosed in _dosed(at.tanks):
        from designopt.processes.coagulation.dosing import chemical_sludge

        # A dose needs no tank, and an earlier stage may have none yet.
        added += chemical_sludge(at if dosed is at.tanks else dosed.having(at.group).at())
        at.assume(f"the sludge has all the hydroxide and polymer of {quoted(dosed.stage.name)}, besides influent_tss")
    return added


@worked(
    QUANTITIES,
    "sludge_mass",
    "Dry solids settled in the stage",
    kinds.MASS_RATE,
    "flow",
    "{flow} × ({influent_tss} × {stage_removal} + {chemicals})",
    trend=1,
    worst="highest",
    chemicals=lambda at: at.tanks.show(_chemicals(at), kinds.CONCENTRATION, 5),
)
def sludge_mass(at: OperatingPoint) -> Value:
    """By the whole stage [kg/s]."""
    flow, feed, removal = at.need("flow", "influent_tss", "stage_removal")
    if getattr(at.stage.settling, "in_turbidity", False):
        given(at.stage.tss_per_turbidity, "stage.tss_per_turbidity")  # or the removal is not that of solids
    return flow * (feed * removal + _chemicals(at))


def _solids(at: OperatingPoint) -> str:
    return at.tanks.show(given(at.stage.sludge, "stage.sludge").solids, kinds.FRACTION, 5)


def _density(at: OperatingPoint) -> str:
    return at.tanks.show(given(at.stage.sludge, "stage.sludge").density, kinds.DENSITY, 5)


@worked(
    QUANTITIES,
    "sludge_flow",
    "Flow of wet sludge from the stage",
    kinds.SLUDGE_FLOW,
    "flow",
    "{sludge_mass} / ({density} × {solids})",
    trend=1,
    worst="highest",
    density=_density,
    solids=_solids,
)
def sludge_flow(at: OperatingPoint) -> Value:
    """From the whole stage [m3/s]."""
    sludge = given(at.stage.sludge, "stage.sludge")
    mass = at["sludge_mass"]
    if "density" not in sludge.model_fields_set:
        at.assume(f"the wet sludge weighs {at.tanks.show(sludge.density, kinds.DENSITY)} (sludge.density)")
    return mass / (sludge.density * sludge.solids)


@worked(
    QUANTITIES,
    "tank_sludge_flow",
    "Flow of wet sludge from one tank",
    kinds.SLUDGE_FLOW,
    "flow",
    "{sludge_flow} × {tank_flow} × {removal} / ({flow} × {stage_removal})",
    trend=1,
)
def tank_sludge_flow(at: OperatingPoint) -> Value:
    """The stage's sludge divides as the solids that each tank removes do [m3/s]."""
    return at["sludge_flow"] * at["tank_flow"] * at["removal"] / (at["flow"] * at["stage_removal"])


@worked(
    QUANTITIES,
    "sludge_storage_time",
    "Time in which the hoppers fill",
    kinds.TIME,
    "flow",
    "{hopper_volume} / {tank_sludge_flow}",
    trend=-1,
    worst="lowest",
)
def sludge_storage_time(at: OperatingPoint) -> Value:
    """With none drawn off [s]."""
    return at["hopper_volume"] / at["tank_sludge_flow"]


def usual_pipe_flow(at: OperatingPoint) -> Value:
    """What one sludge pipe carries at the usual velocity [m3/s]."""
    return USUAL_PIPE_VELOCITY * np.pi * at["sludge_pipe_diameter"] ** 2 / 4


def _drawn(at: OperatingPoint) -> Value:
    """The flow in a sludge pipe while it draws [m3/s]: the pump's, or else that of the usual velocity."""
    pumped = given(at.stage.sludge, "stage.sludge").pump_flow
    if pumped:
        return pumped
    flow = usual_pipe_flow(at)
    velocity = at.tanks.show(USUAL_PIPE_VELOCITY, kinds.CHANNEL_VELOCITY, 3)
    at.assume(f"sludge is drawn at {velocity} in its pipe (sludge.pump_flow)")
    return flow


@worked(
    QUANTITIES,
    "sludge_pumping_time",
    "Pumping from one tank, each day",
    kinds.TIME,
    "flow",
    "24 h × {tank_sludge_flow} / {pump_flow}",
    trend=1,
    worst="highest",
    pump_flow=lambda at: at.tanks.show(_drawn(at), kinds.PUMP_FLOW, 5),
)
def sludge_pumping_time(at: OperatingPoint) -> Value:
    """With one pipe drawing at a time [s]."""
    drawn = _drawn(at)
    return DAY * at["tank_sludge_flow"] / drawn


def _pipe_flow(at: OperatingPoint) -> Value:
    """Activated sludge returns without a pause, by a pipe from each hopper. Other sludge is pumped in turns."""
    if not is_activated_sludge(at.stage):
        return given(at.stage.sludge and at.stage.sludge.pump_flow, "stage.sludge.pump_flow")
    hopper = getattr(at.group.fittings, "hopper", None)
    return returned(at) * at["tank_flow"] / at["flow"] / (hopper.count if hopper else 1)


@worked(
    QUANTITIES,
    "sludge_pipe_velocity",
    "Velocity in the sludge pipe",
    kinds.CHANNEL_VELOCITY,
    "flow",
    "4 × {pipe_flow} / (π × {sludge_pipe_diameter}²)",
    trend=None,
    worst="lowest",
    pipe_flow=lambda at: at.tanks.show(_pipe_flow(at), kinds.PUMP_FLOW, 5),
)
def sludge_pipe_velocity(at: OperatingPoint) -> Value:
    """While it is drawing [m/s]."""
    return conduits.circle_velocity(diameter=np.float64(part(at, "sludge_pipe")), flow=_pipe_flow(at))
