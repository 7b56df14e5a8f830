"""The design summary: for each stage one table that can be pasted into a permit form."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from designopt.checker.design_summary import Condition, Limit, Parameter, StageSummary
from designopt.checker.results import Finding, StageResult
from designopt.reports.comparison import limit_sign
from designopt.reports.content.context import NOTHING, WHOLE_PLANT, Context, capital
from designopt.reports.content.findings import STATUS_WORDS
from designopt.reports.document import Block, Cell, Column, Paragraph, Table
from designopt.reports.measures import GIVEN_DIGITS, unbroken, weir_length
from designopt.reports.qualifications import is_doubt, is_unmet_phase, plain_title
from designopt.rules.expression import Named
from designopt.rules.operating_point import LoadCase
from designopt.rules.rule import Side
from designopt.spec.flows import FLOW_TITLES
from designopt.units import pretty, readable_unit, show_number

_NOT_READ = "†"
_DIGITS, _ALL_DIGITS = 4, 17


def blocks(context: Context) -> Iterator[Block]:
    """A table for each stage that has tanks, and one for the limits on the whole plant."""
    if not context.summaries:
        yield Paragraph("There are no tanks to summarize.")
    for stage, summary in context.summaries:
        yield _table(context, stage.result.name, summary, stage.result)
    whole = plant_summary(context)
    if whole.parameters:
        yield _table(context, WHOLE_PLANT, whole, None)


def plant_summary(context: Context) -> StageSummary:
    """The limits on the train and the site, which have no columns."""
    limits = [finding for finding in context.result.findings if not is_doubt(finding)]
    return StageSummary([], [Parameter(one.title, one.kind, limits=[Limit(one)]) for one in limits])


def condition_title(condition: Condition) -> str:
    """The head of a column, such as "Peak hour, one tank out"."""
    words = _case_words(condition.case)
    return capital(words) if condition.year is None else f"{condition.year}: {words}"


def _case_words(case: LoadCase) -> str:
    flow = FLOW_TITLES[case.flow]
    return str(case).replace(flow, flow.removesuffix(" flow"))


def _table(context: Context, title: str, summary: StageSummary, stage: StageResult | None) -> Table:
    columns = (
        Column("Parameter", 3.5),
        Column("Unit", 1.15),
        *(
            Column(condition_title(one), 1.5 if one.case.out_of_service else 1.1, numeric=True)
            for one in summary.conditions
        ),
        Column("Limit", 4.7),
        Column("Clause", 2.0),
        Column("Status", 0.7),
    )
    rows = []
    for parameter in summary.parameters:
        first, *others = parameter_rows(context, summary, parameter)
        rows.append(first)
        # A further limit on the same parameter is a row of its own, so that its clause and status stand beside it.
        rows += [[Cell()] * (len(row) - 3) + row[-3:] for row in others]
    return Table(title, columns, rows, table_note(context, summary, stage), dense=True)


def parameter_rows(context: Context, summary: StageSummary, parameter: Parameter) -> list[list[Cell]]:
    """A parameter's title, unit and values, once for each of its limits, with that limit, its clause and its status."""
    unit, title = _unit(context, parameter), parameter.title
    if parameter.group is not None and len(summary.groups) > 1:
        title += f", {summary.groups[parameter.group].name}"
    values = [
        _value(context, summary, parameter, condition, reading.value)
        for condition, reading in zip(summary.conditions, parameter.readings, strict=True)
    ]
    limits = [
        [_limit(summary, parameter, limit, unit), _clause(context, limit.finding), _status(limit.finding)]
        for limit in parameter.limits
    ]
    formula = (
        "" if parameter.expression is None or isinstance(parameter.expression, Named) else str(parameter.expression)
    )
    return [[Cell(title, formula), Cell(pretty(unit)), *values, *limit] for limit in limits or [[Cell()] * 3]]


def _unit(context: Context, parameter: Parameter) -> str:
    """One unit for the row. The workbook keeps to the spec's own, in which its formulas work."""
    if not context.abridged:
        return parameter.kind.unit(context.system)
    known = [abs(reading.value) for reading in parameter.readings if reading.value is not None]
    return readable_unit(max(known, default=0), parameter.kind, context.system)


def _value(context: Context, summary: StageSummary, parameter: Parameter, at: Condition, value: float | None) -> Cell:
    if value is None:
        return NOTHING
    unit = _unit(context, parameter)
    findings = [limit.finding for limit in parameter.limits if _is_judged_at(limit, parameter, at)]
    limits = [limit for finding in findings for limit in _limits(finding, parameter, unit).values()]
    is_given = str(parameter.expression) in ("length", "width", "diameter", "depth", "freeboard")
    if parameter.group is not None and str(parameter.expression) == "weir_length":
        value = weir_length(value, summary.groups[parameter.group].new, context.system)
    number = parameter.kind.meaning(unit).from_si(value)
    digits = _digits_apart([number], limits, GIVEN_DIGITS if is_given else _DIGITS)
    cell = Cell(show_number(number, digits), number=number, unit=pretty(unit))
    fails = any(finding.status == "fail" for finding in findings)
    return replace(cell, style="strong", tone="fail") if fails else cell


def _is_judged_at(limit: Limit, parameter: Parameter, condition: Condition) -> bool:
    case = condition.case
    if condition.year is not None:  # a phase has a finding of its own
        return False
    if limit.case is None:
        return parameter.group is not None or not case.out_of_service
    return limit.case == case


def _limits(finding: Finding, parameter: Parameter, unit: str) -> dict[Side, float]:
    sides: dict[Side, float | None] = {"min": finding.min, "max": finding.max, "multiple_of": finding.multiple_of}
    return {side: _in_unit(limit, finding, parameter, unit) for side, limit in sides.items() if limit is not None}


def _in_unit(reported: float, finding: Finding, parameter: Parameter, unit: str) -> float:
    return parameter.kind.meaning(unit).from_si(finding.kind.from_json(reported))


def _digits_apart(values: Sequence[float], limits: Sequence[float], digits: int) -> int:
    """The significant figures with which a value looks equal to a limit only if it is."""
    pairs = [(value, limit) for value in values for limit in limits if not math.isclose(value, limit, rel_tol=1e-9)]
    while digits < _ALL_DIGITS and any(show_number(a, digits) == show_number(b, digits) for a, b in pairs):
        digits += 1
    return digits


def _limit(summary: StageSummary, parameter: Parameter, limit: Limit, unit: str) -> Cell:
    """With the value that was judged, wherever no column shows it."""
    finding = limit.finding
    limits = _limits(finding, parameter, unit)
    judged = [] if finding.value is None else [_in_unit(finding.value, finding, parameter, unit)]
    digits = _digits_apart(judged, list(limits.values()), _DIGITS)
    text = ", ".join(
        unbroken(f"{limit_sign(side, side in (finding.strict or ()))} {show_number(number, digits)}")
        for side, number in limits.items()
    )
    if limit.case:
        text += f" at {_case_words(limit.case)}"
    in_columns = [
        parameter.kind.meaning(unit).from_si(reading.value)
        for condition, reading in zip(summary.conditions, parameter.readings, strict=True)
        if reading.value is not None and _is_judged_at(limit, parameter, condition)
    ]
    if judged and not any(math.isclose(judged[0], shown, rel_tol=1e-9) for shown in in_columns):
        text += " " + unbroken(f"(is {show_number(judged[0], digits)})")
    return Cell(text.strip() or "–")


def _pack_numbers(context: Context, finding: Finding) -> list[int]:
    """Of the packs that a limit comes from, counted from 1. A limit that is judged again comes from two."""
    numbers = {pack.id: number for number, pack in enumerate(context.result.packs, 1)}
    ids = (rule.partition("/")[0] for rule in finding.rule.split("@"))
    return [numbers[pack] for pack in ids if pack in numbers] if finding.clause != "spec" else []


def _clause(context: Context, finding: Finding) -> Cell:
    if finding.clause == "spec":
        return Cell("the spec")
    packs = ",".join(map(str, _pack_numbers(context, finding)))
    return Cell(finding.clause + (f" [{packs}]" if packs else "") + (_NOT_READ if _not_read(finding) else ""))


def _not_read(finding: Finding) -> bool:
    return finding.provenance in ("secondary", "recalled")


def _status(finding: Finding) -> Cell:
    return Cell(
        STATUS_WORDS[finding.status], style="text" if finding.status == "pass" else "strong", tone=finding.status
    )


def table_note(context: Context, summary: StageSummary, stage: StageResult | None) -> str:
    """All that the table needs to be read apart from the report: its sources, and any doubt of the tanks."""
    findings = [limit.finding for parameter in summary.parameters for limit in parameter.limits]
    doubts = filter(is_doubt, stage.findings if stage else context.result.findings)
    sentences = [f"{plain_title(one)}{' (waived)' if one.status == 'waived' else ''}." for one in doubts]
    if stage and stage.verdict != "pass":
        sentences.insert(0, "The stage fails." if stage.verdict == "fail" else "The stage is not shown to comply.")
    idle = [tank.name for tank in (stage.tanks if stage else ()) if tank.in_service is False]
    if idle:
        sentences.append(f"Out of service, and left out: {', '.join(idle)}.")
    if any(one.year is not None for one in summary.conditions):
        sentences.append("A column with a year is of the phase built then; the others, and the statuses, of the last.")
        unmet = filter(is_unmet_phase, context.result.findings)
        sentences += [f"The phase of {one.rule.partition('/')[2]} does not pass." for one in unmet]
    if len(summary.groups) > 1:
        sentences.append("Loadings are of the worst tank, with the worst to lose out; removals are weighted by flow.")
    if findings and stage:
        sentences.append("Each limit is the tightest that is enforced, and binds only at the flow named.")
    for number in sorted({number for finding in findings for number in _pack_numbers(context, finding)}):
        pack = context.result.packs[number - 1]
        edition = f", {pack.edition}" if pack.edition and pack.edition not in pack.title else ""
        sentences.append(f"[{number}] {pack.title}{edition}.")
    if any(map(_not_read, findings)):
        sentences.append(f"{_NOT_READ} Not read in the standard’s own text.")
    return " ".join(sentences)
