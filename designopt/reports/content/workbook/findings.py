"""The sheet of findings, in which each status follows from its value and its limits."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from designopt.arrays import TOLERANCE
from designopt.checker.arithmetic import Arithmetic
from designopt.checker.judging import SEVERITY, Judgement, judge_at
from designopt.checker.results import Finding
from designopt.checker.variables import follows
from designopt.checker.waivers import grants_for
from designopt.reports.comparison import comparison
from designopt.reports.content.context import Context, Entry
from designopt.reports.content.findings import STATUS_WORDS, bar, status_cell
from designopt.reports.content.workbook.formulas import CHANGED, STALE, LiveCell, live, until_changed
from designopt.reports.content.workbook.premises import premises
from designopt.reports.content.workbook.working import fixed_mark, worked
from designopt.reports.document import Cell
from designopt.rules.expression import Constant
from designopt.rules.rule import Bound, Side
from designopt.units import pretty

Row = list[Cell]
FINDINGS, BY_TANK = "Findings", "Tank by tank"
MOST_POINTS = 250  # tanks times ways to have some out; a finding of more is left fixed
# Both sheets start with these, in columns A to K.
_TITLES = ("Ref.", "Stage", "Rule", "Check", "Status", "Value", "Min", "Max", "Multiple of", "Unit", "Utilization")
_MORE = ("Level", "Clause", "Provenance", "Tank", "Basis", "Missing", "Smallest cure", "Waiver", "Limit", "Note")
FINDINGS_TITLES = (*_TITLES, *_MORE, "Follows the inputs")
BY_TANK_TITLES = (*_TITLES, "Rank, worst highest")
_LETTERS = "ABCDEFGHIJK"
_STATUS, _VALUE, _UTILIZATION = (_TITLES.index(title) for title in ("Status", "Value", "Utilization"))
_LIMITS: dict[Side, int] = {"min": _VALUE + 1, "max": _VALUE + 2, "multiple_of": _VALUE + 3}
_RANKED = [STATUS_WORDS[status] for status in sorted(SEVERITY, key=SEVERITY.__getitem__)] + [STALE]


@dataclass
class FindingRows:
    """The rows of the findings, and those of each tank where a finding is the worst of several."""

    findings: list[Row] = field(default_factory=list)
    by_tank: list[Row] = field(default_factory=list)


def finding_rows(context: Context, arithmetic: Arithmetic) -> FindingRows:
    """Every finding, and then the manual items."""
    manual = [
        Entry("", stage.result.name, one, False)
        for stage in context.review.stages
        for one in stage.findings
        if one.finding.status == "manual"
    ]
    rows = FindingRows()
    for number, entry in enumerate((*context.entries, *manual), 2):
        figures, stays_true = _live_figures(context, arithmetic, entry, number, rows.by_tank)
        if stays_true and entry.reviewed.judgement:
            figures[_STATUS] = _while_true(premises(arithmetic, entry.reviewed.judgement), figures[_STATUS])
        mark = Cell("yes") if stays_true else Cell() if entry.finding.status == "manual" else fixed_mark("fixed")
        rows.findings.append([*figures, *_particulars(context, entry), mark])
    return rows


def _while_true(conditions: Sequence[str], status: Cell) -> Cell:
    """The status, which is stale once a condition is not true. No pass is shown against another tier's limit."""
    if not conditions or not isinstance(status, LiveCell):
        return status
    return live(status, f'IF(IFERROR(AND({",".join(conditions)}),FALSE),{status.formula},"{STALE}")')


def status_of(reference: str) -> str:
    """A formula for the status of a finding, wherever the sheet has been sorted to."""
    return f'INDEX({FINDINGS}!$E:$E,MATCH("{reference}",{FINDINGS}!$A:$A,0))'


def count_of(word: str) -> str:
    """A formula for the number of findings with this status."""
    return f'COUNTIF({FINDINGS}!$E:$E,"{word}")'


def _figures(context: Context, entry: Entry, finding: Finding, check: str) -> Row:
    values = (finding.value, finding.min, finding.max, finding.multiple_of)
    return [
        *map(Cell, (entry.reference, entry.stage, finding.rule, check)),
        status_cell(finding.status),
        *(context.reported(value, finding.kind) for value in values),
        Cell(pretty(finding.kind.unit(context.system))),
        bar(finding.utilization, finding.status),
    ]


def _particulars(context: Context, entry: Entry) -> Row:
    one, remedies = entry.finding, entry.reviewed.remedies
    texts = (one.level, one.clause, one.provenance, one.tank, one.flow, ", ".join(one.missing))
    limit = comparison(one, context.system).words  # Min and Max do not say which are strict
    return [Cell(text or "") for text in (*texts, remedies[0].text if remedies else None, one.waiver, limit, one.note)]


def _live_figures(
    context: Context, arithmetic: Arithmetic, entry: Entry, number: int, by_tank: list[Row]
) -> tuple[Row, bool]:
    """Columns A to K of row `number`, and whether they stay true. Rows for each tank are added to `by_tank`."""
    row, points = _figures(context, entry, entry.finding, entry.finding.title), _points(entry.reviewed.judgement)
    if len(points) == 1:
        return row, _enliven(context, arithmetic, row, number, points[0])
    if not points:
        if entry.finding.status != "manual":
            row[_STATUS] = live(row[_STATUS], until_changed(f'"{row[_STATUS].text}"'))
        return row, False
    first, last, stays_true = len(by_tank) + 2, len(by_tank) + 1 + len(points), True
    ranked = ",".join(f'"{word}"' for word in _RANKED)
    for place, point in enumerate(points, first):
        finding = point.finding()
        own = _figures(context, entry, finding, _tank_words(point))
        stays_true &= _enliven(context, arithmetic, own, place, point)
        rank = 1000 * (_RANKED.index(own[_STATUS].text) + 1) + min(finding.utilization or 0, 999)
        by_tank.append([*own, live(Cell(number=rank), f"1000*MATCH(E{place},{{{ranked}}},0)+MIN(N(K{place}),999)")])
    ranks = f"'{BY_TANK}'!$L${first}:$L${last}"
    for column in (_STATUS, _VALUE, *_LIMITS.values(), _UTILIZATION):
        if column == _STATUS or row[column].number is not None:
            cells = f"'{BY_TANK}'!${_LETTERS[column]}${first}:${_LETTERS[column]}${last}"
            worst = f"INDEX({cells},MATCH(MAX({ranks}),{ranks},0))"
            row[column] = live(row[column], worst, follows=stays_true or column == _STATUS)
    return row, stays_true


def _points(judgement: Judgement | None) -> Sequence[Judgement]:
    """The rule's judgement of each tank, with each set of tanks out; none where formulas could not redo them all.

    Whether a doubt is raised, or an alternative taken, is a matter of which rules apply.
    """
    if judgement is None or judgement.value is None or judgement.rule.doubt:
        return []
    rule, tanks = judgement.rule, judgement.at.tanks
    every = [at for case in tanks.outages(rule.case) for at in tanks.each(case)]
    if len(every) > MOST_POINTS:
        return []
    with np.errstate(all="ignore"):
        points = [point for at in every if (point := judge_at(rule, at))]
    return points if all(one.value is not None and one.criterion is rule.criterion for one in points) else []


def _tank_words(point: Judgement) -> str:
    at = point.at
    out = [f"{count} of {group.name}" for count, group in zip(at.case.outage, at.tanks.groups, strict=False) if count]
    return at.group.name + (f", with {' and '.join(out)} out" if out else "")


def _enliven(context: Context, arithmetic: Arithmetic, row: Row, number: int, point: Judgement) -> bool:
    """Puts formulas in the row of one tank's judgement. Tells whether they stay true when an input is changed."""
    criterion = point.criterion
    assert criterion
    parts = {_VALUE: criterion.quantity, **{_LIMITS[bound.side]: bound.limit for bound in criterion.bounds}}
    formulas = {column: arithmetic.formula(part, point.at) for column, part in parts.items()}
    stays_true = all(formula is not None and follows(formula) for formula in formulas.values())
    for column, formula in formulas.items():
        if isinstance(formula, Constant):
            row[column] = live(row[column], "")
        else:
            row[column] = worked(context, row[column], formula, criterion.kind)
    value = f"{_LETTERS[_VALUE]}{number}"
    limits = [(bound, f"{_LETTERS[_LIMITS[bound.side]]}{number}") for bound in criterion.bounds]
    holds = ",".join(_holds(bound, value, limit) for bound, limit in limits)
    known = f"COUNT({value},{','.join(limit for _, limit in limits)})={len(limits) + 1}"
    status = f'IF({known},IF(AND({holds}),"Pass",{_broken(point)}),"Unknown")'
    row[_STATUS] = live(row[_STATUS], status if stays_true else until_changed(status))
    if row[_UTILIZATION].number is not None:
        ratios = {"min": "{limit}/{value}", "max": "{value}/{limit}"}
        used = [ratios[bound.side].format(value=value, limit=limit) for bound, limit in limits if bound.side in ratios]
        most = used[0] if len(used) == 1 else f"MAX({','.join(f'IFERROR({ratio},0)' for ratio in used)})"
        row[_UTILIZATION] = live(row[_UTILIZATION], f'IFERROR({most},"")', follows=stays_true)
    return stays_true


def _holds(bound: Bound, value: str, limit: str) -> str:
    """The comparison of `Bound.holds`, with its tolerance."""
    if bound.side == "multiple_of":
        return f"ABS({value}-ROUND({value}/{limit},0)*{limit})<={TOLERANCE:G}*ABS({value})"
    relation = {("min", False): ">=", ("min", True): ">", ("max", False): "<=", ("max", True): "<"}
    upwards = (bound.side == "max") != bound.strict
    return f"{value}{relation[bound.side, bound.strict]}{limit}{'+' if upwards else '-'}{TOLERANCE:G}*ABS({limit})"


def _broken(point: Judgement) -> str:
    """The status of a value outside its limit. Only the checker can tell if a waiver or an alternative then holds."""
    rule, at = point.rule, point.at
    usual = STATUS_WORDS["fail" if rule.enforced(at.plant.enforce) else "advice"]
    if not rule.alternatives and not grants_for(rule, at.tanks, at.group):
        return f'"{usual}"'
    return f'IF({CHANGED},"{STALE}","{usual if point.status == "pass" else STATUS_WORDS[point.status]}")'
