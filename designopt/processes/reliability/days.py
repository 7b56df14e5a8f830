"""A stage's record as state points, and the share of its days that the tanks carry."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from designopt.arrays import Array, Mask, Value, at_most
from designopt.rules.declaring import Quantities
from designopt.rules.missing import given
from designopt.rules.operating_point import OperatingPoint
from designopt.settling import svi
from designopt.settling.flux import Sludge
from designopt.settling.reliability import StatePoints
from designopt.spec.daily_record import Days
from designopt.spec.stage import Stage
from designopt.units import kinds

QUANTITIES = Quantities()


@dataclass(frozen=True, eq=False)
class JudgedDays:
    """A record, sorted into the days that have a state point, those that fail without one, and the rest."""

    days: Days
    points: StatePoints
    has_point: Mask
    hopeless: Mask  # the SVI is past its correlation's range, or no sludge was returned


def correlation_of(stage: Stage) -> svi.Correlation:
    """The record's own; else that of the stage's settling data, if they are an index; else the default."""
    record = given(stage.record, "stage.record")
    if record.svi_test is None and record.correlation is None and getattr(stage.settling, "svi", None):
        shared: svi.Correlation = stage.settling.svi_correlation()  # type: ignore[union-attr]
        return shared
    return svi.correlation(record.svi_test or "unstirred", record.correlation)


def judged_days(stage: Stage) -> JudgedDays:
    """The stage's record. Raises Missing if there is none, or if neither it nor the stage gives a return flow."""
    days = given(stage.record, "stage.record").days
    if days.return_flow is not None:
        return _judged(days, correlation_of(stage), None, 0.0)
    if stage.return_ratio is not None:
        return _judged(days, correlation_of(stage), None, stage.return_ratio)
    return _judged(days, correlation_of(stage), given(stage.return_flow, "stage.return_flow"), 0.0)


@lru_cache(maxsize=16)
def _judged(days: Days, correlation: svi.Correlation, return_flow: float | None, return_ratio: float) -> JudgedDays:
    returned = days.return_flow if return_flow is None else np.full_like(days.flow, return_flow)
    hopeless = days.complete & ~at_most(1000 * days.svi, correlation.highest_index)
    if returned is not None:
        hopeless |= days.complete & (returned == 0)
    has_point = days.complete & ~hopeless
    v0, k = _vesilind_constants(days, correlation)
    points = StatePoints(
        Sludge(v0[has_point], k[has_point], *svi.HINDERED),
        days.flow[has_point] / days.mean_flow,
        days.mlss[has_point],
        None if returned is None else returned[has_point],
        return_ratio,
    )
    return JudgedDays(days, points, has_point, hopeless)


@lru_cache(maxsize=16)
def _vesilind_constants(days: Days, correlation: svi.Correlation) -> tuple[Array, Array]:
    """Each day's v0 and k; NaN without an index in range. Kept apart, since a remedy tries many return flows."""
    in_range = at_most(1000 * days.svi, correlation.highest_index)
    indices, which = np.unique(days.svi[in_range], return_inverse=True)
    sludges = [correlation.sludge(index) for index in indices]
    v0, k = np.full((2, len(days.svi)), np.nan)
    v0[in_range] = np.array([sludge.v0 for sludge in sludges])[which]
    k[in_range] = np.array([sludge.k for sludge in sludges])[which]
    return v0, k


def loaded_area(at: OperatingPoint) -> Value:
    """The active area [m2] on which the stage's whole flow would load the water as this tank's share does."""
    return at["total_area"] * at["active_fraction"]


def days_carried(at: OperatingPoint) -> Value:
    """How many days of the record are known not to overload this tank."""
    points = judged_days(at.stage).points
    # A fraction of every flow loads the tanks as the whole does a larger area.
    return points.days_carried(mean_flow=at["average_flow"], area=loaded_area(at) / at.case.fraction)


def _terms(at: OperatingPoint) -> str:
    days = judged_days(at.stage).days
    unjudged = int(np.count_nonzero(~days.complete))
    overloaded = len(days.day) - unjudged - int(days_carried(at))
    return f"({len(days.day)} − {overloaded} − {unjudged}) / {len(days.day)}"


@QUANTITIES.computed(
    "reliability",
    "Days not overloaded",
    kinds.FRACTION,
    "flow",
    trend=-1,
    method="(days − overloaded days − days that could not be judged) / days",
    uses=("total_area", "active_fraction"),
    substituted=_terms,
)
def reliability(at: OperatingPoint) -> Value:
    """The share of the record's days on which neither ratio is over 1, with its mean scaled to the average flow."""
    return days_carried(at) / len(judged_days(at.stage).days.day)
