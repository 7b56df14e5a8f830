"""The calculations: a stage's shared working once, and then what is each finding's own."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from designopt.checker.results import Finding
from designopt.checker.working import Step
from designopt.reports.comparison import Comparison, comparison
from designopt.reports.content.context import Context, Entry, capital, sentence, web_address
from designopt.reports.content.findings import clause, missing, provenance, status_cell
from designopt.reports.document import Block, Calculation, Cell, Column, Heading, Line, Paragraph, Table
from designopt.reports.measures import percent, unbroken
from designopt.reports.qualifications import is_doubt, plain_title
from designopt.rules.catalogue import BUILT_IN
from designopt.rules.operating_point import OperatingPoint
from designopt.rules.wording import requirement
from designopt.units import pretty

_FACTORS = {
    "SI": "1 mg/L = 0.001 kg/m³, and 1 d = 24 h = 86,400 s",
    "US": "1 MGD = 1,000,000 gpd, 1 ft³ = 7.48052 gal, and 1 MGD × 1 mg/L = 8.3454 lb/d",
}
_LONG_NOTE = 120  # characters: more than a line
_SHARED_COLUMNS = (Column("Ref.", 0.6), Column("Shared working", 3.5), Column("Formula and values", 5.3))


class _StepOn(NamedTuple):
    """A step, and the load case or the tanks that it holds for; two are one step only if both agree."""

    step: Step
    basis: str


def blocks(context: Context) -> Iterator[Block]:
    """The working of each finding in the compliance tables, under the same reference."""
    if context.entries:
        yield Paragraph(
            "Each line gives the formula, the values put in and the result. A line that several checks share is given "
            "once, as W1.1, W1.2 and so on, and a source as S1. Nothing is judged on a rounded value. "
            f"Units are converted without a line of their own: {_FACTORS[context.system]}."
        )
    # The workbook is filtered by finding, so there each has its whole working, its note and its source.
    sources = _sources(context) if context.abridged else {}
    for number, entries in enumerate(context.judged, 1):
        if not entries:
            continue
        yield Heading(entries[0].stage)
        shared = _shared_steps(entries, number) if context.abridged else {}
        if shared:
            yield _shared_table(shared)
        yield from (_calculation(context, entry, shared, sources) for entry in entries)
    if sources:
        rows = [[Cell(reference), Cell(url, link=web_address(url))] for url, reference in sources.items()]
        yield Table("", (Column("Ref."), Column("Where the limits were read", 14)), rows, records=True, dense=True)


def _source(context: Context, entry: Entry) -> str:
    """The address at which a limit was read, if that is not its pack's own."""
    url = entry.reviewed.rule.url if entry.reviewed.rule else None
    return url if url and all(url != pack.url for pack in context.result.packs) else ""


def _sources(context: Context) -> dict[str, str]:
    """The reference of each address that several findings cite."""
    uses = Counter(_source(context, entry) for entry in context.entries)
    return {url: f"S{number}" for number, url in enumerate((url for url in uses if url and uses[url] > 1), 1)}


def _note(context: Context, entry: Entry) -> str:
    """A long note is printed under the first finding that has it."""
    note = entry.finding.note or ""
    if not context.abridged or len(note) < _LONG_NOTE or entry.finding.status != "pass":
        return note
    first = next(other for other in context.entries if other.finding.note == note)
    return note if first is entry else f"As for {first.reference}."


def _steps(entry: Entry) -> list[_StepOn]:
    judgement = entry.reviewed.judgement
    if judgement is None:
        return []
    return [_StepOn(step, _basis(step, judgement.at, entry.among_groups)) for step in entry.reviewed.steps]


def _basis(step: Step, at: OperatingPoint, among_groups: bool) -> str:
    """The tank and the load case, as far as the step depends on them."""
    if step.name in ("flow", "return_flow"):
        return ""  # these name their own load case, and are the same whichever tanks are out
    quantity = BUILT_IN.get(step.name)
    of_a_tank = quantity is None or any(root.scope == "tank" or root.from_a_model for root in quantity.roots)
    cases = {"tank": "", "stage": str(at.case).partition(", ")[2], "flow": str(at.case)}
    tank = at.group.name if among_groups and of_a_tank else ""
    return ", ".join(filter(None, (tank, cases[quantity.scope if quantity else "flow"])))


def _shared_steps(entries: Sequence[Entry], number: int) -> dict[_StepOn, str]:
    """The reference of each step that several findings work. Whatever a step needs is listed before it."""
    uses = Counter(one for entry in entries for one in dict.fromkeys(_steps(entry)))
    shared = [one for one, count in uses.items() if count > 1 and (one.step.formula or one.step.substituted)]
    return {one: f"W{number}.{place}" for place, one in enumerate(shared, 1)}


def _shared_table(shared: dict[_StepOn, str]) -> Table:
    rows = []
    for (step, basis), reference in shared.items():
        working = " = ".join((*_line(step).terms, unbroken(step.result)))
        rows.append([Cell(reference), Cell(f"{step.title}, {basis}" if basis else step.title), Cell(working)])
    return Table("", _SHARED_COLUMNS, rows, records=True, dense=True)


def _calculation(context: Context, entry: Entry, shared: dict[_StepOn, str], sources: dict[str, str]) -> Calculation:
    finding, steps, url = entry.finding, _steps(entry), _source(context, entry)
    remarks = list(_remarks(context, entry, [shared[one] for one in shared if one in steps]))
    if url and url not in sources:
        remarks.append(("Source", Cell(url, link=web_address(url))))
    return Calculation(
        reference=entry.reference,
        title=plain_title(finding),
        status=status_cell(finding.status),
        rule=finding.rule,
        citation=" · ".join(filter(None, (clause(finding), finding.level, provenance(finding), sources.get(url)))),
        lines=[_line(one.step) for one in steps if one not in shared],
        remarks=remarks,
    )


def _line(step: Step) -> Line:
    """A term that repeats an earlier one is printed once."""
    terms = dict.fromkeys(filter(None, (step.name, step.formula, step.substituted)))
    return Line(step.title, list(terms), step.result)


def _remarks(context: Context, entry: Entry, references: Sequence[str]) -> Iterator[tuple[str, Cell]]:
    reviewed, finding = entry.reviewed, entry.finding
    compared = comparison(finding, context.system)
    basis = [finding.flow] if finding.flow else []
    if finding.tank and entry.among_groups:
        basis.append(f"tank {finding.tank}")
    if references:
        basis.append(f"from {', '.join(references)}")
    if basis:
        yield "Basis", Cell(capital("; ".join(basis)))
    limit = " and ".join(reviewed.limits) or compared.words
    # The limit as its pack writes it is worth a line only where the result words it otherwise.
    repeated = compared.value and pretty(limit) == compared.words.replace(",", "")
    if limit and not (repeated and context.abridged):
        yield "Limit", Cell(capital(limit))
    if compared.value and compared.words:
        yield "Result", Cell(_result(finding, compared), style="strong", tone=finding.status)
    if reviewed.rule and reviewed.rule.alternatives:
        # A remedy may work through an alternative, and leave the limit above unmet.
        yield "Ways to comply", Cell(sentence(requirement(reviewed.rule)))
    if finding.missing:
        yield "Data" if is_doubt(finding) else "Missing", Cell(missing(finding), style="strong", tone=finding.status)
    for number, remedy in enumerate(reviewed.remedies):
        yield "or" if number else "Smallest remedy", Cell(sentence(capital(remedy.text)))
    if finding.waiver:
        yield "Waiver", Cell(finding.waiver)
    if finding.note:
        yield "Doubt" if is_doubt(finding) else "Note", Cell(_note(context, entry))


def _result(finding: Finding, compared: Comparison) -> str:
    if finding.status == "pass":
        text = f"{compared.value} is {compared.words}"
    else:
        verb = "should" if finding.status in ("advice", "unknown") else "must"
        text = f"{compared.value}, which {verb} be {compared.words}"
    return text if finding.utilization is None else f"{text}; utilization {percent(finding.utilization)}"
