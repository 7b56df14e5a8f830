"""A whole plant against its rules and targets."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from designopt.checker import notes
from designopt.checker.analyses import analyse, require_sound
from designopt.checker.judging import Judgement, judge
from designopt.checker.loadings import loadings
from designopt.checker.results import Finding, PackUsed, Result, StageResult, TankResult, Verdict, WaiverResult, plain
from designopt.checker.rulebook import Rulebook, rulebook_for
from designopt.checker.site import site_findings
from designopt.checker.train import train_finding, train_notes, train_removal
from designopt.rules.operating_point import OperatingPoint, StageTanks
from designopt.rules.rule import Rule
from designopt.spec.plant import Plant

NO_TANKS = "there are no tanks to judge; describe them in [[stage.tanks]], or let optimize choose them"
NOT_SIMULATED = "the limits in [stage.simulation] are judged only by designopt simulate"


def check(plant: Plant) -> Result:
    """Judges the tanks of a plant against its rules and targets."""
    rulebook = rulebook_for(plant)
    require_sound(plant)
    train = [rulebook.tanks(stage) for stage in plant.stages]
    stage_warnings: dict[str, list[str]] = {stage.name: [] for stage in plant.stages}
    # Division by zero is not an error here: a value that is not finite is never within a limit.
    with np.errstate(all="ignore"):
        stages = tuple(_stage(rulebook, tanks, stage_warnings[tanks.stage.name]) for tanks in train)
        findings = (*train_finding(plant, train), *site_findings(plant, train))
        removal = train_removal(train)
        train_assumptions, train_warnings = train_notes(train)
    assumed = {tanks.stage.name: [*notes.tank_defaults(tanks), *tanks.assumptions] for tanks in train}
    return Result(
        name=plant.name,
        verdict=worst_verdict([*(stage.verdict for stage in stages), verdict_of(findings, plant.enforce)]),
        caveat=notes.caveat(rulebook, [finding for stage in stages for finding in stage.findings]),
        removal=plain(removal),
        findings=findings,
        assumptions=(*notes.plant_defaults(rulebook), *notes.by_stage(assumed), *train_assumptions),
        warnings=(*notes.plant_warnings(rulebook), *notes.by_stage(stage_warnings), *train_warnings),
        packs=tuple(PackUsed(**pack.header.model_dump(include=set(PackUsed.model_fields))) for pack in rulebook.packs),
        stages=stages,
        plant=plant,
    )


def worst_verdict(verdicts: Iterable[Verdict]) -> Verdict:
    return max(verdicts, key=("pass", "incomplete", "fail").index)


def verdict_of(findings: Sequence[Finding], enforce: str) -> Verdict:
    if any(finding.status == "fail" for finding in findings):
        return "fail"
    unknown = any(finding.status == "unknown" and finding.enforced(enforce) for finding in findings)
    return "incomplete" if unknown else "pass"


def judgements(rules: Sequence[Rule], tanks: StageTanks) -> list[Judgement]:
    judged = [one for rule in rules if (one := judge(rule, tanks))]
    return list(_with_rechecks_resolved(judged))


def _with_rechecks_resolved(judged: list[Judgement]) -> Iterator[Judgement]:
    """A recheck speaks through the limits that it judges again. With none as binding as itself, it cannot be judged."""
    for one in judged:
        rule, enforce = one.rule, one.at.plant.enforce
        if not rule.recheck:
            yield one
            continue
        again = (other.rule for other in judged if other.rule.id.startswith(f"{rule.id}@"))
        if not any(other.enforced(enforce) or not rule.enforced(enforce) for other in again):
            remark = "No other pack has an enforced loading limit for this stage to judge again."
            yield Judgement(rule, one.at, "unknown", missing=(*one.missing, "rules"), remark=remark)


def _stage(rulebook: Rulebook, tanks: StageTanks, warnings: list[str]) -> StageResult:
    name, enforce = tanks.stage.name, tanks.plant.enforce
    if not tanks.groups:
        warnings.append(NO_TANKS)
        return StageResult(
            name=name, verdict="incomplete", tanks=(), total_area=0, total_volume=0, loadings={}, findings=()
        )
    judged = judgements(rulebook.rules_of(tanks), tanks)
    findings = _findings(judged)
    verdict = verdict_of(findings, enforce)
    if not any(finding.enforced(enforce) for finding in findings):
        warnings.append(
            f"no enforced limit or target applies, so nothing was judged; {notes.how_to_be_judged(findings)}"
        )
        verdict = "incomplete"
    if tanks.stage.simulation and tanks.stage.simulation.has_limits:
        warnings.append(NOT_SIMULATED)
    sheet = analyse(tanks)
    warnings += [*notes.unenforced(findings), *notes.implausible(tanks), *sheet.warnings]
    tables: dict[str, Any] = {
        section: {figure.name: plain(figure.value, figure.kind) for figure in figures}
        for section, figures in sheet.figures.items()
    }
    return StageResult(
        name=name,
        verdict=verdict,
        tanks=tuple(map(_tank, tanks.each())),
        total_area=plain(tanks.at()["total_area"]),
        total_volume=plain(tanks.at()["total_volume"]),
        loadings=loadings(tanks),
        findings=findings,
        waivers=tuple(WaiverResult(**dict(waiver)) for waiver in tanks.stage.waivers),
        figures=sheet.figures,
        **tables,
    )


def _findings(judged: Sequence[Judgement]) -> tuple[Finding, ...]:
    """Where several packs limit one quantity on one side, the limit most used is marked the strictest."""
    if len({one.rule.id.partition("/")[0] for one in judged if one.value is not None}) < 2:
        return tuple(one.finding() for one in judged)
    rivals: dict[tuple[str, str], dict[str, float]] = {}
    for one in judged:
        for bound, limit in one.bounds if one.value is not None and one.rule.enforced(one.at.plant.enforce) else ():
            if one.criterion and (used := one.used(bound, limit)) >= 0:
                rivals.setdefault((str(one.criterion.quantity), bound.side), {})[one.rule.id] = round(used, 9)
    strictest: dict[str, bool] = {}
    for usage in rivals.values():
        if len({rule.partition("/")[0] for rule in usage}) > 1:
            strictest |= {
                rule: strictest.get(rule, False) or used == max(usage.values()) for rule, used in usage.items()
            }
    return tuple(one.finding(strictest.get(one.rule.id)) for one in judged)


def _tank(at: OperatingPoint) -> TankResult:
    group = at.group
    sizes = {key: plain(getattr(group, key)) for key in ("length", "width", "diameter", "depth", "freeboard")}
    sizes |= {key: plain(at[key]) for key in ("weir_length", "area", "volume", "settling_area")}
    return TankResult(name=group.name, new=group.new, count=int(group.count), shape=group.shape, **sizes)
