"""A record on a stage's tanks: each day's ratio, and whether it overloads them."""

from dataclasses import dataclass

import numpy as np

from designopt.arrays import TOLERANCE, Array, Mask
from designopt.processes.reliability.days import JudgedDays, judged_days, loaded_area
from designopt.rules.operating_point import StageTanks


@dataclass(frozen=True, eq=False)
class Outcome:
    """The record on the most loaded tank. Its arrays have a value for every day of the record."""

    judged: JudgedDays
    area: float
    average: float
    flow: Array  # scaled
    ratio: Array  # the larger of the two: infinite on a hopeless day, and NaN on one that could not be judged
    overloaded: Mask


def outcome_of(tanks: StageTanks) -> Outcome:
    """At the stage's average flow. Raises Missing where no return flow is known."""
    judged, average = judged_days(tanks.stage), float(tanks.at()["average_flow"])
    area = min(float(loaded_area(at)) for at in tanks.each() if at.running > 0)
    ratio = np.where(judged.hopeless, np.inf, np.nan)
    ratio[judged.has_point] = np.maximum(*judged.points.ratios(mean_flow=average, area=area))
    overloaded = judged.hopeless.copy()
    overloaded[judged.has_point] = judged.points.area_needed(average) > area * (1 + TOLERANCE)
    return Outcome(judged, area, average, judged.days.flow * average / judged.days.mean_flow, ratio, overloaded)
