"""Chooses each part of a new tank in turn: the most usual size that fits, and that meets the rules on it."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from designopt.processes.outcome import Outcome, outcome_of
from designopt.processes.part_sizing.candidates import CANDIDATES, Brief, usual
from designopt.rules.expression import Constant, Named
from designopt.rules.operating_point import OperatingPoint, StageTanks, TankGroup
from designopt.rules.rule import Rule
from designopt.spec.part_fit import misfits
from designopt.spec.tanks import PART_KEYS, Fittings, Tank

_MOST_TRIALS = 1000  # of one part
_MOST_FOR_ADVICE = 400  # once a size meets every enforced rule
# What a rule names, where it has a value without the part and another with it.
_CHANGED_BY = {"floor_slope": "floor_slope", "sludge_depth": "sludge_allowance"}
_OTHER_PARTS = ("stage.sludge", *(f"stage.tanks.{key}" for key in PART_KEYS))


def _is_unmet(outcome: Outcome) -> bool:
    """Whether a rule is broken, or lacks more than parts that are not described."""
    return outcome.broken or any(not key.startswith(_OTHER_PARTS) for key in outcome.missing)


def equip(tanks: StageTanks, index: int, rules: Sequence[Rule]) -> tuple[dict[str, Any], list[str]]:
    """The parts for the group at this index, as keys of a Tank, and a warning for each part that has to be left out."""
    tank = _as_tank(tanks.groups[index])
    warnings: list[str] = []
    if tanks.stage.service not in usual(tanks.plant.units)["services"]:
        return tank.parts, warnings
    with np.errstate(all="ignore"):
        bare = _fitted(tanks, index, tank)
        before = [(rule, outcome_of(rule, bare)) for rule in rules if rule.criterion]
        for key in CANDIDATES:
            on_it = [rule for rule, outcome in before if _bears_on(key, rule, outcome)]
            if key in tank.parts or not _is_wanted(key, tank, on_it):
                continue
            equipped, unmet = _choose(key, tank, tanks, index, on_it)
            if unmet is None:
                tank = equipped
            else:
                warnings.append(f"the new tanks are given no {key}, since {unmet}; describe it in the saved design")
    return tank.parts, warnings


def _as_tank(group: TankGroup) -> Tank:
    keys = {key: getattr(group.fittings, key) for key in Fittings.model_fields} | getattr(group.fittings, "parts", {})
    for key in ("length", "width", "diameter", "depth", "freeboard", "weir_length"):
        if getattr(group, key) is not None:
            keys[key] = float(getattr(group, key))
    return Tank.model_construct(shape=group.shape, count=int(group.count), new=True, **keys)


def _fitted(tanks: StageTanks, index: int, tank: Tank) -> OperatingPoint:
    groups = list(tanks.groups)
    groups[index] = replace(groups[index], fittings=tank)
    return tanks.having(*groups).at(index=index)


def _bears_on(key: str, rule: Rule, outcome: Outcome) -> bool:
    assert rule.criterion
    changed = any(root.name == _CHANGED_BY.get(key) for root in rule.criterion.roots)
    return changed or f"stage.tanks.{key}" in outcome.missing


def _is_wanted(key: str, tank: Tank, rules: Sequence[Rule]) -> bool:
    """Whether practice gives such a tank the part, or a rule that cannot do without it asks."""
    if key == "feed_well":
        return tank.shape == "circular"
    if key == "sludge_depth":
        return any(root.name == key for rule in rules if rule.criterion for root in rule.criterion.roots)
    if key == "ports" and tank.shape == "circular":
        return any(not rule.manual_if_absent for rule in rules)
    return True


def _choose(key: str, tank: Tank, tanks: StageTanks, index: int, rules: Sequence[Rule]) -> tuple[Tank, str | None]:
    """The tank with the first size that meets all the rules, or else the most of those that only advise.

    If no size meets those that are enforced, it also gives the reason.
    """

    def trying(part: Any) -> OperatingPoint:
        return _fitted(tanks, index, tank.model_copy(update={key: part}))

    brief = Brief(_fitted(tanks, index, tank), _limits(rules), trying)
    best, best_score, reason = tank, (len(rules) + 1, 0), "no usual size fits them"
    for number, part in enumerate(islice(CANDIDATES[key](brief), _MOST_TRIALS)):
        trial = tank.model_copy(update={key: part})
        if misfits(trial):
            continue
        at = _fitted(tanks, index, trial)
        outcomes = ((rule, outcome_of(rule, at)) for rule in rules)
        unmet = [(rule, outcome) for rule, outcome in outcomes if _is_unmet(outcome)]
        binding = [(rule, outcome) for rule, outcome in unmet if rule.enforced(tanks.plant.enforce)]
        score = (len(binding), sum(outcome.broken for _, outcome in unmet))
        if score < best_score:
            best, best_score, reason = trial, score, " and ".join(_why(*pair) for pair in binding)
        if best_score == (0, 0) or (not best_score[0] and number >= _MOST_FOR_ADVICE):
            break
        if binding and not best_score[1]:
            break  # it lacks data, which no size can mend
    return best, reason or None


def _why(rule: Rule, outcome: Outcome) -> str:
    return f"no usual size meets {rule.id}" if outcome.broken else f"{rule.id} needs {', '.join(outcome.missing)}"


def _limits(rules: Sequence[Rule]) -> dict[str, list[float]]:
    limits: dict[str, list[float]] = {}
    for limit in (rule.criterion for rule in rules if rule.criterion):
        if isinstance(limit.quantity, Named):
            fixed = [float(bound.limit.value) for bound in limit.bounds if isinstance(bound.limit, Constant)]
            limits.setdefault(limit.quantity.quantity.name, []).extend(fixed)
    return limits
