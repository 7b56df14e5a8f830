"""Lower bounds on plan area: from limits on a loading, and from a stage's settling targets.

The bound of the targets is found from a few hundred trial areas. They depend on a plan only through its area, and
usually do not get worse as it grows. So the costly settling models need not be run on plans below it.
"""

import numpy as np

from designopt import processes
from designopt.arrays import Array
from designopt.checker.applying import in_force
from designopt.checker.compliance_mask import holds, utilization
from designopt.optimizer.screen.partial_tanks import CountOnly, NoPlanYet, SizeNotChosen, not_ruled_out
from designopt.optimizer.screen.stage_problem import StageProblem
from designopt.rules.expression import Named
from designopt.rules.missing import Missing, NotApplicable
from designopt.rules.rule import Rule
from designopt.spec.tanks import Shape

_TRIAL_AREAS = 16  # in each pass, which subdivides one interval of the pass before
_FINE_GRID = 10_000  # plans, from which a third pass costs less than judging those that it rules out
_MARGIN = 1 + 1e-6  # for rounding


def plan_area(stage: StageProblem, shape: Shape, plans: dict[str, Array]) -> Array:
    """The plan area [m2] of one tank, for each of these plans."""
    return np.asarray(stage.size(stage.group(shape, count=None, depth=None, **plans), "area"))


def _larger_is_better(stage: StageProblem) -> bool:
    """Not beside existing tanks, which may settle better and would lose flow; nor where a process says so."""
    if stage.tanks.groups:
        return False
    return not any(process.larger_can_be_worse(stage.tanks) for process in processes.used_by(stage.spec))


def least_area(stage: StageProblem, shape: Shape, counts: Array, areas: Array) -> Array | None:
    """For each count, the area [m2] of one tank below which none of these passes, if a safe bound exists."""
    bounds = [_by_loading(stage, shape, counts, side) for side in stage.sides]
    known = [bound for bound in (*bounds, _by_targets(stage, shape, counts, areas)) if bound is not None]
    return np.max(known, axis=0) if known else None


def _by_loading(stage: StageProblem, shape: Shape, counts: Array, side: Rule) -> Array | None:
    """A loading is inversely as the area, so tanks of unit area use a limit as many times over as the area needed."""
    assert side.criterion
    quantity, bound = side.criterion.quantity, side.criterion.bounds[0]
    is_per_area = isinstance(quantity, Named) and quantity.quantity.name in ("overflow_rate", "solids_loading")
    if not is_per_area or bound.side != "max" or side.alternatives or stage.tanks.groups:
        return None
    unsized = stage.with_new(stage.group(shape, CountOnly, count=counts, depth=None)).at(side.case)
    try:
        in_force(side, unsized)
        bound.limit.at(unsized)
    except (SizeNotChosen, Missing, NotApplicable):  # the limit itself may change with the size
        return None
    one = np.float64(1)
    plan = {"diameter": np.sqrt(4 / np.pi)} if shape == "circular" else {"length": one, "width": one}
    tanks = stage.with_new(stage.group(shape, count=counts, depth=one, **plan))
    used = utilization(side, tanks)
    return np.where(np.isfinite(used) & ~holds(side, tanks), used / _MARGIN, np.zeros(len(counts)))


def _by_targets(stage: StageProblem, shape: Shape, counts: Array, areas: Array) -> Array | None:
    targets = [side for side in stage.sides if side.needs_only_area and not side.per_tank]
    if not targets or not areas.size or not _larger_is_better(stage):
        return None
    low, high, rows = np.full(len(counts), areas.min()), np.full(len(counts), areas.max()), np.arange(len(counts))
    high *= _MARGIN
    depths = stage.grid.sizes["depth"]
    unplanned = stage.with_new(stage.group(shape, NoPlanYet, count=counts[:, None], depth=depths))
    allowed = not_ruled_out(stage.sides, unplanned, (len(counts), len(depths)))
    for _ in range(3 if len(areas) >= _FINE_GRID else 2):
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
