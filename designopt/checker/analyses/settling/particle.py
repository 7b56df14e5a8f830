"""Particles of one size."""

import numpy as np

from designopt.charts import Axis, Chart
from designopt.checker.analyses.settling.common import curve, design_points, judged_case, note_grains
from designopt.checker.analyses.sheet import Sheet
from designopt.rules.operating_point import StageTanks
from designopt.rules.quantities.settling import active_velocity, caught
from designopt.settling import water
from designopt.settling.particle import reynolds_number
from designopt.spec.settling import Particle
from designopt.units import kinds


def describe(tanks: StageTanks, model: Particle, sheet: Sheet) -> None:
    temperature = float(tanks.at()["temperature"])
    velocity = model.velocity(temperature)
    reynolds = reynolds_number(
        velocity=velocity, diameter=model.diameter, temperature=temperature, shape_factor=model.shape_factor
    )
    drag = "24/Re" if reynolds < 1 else "the larger of 24/Re + 3/√Re + 0.34 and 0.4, with v at least that of Re 1"
    law = f"v² = 4 g d |ρp − ρ| / (3 Cd ρ), with Cd = {drag}"
    sheet.add("settling", "settling_velocity", "Settling velocity", velocity, kinds.VELOCITY, law)
    sheet.add("settling", "reynolds", "Reynolds number of the particle", reynolds, working="φ v d ρ / μ")
    source = f"at {tanks.show(temperature, kinds.TEMPERATURE)}"
    sheet.add("settling", "water_density", "Density of water", water.density(temperature), kinds.DENSITY, source)
    sheet.add(
        "settling", "water_viscosity", "Viscosity of water", water.viscosity(temperature), kinds.VISCOSITY, source
    )
    note_grains(tanks, model, velocity, sheet)


def chart(tanks: StageTanks, model: Particle) -> Chart:
    at = tanks.at()
    speed = abs(model.velocity(float(at["temperature"])))
    reach = 2 * max(speed, *map(active_velocity, tanks.each(judged_case(tanks))))
    capture = np.linspace(0, reach, 401)[1:]
    return Chart(
        "Removal against capture velocity",
        Axis("Capture velocity", kinds.OVERFLOW_RATE),
        Axis("Removal", kinds.FRACTION, span=(0, 1)),
        (
            curve("Removal", capture, caught(at, speed, capture)),
            *design_points(tanks, lambda at: (active_velocity(at), at["removal"])),
        ),
        f"The particles move at {tanks.show(speed, kinds.OVERFLOW_RATE)}.",
    )
