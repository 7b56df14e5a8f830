"""The first page: the title block, the verdict and what to do about it."""

from collections import Counter
from collections.abc import Iterator

from designopt.checker.check import NOT_SIMULATED
from designopt.checker.notes import how_to_be_judged
from designopt.checker.results import Result, StageResult, Status, TankResult
from designopt.reports.comparison import comparison
from designopt.reports.content import optimum, rating
from designopt.reports.content.context import NOTHING, Context, Entry, sentence
from designopt.reports.content.findings import bar, missing
from designopt.reports.document import Cell, Column, Item, Listing, Table, Tone, Verdict
from designopt.reports.measures import counted, plan_size, size, unbroken
from designopt.spec.plant import TitleBlock
from designopt.units import System, kinds

_VERDICTS: dict[str, tuple[str, Tone]] = {
    "pass": ("Pass", "pass"),
    "fail": ("Fail", "fail"),
    "incomplete": ("Incomplete", "unknown"),
}
_TALLIED: dict[Status, str] = {
    "fail": "failed",
    "unknown": "unknown",
    "waived": "waived",
    "advice": "advice",
    "pass": "passed",
}
_MOST_ACTIONS, _MOST_WARNINGS, _MOST_GROUPS = 6, 3, 3


def purpose(result: Result) -> str:
    if result.optimization:
        return "Design calculations"
    if result.capacity:
        return "Capacity assessment"
    return "Clarifier simulation" if any(stage.simulation for stage in result.stages) else "Compliance check"


def particulars(block: TitleBlock) -> list[tuple[str, str]]:
    always = {
        "Project": block.project,
        "Prepared by": block.prepared_by,
        "Checked by": block.checked_by,
        "Revision": block.revision,
    }
    return [(label, value or "") for label, value in always.items()] + ([("Date", block.date)] if block.date else [])


def verdict(context: Context) -> Verdict:
    result = context.result
    counts = Counter(entry.reviewed.finding.status for entry in context.entries)
    parts = [f"{counts[status]} {word}" for status, word in _TALLIED.items() if status in counts]
    tally = f"{counted(counts.total(), 'check')}: {', '.join(parts)}." if parts else ""
    if manual := _manual_items(result):
        tally += f" {counted(manual, 'item')} left to the reviewer."
    if (found := result.optimization) and found.value is None:
        word = "No design" if found.status == "infeasible" else "Unfinished"
        return Verdict(word, _VERDICTS[result.verdict][1], optimum.headline(context), "", "", result.caveat or "")
    word, tone = _VERDICTS[result.verdict]
    detail = optimum.headline(context) or rating.headline(context)
    return Verdict(word, tone, _statement(context), detail, tally.strip(), result.caveat or "")


def _manual_items(result: Result) -> int:
    return sum(finding.status == "manual" for stage in result.stages for finding in stage.findings)


def _statement(context: Context) -> str:
    statuses = [entry.reviewed.finding.status for entry in context.entries]
    if context.result.verdict == "fail":
        return f"The tanks break {counted(statuses.count('fail'), 'enforced limit')}."
    if context.result.verdict == "incomplete":
        return "Not everything could be judged, so the tanks are not shown to comply."
    waived = f", except for {counted(n, 'limit')} waived" if (n := statuses.count("waived")) else ""
    if unrun(context.result):
        return f"The tanks meet the steady limits and targets{waived}. Those of the simulation were not judged."
    return f"The tanks meet every enforced limit and target{waived}."


def unrun(result: Result) -> bool:
    """The spec sets limits that only a simulation judges, and none was run."""
    return any(text.endswith(NOT_SIMULATED) for text in result.warnings)


def summary(context: Context) -> Iterator[Listing | Table]:
    result = context.result
    yield Listing("What to do", list(_actions(context)))
    if context.tanks:
        yield _stages(context)
    if result.warnings:
        yield Listing(
            "Warnings", _first([Item(sentence(text)) for text in result.warnings], _MOST_WARNINGS, "the notes")
        )


def _first(items: list[Item], most: int, where: str) -> list[Item]:
    if len(items) <= most + 1:
        return items
    return [*items[:most], Item(f"{len(items) - most} more are in {where}.")]


def _actions(context: Context) -> Iterator[Item]:
    result = context.result
    if (found := result.optimization) and found.value is None:
        yield from _first(list(optimum.remedies(context)), _MOST_ACTIONS, "the section on optimization")
        return
    if found:
        yield from _first(list(_new_tanks(context)), _MOST_ACTIONS, "the design basis")
        yield from (Item(sentence(reason)) for reason in found.reasons)
    failed = [entry for entry in context.entries if entry.reviewed.finding.status == "fail"]
    failed.sort(key=lambda entry: -(entry.reviewed.finding.utilization or float("inf")))
    yield from _first([_cure(context, entry) for entry in failed], _MOST_ACTIONS, "the calculations")
    yield from _first(list(_gaps(context)), _MOST_ACTIONS, "the calculations")
    if any(entry.reviewed.remedies for entry in failed):
        yield Item("Each change cures its own finding alone. Make the changes in the spec, and run the check again.")
    if advice := [entry.reference for entry in context.entries if entry.reviewed.finding.status == "advice"]:
        which = ", ".join(advice) if len(advice) <= _MOST_ACTIONS else "marked Advice"
        yield Item(f"Weigh the advice of limits that are not enforced ({which}).")
    if unrun(result):
        yield Item("Run designopt simulate, to judge the limits in [stage.simulation].")
    if result.verdict == "pass":
        checklist = f", and settle the {counted(n, 'item')} of the checklist" if (n := _manual_items(result)) else ""
        yield Item(f"Before signing, confirm the design basis and the assumptions{checklist}.")


def _new_tanks(context: Context) -> Iterator[Item]:
    for tank in context.tanks:
        if (sizes := tank.sizes).new:
            plan = plan_size(sizes.length, sizes.width, sizes.diameter, context.system)
            held = " and ".join(tank.contents(context.system))
            fitted = f", with {held}{' in each' * (sizes.count > 1)}" if held else ""
            what = f"{counted(sizes.count, f'{sizes.shape} tank')}, {plan}, {size(sizes.depth, context.system)} deep"
            yield Item(f"Build {what}{fitted} ({tank.mark}).", f"{tank.stage.name}.")


def _cure(context: Context, entry: Entry) -> Item:
    finding, remedies = entry.reviewed.finding, entry.reviewed.remedies
    compared = comparison(entry.reviewed.finding, context.system)
    fault = f"{compared.value}, which must be {compared.words}." if compared.value else finding.note or ""
    remedy = f" Smallest cure: {remedies[0].text}." if remedies else ""
    return Item(fault + remedy, f"{entry.stage}: {finding.title} ({entry.reference}).")


def _gaps(context: Context) -> Iterator[Item]:
    """Findings that lack the same data are mended together."""
    lacking: dict[tuple[str, str], list[str]] = {}
    for entry in context.entries:
        finding = entry.reviewed.finding
        if finding.status == "unknown" and finding.enforced(context.plant.enforce):
            lacking.setdefault((entry.stage, missing(finding) or finding.note or ""), []).append(entry.reference)
    for (stage, fix), references in lacking.items():
        yield Item(fix, f"{stage}: {', '.join(references)} could not be judged.")
    for judged in context.result.stages:
        if not judged.tanks:
            yield Item("Describe them in the spec, or let optimize choose them.", f"{judged.name} has no tanks.")
        elif not any(finding.enforced(context.plant.enforce) for finding in judged.findings):
            yield Item(sentence(how_to_be_judged(judged.findings)), f"{judged.name}: no enforced limit applies.")


def _stages(context: Context) -> Table:
    columns = (
        Column("Stage", 1.7),
        Column("Tanks", 2.9),
        Column("Plan area", 1.15, numeric=True),
        Column("Tightest limit", 2.8),
        Column("Utilization", 1.9),
        Column("Verdict", 1.35),
    )
    pairs = zip(context.result.stages, context.judged, strict=False)
    return Table("Stages", columns, [_stage(context, *pair) for pair in pairs], records=True)


def _stage(context: Context, stage: StageResult, entries: list[Entry]) -> list[Cell]:
    binding = [
        finding
        for finding in (entry.reviewed.finding for entry in entries)
        if finding.status in ("fail", "pass") and finding.enforced(context.plant.enforce)
    ]
    # A count that sits on its minimum is always at 100 %, and says nothing of how hard the tanks work.
    tightest = next((one for one in binding if one.status == "fail" or one.quantity != "count"), None)
    word, tone = _VERDICTS[stage.verdict]
    return [
        Cell(stage.name, style="strong"),
        _tanks(context, stage),
        context.cell(stage.total_area, kinds.AREA) if stage.tanks else NOTHING,
        Cell(tightest.title) if tightest else NOTHING,
        bar(tightest.utilization, tightest.status) if tightest else NOTHING,
        Cell(word, style="status", tone=tone),
    ]


def _tanks(context: Context, stage: StageResult) -> Cell:
    if len(stage.tanks) > _MOST_GROUPS:
        return Cell(f"{counted(sum(tank.count for tank in stage.tanks), 'tank')} in {len(stage.tanks)} groups")
    return Cell("; ".join(_group(tank, context.system) for tank in stage.tanks) or "None")


def _group(tank: TankResult, system: System) -> str:
    plan, depth = plan_size(tank.length, tank.width, tank.diameter, system), f"{size(tank.depth, system)} deep"
    return ", ".join(map(unbroken, (f"{tank.count:,} {'new' if tank.new else 'existing'}", plan, depth)))
