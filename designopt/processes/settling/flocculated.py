"""A basin that settles the flocs of the stage before."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from designopt.arrays import Value
from designopt.charts import Axis, Chart
from designopt.errors import quoted
from designopt.processes import thresholds
from designopt.processes.describing import by_flow, curve, design_points, judged_case
from designopt.processes.flocculation import flocs
from designopt.processes.limits import at_most_of
from designopt.processes.record import Doubt, Process
from designopt.processes.removal import active_velocity, has_removal_target
from designopt.processes.settling.count_chart import counts_chart, counts_curve
from designopt.processes.settling.discrete_particles import (
    caught,
    flow_pattern,
    mixture_terms,
    note_plug_flow,
    of_suspension,
)
from designopt.processes.sheet import Sheet
from designopt.rules.declaring import Quantities, unlisted
from designopt.rules.missing import Missing
from designopt.rules.operating_point import LoadCase, OperatingPoint, StageTanks
from designopt.rules.rule import Criterion
from designopt.spec.plant import Plant
from designopt.units import kinds

QUANTITIES = Quantities()


@QUANTITIES.variant("removal", substituted=mixture_terms)
def _removal(at: OperatingPoint) -> Value:
    return flocs.removal_of_flocs(at, partial(of_suspension, at))


@unlisted("counted_solids", "Solids that the flocculator's counts amount to", kinds.CONCENTRATION, "stage")
def _counted_solids(at: OperatingPoint) -> Value:
    return flocs.entering(flocs.flocculator_before(at)).solids


def _counts_like_feed(tanks: StageTanks) -> Criterion | None:
    weighed = tanks.plant.stages[tanks.position - 1].influent_tss
    if not weighed or not has_removal_target(tanks):
        return None
    return at_most_of(tanks, _counted_solids, weighed, thresholds.COUNTED_SOLIDS)


_COUNTS_TOO_HIGH = Doubt(
    "particle-counts",
    "The flocculator's particle counts agree with its stated feed",
    "unknown",
    "The flocs are grown from far more solids than the water is said to hold, so they are too large. "
    "Check the counts, their unit, and the flocculator's influent_tss.",
    _counts_like_feed,
    keys=("stage.flocculation.number",),
    sizes_can_mend=False,
)


def _faults(plant: Plant, index: int) -> Iterator[tuple[str, str]]:
    stage, before = plant.stages[index], plant.stages[index - 1] if index else None
    if not before or not before.flocculation:
        fix = "put a flocculation stage with [stage.flocculation] just before this one, or choose another model"
        yield "settling.model", f'"flocculated" takes the flocs of the stage before; {fix}'
    elif stage.service in ("flotation", "flocculation", "filtration"):
        yield "settling.model", f"flocs are taken to sink in a basin, which a {stage.service} stage is not; remove it"
    elif before.designed:
        fix = (
            f"fix {quoted(before.name)} first: give its tanks in [[stage.tanks]] and remove its [stage.design]. "
            "To size it, optimize it in a spec of its own with --save"
        )
        yield "settling.model", f"the flocs depend on the flocculator, so the two cannot be chosen together; {fix}"


def _describe(tanks: StageTanks, sheet: Sheet) -> None:
    note_plug_flow(tanks)
    before = flocs.flocculator_before(tanks.at())
    tanks.assume(
        f"the flocs come from {quoted(before.stage.name)} with all its tanks in service, "
        "arrive unbroken, and settle as spheres that grow no further"
    )
    raw = flocs.entering(before).suspension
    removal = by_flow(tanks, LoadCase(), lambda at: of_suspension(at, raw))
    title = "Removal at average flow, if the water were not flocculated"
    sheet.add("settling", "removal_unflocculated", title, removal, kinds.FRACTION)


def _charts(tanks: StageTanks) -> Iterator[Chart]:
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
    yield Chart(
        "Removal with and without flocculation",
        Axis("Capture velocity", kinds.OVERFLOW_RATE, log=True),
        Axis("Removal", kinds.FRACTION, span=(0, 1)),
        (*curves, *design_points(tanks, lambda each: (active_velocity(each), each["removal"]))),
        f"The flocs are those made at {case}.",
    )
    settling = waters["Flocs"]
    removed = by_flow(tanks, case, lambda each: caught(each, settling.velocities, active_velocity(each)))
    counts = (
        counts_curve("Influent", *settling.per_width()),
        counts_curve("Effluent", *settling.per_width(1 - np.minimum(1.0, removed))),
    )
    yield counts_chart("Particle counts before and after settling", counts, f"At {case}, in classes that double.")


PROCESS = Process(
    quantities=QUANTITIES,
    describe=_describe,
    sections={"settling": "Settling"},
    charts=_charts,
    doubts=(_COUNTS_TOO_HIGH,),
    faults=_faults,
)
