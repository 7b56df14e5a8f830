"""The first page: the title block, what to do, and a line for each stage."""

from collections.abc import Iterator

from designopt.checker.results import Result, StageResult, TankResult
from designopt.reports.content.actions import actions, first_of
from designopt.reports.content.context import NOTHING, Context, Entry, sentence
from designopt.reports.content.findings import bar
from designopt.reports.content.verdict import VERDICTS
from designopt.reports.document import Cell, Column, Item, Listing, Table
from designopt.reports.measures import counted, plan_size, size, unbroken
from designopt.reports.qualifications import plain_title, tank_state
from designopt.spec.plant import TitleBlock
from designopt.units import System, kinds

_MOST_WARNINGS, _MOST_GROUPS = 3, 3


def purpose(result: Result) -> str:
    """What kind of report this is, by the command that gave the result."""
    if result.sweep:
        return "Sweep"
    if result.optimization:
        return "Design calculations"
    if result.capacity:
        return "Capacity assessment"
    return "Clarifier simulation" if any(stage.simulation for stage in result.stages) else "Compliance check"


def particulars(block: TitleBlock) -> list[tuple[str, str]]:
    """The labels and values of the title block. The date is there only if the spec gives one."""
    always = {
        "Project": block.project,
        "Prepared by": block.prepared_by,
        "Checked by": block.checked_by,
        "Revision": block.revision,
    }
    return [(label, value or "") for label, value in always.items()] + ([("Date", block.date)] if block.date else [])


def summary(context: Context) -> Iterator[Listing | Table]:
    """What follows the verdict: what to do, the stages, and the first warnings."""
    result = context.result
    yield Listing("What to do", list(actions(context)))
    if context.tanks:
        yield _stages(context)
    if result.warnings:
        warnings = [Item(sentence(text)) for text in result.warnings]
        yield Listing("Warnings", first_of(warnings, _MOST_WARNINGS, "the notes"))


def _stages(context: Context) -> Table:
    columns = (
        Column("Stage", 2),
        Column("Tanks", 2.9),
        Column("Plan area", 1.15, numeric=True),
        Column("Tightest limit", 3.3),
        Column("Utilization", 1.9),
        Column("Verdict", 1.35),
    )
    pairs = zip(context.result.stages, context.judged, strict=False)
    return Table("Stages", columns, [_stage(context, *pair) for pair in pairs], records=True)


def _stage(context: Context, stage: StageResult, entries: list[Entry]) -> list[Cell]:
    binding = [
        finding
        for finding in (entry.finding for entry in entries)
        if finding.status in ("fail", "pass") and finding.enforced(context.plant.enforce)
    ]
    # A count or a size that is built to its limit is at 100 %, and says nothing of how hard the tanks work.
    telling = (
        one for one in binding if one.status == "fail" or one.flow or (one.quantity != "count" and one.utilization != 1)
    )
    tightest = next(telling, binding[0] if binding else None)
    word, tone = VERDICTS[stage.verdict]
    return [
        Cell(stage.name, style="strong"),
        _tanks(context, stage),
        context.cell(stage.total_area, kinds.AREA) if stage.tanks else NOTHING,
        Cell(plain_title(tightest)) if tightest else NOTHING,
        bar(tightest.utilization, tightest.status) if tightest else NOTHING,
        Cell(word, style="status", tone=tone),
    ]


def _tanks(context: Context, stage: StageResult) -> Cell:
    if len(stage.tanks) > _MOST_GROUPS:
        text = f"{counted(sum(tank.count for tank in stage.tanks), 'tank')} in {len(stage.tanks)} groups"
        idle = sum(tank.count for tank in stage.tanks if tank.in_service is False)
        return Cell(f"{text}, {idle:,} of them out of service" if idle else text)
    return Cell("; ".join(_group(tank, context.system) for tank in stage.tanks) or "None")


def _group(tank: TankResult, system: System) -> str:
    plan, depth = plan_size(tank.length, tank.width, tank.diameter, system), f"{size(tank.depth, system)} deep"
    return ", ".join(map(unbroken, (f"{tank.count:,} {tank_state(tank)}", plan, depth)))
