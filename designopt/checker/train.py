"""Removal by all the stages together."""

from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import combinations
from math import isfinite, prod

import numpy as np

from designopt.arrays import Value, above, at_least
from designopt.checker.results import Finding, plain
from designopt.checker.waivers import acceptance
from designopt.rules.missing import Missing, NotApplicable
from designopt.rules.operating_point import AVERAGE, LoadCase, OperatingPoint, StageTanks
from designopt.spec.plant import Plant
from designopt.units import kinds

TRAIN_RULE = "train/removal"
TRAIN_TITLE = "Removal by the whole train"
_LOSS_DOUBT = "model/scour"


def removal_of(tanks: StageTanks, case: LoadCase = AVERAGE, *, net: bool = True) -> Value:
    """The share of the whole plant's solids that a stage takes out, with the worst tanks out; None where it has none.

    `net` leaves out what the stage loses again, unless that doubt is waived. A design must meet its target so.
    """
    if not tanks.groups:
        return None
    if net and acceptance(tanks, _LOSS_DOUBT) is not None:
        most = min((grant.most_scale or np.inf for grant in tanks.grants if grant.rule == _LOSS_DOUBT), default=np.inf)
        net = above(tanks.scale, most) if most < np.inf else False
    try:
        share = tanks.at()["train_share"]
        return share * reduce(np.minimum, (_removal(tanks.at(outage), net) for outage in tanks.outages(case)))
    except (Missing, NotApplicable):
        return None


def _removal(at: OperatingPoint, net: Value) -> Value:
    removal = at["stage_removal"]
    lost = at["removal_lost"] * net if np.any(net) else 0
    return np.maximum(removal - lost, 0.0) if np.any(lost) else removal


def train_removal(train: Sequence[StageTanks], case: LoadCase = AVERAGE, *, net: bool = False) -> Value:
    """1 − ∏(1 − share × removal) over the stages that have a removal; None where none has."""
    removals = [removal_of(tanks, case, net=net) for tanks in train]
    known = [removal for removal in removals if removal is not None]
    return 1 - prod(1 - removal for removal in known) if known else None


def train_holds(train: Sequence[StageTanks], least: float, case: LoadCase = AVERAGE) -> Value:
    """Where the train removes enough, and keeps it."""
    return at_least(train_removal(train, case, net=True), least)


def train_findings(plant: Plant, train: Sequence[StageTanks]) -> Iterator[Finding]:
    """The train's target, and a doubt where it is met only by solids that do not stay settled."""
    if plant.target is None:
        return
    finding = _finding(train, plant.target.removal, net=False)
    yield finding
    if finding.status == "pass" and not train_holds(train, plant.target.removal):
        net = _finding(train, plant.target.removal, net=True)
        note = f"The flow lifts settled particles again; without them, {net.note}. Widen or deepen those tanks."
        title = "The train's removal target is met by what stays settled"
        yield net.model_copy(update={"rule": _LOSS_DOUBT, "title": title, "clause": "model", "note": note})


def _finding(train: Sequence[StageTanks], least: float, net: bool) -> Finding:
    removal = train_removal(train, net=net)
    known = removal is not None and isfinite(removal)
    terms = " × ".join(_term(tanks, net) for tanks in train if removal_of(tanks) is not None)
    return Finding(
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


def _term(tanks: StageTanks, net: bool) -> str:
    share, removal = tanks.at()["train_share"], removal_of(tanks, net=net)
    return f"(1 − {removal:.4f})" if share == 1 else f"(1 − {share:.4f} × {removal / share:.4f})"


def train_notes(train: Sequence[StageTanks]) -> tuple[list[str], list[str]]:
    """What the train's removal assumes, and where that is in doubt."""
    counted = [tanks for tanks in train if removal_of(tanks) is not None]
    assumed = [
        f"{tanks.stage.name}: in the train's removal it counts for the {tanks.show(share, kinds.FRACTION)} of the "
        "plant's flow that it takes"
        for tanks in counted
        if (share := tanks.at()["train_share"]) < 1
    ]
    if counted and train[0].plant.target:
        assumed += [
            f"{tanks.stage.name}: a {tanks.stage.service} stage is left out of the train's removal"
            for tanks in train
            if tanks.groups and tanks.stage.settling and _outside_the_train(tanks)
        ]
    if len(counted) > 1:
        assumed.append(
            "The train's removal is 1 − ∏(1 − removal), "
            "which holds only if each stage's data describe the water that reaches it"
        )
    return assumed, [
        f"{first.name} and {second.name} share their settling data, so the train's removal is overstated: "
        "what the first lets through settles more slowly than what it received"
        for first, second in combinations([tanks.stage for tanks in counted], 2)
        if first.settling and repr(first.settling) == repr(second.settling)
    ]


def _outside_the_train(tanks: StageTanks) -> bool:
    try:
        tanks.at()["train_share"]
    except NotApplicable:
        return True
    return False
