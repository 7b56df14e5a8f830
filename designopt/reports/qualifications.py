"""What qualifies a verdict: doubts, waivers and whatever was not judged. The terminal and the reports share it."""

from collections import Counter
from collections.abc import Iterable

from designopt.checker.results import Finding, Result, StageResult, Status, TankResult, every_finding
from designopt.processes.sheet import NOT_SIMULATED
from designopt.spec.stage import Waiver


def is_doubt(finding: Finding) -> bool:
    """Whether a finding was raised by a model of the tanks, and not by a rule or a target."""
    return finding.clause == "model"


def is_unmet_phase(finding: Finding) -> bool:
    """Whether a finding says that a phase before the last does not pass."""
    return finding.rule.startswith("phase/") and finding.status != "pass"


def plain_title(finding: Finding) -> str:
    """A finding's title. A doubt's or a phase's states what should be true, so alone it would read as if it were."""
    if not is_doubt(finding) and not is_unmet_phase(finding):
        return finding.title
    return f"{'Not met' if finding.status == 'fail' else 'Not shown'}: {finding.title}"


def enforced_limits(findings: Iterable[Finding], enforce: str) -> list[Finding]:
    """The findings of rules and targets that bind at this level of enforcement."""
    return [finding for finding in findings if finding.enforced(enforce) and not is_doubt(finding)]


def count_limits(result: Result) -> Counter[Status]:
    """How many enforced limits and targets have each status."""
    return Counter(finding.status for finding in enforced_limits(every_finding(result), result.plant.enforce))


def count_doubts(result: Result) -> Counter[Status]:
    """How many doubts have each status."""
    return Counter(finding.status for finding in every_finding(result) if is_doubt(finding))


def nothing_judged(stage: StageResult, enforce: str) -> bool:
    """Whether no enforced limit or target applied to a stage."""
    return not enforced_limits(stage.findings, enforce)


def caveats(result: Result) -> list[str]:
    """What stands beside a verdict: limits that were not read in their standard, and those with no figure at all."""
    return [*([result.caveat] if result.caveat else []), *(result.unread_limits or ())]


def simulation_not_run(result: Result) -> bool:
    """Whether the spec sets limits that only a simulation judges, and none was run."""
    return any(text.endswith(NOT_SIMULATED) for text in result.warnings)


def tank_state(tank: TankResult) -> str:
    """The words "new", "existing" or "out of service"."""
    if tank.in_service is False:
        return "out of service"
    return "new" if tank.new else "existing"


def waived_tanks(waiver: Waiver) -> str:
    """The tanks that a waiver covers. A waiver of a doubt covers new tanks too."""
    return waiver.tank or ("the whole stage" if waiver.rule.startswith("model/") else "every existing tank")


def waiver_scope(waiver: Waiver) -> str:
    """The tanks that a waiver covers, and the value up to which it holds."""
    return f"{waived_tanks(waiver)}, up to {waiver.up_to}" if waiver.up_to else waived_tanks(waiver)
