"""A tank's V-notches and its launder. The return flow leaves by the floor, and crosses neither."""

import numpy as np

from designopt.arrays import Value
from designopt.processes.parts.declaring import G, part, size, with_default, worked
from designopt.rules.declaring import Quantities, unlisted
from designopt.rules.operating_point import OperatingPoint
from designopt.settling import conduits
from designopt.units import kinds

QUANTITIES = Quantities()

_ON_THE_WALL = 1.02  # a weir within this factor of a round tank's wall is the plain weir, its length rounded

size(QUANTITIES, "notch_spacing", "Spacing of the notches", kinds.PART_SIZE, "notches.spacing")
size(QUANTITIES, "notch_depth", "Depth of the notches", kinds.PART_SIZE, "notches.depth")


@QUANTITIES.computed("notch_angle", "Angle of the notches", kinds.ANGLE, "tank")
def notch_angle(at: OperatingPoint) -> Value:
    """Between the two sides [rad]."""
    return np.float64(with_default(at, "notches", "angle", kinds.ANGLE))


@worked(QUANTITIES, "notch_count", "Notches in one tank", kinds.COUNT, "tank", "floor({weir_length} / {notch_spacing})")
def notch_count(at: OperatingPoint) -> Value:
    """The whole notches along the weir."""
    return conduits.notch_count(spacing=at["notch_spacing"], weir_length=at["weir_length"])


@worked(
    QUANTITIES,
    "notch_head",
    "Head on the notches",
    kinds.PART_SIZE,
    "flow",
    f"({{tank_flow}} / {{notch_count}} / (8/15 × {conduits.NOTCH_COEFFICIENT} × √(2g) × tan({{notch_angle}} / 2)))^0.4",
    trend=1,
    worst="highest",
)
def notch_head(at: OperatingPoint) -> Value:
    """Above the foot of a notch, with a free fall [m]."""
    return conduits.notch_head(angle=at["notch_angle"], flow=at["tank_flow"] / at["notch_count"])


size(QUANTITIES, "launder_width", "Width of the launder", kinds.LENGTH, "launder.width")
size(QUANTITIES, "launder_depth", "Depth of the launder below the notches", kinds.LENGTH, "launder.depth")


@unlisted("launder_channels", "Channels that share the tank's flow", kinds.COUNT, "tank")
def _channels(at: OperatingPoint) -> Value:
    """A ring reaches each of its outlets from two sides."""
    launder = part(at, "launder")
    if "outlets" not in launder.model_fields_set:
        at.assume(f"all the flow of {at.group.name} leaves its launder by one outlet (launder.outlets)")
    return np.float64(launder.outlets * (2 if at.group.shape == "circular" else 1))


def has_weir_on_the_wall(at: OperatingPoint) -> Value:
    """A round tank's weir is on its wall unless it is longer; a rectangular tank has one on its end wall."""
    return at.group.shape != "circular" or at["weir_length"] <= _ON_THE_WALL * at["plain_weir_length"]


def _whole_length(at: OperatingPoint) -> Value:
    """Of all the tank's launder [m]. One that is not on the wall takes water over both its sides."""
    width, weir, plain = at["launder_width"], at["weir_length"], at["plain_weir_length"]
    if at.group.shape == "circular":
        return np.where(has_weir_on_the_wall(at), weir + np.pi * width, weir / 2)[()]
    return np.minimum(weir, (weir + plain) / 2)


@worked(
    QUANTITIES,
    "launder_length",
    "Length of launder from its top end to an outlet",
    kinds.LENGTH,
    "tank",
    "{whole_length} / {channels}",
    whole_length=lambda at: at.tanks.show(_whole_length(at), kinds.LENGTH, 5),
    channels=lambda at: f"{at.value(_channels):g}",
)
def launder_length(at: OperatingPoint) -> Value:
    """Along the centre line of one channel [m]. Launders that branch are taken end to end, which errs deep."""
    return _whole_length(at) / at.value(_channels)


QUANTITIES.derived(
    "launder_flow", "Flow in the launder at an outlet", kinds.FLOW, "tank_flow / launder_channels", terms=[_channels]
)


def _tailwater(at: OperatingPoint) -> float:
    tailwater = part(at, "launder").tailwater
    if tailwater is None:
        at.assume(f"the launder of {at.group.name} is level, and its outlet falls freely (launder.tailwater)")
    return tailwater or 0.0


QUANTITIES.derived(
    "launder_outlet_depth",
    "Water depth at the launder's outlet",
    kinds.LENGTH,
    f"max((launder_flow^2 / ({G} * launder_width^2))^(1/3), tailwater)",
    terms=[unlisted("tailwater", "Tailwater depth", kinds.LENGTH, "tank")(lambda at: np.float64(_tailwater(at)))],
)


def _friction_text(at: OperatingPoint) -> str:
    smooth = conduits.launder_top_depth(
        flow=at["launder_flow"], width=at["launder_width"], length=0, tailwater=_tailwater(at)
    )
    return at.tanks.show(at["launder_water_depth"] - smooth, kinds.LENGTH, 5)


@worked(
    QUANTITIES,
    "launder_water_depth",
    "Water depth at the launder's top end",
    kinds.LENGTH,
    "flow",
    "√({launder_outlet_depth}² + 2 × {launder_flow}² / (g × {launder_width}² × {launder_outlet_depth})) "
    "+ {friction} over {launder_length}",
    trend=1,
    worst="highest",
    friction=_friction_text,
)
def launder_water_depth(at: OperatingPoint) -> Value:
    """With friction, from the critical depth or the tailwater at the outlet [m]."""
    return conduits.launder_top_depth(
        flow=at["launder_flow"], width=at["launder_width"], length=at["launder_length"], tailwater=_tailwater(at)
    )


@worked(
    QUANTITIES,
    "launder_velocity",
    "Velocity at the launder's outlet",
    kinds.CHANNEL_VELOCITY,
    "flow",
    "{launder_flow} / ({launder_width} × {launder_outlet_depth})",
    trend=1,
    worst="lowest",
)
def launder_velocity(at: OperatingPoint) -> Value:
    """The highest in the launder: at its top end there is none [m/s]."""
    return at["launder_flow"] / (at["launder_width"] * at["launder_outlet_depth"])


# At the top end. Below zero, the weir is drowned.
QUANTITIES.derived(
    "launder_fall",
    "Fall from the notches to the launder's water",
    kinds.LENGTH,
    "launder_depth - launder_water_depth",
    worst="lowest",
)
