"""The report as flat tables, one a sheet: a number to a cell, its unit beside it, and nothing left out."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from designopt.checker.arithmetic import Arithmetic
from designopt.checker.results import Result
from designopt.reports.content import basis, closing, spec_tables
from designopt.reports.content.analyses import LOADINGS
from designopt.reports.content.compose import compose
from designopt.reports.content.context import NOTHING, Context
from designopt.reports.content.workbook.findings import BY_TANK, BY_TANK_TITLES, FINDINGS, FINDINGS_TITLES, finding_rows
from designopt.reports.content.workbook.formulas import LiveCell
from designopt.reports.content.workbook.summaries import design_summary_sheet, verdict_rows
from designopt.reports.content.workbook.working import inputs_sheet, worked, worked_quantity, working_sheet
from designopt.reports.document import Block, Calculation, Cell, Column, Facts, Heading, Table
from designopt.reports.measures import weir_length
from designopt.reports.qualifications import tank_state, waiver_scope
from designopt.units import Kind, kinds, pretty

Row = list[Cell]
# Users' formulas look values up by these labels, so the workbook keeps them where the other formats say it otherwise.
_LOOKUP_LABELS = {"One tank out": "Largest tank out", "Relax to": "Gives way at", "Smallest remedy": "Smallest cure"}
# Any other section of the report becomes a sheet with a row for each of its values.
_WITH_SHEETS_OF_THEIR_OWN = (
    "summary",
    "basis",
    "drawings",
    "compliance",
    "calculations",
    "analyses",
    "notes",
    "checklist",
    "record",
)
_SIMULATED = "Simulated run"
_TANK_SIZES = {
    **dict.fromkeys(("length", "width", "diameter", "depth", "weir_length"), kinds.LENGTH),
    "area": kinds.AREA,
    "volume": kinds.VOLUME,
}


@dataclass(frozen=True)
class Sheet:
    """A table, titled with the name of its sheet."""

    table: Table
    goes_stale: Collection[str] = ()  # the columns in which a cell that no formula keeps true is then struck through
    rounded: bool = False  # its numbers are shown to four figures, though they are stored whole


def workbook_sheets(result: Result) -> list[Sheet]:
    """Each sheet that has any rows."""
    context, report = Context(result, abridged=False), compose(result, abridged=False)
    arithmetic = Arithmetic(stage.tanks for stage in context.review.stages)
    sections = {section.id: section.blocks for section in report.sections}
    series = list(_series_sheets(context, sections["basis"]))
    apart = {basis.SCHEDULE, *(table.title for table in series)}
    summary, rows = design_summary_sheet(context, arithmetic), finding_rows(context, arithmetic)
    tanks, alternatives = _tanks(context, arithmetic), _alternatives(context)
    analyses = _with_live_loadings(_values("Loadings and analyses", sections.get("analyses", ())), summary)
    working = _working(sections.get("calculations", ()))
    figures = ("Value", "Min", "Max", "Multiple of", "Utilization")
    others = [section for section in report.sections if section.id not in _WITH_SHEETS_OF_THEIR_OWN]
    sheets = [
        Sheet(_sheet("Summary", ("Item", "Value"), verdict_rows(context, report), filtered=False), ["Value"]),
        Sheet(summary, [column.title for column in summary.columns[3:-2]], rounded=True),
        # These two come after every other sheet has asked for its formulas.
        Sheet(inputs_sheet(context, arithmetic)),
        Sheet(working_sheet(context, arithmetic), ("Value", "In SI")),
        Sheet(_sheet(FINDINGS, FINDINGS_TITLES, rows.findings), (*figures, "Tank", "Smallest cure")),
        Sheet(_sheet(BY_TANK, BY_TANK_TITLES, rows.by_tank, filtered=False), figures),
        Sheet(tanks),
        Sheet(_values("Design basis", sections["basis"], apart), ["Value"]),
        Sheet(analyses, ["Value"]),
        Sheet(_sheet("Calculations", ("Ref.", "Rule", "Step", "Working", "Result"), working), ("Working", "Result")),
        *(Sheet(_values(section.title[:31], section.blocks), ["Value"]) for section in others),
        Sheet(alternatives, [column.title for column in alternatives.columns[1:]]),
        *(Sheet(replace(table, title=f"Series {n}"), _results_in(table)) for n, table in enumerate(series, 1)),
        Sheet(_sheet("Notes", ("Kind", "Note"), _notes(context), filtered=False)),
        Sheet(_sheet("Inputs", ("File", "SHA-256"), ([Cell(n), Cell(d)] for n, d in closing.digests(context).items()))),
    ]
    return [sheet for sheet in sheets if sheet.table.rows]


def _results_in(series: Table) -> list[str]:
    return [column.title for column in series.columns] if series.title == _SIMULATED else []


def _with_live_loadings(analyses: Table, summary: Table) -> Table:
    """Each loading takes the formula that the design summary has for it."""
    formulas = {
        (row[0].text, row[1].text, column.title): cell
        for row in summary.rows
        for column, cell in zip(summary.columns, row, strict=True)
        if isinstance(cell, LiveCell) and cell.number is not None
    }
    rows = []
    for stage, table, item, column, value, *rest in analyses.rows:
        key = (stage.text, item.text, column.text) if table.text == LOADINGS else None
        rows.append([stage, table, item, column, formulas.get(key, value) if key else value, *rest])
    return replace(analyses, rows=rows)


def _sheet(name: str, titles: Iterable[str], rows: Iterable[Row], filtered: bool = True) -> Table:
    filled = [[Cell() if cell == NOTHING else cell for cell in row] for row in rows]
    return Table(name, [Column(title) for title in titles], filled, records=filtered)


def _titled(context: Context, sizes: dict[str, Kind]) -> list[str]:
    return [f"{spec_tables.words(key)} ({pretty(kind.unit(context.system))})" for key, kind in sizes.items()]


def _sizes(context: Context, model: object, sizes: dict[str, Kind], new: bool, weirs: bool) -> Row:
    values = {key: getattr(model, key) for key in sizes}
    values["weir_length"] = weir_length(values["weir_length"], new, context.system) if weirs else None
    return [context.cell(values[key], kind) for key, kind in sizes.items()]


def _tanks(context: Context, arithmetic: Arithmetic) -> Table:
    sizes = _TANK_SIZES | {"settling_area": kinds.AREA, "freeboard": kinds.LENGTH}
    points = {(at.stage.name, at.group.name): at for stage in context.review.stages for at in stage.tanks.each()}
    rows = []
    for tank in context.tanks:
        count, cells = (
            context.cell(tank.sizes.count),
            _sizes(context, tank.sizes, sizes, tank.sizes.new, tank.has_weirs),
        )
        at = points.get((tank.stage.name, tank.sizes.name))
        if at:
            count = worked(context, count, arithmetic.group_count(at), kinds.COUNT)
            # The weir of a new tank is shown rounded up, which is no figure of the working.
            cells = [
                cell if key == "weir_length" and tank.sizes.new else worked_quantity(context, arithmetic, cell, key, at)
                for key, cell in zip(sizes, cells, strict=True)
            ]
        names = (tank.mark, tank.stage.name, tank.sizes.name, tank_state(tank.sizes), tank.sizes.shape)
        rows.append([*map(Cell, names), count, *cells])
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
            named.append((judged.name, spec_tables.series_table(context, _SIMULATED, series)))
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
