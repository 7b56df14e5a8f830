"""The compliance tables: a line for each finding."""

from collections.abc import Iterator

from designopt.reports.comparison import comparison
from designopt.reports.content.context import Context, Entry
from designopt.reports.content.findings import bar, status_cell
from designopt.reports.document import Block, Cell, Column, Paragraph, Table
from designopt.reports.measures import unbroken
from designopt.reports.qualifications import count_doubts, plain_title

_COLUMNS = (
    Column("Ref.", 0.62),
    Column("Check", 6.4),
    Column("Value", 1.55, numeric=True),
    Column("Limit", 1.6, numeric=True),
    Column("Utilization", 1.9),
    Column("Status", 1.25),
)


def tables(context: Context) -> Iterator[Block]:
    """A table of findings for each stage and for the plant, worst first."""
    if context.entries:
        yield Paragraph(
            "Each rule is judged for the stage’s worst tank, and the worst result comes first. Utilization is "
            "value ÷ maximum or minimum ÷ value; above 100 % the limit is broken. Advice is a limit that is broken "
            "but not enforced."
        )
    if count_doubts(context.result):
        yield Paragraph(
            "A finding named model/… is a doubt, and is listed only where it is raised. It fails where the physics "
            "says that the tanks do not work, and is unknown where the data cannot show that they do."
        )
    for entries in filter(None, context.judged):
        yield Table(entries[0].stage, _COLUMNS, [_row(context, entry) for entry in entries], records=True, dense=True)


def _row(context: Context, entry: Entry) -> list[Cell]:
    finding = entry.finding
    compared = comparison(finding, context.system)
    tank = finding.tank if entry.among_groups else None
    about = [finding.rule, finding.level, tank, "strictest of the packs" if finding.strictest else None]
    return [
        Cell(entry.reference, link=f"#{entry.reference}"),
        Cell(plain_title(finding), " · ".join(filter(None, about))),
        Cell(compared.value or "–"),
        Cell(", ".join(map(unbroken, compared.signs)) or "–"),
        bar(finding.utilization, finding.status),
        status_cell(finding.status),
    ]
