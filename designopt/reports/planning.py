"""The words for a sweep and for the years in which a stage fills, which the terminal and the reports share."""

from collections import Counter
from collections.abc import Sequence

from designopt.checker.results import Growth, Sweep, SweepPoint, SweptKey, YearReached
from designopt.reports.measures import counted
from designopt.units import System, pretty, show_number


def year_text(growth: Growth, reached: YearReached) -> str:
    """A year, or what is known in place of one."""
    if reached.year is None:
        return f"not by {growth.last_year}"
    return f"by {reached.year}" if reached.year == growth.first_year else str(reached.year)


def share_text(reached: YearReached) -> str:
    """A share of a stage's capacity, as a heading."""
    return "Full" if reached.share == 1 else f"{100 * reached.share:g} %"


def key_title(key: SweptKey, system: System) -> str:
    """A swept key with its unit, as a heading."""
    unit = key.kind.unit(system)
    return f"{key.title} ({pretty(unit)})" if unit else key.title


def key_values(key: SweptKey, system: System) -> list[str]:
    """The values of a swept key in that unit, with enough figures to tell them apart."""
    shown = [key.kind.convert(key.kind.from_json(value), system) for value in key.values]
    texts = ([show_number(value, digits) for value in shown] for digits in range(4, 13))
    return next((each for each in texts if len(set(each)) == len(each)), [repr(value) for value in shown])


def rows_of(sweep: Sweep) -> list[Sequence[SweepPoint]]:
    """The points of a sweep of two keys: a row for each value of the first."""
    width = len(sweep.keys[-1].values)
    return [sweep.points[start : start + width] for start in range(0, len(sweep.points), width)]


def governing(stage: str | None, rule: str | None, name_stage: bool) -> str:
    """The limit that governs a point or a rating."""
    return (rule or "nothing was judged") + (f" in {stage}" if stage and name_stage else "")


def letters_of(sweep: Sweep, name_stage: bool) -> dict[str, str]:
    """A mark for each limit that governs some point, in the order in which they first do."""
    limits = dict.fromkeys(governing(point.stage, point.rule, name_stage) for point in sweep.points)
    return {limit: chr(ord("A") + n % 26) * (1 + n // 26) for n, limit in enumerate(limits)}


def tally(sweep: Sweep) -> str:
    """How many points have each verdict."""
    counts = Counter(point.verdict for point in sweep.points)
    parts = [f"{counts[verdict]:,} {verdict}" for verdict in ("pass", "fail", "incomplete") if counts[verdict]]
    return f"{counted(len(sweep.points), 'point')}: {', '.join(parts)}"
