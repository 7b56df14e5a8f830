"""The empirical curves of primary tanks."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from designopt.arrays import Value, above, below
from designopt.charts import Axis, Chart
from designopt.processes.describing import curve, design_points, warn_at_flows
from designopt.processes.limits import NEVER_MET
from designopt.processes.record import Doubt, Process
from designopt.processes.removal import active_time, has_removal_target, model_of, where_loaded
from designopt.processes.sheet import Sheet
from designopt.rules.declaring import Quantities
from designopt.rules.operating_point import OperatingPoint, StageTanks
from designopt.rules.rule import Criterion
from designopt.settling.primary import BOD, LONGEST, SHORTEST, TSS, bod_removal, tss_removal
from designopt.spec.settling.primary import PrimaryEmpirical
from designopt.units import kinds

QUANTITIES = Quantities()


def _empirical_terms(constants: tuple[float, float], at: OperatingPoint) -> str:
    hours = float(active_time(at)) / 3600
    within = min(max(hours, SHORTEST / 3600), LONGEST / 3600)
    return f"{min(hours, within):.5g} / ({constants[0]:g} + {constants[1]:g} × {within:.5g}) %, with times in hours"


@QUANTITIES.variant("removal", substituted=partial(_empirical_terms, TSS))
def _removal(at: OperatingPoint) -> Value:
    return where_loaded(tss_removal, active_time(at))


@QUANTITIES.computed(
    "bod_removal",
    "Removal of BOD",
    kinds.FRACTION,
    "flow",
    trend=-1,
    worst="blended",
    method="t / (a + b t), where t = detention_time × active_fraction",
    uses=("detention_time", "active_fraction"),
    substituted=partial(_empirical_terms, BOD),
)
def _bod_removal(at: OperatingPoint) -> Value:
    model_of(at, PrimaryEmpirical)
    return where_loaded(bod_removal, active_time(at))


def _on_raw_sewage(tanks: StageTanks) -> Criterion | None:
    if tanks.stage.service == "primary" or not has_removal_target(tanks):
        return None
    return NEVER_MET


_NOT_PRIMARY = Doubt(
    "primary-curves",
    "The primary curves are used on a primary stage",
    "unknown",
    "The curves describe raw sewage in primary tanks, and say nothing of this water. Give settling data of its own.",
    _on_raw_sewage,
    keys=("stage.settling",),
    sizes_can_mend=False,
    yes_or_no=True,
)


def _describe(tanks: StageTanks, sheet: Sheet) -> None:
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


def _charts(tanks: StageTanks) -> Iterator[Chart]:
    points = list(design_points(tanks, lambda at: (active_time(at), at["removal"])))
    time = np.linspace(0, max(LONGEST, *(point.x[0] for point in points)), 241)[1:]
    yield Chart(
        "Removal by primary tanks",
        Axis("Detention time", kinds.TIME),
        Axis("Removal", kinds.FRACTION, span=(0, 1)),
        (curve("Suspended solids", time, tss_removal(time)), curve("BOD", time, bod_removal(time)), *points),
        "Empirical curves for municipal sewage without chemicals.",
    )


PROCESS = Process(
    quantities=QUANTITIES,
    describe=_describe,
    sections={"settling": "Settling"},
    charts=_charts,
    doubts=(_NOT_PRIMARY,),
)
