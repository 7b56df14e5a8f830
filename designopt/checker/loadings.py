"""A stage's loadings at each of its flows, with all tanks in service."""

import math

from designopt import processes
from designopt.checker.results import plain
from designopt.rules.missing import Missing, NotApplicable
from designopt.rules.operating_point import LoadCase, OperatingPoint, StageTanks
from designopt.rules.quantity import Quantity


def loadings(tanks: StageTanks) -> dict[str, dict[str, float]]:
    """By flow and then by quantity, for the worst tank, in the JSON's units."""
    table: dict[str, dict[str, float]] = {}
    declared = (quantity for process in processes.used_by(tanks.stage) for quantity in process.quantities.own)
    quantities = [quantity for quantity in declared if quantity.worst]
    for flow in tanks.flows.given():
        points = tanks.each(LoadCase(flow))
        values = {quantity: value for quantity in quantities if (value := _worst(quantity, points)) is not None}
        table[flow] = {q.name: plain(value, q.kind) for q, value in values.items() if math.isfinite(value)}
        quantities = list(values)  # what cannot be worked out at one flow cannot at another
    return table


def _worst(quantity: Quantity, points: list[OperatingPoint]) -> float | None:
    values = []
    try:
        if quantity.worst == "blended":
            return float(points[0].blended(quantity.name))
        for at in points:
            try:
                values.append(float(at.value(quantity)))
            except NotApplicable:
                continue
    except (Missing, NotApplicable):
        return None
    if any(map(math.isnan, values)):
        return math.nan
    return (max if quantity.worst == "highest" else min)(values, default=None)
