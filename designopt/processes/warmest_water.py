"""The warmest water, which dissolves the least air and lifts a filter's grains least."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from designopt.arrays import Value
from designopt.processes import thresholds
from designopt.processes.limits import constant, criterion
from designopt.processes.outcome import outcome_of
from designopt.processes.record import Doubt, Process
from designopt.rules.declaring import unlisted
from designopt.rules.operating_point import OperatingPoint, StageTanks
from designopt.rules.rule import Criterion, Rule
from designopt.units import kinds

_IN_THE_WARMEST_WATER = {"air_dose", "least_bed_expansion", "fluidization_velocity", "wash_rate_needed"}


def warmest(at: OperatingPoint) -> float:
    """`water.max_temperature`, or else the design temperature, which is then recorded as an assumption [degC]."""
    if at.plant.water.max_temperature is not None:
        return at.plant.water.max_temperature
    at.assume("the water is never warmer than its design temperature (water.max_temperature)")
    return float(at["temperature"])


def _rests_on_it(rule: Rule) -> bool:
    limits = (limit for limit in (rule.criterion, *rule.alternatives) if limit)
    return any(root.name in _IN_THE_WARMEST_WATER for limit in limits for root in limit.roots)


def _limits_hold_in_summer(tanks: StageTanks, rules: Sequence[Rule]) -> Criterion | None:
    water = tanks.plant.water
    if water.max_temperature is not None or water.temperature >= thresholds.SUMMER_WATER:
        return None
    at_stake = [rule for rule in rules if _rests_on_it(rule)]
    if not at_stake:
        return None
    summer = water.model_copy(update={"max_temperature": thresholds.SUMMER_WATER})
    plant = tanks.plant.model_copy(update={"water": summer})

    @unlisted("broken_in_summer", "Limits that only warm water breaks", kinds.COUNT, "tank")
    def broken_in_summer(at: OperatingPoint) -> Value:
        # Fresh tanks on both sides, so that the trial records no assumptions of its own.
        cold, warm = (replace(at.tanks, plant=one).at(index=at.index) for one in (at.plant, plant))
        return np.float64(sum(outcome_of(rule, warm).broken and not outcome_of(rule, cold).broken for rule in at_stake))

    return criterion(broken_in_summer, "max", constant(tanks, 0, kinds.COUNT))


PROCESS = Process(
    doubts=(
        Doubt(
            "warm-water",
            "The limits on the air or the wash hold in summer",
            "unknown",
            "One is met in the cold water of the design, and would be broken in the warmer water of most summers. "
            "Give water.max_temperature.",
            limit_under=_limits_hold_in_summer,
            keys=("water.max_temperature",),
            sizes_can_mend=False,
            yes_or_no=True,
        ),
    )
)
