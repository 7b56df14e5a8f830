"""Mixing and dead volume: given, or from a tracer test."""

from collections.abc import Iterator

import numpy as np

from designopt.arrays import Value
from designopt.processes import thresholds
from designopt.processes.hydraulics import quantities, results
from designopt.processes.limits import at_most_of
from designopt.processes.record import Doubt, Process
from designopt.rules.declaring import unlisted
from designopt.rules.missing import given
from designopt.rules.operating_point import OperatingPoint, StageTanks
from designopt.rules.rule import Criterion
from designopt.settling.tracer import TracerCurve
from designopt.spec.plant import Plant
from designopt.units import kinds

_HORIZONTAL_ONLY = ("flocculent_column", "primary_empirical")


def _faults(plant: Plant, index: int) -> Iterator[tuple[str, str]]:
    stage = plant.stages[index]
    if not (hydraulics := stage.hydraulics):
        return
    if hydraulics.tracer() and all(tank.new or not tank.in_service for tank in stage.tanks):
        fix = "describe them in [[stage.tanks]], or give tanks_in_series and active_fraction instead"
        yield "hydraulics", f"a tracer test needs the tanks that it was run on; {fix}"
    if hydraulics.flow_name and not plant.flows_of(stage).named(hydraulics.flow_name):
        yield "hydraulics.flow", f'the spec has no {hydraulics.flow_name} flow; add it, or give a value such as "5 MLD"'
    if hydraulics.upflow and stage.settling and stage.settling.model in _HORIZONTAL_ONLY:
        yield (
            "hydraulics.upflow",
            f"the {stage.settling.model} model describes horizontal flow only; remove one of them",
        )


def _tracer_of(tanks: StageTanks) -> TracerCurve | None:
    return tanks.stage.hydraulics.tracer() if tanks.stage.hydraulics else None


@unlisted("last_reading", "Last reading of the tracer test", kinds.CONCENTRATION, "stage")
def _last_reading(at: OperatingPoint) -> Value:
    return given(_tracer_of(at.tanks), "stage.hydraulics").concentration[-1]


def _tail_was_sampled(tanks: StageTanks) -> Criterion | None:
    tracer = _tracer_of(tanks)
    if tracer is None or tracer.is_step:
        return None
    return at_most_of(tanks, _last_reading, float(tracer.concentration.max()), thresholds.TRACER_LAST_READING)


@unlisted("mean_time", "Mean residence time of the tracer", kinds.TIME, "stage")
def _mean_time(at: OperatingPoint) -> Value:
    return np.float64(given(_tracer_of(at.tanks), "stage.hydraulics").mean_time)


def _mean_time_is_possible(tanks: StageTanks) -> Criterion | None:
    stage = tanks.stage
    if not (stage.hydraulics and stage.hydraulics.tracer() and (stage.settling or stage.simulation)):
        return None
    nominal = quantities.nominal_time(tanks, stage.hydraulics)
    return at_most_of(tanks, _mean_time, nominal, thresholds.TRACER_MEAN_TIME)


PROCESS = Process(
    quantities=quantities.QUANTITIES,
    doubts=(
        Doubt(
            "tracer-short",
            "The tracer test runs on past its peak",
            "unknown",
            "Much of the tracer had not left when sampling stopped, so the tanks seem to mix less than they do. "
            'Sample for longer, and give any background; or set test = "step" if the dose stayed on.',
            _tail_was_sampled,
            keys=("stage.hydraulics.concentration",),
            sizes_can_mend=False,
        ),
        Doubt(
            "tracer-late",
            "The tracer's mean time is no longer than V/Q",
            "unknown",
            "No tank holds its water for longer than V/Q, so the test hides any dead volume. "
            "Check hydraulics.flow and the tracer's background.",
            _mean_time_is_possible,
            keys=("stage.hydraulics.flow",),
            sizes_can_mend=False,
        ),
    ),
    faults=_faults,
    describe=results.describe,
    sections={"hydraulics": "Hydraulics"},
    charts=results.charts,
)
