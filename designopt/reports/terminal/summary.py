"""A line for each of many plants, printed as they are checked."""

from collections import Counter
from dataclasses import dataclass

from designopt.checker.judging import SEVERITY
from designopt.checker.results import Finding, Result, every_finding
from designopt.errors import InputError
from designopt.reports.qualifications import is_doubt
from designopt.reports.terminal.findings import used
from designopt.reports.terminal.page import padded, styled

_UNJUDGED = "a stage has no tanks, or no enforced limit applies to it"
_CAVEAT_MARK = "*"


@dataclass
class Table:
    """The lines of a run over many specs. It remembers whether any verdict had a caveat."""

    file_width: int
    colour: bool
    caveats: bool = False

    def _line(self, verdict: str, file: str, utilization: str, remark: str) -> str:
        badge = styled(padded(verdict, 11), verdict.lower().rstrip(_CAVEAT_MARK), self.colour)
        return f"{badge}  {padded(file, self.file_width)}  {padded(utilization, 8, right=True)}  {remark}".rstrip()

    def heading(self) -> str:
        """The line of column titles."""
        return styled(self._line("Verdict", "Spec", "Used", "Worst finding"), "faint", self.colour)

    def row(self, file: str, outcome: Result | InputError) -> str:
        """One spec's verdict and worst finding, or its first error."""
        if isinstance(outcome, InputError):
            first = outcome.faults[0]
            return self._line("ERROR", file, "", ": ".join(filter(None, (first.key, first.message)))[:100])
        self.caveats |= bool(outcome.caveat)
        verdict = outcome.verdict.upper() + (_CAVEAT_MARK if outcome.caveat else "")
        findings = every_finding(outcome)
        binding = [finding for finding in findings if finding.enforced(outcome.plant.enforce)]
        worst = max(binding, key=lambda one: (SEVERITY[one.status], one.utilization or 0), default=None)
        if worst is None or (outcome.verdict == "incomplete" and worst.status != "unknown"):
            return self._line(verdict, file, "", _UNJUDGED)
        return self._line(verdict, file, used(worst.utilization), worst.rule + _remark(worst))

    def totals(self, verdicts: Counter[str]) -> str:
        """The count of each verdict, and what the mark of a caveat means if one was shown."""
        counts = ", ".join(
            f"{verdicts[one]:,} {one}" for one in ("pass", "fail", "incomplete", "error") if verdicts[one]
        )
        note = (
            f"\n{_CAVEAT_MARK} rests on limits that were not read in their standard's own text" if self.caveats else ""
        )
        return f"\n{verdicts.total():,} specs: {counts}{note}"


def _remark(finding: Finding) -> str:
    if finding.status == "waived":
        return " is waived"
    if finding.missing:
        return f" lacks {', '.join(finding.missing)}"
    if finding.status == "unknown":
        return " is an open doubt" if is_doubt(finding) else " cannot be judged"
    return ""
