"""Settled particles that the flow lifts again, by Camp's velocity."""

from collections.abc import Iterator

import numpy as np

from designopt.arrays import Array, Value, above
from designopt.processes import thresholds
from designopt.processes.describing import unless_missing, warn_at_flows
from designopt.processes.limits import at_most_of, criterion
from designopt.processes.record import Doubt, Process
from designopt.processes.removal import (
    active_velocity,
    has_removal_target,
    least_removal,
    rules_limit_removal,
    target_case,
)
from designopt.processes.settling.discrete_particles import caught
from designopt.processes.sheet import Sheet
from designopt.rules.catalogue import BUILT_IN
from designopt.rules.conditions import Compared
from designopt.rules.declaring import Quantities, unlisted
from designopt.rules.expression import Named
from designopt.rules.missing import Missing
from designopt.rules.operating_point import OperatingPoint, StageTanks
from designopt.rules.rule import Criterion
from designopt.settling import basin, water
from designopt.spec.hydraulics import Scour
from designopt.spec.plant import Plant
from designopt.spec.settling.particles import Particle
from designopt.spec.stage import Stage
from designopt.units import kinds

QUANTITIES = Quantities()

_CLASSES_AT_ONCE = 16  # bounds the memory that a grid of designs takes


def _settings(at: OperatingPoint) -> Scour:
    return (at.stage.hydraulics and at.stage.hydraulics.scour) or Scour()


def _constants(at: OperatingPoint) -> dict[str, float]:
    scour = _settings(at)
    constants = {"cohesion": scour.cohesion, "friction_factor": scour.friction_factor}
    for key, value in constants.items():
        if key not in scour.model_fields_set:
            at.assume(f"scour is worked out with a {key.replace('_', ' ')} of {value:g} (hydraulics.scour.{key})")
    return constants


def _scoured(at: OperatingPoint) -> dict[str, float]:
    """The keys of Camp's formula."""
    scour, model = _settings(at), at.stage.settling
    grain = model if scour.diameter is None and isinstance(model, Particle) else scour
    if not (grain.diameter and grain.specific_gravity and grain.specific_gravity > 1):
        raise Missing("stage.hydraulics.scour.diameter", "stage.hydraulics.scour.specific_gravity")
    return {"diameter": grain.diameter, "specific_gravity": grain.specific_gravity, **_constants(at)}


def _scour_terms(at: OperatingPoint) -> str:
    terms = "√(8 × {cohesion:g} × ({specific_gravity:g} − 1) × {g} m/s² × {diameter:g} m / {friction_factor:g})"
    return terms.format(g=water.GRAVITY, **_scoured(at))


@QUANTITIES.computed(
    "scour_velocity",
    "Scour velocity",
    kinds.VELOCITY,
    "stage",
    method="√(8 k (s − 1) g d / f)",
    substituted=_scour_terms,
)
def scour_velocity(at: OperatingPoint) -> Value:
    """The horizontal velocity that lifts the settled grain [m/s]."""
    return basin.scour_velocity(**_scoured(at))


def _classes(at: OperatingPoint) -> tuple[Array, Array, Array, Array]:
    """Each size class's diameter [m], specific gravity, settling velocity [m/s] and share of the mass."""
    model, temperature = at.stage.settling, float(at["temperature"])
    if model and model.model == "particle":
        one = np.array([[model.diameter], [model.specific_gravity], [model.velocity(temperature)], [1.0]])
        return one[0], one[1], one[2], one[3]
    assert model and model.model == "size_distribution"
    classes = model.classes()
    gravity = 1 + (model.specific_gravity - 1) * classes.floc.solid_fraction(classes.diameter)
    return classes.diameter, gravity, model.velocity(temperature), classes.mass


def _has_grains(stage: Stage) -> bool:
    """Whether the settling model gives the size of grains that sink, in water that flows along the tank."""
    model = stage.settling
    if not model or (stage.hydraulics and stage.hydraulics.upflow):
        return False
    return (model.model == "particle" or model.model == "size_distribution") and model.specific_gravity > 1


def _lifts(at: OperatingPoint, scour: Value, velocity: Value) -> Value:
    # A grit channel is run at about 0.3 m/s on purpose, to carry organics on, and is known to keep its grit there.
    return above(velocity, np.maximum(scour, thresholds.GRIT_SAFE_VELOCITY) if at.stage.service == "grit" else scour)


@unlisted("tank_removal_lost", "Removal that one tank loses to scour", kinds.FRACTION, "flow", trend=1)
def _lost_by_tank(at: OperatingPoint) -> Value:
    if at.group.shape != "rectangular":
        return np.float64(0)
    diameter, gravity, settling, mass = _classes(at)
    scour = basin.scour_velocity(diameter=diameter, specific_gravity=gravity, **_constants(at))
    velocity, capture = np.asarray(at["horizontal_velocity"]), np.asarray(active_velocity(at))
    loaded = np.isfinite(velocity) & np.isfinite(capture)
    lifted = np.flatnonzero(_lifts(at, scour, np.max(velocity, where=loaded, initial=0)))
    lost: Value = np.float64(0)
    for start in range(0, len(lifted), _CLASSES_AT_ONCE):
        some = lifted[start : start + _CLASSES_AT_ONCE]
        removed = caught(at, settling[some], np.where(np.isfinite(capture), capture, 1.0)[..., None])
        lost = lost + (removed * _lifts(at, scour[some], velocity[..., None])) @ mass[some]
    return lost


def _lost_terms(at: OperatingPoint) -> str:
    if not _has_grains(at.stage) or at.group.shape != "rectangular":
        return ""
    diameter, gravity, _, _ = _classes(at)
    scour = basin.scour_velocity(diameter=diameter, specific_gravity=gravity, **_constants(at))
    lifted = np.flatnonzero(_lifts(at, scour, at["horizontal_velocity"]))
    if not lifted.size:
        return "none is lifted"
    size = at.tanks.show(diameter[lifted[-1]], kinds.PARTICLE_SIZE)
    velocity = at.tanks.show(scour[lifted[-1]], kinds.VELOCITY, 5)
    return f"that of the sizes up to {size}, for which √(8 k (s − 1) g d / f) = {velocity}"


@QUANTITIES.variant("removal_lost", uses=("horizontal_velocity", "scour_velocity"), substituted=_lost_terms)
def _removal_lost(at: OperatingPoint) -> Value:
    if not _has_grains(at.stage):
        return np.float64(0)
    losses = [(each, each.value(_lost_by_tank)) for each in at.tanks.each(at.case)]
    shares = (each.running * each["tank_flow"] / at["flow"] * lost for each, lost in losses if np.any(lost))
    return sum(shares, np.float64(0))


@unlisted(
    "removal_after_scour",
    "Removal that stays settled",
    kinds.FRACTION,
    "flow",
    trend=-1,
    method="stage_removal − removal_lost",
    uses=("stage_removal", "removal_lost"),
    substituted=lambda at: " − ".join(
        at.tanks.show(at[name], kinds.FRACTION, 5) for name in ("stage_removal", "removal_lost")
    ),
)
def _removal_after_scour(at: OperatingPoint) -> Value:
    return np.maximum(at["stage_removal"] - at["removal_lost"], 0.0)


def _target_survives_scour(tanks: StageTanks) -> Criterion | None:
    least = least_removal(tanks)
    if least is None or not _has_grains(tanks.stage):
        return None
    some_is_lost = Compared(BUILT_IN["removal_lost"], "above", (0.0,), "0")
    return criterion(_removal_after_scour, "min", least, target_case(tanks), where=[some_is_lost])


def _rule_survives_scour(tanks: StageTanks) -> Criterion | None:
    if not (_has_grains(tanks.stage) and rules_limit_removal(tanks, tanks.stage)):
        return None
    return at_most_of(tanks, BUILT_IN["removal_lost"], thresholds.SCOURED_REMOVAL)


def _named_grain_stays(tanks: StageTanks) -> Criterion | None:
    """For a model that knows no sizes, where the spec names the grain that must not be lifted."""
    stage = tanks.stage
    scour = stage.hydraulics.scour if stage.hydraulics else None
    if not (scour and scour.diameter and stage.settling and has_removal_target(tanks)) or _has_grains(stage):
        return None
    return criterion("horizontal_velocity", "max", Named(BUILT_IN["scour_velocity"]), target_case(tanks))


def _describe(tanks: StageTanks, sheet: Sheet) -> None:
    hydraulics = tanks.stage.hydraulics
    if hydraulics and hydraulics.upflow and not hydraulics.scour:
        return
    model = tanks.stage.settling
    if model and model.model == "size_distribution":
        text = "the flow lifts settled particles again, which the removal does not allow for"
        warn_at_flows(tanks, sheet, lambda at: at["removal_lost"] > thresholds.SCOURED_REMOVAL, text)
    with unless_missing(tanks):
        scour = tanks.at()["scour_velocity"]
        sheet.add_quantity("hydraulics", tanks.at(), "scour_velocity")
        warn_at_flows(
            tanks,
            sheet,
            lambda at: at.group.shape == "rectangular" and _lifts(at, scour, at["horizontal_velocity"]),
            f"the horizontal velocity is above the scour velocity, {tanks.show(scour, kinds.VELOCITY)}; "
            "settled grains are lifted again, which the removal does not allow for",
        )


def _faults(plant: Plant, index: int) -> Iterator[tuple[str, str]]:
    stage = plant.stages[index]
    scour = stage.hydraulics.scour if stage.hydraulics else None
    one_size_sinks = isinstance(stage.settling, Particle) and stage.settling.specific_gravity > 1
    if scour and not (scour.diameter or one_size_sinks or _has_grains(stage)):
        fix = 'such as diameter = "0.1 mm" and its specific_gravity'
        yield "hydraulics.scour", f"needs the grain that is scoured, {fix}"


_SCOUR = Doubt(
    "scour",
    "The removal target is met by what stays settled",
    "fail",
    "The flow along the tank lifts settled particles again. Widen or deepen the tanks, or add more.",
    _target_survives_scour,
)

PROCESS = Process(
    quantities=QUANTITIES,
    loss_doubt=_SCOUR,
    doubts=(
        _SCOUR,
        Doubt(
            "scoured-removal",
            "The removal that the rules judge stays settled",
            "unknown",
            "The flow lifts settled particles again, which the removal in the rules does not allow for. "
            "Widen or deepen the tanks, or add more.",
            _rule_survives_scour,
            keys=("stage.tanks",),
        ),
        Doubt(
            "scoured-grain",
            "The flow does not lift the grain named in hydraulics.scour",
            "unknown",
            "Settled grains are lifted again, and this settling model cannot say how much removal that costs. "
            "Widen or deepen the tanks, or give a size distribution.",
            _named_grain_stays,
            keys=("stage.settling",),
            per_tank=True,
        ),
    ),
    faults=_faults,
    describe=_describe,
    sections={"hydraulics": "Hydraulics"},
)
