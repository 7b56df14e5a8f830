"""Rapid mix: a tank that is stirred as a flocculator is, but hard and briefly."""

from designopt.processes.describing import unless_missing
from designopt.processes.flocculation import mixing, results
from designopt.processes.record import KeyFaults, Process, fittings_of
from designopt.processes.sheet import Sheet
from designopt.rules.operating_point import StageTanks
from designopt.spec.plant import Plant


def _faults(plant: Plant, index: int) -> KeyFaults:
    stage = plant.stages[index]
    if stage.flocculation:
        yield "flocculation", "is for flocculators, not a rapid mix; move it to the flocculation stage that follows"
    for number, fittings in enumerate(fittings_of(stage)):
        if fittings.baffles:
            place = f"tanks.{number}" if number < len(stage.tanks) else "design"
            yield f"{place}.baffles", "are for flocculators; head_loss alone describes a hydraulic rapid mix"
    yield from mixing.head_loss_faults(stage)


def _describe(tanks: StageTanks, sheet: Sheet) -> None:
    for at in tanks.each():
        with unless_missing(tanks):
            results.compartments(at, sheet, "rapid_mix", usual=(100, 20_000))


PROCESS = Process(
    quantities=mixing.QUANTITIES,
    faults=_faults,
    describe=_describe,
    needs_a_rating=False,  # standards give a mixer a longest time, and no shortest
    sections={"rapid_mix": "Rapid mix"},
    loadings_shown_as=dict.fromkeys(("overflow_rate", "capture_velocity", "weir_loading", "horizontal_velocity")),
)
