"""A clarifier that has a simulation. The run itself, which raises these doubts, is in studies/storm."""

from designopt.processes.record import Doubt, Process
from designopt.processes.sheet import NOT_SIMULATED, Sheet
from designopt.rules.operating_point import StageTanks


def _describe(tanks: StageTanks, sheet: Sheet) -> None:
    if tanks.stage.simulation and tanks.stage.simulation.has_limits:
        sheet.warn(NOT_SIMULATED)


PROCESS = Process(
    doubts=(
        Doubt("washout", "The blanket stays in the tank", "fail"),
        Doubt("still-rising", "The run goes on past its peak", "unknown"),
        Doubt("overloaded-at-start", "The tanks carry the first flow", "unknown"),
        Doubt("record-gaps", "The record has no gap that could hide a storm", "unknown"),
        Doubt("record-flow", "The record is of this stage's flow", "unknown"),
        Doubt("effluent-defaults", "The effluent limit is met by a margin", "unknown"),
        Doubt("layer-count", "The count of layers suits the model", "unknown"),
    ),
    describe=_describe,
    sections={"simulation": "Simulation"},
)
