"""A basin that settles the flocs of the stage before."""

import numpy as np

from designopt.charts import Axis, Chart
from designopt.checker.analyses.settling.common import by_flow, curve, design_points, judged_case
from designopt.checker.analyses.sheet import Sheet
from designopt.errors import quoted
from designopt.rules.missing import Missing
from designopt.rules.operating_point import LoadCase, StageTanks
from designopt.rules.quantities import flocs
from designopt.rules.quantities.settling import active_velocity, flow_pattern, of_suspension
from designopt.spec.settling import Flocculated
from designopt.units import kinds


def describe(tanks: StageTanks, model: Flocculated, sheet: Sheet) -> None:
    before = flocs.flocculator_before(tanks.at())
    tanks.assume(
        f"the flocs come from {quoted(before.stage.name)} with all its tanks in service, "
        "arrive unbroken, and settle as spheres that grow no further"
    )
    raw = flocs.entering(before).suspension
    removal = by_flow(tanks, LoadCase(), lambda at: of_suspension(at, raw))
    title = "Removal at average flow, if the water were not flocculated"
    sheet.add("settling", "removal_unflocculated", title, removal, kinds.FRACTION)


def chart(tanks: StageTanks, model: Flocculated) -> Chart:
    case = judged_case(tanks)
    at = tanks.at(case)
    before, (in_series, upflow) = flocs.flocculator_before(at), flow_pattern(at)
    try:
        waters = {"Flocs": flocs.leaving(before, before.at(case)["flow"]), "Raw water": flocs.entering(before)}
    except ValueError:
        raise Missing("stage.flocculation") from None
    velocity = active_velocity(at) * np.geomspace(1 / 30, 30, 121)
    curves = (
        curve(label, velocity, water.suspension.removal(velocity, tanks_in_series=in_series, upflow=upflow))
        for label, water in waters.items()
    )
    return Chart(
        "Removal with and without flocculation",
        Axis("Capture velocity", kinds.OVERFLOW_RATE, log=True),
        Axis("Removal", kinds.FRACTION, span=(0, 1)),
        (*curves, *design_points(tanks, lambda each: (active_velocity(each), each["removal"]))),
        f"The flocs are those made at {case}.",
    )
