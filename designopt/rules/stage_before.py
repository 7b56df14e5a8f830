"""`before(QUANTITY)` in a formula: a quantity of the stage just before, for a limit that spans two stages."""

from contextlib import suppress
from functools import cache, reduce

import numpy as np

from designopt.arrays import Value, above
from designopt.rules.missing import Missing, NotApplicable
from designopt.rules.operating_point import LoadCase, OperatingPoint, StageTanks
from designopt.rules.quantity import Quantity


@cache
def of_stage_before(quantity: Quantity) -> Quantity:
    """The quantity in the stage before, at the rule's flow, for its worst tank.

    The worst is the one that more flow moves it towards. A size has no such side, so its tanks must agree on it.
    """

    def compute(at: OperatingPoint) -> Value:
        before, out = at.tanks.before(), at.tanks.out_before
        if before is None:
            raise NotApplicable
        if not before.groups:
            raise Missing("stage.tanks")
        return of_worst_tank(quantity, before, at.case._replace(out_of_service=out.out_of_service, outage=out.outage))

    side = {1: "the highest", -1: "the lowest"}.get(quantity.trend or 0, "the")
    return Quantity(
        f"before({quantity.name})",
        f"{quantity.title} of the stage before",
        quantity.kind,
        "flow",
        quantity.trend,
        compute=compute,
        method=f"{side} {quantity.name} of its tanks",
    )


def of_worst_tank(quantity: Quantity, tanks: StageTanks, case: LoadCase) -> Value:
    """What the next stage reads as `before(quantity)` of these tanks, in SI."""
    values = []
    for one in tanks.each(case):
        with suppress(NotApplicable):
            values.append(np.where(one.running > 0, one.value(quantity), np.nan)[()])
    if not values:
        raise NotApplicable
    most, least = reduce(np.fmax, values), reduce(np.fmin, values)
    if quantity.trend not in (1, -1) and np.any(above(most, least)):
        raise Missing("stage.tanks")
    return most if quantity.trend == 1 else least
