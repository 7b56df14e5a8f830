"""One rule against one stage's tanks."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

from designopt.checker.results import Finding, Status, plain
from designopt.rules.conditions import applies
from designopt.rules.missing import Missing, NotApplicable
from designopt.rules.operating_point import OperatingPoint, StageTanks, TankGroup
from designopt.rules.rule import Bound, Criterion, Provenance, Rule
from designopt.units import kinds

SEVERITY: dict[Status, int] = {"fail": 5, "unknown": 4, "waived": 3, "advice": 2, "pass": 1, "manual": 0}


@dataclass(frozen=True)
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
        nearest = self.nearest
        return used if nearest and 0 <= (used := self.used(*nearest)) < math.inf else None

    def used(self, bound: Bound, limit: float) -> float:
        """The utilization of one bound; -1 where it means nothing."""
        used = float(bound.utilization(self.value, limit))
        return -1 if math.isnan(used) else used

    def finding(self, strictest: bool | None = None) -> Finding:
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
            note=" ".join(filter(None, (self.remark, rule.note))) or None,
            kind=kind,
        )


@lru_cache(maxsize=1024)
def _manual(rule: str, title: str, clause: str, provenance: Provenance | None, note: str | None) -> Finding:
    """Most findings are manual items, which are the same for every plant."""
    return Finding(
        rule=rule, title=title, clause=clause, level="manual", status="manual", provenance=provenance, note=note
    )


def judge(rule: Rule, tanks: StageTanks) -> Judgement | None:
    """The judgement of the worst tank, or None if the rule applies to none."""
    judged = [one for index in range(len(tanks.groups)) if (one := judge_group(rule, tanks, index))]
    if len(judged) < 2:
        return judged[0] if judged else None
    worst = max(judged, key=lambda one: (SEVERITY[one.status], round(one.utilization or 0, 9), one.at.in_service))
    if worst.status == "unknown":
        return replace(worst, missing=tuple(key for one in judged for key in one.missing))
    return worst


def waiver_for(rule: Rule, tanks: StageTanks, group: TankGroup) -> str | None:
    """The reason of a waiver that covers this group. One for a recheck covers every limit that it judges again."""
    for waiver in tanks.stage.waivers:
        if waiver.rule in (rule.id, rule.id.partition("@")[0]) and (
            waiver.tank == group.name if waiver.tank else not group.new
        ):
            return waiver.reason
    return None


def judge_group(rule: Rule, tanks: StageTanks, index: int) -> Judgement | None:
    at = tanks.at(rule.case, index)
    where, undecided = applies(rule.conditions, at)
    if not where:
        return None
    if rule.criterion is None:
        return Judgement(rule, at, "manual", missing=undecided or ())
    judged = _against(rule, rule.criterion, at, undecided)
    if judged and judged.status != "pass" and undecided is None:
        judged = _by_alternatives(judged)
    if not judged or judged.status != "fail":
        return judged
    if reason := waiver_for(rule, tanks, at.group):
        return replace(judged, status="waived", waiver=reason)
    return judged if rule.enforced(tanks.plant.enforce) else replace(judged, status="advice")


def _against(
    rule: Rule, criterion: Criterion, at: OperatingPoint, undecided: tuple[str, ...] | None
) -> Judgement | None:
    none_left = criterion.case.out_of_service and at["count"] == 0
    if not none_left and not criterion.judges(at):
        return None
    value, missing = None, undecided
    try:
        value, limits = criterion.measure(at)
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
        at = judged.at.tanks.at(alternative.case, judged.at.index)
        where, undecided = applies(alternative.conditions, at)
        other = _against(judged.rule, alternative, at, None) if where else None
        if other is None or other.status == "fail":
            continue
        if other.status == "pass" and undecided is None:
            return replace(other, remark=f"Met by the rule's alternative, a limit on {alternative.quantity}.")
        missing = (*judged.missing, *other.missing, *(undecided or ()))
        judged = replace(judged, status="unknown", missing=missing, remark="Its alternative could not be judged.")
    return judged
