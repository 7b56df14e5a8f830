"""The last sections: what was assumed or excused, what is left to the reviewer, and what was read."""

from collections.abc import Iterator

from designopt.checker.results import Finding
from designopt.reports import branding
from designopt.reports.content.context import NOTHING, Context, capital, sentence
from designopt.reports.content.findings import clause, provenance
from designopt.reports.document import Block, Cell, Column, Item, Listing, Paragraph, Table
from designopt.reports.qualifications import waived_tanks
from designopt.version import __version__

_STAGES_ABREAST = 4  # in one table of the checklist


def notes(context: Context) -> Iterator[Block]:
    """Every assumption, warning and waiver."""
    result = context.result
    for title, texts in (("Assumptions", result.assumptions), ("Warnings", result.warnings)):
        yield Listing(title, [Item(sentence(text)) for text in texts] or [Item("None.")])
    yield _waivers(context)


def _waivers(context: Context) -> Table | Listing:
    references = {(entry.stage, entry.finding.rule): f"see {entry.reference}" for entry in context.entries}
    rows = [
        [
            Cell(stage.name),
            Cell(waiver.rule, references.get((stage.name, waiver.rule), ""), "code"),
            Cell(waiver.tank or capital(waived_tanks(waiver)), f"up to {waiver.up_to}" if waiver.up_to else ""),
            Cell(waiver.reason),
        ]
        for stage in context.plant.stages
        for waiver in stage.waivers
    ]
    columns = (Column("Stage"), Column("Rule", 1.7), Column("Tanks"), Column("Reason", 2))
    return Table("Waivers", columns, rows, records=True) if rows else Listing("Waivers", [Item("None.")])


def checklist(context: Context) -> Iterator[Block]:
    """The rules that are left to the reviewer. Each is listed once, with a box for each stage that it applies to."""
    items: dict[str, Finding] = {}
    of_stage: dict[str, set[str]] = {}
    for stage in context.result.stages:
        for finding in stage.findings:
            if finding.status == "manual":
                items[finding.rule] = finding
                of_stage.setdefault(stage.name, set()).add(finding.rule)
    if items:
        yield Paragraph(
            "The standards also ask for these. They cannot be judged from the spec, and the verdict leaves them out."
        )
    elif context.tanks:
        yield Paragraph("The rules that applied leave no item to the reviewer’s judgement.")
    names = list(of_stage)
    for start in range(0, len(names), _STAGES_ABREAST):
        abreast = names[start : start + _STAGES_ABREAST]
        rows = [
            [
                Cell(one.title, one.note or ""),
                Cell(one.rule, f"{clause(one)} · {provenance(one)}", "code"),
                *(Cell(style="box") if one.rule in of_stage[name] else NOTHING for name in abreast),
            ]
            for one in items.values()
            if any(one.rule in of_stage[name] for name in abreast)
        ]
        columns = (Column("Item", 7), Column("Rule", 5), *(Column(name, 1) for name in abreast))
        yield Table("", columns, rows, records=True, dense=True)


def record(context: Context) -> Iterator[Block]:
    """The version of the program, and the digest of every file that was read."""
    yield Paragraph(f"Worked by designopt {__version__}. The same version and the same files give the same results.")
    files = digests(context)
    if files:
        rows = [[Cell(name), Cell(digest, style="code")] for name, digest in files.items()]
        yield Table("", (Column("File"), Column("SHA-256", 1.5)), rows, records=True, dense=True)


def digests(context: Context) -> dict[str, str]:
    """The SHA-256 of every file behind the report, by name."""
    return context.review.digests | branding.digests(context.plant)
