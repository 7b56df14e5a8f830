"""One rule against one stage's tanks."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

from designopt.caching import cached_by_identity
from designopt.checker.applying import cases_of, in_force
from designopt.checker.results import Finding, Status, plain
from designopt.checker.waivers import covers, grants_for
from designopt.rules.conditions import applies
from designopt.rules.missing import Missing, NotApplicable
from designopt.rules.operating_point import OperatingPoint, StageTanks
from designopt.rules.rule import Assurance, Bound, Criterion, Rule
from designopt.rules.wording import requirement
from designopt.spec.watching import attempt
from designopt.units import kinds

SEVERITY: dict[Status, int] = {"fail": 5, "unknown": 4, "waived": 3, "advice": 2, "pass": 1, "manual": 0}
_FEED_KEYS = ("stage.flow.", "stage.mlss", "stage.return_flow", "stage.influent_tss", "stage.process")


@dataclass(slots=True)  # not frozen, which would make each several times as costly to create
class Judgement:
    """A finding in SI, with what is needed to show its working."""

    rule: Rule
    at: OperatingPoint
    status: Status
    criterion: Criterion | None = None  # the rule's own, or the alternative that it was met by
    value: float | None = None
    limits: tuple[float | None, ...] = ()  # of the criterion's bounds
    missing: tuple[str, ...] = ()
    remark: str | None = None
    waiver: str | None = None

    @property
    def bounds(self) -> list[tuple[Bound, float]]:
        """Each bound whose limit is known, with that limit in SI."""
        pairs = zip(self.criterion.bounds if self.criterion else (), self.limits, strict=False)
        return [(bound, limit) for bound, limit in pairs if limit is not None]

    @property
    def nearest(self) -> tuple[Bound, float] | None:
        """The bound that is broken, or else the one most used."""
        if self.value is None:
            return None
        if len(bounds := self.bounds) < 2:
            return bounds[0] if bounds else None
        return max(bounds, key=lambda pair: (not pair[0].holds(self.value, pair[1]), self.used(*pair)))

    @property
    def utilization(self) -> float | None:
        """Value over maximum, or minimum over value; None where that means nothing."""
        nearest = self.nearest
        return used if nearest and 0 <= (used := self.used(*nearest)) < math.inf else None

    def used(self, bound: Bound, limit: float) -> float:
        """The utilization of one bound; -1 where it means nothing."""
        used = float(bound.utilization(self.value, limit))
        return -1 if math.isnan(used) else used

    def _tanks_out(self) -> str | None:
        if self.value is None or not self.at.case.outage:
            return None
        pairs = zip(self.at.case.outage, self.at.tanks.groups, strict=True)
        return f"The worst to lose: {' and '.join(f'{out} of {group.name}' for out, group in pairs if out)}."

    def finding(self, strictest: bool | None = None) -> Finding:
        """As the result shows it, in the JSON's units."""
        rule, criterion = self.rule, self.criterion
        if rule.level == "manual" and not self.missing:
            return _manual(rule.id, rule.title, rule.clause, rule.provenance, rule.note)
        kind = criterion.kind if criterion else kinds.NUMBER
        limits = {bound.side: plain(limit, kind) for bound, limit in self.bounds}
        return Finding(
            rule=rule.id,
            title=rule.title,
            clause=rule.clause,
            level=rule.level,
            status=self.status,
            value=plain(self.value, kind),
            min=limits.get("min"),
            max=limits.get("max"),
            multiple_of=limits.get("multiple_of"),
            unit=kind.json_unit if criterion else None,
            utilization=plain(self.utilization),
            tank=self.at.group.name if criterion and rule.per_tank else None,
            missing=tuple(dict.fromkeys(self.missing)),
            quantity=str(criterion.quantity) if criterion else None,
            flow=str(criterion.case) if criterion and criterion.at_flow else None,
            strict=tuple(bound.side for bound, _ in self.bounds if bound.strict) or None,
            strictest=strictest,
            provenance=rule.provenance,
            waiver=self.waiver,
            note=" ".join(filter(None, (self.remark, self._tanks_out(), rule.note))) or None,
            kind=kind,
        )


@lru_cache(maxsize=1024)
def _manual(rule: str, title: str, clause: str, provenance: Assurance | None, note: str | None) -> Finding:
    """Most findings are manual items, which are the same for every plant."""
    return Finding(
        rule=rule, title=title, clause=clause, level="manual", status="manual", provenance=provenance, note=note
    )


def judge(rule: Rule, tanks: StageTanks) -> Judgement | None:
    """The judgement of the worst tank; None if the rule applies to none, or is a doubt that is not raised."""
    if len(tanks.groups) == 1:
        return judge_at(rule, tanks.at(rule.case))
    return _worst([judge_group(rule, tanks, index) for index in range(len(tanks.groups))])


def _worst(judgements: list[Judgement | None]) -> Judgement | None:
    judged = [one for one in judgements if one]
    if len(judged) < 2:
        return judged[0] if judged else None
    worst = max(judged, key=lambda one: (SEVERITY[one.status], round(one.utilization or 0, 9), one.at.running > 0))
    if worst.status == "pass":  # one tank that passes does not speak for another that is left to the reviewer
        return next((one for one in judged if one.status == "manual"), worst)
    if worst.status == "unknown":
        return replace(worst, missing=tuple(key for one in judged for key in one.missing))
    return worst


def judge_group(rule: Rule, tanks: StageTanks, index: int) -> Judgement | None:
    """The judgement of one group, with whichever tanks out are worst for it."""
    if not rule.case.out_of_service:
        return judge_at(rule, tanks.at(rule.case, index))
    return _worst([judge_at(rule, tanks.at(case, index)) for case in tanks.outages(rule.case)])


def judge_at(rule: Rule, at: OperatingPoint) -> Judgement | None:
    """The judgement of one group in one load case; None where the rule does not apply."""
    where, undecided = in_force(rule, at)
    if not where:
        return None
    if rule.criterion is None:
        return Judgement(rule, at, "manual", missing=undecided or ())
    judged = _against(rule, rule.criterion, at, undecided)
    if judged and judged.status != "pass" and undecided is None:
        judged = _by_alternatives(judged)
    if judged is None:
        return None
    if judged.status == "fail":
        return _broken(judged, rule.criterion)
    if judged.status == "unknown" and rule.manual_if_absent and (parts := list(filter(_is_part, judged.missing))):
        return _for_the_reviewer(judged, f"It is checked once the spec gives {' and '.join(dict.fromkeys(parts))}.")
    if rule.unread and rule.doubt and (judged.status == "pass" or not rule.usual):
        value = "" if judged.value is None else f"The value is {at.tanks.show(judged.value, rule.criterion.kind)}. "
        return _for_the_reviewer(judged, f"{value}Give the limit as {rule.doubt.keys[0]}.")
    needs_data = rule.doubt and rule.doubt.needs_data
    # Most doubts are raised by the data that are given, not by those that are left out.
    silent = (rule.doubt and judged.status == "pass") or (rule.is_model_doubt and judged.missing and not needs_data)
    return None if silent else judged


def _is_part(key: str) -> bool:
    """Whether a missing key describes a part, a table or an input, and is not a flow or a fact of the feed."""
    return key.startswith("stage.") and not key.startswith(_FEED_KEYS)


def _for_the_reviewer(judged: Judgement, remark: str) -> Judgement:
    return Judgement(_as_manual(judged.rule, remark), judged.at, "manual")


@cached_by_identity(maxsize=256)
def _as_manual(rule: Rule, remark: str) -> Rule:
    limit = [] if rule.unread else [f"Requires {requirement(rule)}."]
    note = " ".join(filter(None, (*limit, rule.note, remark)))
    return replace(rule, level="manual", criterion=None, doubt=None, note=note)


def _broken(judged: Judgement, criterion: Criterion) -> Judgement:
    """What becomes of a value outside its limit: it is waived, advice, a doubt or a failure."""
    rule, at = judged.rule, judged.at
    if rule.doubt and rule.doubt.yes_or_no:
        judged = Judgement(rule, at, "fail")
    grants = grants_for(rule, at.tanks, at.group)
    for grant in grants:
        if covers(grant, criterion, at):
            return replace(judged, status="waived", waiver=grant.reason)
    granted = [at.tanks.show(grant.up_to, criterion.kind, 6) for grant in grants if grant.up_to is not None]
    if granted:
        judged = replace(judged, remark=f"The waiver holds only up to {' or '.join(granted)} (up_to).")
    if not rule.enforced(at.plant.enforce):
        return replace(judged, status="advice")
    if rule.doubt and rule.doubt.status == "unknown":
        remark = "The limit's figure was never read, and this is past the usual one." if rule.unread else judged.remark
        return replace(judged, status="unknown", missing=rule.doubt.keys, remark=remark)
    return judged


def _against(
    rule: Rule, criterion: Criterion, at: OperatingPoint, undecided: tuple[str, ...] | None
) -> Judgement | None:
    none_left = criterion.case.out_of_service and at["count"] == 0
    if not none_left and not criterion.judges(at):
        return None
    value, missing = None, undecided
    try:
        value, limits = attempt(at.plant, criterion.measure, at)
    except NotApplicable:
        return None
    except Missing as lacking:
        missing = (*(undecided or ()), *lacking.keys)
        limits = [_known(bound, at) for bound in criterion.bounds]
    if none_left and undecided is None:
        return Judgement(rule, at, "fail", criterion, None, tuple(limits), remark="No tank is left in service.")
    if missing is not None:
        return Judgement(rule, at, "unknown", criterion, None, tuple(limits), missing)
    assert value is not None
    if not all(map(math.isfinite, (value, *limits))):
        remark = "The formula has no finite value here, as when it divides by zero."
        return Judgement(rule, at, "unknown", criterion, None, (), remark=remark)
    within = all(bound.holds(value, limit) for bound, limit in zip(criterion.bounds, limits, strict=True))
    return Judgement(rule, at, "pass" if within else "fail", criterion, value, tuple(limits))


def _known(bound: Bound, at: OperatingPoint) -> float | None:
    try:
        return float(bound.limit.at(at))
    except (Missing, NotApplicable):
        return None


def _by_alternatives(judged: Judgement) -> Judgement:
    for alternative in judged.rule.alternatives:
        other = _of_alternative(judged, alternative)
        if other is None or other.status == "fail":
            continue
        if other.status == "pass":
            return replace(other, remark=f"Met by the rule's alternative, a limit on {alternative.quantity}.")
        missing = (*judged.missing, *other.missing)
        judged = replace(judged, status="unknown", missing=missing, remark="Its alternative could not be judged.")
    return judged


def _of_alternative(judged: Judgement, alternative: Criterion) -> Judgement | None:
    outcomes = []
    for case in cases_of(alternative, judged.at):
        at = judged.at.tanks.at(case, judged.at.index)
        where, undecided = applies(alternative.conditions, at)
        if not where:
            return None
        outcome = _against(judged.rule, alternative, at, None)
        if outcome and outcome.status != "fail" and undecided is not None:
            outcome = replace(outcome, status="unknown", missing=(*outcome.missing, *undecided))
        outcomes.append(outcome)
    return _worst(outcomes)
