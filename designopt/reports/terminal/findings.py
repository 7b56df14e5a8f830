"""A table of findings, worst first, with what to do under each."""

from collections.abc import Iterator, Sequence

from designopt.checker.results import Finding
from designopt.checker.review import ReviewedFinding
from designopt.reports.comparison import comparison
from designopt.reports.qualifications import is_doubt, plain_title
from designopt.reports.terminal.page import Page
from designopt.spec.plant import Plant
from designopt.units import System, kinds, show_apart

_PASSES_SHOWN = 8
_REMEDIES_SHOWN = 3


def used(utilization: float | None) -> str:
    """A utilization as a percentage that reads 100 % only if it is."""
    return "" if utilization is None else show_apart(utilization, 1.0, kinds.FRACTION, "SI", 3)[0]


def write_findings(page: Page, findings: Sequence[ReviewedFinding], plant: Plant, name_tanks: bool = False) -> None:
    """Lists every finding that needs attention and the tightest passes, and counts the rest."""
    passes = [one for one in findings if one.finding.status == "pass"]
    tightest = [one for one in passes if one.finding.enforced(plant.enforce)][:_PASSES_SHOWN]
    shown = [one for one in findings if one.finding.status not in ("pass", "manual")] + tightest
    rows = [_row(one.finding, plant.units, name_tanks) for one in shown]
    notes = [list(_notes(one)) for one in shown]
    page.gap()
    page.table(["", "Rule", "Value", "Limit", "Used", ""], rows, right=(2, 4), notes=notes)
    counts = {
        "more pass": len(passes) - len(tightest),
        "left to the reviewer": sum(one.finding.status == "manual" for one in findings),
    }
    rest = [f"{count} {words}" for words, count in counts.items() if count]
    if rest:
        page.say("; ".join(rest) + ". A report (--report) lists them.", 2, "faint")


def _row(finding: Finding, system: System, name_tank: bool) -> list[str]:
    compared = comparison(finding, system)
    value_is_missing = finding.status == "unknown" and not compared.value and not is_doubt(finding)
    remarks = (finding.tank if name_tank else None, "(strictest)" if finding.strictest else None)
    return [
        finding.status.upper() if finding.status in ("fail", "unknown") else finding.status,
        finding.rule.partition("@")[0],
        "?" if value_is_missing else compared.value,
        ", ".join(compared.signs),
        used(finding.utilization),
        " ".join(filter(None, remarks)),
    ]


def _notes(reviewed: ReviewedFinding) -> Iterator[str]:
    finding = reviewed.finding
    rechecked = finding.rule.partition("@")[2]
    if rechecked:
        yield f"@{rechecked}"
    if finding.status == "fail" or is_doubt(finding):
        clause = "" if finding.clause in ("spec", "model") else f" ({finding.clause})"
        yield plain_title(finding) + clause + (f", at {finding.flow}." if finding.flow else ".")
    if finding.note and _needs_its_note(finding):
        yield finding.note
    if reviewed.remedies:
        yield "Remedy: " + "; or ".join(remedy.text for remedy in reviewed.remedies[:_REMEDIES_SHOWN]) + "."
    if finding.status == "unknown" and finding.missing:
        yield f"{'Rests on' if is_doubt(finding) else 'Missing'}: {', '.join(finding.missing)}"
    criterion = reviewed.rule.criterion if reviewed.rule else None
    if criterion and finding.status == "pass" and finding.quantity != str(criterion.quantity):
        yield f"Met by its alternative, on {finding.quantity}."


def _needs_its_note(finding: Finding) -> bool:
    """Whether the row alone would not say what is wrong. A list of several missing keys does say it."""
    if is_doubt(finding):
        return True
    if finding.status == "unknown":
        return len(finding.missing) <= 1
    return finding.status == "fail" and (finding.value is None or finding.waiver is not None)
