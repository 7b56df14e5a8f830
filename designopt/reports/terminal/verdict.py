"""The first lines of a result: the verdict, what it rests on, and the optimum or the capacity."""

from collections import Counter

from designopt.checker.results import Capacity, Rating, Result, Status
from designopt.reports.measures import counted, rated_flow
from designopt.reports.qualifications import caveats, count_doubts, count_limits, nothing_judged
from designopt.reports.terminal.optimization import headline
from designopt.reports.terminal.page import Page
from designopt.units import System, kinds, show

_LIMIT_WORDS: dict[Status, str] = {"fail": "broken", "unknown": "cannot be judged", "waived": "waived"}
_DOUBT_WORDS: dict[Status, tuple[str, str]] = {
    "fail": ("physical check", "failed"),
    "unknown": ("doubt", "open"),
    "waived": ("doubt", "waived"),
}
_CAPACITY_DIGITS = 5


def write_verdict(page: Page, result: Result) -> None:
    """Writes the verdict, with the optimum, the plant's capacity and the caveat where there are any."""
    optimization, system = result.optimization, result.plant.units
    name = f"{result.name}: " if result.name else ""
    if optimization and optimization.value is None:
        if optimization.status == "infeasible":
            page.heading(f"{name}none exists", "NO DESIGN", result.verdict)
        else:
            page.heading(f"{name}none was found", "UNFINISHED", result.verdict)
        return
    page.heading(name + tally(result), result.verdict.upper(), result.verdict)
    if optimization:
        page.say(headline(optimization, system))
    if capacity := result.capacity:
        bottleneck = f" The bottleneck is {capacity.stage}." if capacity.stage and len(result.stages) > 1 else ""
        page.say(f"Capacity of the plant: {rating_text(capacity, system)}.{bottleneck}")
        if capacity.largest_out.average_flow is not None:
            page.say(f"With one tank of each stage out: {rating_text(capacity.largest_out, system)}.")
    for caveat in caveats(result):
        page.say(caveat, style="incomplete")


def tally(result: Result) -> str:
    """The reason for the verdict in one line: the limits, the doubts, and the stages that were not judged."""
    limits, doubts, enforce = count_limits(result), count_doubts(result), result.plant.enforce
    others = [
        f"{counted(doubts[status], noun)} {word}" for status, (noun, word) in _DOUBT_WORDS.items() if doubts[status]
    ]
    unjudged = [stage.name for stage in result.stages if nothing_judged(stage, enforce)]
    if unjudged:
        others.append(f"{'no limit' if doubts else 'nothing'} was judged in {', '.join(unjudged)}")
    exceptions = _limits_not_met(limits)
    if exceptions:
        return "; ".join([exceptions, *others])
    if unjudged:
        return "; ".join(others)
    all_hold = f"all {limits.total()} enforced limits hold" if limits.total() > 1 else "the one enforced limit holds"
    return f"{all_hold}, but {'; '.join(others)}" if others else all_hold


def _limits_not_met(limits: Counter[Status]) -> str:
    parts = [f"{limits[status]} {words}" for status, words in _LIMIT_WORDS.items() if limits[status]]
    return f"of {counted(limits.total(), 'enforced limit')}, {', '.join(parts)}" if parts else ""


def rating_text(rating: Rating, system: System) -> str:
    """A capacity, rounded down, and the rule that limits it."""
    flow = rated_flow(rating, system, _CAPACITY_DIGITS)
    if flow is None:
        return "not limited by flow" if isinstance(rating, Capacity) and rating.unlimited else "cannot be rated"
    return f"{show(flow, kinds.FLOW, system, _CAPACITY_DIGITS)} on average, limited by {rating.rule}"
