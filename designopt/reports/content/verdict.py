"""The verdict at the head of a report, with a sentence that says what it rests on."""

from collections import Counter

from designopt.checker.results import Result, Status, every_finding
from designopt.reports.content import capacity, optimization
from designopt.reports.content.context import Context
from designopt.reports.content.findings import count_manual_items
from designopt.reports.document import Tone, Verdict
from designopt.reports.measures import counted
from designopt.reports.qualifications import (
    caveats,
    count_doubts,
    count_limits,
    is_doubt,
    nothing_judged,
    simulation_not_run,
)

VERDICTS: dict[str, tuple[str, Tone]] = {
    "pass": ("Pass", "pass"),
    "fail": ("Fail", "fail"),
    "incomplete": ("Incomplete", "unknown"),
}
_TALLIED: dict[Status, str] = {
    "fail": "failed",
    "unknown": "unknown",
    "waived": "waived",
    "advice": "advice",
    "pass": "passed",
}


def verdict(context: Context) -> Verdict:
    """The verdict's word and sentence, the optimum or the capacity, the count of checks, and any caveat."""
    result, search = context.result, context.result.optimization
    word, tone = VERDICTS[result.verdict]
    if search and search.value is None:
        word = "No design" if search.status == "infeasible" else "Unfinished"
        return Verdict(word, tone, optimization.headline(context), "", "", " ".join(caveats(result)))
    statement = {"pass": _why_passed, "fail": _why_failed, "incomplete": _why_incomplete}[result.verdict](result)
    detail = optimization.headline(context) or capacity.headline(context)
    return Verdict(word, tone, statement, detail, _tally(context), " ".join(caveats(result)))


def _tally(context: Context) -> str:
    """Enforced limits and doubts are counted as the terminal counts them, and the other limits apart."""
    result = context.result
    others = Counter(
        finding.status
        for finding in (entry.finding for entry in context.entries)
        if not finding.enforced(context.plant.enforce) and not is_doubt(finding)
    )
    groups = (
        (count_limits(result), "enforced limit", ""),
        (count_doubts(result), "doubt", ""),
        (others, "limit", " not enforced"),
    )
    sentences = []
    for counts, noun, qualifier in groups:
        parts = [f"{counts[status]} {word}" for status, word in _TALLIED.items() if status in counts]
        if parts:
            sentences.append(f"{counted(counts.total(), noun)}{qualifier}: {', '.join(parts)}.")
    if manual := count_manual_items(result):
        sentences.append(f"{counted(manual, 'item')} left to the reviewer.")
    return " ".join(sentences)


def _why_failed(result: Result) -> str:
    broken, failed = count_limits(result)["fail"], count_doubts(result)["fail"]
    reasons = []
    if broken:
        reasons.append(f"break {counted(broken, 'enforced limit')}")
    if failed:
        reasons.append(f"fail {counted(failed, 'physical check')}")
    return f"The tanks {' and '.join(reasons)}."


def _why_incomplete(result: Result) -> str:
    doubts, enforce = count_doubts(result)["unknown"], result.plant.enforce
    if not doubts:
        return "Not everything could be judged, so the tanks are not shown to comply."
    are_open = f"{counted(doubts, 'doubt')} {'is' if doubts == 1 else 'are'} open"
    unjudged = any(nothing_judged(stage, enforce) for stage in result.stages)
    if unjudged or count_limits(result)["unknown"] or simulation_not_run(result):
        return f"Not everything could be judged, and {are_open}, so the tanks are not shown to comply."
    return f"No enforced limit fails, but {are_open}, so the tanks are not shown to work."


def _why_passed(result: Result) -> str:
    limits = sum(finding.status == "waived" and not is_doubt(finding) for finding in every_finding(result))
    exceptions = f", except for {counted(limits, 'limit')} waived" if limits else ""
    if simulation_not_run(result):
        statement = f"The tanks meet the steady limits and targets{exceptions}."
        statement += " Those of the simulation were not judged."
    else:
        statement = f"The tanks meet every enforced limit and target{exceptions}."
    if doubts := count_doubts(result)["waived"]:
        statement += f" {counted(doubts, 'doubt')} that they work {'is' if doubts == 1 else 'are'} waived."
    return statement
