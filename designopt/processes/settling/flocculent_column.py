"""Type II: a column of particles that flocculate as they settle."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from designopt.arrays import Array, Value, above, below
from designopt.charts import Axis, Chart
from designopt.processes import thresholds
from designopt.processes.describing import curve, design_points, judged_case, warn_at_flows, warn_of_data
from designopt.processes.limits import constant, criterion, times
from designopt.processes.record import Doubt, Process
from designopt.processes.removal import active_velocity, has_removal_target, model_of, where_loaded
from designopt.processes.sheet import Sheet
from designopt.rules.declaring import Quantities
from designopt.rules.operating_point import OperatingPoint, StageTanks
from designopt.rules.rule import Criterion
from designopt.spec.settling.flocculent import FlocculentColumn
from designopt.spec.watching import only_looking
from designopt.units import kinds

QUANTITIES = Quantities()

_LEVELS = np.arange(1, 10) / 10  # of the iso-removal lines


def fall(at: OperatingPoint) -> Value:
    """How far a particle must fall: volume over settling area, which without plates needs no plan size."""
    return at["volume"] / at["settling_area"] if at.group.fittings.plates else at["depth"] / (1 + at["trays"])


def column_point(at: OperatingPoint, model: FlocculentColumn) -> tuple[float, float]:
    """The depth and time in the column at which one tank's removal is read."""
    column = model.column()
    points = column.points(depth=fall(at), capture_velocity=active_velocity(at), **model.factors)
    return min(points, key=lambda point: column.mean_removal(depth=point[0], time=point[1]))


def _removal_terms(at: OperatingPoint) -> str:
    depth, time = column_point(at, model_of(at, FlocculentColumn))
    place = f"{at.tanks.show(depth, kinds.LENGTH, 5)} at {at.tanks.show(time, kinds.TIME, 5)}"
    return f"the mean of 1 − C/C₀ over the column's top {place}"


@QUANTITIES.variant("removal", substituted=_removal_terms)
def _removal(at: OperatingPoint) -> Value:
    model = model_of(at, FlocculentColumn)
    at_depth = partial(model.column().removal, depth=fall(at), **model.factors)
    return where_loaded(lambda capture: at_depth(capture_velocity=capture), active_velocity(at))


def _feed_like_column(tanks: StageTanks) -> Criterion | None:
    model = tanks.stage.settling
    assert isinstance(model, FlocculentColumn)
    if not has_removal_target(tanks):
        return None
    feed, kind = (
        ("influent_turbidity", kinds.TURBIDITY) if model.in_turbidity else ("influent_tss", kinds.CONCENTRATION)
    )
    tested = constant(tanks, model.initial, kind)
    return criterion(feed, "min", times(thresholds.COLUMN_THINNEST_FEED, tested))


_THIN_FEED = Doubt(
    "column-feed",
    "The feed is like the water that the column tested",
    "unknown",
    "Thinner water flocculates more slowly, so the column overstates its removal. Test the water that the stage gets.",
    _feed_like_column,
    keys=("stage.settling.initial",),
    sizes_can_mend=False,
)


def _larger_can_be_worse(tanks: StageTanks) -> bool:
    """Under plates of one size, a larger tank lengthens the fall, and the column may have no data for that."""
    design = tanks.stage.design
    return bool(design and design.plates and not design.plates.area_ratio)


def _describe(tanks: StageTanks, sheet: Sheet) -> None:
    model = model_of(tanks.at(), FlocculentColumn)
    column, case = model.column(), judged_case(tanks)
    depth, time = column_point(min(tanks.each(case), key=lambda at: at["removal"]), model)
    working = f"what stands for the worst tank at {case}"
    sheet.add("settling", "column_depth", "Depth read in the column", depth, kinds.LENGTH, working)
    sheet.add("settling", "column_time", "Time read in the column", time, kinds.TIME, working)
    _describe_lines(model, sheet)
    tanks.assume("the column was tested at the design temperature")
    for key, usual in (("overflow_factor", "0.65 to 0.85"), ("time_factor", "1.25 to 1.75")):
        if key not in model.model_fields_set:
            tanks.assume(f"the column is scaled up with {key} 1, where {usual} is usual (settling.{key})")
    warn_of_data(sheet, "column test", column.notes)
    _warn_beyond_data(tanks, model, sheet)
    _warn_of_feed_in_other_measure(tanks, model, sheet)


def _warn_of_feed_in_other_measure(tanks: StageTanks, model: FlocculentColumn, sheet: Sheet) -> None:
    stage = tanks.stage
    with only_looking(tanks.plant):
        measures = (stage.influent_tss, stage.influent_turbidity)
        other, own = measures if model.in_turbidity else measures[::-1]
        if other and not (own or stage.tss_per_turbidity):
            sheet.warn(
                "one of the feed and the column is in turbidity and the other in solids, so nothing shows that the "
                "column tested water like the feed; give tss_per_turbidity"
            )


def _at_lowest_port(model: FlocculentColumn) -> tuple[Array, Array, Array]:
    """The iso-removal lines that reach the lowest port, when each does [s], and the column's mean removal then."""
    column = model.column()
    reached = {level: line[0][-1] for level, line in _lines(model).items() if line[1][-1] == column.depth[-1]}
    times = np.array(list(reached.values()))
    return np.array(list(reached)), times, column.mean_removal(depth=column.depth[-1], time=times)


def _describe_lines(model: FlocculentColumn, sheet: Sheet) -> None:
    levels, reached, removals = _at_lowest_port(model)
    if not levels.size:
        return
    rates = model.column().depth[-1] / reached
    for name, title, values, kind, working in (
        ("", "Iso-removal lines that reach the lowest port", levels, kinds.FRACTION, ""),
        ("_time", "Time at which each reaches it", reached, kinds.TIME, ""),
        ("_overflow_rate", "Overflow rate of each", rates, kinds.OVERFLOW_RATE, "H / t, with no scale-up"),
        ("_total", "Removal at that overflow rate", removals, kinds.FRACTION, "the mean over the depth H at t"),
    ):
        sheet.add("settling", f"iso_removal{name}", title, values.tolist(), kind, working)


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


def _charts(tanks: StageTanks) -> Iterator[Chart]:
    model = model_of(tanks.at(), FlocculentColumn)
    times, depths = np.meshgrid(model.time, model.depth)
    sampled = ~np.isnan(model.concentration)
    yield Chart(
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
    yield _against_overflow_rate(tanks, model)


def _against_overflow_rate(tanks: StageTanks, model: FlocculentColumn) -> Chart:
    column = model.column()
    depth, (_, reached, removals) = column.depth[-1], _at_lowest_port(model)
    times = np.geomspace(np.min(reached, initial=column.time[1]), column.time[-1], 121)
    curves = [curve("Column", depth / times, column.mean_removal(depth=depth, time=times))]
    if reached.size:
        curves.append(curve("Iso-removal lines", depth / reached, removals, "samples"))
    return Chart(
        "Removal against overflow rate",
        Axis("Overflow rate", kinds.OVERFLOW_RATE, log=True),
        Axis("Removal", kinds.FRACTION, span=(0, 1)),
        (*curves, *design_points(tanks, lambda at: (active_velocity(at), at["removal"]))),
        f"The curve is for the column's depth, {tanks.show(depth, kinds.LENGTH)}, with no scale-up. "
        "The design point is for the tank's own depth and factors.",
    )


PROCESS = Process(
    quantities=QUANTITIES,
    describe=_describe,
    sections={"settling": "Settling"},
    charts=_charts,
    doubts=(_THIN_FEED,),
    larger_can_be_worse=_larger_can_be_worse,
)
