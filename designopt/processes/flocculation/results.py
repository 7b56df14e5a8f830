"""Results of a flocculator: its taper, and the flocs that leave it."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from designopt.arrays import Array, above
from designopt.charts import Axis, Chart, Curve
from designopt.processes import thresholds
from designopt.processes.describing import curve, unless_missing
from designopt.processes.flocculation import baffles, flocs
from designopt.processes.flocculation.flocs import Flocs
from designopt.processes.flocculation.mixing import gradients
from designopt.processes.settling.count_chart import counts_chart, counts_curve
from designopt.processes.sheet import Sheet
from designopt.rules.operating_point import OperatingPoint, StageTanks
from designopt.spec.flocculation import Flocculation
from designopt.spec.watching import only_looking
from designopt.units import kinds

_USUAL_GRADIENT = (2, 5_000)  # 1/s, from the gentlest flocculator to a rapid mix; beyond only prompts a warning


def describe(tanks: StageTanks, sheet: Sheet) -> None:
    """Writes the section `flocculation`."""
    for at in tanks.each():
        with unless_missing(tanks):
            compartments(at, sheet, "flocculation", _USUAL_GRADIENT)
            baffles.describe(at, sheet)
    if data := tanks.stage.flocculation:
        _assumptions(tanks, data)
        _flocs(tanks, sheet)


def compartments(at: OperatingPoint, sheet: Sheet, section: str, usual: tuple[float, float]) -> None:
    """Adds the G of each compartment to a section, and warns of one that rises or is outside `usual` [1/s]."""
    each, name, flocculates = gradients(at), at.group.name, at.stage.service == "flocculation"
    key = "gradients" if len(at.tanks.groups) == 1 else f"gradients_{at.index + 1}"
    title, method = f"G of each compartment of {name}, at average flow", "√(P / (μ × V)), in equal volumes"
    by_compartment = np.broadcast_to(each, at.group.fittings.compartments or len(each)).tolist()
    if flocculates or len(by_compartment) > 1:
        sheet.add(section, key, title, by_compartment, kinds.VELOCITY_GRADIENT, method)
    if flocculates and any(above(later, earlier) for earlier, later in pairwise(each)):
        sheet.warn(f"G rises along {name}, which breaks flocs; a list runs from the inlet to the outlet")
    if odd := [gradient for gradient in each if not usual[0] <= gradient <= usual[1]]:
        shown = at.tanks.show(odd[0], kinds.VELOCITY_GRADIENT, 3)
        sheet.warn(f"a G of {shown} in {name} is far outside practice; check {at.group.fittings.drive} and its unit")


def _assumptions(tanks: StageTanks, data: Flocculation) -> None:
    tanks.at().need("temperature")
    for at in tanks.each():
        at.need("compartments")
    tanks.assume("each compartment is completely mixed, and particles enter as solid spheres")
    tanks.assume("flocs do not break, and stop growing at the size of the smallest eddies still to come")
    if "fractal_dimension" not in data.model_fields_set:
        tanks.assume(f"flocs have a fractal dimension of {data.fractal_dimension:g} (flocculation.fractal_dimension)")


def _flocs(tanks: StageTanks, sheet: Sheet) -> None:
    ends = {"in": flocs.entering(tanks), "out": flocs.leaving(tanks, tanks.flows.average)}
    for end, water in ends.items():
        word, particles = {"in": "entering", "out": "leaving"}[end], water.population
        velocity = particles.mass_fraction @ water.velocities
        for name, title, value, kind in (
            ("number", f"Particles {word}", particles.number.sum(), kinds.NUMBER_CONCENTRATION),
            ("solids", f"Solids {word}", water.solids, kinds.CONCENTRATION),
            ("mean_diameter", f"Mean diameter {word}, by mass", particles.mean_diameter, kinds.PARTICLE_SIZE),
            ("mean_velocity", f"Mean settling velocity {word}, by mass", velocity, kinds.VELOCITY),
        ):
            sheet.add("flocculation", f"{name}_{end}", title, value, kind)
    _sieved(ends, sheet)
    solids = ends["in"].solids
    with only_looking(tanks.plant):
        weighed = tanks.stage.influent_tss
    if weighed and max(solids / weighed, weighed / solids) > thresholds.COUNTED_SOLIDS:
        counted, stated = (tanks.show(value, kinds.CONCENTRATION, 3) for value in (solids, weighed))
        sheet.warn(f"the counts amount to {counted} of solids, but influent_tss is {stated}; the counts are used")
    if above(tanks.at()["total_volume"] / tanks.flows.average, flocs.LONGEST):
        sheet.warn(f"flocs are credited with no more than {tanks.show(flocs.LONGEST, kinds.TIME)} of detention")


def _sieved(ends: dict[str, Flocs], sheet: Sheet) -> None:
    """The distributions on sizes that double from 1 um, since the model's own sections are too many to print."""
    every = np.concatenate([water.doublings for water in ends.values()])
    edges = np.arange(every.min(), every.max() + 1)
    sheet.add("flocculation", "upper", "Upper edge of each size class", 1e-6 * 2**edges, kinds.PARTICLE_SIZE)
    for end, water in ends.items():
        shares = (water.doublings == edges[:, None]) @ water.population.mass_fraction
        sheet.add("flocculation", f"mass_fraction_{end}", f"Mass in each class, {end}", shares, kinds.FRACTION)


def charts(tanks: StageTanks) -> Iterator[Chart]:
    """The flocs' sizes and velocities, entering and leaving."""
    if not tanks.stage.flocculation or not tanks.groups:
        return
    ends = {"Entering": flocs.entering(tanks), "Leaving": flocs.leaving(tanks, tanks.flows.average)}
    yield Chart(
        "Sizes entering and leaving the flocculator",
        Axis("Diameter", kinds.PARTICLE_SIZE, log=True),
        Axis("Mass finer", kinds.FRACTION, span=(0, 1)),
        tuple(_cumulative(label, water.population.diameter, water) for label, water in ends.items()),
        "At average flow. The mass is that of the solids, without the water that flocs hold.",
    )
    yield Chart(
        "Settling velocities entering and leaving the flocculator",
        Axis("Settling velocity", kinds.OVERFLOW_RATE, log=True),
        Axis("Mass slower", kinds.FRACTION, span=(0, 1)),
        tuple(_cumulative(label, water.velocities, water) for label, water in ends.items()),
        "At average flow. An ideal basin removes all that is faster than its capture velocity.",
    )
    data = tanks.stage.flocculation
    raw = ends["Entering"].per_width() if data.mass_fraction else data.per_width()
    counts = (counts_curve("Entering", *raw), counts_curve("Leaving", *ends["Leaving"].per_width()))
    caption = "At average flow. Flocculation takes small particles out, and flattens the line."
    yield counts_chart("Particle counts entering and leaving the flocculator", counts, caption)


def _cumulative(label: str, values: Array, water: Flocs) -> Curve:
    order = np.argsort(values)
    below = np.append(0.0, np.cumsum(water.population.mass_fraction[order]))
    return curve(label, np.repeat(values[order], 2), np.repeat(below, 2)[1:-1])
