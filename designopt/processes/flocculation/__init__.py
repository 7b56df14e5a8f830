"""Flocculators: how hard they stir, and the flocs that they make."""

from collections.abc import Iterator

from designopt.processes.flocculation import baffles, flocs, mixing, results
from designopt.processes.record import Process
from designopt.rules.operating_point import StageTanks
from designopt.spec.mixing import DRIVES, Mixing
from designopt.spec.plant import Plant
from designopt.spec.stage import Stage

_NO_DRIVE = "is missing; [stage.flocculation] needs power, velocity_gradient, head_loss or paddles for every tank"


def _faults(plant: Plant, index: int) -> Iterator[tuple[str, str]]:
    stage = plant.stages[index]
    if stage.service != "flocculation":
        fix = f'is for flocculators, not a {stage.service} stage; remove it, or set service = "flocculation"'
        for place, fittings in _fittings(stage):
            yield from ((f"{place}.{key}", fix) for key in (*DRIVES, "compartments") if getattr(fittings, key))
        if stage.flocculation:
            yield "flocculation", fix
    else:
        yield from _stirring_faults(plant, stage)


def _fittings(stage: Stage) -> Iterator[tuple[str, Mixing]]:
    yield from ((f"tanks.{number}", tank) for number, tank in enumerate(stage.tanks))
    if stage.designed:
        yield "design", stage.design or Mixing()


def _stirring_faults(plant: Plant, stage: Stage) -> Iterator[tuple[str, str]]:
    yield from mixing.head_loss_faults(stage)
    if not stage.flocculation:
        return
    lacking = [(f"{place}.power", _NO_DRIVE) for place, fittings in _fittings(stage) if not fittings.drive]
    if stage.flocculation.mass_fraction and not stage.influent_tss:
        lacking.append(("influent_tss", 'is missing; mass fractions need it, such as influent_tss = "20 mg/L"'))
    yield from lacking
    if stage.tanks and not lacking:
        tanks = StageTanks.of(plant, stage)
        try:
            flocs.leaving(tanks, tanks.flows.average)
        except ValueError as error:
            yield "flocculation", f"{error}; check the units of the sizes and the amounts, and fractal_dimension"


PROCESS = Process(
    quantities=mixing.QUANTITIES + baffles.QUANTITIES,
    faults=_faults,
    describe=results.describe,
    sections={"flocculation": "Flocculation"},
    charts=results.charts,
    loadings_shown_as=dict.fromkeys(("overflow_rate", "capture_velocity", "weir_loading")),
)
