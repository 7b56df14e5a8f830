"""Everything that a reader is shown beyond the JSON: workings, cures, charts and digests. Reports only lay it out."""

from dataclasses import dataclass

import numpy as np

from designopt.charts import Chart
from designopt.checker.analyses import charts_of
from designopt.checker.check import judgements
from designopt.checker.judging import SEVERITY, Judgement
from designopt.checker.remedies import remedies, train_remedies
from designopt.checker.results import Finding, Remedy, Result, StageResult
from designopt.checker.rulebook import Rulebook, rulebook_for
from designopt.checker.train import TRAIN_RULE
from designopt.checker.working import Step, working
from designopt.rules.rule import Rule
from designopt.spec.stage import Stage


@dataclass(frozen=True)
class ReviewedFinding:
    """One with no rule behind it (of the train, the site or a simulation) has its working in its note."""

    finding: Finding
    rule: Rule | None = None
    limits: tuple[str, ...] = ()  # as the pack writes them, such as "at most 1200 gpd/ft2"
    steps: tuple[Step, ...] = ()
    remedies: tuple[Remedy, ...] = ()


@dataclass(frozen=True)
class ReviewedStage:
    stage: Stage
    result: StageResult
    findings: tuple[ReviewedFinding, ...]  # worst first; manual items last
    charts: tuple[Chart, ...]


@dataclass(frozen=True)
class Review:
    result: Result
    stages: tuple[ReviewedStage, ...]
    findings: tuple[ReviewedFinding, ...]  # of the train and the site
    digests: dict[str, str]  # SHA-256 of every file read


def review(result: Result, *, charts: bool = True, runs: bool = True) -> Review:
    """Without `runs`, cures that would take further simulations are left out."""
    plant, rulebook = result.plant, rulebook_for(result.plant)
    with np.errstate(all="ignore"):
        stages = tuple(_stage(rulebook, *pair, charts, runs) for pair in zip(plant.stages, result.stages, strict=True))
        findings = tuple(_of_the_plant(rulebook, finding) for finding in result.findings)
    packs = {f"{pack.header.id} ({pack.document.path.name})": pack.document.digest for pack in rulebook.packs}
    return Review(result, stages, findings, plant._source.digests | packs)


def _of_the_plant(rulebook: Rulebook, finding: Finding) -> ReviewedFinding:
    plant = rulebook.plant
    if plant.target and (finding.rule, finding.status) == (TRAIN_RULE, "fail"):
        return ReviewedFinding(
            finding, remedies=train_remedies(list(map(rulebook.tanks, plant.stages)), plant.target.removal)
        )
    return ReviewedFinding(finding)


def _stage(rulebook: Rulebook, stage: Stage, result: StageResult, with_charts: bool, runs: bool) -> ReviewedStage:
    tanks = rulebook.tanks(stage)
    judged = {one.rule.id: one for one in judgements(rulebook.rules_of(tanks), tanks)}
    ranked = sorted(result.findings, key=lambda one: (-SEVERITY[one.status], -(one.utilization or 0)))
    charts = (*charts_of(tanks), *result.charts) if with_charts and tanks.groups else ()
    run_remedies = (runs and result.run_remedies) or (lambda _: ())
    findings = tuple(
        _reviewed(one, judged[one.rule])
        if one.rule in judged
        else ReviewedFinding(one, remedies=run_remedies(one.rule))
        for one in ranked
    )
    return ReviewedStage(stage, result, findings, charts)


def _reviewed(finding: Finding, judgement: Judgement) -> ReviewedFinding:
    bounds = judgement.criterion.bounds if judgement.criterion else ()
    limits = tuple(f"{bound.words} {bound.limit}" for bound in bounds)
    return ReviewedFinding(finding, judgement.rule, limits, working(judgement), remedies(judgement))
