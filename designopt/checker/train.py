"""Removal by all the stages together."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from math import isfinite, prod

from designopt.arrays import Value, at_least
from designopt.checker.results import Finding, plain
from designopt.rules.missing import Missing, NotApplicable
from designopt.rules.operating_point import AVERAGE, LoadCase, StageTanks
from designopt.spec.plant import Plant
from designopt.units import kinds

TRAIN_RULE = "train/removal"
TRAIN_TITLE = "Removal by the whole train"


def removal_of(tanks: StageTanks, case: LoadCase = AVERAGE) -> Value:
    """None for a stage that has none."""
    try:
        return tanks.at(case)["stage_removal"] if tanks.groups else None
    except (Missing, NotApplicable):
        return None


def train_removal(train: Sequence[StageTanks], case: LoadCase = AVERAGE) -> Value:
    removals = [removal for tanks in train if (removal := removal_of(tanks, case)) is not None]
    return 1 - prod(1 - removal for removal in removals) if removals else None


def train_holds(train: Sequence[StageTanks], least: float, case: LoadCase, scale: Value) -> Value:
    """Whether the train removes enough with every flow scaled."""
    return at_least(train_removal([replace(tanks, scale=scale) for tanks in train], case), least)


def train_finding(plant: Plant, train: Sequence[StageTanks]) -> Iterator[Finding]:
    if plant.target is None:
        return
    removal, least = train_removal(train), plant.target.removal
    known = removal is not None and isfinite(removal)
    terms = " × ".join(f"(1 − {share:.4f})" for tanks in train if (share := removal_of(tanks)) is not None)
    yield Finding(
        rule=TRAIN_RULE,
        title=TRAIN_TITLE,
        clause="spec",
        level="shall",
        status=("pass" if at_least(removal, least) else "fail") if known else "unknown",
        value=plain(removal),
        min=plain(least),
        unit=kinds.FRACTION.json_unit,
        utilization=plain(least / removal) if known else None,
        missing=() if known else ("stage.settling",),
        quantity="removal",
        flow="average flow",
        note=f"removal = 1 − {terms} = {removal:.4f}" if known else None,
        kind=kinds.FRACTION,
    )


def train_notes(train: Sequence[StageTanks]) -> tuple[list[str], list[str]]:
    """What the train's removal assumes, and where that is in doubt."""
    stages = [tanks.stage for tanks in train if removal_of(tanks) is not None]
    if len(stages) < 2:
        return [], []
    assumed = (
        "The train's removal is 1 − ∏(1 − removal), "
        "which holds only if each stage's data describe the water that reaches it"
    )
    return [assumed], [
        f"{first.name} and {second.name} share their settling data, so the train's removal is overstated: "
        "what the first lets through settles more slowly than what it received"
        for first, second in combinations(stages, 2)
        if first.settling and repr(first.settling) == repr(second.settling)
    ]
