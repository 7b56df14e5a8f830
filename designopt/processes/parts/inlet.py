"""What the feed passes on its way into a tank: the pipe, the feed well and the ports. The return flow comes with it."""

import numpy as np

from designopt.arrays import Value
from designopt.processes.parts.declaring import G, size, term, worked
from designopt.processes.return_sludge import is_activated_sludge
from designopt.rules.declaring import Quantities
from designopt.rules.operating_point import OperatingPoint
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


QUANTITIES.derived(
    "feed_well_velocity",
    "Velocity down the feed well",
    kinds.CHANNEL_VELOCITY,
    circular="4 * inlet_flow / (pi * feed_well_diameter^2)",
    worst="highest",
)
QUANTITIES.derived(
    "feed_well_time",
    "Detention in the feed well",
    kinds.TIME,
    circular="feed_well_depth / feed_well_velocity",
    worst="lowest",
)

size(QUANTITIES, "port_count", "Inlet ports in one tank", kinds.COUNT, "ports.count")
size(QUANTITIES, "port_diameter", "Diameter of an inlet port", kinds.PART_SIZE, "ports.diameter")
QUANTITIES.derived(
    "port_velocity",
    "Velocity through the inlet ports",
    kinds.CHANNEL_VELOCITY,
    "4 * inlet_flow / (port_count * pi * port_diameter^2)",
    worst="highest",
)
QUANTITIES.derived(
    "port_head_loss",
    "Head lost in the inlet ports",
    kinds.PART_SIZE,
    f"(port_velocity / port_coefficient)^2 / (2 * {G})",
    worst="highest",
    terms=[term("port_coefficient", "Coefficient of discharge of a port", kinds.NUMBER, "ports.coefficient")],
)

_PIPE = (
    term("pipe_diameter", "Diameter of the inlet pipe", kinds.PART_SIZE, "inlet_pipe.diameter"),
    term("pipe_length", "Length of the inlet pipe", kinds.LENGTH, "inlet_pipe.length"),
    term("fittings_loss", "Sum of the inlet pipe's loss coefficients", kinds.NUMBER, "inlet_pipe.fittings_loss"),
    term("friction_factor", "Friction factor of the inlet pipe", kinds.NUMBER, "inlet_pipe.friction_factor"),
)
QUANTITIES.derived(
    "inlet_pipe_velocity",
    "Velocity in the inlet pipe",
    kinds.CHANNEL_VELOCITY,
    "4 * inlet_flow / (pi * pipe_diameter^2)",
    worst="highest",
    terms=_PIPE,
)
QUANTITIES.derived(
    "inlet_pipe_head_loss",
    "Head lost in the inlet pipe",
    kinds.PART_SIZE,
    f"(fittings_loss + friction_factor * pipe_length / pipe_diameter) * inlet_pipe_velocity^2 / (2 * {G})",
    worst="highest",
    terms=_PIPE,
)
