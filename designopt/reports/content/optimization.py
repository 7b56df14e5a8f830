"""What the optimizer found: what governs the design and what else could be built, or why there is no design."""

from collections.abc import Iterator
from dataclasses import replace

from designopt.checker.results import Conflict, Estimate, Optimization
from designopt.reports.content import alternatives, spec_tables
from designopt.reports.content.context import WHOLE_PLANT, Context, capital, sentence
from designopt.reports.content.findings import bar
from designopt.reports.document import Block, Cell, Column, Facts, Item, Listing, Paragraph, Table
from designopt.reports.measures import limit_and_relaxation
from designopt.reports.terminal.optimization import practice_note
from designopt.rules.rule import limit_words
from designopt.units import kinds, pretty, show, show_number

_OBJECTIVES = {"surface_area": "plan area", "footprint": "footprint", "cost": "cost"}
_STATUSES = {
    "optimal": "Proven on the grid",
    "infeasible": "No design exists",
    "time_limit": "Stopped at the time limit",
    "unproven": "Not proven",
}


def headline(context: Context) -> str:
    """What the search found and whether it is proven; empty if there was no search."""
    found = context.result.optimization
    if found is None:
        return ""
    if found.status == "infeasible":
        return "No design in the range searched meets every enforced limit and target."
    why = "The search stopped at its time limit" if found.status == "time_limit" else "The search ended without a proof"
    if found.value is None:
        return f"{why}, before it found a design. One may still exist."
    amount = f"The chosen tanks’ {_OBJECTIVES[found.objective]} is {_objective(context, found.value).text}"
    if found.phases:
        amount += f", as a present worth in {found.phases[0].year}"
    if found.status != "optimal" or found.optimum is None:
        gap = "" if found.gap is None else f", by up to {show(found.gap, kinds.FRACTION, digits=2)}"
        return f"{amount}. {why}, so another design may be better{gap}."
    if not found.value:
        return "No new tank is needed."
    if not 0 < found.optimum < found.value * (1 - 1e-9):
        return f"{amount}, the least in the range searched."
    over = show(found.value / found.optimum - 1, kinds.FRACTION, digits=2)
    tolerance = show(found.tolerance, kinds.FRACTION)
    fewer = "fewer tanks and advisories" if context.plant.optimize.practice else "fewer tanks"
    return f"{amount}, {over} above the least in the range searched: within {tolerance}, {fewer} are preferred."


def remedies(context: Context) -> Iterator[Item]:
    """Where there is no design: the reasons, and each limit that could be relaxed."""
    found = context.result.optimization
    assert found
    yield from (Item(sentence(reason)) for reason in found.reasons)
    verb = "Relax"
    for conflict in found.conflict:
        limit, relaxed = _relaxation(context, conflict)
        if relaxed:
            text = f"({conflict.title}; {conflict.stage or 'whole plant'}) from {limit} to {relaxed}."
            yield Item(text, f"{verb} {conflict.rule}")
            verb = "Or relax"


def blocks(context: Context) -> Iterator[Block]:
    """The outcome of the search, with its conflict or else what governs, the alternatives and the cost."""
    found = context.result.optimization
    if found is None:
        return
    yield Paragraph(headline(context))
    note = practice_note(found, context.system)
    if note:
        yield Paragraph(note)
    yield Facts("", list(_facts(context, found)))
    if found.conflict:
        yield _conflict(context, found)
    if found.reasons:
        yield Listing("Reasons", [Item(sentence(reason)) for reason in found.reasons])
    if found.governing:
        yield _governing(context, found)
    yield from alternatives.blocks(context, found)
    if found.cost:
        yield _cost(context, found.cost)
    if context.plant.cost:
        yield from spec_tables.blocks(context, "Prices", context.plant.cost)


def _objective(context: Context, value: float | None) -> Cell:
    found = context.result.optimization
    return (
        alternatives.money(context, value) if found and found.objective == "cost" else context.cell(value, kinds.AREA)
    )


def _facts(context: Context, found: Optimization) -> Iterator[tuple[str, Cell]]:
    yield (
        "Objective",
        Cell(f"Least {'present worth of the ' if found.phases else ''}{_OBJECTIVES[found.objective]} of new tanks"),
    )
    yield "Outcome", Cell(_STATUSES[found.status])
    if found.optimum is not None:
        by_practice = context.plant.optimize.practice
        yield "Least by usual practice" if by_practice else "Least possible", _objective(context, found.optimum)
    if found.bare_optimum is not None:
        yield "Least on the wide ranges", _objective(context, found.bare_optimum)
    if found.value is not None:
        yield "This design", _objective(context, found.value)
        yield "Tolerance for fewer tanks", context.cell(found.tolerance, kinds.FRACTION)
    if found.gap is not None:
        yield "Gap left unproven", context.cell(found.gap, kinds.FRACTION)
    if found.footprint:
        yield "Footprint of new tanks", context.cell(found.footprint, kinds.AREA)


def _relaxation(context: Context, conflict: Conflict) -> tuple[str, str]:
    """The limit in words, and what it must be relaxed to; empty where either is not known."""
    limit, relaxed = limit_and_relaxation(conflict, context.system)
    if limit and conflict.side:
        limit = f"{limit_words(conflict.side, bool(conflict.strict))} {limit}"
        if relaxed and conflict.strict:
            relaxed = f"{limit_words(conflict.side, False)} {relaxed}"
    return limit, relaxed


def _conflict(context: Context, found: Optimization) -> Table:
    rows = []
    for conflict in found.conflict:
        limit, relaxed = _relaxation(context, conflict)
        broken_by = f" · broken by {conflict.tank}" if conflict.tank else ""
        rule = Cell(conflict.title, conflict.rule + broken_by)
        figures = [
            replace(context.reported(value, conflict.kind), text=text or "–")
            for value, text in ((conflict.limit, limit), (conflict.gives_way_at, relaxed))
        ]
        rows.append([Cell(conflict.stage or WHOLE_PLANT), rule, *figures])
    columns = (Column("Stage", 1.4), Column("Rule", 3), Column("Limit", 1.5, True), Column("Relax to", 1.3, True))
    note = "Relaxing any one of them to the value shown lets the others in this table hold."
    return Table("Limits that cannot hold together", columns, rows, note, records=True)


def _governing(context: Context, found: Optimization) -> Table:
    rows = [
        [
            Cell(one.stage or WHOLE_PLANT),
            Cell(one.title, one.rule),
            bar(one.utilization, "pass"),
            Cell("not proven") if one.saving is None else _objective(context, one.saving),
            context.cell(one.saving_fraction, kinds.FRACTION, 2),
        ]
        for one in found.governing
    ]
    columns = (
        Column("Stage", 1.9),
        Column("Limit", 4),
        Column("Utilization", 1.9),
        Column("Saving", 1.5, numeric=True),
        Column("Share", 0.9, numeric=True),
    )
    note = f"The saving is the {_OBJECTIVES[found.objective]} that easing this limit alone by 5 % would save."
    return Table("What governs the design", columns, rows, note, records=True)


def _cost(context: Context, estimate: Estimate) -> Table:
    rows = []
    for item in estimate.items:
        unit = item.kind.unit(context.system)
        per_unit = item.kind.meaning(unit).from_si(item.kind.from_json(1.0))
        quantity, price = item.quantity * per_unit, item.price / per_unit
        rows.append(
            [
                Cell(item.stage),
                Cell(capital(item.item), item.formula),
                Cell(f"{show_number(quantity, 5)} {pretty(unit)}".strip(), number=quantity, unit=pretty(unit)),
                Cell(show_number(price, 5), number=price),
                alternatives.money(context, item.cost),
            ]
        )
    total = replace(alternatives.money(context, estimate.total), style="strong")
    rows.append([Cell("Total", style="strong"), Cell(), Cell(), Cell(), total])
    if estimate.running_cost is not None:
        rows.append(
            [Cell("A year"), Cell("Running cost"), Cell(), Cell(), alternatives.money(context, estimate.running_cost)]
        )
    numeric = (Column(title, 1.3, numeric=True) for title in ("Quantity", "Unit price", "Cost"))
    note = "From the prices in the spec, for comparing designs. It is not an estimate of the works."
    return Table("Cost of the new tanks", (Column("Stage", 1.4), Column("Item", 3.4), *numeric), rows, note, True)
