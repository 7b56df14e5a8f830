"""What a stage removes, by its settling model."""

from collections.abc import Callable
from functools import partial
from typing import TypeVar

import numpy as np

from designopt.arrays import Value
from designopt.rules.missing import Missing
from designopt.rules.operating_point import OperatingPoint
from designopt.rules.quantities.flocs import removal_of_flocs
from designopt.rules.quantity import computed, derived
from designopt.settling import basin, primary
from designopt.settling.sizes import Basis
from designopt.settling.suspension import Suspension
from designopt.spec.settling import (
    DiscreteColumn,
    Flocculated,
    FlocculentColumn,
    Particle,
    PrimaryEmpirical,
    SizeDistribution,
)
from designopt.units import kinds

M = TypeVar("M")


def model_of(at: OperatingPoint, kind: type[M]) -> M:
    if not isinstance(at.stage.settling, kind):
        raise Missing("stage.settling")
    return at.stage.settling


def where_loaded(work: Callable[[Value], Value], loading: Value) -> Value:
    """A model's answer, and NaN where the loading is none that a tank can have, as when no tank is in service."""
    if np.size(loading) and np.min(loading) > 0 and np.max(loading) < np.inf:
        return work(loading)
    loaded = (loading > 0) & (loading < np.inf)
    return np.where(loaded, work(np.where(loaded, loading, 1.0)), np.nan)[()]


def active_velocity(at: OperatingPoint) -> Value:
    """The capture velocity of the part of the tank that is not dead."""
    return at["capture_velocity"] / at["active_fraction"] if at.stage.hydraulics else at["capture_velocity"]


def active_time(at: OperatingPoint) -> Value:
    return at["detention_time"] * at["active_fraction"] if at.stage.hydraulics else at["detention_time"]


def fall(at: OperatingPoint) -> Value:
    """How far a particle must fall: volume over settling area, which without plates needs no plan size."""
    return at["volume"] / at["settling_area"] if at.group.fittings.plates else at["depth"] / (1 + at["trays"])


def flow_pattern(at: OperatingPoint) -> tuple[float | None, bool]:
    """The tanks in series (None for plug flow), and whether the water rises."""
    hydraulics = at.stage.hydraulics
    return (hydraulics.mixing, hydraulics.upflow) if hydraulics else (None, False)


def caught(at: OperatingPoint, velocity: Value, capture_velocity: Value) -> Value:
    """The fraction removed of particles that sink or rise at one velocity."""
    tanks, upflow = flow_pattern(at)
    speeds = {"velocity": np.abs(velocity), "capture_velocity": capture_velocity}
    share = basin.hazen_removal(**speeds, tanks_in_series=tanks) if tanks else basin.ideal_removal(**speeds)
    return share * basin.upflow_removal(**speeds) if upflow else share


def _of_mixture(at: OperatingPoint, basis: Basis) -> Value:
    model = at.stage.settling
    if isinstance(model, DiscreteColumn) and basis == "mass":
        suspension = model.column().suspension
    else:
        suspension = model_of(at, SizeDistribution).suspension(float(at["temperature"]), basis)
    return of_suspension(at, suspension)


def of_suspension(at: OperatingPoint, suspension: Suspension) -> Value:
    tanks, upflow = flow_pattern(at)
    return where_loaded(partial(suspension.removal, tanks_in_series=tanks, upflow=upflow), active_velocity(at))


def _discrete_terms(at: OperatingPoint) -> str:
    model, (tanks, upflow) = at.stage.settling, flow_pattern(at)
    v0 = at.tanks.show(active_velocity(at), kinds.OVERFLOW_RATE, 5)
    v = "v"
    if isinstance(model, Particle):
        v = at.tanks.show(abs(model.velocity(float(at["temperature"]))), kinds.OVERFLOW_RATE, 5)
    law = f"1 − (1 + {v} / ({tanks:.5g} × {v0}))^−{tanks:.5g}" if tanks else f"min(1, {v} / {v0})"
    if upflow:
        law = f"{law if tanks else 1} if {v} ≥ {v0}, else 0"
    if isinstance(model, DiscreteColumn) and not (tanks or upflow):
        suspension = model.column().suspension
        slower = np.interp(active_velocity(at), suspension.velocity, suspension.slower)
        integral = at.tanks.show((at["removal"] - 1 + slower) * active_velocity(at), kinds.OVERFLOW_RATE, 5)
        return f"1 − r₀ + ∫v dr / v₀ = 1 − {slower:.5g} + {integral} / {v0}"
    return law if isinstance(model, Particle) else f"the mean over the particles' velocities v of {law}"


def _empirical_terms(constants: tuple[float, float], at: OperatingPoint) -> str:
    hours = float(active_time(at)) / 3600
    within = min(max(hours, primary.SHORTEST / 3600), primary.LONGEST / 3600)
    return f"{min(hours, within):.5g} / ({constants[0]:g} + {constants[1]:g} × {within:.5g}) %, with times in hours"


def _removal_terms(at: OperatingPoint) -> str:
    model = at.stage.settling
    if isinstance(model, PrimaryEmpirical):
        return _empirical_terms(primary.TSS, at)
    if not isinstance(model, FlocculentColumn):
        return _discrete_terms(at)
    depth, time = column_point(at, model)
    place = f"{at.tanks.show(depth, kinds.LENGTH, 5)} at {at.tanks.show(time, kinds.TIME, 5)}"
    return f"the mean of 1 − C/C₀ over the column's top {place}"


def column_point(at: OperatingPoint, model: FlocculentColumn) -> tuple[float, float]:
    """The depth and time in the column at which one tank's removal is read."""
    column = model.column()
    points = column.points(depth=fall(at), capture_velocity=active_velocity(at), **model.factors)
    return min(points, key=lambda point: column.mean_removal(depth=point[0], time=point[1]))


_LOADING = ("capture_velocity", "active_fraction")


@computed(
    "removal",
    "Removal of suspended solids",
    kinds.FRACTION,
    "flow",
    trend=-1,
    worst="blended",
    method="the settling model at capture_velocity / active_fraction",
    uses=_LOADING,
    substituted=_removal_terms,
)
def removal(at: OperatingPoint) -> Value:
    match model := at.stage.settling:
        case Particle():
            return where_loaded(partial(caught, at, model.velocity(float(at["temperature"]))), active_velocity(at))
        case FlocculentColumn():
            at_depth = partial(model.column().removal, depth=fall(at), **model.factors)
            return where_loaded(lambda v0: at_depth(capture_velocity=v0), active_velocity(at))
        case Flocculated():
            return removal_of_flocs(at, partial(of_suspension, at))
        case PrimaryEmpirical():
            return where_loaded(primary.tss_removal, active_time(at))
    return _of_mixture(at, "mass")


def _weighted_terms(at: OperatingPoint) -> str:
    groups = at.tanks.each(at.case)
    shares = ((each.running_less_best("removal") * each["area"] / at["total_area"], each["removal"]) for each in groups)
    terms = (f"{share:.5g} × {at.tanks.show(removed, kinds.FRACTION, 5)}" for share, removed in shares if share)
    return " + ".join(terms) if len(groups) > 1 else ""


@computed(
    "stage_removal",
    "Removal by the stage",
    kinds.FRACTION,
    "flow",
    trend=-1,
    method="removal, weighted by each tank's flow",
    uses=("removal",),
    substituted=_weighted_terms,
)
def stage_removal(at: OperatingPoint) -> Value:
    return at.blended("removal")


for _basis in ("number", "surface", "volume"):
    computed(
        f"removal_by_{_basis}",
        f"Removal by {_basis}",
        kinds.FRACTION,
        "flow",
        trend=-1,
        worst="blended",
        method=f"each size class's removal, weighted by its {_basis}",
        uses=_LOADING,
        substituted=_discrete_terms,
    )(partial(_of_mixture, basis=_basis))


@computed(
    "bod_removal",
    "Removal of BOD",
    kinds.FRACTION,
    "flow",
    trend=-1,
    worst="blended",
    method="t / (a + b t), where t = detention_time × active_fraction",
    uses=("detention_time", "active_fraction"),
    substituted=partial(_empirical_terms, primary.BOD),
)
def bod_removal(at: OperatingPoint) -> Value:
    model_of(at, PrimaryEmpirical)
    return where_loaded(primary.bod_removal, active_time(at))


derived(
    "effluent_tss", "Effluent suspended solids", kinds.CONCENTRATION, "influent_tss * (1 - removal)", worst="blended"
)
