"""`before(QUANTITY)` in a formula: a quantity of the stage just before, for a limit that spans two stages."""

from contextlib import suppress
from functools import cache, reduce

import numpy as np

from designopt.arrays import Value, above
from designopt.rules.missing import Missing, NotApplicable
from designopt.rules.operating_point import OperatingPoint
from designopt.rules.quantity import Quantity


@cache
def of_stage_before(quantity: Quantity) -> Quantity:
    """The quantity in the stage before, at the rule's flow, for its worst tank.

    The worst is the one that more flow moves it towards. A size has no such side, so its tanks must agree on it.
    """
    highest = quantity.trend == 1

    def compute(at: OperatingPoint) -> Value:
        before, out = at.tanks.before(), at.tanks.out_before
        if before is None:
            raise NotApplicable
        if not before.groups:
            raise Missing("stage.tanks")
        values = []
        for one in before.each(at.case._replace(out_of_service=out.out_of_service, outage=out.outage)):
            with suppress(NotApplicable):
                values.append(np.where(one.running > 0, one.value(quantity), np.nan)[()])
        if not values:
            raise NotApplicable
        most, least = reduce(np.fmax, values), reduce(np.fmin, values)
        if quantity.trend not in (1, -1) and np.any(above(most, least)):
            raise Missing("stage.tanks")
        return most if highest else least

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
