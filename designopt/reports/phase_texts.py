"""Words for a plan in phases, which the terminal and the reports share."""

from collections.abc import Callable, Sequence

from designopt.checker.results import Optimization, PhaseStage
from designopt.units import kinds, show


def built(stage: PhaseStage) -> str:
    """What a phase adds to a stage, and how many of its new tanks then stand."""
    if not stage.added:
        return "none"
    return f"add {stage.added}" + (f", making {stage.count}" if stage.count > stage.added else "")


def schedule(counts: Sequence[int]) -> str:
    """The tanks that each phase adds.

    >>> schedule([2, 2, 3])
    '2 + 0 + 1'
    """
    return " + ".join(str(count - before) for count, before in zip(counts, (0, *counts), strict=False))


def against_at_once(found: Optimization, amount: Callable[[float], str]) -> str:
    """How the plan compares with building everything in the first phase; empty if that was not worked out."""
    whole = found.at_once
    if whole is None or not found.phases:
        return ""
    start = f"Building everything in {found.phases[0].year}"
    if whole.value is None or whole.saving is None:
        return f"{start} is not possible: no design in the range passes every phase with all its tanks in service."
    if not any(stage.added for phase in found.phases[1:] for stage in phase.stages):
        return f"{start} is the plan: putting tanks off would not pay."
    worth = f"{start} would have a present worth of {amount(whole.value)}"
    if whole.saving <= 0:
        return f"{worth}, so phasing saves nothing."
    share = show(whole.saving / whole.value, kinds.FRACTION, digits=2)
    return f"{worth}, so phasing saves {amount(whole.saving)} ({share})."
