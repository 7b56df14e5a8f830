"""Ties each stage to the one before it, where a rule reads that one and both are still to be chosen."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from designopt.errors import InputError, quoted
from designopt.optimizer.screen.stage_problem import StageProblem
from designopt.optimizer.screen.two_stages import NotOneRow, TwoStageLimit, reads_stage_before, two_stage_limit
from designopt.rules.missing import Missing, NotApplicable
from designopt.rules.stage_before import of_worst_tank


def linked(stages: Sequence[StageProblem]) -> tuple[StageProblem, ...]:
    """The stages with their limits over two. Raises InputError for one that the model cannot hold exactly."""
    stages = list(stages)
    for index in range(1, len(stages)):
        before, stage = stages[index - 1], stages[index]
        if not before.spec.designed:
            continue
        limits = tuple(_limits(before, stage))
        advice = tuple(rule for rule in stage.advice if not reads_stage_before(rule))
        stages[index - 1], stages[index] = replace(before, offers=limits), replace(stage, needs=limits, advice=advice)
    return tuple(stages)


def _limits(before: StageProblem, stage: StageProblem) -> list[TwoStageLimit]:
    limits = []
    for side in (side for side in stage.sides if reads_stage_before(side)):
        alternatives = tuple(one for one in side.alternatives if stage.may_meet(one.conditions))
        try:
            limit = two_stage_limit(replace(side, alternatives=alternatives), stage.name)
            if limit:
                _require_a_value(limit, before)
                limits.append(limit)
        except NotOneRow as why:
            message = (
                f"cannot be chosen together with {quoted(stage.name)} under {side.id}, as {why}. Give its tanks in "
                "[[stage.tanks]] and remove its [stage.design]; to size it, optimize it alone with --save"
            )
            raise InputError(stage.plant.fault(message, "stage", before.index)) from None
    return limits


def _require_a_value(limit: TwoStageLimit, before: StageProblem) -> None:
    """Raises NotOneRow unless every design of the stage before has the quantity that the limit reads."""
    quantity, size = limit.quantity, np.float64(10)
    if before.tanks.groups and quantity.trend not in (1, -1) and quantity.scope != "stage":
        raise NotOneRow(f"its old and new tanks may differ in {quantity.name}, of which no value is the worst")
    for shape in before.grid.shapes:
        plan = {"diameter": size} if shape == "circular" else {"length": size, "width": size}
        try:
            of_worst_tank(quantity, before.with_new(before.group(shape, count=size, depth=size, **plan)), limit.case)
        except NotApplicable:
            raise NotOneRow(f"{shape} tanks, which design.shapes allows, have no {quantity.name}") from None
        except Missing as missing:
            if not all(key.startswith("flow.") for key in missing.keys):
                raise NotOneRow(f"its {quantity.name} needs {', '.join(missing.keys)}") from None
            message = f"is missing; add it, as no design can be judged without it by {limit.side[0]}"
            raise InputError(*(before.plant.fault(message, *key.split(".")) for key in missing.keys)) from None
