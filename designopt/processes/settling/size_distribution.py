"""Size distributions: what enters, what is removed, and what reaches the effluent."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from designopt.arrays import Array, Value
from designopt.charts import Axis, Chart
from designopt.processes.describing import by_flow, curve, design_points, judged_case, warn_of_data
from designopt.processes.record import Process
from designopt.processes.removal import LOADING, active_velocity, model_of
from designopt.processes.settling.count_chart import counts_chart, counts_curve
from designopt.processes.settling.discrete_particles import caught, mixture_terms, note_plug_flow, of_suspension
from designopt.processes.settling.grains import note_grains
from designopt.processes.sheet import Sheet
from designopt.rules.declaring import Quantities
from designopt.rules.operating_point import OperatingPoint, StageTanks
from designopt.settling.sizes import BASES, Basis
from designopt.spec.settling.sizes import SizeDistribution
from designopt.units import kinds

QUANTITIES = Quantities()

_CUT_SIZES = np.geomspace(1e-8, 1e-2, 1000)  # m


def _removal_by(basis: Basis, at: OperatingPoint) -> Value:
    return of_suspension(at, model_of(at, SizeDistribution).suspension(float(at["temperature"]), basis))


QUANTITIES.variant("removal", substituted=mixture_terms)(partial(_removal_by, "mass"))

for _basis in BASES[:-1]:
    QUANTITIES.computed(
        f"removal_by_{_basis}",
        f"Removal by {_basis}",
        kinds.FRACTION,
        "flow",
        trend=-1,
        worst="blended",
        method=f"each size class's removal, weighted by its {_basis}",
        uses=LOADING,
        substituted=mixture_terms,
    )(partial(_removal_by, _basis))


def _describe(tanks: StageTanks, sheet: Sheet) -> None:
    model = model_of(tanks.at(), SizeDistribution)
    note_plug_flow(tanks)
    classes, case = model.classes(), judged_case(tanks)
    velocity, removal = model.velocity(float(tanks.at()["temperature"])), _class_removal(tanks, model)
    if law := classes.power_law:
        fit = "least squares on ln(ΔN/Δd) = ln A − β ln(d / 1 µm)"
        sheet.add("settling", "beta", "Power law's exponent β", law.beta, working=fit)
        title = "Power law's coefficient A, per µm of diameter"
        sheet.add("settling", "coefficient", title, law.coefficient * 1e-6, kinds.NUMBER_CONCENTRATION, fit)
        sheet.add("settling", "r_squared", "Quality of the fit, r²", law.r_squared)
    middle = "the geometric mean of its edges" if model.mass_fraction is None else ""
    sheet.add("settling", "diameter", "Diameter of each class", classes.diameter, kinds.PARTICLE_SIZE, middle)
    sheet.add("settling", "settling_velocity", "Settling velocity of each class", velocity, kinds.VELOCITY)
    sheet.add("settling", "class_removal", "Removal of each class", removal, kinds.FRACTION, f"at {case}")
    for by in BASES:
        sheet.add("settling", f"{by}_fraction", f"Influent by {by}", classes.fractions(by), kinds.FRACTION)
    for by in BASES:
        left, working = (
            classes.effluent(by, removal),
            f"influent × (1 − removal), as a share of the influent, at {case}",
        )
        sheet.add("settling", f"effluent_{by}_fraction", f"Effluent by {by}", left, kinds.FRACTION, working)
    if model.fractal_dimension is None:
        tanks.assume("particles of every size have the same density (settling.fractal_dimension)")
    if model.number:
        tanks.assume("there are no particles outside the counted size classes")
    elif model.mass_fraction is None:
        tanks.assume("there are no particles outside the power law's sizes")
    note_grains(tanks, model, velocity, sheet)
    warn_of_data(sheet, "size distribution", classes.notes)


def _class_removal(tanks: StageTanks, model: SizeDistribution) -> Array:
    velocity = model.velocity(float(tanks.at()["temperature"]))
    removal: Array = by_flow(tanks, judged_case(tanks), lambda at: caught(at, velocity, active_velocity(at)))
    return np.minimum(1.0, removal)


def _charts(tanks: StageTanks) -> Iterator[Chart]:
    model = model_of(tanks.at(), SizeDistribution)
    classes = model.classes()
    speeds = replace(classes, diameter=_CUT_SIZES).velocities(
        specific_gravity=model.specific_gravity, temperature=tanks.at()["temperature"], shape_factor=model.shape_factor
    )

    def cut(at: OperatingPoint) -> tuple[float, float]:
        diameter = np.interp(active_velocity(at), np.abs(speeds), _CUT_SIZES)
        return diameter, np.interp(np.log(diameter), np.log(classes.diameter), np.cumsum(classes.mass), left=0)

    # Solid particles have the same distribution by volume as by mass.
    shown = [by for by in BASES if by != "volume" or model.fractal_dimension]
    yield Chart(
        "Size distribution",
        Axis("Diameter", kinds.PARTICLE_SIZE, log=True),
        Axis("Share of the influent up to this size", kinds.FRACTION, span=(0, 1)),
        (
            *(curve(f"By {by}", classes.diameter, np.cumsum(classes.fractions(by))) for by in shown),
            curve(
                "Mass not removed", classes.diameter, np.cumsum(classes.effluent("mass", _class_removal(tanks, model)))
            ),
            *design_points(tanks, cut),
        ),
        "The design point is the size that settles at the capture velocity.",
    )
    if classes.per_width is not None:
        yield _counts(tanks, model, classes.per_width)


def _counts(tanks: StageTanks, model: SizeDistribution, per_width: Array) -> Chart:
    diameter, law = model.classes().diameter, model.classes().power_law
    curves = [counts_curve("Influent", diameter, per_width, "samples")]
    if law:
        fitted = law.coefficient * (diameter / 1e-6) ** -law.beta
        curves.append(counts_curve(f"Power law, β = {law.beta:.3g}", diameter, fitted, "construction"))
    curves.append(counts_curve("Effluent", diameter, per_width * (1 - _class_removal(tanks, model))))
    caption = f"At {judged_case(tanks)}. Sizes that are all removed have no point in the effluent."
    return counts_chart("Particle counts before and after settling", curves, caption)


PROCESS = Process(
    quantities=QUANTITIES,
    describe=_describe,
    sections={"settling": "Settling"},
    charts=_charts,
)
