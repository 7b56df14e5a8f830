"""Results of a stage's hydraulics: its tracer test, its mixing and its turbulence."""

from collections.abc import Iterator

import numpy as np

from designopt.charts import Axis, Chart
from designopt.processes import thresholds
from designopt.processes.describing import curve, warn_of_data
from designopt.processes.hydraulics.quantities import nominal_time
from designopt.processes.sheet import Sheet
from designopt.rules.catalogue import BUILT_IN
from designopt.rules.missing import given
from designopt.rules.operating_point import StageTanks
from designopt.settling.tracer import TracerCurve
from designopt.spec.hydraulics import Hydraulics
from designopt.units import kinds

_TAKE_MIXING = ("particle", "size_distribution", "discrete_column", "flocculated")


def describe(tanks: StageTanks, sheet: Sheet) -> None:
    """Writes the section `hydraulics`."""
    hydraulics = given(tanks.stage.hydraulics, "stage.hydraulics")
    tracer = hydraulics.tracer()
    if tracer:
        _tracer(tanks, hydraulics, tracer, sheet)
    _mixing(tanks, hydraulics, sheet)
    _turbulence(tanks, sheet)


def _tracer(tanks: StageTanks, hydraulics: Hydraulics, tracer: TracerCurve, sheet: Sheet) -> None:
    nominal = nominal_time(tanks, hydraulics)
    moment = (
        "∫t dF, with F the share of the step reached" if tracer.is_step else "∫t C dt / ∫C dt, by the trapezoid rule"
    )
    for name, title, value, kind, working in (
        ("nominal_time", "Nominal detention time of the test", nominal, kinds.TIME, "V / Q of the tanks that exist"),
        ("mean_time", "Mean residence time", tracer.mean_time, kinds.TIME, moment),
        ("t10", "t10", tracer.t10, kinds.TIME, "when 10 % of the tracer had left"),
        ("t90", "t90", tracer.t90, kinds.TIME, "when 90 % had left"),
        ("morrill_index", "Morrill index", tracer.morrill_index, kinds.NUMBER, "t90 / t10"),
        ("baffling_factor", "Baffling factor", tracer.t10 / nominal, kinds.NUMBER, "t10 / (V / Q)"),
    ):
        sheet.add("hydraulics", name, title, value, kind, working)
    if not (hydraulics.flow or hydraulics.flow_name):
        tanks.assume("the tracer test was run at average flow (hydraulics.flow)")
    if tracer.is_step:
        tanks.assume("the step test's readings end at the level of the whole dose")
    new = ", and for the new tanks" if any(group.new for group in tanks.groups) else ""
    tanks.assume(f"the mixing and dead volume of the tracer test hold at every flow{new}")
    warn_of_data(sheet, "tracer test", tracer.notes)
    if tracer.mean_time > thresholds.TRACER_MEAN_TIME * nominal:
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
        if model and model.model not in _TAKE_MIXING:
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


def charts(tanks: StageTanks) -> Iterator[Chart]:
    """The tracer curve, where there is one."""
    if not (hydraulics := tanks.stage.hydraulics) or not (tracer := hydraulics.tracer()):
        return
    peak = tracer.concentration.max()
    mean_reading = np.interp(tracer.mean_time, tracer.time, tracer.concentration)
    yield Chart(
        "Tracer test",
        Axis(f"Time since the {hydraulics.test}", kinds.TIME),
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
