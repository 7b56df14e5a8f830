"""Removal by all the stages together."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import reduce
from itertools import combinations
from math import isfinite, prod

import numpy as np

from designopt import processes
from designopt.arrays import Value, above, anywhere, at_least
from designopt.checker.results import Finding, plain
from designopt.checker.waivers import acceptance
from designopt.processes.record import Doubt
from designopt.rules.missing import Missing, NotApplicable
from designopt.rules.operating_point import AVERAGE, LoadCase, OperatingPoint, StageTanks
from designopt.spec.plant import Plant
from designopt.units import kinds

TRAIN_RULE = "train/removal"
TRAIN_TITLE = "Removal by the whole train"


def removal_of(tanks: StageTanks, case: LoadCase = AVERAGE, *, net: bool = True) -> Value:
    """The share of the whole plant's solids that a stage takes out, with the worst tanks out; None where it has none.

    `net` leaves out what the stage loses again, unless that doubt is waived. A design must meet its target so.
    """
    if not tanks.groups:
        return None
    counts = _loss_counts(tanks) if net and tanks.grants else net
    try:
        share = tanks.at()["train_share"]
        return share * reduce(np.minimum, (_removal(tanks.at(outage), counts) for outage in tanks.outages(case)))
    except (Missing, NotApplicable):
        return None


def _loss_doubt(tanks: StageTanks) -> Doubt | None:
    return next(filter(None, (process.loss_doubt for process in processes.used_by(tanks.stage))), None)


def _loss_counts(tanks: StageTanks) -> Value:
    """Where no waiver accepts what the stage loses."""
    doubt = _loss_doubt(tanks)
    if doubt is None or acceptance(tanks, doubt.id) is None:
        return True
    scales = [grant.most_scale for grant in tanks.grants if grant.rule == doubt.id and grant.most_scale is not None]
    return above(tanks.scale, min(scales)) if scales else False


def _removal(at: OperatingPoint, net: Value) -> Value:
    removal = at["stage_removal"]
    lost = at["removal_lost"] * net if anywhere(net) else 0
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
    if finding.status == "pass":
        yield from _loss_finding(train, plant.target.removal)


def _loss_finding(train: Sequence[StageTanks], least: float) -> Iterator[Finding]:
    """The doubt of the stages whose losses cost the train its target. It is waived if waivers make up the lack."""
    unwaived = [replace(tanks, grants=()) if tanks.grants else tanks for tanks in train]
    if train_holds(unwaived, least):
        return
    doubts = [(tanks, doubt) for tanks in train if (doubt := _loss_doubt(tanks))]
    doubt, net = doubts[0][1], _finding(unwaived, least, net=True)
    note = f"With only what stays settled, {net.note}. {doubt.note}"
    raised = {"rule": doubt.id, "title": doubt.title, "clause": "model", "note": note}
    if train_holds(train, least):
        reasons = dict.fromkeys(acceptance(tanks, one.id) for tanks, one in doubts)
        raised |= {"status": "waived", "waiver": "; ".join(filter(None, reasons))}
    yield net.model_copy(update=raised)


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
