"""What the models of grains of known size and density share."""

import numpy as np

from designopt.arrays import Value
from designopt.processes.limits import at_most_of
from designopt.processes.record import Doubt, KeyFaults, Process
from designopt.processes.removal import has_removal_target, model_of
from designopt.processes.sheet import Sheet
from designopt.rules.declaring import unlisted
from designopt.rules.operating_point import OperatingPoint, StageTanks
from designopt.rules.rule import Criterion
from designopt.settling.water import density
from designopt.spec.plant import Plant
from designopt.spec.settling.particles import Grains
from designopt.units import kinds


def note_grains(tanks: StageTanks, model: Grains, velocity: Value, sheet: Sheet) -> None:
    """Records the default shape, and warns of grains that move the wrong way for their stage."""
    if "shape_factor" not in model.model_fields_set:
        tanks.assume("the particles are spheres (settling.shape_factor)")
    rises, floated = np.any(velocity < 0), tanks.stage.service == "flotation"
    if rises and not floated:
        sheet.warn("the particles are lighter than water, so their removal counts on skimming what rises")
    elif floated and not rises:
        sheet.warn("the particles do not rise; for flotation give the specific_gravity with their bubbles attached")


def _faults(plant: Plant, index: int) -> KeyFaults:
    """Grains whose velocity cannot be worked out, or that an upflow tank cannot hold."""
    stage, temperature = plant.stages[index], plant.water.temperature
    assert stage.settling and (stage.settling.model == "particle" or stage.settling.model == "size_distribution")
    try:
        stage.settling.velocity(temperature)
    except ValueError as error:
        yield "settling", str(error)
    if stage.hydraulics and stage.hydraulics.upflow and 1000 * stage.settling.specific_gravity < density(temperature):
        yield "hydraulics.upflow", "cannot hold back particles that rise; remove it, or check specific_gravity"


@unlisted("particle_density", "Density of the particles", kinds.DENSITY, "stage")
def _particle_density(at: OperatingPoint) -> Value:
    return np.float64(1000 * model_of(at, Grains).specific_gravity)


def _particles_rise(tanks: StageTanks) -> Criterion | None:
    if tanks.stage.service != "flotation" or not has_removal_target(tanks):
        return None
    return at_most_of(tanks, _particle_density, float(density(tanks.plant.water.temperature)))


PROCESS = Process(
    doubts=(
        Doubt(
            "particles-sink",
            "The particles in a flotation tank rise",
            "unknown",
            "These particles sink, so their removal says nothing of flotation. "
            "Give the specific_gravity that they have with their bubbles attached.",
            _particles_rise,
            keys=("stage.settling.specific_gravity",),
            sizes_can_mend=False,
        ),
    ),
    faults=_faults,
)
