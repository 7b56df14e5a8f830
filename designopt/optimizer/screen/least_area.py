"""A lower bound on plan area from a stage's settling targets, found from a few hundred trial areas.

These targets depend on a plan only through its area, and usually do not get worse as it grows. So the costly settling
models need not be run on plans below the bound.
"""

import numpy as np

from designopt import processes
from designopt.arrays import Array
from designopt.checker.compliance_mask import holds
from designopt.optimizer.screen.partial_tanks import NoPlanYet, not_ruled_out
from designopt.optimizer.screen.stage_problem import StageProblem
from designopt.spec.tanks import Shape

_TRIAL_AREAS, _PASSES = 16, 2  # each pass subdivides one interval of the pass before
_MARGIN = 1 + 1e-6  # for rounding


def plan_area(stage: StageProblem, shape: Shape, plans: dict[str, Array]) -> Array:
    """The plan area [m2] of one tank, for each of these plans."""
    return np.asarray(stage.size(stage.group(shape, count=None, depth=None, **plans), "area"))


def _larger_is_better(stage: StageProblem) -> bool:
    """Not beside existing tanks, which may settle better and would lose flow; nor where a process says so."""
    if stage.tanks.groups:
        return False
    return not any(process.larger_can_be_worse(stage.tanks) for process in processes.used_by(stage.spec))


def least_area(stage: StageProblem, shape: Shape, counts: Array, plans: dict[str, Array]) -> Array | None:
    """For each count, the area [m2] of one tank below which no depth meets the targets, if a safe bound exists."""
    targets = [side for side in stage.sides if side.needs_only_area and not side.per_tank]
    if not targets or not _larger_is_better(stage):
        return None
    areas = plan_area(stage, shape, plans)
    if not areas.size:
        return None
    low, high, rows = np.full(len(counts), areas.min()), np.full(len(counts), areas.max()), np.arange(len(counts))
    high *= _MARGIN
    depths = stage.grid.sizes["depth"]
    unplanned = stage.with_new(stage.group(shape, NoPlanYet, count=counts[:, None], depth=depths))
    allowed = not_ruled_out(stage.sides, unplanned, (len(counts), len(depths)))
    for _ in range(_PASSES):
        trials = low[:, None] * (high / low)[:, None] ** np.linspace(0, 1, _TRIAL_AREAS)
        side = np.sqrt(trials)[..., None]
        plan = {"diameter": side * np.sqrt(4 / np.pi)} if shape == "circular" else {"length": side, "width": side}
        tanks = stage.with_new(stage.group(shape, count=counts[:, None, None], depth=depths, **plan))
        held = np.repeat(allowed[:, None, :], _TRIAL_AREAS, axis=1)
        for target in targets:
            held &= holds(target, tanks)
        met = np.asarray(held.any(axis=2))
        tanks.release()
        first = np.where(met.any(axis=1), met.argmax(axis=1), _TRIAL_AREAS - 1)
        low, high = trials[rows, np.maximum(first - 1, 0)], trials[rows, first]
    return np.where(met.any(axis=1), low / _MARGIN, np.inf)
