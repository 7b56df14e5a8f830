"""Parts that do not work as they are meant to, and parts that a stage cannot have."""

from dataclasses import replace

from designopt.arrays import Value
from designopt.processes.limits import constant, criterion
from designopt.processes.parts.declaring import peak_case
from designopt.processes.parts.sludge import DAY
from designopt.processes.record import Doubt, KeyFaults
from designopt.rules.catalogue import BUILT_IN
from designopt.rules.expression import Named
from designopt.rules.missing import Missing, NotApplicable
from designopt.rules.operating_point import OperatingPoint, StageTanks
from designopt.rules.quantity import Quantity
from designopt.rules.rule import Criterion
from designopt.spec.plant import Plant
from designopt.units import kinds


def _where_described(name: str) -> Quantity:
    """The quantity, for a doubt: a tank for which it cannot be worked out raises none."""

    def compute(at: OperatingPoint) -> Value:
        try:
            return at[name]
        except Missing:
            raise NotApplicable from None

    return replace(BUILT_IN[name], compute=compute)


def _any_has(tanks: StageTanks, key: str) -> bool:
    return any(key in tank.parts for tank in tanks.stage.tanks)


def _notches_hold(tanks: StageTanks) -> Criterion | None:
    if not _any_has(tanks, "notches"):
        return None
    return criterion(_where_described("notch_head"), "max", Named(BUILT_IN["notch_depth"]), peak_case(tanks))


def _weir_falls_freely(tanks: StageTanks) -> Criterion | None:
    if not _any_has(tanks, "launder"):
        return None
    return criterion(_where_described("launder_water_depth"), "max", Named(BUILT_IN["launder_depth"]), peak_case(tanks))


def _pump_keeps_up(tanks: StageTanks) -> Criterion | None:
    if not (tanks.stage.sludge and tanks.stage.sludge.pump_flow):
        return None
    return criterion(_where_described("sludge_pumping_time"), "max", constant(tanks, DAY, kinds.TIME))


DOUBTS = (
    Doubt(
        "notches-overtopped",
        "The notches pass the peak flow",
        "fail",
        "The water stands above the notches and runs over the whole plate, so the weir no longer draws evenly. "
        "Deepen the notches, space them closer, or lengthen the weir.",
        _notches_hold,
        per_tank=True,
    ),
    Doubt(
        "weir-drowned",
        "The launder carries the peak flow below the weir",
        "fail",
        "The water in the launder stands above the foot of the notches, so the tank's level rises and the weir draws "
        "unevenly. Deepen or widen the launder, or give it more outlets.",
        _weir_falls_freely,
        per_tank=True,
    ),
    Doubt(
        "sludge-pump",
        "The pump draws a day's sludge in a day",
        "fail",
        "Sludge settles faster than it is drawn off, so the tank fills with it. Check sludge.pump_flow and "
        "sludge.solids.",
        _pump_keeps_up,
        per_tank=True,
    ),
)


def faults(plant: Plant, index: int) -> KeyFaults:
    """Notches and launders in a stage whose water leaves over no weir."""
    stage = plant.stages[index]
    for number, tank in enumerate(() if stage.has_weirs else stage.tanks):
        for key in ("notches", "launder"):
            if key in tank.parts:
                yield f"tanks.{number}.{key}", f"a {stage.service} stage has no effluent weir; remove it"
