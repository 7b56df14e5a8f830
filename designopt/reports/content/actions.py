"""The first page's list of what to do next."""

import math
from collections import Counter
from collections.abc import Iterator

from designopt.checker.notes import how_to_be_judged
from designopt.checker.phases import years_built
from designopt.reports.comparison import comparison
from designopt.reports.content import optimization
from designopt.reports.content.context import Context, Entry, capital, sentence
from designopt.reports.content.findings import count_manual_items, missing
from designopt.reports.document import Item
from designopt.reports.measures import counted, plan_size, size
from designopt.reports.qualifications import (
    is_doubt,
    nothing_judged,
    plain_title,
    simulation_not_run,
)

_MOST_ACTIONS = 6  # of each kind


def first_of(items: list[Item], most: int, where: str) -> list[Item]:
    """The first `most` items and a line that says where the rest are, unless that would be no shorter."""
    if len(items) <= most + 1:
        return items
    return [*items[:most], Item(f"{len(items) - most} more are in {where}.")]


def actions(context: Context) -> Iterator[Item]:
    """What to build, mend, settle and supply, in that order."""
    result, search = context.result, context.result.optimization
    if search and search.value is None:
        yield from first_of(list(optimization.remedies(context)), _MOST_ACTIONS, "the section on optimization")
        return
    if search:
        yield from first_of(list(_new_tanks(context)), _MOST_ACTIONS, "the design basis")
        yield from (Item(sentence(reason)) for reason in search.reasons)
    failed = [entry for entry in context.entries if entry.finding.status == "fail"]
    failed.sort(key=lambda entry: -(entry.finding.utilization or math.inf))
    for items in ([_failure(context, entry) for entry in failed], _open_doubts(context), _not_judged(context)):
        yield from first_of(list(items), _MOST_ACTIONS, "the calculations")
    advice = [entry.reference for entry in context.entries if entry.finding.status == "advice"]
    if advice:
        which = ", ".join(advice) if len(advice) <= _MOST_ACTIONS else "marked Advice"
        yield Item(f"Weigh the advice of limits that are not enforced ({which}).")
    if simulation_not_run(result):
        yield Item("Run designopt simulate, to judge the limits in [stage.simulation].")
    if result.verdict == "pass":
        manual = count_manual_items(result)
        checklist = f", and settle the {counted(manual, 'item')} of the checklist" if manual else ""
        yield Item(f"Before signing, confirm the design basis and the assumptions{checklist}.")


def _new_tanks(context: Context) -> Iterator[Item]:
    for tank in context.tanks:
        sizes = tank.sizes
        if not sizes.new:
            continue
        plan = plan_size(sizes.length, sizes.width, sizes.diameter, context.system)
        what = f"{counted(sizes.count, f'{sizes.shape} tank')}, {plan}, {size(sizes.depth, context.system)} deep"
        fittings = " and ".join(tank.contents(context.system))
        if fittings:
            what += f", with {fittings} in each" if sizes.count > 1 else f", with {fittings}"
        years = Counter(years_built(tank.spec, context.plant))
        when = ": " + ", ".join(f"{count} in {year}" for year, count in years.items()) if years else ""
        if len(years) == 1:
            when = f", in {next(iter(years))}"
        yield Item(f"Build {what} ({tank.mark}){when}.", f"{tank.stage.name}.")


def _failure(context: Context, entry: Entry) -> Item:
    finding, remedies = entry.finding, entry.reviewed.remedies
    compared = comparison(finding, context.system)
    sentences = []
    if compared.value and compared.words:
        sentences.append(f"{compared.value}, which must be {compared.words}.")
    if finding.note and (is_doubt(finding) or not sentences):
        sentences.append(sentence(finding.note))
    if remedies:
        sentences.append(f"Smallest remedy: {remedies[0].text}.")
    return Item(" ".join(sentences), f"{entry.stage}: {plain_title(finding)} ({entry.reference}).")


def _open_doubts(context: Context) -> Iterator[Item]:
    for entry in context.entries:
        finding = entry.finding
        if is_doubt(finding) and finding.status == "unknown":
            text = " ".join(sentence(part) for part in (finding.note, missing(finding)) if part)
            yield Item(text, f"{entry.stage}: {finding.title} ({entry.reference}) is in doubt.")


def _not_judged(context: Context) -> Iterator[Item]:
    """Findings that lack the same data share one item."""
    enforce = context.plant.enforce
    lacking: dict[tuple[str, str], list[str]] = {}
    for entry in context.entries:
        finding = entry.finding
        if finding.status == "unknown" and finding.enforced(enforce) and not is_doubt(finding):
            lacking.setdefault((entry.stage, missing(finding) or finding.note or ""), []).append(entry.reference)
    for (name, fix), references in lacking.items():
        yield Item(fix, f"{name}: {', '.join(references)} could not be judged.")
    yield from stages_not_judged(context)


def stages_not_judged(context: Context) -> Iterator[Item]:
    """What to do about each stage that has no tanks, or to which no enforced limit applies."""
    for stage in context.result.stages:
        if not stage.tanks:
            yield Item("Describe them in the spec, or let optimize choose them.", f"{stage.name} has no tanks.")
        elif nothing_judged(stage, context.plant.enforce):
            fix = how_to_be_judged([finding for finding in stage.findings if not is_doubt(finding)])
            yield Item(sentence(capital(fix)), f"{stage.name}: no enforced limit applies.")
