"""The findings of a stage's runs, each from the outage that is worst for it."""

from collections.abc import Sequence

from designopt.checker.results import Finding, Result
from designopt.spec.simulation import Simulation
from designopt.studies.storm.doubts import DOUBTS, doubt_findings
from designopt.studies.storm.limits import BLANKET, EFFLUENT, limit_findings, limited
from designopt.studies.storm.stage_run import Run

RUN_RULES = (BLANKET, EFFLUENT, *(doubt.rule for doubt in DOUBTS))


def run_findings(runs: Sequence[Run]) -> tuple[Finding, ...]:
    """Each limit where it is most used, and then each doubt that any of the runs raises."""
    found = [finding for run in worst_first(runs) for finding in (*limit_findings(run), *doubt_findings(run))]
    by_rule = ([finding for finding in found if finding.rule == rule] for rule in RUN_RULES)
    return tuple(max(same, key=lambda finding: finding.utilization or 0) for same in by_rule if same)


def worst_first(runs: Sequence[Run]) -> list[Run]:
    """A washout first; then by the limit that is most used, and then by how full the fullest tank gets."""

    def severity(run: Run) -> tuple[bool, float, float]:
        utilization = max((one.peak.value / one.limit for one in limited(run)), default=0.0)
        tanks = zip(run.history.peak_blankets, run.in_service.clarifiers, strict=True)
        return run.history.washout, utilization, max(peak.value / tank.depth for peak, tank in tanks)

    return sorted(runs, key=severity, reverse=True)


def run_passes(result: Result) -> bool:
    """Whether no limit on a run is broken and no run raises a doubt that is not waived. The rules do not count."""
    assert result.plant
    for spec, stage in zip(result.plant.stages, result.stages, strict=True):
        counted = (*RUN_RULES, *_doubts_of_its_data(spec.simulation)) if spec.simulation else ()
        if any(one.rule in counted and one.status not in ("pass", "waived") for one in stage.findings):
            return False
    return True


def _doubts_of_its_data(spec: Simulation) -> tuple[str, ...]:
    """Those of a check that a run rests on too: its active area, and a settling velocity taken from zone tests."""
    return ("model/tracer-late",) if spec.v0 and spec.rh else ("model/tracer-late", "model/zone-mlss")
