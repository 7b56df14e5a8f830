"""What the models of particles that keep their own velocity share."""

from functools import partial

import numpy as np

from designopt.arrays import Value
from designopt.processes.removal import active_velocity, where_loaded
from designopt.rules.operating_point import OperatingPoint, StageTanks
from designopt.settling import basin
from designopt.settling.suspension import Suspension
from designopt.units import kinds


def flow_pattern(at: OperatingPoint) -> tuple[float | None, bool]:
    """The tanks in series (None for plug flow), and whether the water rises."""
    hydraulics = at.stage.hydraulics
    return (hydraulics.mixing, hydraulics.upflow) if hydraulics else (None, False)


def caught(at: OperatingPoint, velocity: Value, capture_velocity: Value) -> Value:
    """The fraction removed of particles that sink or rise at one velocity."""
    in_series, upflow = flow_pattern(at)
    speeds = {"velocity": np.abs(velocity), "capture_velocity": capture_velocity}
    share = basin.hazen_removal(**speeds, tanks_in_series=in_series) if in_series else basin.ideal_removal(**speeds)
    return share * basin.upflow_removal(**speeds) if upflow else share


def of_suspension(at: OperatingPoint, suspension: Suspension) -> Value:
    """The fraction removed of particles of many velocities."""
    in_series, upflow = flow_pattern(at)
    return where_loaded(partial(suspension.removal, tanks_in_series=in_series, upflow=upflow), active_velocity(at))


def removal_law(at: OperatingPoint, velocity: str = "v") -> str:
    """The fraction removed of particles of one velocity, as a formula with the tank's numbers in."""
    in_series, upflow = flow_pattern(at)
    capture = at.tanks.show(active_velocity(at), kinds.OVERFLOW_RATE, 5)
    if in_series:
        law = f"1 − (1 + {velocity} / ({in_series:.5g} × {capture}))^−{in_series:.5g}"
    else:
        law = "1" if upflow else f"min(1, {velocity} / {capture})"
    return f"{law} if {velocity} ≥ {capture}, else 0" if upflow else law


def mixture_terms(at: OperatingPoint) -> str:
    """The working of a removal of particles of many velocities."""
    return f"the mean over the particles' velocities v of {removal_law(at)}"


def note_plug_flow(tanks: StageTanks) -> None:
    """Records the ideal basin as an assumption, where the spec gives no mixing."""
    if not (tanks.stage.hydraulics and tanks.stage.hydraulics.mixing):
        tanks.assume("the tanks do not mix, as in the ideal basin (hydraulics.tanks_in_series)")
