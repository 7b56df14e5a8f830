"""What every new tank of a stage holds: the spec's fittings, those of the tank that it copies, or those of practice."""

from typing import Any

from designopt.errors import InputError, quoted, suggestion
from designopt.spec.design import Depths, Design, PlanSizes
from designopt.spec.mixing import DRIVES
from designopt.spec.plant import Plant
from designopt.spec.tanks import PART_KEYS, PLAN_KEYS, Fittings, Tank


def matched_tank(plant: Plant, index: int) -> Tank | None:
    """The group that stage `index` is to copy, if any. Raises InputError if the stage has none of that name."""
    stage = plant.stages[index]
    if not stage.design or not stage.design.match:
        return None
    name, names = stage.design.match, list(stage.tank_names)
    if name in names:
        return stage.tanks[names.index(name)]
    fix = suggestion(name, names) if names else "add it under [[stage.tanks]], or remove match"
    message = f"the stage has no existing tanks called {quoted(name)}; {fix}"
    raise InputError(plant.fault(message, "stage", index, "design", "match"))


def as_copy_of(tank: Tank, design: Design) -> Design:
    """The design with the tank's shape and sizes. A depth or freeboard that the design gives still wins."""
    keys: dict[str, Any] = {
        key: PlanSizes.model_construct(values=(getattr(tank, key),)) for key in PLAN_KEYS[tank.shape]
    }
    keys |= {"shapes": (tank.shape,), "depth": Depths.model_construct(values=(tank.depth,))}
    if tank.freeboard is not None:
        keys["freeboard"] = tank.freeboard
    if tank.weir_length is not None:
        keys["launders"] = False
    given = {key for key in design.model_fields_set if getattr(design, key) is not None}
    return design.model_copy(update={key: value for key, value in keys.items() if key not in given})


def fitted_keys(fittings: Fittings) -> list[str]:
    """The keys of the fittings and parts that a tank or a design gives."""
    given = fittings.model_fields_set
    return [key for key in (*Fittings.model_fields, *PART_KEYS) if key in given and getattr(fittings, key) is not None]


def fittings_of(design: Design, default: Design, copied: Tank | None) -> Fittings:
    """The design's own fittings, and beneath them those of the copied tank or else the defaults."""
    beneath = copied or default
    keys = {key: getattr(beneath, key) for key in fitted_keys(beneath)}
    if design.drive:  # a tank is stirred in one way only
        keys = {key: value for key, value in keys.items() if key not in (*DRIVES, "head_loss_flow")}
    # Compartments by default enter no figure unless the tank is stirred, and give way to those of a tapered drive.
    if design.paddles or design.listed_compartments > 1 or not (design.drive or copied):
        keys.pop("compartments", None)
    if not keys:
        return design
    keys |= {key: getattr(design, key) for key in fitted_keys(design)}
    return Tank.model_construct(new=True, **keys) if copied else design.model_copy(update=keys)
