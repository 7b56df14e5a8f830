"""The inlet of a stage that returns no sludge, whose flow is simply the tank's."""

from designopt.processes.record import Process
from designopt.rules.declaring import Quantities

QUANTITIES = Quantities()
QUANTITIES.derived_variant("inlet_flow", "tank_flow", title="Flow into one tank")

PROCESS = Process(quantities=QUANTITIES)
