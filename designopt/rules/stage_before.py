"""`before(QUANTITY)` in a formula: a quantity of the stage just before, for a limit that spans two stages."""

from functools import cache, reduce

import numpy as np

from designopt.arrays import Value
from designopt.rules.missing import Missing, NotApplicable
from designopt.rules.operating_point import OperatingPoint
from designopt.rules.quantity import Quantity


@cache
def of_stage_before(quantity: Quantity) -> Quantity:
    """The quantity in the stage before, at the rule's flow, for its worst tank.

    The worst is the highest of a loading that rises with flow, and the lowest of anything else.
    """
    highest = quantity.worst == "highest" or (quantity.worst is None and quantity.trend == 1)

    def compute(at: OperatingPoint) -> Value:
        before, out = at.tanks.before(), at.tanks.out_before
        if before is None:
            raise NotApplicable
        if not before.groups:
            raise Missing("stage.tanks")
        points = before.each(at.case._replace(out_of_service=out.out_of_service, outage=out.outage))
        values = [one.value(quantity) for one in points if np.any(one.running)] or [np.float64("nan")]
        return reduce(np.maximum if highest else np.minimum, values)

    return Quantity(
        f"before({quantity.name})",
        f"{quantity.title} of the stage before",
        quantity.kind,
        "flow",
        quantity.trend,
        compute=compute,
        method=f"the {'highest' if highest else 'lowest'} {quantity.name} of its tanks",
    )
