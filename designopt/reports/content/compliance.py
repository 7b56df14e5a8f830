"""The compliance tables, and the calculation behind each of their lines."""

from collections.abc import Iterator

from designopt.reports.comparison import comparison
from designopt.reports.content.context import Context, Entry, capital, sentence, web_address
from designopt.reports.content.findings import PROVENANCE_WORDS, bar, clause, missing, status_cell
from designopt.reports.document import Block, Calculation, Cell, Column, Heading, Line, Paragraph, Table
from designopt.reports.measures import percent, unbroken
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
    if context.entries:
        yield Paragraph(
            "Each rule is judged for the stage’s worst tank, and the worst result comes first. Utilization is "
            "value ÷ maximum or minimum ÷ value; the mark on each bar is 100 %. Advice is a limit that is broken "
            "but not enforced."
        )
    for entries in filter(None, context.judged):
        yield Table(entries[0].stage, _COLUMNS, [_row(context, entry) for entry in entries], records=True)


def _row(context: Context, entry: Entry) -> list[Cell]:
    finding = entry.reviewed.finding
    compared = comparison(entry.reviewed.finding, context.system)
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
    if context.entries:
        yield Paragraph(
            "Each line gives the formula, the values put in and the result. Nothing is judged on a rounded value. "
            f"Units are converted without a line of their own: {_FACTORS[context.system]}."
        )
    for entries in filter(None, context.judged):
        yield Heading(entries[0].stage)
        yield from (_calculation(context, entry) for entry in entries)


def _calculation(context: Context, entry: Entry) -> Calculation:
    finding = entry.reviewed.finding
    provenance = PROVENANCE_WORDS[finding.provenance] if finding.clause != "spec" else None
    return Calculation(
        reference=entry.reference,
        title=finding.title,
        status=status_cell(finding.status),
        rule=finding.rule,
        citation=" · ".join(filter(None, (clause(finding), finding.level, provenance))),
        lines=[
            Line(
                step.title, list(dict.fromkeys(filter(None, (step.name, step.formula, step.substituted)))), step.result
            )
            for step in entry.reviewed.steps
        ],
        remarks=list(_remarks(context, entry)),
    )


def _remarks(context: Context, entry: Entry) -> Iterator[tuple[str, Cell]]:
    reviewed, finding = entry.reviewed, entry.reviewed.finding
    compared = comparison(reviewed.finding, context.system)
    if basis := [*filter(None, (finding.flow, finding.tank and entry.among_groups and f"tank {finding.tank}"))]:
        yield "Basis", Cell(capital("; ".join(map(str, basis))))
    if limit := " and ".join(reviewed.limits) or compared.words:
        yield "Limit", Cell(capital(limit))
    if compared.value and compared.words:
        verb = "is" if finding.status == "pass" else "should be" if finding.status == "advice" else "must be"
        used = "" if finding.utilization is None else f"; utilization {percent(finding.utilization)}"
        joined = (
            f"{compared.value} is {compared.words}"
            if verb == "is"
            else f"{compared.value}, which {verb} {compared.words}"
        )
        yield "Result", Cell(joined + used, style="strong", tone=finding.status)
    if reviewed.rule and reviewed.rule.alternatives:
        # A cure may work through an alternative, and leave the limit above unmet.
        yield "Ways to comply", Cell(sentence(requirement(reviewed.rule)))
    if finding.missing:
        yield "Missing", Cell(missing(finding), style="strong", tone=finding.status)
    for number, remedy in enumerate(reviewed.remedies):
        yield "or" if number else "Smallest cure", Cell(sentence(capital(remedy.text)))
    if finding.waiver:
        yield "Waiver", Cell(finding.waiver)
    if finding.note:
        yield "Note", Cell(finding.note)
    if reviewed.rule and (url := reviewed.rule.url) and all(url != pack.url for pack in context.result.packs):
        yield "Source", Cell(url, link=web_address(url))
