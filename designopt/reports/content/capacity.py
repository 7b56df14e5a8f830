"""The flow that the tanks are good for."""

from collections.abc import Iterator

from designopt.checker.results import Capacity, Rating, every_finding
from designopt.reports.content.context import WHOLE_PLANT, Context
from designopt.reports.document import Block, Cell, Column, Paragraph, Table
from designopt.reports.measures import GIVEN_DIGITS, rated_flow
from designopt.spec.flows import Flows
from designopt.units import kinds

_COLUMNS = (
    Column("Stage", 1.5),
    Column("Design flow", 1.15, numeric=True),
    Column("Capacity", 1.15, numeric=True),
    Column("Limited by", 2.2),
    Column("One tank out", 1.15, numeric=True),
    Column("Limited by", 2.2),
)


def headline(context: Context) -> str:
    """The plant's capacity in a sentence; empty if none was asked for."""
    whole = context.result.capacity
    if whole is None:
        return ""
    if whole.unlimited:
        return "The plant is not limited by flow."
    if whole.average_flow is None:
        return "The plant’s capacity could not be rated."
    title = _title_of(context, whole.rule)
    limit = (f"“{title}”" if title else f"{whole.rule}") + (f" in {whole.stage}" if whole.stage else "")
    if not whole.average_flow:
        return f"No flow is small enough to meet {limit}."
    flow = _flow(context, whole).text
    return f"By the limits that flow strains, the capacity is {flow} on average, set by {limit}."


def blocks(context: Context) -> Iterator[Block]:
    """The capacity of each stage and of the plant, with all tanks and with one out."""
    result, plant = context.result, context.plant
    if result.capacity is None:
        return
    yield Paragraph(
        "Capacity is the largest average flow, with the other flows in proportion, at which every enforced limit and "
        "target that more flow strains still holds. It is rounded down. Limits that flow does not strain, such as a "
        "depth, are judged in the compliance tables. The tank that is out is whichever is worst to lose."
    )
    rows = [
        _row(context, stage.name, plant.flows_of(stage), judged.capacity)
        for stage, judged in zip(plant.stages, result.stages, strict=True)
        if judged.capacity
    ]
    if len(rows) > 1 or result.findings:
        rows.append(_row(context, WHOLE_PLANT, plant.flow or plant.flows_of(plant.stages[0]), result.capacity))
    yield Table("", _COLUMNS, rows, records=True)


def _row(context: Context, name: str, flows: Flows, capacity: Capacity) -> list[Cell]:
    why = f": give {', '.join(capacity.missing)}" if capacity.missing else ""
    lacking = Cell(f"Not rated{why}") if capacity.missing or capacity.average_flow is None else None
    if capacity.unlimited:
        lacking = Cell("Not limited by flow")
    return [
        Cell(name, style="strong"),
        context.cell(flows.average, kinds.FLOW, GIVEN_DIGITS),
        _flow(context, capacity),
        lacking or limit_cell(context, capacity.rule, capacity.stage),
        _flow(context, capacity.largest_out),
        limit_cell(context, capacity.largest_out.rule, capacity.largest_out.stage),
    ]


def _flow(context: Context, rating: Rating) -> Cell:
    return context.cell(rated_flow(rating, context.system), kinds.FLOW)


def _title_of(context: Context, rule: str | None) -> str:
    """A rule's title; empty for one that applies only at another flow than the spec's."""
    return next((finding.title for finding in every_finding(context.result) if finding.rule == rule), "")


def limit_cell(context: Context, rule: str | None, stage: str | None = None) -> Cell:
    """The limit that sets a rating, by its title where that is known."""
    title = _title_of(context, rule)
    return Cell(title, " · ".join(filter(None, (rule, stage)))) if title else Cell(rule or "–", stage or "")
