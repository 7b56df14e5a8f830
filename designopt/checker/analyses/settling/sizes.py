"""Size distributions: what enters, and what reaches the effluent."""

from dataclasses import replace

import numpy as np

from designopt.arrays import Array
from designopt.charts import Axis, Chart
from designopt.checker.analyses.settling.common import (
    by_flow,
    curve,
    design_points,
    judged_case,
    note_grains,
    warn_of_data,
)
from designopt.checker.analyses.sheet import Sheet
from designopt.rules.operating_point import OperatingPoint, StageTanks
from designopt.rules.quantities.settling import active_velocity, caught
from designopt.settling.sizes import BASES
from designopt.spec.settling import SizeDistribution
from designopt.units import kinds

_CUT_SIZES = np.geomspace(1e-8, 1e-2, 1000)  # m


def describe(tanks: StageTanks, model: SizeDistribution, sheet: Sheet) -> None:
    classes, case = model.classes(), judged_case(tanks)
    velocity, removal = model.velocity(float(tanks.at()["temperature"])), _class_removal(tanks, model)
    if law := classes.power_law:
        fit = "least squares on ln(ΔN/Δd) = ln A − β ln(d / 1 µm)"
        sheet.add("settling", "beta", "Power law's exponent β", law.beta, working=fit)
        title = "Power law's coefficient A, per µm of diameter"
        sheet.add("settling", "coefficient", title, law.coefficient * 1e-6, kinds.NUMBER_CONCENTRATION, fit)
        sheet.add("settling", "r_squared", "Quality of the fit, r²", law.r_squared)
    middle = "the geometric mean of its edges" if model.number else ""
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
    note_grains(tanks, model, velocity, sheet)
    warn_of_data(sheet, "size distribution", classes.notes)


def _class_removal(tanks: StageTanks, model: SizeDistribution) -> Array:
    velocity = model.velocity(float(tanks.at()["temperature"]))
    removal: Array = by_flow(tanks, judged_case(tanks), lambda at: caught(at, velocity, active_velocity(at)))
    return np.minimum(1.0, removal)


def chart(tanks: StageTanks, model: SizeDistribution) -> Chart:
    classes = model.classes()
    speeds = replace(classes, diameter=_CUT_SIZES).velocities(
        specific_gravity=model.specific_gravity, temperature=tanks.at()["temperature"], shape_factor=model.shape_factor
    )

    def cut(at: OperatingPoint) -> tuple[float, float]:
        diameter = np.interp(active_velocity(at), np.abs(speeds), _CUT_SIZES)
        return diameter, np.interp(np.log(diameter), np.log(classes.diameter), np.cumsum(classes.mass), left=0)

    # Solid particles have the same distribution by volume as by mass.
    shown = [by for by in BASES if by != "volume" or model.fractal_dimension]
    return Chart(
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
