"""The baffles that give a hydraulic flocculator its head loss."""

from dataclasses import replace
from functools import reduce

import numpy as np

from designopt.arrays import Value
from designopt.processes.flocculation.mixing import head_loss_flow
from designopt.processes.sheet import Sheet
from designopt.rules.declaring import Quantities
from designopt.rules.missing import Missing, NotApplicable
from designopt.rules.operating_point import OperatingPoint
from designopt.settling.mixing import baffle_turns
from designopt.spec.mixing import Baffles
from designopt.units import Kind, kinds

QUANTITIES = Quantities()

_SPEED = replace(kinds.VELOCITY, si_unit="m/s", us_unit="ft/s")
_NARROWEST = 0.45  # m between baffles that can still be cleaned; recalled, so it only prompts a warning


def _keys(at: OperatingPoint) -> Baffles:
    fittings = at.group.fittings
    if not fittings.drive:
        raise Missing("stage.tanks.head_loss")
    if not fittings.head_loss or at.group.shape != "rectangular":
        raise NotApplicable
    keys = fittings.baffles or Baffles()
    if "path" not in keys.model_fields_set:
        at.assume("the water goes around the ends of the baffles (baffles.path)")
    if "loss_coefficient" not in keys.model_fields_set:
        at.assume(f"each turn at a baffle loses {keys.loss_coefficient:g} velocity heads (baffles.loss_coefficient)")
    return keys


def _breadth(at: OperatingPoint) -> Value:
    """The side of a channel's cross-section that is not its spacing [m]."""
    return at["depth" if _keys(at).path == "around_the_end" else "width"]


def channels(at: OperatingPoint) -> list[Value]:
    """How many channels each compartment needs, from the inlet on; not rounded. One value stands for the whole tank."""
    coefficient, losses = _keys(at).loss_coefficient, at.group.fittings.head_loss or ()
    section, flow = _breadth(at) * at["length"] / len(losses), head_loss_flow(at)
    return [baffle_turns(head_loss=loss, flow=flow, section=section, loss_coefficient=coefficient) for loss in losses]


def spacings(at: OperatingPoint) -> list[Value]:
    """Between the baffles of each compartment [m]."""
    counts = channels(at)
    return [at["length"] / len(counts) / count for count in counts]


def _velocities(at: OperatingPoint) -> list[Value]:
    return [at["tank_flow"] / (spacing * _breadth(at)) for spacing in spacings(at)]


def _listed(at: OperatingPoint, values: list[Value], kind: Kind) -> str:
    return ", ".join(at.tanks.show(value, kind, 5) for value in values)


# Its scope is the flow's, as it depends on the tank's share of the flow at which the head loss holds.
@QUANTITIES.computed(
    "baffle_spacing",
    "Least spacing of the baffles",
    kinds.LENGTH,
    "flow",
    method="L / n, where n channels in a compartment of length L lose head_loss = n·K·v²/2g",
    substituted=lambda at: f"the least of {_listed(at, spacings(at), kinds.LENGTH)}",
)
def baffle_spacing(at: OperatingPoint) -> Value:
    """Of any compartment [m]."""
    return reduce(np.minimum, spacings(at))


def _extreme(word: str, pick: np.ufunc) -> None:
    QUANTITIES.computed(
        f"{word}_channel_velocity",
        f"{word.capitalize()} velocity between the baffles",
        _SPEED,
        "flow",
        trend=1,
        method="tank_flow / the cross-section of a channel",
        uses=("tank_flow", "baffle_spacing"),
        substituted=lambda at: f"the {word} of {_listed(at, _velocities(at), _SPEED)}",
    )(lambda at: reduce(pick, _velocities(at)))


_extreme("highest", np.maximum)
_extreme("lowest", np.minimum)


def describe(at: OperatingPoint, sheet: Sheet) -> None:
    """Adds the baffles of one group of tanks to the section `flocculation`, if it has any."""
    if not at.group.fittings.head_loss or at.group.shape != "rectangular":
        return
    name, number = at.group.name, "" if len(at.tanks.groups) == 1 else f"_{at.index + 1}"
    method = (
        "n = (2·g·h·(L·B)² / (K·Q²))^⅓ in a compartment of length L; B is the depth, or the width if over and under"
    )
    for key, title, values, kind, working in (
        ("channels", "Channels between baffles", channels(at), kinds.NUMBER, method),
        ("baffle_spacing", "Spacing of the baffles", spacings(at), kinds.LENGTH, "L / n"),
        ("channel_velocity", "Velocity between the baffles", _velocities(at), _SPEED, "at average flow"),
    ):
        sheet.add("flocculation", key + number, f"{title} of {name}, from the inlet on", values, kind, working)
    if min(channels(at)) < 2:
        sheet.warn(f"{name} loses its head_loss in under two channels, so it is hardly baffled; check it and its unit")
    elif at["baffle_spacing"] < _NARROWEST:
        sheet.warn(f"baffles under {at.tanks.show(_NARROWEST, kinds.LENGTH)} apart, as in {name}, are hard to clean")
