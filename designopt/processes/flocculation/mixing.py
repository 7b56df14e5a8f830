"""How hard a flocculation tank is stirred. Its compartments are of equal volume."""

from collections.abc import Iterator
from functools import reduce

import numpy as np

from designopt.arrays import Value
from designopt.rules.declaring import Quantities
from designopt.rules.missing import Missing
from designopt.rules.operating_point import OperatingPoint
from designopt.settling import mixing, water
from designopt.spec.mixing import Paddle
from designopt.spec.stage import Stage
from designopt.spec.tanks import Tank
from designopt.units import kinds

QUANTITIES = Quantities()


def gradients(at: OperatingPoint) -> list[Value]:
    """G of each compartment, from the inlet on. One value stands for all where they are alike."""
    if held := at.group.fittings.velocity_gradient:
        return list(map(np.float64, held))
    powers = _powers(at)
    # Scaled from 1 W/m3, since the formula refuses the inf and NaN that come with no tank in service.
    unit = mixing.velocity_gradient(power=1.0, volume=1.0, temperature=at["temperature"])
    return [unit * np.sqrt(power * len(powers) / at["volume"]) for power in powers]


def _powers(at: OperatingPoint) -> list[Value]:
    fittings = at.group.fittings
    if fittings.power:
        return list(map(np.float64, fittings.power))
    if fittings.paddles:
        powers = [0.0] * fittings.listed_compartments
        for paddle in fittings.paddles:
            powers[(paddle.compartment or 1) - 1] += _paddle_power(at, paddle)
        return powers
    if fittings.head_loss:
        flow, temperature = at["tank_flow"], at["temperature"]
        per_metre = mixing.hydraulic_power(head_loss=1.0, flow=1.0, temperature=temperature) * flow
        per_metre = per_metre * (flow / head_loss_flow(at)) ** 2
        return [per_metre * head_loss for head_loss in fittings.head_loss]
    raise Missing("stage.tanks.power" if isinstance(fittings, Tank) else "stage.design.power")


def _paddle_power(at: OperatingPoint, paddle: Paddle) -> Value:
    if "drag_coefficient" not in paddle.model_fields_set:
        at.assume(f"paddles have a drag coefficient of {paddle.drag_coefficient:g} (drag_coefficient)")
    if "relative_velocity" not in paddle.model_fields_set:
        at.assume(f"paddles pass through the water at {paddle.relative_velocity:g} of their speed (relative_velocity)")
    return mixing.paddle_power(**paddle.model_dump(exclude={"compartment"}), temperature=at["temperature"])


def head_loss_faults(stage: Stage) -> Iterator[tuple[str, str]]:
    """The tanks whose head loss would change with the design, and is given for no stated flow."""
    for number, tank in enumerate(stage.tanks):
        if stage.design and not tank.new and tank.head_loss and not tank.head_loss_flow:
            fix = "add head_loss_flow, the flow through one tank at which it was measured"
            yield f"tanks.{number}.head_loss", f"will fall when new tanks take some of the flow; {fix}"


def head_loss_flow(at: OperatingPoint) -> Value:
    """The flow through one tank at which its `head_loss` holds [m3/s]."""
    at.assume("the head loss of a baffled tank goes as the square of its flow")
    if at.group.fittings.head_loss_flow:
        return at.group.fittings.head_loss_flow
    at.assume("head_loss is that at average flow with every tank in service (head_loss_flow)")
    return at.tanks.flows.average * at["area"] / at.tanks.at(index=at.index)["total_area"]


@QUANTITIES.computed("compartments", "Compartments in series", kinds.COUNT, "tank")
def compartments(at: OperatingPoint) -> Value:
    """As given, or as many as have a value of their own."""
    fittings = at.group.fittings
    if not fittings.compartments and fittings.listed_compartments == 1:
        at.assume("a flocculation tank is one compartment (compartments)")
    return np.float64(fittings.compartments or fittings.listed_compartments)


def _viscosity(at: OperatingPoint) -> str:
    return at.tanks.show(water.viscosity(at["temperature"]), kinds.VISCOSITY, 5)


def _power_terms(at: OperatingPoint) -> str:
    fittings, show = at.group.fittings, at.tanks.show
    if fittings.velocity_gradient:
        squares = " + ".join(f"({show(each, kinds.VELOCITY_GRADIENT, 5)})²" for each in fittings.velocity_gradient)
        share = show(at["volume"] / len(fittings.velocity_gradient), kinds.VOLUME, 5)
        return f"μ·V·G² = {_viscosity(at)} × {share} × ({squares})"
    if fittings.power:
        return " + ".join(show(each, kinds.POWER, 5) for each in fittings.power)
    density = show(water.density(at["temperature"]), kinds.DENSITY, 5)
    if fittings.head_loss:
        flow, rated = (show(each, kinds.FLOW, 5) for each in (at["tank_flow"], head_loss_flow(at)))
        head = show(sum(fittings.head_loss), kinds.LENGTH, 5)
        return f"ρ·g·Q·h = {density} × g × {flow} × {head} × ({flow} / {rated})²"
    return "Σ ½·Cd·ρ·A·v³ = " + " + ".join(
        f"½ × {each.drag_coefficient:g} × {density} × {show(each.area, kinds.AREA, 5)} × ({each.relative_velocity:g}"
        f" × 2π × {show(each.radius, kinds.LENGTH, 5)} × {show(each.speed, kinds.ROTATION, 5)})³"
        for each in fittings.paddles or ()
    )


# These have no one trend: a baffled tank is stirred harder as its flow grows, and any other is not.
@QUANTITIES.computed(
    "mixing_power",
    "Power into the water of one tank",
    kinds.POWER,
    "flow",
    trend=None,
    worst="highest",
    substituted=_power_terms,
)
def mixing_power(at: OperatingPoint) -> Value:
    """Into the water of one tank [W]."""
    if held := at.group.fittings.velocity_gradient:
        per_volume = mixing.mixing_power(gradient=np.array(held), volume=1.0, temperature=at["temperature"])
        return per_volume.mean() * at["volume"]
    return sum(_powers(at))


@QUANTITIES.computed(
    "velocity_gradient",
    "Velocity gradient G of the whole tank",
    kinds.VELOCITY_GRADIENT,
    "flow",
    trend=None,
    worst="highest",
    method="√(mixing_power / (μ × volume))",
    uses=("mixing_power", "volume"),
    substituted=lambda at: (
        f"√({at.tanks.show(at['mixing_power'], kinds.POWER, 5)} / "
        f"({_viscosity(at)} × {at.tanks.show(at['volume'], kinds.VOLUME, 5)}))"
    ),
)
def velocity_gradient(at: OperatingPoint) -> Value:
    """The root mean square of the compartments' G [1/s]."""
    each = gradients(at)
    return np.sqrt(sum(gradient**2 for gradient in each) / len(each))


def _listed(at: OperatingPoint, between: str = ", ") -> str:
    return between.join(at.tanks.show(gradient, kinds.VELOCITY_GRADIENT, 5) for gradient in gradients(at))


def _extreme(word: str, pick: np.ufunc) -> None:
    QUANTITIES.computed(
        f"{word}_velocity_gradient",
        f"{word.capitalize()} G of a compartment",
        kinds.VELOCITY_GRADIENT,
        "flow",
        trend=None,
        method=f"the {word} of √(P / (μ × V)) by compartment",
        uses=("mixing_power", "volume"),
        substituted=lambda at: f"the {word} of {_listed(at)}",
    )(lambda at: reduce(pick, gradients(at)))


_extreme("highest", np.maximum)
_extreme("lowest", np.minimum)


@QUANTITIES.computed(
    "camp_number",
    "Camp number Gt",
    kinds.NUMBER,
    "flow",
    trend=None,
    worst="lowest",
    method="Σ G × t over the compartments",
    uses=("velocity_gradient", "detention_time"),
    substituted=lambda at: f"({_listed(at, ' + ')}) × {at['detention_time'] / len(gradients(at)):.5g} s",
)
def camp_number(at: OperatingPoint) -> Value:
    """The sum of G × t over the compartments."""
    each = gradients(at)
    return sum(each) / len(each) * at["detention_time"]
