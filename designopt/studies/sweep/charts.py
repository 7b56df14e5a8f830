"""The chart of a sweep: how far each limit is used along one key, or a map of the verdict over two."""

import math
from collections.abc import Sequence

from designopt.charts import Axis, Chart, Curve
from designopt.checker.results import Sweep, SweepPoint
from designopt.studies.sweep.keys import Varied
from designopt.studies.sweep.outcomes import Outcome
from designopt.units import kinds

_MOST_LINES = 5  # that can be told apart
_MOST_MARKS = 25  # along one side of a map


def chart_of(
    keys: Sequence[Varied], sweep: Sweep, grid: Sequence[Sequence[Outcome]], moving: set[tuple[str | None, str | None]]
) -> Chart:
    """The one chart that suits the number of keys. `moving` has the stage and rule of each limit that they move."""
    several = len({stage for stage, _ in moving}) > 1
    if len(keys) == 2:
        return _map(keys[0], keys[1], sweep, several)
    (key,) = keys
    used = [{(one.stage, one.rule): one.utilization for one in outcomes} for outcomes in grid]
    lines = {limit: [at.get(limit) or math.nan for at in used] for limit in sorted(moving, key=str)}
    highest = {limit: max(at.get(limit) or 0 for at in used) for limit in lines}
    shown = sorted((limit for limit in lines if highest[limit]), key=lambda limit: -highest[limit])
    curves = [Curve(_named(*limit, several), key.values, lines[limit]) for limit in shown[:_MOST_LINES]]
    curves.append(Curve("The limit", [key.values[0], key.values[-1]], [1, 1], "limit"))
    most = f" The {_MOST_LINES} most used of {len(shown)} are drawn." if len(shown) > _MOST_LINES else ""
    return Chart(
        f"Limits against {_in_a_sentence(key)}",
        Axis(key.title, key.kind),
        Axis("Share of the limit used", kinds.FRACTION),
        tuple(curves),
        f"The enforced limits and targets that move in this sweep.{most}",
    )


def _map(across: Varied, up: Varied, sweep: Sweep, several: bool) -> Chart:
    strides = [math.ceil(len(key.values) / _MOST_MARKS) for key in (across, up)]
    marks: dict[str, list[tuple[float, float]]] = {}
    for column in range(0, len(across.values), strides[0]):
        for row in range(0, len(up.values), strides[1]):
            point = sweep.points[column * len(up.values) + row]
            marks.setdefault(_label(point, several), []).append((across.values[column], up.values[row]))
    labels = sorted(marks, key=lambda label: (label != "Passes", label))
    curves = [Curve(label, [x for x, _ in marks[label]], [y for _, y in marks[label]], "samples") for label in labels]
    caption = "Each mark is a check, named by the limit that governs it."
    if max(strides) > 1:
        caption += " Only some of the points are marked."
    span = None
    if any(rating.average_flow is not None for rating in sweep.ratings):
        flows = [math.nan if one.average_flow is None else one.exact_flow or 0 for one in sweep.ratings]
        curves.insert(0, Curve("Capacity", across.values, flows))
        caption += " The line is the largest average flow at which every limit that more flow strains holds."
        # A capacity far above the flows that were asked for would squeeze them into a strip.
        span = (0, 1.05 * max(up.values[-1], *(min(flow, 2 * up.values[-1]) for flow in flows if flow >= 0)))
    title = f"Verdict by {_in_a_sentence(across)} and {_in_a_sentence(up)}"
    return Chart(title, Axis(across.title, across.kind), Axis(up.title, up.kind, span=span), tuple(curves), caption)


def _label(point: SweepPoint, several: bool) -> str:
    if point.verdict == "pass":
        return "Passes"
    return f"{'Fails' if point.verdict == 'fail' else 'Incomplete'}: {_named(point.stage, point.rule, several)}"


def _named(stage: str | None, rule: str | None, several: bool) -> str:
    return (rule or "nothing was judged") + (f" in {stage}" if stage and several else "")


def _in_a_sentence(key: Varied) -> str:
    return key.title if key.title.isupper() else key.title.lower()
