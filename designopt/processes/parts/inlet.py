"""What the feed passes on its way into a tank: the pipe, the feed well and the ports. The return flow comes with it."""

import numpy as np

from designopt.arrays import Value
from designopt.processes.parts.declaring import part, size, with_default, worked
from designopt.processes.return_sludge import is_activated_sludge
from designopt.rules.declaring import Quantities
from designopt.rules.operating_point import OperatingPoint
from designopt.settling import conduits
from designopt.units import kinds

QUANTITIES = Quantities()


def returned(at: OperatingPoint) -> Value:
    """The stage's return flow [m3/s]. Activated sludge must give one; any other stage has none unless it says so."""
    stage = at.stage
    if is_activated_sludge(stage) or stage.return_flow is not None or stage.return_ratio is not None:
        return at["return_flow"]
    if stage.service == "secondary":
        at.assume("no return flow passes the inlet (return_flow)")
    return np.float64(0)


@worked(
    QUANTITIES,
    "inlet_flow",
    "Flow into one tank, with return",
    kinds.FLOW,
    "flow",
    "{tank_flow} × (1 + {return_flow} / {flow})",
    trend=1,
    return_flow=lambda at: at.tanks.show(returned(at), kinds.FLOW, 5),
)
def inlet_flow(at: OperatingPoint) -> Value:
    """The return flow divides among the tanks as the flow does [m3/s]."""
    return at["tank_flow"] * (1 + returned(at) / at["flow"])


size(QUANTITIES, "feed_well_diameter", "Diameter of the feed well", kinds.LENGTH, "feed_well.diameter")
size(QUANTITIES, "feed_well_depth", "Depth of the feed well below the water", kinds.LENGTH, "feed_well.depth")


@worked(
    QUANTITIES,
    "feed_well_velocity",
    "Velocity down the feed well",
    kinds.CHANNEL_VELOCITY,
    "flow",
    "4 × {inlet_flow} / (π × {feed_well_diameter}²)",
    trend=1,
    worst="highest",
)
def feed_well_velocity(at: OperatingPoint) -> Value:
    """Over the well's whole plan area [m/s]."""
    return conduits.circle_velocity(diameter=at["feed_well_diameter"], flow=at["inlet_flow"])


@worked(
    QUANTITIES,
    "feed_well_time",
    "Detention in the feed well",
    kinds.TIME,
    "flow",
    "{feed_well_depth} / {feed_well_velocity}",
    trend=-1,
    worst="lowest",
)
def feed_well_time(at: OperatingPoint) -> Value:
    """The well's volume over the flow through it [s]."""
    return at["feed_well_depth"] / at["feed_well_velocity"]


size(QUANTITIES, "port_count", "Inlet ports in one tank", kinds.COUNT, "ports.count")
size(QUANTITIES, "port_diameter", "Diameter of an inlet port", kinds.PART_SIZE, "ports.diameter")


@worked(
    QUANTITIES,
    "port_velocity",
    "Velocity through the inlet ports",
    kinds.CHANNEL_VELOCITY,
    "flow",
    "4 × {inlet_flow} / ({port_count} × π × {port_diameter}²)",
    trend=1,
    worst="highest",
)
def port_velocity(at: OperatingPoint) -> Value:
    """Over the ports' whole area [m/s]."""
    return conduits.circle_velocity(diameter=at["port_diameter"], flow=at["inlet_flow"] / at["port_count"])


@worked(
    QUANTITIES,
    "port_head_loss",
    "Head lost in the inlet ports",
    kinds.PART_SIZE,
    "flow",
    "({port_velocity} / {coefficient})² / 2g",
    trend=1,
    worst="highest",
    coefficient=lambda at: f"{part(at, 'ports').coefficient:g}",
)
def port_head_loss(at: OperatingPoint) -> Value:
    """As drowned orifices [m]."""
    velocity = at["port_velocity"]
    return conduits.port_head_loss(
        velocity=velocity, coefficient=with_default(at, "ports", "coefficient", kinds.NUMBER)
    )


def _pipe_diameter(at: OperatingPoint) -> str:
    return at.tanks.show(part(at, "inlet_pipe").diameter, kinds.PART_SIZE, 5)


@worked(
    QUANTITIES,
    "inlet_pipe_velocity",
    "Velocity in the inlet pipe",
    kinds.CHANNEL_VELOCITY,
    "flow",
    "4 × {inlet_flow} / (π × {pipe_diameter}²)",
    trend=1,
    worst="highest",
    pipe_diameter=_pipe_diameter,
)
def inlet_pipe_velocity(at: OperatingPoint) -> Value:
    """With the pipe running full [m/s]."""
    return conduits.circle_velocity(diameter=part(at, "inlet_pipe").diameter, flow=at["inlet_flow"])


@worked(
    QUANTITIES,
    "inlet_pipe_head_loss",
    "Head lost in the inlet pipe",
    kinds.PART_SIZE,
    "flow",
    "({fittings_loss} + {friction_factor} × {pipe_length} / {pipe_diameter}) × {inlet_pipe_velocity}² / 2g",
    trend=1,
    worst="highest",
    fittings_loss=lambda at: f"{part(at, 'inlet_pipe').fittings_loss:g}",
    friction_factor=lambda at: f"{part(at, 'inlet_pipe').friction_factor:g}",
    pipe_length=lambda at: at.tanks.show(part(at, "inlet_pipe").length, kinds.LENGTH, 5),
    pipe_diameter=_pipe_diameter,
)
def inlet_pipe_head_loss(at: OperatingPoint) -> Value:
    """By friction and in its fittings [m]."""
    pipe = part(at, "inlet_pipe")
    return conduits.pipe_head_loss(
        flow=at["inlet_flow"],
        diameter=pipe.diameter,
        length=pipe.length,
        fittings_loss=with_default(at, "inlet_pipe", "fittings_loss", kinds.NUMBER),
        friction=with_default(at, "inlet_pipe", "friction_factor", kinds.NUMBER),
    )
