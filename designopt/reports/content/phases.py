"""A plant in phases: what each serves and builds, its present worth, and building everything at once instead."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from designopt.checker.phases import plants_by_phase, years_built
from designopt.checker.results import Alternative, Optimization, Status
from designopt.reports.content.alternatives import money
from designopt.reports.content.context import NOTHING, Context, capital
from designopt.reports.content.findings import STATUS_WORDS
from designopt.reports.document import Block, Cell, Column, Paragraph, Table
from designopt.reports.measures import plan_size, size
from designopt.reports.phase_texts import against_at_once, schedule
from designopt.spec.flows import FLOW_TITLES
from designopt.units import kinds, show

_VERDICTS: dict[str, Status] = {"pass": "pass", "fail": "fail", "incomplete": "unknown"}


def blocks(context: Context) -> Iterator[Block]:
    """The phases of any plant that has them, and for a plan that was chosen, what it is worth."""
    found = context.result.optimization
    if not context.plant.phases or (found and not found.phases):
        return
    yield _building(context)
    if found and found.value:
        yield _present_worth(context, found)
        comparison = against_at_once(found, lambda amount: _objective(context, found, amount).text)
        if comparison:
            yield Paragraph(comparison)
        if found.at_once and found.at_once.tanks and found.at_once.saving:
            yield _beside_at_once(context, found, found.at_once.tanks)


def _columns(context: Context) -> list[Column]:
    return [Column("Built in", 3), *(Column(str(phase.year), 1.4, numeric=True) for phase in context.plant.phases)]


def _building(context: Context) -> Table:
    plant, result = context.plant, context.result
    flows = [then.flow.given() for then in plants_by_phase(plant).values() if then.flow]
    rows = [
        [Cell(f"{capital(FLOW_TITLES[name])} served"), *(context.cell(own[name], kinds.FLOW) for own in flows)]
        for name in flows[-1]
    ]
    for tank in (tank for tank in context.tanks if tank.spec.new):
        years, sizes = years_built(tank.spec, plant), tank.sizes
        plan = plan_size(sizes.length, sizes.width, sizes.diameter, context.system)
        added = (years.count(phase.year) for phase in plant.phases)
        title = Cell(
            f"Tanks added to {tank.stage.name}", f"{tank.mark}, {plan}, {size(sizes.depth, context.system)} deep"
        )
        rows.append([title, *(context.cell(count) if count else NOTHING for count in added)])
    earlier = [finding for finding in result.findings if finding.rule.startswith("phase/")]
    of_the_last = [_VERDICTS[stage.verdict] for stage in result.stages]
    of_the_last += [finding.status for finding in result.findings if finding not in earlier]
    last: Status = "fail" if "fail" in of_the_last else "unknown" if "unknown" in of_the_last else "pass"
    statuses = [*(finding.status for finding in earlier), last]
    rows.append([Cell("Check"), *(Cell(STATUS_WORDS[one], style="strong", tone=one) for one in statuses)])
    note = "Each phase is checked in full, at the flow that it serves. The rest of this report is of the last phase."
    return Table("What each phase serves and builds", _columns(context), rows, note)


def _objective(context: Context, found: Optimization, amount: float | None) -> Cell:
    return money(context, amount) if found.objective == "cost" else context.cell(amount, kinds.AREA)


def _present_worth(context: Context, found: Optimization) -> Table:
    phases, by_cost = found.phases or (), found.objective == "cost"
    rows = []
    if not by_cost:
        title = "Plan area added" if found.objective == "surface_area" else "Footprint added"
        rows.append([Cell(title), *(context.cell(one.added_objective, kinds.AREA) for one in phases)])
    for title, key in (("Cost of tanks", "cost"), ("Contract", "contract"), ("Running cost a year", "running_cost")):
        if getattr(phases[0], key) is not None:
            rows.append([Cell(title), *(money(context, getattr(one, key)) for one in phases)])
    rows.append([Cell("Discount factor"), *(context.cell(one.discount_factor) for one in phases)])
    worths = (replace(_objective(context, found, one.present_worth), style="strong") for one in phases)
    rows.append([Cell("Present worth", style="strong"), *worths])
    counted = "what a phase spends" if by_cost else "the area that a phase adds"
    note = (
        f"The discount factor is 1 / (1 + {show(found.discount_rate or 0, kinds.FRACTION)}) to the power of the years "
        f"since {phases[0].year}, and multiplies {counted}."
    )
    if by_cost and phases[0].running_cost is not None:
        note += " Each year’s running cost is discounted from the end of that year."
    note += f" Together: {_objective(context, found, found.value).text}."
    return Table(f"Present worth in {phases[0].year}", _columns(context), rows, note)


def _beside_at_once(context: Context, found: Optimization, at_once: Sequence[Alternative]) -> Table:
    def tanks(design: Alternative | None) -> Cell:
        if design is None:
            return Cell("nothing")
        plan = plan_size(design.length, design.width, design.diameter, context.system)
        number = schedule(design.counts) if design.chosen and design.counts else design.count
        return Cell(f"{number} of {plan}, {size(design.depth, context.system)} deep")

    assert found.at_once
    plans = [{one.stage: one for one in found.alternatives if one.chosen}, {one.stage: one for one in at_once}]
    names = [stage.name for stage in context.plant.stages if any(stage.name in plan for plan in plans)]
    rows = [[Cell(name), *(tanks(plan.get(name)) for plan in plans)] for name in names]
    worths = (replace(_objective(context, found, one), style="strong") for one in (found.value, found.at_once.value))
    rows.append([Cell("Present worth", style="strong"), *worths])
    columns = (Column("Stage", 1.6), Column("In phases", 3), Column("All at once", 3))
    return Table("In phases, or all at once", columns, rows, "Each is the best of its kind, and passes every phase.")
