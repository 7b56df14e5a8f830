"""Everything that a reader is shown beyond the JSON: workings, remedies, charts and digests. Reports only lay it out.

Each part is worked out when it is first asked for, and once for all the formats of a run.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from designopt import processes
from designopt.charts import Chart
from designopt.checker.judging import SEVERITY, Judgement
from designopt.checker.remedies import Remedies
from designopt.checker.results import Finding, Remedy, Result, StageResult
from designopt.checker.rulebook import rulebook_for
from designopt.checker.verdicts import judge_train
from designopt.checker.working import Step, working
from designopt.rules.missing import Missing
from designopt.rules.operating_point import StageTanks
from designopt.rules.rule import Rule
from designopt.spec.stage import Stage


@dataclass(frozen=True)
class ReviewedFinding:
    """A finding with its working. One of the train, the site or a study has no judgement; its note is its working."""

    finding: Finding
    judgement: Judgement | None = None
    seek_remedies: Callable[[], tuple[Remedy, ...]] = tuple

    @property
    def rule(self) -> Rule | None:
        """The rule, target or doubt behind it."""
        return self.judgement.rule if self.judgement else None

    @property
    def limits(self) -> tuple[str, ...]:
        """As the pack writes them, such as "at most 1200 gpd/ft2"."""
        criterion = self.judgement.criterion if self.judgement else None
        return tuple(f"{bound.words} {bound.limit}" for bound in criterion.bounds) if criterion else ()

    @cached_property
    def steps(self) -> tuple[Step, ...]:
        """The working, line by line."""
        with np.errstate(all="ignore"):
            return working(self.judgement) if self.judgement else ()

    @cached_property
    def remedies(self) -> tuple[Remedy, ...]:
        """Each single change that clears it, smallest first."""
        with np.errstate(all="ignore"):
            return self.seek_remedies()


@dataclass(frozen=True)
class ReviewedStage:
    """A stage with its findings and charts."""

    tanks: StageTanks
    result: StageResult
    findings: tuple[ReviewedFinding, ...]  # worst first; manual items last

    @property
    def stage(self) -> Stage:
        """As the spec gives it."""
        return self.tanks.stage

    @cached_property
    def charts(self) -> tuple[Chart, ...]:
        """Those of its processes, and then those of a study."""
        with np.errstate(all="ignore"):
            return (*charts_of(self.tanks), *self.result.charts)


@dataclass(frozen=True)
class Review:
    """A result, ready to be laid out."""

    result: Result
    stages: tuple[ReviewedStage, ...]
    findings: tuple[ReviewedFinding, ...]  # of the train and the site
    digests: dict[str, str]  # SHA-256 of every file read


_latest: dict[bool, Review] = {}  # by `runs`; a run writes its formats one after another


def review(result: Result, *, runs: bool = True) -> Review:
    """The review of a result. Without `runs`, remedies that would take further simulations are left out."""
    runs = runs and any(stage.run_remedies for stage in result.stages)
    known = _latest.get(runs)
    if known is None or known.result is not result:
        known = _latest[runs] = _reviewed(result, runs)
    return known


def charts_of(tanks: StageTanks) -> list[Chart]:
    """The charts of a stage's processes, as far as its data go."""
    charts: list[Chart] = []
    for process in processes.used_by(tanks.stage) if tanks.groups else ():
        with suppress(Missing):
            charts.extend(process.charts(tanks))
    return charts


def _reviewed(result: Result, runs: bool) -> Review:
    rulebook = rulebook_for(result.plant)
    train, remedies = rulebook.train(), Remedies(rulebook)
    with np.errstate(all="ignore"):
        judged = judge_train(rulebook, train)
    stages = tuple(
        ReviewedStage(tanks, stage, tuple(_of_stage(stage, judged[stage.name], remedies, runs)))
        for tanks, stage in zip(train, result.stages, strict=True)
    )
    findings = tuple(_of_plant(finding, remedies) for finding in result.findings)
    packs = {f"{pack.header.id} ({pack.document.path.name})": pack.document.digest for pack in rulebook.packs}
    return Review(result, stages, findings, result.plant._source.digests | packs)


def _of_plant(finding: Finding, remedies: Remedies) -> ReviewedFinding:
    if finding.status == "fail" and finding.quantity == "removal":
        return ReviewedFinding(finding, None, partial(remedies.of_train, finding.rule))
    return ReviewedFinding(finding)


def _of_stage(
    stage: StageResult, judged: Sequence[Judgement], remedies: Remedies, runs: bool
) -> Iterator[ReviewedFinding]:
    by_rule = {one.rule.id: one for one in judged}
    for finding in sorted(stage.findings, key=lambda one: (-SEVERITY[one.status], -(one.utilization or 0))):
        judgement = by_rule.get(finding.rule)
        if judgement:
            yield ReviewedFinding(finding, judgement, partial(remedies.of_finding, judgement))
        elif runs and stage.run_remedies:
            yield ReviewedFinding(finding, None, partial(stage.run_remedies, finding.rule))
        else:
            yield ReviewedFinding(finding)
