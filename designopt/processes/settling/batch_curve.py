"""Type III: one batch test, by the construction of Talmadge and Fitch."""

from collections.abc import Iterator

import numpy as np

from designopt.arrays import Value, above
from designopt.charts import Axis, Chart, Curve
from designopt.processes import thresholds
from designopt.processes.describing import curve, judged_case, unless_missing, warn_of_data
from designopt.processes.record import Process
from designopt.processes.removal import model_of
from designopt.processes.settling.batch_doubts import DOUBTS, feed_solids
from designopt.processes.settling.zone import active_area, feed_flow, shown
from designopt.processes.sheet import Sheet
from designopt.rules.declaring import Quantities
from designopt.rules.operating_point import OperatingPoint, StageTanks
from designopt.spec.settling.batch import BatchCurve
from designopt.units import kinds

QUANTITIES = Quantities()


def _thickening_terms(at: OperatingPoint) -> str:
    test = model_of(at, BatchCurve).curve()
    feed, area = shown(at, feed_flow(at), kinds.FLOW), shown(at, active_area(at), kinds.AREA)
    time, height = shown(at, test.underflow_time, kinds.TIME), shown(at, test.height[0], kinds.LENGTH)
    return f"Q tu / H₀ / A = {feed} × {time} / {height} / {area}"


@QUANTITIES.variant("thickening_ratio", substituted=_thickening_terms)
def _thickening_ratio(at: OperatingPoint) -> Value:
    return model_of(at, BatchCurve).curve().thickening_area(feed_flow(at)) / active_area(at)


def _clarification_terms(at: OperatingPoint) -> str:
    test, area = model_of(at, BatchCurve).curve(), shown(at, active_area(at), kinds.AREA)
    heights = " / ".join(shown(at, height, kinds.LENGTH) for height in (test.underflow_height, test.height[0]))
    feed, velocity = shown(at, feed_flow(at), kinds.FLOW), shown(at, test.settling_velocity, kinds.OVERFLOW_RATE)
    return f"Q (1 − Hu/H₀) / v / A = {feed} × (1 − {heights}) / {velocity} / {area}"


@QUANTITIES.variant("clarification_ratio", substituted=_clarification_terms)
def _clarification_ratio(at: OperatingPoint) -> Value:
    return model_of(at, BatchCurve).curve().clarification_area(feed_flow(at)) / active_area(at)


def _describe(tanks: StageTanks, sheet: Sheet) -> None:
    model = model_of(tanks.at(), BatchCurve)
    test, case = model.curve(), judged_case(tanks)
    slope = "the slope of the straight part"
    sheet.add("settling", "settling_velocity", "Zone settling velocity", test.settling_velocity, kinds.VELOCITY, slope)
    if test.critical:
        found = "" if model.critical_time else "where the bisector of the first and last tangents meets the curve"
        sheet.add("settling", "critical_time", "Critical time", test.critical.time, kinds.TIME, found)
        sheet.add("settling", "critical_height", "Critical height", test.critical.height, kinds.LENGTH)
    sheet.add(
        "settling", "underflow_height", "Underflow height", test.underflow_height, kinds.LENGTH, "Hu = C₀ H₀ / Cu"
    )
    by_tangent = test.critical and test.critical.height > test.underflow_height
    read = f"tu, where the {'tangent at the critical point' if by_tangent else 'curve'} reaches Hu"
    sheet.add("settling", "underflow_time", "Time to the underflow height", test.underflow_time, kinds.TIME, read)
    with unless_missing(tanks):
        feed = feed_flow(tanks.at(case))
        where = f"with Q = {tanks.show(feed, kinds.FLOW, 5)} at {case}"
        areas = (
            ("thickening", test.thickening_area(feed), "Q tu / H₀"),
            ("clarification", test.clarification_area(feed), "Q (1 − Hu/H₀) / v"),
        )
        for name, area, formula in areas:
            sheet.add("settling", f"{name}_area", f"Area for {name}", area, kinds.AREA, f"{formula}, {where}")
        _balance(tanks, model, feed, max(area for _, area, _ in areas), sheet)
    if test.critical and not model.critical_time:
        tanks.assume(f"the critical point is at {tanks.show(test.critical.time, kinds.TIME)} (settling.critical_time)")
    warn_of_data(sheet, "batch test", test.notes)
    fed = feed_solids(tanks.stage)
    if fed and above(fed, thresholds.BATCH_FEED * model.initial):
        sheet.warn(
            f"the feed, at {tanks.show(fed, kinds.CONCENTRATION)}, is beyond the batch test's data, which began at "
            f"{tanks.show(model.initial, kinds.CONCENTRATION)}; thicker sludge needs more area than shown, so test it"
        )


def _balance(tanks: StageTanks, model: BatchCurve, feed: float, area: float, sheet: Sheet) -> None:
    """The solids and the water of the sludge as tested, on the larger of the two areas that it needs."""
    load = feed * model.initial
    underflow = load / model.underflow
    overflow, on_area = feed - underflow, f"{tanks.show(area, kinds.AREA, 5)}, the larger area"
    for name, title, value, kind, working in (
        ("solids_load", "Solids load", load, kinds.MASS_RATE, "Q C₀"),
        ("solids_loading", "Solids loading on the area needed", load / area, kinds.SOLIDS_FLUX, f"Q C₀ / {on_area}"),
        ("underflow_flow", "Underflow to withdraw", underflow, kinds.FLOW, "Q C₀ / Cu"),
        ("overflow", "Overflow, net of the underflow", overflow, kinds.FLOW, "Q (1 − C₀ / Cu)"),
        (
            "net_overflow_rate",
            "Its rate on the area needed",
            overflow / area,
            kinds.OVERFLOW_RATE,
            f"overflow / {on_area}",
        ),
    ):
        sheet.add("settling", name, title, value, kind, working)


def _charts(tanks: StageTanks) -> Iterator[Chart]:
    model = model_of(tanks.at(), BatchCurve)
    test = model.curve()
    curves = [curve("Interface", test.time, test.height, "samples"), *_construction(model)]
    with unless_missing(tanks):
        at = tanks.busiest(judged_case(tanks))
        allowed = active_area(at) * test.height[0] / feed_flow(at)
        curves.append(curve(f"Time that the tanks give at {at.case}", allowed, test.underflow_height, "design_point"))
    end = max(max(each.x) for each in curves)
    yield Chart(
        "Talmadge and Fitch construction",
        Axis("Time", kinds.TIME),
        Axis("Height of the interface", kinds.LENGTH, span=(0, 1.05 * test.height[0])),
        (*curves, curve("Underflow height", [0, end], [test.underflow_height] * 2, "limit")),
        f"The underflow height is reached at tu = {tanks.show(test.underflow_time, kinds.TIME)}. "
        "The tanks thicken the sludge if the time that they give, A H₀ / Q, is longer.",
    )


def _construction(model: BatchCurve) -> Iterator[Curve]:
    test = model.curve()
    if test.critical and not model.critical_time:
        time, height = test.corner
        start = test.first.time + (test.height[0] - test.first.height) / test.first.slope
        ends = [start, time, test.time[-1]], [test.height[0], height, test.last.at(test.time[-1])]
        yield curve("First and last tangents", *ends, "construction")
        yield curve("Bisector", [time, test.critical.time], [height, test.critical.height], "construction")
    if test.critical and test.critical.height > test.underflow_height:
        along = np.array([test.critical.time / 2, test.underflow_time])
        yield curve("Tangent at the critical point", along, test.critical.at(along))
    yield curve("tu", [test.underflow_time] * 2, [test.underflow_height, 0], "construction")


PROCESS = Process(
    quantities=QUANTITIES,
    describe=_describe,
    sections={"settling": "Settling"},
    charts=_charts,
    doubts=DOUBTS,
)
