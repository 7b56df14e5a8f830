"""The parts of a tank: its floor and hoppers, its inlet, its weir and launder, and the sludge that it gives."""

from designopt.processes.parts import adjusting, doubts, floor, inlet, outlet, sludge
from designopt.processes.record import Process
from designopt.processes.sheet import Sheet
from designopt.rules.operating_point import StageTanks


def _describe(tanks: StageTanks, sheet: Sheet) -> None:
    # A pack that names a part loads this process too, and a spec without parts should not wait for the rest.
    from designopt.processes.parts import results

    results.describe(tanks, sheet)


PROCESS = Process(
    quantities=floor.QUANTITIES + inlet.QUANTITIES + outlet.QUANTITIES + sludge.QUANTITIES,
    doubts=doubts.DOUBTS,
    faults=doubts.faults,
    describe=_describe,
    adjustables=adjusting.adjustables,
    sections={"parts": "Parts of the tanks", "sludge": "Sludge", "profile": "Hydraulic profile"},
)
