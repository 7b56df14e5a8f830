"""Loadings of the ideal basin. Flow divides among tanks in proportion to plan area."""

from designopt.processes.basin import feed, geometry
from designopt.units import kinds

# The formulas here name those of geometry and feed, which are so declared first.
QUANTITIES = geometry.QUANTITIES + feed.QUANTITIES

QUANTITIES.derived("tank_flow", "Flow to one tank", kinds.FLOW, "flow * area / total_area")
QUANTITIES.derived("overflow_rate", "Overflow rate", kinds.OVERFLOW_RATE, "flow / total_area", worst="highest")
QUANTITIES.derived(
    "capture_velocity", "Capture velocity", kinds.OVERFLOW_RATE, "tank_flow / settling_area", worst="highest"
)
QUANTITIES.derived("detention_time", "Detention time", kinds.TIME, "volume / tank_flow", worst="lowest")
QUANTITIES.derived("weir_loading", "Weir loading", kinds.WEIR_LOADING, "tank_flow / weir_length", worst="highest")
QUANTITIES.derived(
    "horizontal_velocity",
    "Horizontal velocity",
    kinds.VELOCITY,
    rectangular="tank_flow / (width * depth)",
    worst="highest",
)
QUANTITIES.derived(
    "solids_loading",
    "Solids loading, with return",
    kinds.SOLIDS_FLUX,
    "(flow + return_flow) * mlss / total_area",
    worst="highest",
)
