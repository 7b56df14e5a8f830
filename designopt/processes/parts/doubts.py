"""Parts that do not work as they are meant to, and parts that a stage cannot have."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from designopt.arrays import Value
from designopt.processes import thresholds
from designopt.processes.limits import constant, criterion, peak_case
from designopt.processes.parts.sludge import DAY
from designopt.processes.record import Doubt, KeyFaults
from designopt.rules.catalogue import BUILT_IN
from designopt.rules.conditions import applies
from designopt.rules.expression import Named
from designopt.rules.missing import Missing, NotApplicable
from designopt.rules.operating_point import LoadCase, OperatingPoint, StageTanks
from designopt.rules.quantity import Quantity
from designopt.rules.rule import Criterion, Rule
from designopt.spec.plant import Plant
from designopt.units import kinds

_DEPTHS = {"notches": ("notch_head", "notch_depth"), "launder": ("launder_water_depth", "launder_depth")}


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


def _below(tanks: StageTanks, key: str, case: LoadCase | None) -> Criterion | None:
    """The water in the notches, or in the launder, is no deeper than that part."""
    if case is None or not _any_has(tanks, key):
        return None
    water, depth = _DEPTHS[key]
    return criterion(_where_described(water), "max", Named(BUILT_IN[depth]), case)


def _binds(rule: Rule, tanks: StageTanks) -> bool:
    """Whether a rule applies to some tank, at a flow that the spec gives, and leaves a tank in service."""
    enough = sum(np.max(group.count) for group in tanks.groups) > rule.case.out_of_service
    if not (tanks.flows.named(rule.case.flow) and (enough or tanks.stage.designed)):
        return False
    return any(np.any(applies(rule.conditions, at)[0]) for at in tanks.each())


def _hardest_outage(tanks: StageTanks, rules: Sequence[Rule]) -> LoadCase | None:
    """The load case with a tank out and the most flow, of those in which a limit on the stage's loading applies."""
    if not any(_any_has(tanks, key) for key in _DEPTHS):
        return None
    cases = [rule.case for rule in rules if rule.case.out_of_service and rule.limits_loading and _binds(rule, tanks)]
    return max(cases, key=lambda case: case.fraction * (tanks.flows.named(case.flow) or 0), default=None)


def _weir_doubts(name: str, key: str, title: str, note: str) -> tuple[Doubt, Doubt]:
    """One with all tanks in service, and one for the outage that the rules ask the stage to bear."""
    always = Doubt(name, title, "fail", note, lambda tanks: _below(tanks, key, peak_case(tanks)), per_tank=True)
    one_out = Doubt(
        f"{name}-one-out",
        title.replace("peak flow", "rules' flow with a tank out"),
        "fail",
        note,
        limit_under=lambda tanks, rules: _below(tanks, key, _hardest_outage(tanks, rules)),
        per_tank=True,
    )
    return always, one_out


def _pump_keeps_up(tanks: StageTanks) -> Criterion | None:
    if not (tanks.stage.sludge and tanks.stage.sludge.pump_flow):
        return None
    return criterion(_where_described("sludge_pumping_time"), "max", constant(tanks, DAY, kinds.TIME))


def _inlet_doubt(name: str, key: str, velocity: str, most: float, title: str, fix: str) -> Doubt:
    def limit(tanks: StageTanks) -> Criterion | None:
        if not (tanks.stage.has_weirs and _any_has(tanks, key)):
            return None
        fastest = constant(tanks, most, kinds.CHANNEL_VELOCITY)
        return criterion(_where_described(velocity), "max", fastest, peak_case(tanks))

    note = f"So fast a jet stirs the tank, which is then not the still basin that its loading assumes. {fix}"
    return Doubt(name, title, "unknown", note, limit, keys=(f"stage.tanks.{key}",), per_tank=True)


DOUBTS = (
    _inlet_doubt(
        "port-jets",
        "ports",
        "port_velocity",
        thresholds.FASTEST_PORT,
        "The inlet ports let the flow in gently",
        "Check their count and diameter, or enlarge them.",
    ),
    _inlet_doubt(
        "feed-well-jet",
        "feed_well",
        "feed_well_velocity",
        thresholds.FASTEST_FEED_WELL,
        "The feed well slows the flow",
        "Check its diameter, or enlarge it.",
    ),
    *_weir_doubts(
        "notches-overtopped",
        "notches",
        "The notches pass the peak flow",
        "The water stands above the notches and runs over the whole plate, so the weir no longer draws evenly. "
        "Deepen the notches, space them closer, or lengthen the weir.",
    ),
    *_weir_doubts(
        "weir-drowned",
        "launder",
        "The launder carries the peak flow",
        "The water in the launder stands above the foot of the notches, so the tank's level rises and the weir draws "
        "unevenly. Deepen or widen the launder, or give it more outlets.",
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
