"""A chosen design as an ordinary plant, for the checker."""

from collections.abc import Sequence
from typing import Any

from designopt import processes
from designopt.checker.rulebook import rulebook_for
from designopt.checker.site import structures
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
    for (index, group), boxes in zip(problem.unplaced, places[len(tanks) :], strict=True):
        number = plant.stages[index].tank_names.index(group.name)
        tanks[index][number] = tanks[index][number].model_copy(update=_position(group, boxes, plant.site))
    for own, new, boxes in zip(tanks, solution.groups, places, strict=False):
        if new:
            own.append(_tank(new, _position(new, boxes, plant.site)))
    stages = (stage.model_copy(update={"tanks": tuple(own)}) for stage, own in zip(plant.stages, tanks, strict=True))
    return plant.model_copy(update={"stages": tuple(stages)})


def with_parts(plant: Plant, chosen: Sequence[TankGroup | None]) -> tuple[Plant, list[str]]:
    """A designed plant with the parts of its chosen tanks sized, and a warning for each part that could not be."""
    rulebook, stages, warnings = rulebook_for(plant), [], []
    for stage, group in zip(plant.stages, chosen, strict=True):
        if group:
            tanks = rulebook.tanks(stage)
            keys: dict[str, Any] = {}
            for process in processes.used_by(stage):
                parts, left_out = process.equip(tanks, len(tanks.groups) - 1, rulebook.rules_of(tanks))
                keys |= parts
                warnings += [f"{stage.name}: {text}" for text in left_out]
            equipped = stage.tanks[-1].model_copy(update=keys)
            stages.append(stage.model_copy(update={"tanks": (*stage.tanks[:-1], equipped)}))
        else:
            stages.append(stage)
    return plant.model_copy(update={"stages": tuple(stages)}), warnings


def _position(group: TankGroup, boxes: Sequence[Box], site: Site) -> dict[str, Any]:
    """The spec keys `x`, `y` and `turned` of a group that stands in these boxes."""
    if not boxes:
        return {}
    turned = bool(abs(boxes[0].dx - structures(group, site)[1]) > SLACK)
    return {"x": tuple(float(box.x) for box in boxes), "y": tuple(float(box.y) for box in boxes), "turned": turned}


def _tank(group: TankGroup, position: dict[str, Any]) -> Tank:
    fittings = {key: getattr(group.fittings, key) for key in fitted_keys(group.fittings)}
    sizes = {key: float(getattr(group, key)) for key in SIZES if getattr(group, key) is not None}
    keys: dict[str, Any] = {"name": group.name, "count": int(group.count), "new": True, "shape": group.shape}
    keys |= sizes | fittings | position
    return Tank.model_construct(**keys)
