"""Type II: a flocculent column."""

import numpy as np

from designopt.arrays import Array, above, below
from designopt.charts import Axis, Chart
from designopt.checker.analyses.settling.common import curve, design_points, judged_case, warn_at_flows, warn_of_data
from designopt.checker.analyses.sheet import Sheet
from designopt.rules.operating_point import StageTanks
from designopt.rules.quantities.settling import column_point, fall
from designopt.spec.settling import FlocculentColumn
from designopt.units import kinds

_LEVELS = np.arange(1, 10) / 10  # of the iso-removal lines


def describe(tanks: StageTanks, model: FlocculentColumn, sheet: Sheet) -> None:
    column, case = model.column(), judged_case(tanks)
    depth, time = column_point(min(tanks.each(case), key=lambda at: at["removal"]), model)
    working = f"what stands for the worst tank at {case}"
    sheet.add("settling", "column_depth", "Depth read in the column", depth, kinds.LENGTH, working)
    sheet.add("settling", "column_time", "Time read in the column", time, kinds.TIME, working)
    lines = {level: line for level, line in _lines(model).items() if line[1][-1] == column.depth[-1]}
    if lines:
        sheet.add(
            "settling", "iso_removal", "Iso-removal lines that reach the lowest port", list(lines), kinds.FRACTION
        )
        times = [times[-1] for times, _ in lines.values()]
        sheet.add("settling", "iso_removal_time", "Time at which each reaches it", times, kinds.TIME)
    tanks.assume("the column was tested at the design temperature")
    for key, usual in (("overflow_factor", "0.65 to 0.85"), ("time_factor", "1.25 to 1.75")):
        if key not in model.model_fields_set:
            tanks.assume(f"the column is scaled up with {key} 1, where {usual} is usual (settling.{key})")
    warn_of_data(sheet, "column test", column.notes)
    _warn_beyond_data(tanks, model, sheet)


def _warn_beyond_data(tanks: StageTanks, model: FlocculentColumn, sheet: Sheet) -> None:
    column = model.column()
    (top, bottom), (first, last) = column.depth[[1, -1]], column.time[[1, -1]]
    scale_up = model.overflow_factor * model.time_factor
    if any(above(fall(at) / scale_up, bottom) for at in tanks.each()):
        sheet.warn(
            f"a tank deeper than the column is beyond its data, and is credited with the column's "
            f"{tanks.show(bottom, kinds.LENGTH)} at the same overflow rate"
        )
    if min(model.depth) > 0 and any(below(fall(at) / max(1, scale_up), top) for at in tanks.each()):
        sheet.warn(
            f"particles fall less far than the column's top port, {tanks.show(top, kinds.LENGTH)}, so removal is "
            "beyond its data, and no more than at that port at the same overflow rate; sample nearer the surface"
        )
    warn_at_flows(
        tanks,
        sheet,
        lambda at: above(column_point(at, model)[1], last),
        f"the time is beyond the column's data; removal stays at that of {tanks.show(last, kinds.TIME)}",
    )
    warn_at_flows(
        tanks,
        sheet,
        lambda at: below(column_point(at, model)[1], first),
        f"the time is before the column's first sample, {tanks.show(first, kinds.TIME)}; "
        "removal rests on the straight line from zero",
    )


def _lines(model: FlocculentColumn) -> dict[float, tuple[Array, Array]]:
    lines = {float(level): model.column().iso_removal_line(level) for level in _LEVELS}
    return {level: line for level, line in lines.items() if line[0].size > 1}


def chart(tanks: StageTanks, model: FlocculentColumn) -> Chart:
    times, depths = np.meshgrid(model.time, model.depth)
    sampled = ~np.isnan(model.concentration)
    return Chart(
        "Type II iso-removal lines",
        Axis("Time", kinds.TIME),
        Axis("Depth", kinds.LENGTH, downward=True),
        (
            *(curve(tanks.show(level, kinds.FRACTION), *line, "iso") for level, line in _lines(model).items()),
            curve("Samples", times[sampled], depths[sampled], "samples"),
            *design_points(tanks, lambda at: column_point(at, model)[::-1]),
        ),
        "A tank's removal is the mean from the surface down to its design point.",
    )
