"""Particles of one size."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from designopt.arrays import Value
from designopt.charts import Axis, Chart
from designopt.processes.describing import curve, design_points, judged_case
from designopt.processes.record import Process
from designopt.processes.removal import active_velocity, model_of, where_loaded
from designopt.processes.settling.discrete_particles import caught, note_plug_flow, removal_law
from designopt.processes.settling.grains import note_grains
from designopt.processes.sheet import Sheet
from designopt.rules.declaring import Quantities
from designopt.rules.operating_point import OperatingPoint, StageTanks
from designopt.settling import water
from designopt.settling.particle import reynolds_number
from designopt.spec.settling.particles import Particle
from designopt.units import kinds

QUANTITIES = Quantities()


def _velocity(at: OperatingPoint) -> float:
    return model_of(at, Particle).velocity(float(at["temperature"]))


def _removal_terms(at: OperatingPoint) -> str:
    return removal_law(at, at.tanks.show(abs(_velocity(at)), kinds.OVERFLOW_RATE, 5))


@QUANTITIES.variant("removal", substituted=_removal_terms)
def _removal(at: OperatingPoint) -> Value:
    return where_loaded(partial(caught, at, _velocity(at)), active_velocity(at))


def _describe(tanks: StageTanks, sheet: Sheet) -> None:
    model = model_of(tanks.at(), Particle)
    note_plug_flow(tanks)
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


def _charts(tanks: StageTanks) -> Iterator[Chart]:
    model = model_of(tanks.at(), Particle)
    at = tanks.at()
    speed = abs(model.velocity(float(at["temperature"])))
    reach = 2 * max(speed, *map(active_velocity, tanks.each(judged_case(tanks))))
    capture = np.linspace(0, reach, 401)[1:]
    yield Chart(
        "Removal against capture velocity",
        Axis("Capture velocity", kinds.OVERFLOW_RATE),
        Axis("Removal", kinds.FRACTION, span=(0, 1)),
        (
            curve("Removal", capture, caught(at, speed, capture)),
            *design_points(tanks, lambda at: (active_velocity(at), at["removal"])),
        ),
        f"The particles move at {tanks.show(speed, kinds.OVERFLOW_RATE)}.",
    )


PROCESS = Process(
    quantities=QUANTITIES,
    describe=_describe,
    sections={"settling": "Settling"},
    charts=_charts,
)
