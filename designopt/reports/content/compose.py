"""A result as a document: the first page, and then the sections in order."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import lru_cache
from itertools import count

from designopt.checker.results import Result
from designopt.reports import branding
from designopt.reports.content import (
    analyses,
    basis,
    calculations,
    capacity,
    closing,
    compliance,
    data_sheets,
    design_summary,
    drawings,
    front,
    growth,
    optimization,
    phases,
    population,
    sweep,
    verdict,
)
from designopt.reports.content.context import Context
from designopt.reports.document import Block, Document, Picture, Section
from designopt.version import __version__

# Id, title and blocks. A new section is a line here, and is left out of a report in which it has no blocks.
_SECTIONS: tuple[tuple[str, str, Callable[[Context], Iterable[Block]]], ...] = (
    ("summary", "Design summary", design_summary.blocks),
    ("sweep", "Sweep", sweep.blocks),
    ("basis", "Design basis", basis.blocks),
    ("population", "Population and design flows", population.blocks),
    ("phases", "Phases", phases.blocks),
    ("drawings", "Drawings", drawings.blocks),
    ("compliance", "Compliance", compliance.tables),
    ("calculations", "Calculations", calculations.blocks),
    ("analyses", "Analyses", analyses.blocks),
    ("equipment", "Equipment data sheets", data_sheets.blocks),
    ("capacity", "Capacity", capacity.blocks),
    ("growth", "When each stage fills", growth.blocks),
    ("optimization", "Optimization", optimization.blocks),
    ("notes", "Assumptions, warnings and waivers", closing.notes),
    ("checklist", "Reviewer’s checklist", closing.checklist),
)


def compose(result: Result, *, abridged: bool = True) -> Document:
    """The report of a result. One that is not abridged has its long tables in full, and no pictures."""
    context, document = _content(Context(result, abridged))
    # The logo and the templates are read for each report, so that its record names the files that made it.
    record = Section("record", len(document.sections) + 1, "Record of inputs", list(closing.record(context)))
    return replace(document, logo=branding.logo(result.plant), sections=[*document.sections, record])


@lru_cache(maxsize=2)
def _content(context: Context) -> tuple[Context, Document]:
    """All that depends on the result alone. It is kept, so that the formats of one run share it."""
    plant = context.plant
    return context, Document(
        title=plant.name or plant.report.project or "Settling tank calculations",
        purpose=front.purpose(context.result),
        particulars=front.particulars(plant.report),
        logo=None,
        verdict=verdict.verdict(context),
        summary=list(front.summary(context)),
        sections=_sections(context),
        program=f"designopt {__version__}",
        paper="letter" if plant.units == "US" else "A4",
    )


def _sections(context: Context) -> list[Section]:
    sections: list[Section] = []
    figure_numbers = count(1)
    for name, title, blocks_of in _SECTIONS:
        blocks = [
            replace(block, number=next(figure_numbers)) if isinstance(block, Picture) else block
            for block in blocks_of(context)
        ]
        if blocks:
            sections.append(Section(name, len(sections) + 1, title, blocks))
    return sections
