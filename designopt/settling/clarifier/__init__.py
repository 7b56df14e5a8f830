"""A one-dimensional clarifier in time: Takács's layers, or the Bürger-Diehl model with compression.

Units are m, s and kg: flow in m3/s, velocity in m/s, concentration in kg/m3.
"""

from designopt.settling.clarifier.burger_diehl import BurgerDiehl
from designopt.settling.clarifier.column import Model, SimulationError, WashoutAtStart
from designopt.settling.clarifier.history import Balance, History, Peak
from designopt.settling.clarifier.run import SteadyState, Tank, run_clarifier, steady_clarifier
from designopt.settling.clarifier.sludge import Compression, Sludge
from designopt.settling.clarifier.takacs import Takacs

__all__ = [
    "Balance",
    "BurgerDiehl",
    "Compression",
    "History",
    "Model",
    "Peak",
    "SimulationError",
    "Sludge",
    "SteadyState",
    "Takacs",
    "Tank",
    "WashoutAtStart",
    "run_clarifier",
    "steady_clarifier",
]
