"""Results of a stage's hydraulics: its tracer test, its turbulence and its scour."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from designopt.arrays import above
from designopt.charts import Axis, Chart
from designopt.checker.analyses.settling.common import curve, warn_at_flows, warn_of_data
from designopt.checker.analyses.sheet import Analysis, Sheet
from designopt.rules.missing import Missing
from designopt.rules.operating_point import StageTanks
from designopt.rules.quantities import BUILT_IN
from designopt.rules.quantities.hydraulics import nominal_time
from designopt.settling.tracer import TracerCurve
from designopt.spec.hydraulics import Hydraulics
from designopt.spec.plant import Plant
from designopt.spec.settling import (
    DiscreteColumn,
    Flocculated,
    FlocculentColumn,
    Particle,
    PrimaryEmpirical,
    SizeDistribution,
)
from designopt.units import kinds

_DISCRETE = Particle | SizeDistribution | DiscreteColumn | Flocculated
_TOO_LATE = 1.1  # the mean time over V/Q, above which the test cannot be right


def _describe(tanks: StageTanks, sheet: Sheet) -> None:
    hydraulics, model = tanks.stage.hydraulics, tanks.stage.settling
    if isinstance(model, _DISCRETE) and not (hydraulics and hydraulics.mixing):
        tanks.assume("the tanks do not mix, as in the ideal basin (hydraulics.tanks_in_series)")
    if hydraulics:
        if tracer := hydraulics.tracer():
            _tracer(tanks, hydraulics, tracer, sheet)
        _mixing(tanks, hydraulics, sheet)
        _turbulence(tanks, sheet)
    if (hydraulics and hydraulics.scour) or (isinstance(model, Particle) and not (hydraulics and hydraulics.upflow)):
        with suppress(Missing):
            _scour(tanks, sheet)


def _tracer(tanks: StageTanks, hydraulics: Hydraulics, tracer: TracerCurve, sheet: Sheet) -> None:
    nominal = nominal_time(tanks, hydraulics)
    for name, title, value, kind, working in (
        ("nominal_time", "Nominal detention time of the test", nominal, kinds.TIME, "V / Q of the tanks that exist"),
        ("mean_time", "Mean residence time", tracer.mean_time, kinds.TIME, "∫t C dt / ∫C dt, by the trapezoid rule"),
        ("t10", "t10", tracer.t10, kinds.TIME, "when 10 % of the tracer had left"),
        ("t90", "t90", tracer.t90, kinds.TIME, "when 90 % had left"),
        ("morrill_index", "Morrill index", tracer.morrill_index, kinds.NUMBER, "t90 / t10"),
        ("baffling_factor", "Baffling factor", tracer.t10 / nominal, kinds.NUMBER, "t10 / (V / Q)"),
    ):
        sheet.add("hydraulics", name, title, value, kind, working)
    if not (hydraulics.flow or hydraulics.flow_name):
        tanks.assume("the tracer test was run at average flow (hydraulics.flow)")
    new = ", and for the new tanks" if any(group.new for group in tanks.groups) else ""
    tanks.assume(f"the mixing and dead volume of the tracer test hold at every flow{new}")
    warn_of_data(sheet, "tracer test", tracer.notes)
    if tracer.mean_time > _TOO_LATE * nominal:
        sheet.warn(
            f"the tracer's mean time, {tanks.show(tracer.mean_time, kinds.TIME)}, is longer than V/Q, "
            f"{tanks.show(nominal, kinds.TIME)}, which cannot be; check hydraulics.flow and the tracer's background"
        )


def _mixing(tanks: StageTanks, hydraulics: Hydraulics, sheet: Sheet) -> None:
    tested, model, active = hydraulics.tracer(), tanks.stage.settling, tanks.at()["active_fraction"]
    if in_series := hydraulics.mixing:
        sheet.add(
            "hydraulics", "tanks_in_series", "Tanks in series", in_series, working="mean² / variance" if tested else ""
        )
        if model and not isinstance(model, _DISCRETE):
            sheet.warn(f"the {model.model} model takes no account of mixing; only the active fraction is applied")
    working = "min(1, mean / (V / Q))" if tested else ""
    sheet.add("hydraulics", "active_fraction", "Active fraction", active, kinds.FRACTION, working)
    sheet.add("hydraulics", "dead_volume", "Dead volume", (1 - active) * tanks.at()["total_volume"], kinds.VOLUME)
    if not (tested or hydraulics.active_fraction):
        tanks.assume("the tanks have no dead volume (hydraulics.active_fraction)")


def _turbulence(tanks: StageTanks, sheet: Sheet) -> None:
    channels = [at for at in tanks.each() if at.group.shape == "rectangular"]
    for name, worst in (("reynolds_number", max), ("froude_number", min)) if channels else ():
        quantity = BUILT_IN[name]
        working = f"{quantity.method}, at average flow"
        sheet.add("hydraulics", name, quantity.title, worst(at[name] for at in channels), working=working)


def _scour(tanks: StageTanks, sheet: Sheet) -> None:
    scour = tanks.at()["scour_velocity"]
    sheet.add_quantity("hydraulics", tanks.at(), "scour_velocity")
    warn_at_flows(
        tanks,
        sheet,
        lambda at: at.group.shape == "rectangular" and above(at["horizontal_velocity"], scour),
        f"the horizontal velocity is above the scour velocity, {tanks.show(scour, kinds.VELOCITY)}; "
        "settled grains are lifted again, which the removal does not allow for",
    )


def _charts(tanks: StageTanks) -> Iterator[Chart]:
    if not (hydraulics := tanks.stage.hydraulics) or not (tracer := hydraulics.tracer()):
        return
    peak = tracer.concentration.max()
    mean_reading = np.interp(tracer.mean_time, tracer.time, tracer.concentration)
    yield Chart(
        "Tracer test",
        Axis("Time since the pulse", kinds.TIME),
        Axis("Tracer concentration", kinds.CONCENTRATION),
        (
            curve("Outlet", tracer.time, tracer.concentration),
            curve("Samples", tracer.time, tracer.concentration, "samples"),
            curve("t10", [tracer.t10] * 2, [0, peak], "construction"),
            curve("t90", [tracer.t90] * 2, [0, peak], "construction"),
            curve("V / Q", [nominal_time(tanks, hydraulics)] * 2, [0, peak], "limit"),
            curve("Mean time", tracer.mean_time, mean_reading, "design_point"),
        ),
        f"The tanks mix as {tracer.tanks_in_series:.3g} in series. A mean time short of V / Q shows dead volume.",
    )


def _faults(plant: Plant, index: int) -> Iterator[tuple[str, str]]:
    stage = plant.stages[index]
    if not (hydraulics := stage.hydraulics):
        return
    if hydraulics.tracer() and all(tank.new for tank in stage.tanks):
        fix = "describe them in [[stage.tanks]], or give tanks_in_series and active_fraction instead"
        yield "hydraulics", f"a tracer test needs the tanks that it was run on; {fix}"
    if hydraulics.flow_name and not plant.flows_of(stage).named(hydraulics.flow_name):
        yield "hydraulics.flow", f'the spec has no {hydraulics.flow_name} flow; add it, or give a value such as "5 MLD"'
    if hydraulics.upflow and isinstance(stage.settling, FlocculentColumn | PrimaryEmpirical):
        yield (
            "hydraulics.upflow",
            f"the {stage.settling.model} model describes horizontal flow only; remove one of them",
        )
    settles = isinstance(stage.settling, Particle) and stage.settling.specific_gravity > 1
    if hydraulics.scour and not (hydraulics.scour.diameter or settles):
        yield (
            "hydraulics.scour",
            'needs the grain that is scoured, such as diameter = "0.1 mm" and its specific_gravity',
        )


ANALYSIS = Analysis(_describe, _charts, _faults)
