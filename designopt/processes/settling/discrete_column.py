"""Type I: a column of discrete particles."""

from collections.abc import Iterator

import numpy as np

from designopt.arrays import Value, above, below
from designopt.charts import Axis, Chart
from designopt.processes.describing import curve, design_points, warn_at_flows, warn_of_data
from designopt.processes.record import Process
from designopt.processes.removal import active_velocity, model_of
from designopt.processes.settling.discrete_particles import flow_pattern, mixture_terms, note_plug_flow, of_suspension
from designopt.processes.sheet import Sheet
from designopt.rules.declaring import Quantities
from designopt.rules.operating_point import OperatingPoint, StageTanks
from designopt.spec.settling.discrete import DiscreteColumn
from designopt.units import kinds

QUANTITIES = Quantities()


def _removal_terms(at: OperatingPoint) -> str:
    if any(flow_pattern(at)):
        return mixture_terms(at)
    suspension, capture = model_of(at, DiscreteColumn).column().suspension, active_velocity(at)
    slower = np.interp(capture, suspension.velocity, suspension.slower)
    integral = at.tanks.show((at["removal"] - 1 + slower) * capture, kinds.OVERFLOW_RATE, 5)
    return f"1 − r₀ + ∫v dr / v₀ = 1 − {slower:.5g} + {integral} / {at.tanks.show(capture, kinds.OVERFLOW_RATE, 5)}"


@QUANTITIES.variant("removal", substituted=_removal_terms)
def _removal(at: OperatingPoint) -> Value:
    return of_suspension(at, model_of(at, DiscreteColumn).column().suspension)


def _describe(tanks: StageTanks, sheet: Sheet) -> None:
    model = model_of(tanks.at(), DiscreteColumn)
    note_plug_flow(tanks)
    column = model.column()
    sheet.add("settling", "velocity", "Velocity of each sample", column.velocity, kinds.OVERFLOW_RATE, "depth / time")
    sheet.add("settling", "fraction_slower", "Fraction slower than it", column.slower, kinds.FRACTION, "C / C₀")
    tanks.assume("the column was tested at the design temperature")
    warn_of_data(sheet, "column test", column.notes)
    slowest, fastest = column.velocity[[0, -1]]
    if column.slower[-1] < 1:
        warn_at_flows(
            tanks,
            sheet,
            lambda at: above(active_velocity(at), fastest),
            f"the capture velocity is beyond the column's data, above {tanks.show(fastest, kinds.OVERFLOW_RATE)}; "
            "faster particles are credited with that velocity and no more",
        )
    if column.slower[0] > 0:
        warn_at_flows(
            tanks,
            sheet,
            lambda at: below(active_velocity(at), slowest),
            f"the capture velocity is beyond the column's data, below {tanks.show(slowest, kinds.OVERFLOW_RATE)}; "
            f"the last {tanks.show(column.slower[0], kinds.FRACTION, 3)} of the solids was never seen to settle, "
            "and its removal rests on the straight line to the origin",
        )


def _charts(tanks: StageTanks) -> Iterator[Chart]:
    model = model_of(tanks.at(), DiscreteColumn)
    column = model.column()
    velocity, slower = column.suspension.velocity, column.suspension.slower

    def place(at: OperatingPoint) -> tuple[float, float]:
        return active_velocity(at), np.interp(active_velocity(at), velocity, slower)

    points = list(design_points(tanks, place))
    v0, r0 = points[0].x[0], points[0].y[0]
    yield Chart(
        "Type I settling velocities",
        Axis("Settling velocity", kinds.OVERFLOW_RATE),
        Axis("Fraction slower", kinds.FRACTION, span=(0, 1)),
        (
            curve("As credited", np.append(velocity, max(v0, velocity[-1])), np.append(slower, 1)),
            curve("Samples", column.velocity, column.slower, "samples"),
            curve("v₀ and r₀", [v0, v0, 0], [0, r0, r0], "construction"),
            *points,
        ),
        "The ideal basin removes all particles faster than the capture velocity v₀, and v / v₀ of the slower ones.",
    )


PROCESS = Process(
    quantities=QUANTITIES,
    describe=_describe,
    sections={"settling": "Settling"},
    charts=_charts,
)
