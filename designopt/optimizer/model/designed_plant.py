"""A chosen design as an ordinary plant, for the checker."""

from collections.abc import Sequence
from typing import Any

from designopt.checker.site import structures
from designopt.optimizer.model.plant_problem import Solution
from designopt.plot import SLACK, Box
from designopt.rules.operating_point import TankGroup
from designopt.spec.plant import Plant
from designopt.spec.site import Site
from designopt.spec.tanks import Fittings, Tank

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


def _position(group: TankGroup, boxes: Sequence[Box], site: Site) -> dict[str, Any]:
    """The spec keys `x`, `y` and `turned` of a group that stands in these boxes."""
    if not boxes:
        return {}
    turned = bool(abs(boxes[0].dx - structures(group, site)[1]) > SLACK)
    return {"x": tuple(float(box.x) for box in boxes), "y": tuple(float(box.y) for box in boxes), "turned": turned}


def _tank(group: TankGroup, position: dict[str, Any]) -> Tank:
    fittings = {
        key: getattr(group.fittings, key) for key in Fittings.model_fields if key in group.fittings.model_fields_set
    }
    sizes = {key: float(getattr(group, key)) for key in SIZES if getattr(group, key) is not None}
    keys: dict[str, Any] = {"name": group.name, "count": int(group.count), "new": True, "shape": group.shape}
    keys |= sizes | fittings | position
    return Tank.model_construct(**keys)
