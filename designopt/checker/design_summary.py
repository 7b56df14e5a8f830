"""A stage's design parameters under each condition, with the enforced limits on each."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from designopt import processes
from designopt.checker.judging import SEVERITY, Judgement, judge_group
from designopt.checker.phases import plants_by_phase
from designopt.checker.results import Finding
from designopt.checker.review import ReviewedFinding, ReviewedStage
from designopt.rules.catalogue import BUILT_IN
from designopt.rules.expression import Named
from designopt.rules.missing import Missing, NotApplicable
from designopt.rules.operating_point import LoadCase, OperatingPoint, StageTanks, TankGroup
from designopt.rules.quantity import Expression, Worst
from designopt.spec.flows import FLOW_TITLES
from designopt.spec.tanks import PLAN_KEYS
from designopt.units import Kind

_FEW_FLOWS = 4  # with more, a page has room for a tank out at the greatest flow only
_OF_THE_STAGE: dict[str, Worst] = {
    "flow": "highest",
    "return_flow": "highest",
    "count": "lowest",
    "total_area": "lowest",
    "total_volume": "lowest",
}


@dataclass(frozen=True)
class Condition:
    """A column of the summary: some tanks in one load case."""

    tanks: StageTanks
    case: LoadCase
    year: int | None = None  # of the phase, in a column for one


@dataclass(frozen=True)
class Reading:
    """A parameter under one condition: its value in SI, and the points of which that is the worst."""

    value: float | None
    points: tuple[OperatingPoint, ...] = ()


@dataclass(frozen=True)
class Limit:
    """An enforced limit on a parameter. `case` is None where neither the flow nor a tank out bears on it."""

    finding: Finding
    case: LoadCase | None = None


@dataclass
class Parameter:
    """A row of the summary. One that only a study gives has no `expression`, and no readings."""

    title: str
    kind: Kind
    expression: Expression | None = None
    worst: Worst = "highest"
    group: int | None = None  # in StageTanks.groups, of the tanks whose size it is; None for the stage as a whole
    readings: list[Reading] = field(default_factory=list)  # one for each condition
    limits: list[Limit] = field(default_factory=list)


@dataclass(frozen=True)
class StageSummary:
    """The table of one stage."""

    conditions: Sequence[Condition]
    parameters: Sequence[Parameter]
    groups: Sequence[TankGroup] = ()  # those in service


def summarize(stage: ReviewedStage) -> StageSummary:
    """The flows, sizes and loadings of a stage that has tanks, and whatever else an enforced limit is set on."""
    conditions = [*_conditions(stage.tanks), *_phases(stage)]
    parameters = {(str(one.expression), one.group): one for one in _usual_parameters(stage)}
    with np.errstate(all="ignore"):
        for reviewed in stage.findings:
            finding = reviewed.finding
            if finding.enforced(stage.tanks.plant.enforce) and finding.clause != "model":
                _add_limit(parameters, reviewed, stage.tanks)
        for parameter in parameters.values():
            parameter.readings = [
                _reading(parameter, one) if one.year is None else _phase_reading(parameter, one, stage.tanks)
                for one in conditions
            ]
            parameter.limits = _governing(parameter.limits, list(stage.tanks.flows.given()))
    shown = [one for one in parameters.values() if one.limits or any(r.value is not None for r in one.readings)]
    shown.sort(key=lambda one: (one.group is None, one.group or 0))
    return StageSummary(conditions, shown, stage.tanks.groups)


def _conditions(tanks: StageTanks) -> Iterator[Condition]:
    flows = tanks.flows.given()
    yield from (Condition(tanks, LoadCase(flow)) for flow in flows)
    greatest = max(flows, key=flows.__getitem__)
    with_one_out = ["average", greatest] if len(flows) <= _FEW_FLOWS else [greatest]
    yield from (Condition(tanks, LoadCase(flow, out_of_service=1)) for flow in dict.fromkeys(with_one_out))


def _phases(stage: ReviewedStage) -> Iterator[Condition]:
    """Each phase, in the load case of the stage's most used limit on loading."""
    plant = stage.tanks.plant
    if len(plant.phases) < 2:
        return
    loading = [one for one in stage.findings if one.rule and one.rule.limits_loading and one.finding.utilization]
    enforced = [one for one in loading if one.finding.enforced(plant.enforce)]
    most_used = max(enforced, key=lambda one: one.finding.utilization or 0, default=None)
    case = most_used.rule.case if most_used and most_used.rule else LoadCase()
    for year, then in plants_by_phase(plant).items():
        tanks = StageTanks.of(then, then.stages[stage.tanks.position], stage.tanks.inputs, stage.tanks.grants)
        yield Condition(tanks, case, year)


def _phase_reading(parameter: Parameter, condition: Condition, last: StageTanks) -> Reading:
    """With no points, as a workbook's inputs are those of the last phase. Tanks that are not yet built have no size."""
    names = [group.name for group in condition.tanks.groups]
    if parameter.group is not None:
        name = last.groups[parameter.group].name
        if name not in names:
            return Reading(None)
        parameter = replace(parameter, group=names.index(name))
    return Reading(_reading(parameter, condition).value if names else None)


def _usual_parameters(stage: ReviewedStage) -> Iterator[Parameter]:
    # Where tanks take stated shares of the flow, total_area is no longer the sum of their areas.
    is_a_sum = BUILT_IN["total_area"].for_stage(stage.stage) is BUILT_IN["total_area"]
    for index, group in enumerate(stage.tanks.groups):
        sizes = [*PLAN_KEYS[group.shape], "depth"]
        if stage.stage.has_weirs:
            sizes.append("weir_length")
        if not is_a_sum:
            sizes.append("area")
        for name in sizes:
            quantity = BUILT_IN[name]
            yield Parameter(quantity.title, quantity.kind, Named(quantity), group=index)
    for name, worst in _OF_THE_STAGE.items():
        quantity = BUILT_IN[name]
        if is_a_sum or name != "total_area":
            yield Parameter(quantity.title, quantity.kind, Named(quantity), worst)
    has_plates = any(tank.settling_area != tank.area for tank in stage.result.tanks)
    for name in stage.result.loadings.get("average", {}):
        shown_as = processes.loading_quantity(stage.stage, name)
        # Without plates or trays, the capture velocity would repeat the overflow rate.
        if shown_as and (has_plates or name != "capture_velocity"):
            yield Parameter(shown_as.title, shown_as.kind, Named(shown_as), BUILT_IN[name].worst or "highest")


def _add_limit(
    parameters: dict[tuple[str, int | None], Parameter], reviewed: ReviewedFinding, tanks: StageTanks
) -> None:
    finding, judgement = reviewed.finding, reviewed.judgement
    if judgement is None or judgement.criterion is None:
        parameters[finding.rule, None] = Parameter(finding.title, finding.kind, limits=[Limit(finding)])
        return
    for judged, group in _by_group(judgement, tanks):
        criterion = judged.criterion
        assert criterion
        expression = _as_shown(criterion.quantity, tanks)
        title = (
            expression.quantity.for_stage(tanks.stage).title
            if isinstance(expression, Named)
            else _at_any_flow(finding.title)
        )
        worst: Literal["lowest", "highest"] = "lowest" if criterion.bounds[0].side == "min" else "highest"
        new = Parameter(title, criterion.kind, expression, worst, group)
        case = criterion.case if criterion.at_flow or criterion.case.out_of_service else None
        limit = Limit(finding if judged is judgement else judged.finding(), case)
        parameters.setdefault((str(expression), group), new).limits.append(limit)


def _as_shown(expression: Expression, tanks: StageTanks) -> Expression:
    """A loading under the name that it has in this stage, as a filter's overflow rate is its filtration rate."""
    if str(expression) == "stage_removal":  # the row of the removal is weighted by flow already
        expression = Named(BUILT_IN["removal"])
    if isinstance(expression, Named) and expression.quantity.worst:
        return Named(processes.loading_quantity(tanks.stage, expression.quantity.name) or expression.quantity)
    return expression


def _at_any_flow(title: str) -> str:
    """A rule's title as that of its formula, which the summary works out at every flow."""
    flows = "|".join(words.removesuffix(" flow") for words in FLOW_TITLES.values())
    return re.sub(rf" at (the )?({flows})( flow)?\b", "", title.partition(", rechecked: ")[0])


def _by_group(judgement: Judgement, tanks: StageTanks) -> Iterator[tuple[Judgement, int | None]]:
    """A size is shown for each group, so each is judged for itself. Anything else is of the worst tank."""
    if not _is_of_a_size(judgement):
        yield judgement, None
        return
    for index in range(len(tanks.groups)):
        own = judgement if index == judgement.at.index else judge_group(judgement.rule, tanks, index)
        if own and own.criterion:
            yield own, index if _is_of_a_size(own) else None


def _is_of_a_size(judgement: Judgement) -> bool:
    quantities = judgement.criterion.quantity.quantities if judgement.criterion else ()
    return bool(quantities) and all(quantity.scope == "tank" for quantity in quantities)


def _governing(limits: list[Limit], flows: list[str]) -> list[Limit]:
    """Every limit that is not met, and the tightest on each side in each load case; the worst first."""
    kept, covered = [], set()
    for limit in sorted(limits, key=lambda one: (-SEVERITY[one.finding.status], -(one.finding.utilization or 0))):
        finding = limit.finding
        sides = (limit.case, finding.min is None, finding.max is None, finding.multiple_of)
        if finding.status != "pass" or sides not in covered:
            kept.append(limit)
        if finding.status in ("pass", "fail"):
            covered.add(sides)

    def place(limit: Limit) -> tuple[int, int, int]:
        case = limit.case or LoadCase()
        column = flows.index(case.flow) if case.flow in flows else len(flows)
        return -SEVERITY[limit.finding.status], case.out_of_service, column

    return sorted(kept, key=place)


def _reading(parameter: Parameter, condition: Condition) -> Reading:
    expression, tanks = parameter.expression, condition.tanks
    if expression is None:
        return Reading(None)
    values: dict[OperatingPoint, float] = {}
    for at in _points(parameter, expression, condition):
        try:
            if parameter.worst == "blended" and isinstance(expression, Named):
                values[at] = float(at.blended(expression.quantity.name))
            else:
                values[at] = float(expression.at(at))
        except NotApplicable:
            continue
        except Missing:
            return Reading(None)
    if not values or not all(map(math.isfinite, values.values())):
        return Reading(None)
    worst = (max if parameter.worst == "highest" else min)(values.values())
    is_a_mean = parameter.worst == "blended" and len(tanks.groups) > 1
    return Reading(worst, () if is_a_mean else tuple(values))


def _points(parameter: Parameter, expression: Expression, condition: Condition) -> Iterator[OperatingPoint]:
    """Each group in service, for each way in which the condition's tanks can be out."""
    tanks = condition.tanks
    if parameter.group is not None:
        yield tanks.at(index=parameter.group)
        return
    for case in tanks.outages(condition.case):
        running = [at for at in tanks.each(case) if at.running > 0]
        if not running and str(expression) in _OF_THE_STAGE:
            yield tanks.at(case)
        else:
            yield from running[:1] if parameter.worst == "blended" else running
