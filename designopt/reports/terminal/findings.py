"""A table of findings, worst first, with what to do under each."""

from collections.abc import Iterator, Sequence

from designopt.checker.results import Finding
from designopt.checker.review import ReviewedFinding
from designopt.reports.comparison import comparison
from designopt.reports.terminal.page import Page
from designopt.spec.plant import Plant
from designopt.units import System, kinds, show_apart

_PASSES_SHOWN = 8
_CURES_SHOWN = 3


def value_and_limit(finding: Finding, system: System) -> tuple[str, str]:
    compared = comparison(finding, system)
    return compared.value or "?" * (finding.status == "unknown"), ", ".join(compared.signs)


def used(utilization: float | None) -> str:
    return "" if utilization is None else show_apart(utilization, 1.0, kinds.FRACTION, "SI", 3)[0]


def write_findings(page: Page, findings: Sequence[ReviewedFinding], plant: Plant, name_tanks: bool = False) -> None:
    system, passes = plant.units, [one for one in findings if one.finding.status == "pass"]
    binding = [one for one in passes if one.finding.enforced(plant.enforce)][:_PASSES_SHOWN]
    shown = [one for one in findings if one.finding.status not in ("pass", "manual")] + binding
    rows = [
        [
            one.finding.status.upper() if one.finding.status in ("fail", "unknown") else one.finding.status,
            one.finding.rule.partition("@")[0],
            *value_and_limit(one.finding, system),
            used(one.finding.utilization),
            f"{one.finding.tank or '' if name_tanks else ''} {'(strictest)' if one.finding.strictest else ''}".strip(),
        ]
        for one in shown
    ]
    page.gap()
    page.table(
        ["", "Rule", "Value", "Limit", "Used", ""], rows, right=(2, 4), notes=[list(_notes(one)) for one in shown]
    )
    manual = sum(one.finding.status == "manual" for one in findings)
    more = len(passes) - len(binding)
    rest = [f"{more} more pass"] * (more > 0) + [f"{manual} left to the reviewer"] * bool(manual)
    if rest:
        page.say("; ".join(rest) + ". A report (--report) lists them.", 2, "faint")


def _notes(reviewed: ReviewedFinding) -> Iterator[str]:
    finding = reviewed.finding
    if rechecked := finding.rule.partition("@")[2]:
        yield f"@{rechecked}"
    if finding.status == "fail":
        clause = "" if finding.clause == "spec" else f" ({finding.clause})"
        yield finding.title + clause + (f", at {finding.flow}." if finding.flow else ".")
    if finding.status in ("fail", "unknown") and finding.value is None and finding.note and not finding.missing[1:]:
        yield finding.note
    if reviewed.remedies:
        yield "Cured by " + "; or ".join(remedy.text for remedy in reviewed.remedies[:_CURES_SHOWN]) + "."
    if finding.status == "unknown" and finding.missing:
        yield f"Missing: {', '.join(finding.missing)}"
    if reviewed.rule and reviewed.rule.criterion and finding.quantity != str(reviewed.rule.criterion.quantity):
        yield f"Met by its alternative, on {finding.quantity}."
