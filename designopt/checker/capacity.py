"""The largest flow that the tanks are good for."""

from collections.abc import Container, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial, reduce
from itertools import product

import numpy as np

from designopt import processes
from designopt.arrays import Value, at_least
from designopt.checker.check import check
from designopt.checker.compliance_mask import holds
from designopt.checker.growth import with_years
from designopt.checker.judging import judge, judge_group
from designopt.checker.phases import has_peak_by_formula, in_proportion, last_phase_only
from designopt.checker.rating import JUST_PAST, UNRATED, FlowLimit, Test, edges_of, rating_of
from designopt.checker.results import Capacity, Rating, Result
from designopt.checker.rulebook import Rulebook, rulebook_for
from designopt.checker.train import TRAIN_RULE, removal_of, train_removal
from designopt.checker.verdicts import judgements
from designopt.checker.waivers import held_to_scale
from designopt.rules.conditions import Compared
from designopt.rules.missing import Missing, NotApplicable
from designopt.rules.operating_point import AVERAGE, LoadCase, StageTanks
from designopt.rules.rule import Criterion, Rule
from designopt.spec.plant import Plant
from designopt.units import kinds

_ONE_OUT = LoadCase(out_of_service=1)
_SAME_PEAK = 1.01  # times the design peak factor; less is not worth a warning
_ASSUMED = "Capacity: every flow rises in proportion to the average; a return_flow stays, and a return_ratio follows"


def capacity(plant: Plant) -> Result:
    """Rates each stage, with all tanks and with the worst one to lose out, and finds the plant's bottleneck."""
    result, rulebook = check(plant), rulebook_for(plant)
    # A waiver that states no value was granted for the spec's own flows, and for no more.
    train = [held_to_scale(tanks, 1.0) for tanks in rulebook.train()]
    stages, warnings, limits, limits_one_out = [], [], [], []
    with np.errstate(all="ignore"):
        for tanks, stage in zip(train, result.stages, strict=True):
            rules = _binding(rulebook, tanks)
            own, one_out = list(flow_limits(rules, tanks)), list(_limits_one_out(rules, tanks))
            rated, doubts = _stage_capacity(rulebook, tanks, own, one_out)
            rated = with_years(rated, tanks, partial(_flow_limits_of, rulebook))
            warnings += [f"{stage.name}: {text}" for text in _remarks(tanks, rated, own, doubts)]
            warnings += [f"{stage.name}: {text}" for text in _left_out(rules, tanks, rated, own)]
            stages.append(stage.model_copy(update={"capacity": rated}))
            limits += own
            limits_one_out += one_out
        whole = Capacity(**dict(UNRATED), largest_out=UNRATED)
        if plant.target and train_removal(train) is None:
            whole = whole.model_copy(update={"missing": ("stage.settling",)})
        elif all(stage.capacity and stage.capacity.is_known for stage in stages):
            average = (plant.flow or train[0].flows).average
            limits += _train(plant, train, AVERAGE)
            firm = rating_of([*limits_one_out, *_train(plant, train, _ONE_OUT), *limits], average, name_stage=True)
            whole = _both(rating_of(limits, average, name_stage=True), firm)
    assumed = (_ASSUMED, *(f"Capacity: {text}" for text in last_phase_only(plant)))
    changes = {"assumptions": (*result.assumptions, *assumed), "warnings": (*result.warnings, *warnings)}
    return result.model_copy(update={"stages": tuple(stages), "capacity": whole, **changes})


def _flow_limits_of(rulebook: Rulebook, tanks: StageTanks, only: Container[str] | None) -> list[FlowLimit]:
    return list(flow_limits([rule for rule in _binding(rulebook, tanks) if only is None or rule.id in only], tanks))


def _binding(rulebook: Rulebook, tanks: StageTanks) -> list[Rule]:
    rules = rulebook.rules_of(tanks) if tanks.groups else []
    return [rule for rule in rules if rule.criterion and rule.enforced(tanks.plant.enforce)]


def _both(rating: Rating, one_out: Rating) -> Capacity:
    """A tank can come back into service, so the plant is never good for more without it."""
    unbounded = rating.average_flow is None
    return Capacity(**dict(rating), largest_out=UNRATED if unbounded else one_out)


def _stage_capacity(
    rulebook: Rulebook, tanks: StageTanks, own: list[FlowLimit], one_out: list[FlowLimit]
) -> tuple[Capacity, list[str]]:
    """The stage's ratings, and the doubts that keep it from having any."""
    average = tanks.flows.average
    rating = rating_of(own, average)
    scale = _scale_of(rating, tanks)
    # A limit that lacks data may be the one that governs, at the rated flow or at the spec's own.
    missing = [key for at in {1.0, scale} for key in _missing(rulebook, replace(tanks, scale=at))]
    doubts = []
    for rule in _binding(rulebook, tanks):
        if rule.is_model_doubt and (rating.average_flow or not _moves_with_flow(rule)):
            raised = judge(rule, replace(tanks, scale=scale))
            if raised and raised.status != "waived":
                doubts.append(rule.id)
                missing += raised.missing
    needs_none = not all(process.needs_a_rating for process in processes.used_by(tanks.stage))
    if needs_none and tanks.groups and not (missing or doubts) and rating.average_flow is None:
        return Capacity(**dict(UNRATED), largest_out=UNRATED, unlimited=True), []
    if missing or doubts or rating.average_flow is None:
        return Capacity(**dict(UNRATED), largest_out=UNRATED, missing=tuple(sorted(set(missing)))), doubts
    return _both(rating, rating_of([*one_out, *own], average)), []


def _scale_of(rating: Rating, tanks: StageTanks) -> float:
    """The rated flow over the spec's own; 1 where there is none."""
    return kinds.FLOW.from_json(rating.average_flow) / tanks.flows.average if rating.average_flow else 1.0


def _missing(rulebook: Rulebook, tanks: StageTanks) -> Iterator[str]:
    rules = [rule for rule in rulebook.rules_of(tanks) if rule.enforced(tanks.plant.enforce)] if tanks.groups else []
    for one in judgements(rules, tanks):
        if one.status == "unknown" and one.rule.recheck:
            yield from one.missing
    for side in (side for rule in rules if not rule.is_model_doubt for side in rule.sides() if _moves_with_flow(side)):
        # Judged group by group, since one that fails would hide another that lacks data.
        for index in range(len(tanks.groups)):
            judged = judge_group(side, tanks, index)
            if judged and judged.status == "unknown":
                yield from judged.missing


def _tiers(rule: Rule) -> list[Compared]:
    """The conditions that make a rule start or stop applying as flow grows."""
    conditions = (condition for one in (rule, *rule.replaced_by) for condition in one.conditions)
    return [one for one in conditions if isinstance(one, Compared) and one.quantity.trend != 0]


def _moves_with_flow(side: Rule) -> bool:
    assert side.criterion
    strain = side.criterion.strain(side.criterion.bounds[0])
    if strain == 0:
        return bool(_tiers(side)) or any(other.at_flow for other in side.alternatives)
    return strain in (1, None)


def flow_limits(rules: Sequence[Rule], tanks: StageTanks) -> Iterator[FlowLimit]:
    """Each side of these rules that moves with flow, with the scales of flow at which it stops holding."""
    for side in (side for rule in rules for side in rule.sides() if _moves_with_flow(side)):
        test = _at_scale(side, [tanks])
        edges = edges_of(test, _tier_edges(side, tanks))
        # One that cannot be told from its formula counts only if it gives way as flow grows.
        if side.limits_loading or side.doubt or edges:
            yield FlowLimit(side.id, tanks.stage.name, test, edges)


def _limits_one_out(rules: Sequence[Rule], tanks: StageTanks) -> Iterator[FlowLimit]:
    for side in (side for rule in rules for side in rule.sides() if _moves_with_flow(side)):
        assert side.criterion
        if not side.criterion.at_flow:
            continue
        judged = _with_one_out(side)
        # Nor was such a waiver granted for a load case that its rule does not have.
        waived = tanks if side.case.out_of_service else held_to_scale(tanks, 0.0)
        from_a_model = any(root.from_a_model for root in side.criterion.roots)
        test = _at_scale(judged, _with_one_out_before(waived) if from_a_model else [waived])
        edges = edges_of(test, _tier_edges(judged, tanks))
        if side.limits_loading or edges or edges_of(_at_scale(side, [tanks])):
            yield FlowLimit(side.id, tanks.stage.name, test, edges)


def _at_scale(rule: Rule, variations: Sequence[StageTanks]) -> Test:
    return lambda scale: reduce(np.logical_and, (holds(rule, replace(tanks, scale=scale)) for tanks in variations))


def _with_one_out(rule: Rule) -> Rule:
    def one_out(criterion: Criterion) -> Criterion:
        return replace(criterion, case=criterion.case._replace(out_of_service=max(1, criterion.case.out_of_service)))

    assert rule.criterion
    return replace(rule, criterion=one_out(rule.criterion), alternatives=tuple(map(one_out, rule.alternatives)))


def _with_one_out_before(tanks: StageTanks) -> list[StageTanks]:
    """The stage once for each way that a tank can be out of the stage before, which may make what it settles."""
    before = tanks.before()
    if before is None or not before.groups:
        return [tanks]
    return [replace(tanks, out_before=case) for case in before.outages(_ONE_OUT)]


def _tier_edges(rule: Rule, tanks: StageTanks) -> list[float]:
    """Where a rule starts or stops applying. It may fail only just before one, between two steps of the scan."""
    edges: list[float] = []
    for tier in _tiers(rule):
        places = list(product(tanks.outages(rule.case), range(len(tanks.groups))))
        of_the_stage = all(root.scope == "stage" for root in tier.quantity.roots)  # the same for every tank
        for (case, index), wanted in product(places[:1] if of_the_stage else places, (True, False)):
            with suppress(Missing, NotApplicable):
                edges += edges_of(partial(_in_tier, tier, tanks, case, index, wanted))
    return [edge * nudge for edge in edges for nudge in (1, JUST_PAST)]


def _in_tier(tier: Compared, tanks: StageTanks, case: LoadCase, index: int, wanted: bool, scale: Value) -> Value:
    return tier.holds(replace(tanks, scale=scale).at(case, index)) == wanted


def _train(plant: Plant, train: Sequence[StageTanks], case: LoadCase) -> Iterator[FlowLimit]:
    if plant.target is None:
        return
    least = plant.target.removal
    counted = [tanks for tanks in train if removal_of(tanks) is not None]
    stages = [_with_one_out_before(tanks) if case.out_of_service else [tanks] for tanks in counted]

    def test(scale: Value) -> Value:
        remaining: Value = 1.0
        for variations in stages:
            removals = (removal_of(replace(tanks, scale=scale), case) for tanks in variations)
            remaining = remaining * (1 - reduce(np.minimum, removals))
        return at_least(1 - remaining, least)

    yield FlowLimit(TRAIN_RULE, None, test, edges_of(test))


def _left_out(rules: Sequence[Rule], tanks: StageTanks, rated: Capacity, limits: Sequence[FlowLimit]) -> Iterator[str]:
    """What a reader would wrongly take a rating to show: that the stage passes there, and that a limit sets it."""
    if not (rated.average_flow or rated.unlimited):
        return
    at_rating = replace(tanks, scale=_scale_of(rated, tanks))
    if broken := [rule.id for rule in rules if not holds(rule, at_rating)]:
        yield f"its rating covers only the loading; at that flow it still fails {', '.join(broken)}"
    doubts = {rule.id for rule in rules if rule.is_model_doubt}
    if rated.rule and doubts >= {limit.rule for limit in limits}:
        yield (
            f"no enforced limit or target bounds the flow, only the doubt {rated.rule}, which lies well outside sound "
            "practice; the tanks may be good for far less, so name a pack that covers them, or add [stage.target]"
        )


def _remarks(tanks: StageTanks, rated: Capacity, limits: Sequence[FlowLimit], doubts: Sequence[str]) -> Iterator[str]:
    if doubts:
        yield f"{', '.join(doubts)} is raised at the flow that it would be rated for, so it has no rating"
    if rated.average_flow is None:
        if tanks.groups and not (rated.missing or doubts or rated.unlimited):
            yield "no enforced limit or target bounds the flow, so the stage cannot be rated"
        return
    for grant in tanks.grants:
        if grant.up_to is None and rated.rule and grant.rule in (rated.rule, rated.rule.partition("@")[0]):
            yield f"the waiver of {grant.rule} holds at the spec's own flows only; give it up_to if more was granted"
    top = kinds.FLOW.from_json(rated.average_flow) / tanks.flows.average
    if 0 < top < 1 and has_peak_by_formula(tanks.flows):
        design, fewer = tanks.flows.peak_factor, in_proportion(tanks.flows, top).peak_factor
        if design and fewer and fewer > _SAME_PEAK * design:
            yield (
                f"it is rated at the design population's peak factor, {design:.2f}; the fewer people who give the "
                f"rated flow have {fewer:.2f}, so a limit at peak hour is reached sooner"
            )
    for limit in limits:
        for edge in limit.edges:
            if edge * JUST_PAST < top:
                start = tanks.show(edge * tanks.flows.average, kinds.FLOW)
                yield f"below its rated flow, {limit.rule} fails for a stretch of average flows from about {start} up"
