"""How the water moves through a tank: mixing, dead volume and turbulence."""

import numpy as np

from designopt.arrays import Value
from designopt.rules.declaring import Quantities
from designopt.rules.missing import Missing, given
from designopt.rules.operating_point import OperatingPoint, StageTanks, TankGroup
from designopt.settling import basin, water
from designopt.spec.hydraulics import Hydraulics
from designopt.units import kinds

QUANTITIES = Quantities()


def nominal_time(tanks: StageTanks, hydraulics: Hydraulics) -> float:
    """V/Q during the tracer test: of the tanks that exist, whatever is added or taken out since."""
    groups = tuple(TankGroup.of(tank, "") for tank in tanks.stage.tanks if tank.in_service and not tank.new)
    tested = StageTanks(tanks.plant, tanks.stage, groups)
    if not tested.groups:
        raise Missing("stage.tanks")
    flow = hydraulics.flow or given(tanks.flows.named(hydraulics.flow_name or "average"), "stage.hydraulics.flow")
    return float(tested.at()["total_volume"] / flow)


def _active_terms(at: OperatingPoint) -> str:
    if not (hydraulics := at.stage.hydraulics) or not (tracer := hydraulics.tracer()):
        return ""
    mean, nominal = (at.tanks.show(t, kinds.TIME, 5) for t in (tracer.mean_time, nominal_time(at.tanks, hydraulics)))
    return f"min(1, {mean} / {nominal}), the tracer's mean time over V/Q"


@QUANTITIES.variant("active_fraction", substituted=_active_terms)
def _active_fraction(at: OperatingPoint) -> Value:
    hydraulics = given(at.stage.hydraulics, "stage.hydraulics")
    tracer = hydraulics.tracer()
    if tracer:
        return tracer.active_fraction(nominal_time(at.tanks, hydraulics))
    return np.float64(hydraulics.active_fraction or 1)


@QUANTITIES.computed("tanks_in_series", "Tanks in series", kinds.NUMBER, "stage")
def tanks_in_series(at: OperatingPoint) -> Value:
    """As given, or from the tracer test."""
    tanks = at.stage.hydraulics.mixing if at.stage.hydraulics else None
    return np.float64(given(tanks, "stage.hydraulics.tanks_in_series"))


QUANTITIES.derived(
    "hydraulic_radius", "Hydraulic radius", kinds.LENGTH, rectangular="width * depth / (width + 2 * depth)"
)


def _channel(at: OperatingPoint) -> tuple[str, str]:
    return at.tanks.show(at["horizontal_velocity"], _PER_SECOND, 5), at.tanks.show(at["hydraulic_radius"], _METRES, 5)


# A number with no dimension is redone by hand most easily in coherent units.
_PER_SECOND, _METRES = kinds.kind_in("m/s"), kinds.kind_in("m")


@QUANTITIES.computed(
    "reynolds_number",
    "Reynolds number of the basin",
    kinds.NUMBER,
    "flow",
    trend=1,
    method="horizontal_velocity × hydraulic_radius / kinematic viscosity",
    uses=("horizontal_velocity", "hydraulic_radius"),
    substituted=lambda at: f"{' × '.join(_channel(at))} / {water.kinematic_viscosity(at['temperature']):.5g} m²/s",
)
def reynolds_number(at: OperatingPoint) -> Value:
    """Of a rectangular basin, on its whole depth."""
    unit = basin.reynolds_number(velocity=1.0, hydraulic_radius=at["hydraulic_radius"], temperature=at["temperature"])
    return unit * at["horizontal_velocity"]


@QUANTITIES.computed(
    "froude_number",
    "Froude number of the basin",
    kinds.NUMBER,
    "flow",
    trend=1,
    method="horizontal_velocity² / (g × hydraulic_radius)",
    uses=("horizontal_velocity", "hydraulic_radius"),
    substituted=lambda at: "({1})² / ({0} m/s² × {2})".format(water.GRAVITY, *_channel(at)),
)
def froude_number(at: OperatingPoint) -> Value:
    """Of a rectangular basin, in Camp's form, with no root."""
    return basin.froude_number(velocity=1.0, hydraulic_radius=at["hydraulic_radius"]) * at["horizontal_velocity"] ** 2
