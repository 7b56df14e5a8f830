"""A finding in words and cells."""

from designopt.checker.results import Finding, Result, Status
from designopt.reports.document import Cell
from designopt.reports.measures import percent
from designopt.reports.qualifications import is_doubt
from designopt.rules.wording import PROVENANCE_WORDS

STATUS_WORDS: dict[Status, str] = {
    "fail": "Fail",
    "unknown": "Unknown",
    "waived": "Waived",
    "advice": "Advice",
    "pass": "Pass",
    "manual": "Manual",
}


def status_cell(status: Status) -> Cell:
    """A status as a coloured word."""
    return Cell(STATUS_WORDS[status], style="status", tone=status)


def bar(utilization: float | None, status: Status) -> Cell:
    """A utilization as a bar in the colour of its status."""
    if utilization is None:
        return Cell("–")
    return Cell(percent(utilization), style="bar", number=utilization, tone=status)


def clause(finding: Finding) -> str:
    """Where a finding's limit comes from."""
    if finding.clause == "spec":
        return "set by the spec"
    if is_doubt(finding):
        return "a check of the physics, from no standard"
    return f"clause {finding.clause}" if finding.clause[:1].isdigit() else finding.clause


def provenance(finding: Finding) -> str:
    """How a rule's limit was obtained; empty for a target or a doubt, which come from no standard."""
    if finding.clause == "spec" or is_doubt(finding):
        return ""
    return PROVENANCE_WORDS[finding.provenance] if finding.provenance else "provenance not stated"


def count_manual_items(result: Result) -> int:
    """How many rules are left to the reviewer."""
    return sum(finding.status == "manual" for stage in result.stages for finding in stage.findings)


def missing(finding: Finding) -> str:
    """A sentence that names the keys which a finding lacks; empty if it lacks none."""
    if finding.missing and is_doubt(finding):
        return f"It rests on {', '.join(finding.missing)}."
    return f"Give {', '.join(finding.missing)} in the spec." if finding.missing else ""
