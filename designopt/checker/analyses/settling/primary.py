"""The empirical curves of primary tanks."""

import numpy as np

from designopt.arrays import above, below
from designopt.charts import Axis, Chart
from designopt.checker.analyses.settling.common import curve, design_points, warn_at_flows
from designopt.checker.analyses.sheet import Sheet
from designopt.rules.operating_point import StageTanks
from designopt.rules.quantities.settling import active_time
from designopt.settling.primary import LONGEST, SHORTEST, bod_removal, tss_removal
from designopt.spec.settling import PrimaryEmpirical
from designopt.units import kinds


def describe(tanks: StageTanks, model: PrimaryEmpirical, sheet: Sheet) -> None:
    tanks.assume("removal follows the usual curves for municipal sewage near 20 °C, without chemicals (settling.model)")
    if tanks.stage.service != "primary":
        sheet.warn(f"the primary_empirical curves describe primary tanks, not a {tanks.stage.service} stage")
    if any(group.fittings.trays or group.fittings.plates for group in tanks.groups):
        tanks.assume("trays and plates get no credit, as the curves depend on detention time alone")
    shortest, longest = (tanks.show(time, kinds.TIME) for time in (SHORTEST, LONGEST))
    beyond = "the detention time is beyond the curves' data"
    warn_at_flows(
        tanks, sheet, lambda at: above(active_time(at), LONGEST), f"{beyond}; removal stays at that of {longest}"
    )
    warn_at_flows(
        tanks,
        sheet,
        lambda at: below(active_time(at), SHORTEST),
        f"{beyond}; below {shortest} removal falls in a straight line to zero",
    )


def chart(tanks: StageTanks, model: PrimaryEmpirical) -> Chart:
    points = list(design_points(tanks, lambda at: (active_time(at), at["removal"])))
    time = np.linspace(0, max(LONGEST, *(point.x[0] for point in points)), 241)[1:]
    return Chart(
        "Removal by primary tanks",
        Axis("Detention time", kinds.TIME),
        Axis("Removal", kinds.FRACTION, span=(0, 1)),
        (curve("Suspended solids", time, tss_removal(time)), curve("BOD", time, bod_removal(time)), *points),
        "Empirical curves for municipal sewage without chemicals.",
    )
