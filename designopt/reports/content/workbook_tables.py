"""The report as flat tables, one a sheet: a number to a cell, its unit beside it, and nothing left out."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from designopt.checker.results import Result
from designopt.reports.comparison import comparison
from designopt.reports.content import basis, closing, spec_tables
from designopt.reports.content.compose import compose
from designopt.reports.content.context import NOTHING, Context, Entry
from designopt.reports.content.findings import bar, status_cell
from designopt.reports.document import Block, Calculation, Cell, Column, Document, Facts, Heading, Listing, Table
from designopt.reports.measures import weir_length
from designopt.reports.qualifications import waiver_scope
from designopt.units import Kind, kinds, pretty

Row = list[Cell]
# Users' formulas look values up by these labels, so the workbook keeps them where the other formats say it otherwise.
_LOOKUP_LABELS = {"One tank out": "Largest tank out", "Relax to": "Gives way at", "Smallest remedy": "Smallest cure"}
_TANK_SIZES = {
    **dict.fromkeys(("length", "width", "diameter", "depth", "weir_length"), kinds.LENGTH),
    "area": kinds.AREA,
    "volume": kinds.VOLUME,
}


def workbook_tables(result: Result) -> list[Table]:
    """A table for each sheet that has any rows, titled with the name of the sheet."""
    context = Context(result, abridged=False)
    report = compose(result, abridged=False)
    sections = {section.id: section.blocks for section in report.sections}
    series = list(_series_sheets(context, sections["basis"]))
    apart = {basis.SCHEDULE, *(table.title for table in series)}
    sheets = [
        _sheet("Summary", ("Item", "Value"), _summary(report), filtered=False),
        _findings(context),
        _tanks(context),
        _values("Design basis", sections["basis"], apart),
        _values("Loadings and analyses", sections.get("analyses", ())),
        _sheet(
            "Calculations", ("Ref.", "Rule", "Step", "Working", "Result"), _working(sections.get("calculations", ()))
        ),
        _values("Capacity", sections.get("capacity", ())),
        _values("Optimization", sections.get("optimization", ())),
        _alternatives(context),
        *(replace(table, title=f"Series {number}") for number, table in enumerate(series, 1)),
        _sheet("Notes", ("Kind", "Note"), _notes(context), filtered=False),
        _sheet("Inputs", ("File", "SHA-256"), ([Cell(n), Cell(d)] for n, d in closing.digests(context).items())),
    ]
    return [sheet for sheet in sheets if sheet.rows]


def _sheet(name: str, titles: Iterable[str], rows: Iterable[Row], filtered: bool = True) -> Table:
    filled = [[Cell() if cell == NOTHING else cell for cell in row] for row in rows]
    return Table(name, [Column(title) for title in titles], filled, records=filtered)


def _summary(report: Document) -> Iterator[Row]:
    verdict = report.verdict
    yield from ([Cell(a, style="strong"), Cell(b)] for a, b in ((report.purpose, report.title), *report.particulars))
    yield [Cell("Verdict", style="strong"), Cell(verdict.word, style="status", tone=verdict.tone)]
    yield from (
        [Cell(), Cell(text)] for text in (verdict.statement, verdict.detail, verdict.tally, verdict.caveat) if text
    )
    for block in report.summary:
        if isinstance(block, Listing):
            label = Cell(block.title, style="strong")
            yield from ([label, Cell(f"{item.lead} {item.text}".strip())] for item in block.entries)
    yield [Cell("Worked by", style="strong"), Cell(report.program)]


def _findings(context: Context) -> Table:
    titles = ("Ref.", "Stage", "Rule", "Check", "Status", "Value", "Min", "Max", "Multiple of", "Unit", "Utilization")
    more = ("Level", "Clause", "Provenance", "Tank", "Basis", "Missing", "Smallest cure", "Waiver", "Limit", "Note")
    manual = [
        Entry("", stage.result.name, one, False)
        for stage in context.review.stages
        for one in stage.findings
        if one.finding.status == "manual"
    ]
    return _sheet("Findings", (*titles, *more), (_finding(context, entry) for entry in (*context.entries, *manual)))


def _finding(context: Context, entry: Entry) -> Row:
    one, remedies = entry.finding, entry.reviewed.remedies
    texts = (one.level, one.clause, one.provenance, one.tank, one.flow, ", ".join(one.missing))
    limit = comparison(entry.finding, context.system).words  # Min and Max do not say which are strict
    return [
        *map(Cell, (entry.reference, entry.stage, one.rule, one.title)),
        status_cell(one.status),
        *(context.reported(value, one.kind) for value in (one.value, one.min, one.max, one.multiple_of)),
        Cell(pretty(one.kind.unit(context.system))),
        bar(one.utilization, one.status),
        *(Cell(text or "") for text in (*texts, remedies[0].text if remedies else None, one.waiver, limit, one.note)),
    ]


def _titled(context: Context, sizes: dict[str, Kind]) -> list[str]:
    return [f"{spec_tables.words(key)} ({pretty(kind.unit(context.system))})" for key, kind in sizes.items()]


def _sizes(context: Context, model: object, sizes: dict[str, Kind], new: bool, weirs: bool) -> Row:
    values = {key: getattr(model, key) for key in sizes}
    values["weir_length"] = weir_length(values["weir_length"], new, context.system) if weirs else None
    return [context.cell(values[key], kind) for key, kind in sizes.items()]


def _tanks(context: Context) -> Table:
    sizes = _TANK_SIZES | {"settling_area": kinds.AREA, "freeboard": kinds.LENGTH}
    rows = (
        [
            *map(Cell, (tank.mark, tank.stage.name, tank.sizes.name, tank.age, tank.sizes.shape)),
            context.cell(tank.sizes.count),
            *_sizes(context, tank.sizes, sizes, tank.sizes.new, tank.has_weirs),
        ]
        for tank in context.tanks
    )
    return _sheet("Tanks", ("Mark", "Stage", "Name", "State", "Shape", "Count", *_titled(context, sizes)), rows)


def _alternatives(context: Context) -> Table:
    found, sizes = context.result.optimization, _TANK_SIZES | {"footprint": kinds.AREA}
    currency = context.plant.cost and context.plant.cost.currency
    weirs = {stage.name: stage.has_weirs for stage in context.plant.stages}
    rows = (
        [
            *(Cell(one.stage), Cell(one.shape), context.cell(one.count)),
            *_sizes(context, one, sizes, True, weirs[one.stage] and one.count > 0),
            *(context.cell(one.cost), context.cell(one.chosen)),
        ]
        for one in (found.alternatives if found else ())
    )
    titles = [
        title.replace("Area", "Total area").replace("Volume", "Total volume") for title in _titled(context, sizes)
    ]
    cost = f"Cost ({currency})" if currency else "Cost"
    return _sheet("Alternatives", ("Stage", "Shape", "Count", *titles, cost, "Chosen"), rows)


def _values(name: str, blocks: Iterable[Block], skip: Iterable[str] = ()) -> Table:
    """A section with a row for each of its values."""
    rows, stage = [], ""
    for block in blocks:
        stage = block.text if isinstance(block, Heading) else stage
        if isinstance(block, Facts | Table) and block.title not in skip:
            rows += [
                [Cell(stage), Cell(block.title), Cell(item), Cell(column), cell, Cell(cell.unit), Cell(cell.note)]
                for item, column, cell in _cells(block)
                if cell.text and cell != NOTHING
            ]
    return _sheet(name, ("Stage", "Table", "Item", "Column", "Value", "Unit", "Note"), rows)


def _cells(block: Facts | Table) -> Iterator[tuple[str, str, Cell]]:
    if isinstance(block, Facts):
        yield from ((label, "", cell) for label, cell in block.entries)
        return
    for first, *others in block.rows:
        for column, cell in zip(block.columns[1:], others, strict=True):
            yield first.text, _LOOKUP_LABELS.get(column.title, column.title), cell


def _series_sheets(context: Context, blocks: Sequence[Block]) -> Iterator[Table]:
    """Laboratory readings, flow records and simulated runs, each named at the head of a last, empty column."""
    named, stage = [], ""
    for block in blocks:
        stage = block.text if isinstance(block, Heading) else stage
        if isinstance(block, Table) and all(column.numeric for column in block.columns):
            named.append((stage, block))
    for judged in context.result.stages:
        if judged.series:
            series = [(one.title, one.value, one.kind) for one in judged.series]
            named.append((judged.name, spec_tables.series_table(context, "Simulated run", series)))
    for stage, table in named:
        titles = (*(column.title for column in table.columns), f"{table.title} ({stage})")
        yield _sheet(table.title, titles, ([*row, Cell()] for row in table.rows), filtered=False)


def _working(blocks: Iterable[Block]) -> Iterator[Row]:
    for block in blocks:
        if isinstance(block, Calculation):
            steps = [(line.title, " = ".join(line.terms), line.result) for line in block.lines]
            steps += [(_LOOKUP_LABELS.get(label, label), cell.text, "") for label, cell in block.remarks]
            yield from (list(map(Cell, (block.reference, block.rule, *step))) for step in steps)


def _notes(context: Context) -> Iterator[Row]:
    yield from ([Cell("Assumption"), Cell(text)] for text in context.result.assumptions)
    yield from ([Cell("Warning"), Cell(text)] for text in context.result.warnings)
    for stage in context.plant.stages:
        for waiver in stage.waivers:
            yield [Cell("Waiver"), Cell(f"{stage.name}, {waiver.rule}, {waiver_scope(waiver)}: {waiver.reason}")]
