"""From the rules of every stage to its judgements, and from findings to a verdict."""

from collections.abc import Iterable, Iterator, Sequence

from designopt.checker.judging import Judgement, judge
from designopt.checker.results import Finding, Verdict
from designopt.checker.rulebook import Rulebook
from designopt.rules.operating_point import StageTanks
from designopt.rules.rule import Rule


def worst_verdict(verdicts: Iterable[Verdict]) -> Verdict:
    """Fail before incomplete, and that before pass."""
    return max(verdicts, key=("pass", "incomplete", "fail").index)


def verdict_of(findings: Sequence[Finding], enforce: str) -> Verdict:
    """Of these findings alone, given the weakest level that binds."""
    if any(finding.status == "fail" for finding in findings):
        return "fail"
    unknown = any(finding.status == "unknown" and finding.enforced(enforce) for finding in findings)
    return "incomplete" if unknown else "pass"


def judgements(rules: Sequence[Rule], tanks: StageTanks) -> list[Judgement]:
    """Of each rule that applies to the stage, for its worst tank."""
    judged = [one for rule in rules if (one := judge(rule, tanks))]
    return list(_with_rechecks_resolved(judged))


def _with_rechecks_resolved(judged: list[Judgement]) -> Iterator[Judgement]:
    """A recheck has no finding of its own; it is unknown if no enforced limit was judged again."""
    for one in judged:
        rule, enforce = one.rule, one.at.plant.enforce
        if not rule.recheck:
            yield one
        if not rule.recheck or rule.replaced_by:
            continue
        again = (other.rule for other in judged if other.rule.id.startswith(f"{rule.id}@"))
        if not any(other.enforced(enforce) or not rule.enforced(enforce) for other in again):
            remark = "No other pack has an enforced loading limit for this stage to judge again."
            yield Judgement(rule, one.at, "unknown", missing=(*one.missing, "rules"), remark=remark)


def judge_train(rulebook: Rulebook, train: Sequence[StageTanks]) -> dict[str, list[Judgement]]:
    """The judgements by the name of the stage that they are shown under, with its doubts last."""
    by_stage: dict[str, list[Judgement]] = {tanks.stage.name: [] for tanks in train}
    for tanks in train:
        for one in judgements(rulebook.rules_of(tanks), tanks) if tanks.groups else ():
            cast_on = one.rule.doubt.stage if one.rule.doubt else None
            by_stage[cast_on or tanks.stage.name].append(one)
    return {name: sorted(judged, key=lambda one: one.rule.is_model_doubt) for name, judged in by_stage.items()}


def nothing_judged(judged: Sequence[Judgement]) -> bool:
    """Whether no enforced limit or target applied to a stage. Doubts do not count, even those that are waived."""
    return not any(one.rule.enforced(one.at.plant.enforce) and not one.rule.is_model_doubt for one in judged)
