"""A chosen design as an ordinary plant, for the checker."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from designopt import processes
from designopt.checker.phases import plants_by_phase
from designopt.checker.rulebook import Rulebook, rulebook_for
from designopt.checker.site import structures
from designopt.checker.verdicts import judgements, verdict_of
from designopt.optimizer.model.plant_problem import Solution
from designopt.optimizer.screen.fittings import fitted_keys
from designopt.plot import SLACK, Box
from designopt.rules.operating_point import TankGroup
from designopt.spec.plant import Plant
from designopt.spec.site import Site
from designopt.spec.tanks import Tank

SIZES = ("length", "width", "diameter", "depth", "freeboard", "weir_length")


def designed_plant(solution: Solution) -> Plant:
    """The plant with the chosen tanks added as new ones, and with the position of every structure that was placed."""
    problem, plant = solution.problem, solution.problem.plant
    places = solution.choice.layout or [()] * (len(problem.stages) + len(problem.unplaced))
    tanks = [list(stage.tanks) for stage in plant.stages]
    for (index, group), boxes in zip(problem.unplaced, places[len(tanks) :], strict=False):
        number = plant.stages[index].tank_names.index(group.name)
        tanks[index][number] = tanks[index][number].model_copy(update=_position(group, boxes, plant.site))
    for own, new, counts, boxes in zip(tanks, solution.groups, solution.schedules, places, strict=False):
        if new:
            own.append(_tank(new, _position(new, boxes, plant.site) | _phase(plant, counts)))
    stages = (stage.model_copy(update={"tanks": tuple(own)}) for stage, own in zip(plant.stages, tanks, strict=True))
    return plant.model_copy(update={"stages": tuple(stages)})


def with_parts(plant: Plant, chosen: Sequence[TankGroup | None]) -> tuple[Plant, list[str]]:
    """A designed plant with the parts of its chosen tanks sized, and a warning for each part that could not be."""
    warnings = []
    for index in (index for index, group in enumerate(chosen) if group):
        equipped, left_out = _equipped(plant, index)
        warnings += [f"{plant.stages[index].name}: {text}" for text in left_out]
        plant = equipped
    return plant, warnings


def _equipped(plant: Plant, index: int) -> tuple[Plant, list[str]]:
    """With phases, parts are sized for the one that loads a tank most, or for the next that suits them all."""
    rulebook = rulebook_for(plant)
    if not plant.phases:
        keys, left_out = _parts(rulebook, index)
        return _with_keys(plant, index, keys), left_out

    name = plant.stages[index].tanks[-1].name
    built = [then for then in plants_by_phase(plant).values() if name in then.stages[index].tank_names]
    loads = [replace(rulebook, plant=then).tanks(then.stages[index]).each()[-1]["tank_flow"] for then in built]
    sized = [_parts(replace(rulebook, plant=built[one]), index) for one in np.argsort(loads, kind="stable")[::-1]]
    for keys, left_out in sized:
        if _suits_every_phase(rulebook, _with_keys(plant, index, keys), index):
            return _with_keys(plant, index, keys), left_out
    kept: dict[str, Any] = {}
    keys, left_out = sized[0]
    for key, part in keys.items():
        if _suits_every_phase(rulebook, _with_keys(plant, index, kept | {key: part}), index):
            kept[key] = part
        else:
            left_out.append(f"no {key} was found that suits the flow of every phase, so it is left out")
    return _with_keys(plant, index, kept), left_out


def _parts(rulebook: Rulebook, index: int) -> tuple[dict[str, Any], list[str]]:
    """The keys of the parts for a stage's last group, and why any is left out."""
    tanks = rulebook.tanks(rulebook.plant.stages[index])
    keys: dict[str, Any] = {}
    warnings: list[str] = []
    for process in processes.used_by(tanks.stage):
        parts, left_out = process.equip(tanks, len(tanks.groups) - 1, rulebook.rules_of(tanks))
        keys |= parts
        warnings += left_out
    return keys, warnings


def _with_keys(plant: Plant, index: int, keys: dict[str, Any]) -> Plant:
    stages = list(plant.stages)
    *others, last = stages[index].tanks
    stages[index] = stages[index].model_copy(update={"tanks": (*others, last.model_copy(update=keys))})
    return plant.model_copy(update={"stages": tuple(stages)})


def _suits_every_phase(rulebook: Rulebook, plant: Plant, index: int) -> bool:
    for then in plants_by_phase(plant).values():
        its_rulebook = replace(rulebook, plant=then)
        tanks = its_rulebook.tanks(then.stages[index])
        findings = [one.finding() for one in judgements(its_rulebook.rules_of(tanks), tanks)]
        if verdict_of(findings, plant.enforce) != "pass":
            return False
    return True


def _position(group: TankGroup, boxes: Sequence[Box], site: Site) -> dict[str, Any]:
    """The spec keys `x`, `y` and `turned` of a group that stands in these boxes."""
    if not boxes:
        return {}
    turned = bool(abs(boxes[0].dx - structures(group, site)[1]) > SLACK)
    return {"x": tuple(float(box.x) for box in boxes), "y": tuple(float(box.y) for box in boxes), "turned": turned}


def _phase(plant: Plant, counts: Sequence[int]) -> dict[str, Any]:
    """The spec key `phase` of a group that has these counts: a year for each tank, or one for them all."""
    years: list[int] = []
    for phase, count in zip(plant.phases, counts, strict=True):
        years += [phase.year] * (count - len(years))
    return {"phase": tuple(years if years[0] != years[-1] else years[:1])} if years else {}


def _tank(group: TankGroup, more: dict[str, Any]) -> Tank:
    fittings = {key: getattr(group.fittings, key) for key in fitted_keys(group.fittings)}
    sizes = {key: float(getattr(group, key)) for key in SIZES if getattr(group, key) is not None}
    keys: dict[str, Any] = {"name": group.name, "count": int(group.count), "new": True, "shape": group.shape}
    keys |= sizes | fittings | more
    return Tank.model_construct(**keys)
