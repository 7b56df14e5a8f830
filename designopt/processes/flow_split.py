"""Tanks that take a stated share of the flow, and not one in proportion to their plan area.

Every loading is written on `total_area`. So each tank is given the total area that would carry the stage's flow at
its own loading, and every formula, a pack's own included, then judges that tank by the flow that it really takes.
"""

import numpy as np

from designopt.arrays import Value
from designopt.processes.record import Process
from designopt.processes.sheet import Sheet
from designopt.rules.declaring import Quantities
from designopt.rules.operating_point import OperatingPoint, StageTanks
from designopt.units import kinds

QUANTITIES = Quantities()


def _stated_share(at: OperatingPoint) -> float | None:
    return getattr(at.group.fittings, "flow_share", None)  # the optimizer's tanks have none


def _weight(at: OperatingPoint) -> Value:
    """What one tank draws, as an area. Those with a share together draw as much as their area would."""
    share = _stated_share(at)
    if share is None:
        return at["area"]
    stated = [(other, own) for other in at.tanks.each() if (own := _stated_share(other))]
    area = sum(other.group.count * other["area"] for other, _ in stated)
    return area * share / sum(other.group.count * own for other, own in stated)


def _share_of_flow(at: OperatingPoint) -> Value:
    """Of one tank. Those that are out hand theirs to the rest, pro rata."""
    return _weight(at) / sum(other.running * _weight(other) for other in at.tanks.each(at.case))


def _terms(at: OperatingPoint) -> str:
    area = at.tanks.show(at["area"], kinds.AREA, 5)
    return f"{area} / {at.tanks.show(at['area'] / at['total_area'], kinds.FRACTION, 5)}"


@QUANTITIES.variant(
    "total_area",
    title="Area that would carry all the flow, loaded as this tank is",
    method="area / the tank's share of the flow",
    substituted=_terms,
)
def _total_area(at: OperatingPoint) -> Value:
    in_service = sum(other.running * other["area"] for other in at.tanks.each(at.case))
    return np.where(at.running > 0, at["area"] / _share_of_flow(at), in_service)[()]


def _describe(tanks: StageTanks, sheet: Sheet) -> None:
    tanks.assume("flow, and any return flow, divides as flow_share says; tanks that are out hand theirs on pro rata")
    if not all(map(_stated_share, tanks.each())):
        tanks.assume("new tanks take flow in proportion to plan area, and the others share the rest (flow_share)")


PROCESS = Process(quantities=QUANTITIES, describe=_describe)
