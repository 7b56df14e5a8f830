"""Rounding to the safe side, in whichever unit a value is printed."""

import random

import pytest

from designopt.checker.results import Conflict, Rating
from designopt.reports.measures import limit_and_relaxation, rated_flow
from designopt.units import kinds, show

CUBIC_METRES_A_DAY = {"m³/d": 1, "L/min": 1.44, "mL/min": 0.00144, "MGD": 3785.411784, "gpd": 0.003785411784}


@pytest.mark.parametrize("system", ["SI", "US"])
def test_a_printed_capacity_is_never_above_the_rating_nor_far_below(system):
    draw = random.Random(1)
    for flow in (10 ** draw.uniform(-3, 7) for _ in range(500)):
        rated = rated_flow(Rating(average_flow=flow, rule="firm/overflow"), system)
        number, unit = show(rated, kinds.FLOW, system).split()
        printed = float(number.replace(",", "")) * CUBIC_METRES_A_DAY[unit]
        assert 0.999 * flow <= printed <= flow


@pytest.mark.parametrize(
    ("kind", "side", "limit", "needed", "shown"),
    [
        (kinds.OVERFLOW_RATE, "max", 40, 52.3401, ("40 m/d", "52.35 m/d")),
        (kinds.OVERFLOW_RATE, "max", 40, 80, ("40 m/d", "80 m/d")),
        (kinds.LENGTH, "min", 4, 3.49999, ("4 m", "3.499 m")),
        (kinds.TIME, "min", 0.75, 0.62832, ("45 min", "37.69 min")),  # 37.6992 min
        (kinds.TIME, "min", 2, 0.62839, ("2 h", "0.6283 h")),
    ],
)
def test_a_relaxation_is_rounded_away_from_its_limit(kind, side, limit, needed, shown):
    conflict = Conflict(stage="A", rule="a/b", title="B", side=side, limit=limit, gives_way_at=needed, kind=kind)
    assert limit_and_relaxation(conflict, "SI") == shown
