"""The first two sheets: the verdict, which holds only for the inputs that were checked, and the design summary."""

from collections import Counter
from collections.abc import Iterator

from designopt.checker.arithmetic import Arithmetic
from designopt.checker.design_summary import Parameter, Reading
from designopt.checker.variables import follows
from designopt.reports.content.context import NOTHING, WHOLE_PLANT, Context
from designopt.reports.content.design_summary import condition_title, parameter_rows, plant_summary, table_note
from designopt.reports.content.findings import STATUS_WORDS
from designopt.reports.content.workbook.findings import FINDINGS, MOST_POINTS, count_of, status_of
from designopt.reports.content.workbook.formulas import CHANGED, STALE, in_si, live, shown, string, until_changed
from designopt.reports.content.workbook.working import INPUTS
from designopt.reports.document import Cell, Column, Document, Listing, Table

Row = list[Cell]
DESIGN_SUMMARY = "Design summary"
_EDITED = "workbook_edited"
_AS_CHECKED = (
    f"As checked. Change a shaded cell of “{INPUTS}”, and the formulas follow. Fixed, because no formula can follow "
    "them: which rules apply, the doubts, the remedies, the results of models and laboratory curves, and any capacity "
    "or optimum."
)
_SUMMARY_HOLDS = "As checked."
_SUMMARY_IS_STALE = "Stale: the workbook was changed, and other limits may now apply or govern. Run designopt again."
_NO_VERDICT = "The workbook was changed, so it gives no verdict."
_AFTER_A_CHANGE = (
    "The fixed figures are stale, and are struck through. The choice of rules is stale too: others may now apply. "
    "Put the new values in the spec, and run designopt again."
)


def verdict_rows(context: Context, report: Document) -> Iterator[Row]:
    """The title block, the verdict and what to do."""

    def label(text: str) -> Cell:
        return Cell(text, style="strong")

    verdict = report.verdict
    yield from (
        [label(name), live(Cell(text), "")] for name, text in ((report.purpose, report.title), *report.particulars)
    )
    word = Cell(verdict.word, style="status", tone=verdict.tone)
    yield [label("Verdict"), live(word, f'IF({_EDITED},"{STALE}",{string(verdict.word)})')]
    untold = f"({count_of('Unknown')}+{count_of(STALE)})"
    broken = f'"Limits that now fail in “{FINDINGS}”: "&{count_of("Fail")}&". Unknown or stale: "&{untold}&"."'
    # With no tally there is no design, and the statement may then hold a user's words, which never enter a formula.
    statement = Cell(verdict.statement)
    if verdict.tally:
        statement = live(statement, f"IF({_EDITED},{string(_NO_VERDICT)},{string(verdict.statement)})")
    tally = live(Cell(verdict.tally), f"IF({_EDITED},{broken},{string(verdict.tally)})")
    yield from ([Cell(), cell] for cell in (statement, Cell(verdict.detail), tally, Cell(verdict.caveat)) if cell.text)
    for block in report.summary:
        if isinstance(block, Listing):
            yield from ([label(block.title), Cell(f"{item.lead} {item.text}".strip())] for item in block.entries)
    yield [label("Worked by"), live(Cell(report.program), "")]
    state = f"IF({_EDITED},{string(_AFTER_A_CHANGE)},{string(_AS_CHECKED)})"
    yield [label("This workbook"), live(Cell(_AS_CHECKED), state)]
    # A limit or a formula that is typed over may change a status, though no input has changed.
    counts = Counter(entry.finding.status for entry in context.entries)
    moved = "+".join(f"ABS({count_of(STATUS_WORDS[status])}-{count})" for status, count in counts.items())
    changes = live(Cell("0", number=0), f"{CHANGED}+{moved or 0}", name=_EDITED)
    yield [label("Inputs and statuses changed"), changes]


def design_summary_sheet(context: Context, arithmetic: Arithmetic) -> Table:
    """Every stage's summary under one set of columns."""
    summaries = [(stage.result.name, summary, stage.result) for stage, summary in context.summaries]
    conditions = [condition for _, summary, _ in summaries for condition in summary.conditions]
    heads = list(dict.fromkeys(map(condition_title, sorted(conditions, key=lambda one: one.case.out_of_service))))
    references = {id(entry.finding): entry.reference for entry in context.entries}
    rows = []
    for name, summary, stage in (*summaries, (WHOLE_PLANT, plant_summary(context), None)):
        for parameter in summary.parameters:
            for index, row in enumerate(parameter_rows(context, summary, parameter)):
                title, unit, *values, limit, clause, status = row
                by_head = {
                    condition_title(condition): _live_reading(context, arithmetic, parameter, reading, cell)
                    for condition, reading, cell in zip(summary.conditions, parameter.readings, values, strict=True)
                }
                if status.text:
                    # A size is judged for each group here, and only for the worst in the findings.
                    is_own = parameter.group is None or len(summary.groups) == 1
                    reference = references.get(id(parameter.limits[index].finding)) if is_own else None
                    formula = status_of(reference) if reference else until_changed(string(status.text))
                    status = live(Cell(status.text, style="status", tone=status.tone), formula)
                if "(is" not in limit.text and _is_constant(context, parameter, index):
                    limit = live(limit, "")
                rows.append(
                    [Cell(name), title, unit, *(by_head.get(head, Cell()) for head in heads), limit, clause, status]
                )
        note = table_note(context, summary, stage)
        if summary.parameters and note:
            rows.append([Cell(name), Cell("Notes"), *[Cell()] * (len(heads) + 1), Cell(note), Cell(), Cell()])
    if rows:
        # This sheet is the one that is pasted elsewhere, so it says for itself when it no longer holds.
        state = live(Cell(_SUMMARY_HOLDS), f"IF({_EDITED},{string(_SUMMARY_IS_STALE)},{string(_SUMMARY_HOLDS)})")
        rows.append([Cell(), Cell("This sheet", style="strong"), *[Cell()] * (len(heads) + 1), state, Cell(), Cell()])
    titles = ("Stage", "Parameter", "Unit", *heads, "Limit", "Clause", "Status")
    return Table(DESIGN_SUMMARY, [Column(title) for title in titles], rows)


def _is_constant(context: Context, parameter: Parameter, index: int) -> bool:
    """Whether one of a parameter's limits is a plain number, which no input moves."""
    findings = [limit.finding for limit in parameter.limits[index : index + 1]]
    rules = (entry.reviewed.rule for entry in context.entries if any(entry.finding is one for one in findings))
    criteria = (rule.criterion for rule in rules if rule and rule.criterion)
    return not any(bound.limit.quantities for criterion in criteria for bound in criterion.bounds)


def _live_reading(context: Context, arithmetic: Arithmetic, parameter: Parameter, reading: Reading, cell: Cell) -> Cell:
    if cell == NOTHING:
        return Cell()
    plain = context.cell(reading.value, parameter.kind)
    if parameter.expression is None or not 0 < len(reading.points) <= MOST_POINTS:
        return plain
    found = [arithmetic.formula(parameter.expression, at) for at in reading.points]
    formulas = {in_si(formula, 2): formula for formula in found if formula}
    worst = ",".join(formulas)
    if None in found or len(worst) > 6000:
        return plain
    if len(formulas) > 1:
        worst = f"{'MAX' if parameter.worst == 'highest' else 'MIN'}({worst})"
    return live(plain, shown(worst, parameter.kind, context.system), follows=all(map(follows, formulas.values())))
