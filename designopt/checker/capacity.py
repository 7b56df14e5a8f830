"""The largest flow that the tanks are good for."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import product

import numpy as np

from designopt.arrays import Array, Value
from designopt.checker.check import check, judgements
from designopt.checker.compliance_mask import holds
from designopt.checker.crossing import crossing
from designopt.checker.judging import judge_group
from designopt.checker.results import Capacity, Rating, Result, plain
from designopt.checker.rulebook import Rulebook, rulebook_for
from designopt.checker.train import TRAIN_RULE, train_holds, train_removal
from designopt.rules.conditions import Compared
from designopt.rules.missing import Missing, NotApplicable
from designopt.rules.operating_point import LoadCase, StageTanks
from designopt.rules.rule import Criterion, Rule
from designopt.spec.plant import Plant
from designopt.units import kinds

_SCALES = np.geomspace(1e-6, 1e6, 601)  # of the spec's flows
_JUST_PAST = 1 + 1e-7
Test = Callable[[Value], Value]


@dataclass
class _Strained:
    """A limit that more flow strains, and the scales of flow at which it starts or stops holding."""

    rule: str
    stage: str | None
    test: Test
    edges: list[float]


def capacity(plant: Plant) -> Result:
    """Rates each stage, with all tanks and with the largest out, and finds the plant's bottleneck."""
    result, rulebook = check(plant), rulebook_for(plant)
    train = [rulebook.tanks(stage) for stage in plant.stages]
    stages, warnings, limits, limits_one_out = [], [], [], []
    with np.errstate(all="ignore"):
        for tanks, stage in zip(train, result.stages, strict=True):
            own, one_out = (list(_limits(rulebook, tanks, out)) for out in (False, True))
            rated = _stage_capacity(rulebook, tanks, own, one_out)
            warnings += [f"{stage.name}: {text}" for text in _remarks(rulebook, tanks, rated, own)]
            stages.append(stage.model_copy(update={"capacity": rated}))
            limits += own
            limits_one_out += one_out
        of_train, train_one_out = (list(_train(plant, train, LoadCase(out_of_service=out))) for out in (0, 1))
        average = (plant.flow or train[0].flows).average
        whole = Capacity(average_flow=None, rule=None, largest_out=Rating(average_flow=None, rule=None))
        if plant.target and not of_train:
            whole = whole.model_copy(update={"missing": ("stage.settling",)})
        elif all(stage.capacity and stage.capacity.average_flow is not None for stage in stages):
            rating = _rating([*limits, *of_train], average, name_stage=True)
            firm = _rating([*limits_one_out, *train_one_out], average, name_stage=True)
            whole = Capacity(**dict(rating), largest_out=firm)
    assumed = "Capacity: every flow rises in proportion to the average; a return_flow stays, and a return_ratio follows"
    changes = {"assumptions": (*result.assumptions, assumed), "warnings": (*result.warnings, *warnings)}
    return result.model_copy(update={"stages": tuple(stages), "capacity": whole, **changes})


def _stage_capacity(rulebook: Rulebook, tanks: StageTanks, own: list[_Strained], one_out: list[_Strained]) -> Capacity:
    average = tanks.flows.average
    rating = _rating(own, average)
    scale = rating.average_flow and kinds.FLOW.from_json(rating.average_flow) / average
    # A limit that lacks data may be the one that governs, at the rated flow or at the spec's own.
    missing = [key for at in {1.0, scale or 1.0} for key in _missing(rulebook, replace(tanks, scale=at))]
    if missing or rating.average_flow is None:
        unrated = Rating(average_flow=None, rule=None)
        return Capacity(**dict(unrated), largest_out=unrated, missing=tuple(sorted(set(missing))))
    return Capacity(**dict(rating), largest_out=_rating(one_out, average))


def _missing(rulebook: Rulebook, tanks: StageTanks) -> Iterator[str]:
    rules = [rule for rule in rulebook.rules_of(tanks) if rule.enforced(tanks.plant.enforce)]
    for one in judgements(rules, tanks):
        if one.status == "unknown" and one.rule.recheck:
            yield from one.missing
    for side in (side for rule in rules for side in rule.sides() if _moves_with_flow(side)):
        # Judged group by group, since one that fails would hide another that lacks data.
        for index in range(len(tanks.groups)):
            if (one_group := judge_group(side, tanks, index)) and one_group.status == "unknown":
                yield from one_group.missing


def _moves_with_flow(side: Rule) -> bool:
    assert side.criterion
    tiered = any(isinstance(condition, Compared) and condition.quantity.trend != 0 for condition in side.conditions)
    strain = side.criterion.strain(side.criterion.bounds[0])
    return strain in (1, None) or (strain == 0 and (tiered or any(other.at_flow for other in side.alternatives)))


def _limits(rulebook: Rulebook, tanks: StageTanks, largest_out: bool) -> Iterator[_Strained]:
    for rule in rulebook.limits_of(tanks) if tanks.groups else ():
        for side in filter(_moves_with_flow, rule.sides()):
            assert side.criterion
            judged = _with_largest_out(side) if largest_out else side
            test = _at_scale(judged, tanks)
            edges = _edges(test, _tier_edges(judged, tanks))
            # One that cannot be told from its formula counts only if it gives way as flow grows.
            if (
                side.criterion.strain(side.criterion.bounds[0]) == 1
                or edges
                or (judged is not side and _edges(_at_scale(side, tanks)))
            ):
                yield _Strained(rule.id, tanks.stage.name, test, edges)


def _at_scale(rule: Rule, tanks: StageTanks) -> Test:
    return lambda scale: holds(rule, replace(tanks, scale=scale))


def _with_largest_out(rule: Rule) -> Rule:
    def one_out(criterion: Criterion) -> Criterion:
        return replace(criterion, case=criterion.case._replace(out_of_service=max(1, criterion.case.out_of_service)))

    if not rule.criterion or not rule.criterion.at_flow:
        return rule
    return replace(rule, criterion=one_out(rule.criterion), alternatives=tuple(map(one_out, rule.alternatives)))


def _tier_edges(rule: Rule, tanks: StageTanks) -> list[float]:
    """Where a rule starts or stops applying. It may fail only just before one, between two steps of the scan."""
    edges: list[float] = []
    tiers = [tier for tier in rule.conditions if isinstance(tier, Compared) and tier.quantity.trend != 0]
    for tier, index, wanted in product(tiers, range(len(tanks.groups)), (True, False)):
        with suppress(Missing, NotApplicable):
            edges += _edges(partial(_in_tier, tier, tanks, rule.case, index, wanted))
    return [edge * nudge for edge in edges for nudge in (1, _JUST_PAST)]


def _in_tier(tier: Compared, tanks: StageTanks, case: LoadCase, index: int, wanted: bool, scale: Value) -> Value:
    return tier.holds(replace(tanks, scale=scale).at(case, index)) == wanted


def _edges(test: Test, also: Sequence[float] = ()) -> list[float]:
    """The upper end of each stretch of scales over which a test holds."""
    scales: Array = np.union1d(_SCALES, also)
    held = np.broadcast_to(test(scales), scales.shape)
    return [crossing(test, scales[index], scales[index + 1]) for index in np.flatnonzero(held[:-1] & ~held[1:])]


def _train(plant: Plant, train: Sequence[StageTanks], case: LoadCase) -> Iterator[_Strained]:
    if plant.target and train_removal(train) is not None:
        test = partial(train_holds, train, plant.target.removal, case)
        yield _Strained(TRAIN_RULE, None, test, _edges(test))


def _rating(limits: Sequence[_Strained], average: float, name_stage: bool = False) -> Rating:
    """The highest edge at which all hold: a limit can loosen as a plant grows, so the first to fail is not the end."""
    if all(np.all(limit.test(_SCALES[-1])) for limit in limits):
        return Rating(average_flow=None, rule=None)
    ends = sorted(((edge, limit) for limit in limits for edge in limit.edges), key=lambda end: -end[0])
    for edge, limit in ends:
        flow = _rounded_down(kinds.FLOW.to_json(edge * average))
        if all(np.all(other.test(np.float64(edge * (1 - 1e-11)))) for other in limits):
            return Rating(average_flow=flow, rule=limit.rule, stage=limit.stage if name_stage else None)
    limit = min(limits, key=lambda limit: (bool(np.all(limit.test(_SCALES[0]))), max(limit.edges, default=0)))
    return Rating(average_flow=0, rule=limit.rule, stage=limit.stage if name_stage else None)


def _rounded_down(flow: float) -> float:
    """To eight figures, which drops the tolerance that a value on its limit is given."""
    step = 10.0 ** (math.floor(math.log10(flow)) - 7)
    return float(plain(math.floor(flow / step) * step))


def _remarks(rulebook: Rulebook, tanks: StageTanks, rated: Capacity, limits: Sequence[_Strained]) -> Iterator[str]:
    if tanks.stage.waivers and not rated.missing:
        unwaived = replace(tanks, stage=tanks.stage.model_copy(update={"waivers": ()}))
        strict = _rating(list(_limits(rulebook, unwaived, False)), tanks.flows.average)
        if strict.average_flow not in (None, rated.average_flow):
            flow = tanks.show(kinds.FLOW.from_json(strict.average_flow or 0), kinds.FLOW, 5)
            yield f"the rating takes the waiver of {strict.rule} to hold at any flow; without it, it is {flow}"
    if rated.average_flow is None:
        if tanks.groups and not rated.missing:
            yield "no enforced limit or target bounds the flow, waivers aside, so the stage cannot be rated"
        return
    top = kinds.FLOW.from_json(rated.average_flow) / tanks.flows.average
    for limit in limits:
        for edge in limit.edges:
            if edge * _JUST_PAST < top:
                start = tanks.show(edge * tanks.flows.average, kinds.FLOW)
                yield f"below its rated flow, {limit.rule} fails for a stretch of average flows from {start} up"
