"""The compliance tables, and the calculation behind each of their lines."""

from collections.abc import Iterator

from designopt.checker.results import Finding
from designopt.checker.working import Step
from designopt.reports.comparison import Comparison, comparison
from designopt.reports.content.context import Context, Entry, capital, sentence, web_address
from designopt.reports.content.findings import bar, clause, missing, provenance, status_cell
from designopt.reports.document import Block, Calculation, Cell, Column, Heading, Line, Paragraph, Table
from designopt.reports.measures import percent, unbroken
from designopt.reports.qualifications import count_doubts, is_doubt
from designopt.rules.wording import requirement

_COLUMNS = (
    Column("Ref.", 0.62),
    Column("Check", 4.3),
    Column("Value", 1.45, numeric=True),
    Column("Limit", 1.65, numeric=True),
    Column("Utilization", 1.9),
    Column("Status", 1.15),
)
_FACTORS = {
    "SI": "1 mg/L = 0.001 kg/m³, and 1 d = 24 h = 86,400 s",
    "US": "1 MGD = 1,000,000 gpd, 1 ft³ = 7.48052 gal, and 1 MGD × 1 mg/L = 8.3454 lb/d",
}


def tables(context: Context) -> Iterator[Block]:
    """A table of findings for each stage and for the plant, worst first."""
    if context.entries:
        yield Paragraph(
            "Each rule is judged for the stage’s worst tank, and the worst result comes first. Utilization is "
            "value ÷ maximum or minimum ÷ value; the mark on each bar is 100 %. Advice is a limit that is broken "
            "but not enforced."
        )
    if count_doubts(context.result):
        yield Paragraph(
            "A finding named model/… is a doubt, and is listed only where it is raised. It fails where the physics "
            "says that the tanks do not work, and is unknown where the data cannot show that they do."
        )
    for entries in filter(None, context.judged):
        yield Table(entries[0].stage, _COLUMNS, [_row(context, entry) for entry in entries], records=True)


def _row(context: Context, entry: Entry) -> list[Cell]:
    finding = entry.finding
    compared = comparison(finding, context.system)
    tank = finding.tank if entry.among_groups else None
    about = [finding.rule, finding.level, tank, "strictest of the packs" if finding.strictest else None]
    return [
        Cell(entry.reference, link=f"#{entry.reference}"),
        Cell(finding.title, " · ".join(filter(None, about))),
        Cell(compared.value or "–"),
        Cell(", ".join(map(unbroken, compared.signs)) or "–"),
        bar(finding.utilization, finding.status),
        status_cell(finding.status),
    ]


def calculations(context: Context) -> Iterator[Block]:
    """The working of each finding in the compliance tables, under the same reference."""
    if context.entries:
        yield Paragraph(
            "Each line gives the formula, the values put in and the result. Nothing is judged on a rounded value. "
            f"Units are converted without a line of their own: {_FACTORS[context.system]}."
        )
    for entries in filter(None, context.judged):
        yield Heading(entries[0].stage)
        yield from (_calculation(context, entry) for entry in entries)


def _calculation(context: Context, entry: Entry) -> Calculation:
    finding = entry.finding
    return Calculation(
        reference=entry.reference,
        title=finding.title,
        status=status_cell(finding.status),
        rule=finding.rule,
        citation=" · ".join(filter(None, (clause(finding), finding.level, provenance(finding)))),
        lines=[_line(step) for step in entry.reviewed.steps],
        remarks=list(_remarks(context, entry)),
    )


def _line(step: Step) -> Line:
    """A term that repeats an earlier one is printed once."""
    terms = dict.fromkeys(filter(None, (step.name, step.formula, step.substituted)))
    return Line(step.title, list(terms), step.result)


def _remarks(context: Context, entry: Entry) -> Iterator[tuple[str, Cell]]:
    reviewed, finding = entry.reviewed, entry.finding
    compared = comparison(finding, context.system)
    basis = [finding.flow] if finding.flow else []
    if finding.tank and entry.among_groups:
        basis.append(f"tank {finding.tank}")
    if basis:
        yield "Basis", Cell(capital("; ".join(basis)))
    limit = " and ".join(reviewed.limits) or compared.words
    if limit:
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
        yield "Doubt" if is_doubt(finding) else "Note", Cell(finding.note)
    url = reviewed.rule.url if reviewed.rule else None
    if url and all(url != pack.url for pack in context.result.packs):
        yield "Source", Cell(url, link=web_address(url))


def _result(finding: Finding, compared: Comparison) -> str:
    if finding.status == "pass":
        text = f"{compared.value} is {compared.words}"
    else:
        verb = "should" if finding.status in ("advice", "unknown") else "must"
        text = f"{compared.value}, which {verb} be {compared.words}"
    return text if finding.utilization is None else f"{text}; utilization {percent(finding.utilization)}"
