"""The largest scale of flow at which some limits all hold."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from designopt.arrays import Array, Value
from designopt.checker.crossing import crossing
from designopt.checker.results import Rating, plain
from designopt.units import kinds

_SCALES = np.geomspace(1e-6, 1e6, 601)  # of the spec's flows
JUST_PAST = 1 + 1e-7
UNRATED = Rating(average_flow=None, rule=None)
Test = Callable[[Value], Value]  # where something holds, for scales of the spec's flows


@dataclass
class FlowLimit:
    """A limit that moves with flow, and the scales of flow at which it stops holding."""

    rule: str
    stage: str | None
    test: Test
    edges: list[float]


def edges_of(test: Test, also: Sequence[float] = ()) -> list[float]:
    """The upper end of each stretch of scales over which a test holds."""
    scales: Array = np.union1d(_SCALES, also)
    held = np.broadcast_to(test(scales), scales.shape)
    return [crossing(test, scales[index], scales[index + 1]) for index in np.flatnonzero(held[:-1] & ~held[1:])]


def rating_of(limits: Sequence[FlowLimit], average: float, name_stage: bool = False) -> Rating:
    """The highest edge at which all hold: a limit can loosen as a plant grows, so the first to fail is not the end."""
    if all(np.all(limit.test(_SCALES[-1])) for limit in limits):
        return UNRATED
    ends = sorted(((edge, limit) for limit in limits for edge in limit.edges), key=lambda end: -end[0])
    for edge, limit in ends:
        flow = _rounded_down(kinds.FLOW.to_json(edge * average))
        if all(np.all(other.test(np.float64(edge * (1 - 1e-11)))) for other in limits):
            return Rating(
                average_flow=flow, exact_flow=edge * average, rule=limit.rule, stage=limit.stage if name_stage else None
            )
    limit = min(limits, key=lambda limit: (bool(np.all(limit.test(_SCALES[0]))), max(limit.edges, default=0)))
    return Rating(average_flow=0, rule=limit.rule, stage=limit.stage if name_stage else None)


def _rounded_down(flow: float) -> float:
    """To eight figures, which drops the tolerance that a value on its limit is given."""
    step = 10.0 ** (math.floor(math.log10(flow)) - 7)
    return float(plain(math.floor(flow / step) * step))
