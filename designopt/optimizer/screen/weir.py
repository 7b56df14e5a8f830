"""The weir of a new tank: the plain one where it passes, and else launders."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from designopt.arrays import TOLERANCE, Value
from designopt.checker.compliance_mask import holds, utilization
from designopt.optimizer.screen.stage_problem import StageProblem
from designopt.rules.operating_point import TankGroup
from designopt.rules.rule import Rule

_INBOARD_LAUNDER = 1.7  # the weir on both sides of one, as a multiple of the circumference
_LAUNDER_SPACING = 3.0  # m
_LAUNDER_REACH = 1 / 3  # of the length


def longest_weir(stage: StageProblem, group: TankGroup) -> Value:
    """The most weir [m] that launders can give one tank: 1.7 pi D if round, else W + 2 floor(W / 3 m) L / 3."""
    if group.shape == "circular":
        return _INBOARD_LAUNDER * stage.size(group, "plain_weir_length")
    launders = np.floor(group.width / _LAUNDER_SPACING * (1 + TOLERANCE))
    return group.width + 2 * launders * group.length * _LAUNDER_REACH


def weir_for(stage: StageProblem, group: TankGroup, sides: Sequence[Rule]) -> Value:
    """The weir length [m] of one new tank. `sides` are the one-sided limits that involve the weir.

    It is the plain weir where that passes, else the shortest with launders that does. Where none passes, it is the one
    that comes nearest.
    """
    weir = stage.size(group, "plain_weir_length")
    if stage.grid.weir_length:  # a copy has the weir of its original
        weir = np.full_like(weir, stage.grid.weir_length)
    if stage.grid.launders:
        for side in sides:
            weir = _lengthened(stage, group, side, weir)
    return weir


def _lengthened(stage: StageProblem, group: TankGroup, side: Rule, short: Value) -> Value:
    """The weir [m], no shorter than `short`, that one limit needs."""
    own = len(stage.tanks.groups)

    def trial(weir: Value) -> tuple[Value, Value]:
        tanks = stage.with_new(replace(group, weir_length=weir))
        judged = holds(side, tanks, [own]), utilization(side, tanks, [own])
        tanks.release()
        return judged

    passes, used = trial(short)
    if np.all(passes):
        return short
    long = np.maximum(longest_weir(stage, group), short)
    passes_long, used_long = trial(long)
    helps = ~passes & (passes_long | (used_long < used))
    if group.shape == "circular":
        return np.where(helps, long, short)
    # Exact for a power law, as nearly every such limit is; the rest are settled by bisection.
    guess = short * (long / short) ** (np.log(used) / np.log(used / used_long))
    guess = np.where(np.isfinite(guess), np.clip(guess, short, long), long)
    nudge = 1e-6 if side.criterion and side.criterion.bounds[0].strict else 0
    guess = np.minimum(guess * (1 + nudge), long)
    just_passes = trial(guess)[0] & ~trial(guess * (1 - 2e-6))[0]
    unsettled = helps & passes_long & ~just_passes
    if np.any(unsettled):
        low, high = short, long
        for _ in range(30):
            middle = (low + high) / 2
            enough = trial(middle)[0]
            low, high = np.where(enough, low, middle), np.where(enough, middle, high)
        guess = np.where(unsettled, np.minimum(high * (1 + 1e-8), long), guess)
    return np.where(helps, np.where(passes_long, guess, long), short)
