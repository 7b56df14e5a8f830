"""Type III: the construction of Talmadge and Fitch."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from designopt.charts import Axis, Chart, Curve
from designopt.checker.analyses.settling.common import curve, judged_case, warn_of_data
from designopt.checker.analyses.sheet import Sheet
from designopt.rules.missing import Missing
from designopt.rules.operating_point import StageTanks
from designopt.rules.quantities.sludge import active_area, feed_flow
from designopt.spec.settling import BatchCurve
from designopt.units import kinds

_SAME_SLUDGE = 1.05  # how much thicker than the tested one a feed may be without a warning


def describe(tanks: StageTanks, model: BatchCurve, sheet: Sheet) -> None:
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
    with suppress(Missing):
        feed = feed_flow(tanks.at(case))
        where = f"with Q = {tanks.show(feed, kinds.FLOW, 5)} at {case}"
        areas = (
            ("thickening", test.thickening_area(feed), "Q tu / H₀"),
            ("clarification", test.clarification_area(feed), "Q (1 − Hu/H₀) / v"),
        )
        for name, area, formula in areas:
            sheet.add("settling", f"{name}_area", f"Area for {name}", area, kinds.AREA, f"{formula}, {where}")
    if test.critical and not model.critical_time:
        tanks.assume(f"the critical point is at {tanks.show(test.critical.time, kinds.TIME)} (settling.critical_time)")
    warn_of_data(sheet, "batch test", test.notes)
    if (fed := tanks.stage.mlss or tanks.stage.influent_tss) and fed > _SAME_SLUDGE * model.initial:
        sheet.warn(
            f"the feed, at {tanks.show(fed, kinds.CONCENTRATION)}, is beyond the batch test's data, which began at "
            f"{tanks.show(model.initial, kinds.CONCENTRATION)}; thicker sludge needs more area than shown, so test it"
        )


def chart(tanks: StageTanks, model: BatchCurve) -> Chart:
    test = model.curve()
    curves = [curve("Interface", test.time, test.height, "samples"), *_construction(model)]
    with suppress(Missing):
        at = tanks.at(judged_case(tanks))
        allowed = active_area(at) * test.height[0] / feed_flow(at)
        curves.append(curve(f"Time that the tanks give at {at.case}", allowed, test.underflow_height, "design_point"))
    end = max(max(each.x) for each in curves)
    return Chart(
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
