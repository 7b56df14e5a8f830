"""What governs a design and what else could be built, or why there is no design."""

from collections.abc import Sequence

from designopt.checker.results import Alternative, Conflict, Governing, Optimization, TankResult
from designopt.reports.comparison import limit_sign
from designopt.reports.measures import limit_and_relaxation
from designopt.reports.phase_texts import schedule
from designopt.reports.terminal.findings import used
from designopt.reports.terminal.page import Page
from designopt.reports.terminal.phases import write_phases
from designopt.units import System, kinds, show

_ALTERNATIVES_SHOWN = 3  # of each shape, besides the chosen one


def size_of(tank: TankResult | Alternative, system: System) -> str:
    """A tank's size in plan and its depth, as text."""
    length, width, diameter, depth = (
        size and show(size, kinds.LENGTH, system, 5) for size in (tank.length, tank.width, tank.diameter, tank.depth)
    )
    plan = f"{diameter} across" if diameter else f"{length} × {width}"
    return f"{plan}, {depth} deep"


def _money(amount: float, optimization: Optimization) -> str:
    currency = optimization.cost.currency if optimization.cost else None
    return " ".join(filter(None, (f"{amount:,.0f}", currency)))


def _objective(amount: float, optimization: Optimization, system: System) -> str:
    return _money(amount, optimization) if optimization.objective == "cost" else show(amount, kinds.AREA, system, 5)


def headline(optimization: Optimization, system: System) -> str:
    """What the search found and whether it is proven, in a sentence."""
    value, optimum, name = optimization.value or 0, optimization.optimum, optimization.objective.replace("_", " ")
    design = f"the tanks chosen have a {name} of {_objective(value, optimization, system)}"
    if optimization.phases:
        design += f" as a present worth in {optimization.phases[0].year}"
    if optimum is None:
        gap = show(optimization.gap or 0, kinds.FRACTION, digits=3)
        return f"Best so far, not proven: {design}, and a gap of {gap}. {' '.join(optimization.reasons)}"
    if not value:
        return "Nothing has to be built."
    note = practice_note(optimization, system)
    note = f" {note}" if note else ""
    if value <= optimum:
        return f"Optimal: {design}, the least on the grid.{note}"
    above, least = show(value / optimum - 1, kinds.FRACTION, digits=2), _objective(optimum, optimization, system)
    preferred = "fewer tanks or advisories" if optimization.bare_optimum else "fewer tanks"
    return f"Optimal: {design}, {above} above the least ({least}) for {preferred}.{note}"


def practice_note(optimization: Optimization, system: System) -> str | None:
    """What usual practice costs; or, in a run without it, what it would build. None if there is nothing to say."""
    bare, value = optimization.bare_optimum, optimization.value
    if bare and value:
        share = show(abs(value / bare - 1), kinds.FRACTION, digits=2)
        least = f"the bare optimum on the wide ranges ({_objective(bare, optimization, system)})"
        if abs(value / bare - 1) < 1e-6:
            return f"Sized by usual practice, at no cost over {least}."
        return f"Sized by usual practice, which takes {share} {'more' if value > bare else 'less'} than {least}."
    if not optimization.usual_practice:
        return None
    designs = "; ".join(
        f"{one.stage}: {one.count} {one.shape}, {size_of(one, system)}, {show(one.area, kinds.AREA, system, 5)} in all"
        for one in optimization.usual_practice
    )
    return f"These sizes are outside usual practice, which gives {designs}. For that, set [optimize] practice = true."


def write_no_design(page: Page, optimization: Optimization, system: System) -> None:
    """Writes the limits that conflict, and the reasons why there is no design."""
    if optimization.conflict:
        page.gap()
        rows = [
            [one.stage or "Whole plant", one.rule, *_limit_and_relaxation(one, system)] for one in optimization.conflict
        ]
        page.table(["Stage", "Rule", "Limit", "Relax to"], rows)
    page.gap()
    for reason in optimization.reasons:
        page.say(reason, 2, bullet="- ")


def _limit_and_relaxation(conflict: Conflict, system: System) -> tuple[str, str]:
    limit, relaxed = limit_and_relaxation(conflict, system)
    if limit and conflict.side:
        limit = f"{limit_sign(conflict.side, bool(conflict.strict))} {limit}"
    if relaxed and conflict.rule == "site/plot":
        relaxed += f" ({conflict.title.lower()})"
    return limit, relaxed or "no value"


def write_explanation(page: Page, optimization: Optimization, system: System, several: bool) -> None:
    """Writes what governs, the alternatives, the cost and the layout. With `several` stages, each is named."""
    write_phases(page, optimization, system)
    if optimization.governing:
        page.heading("What governs")
        rows = [
            [
                f"{one.stage}: {one.rule}" if several and one.stage else one.rule,
                used(one.utilization),
                _saving(one, optimization, system),
            ]
            for one in optimization.governing
        ]
        page.table(["Rule", "Used", "Easing it by 5 % saves"], rows, right=(1,))
    for stage in dict.fromkeys(one.stage for one in optimization.alternatives):
        _alternatives(page, [one for one in optimization.alternatives if one.stage == stage], optimization, system)
    if optimization.cost and optimization.cost.items:
        _cost(page, optimization, system)
    if optimization.layout:
        page.heading("On the plot (corner and size of each structure, with walls and clearance)")
        rows = [
            [box.stage, *(show(size, kinds.LENGTH, system) for size in (box.x, box.y, box.dx, box.dy))]
            for box in optimization.layout
        ]
        page.table(["Stage", "x", "y", "Along x", "Along y"], rows, right=range(1, 5))


def _saving(limit: Governing, optimization: Optimization, system: System) -> str:
    if limit.saving is None:
        return "not proven"
    if not limit.saving:
        return "nothing"
    share = show(limit.saving_fraction or 0, kinds.FRACTION, digits=2)
    return f"{_objective(limit.saving, optimization, system)} ({share})"


def _alternatives(page: Page, designs: Sequence[Alternative], optimization: Optimization, system: System) -> None:
    fewest: list[Alternative] = []
    for shape in ("rectangular", "circular"):
        fewest += [one for one in designs if one.shape == shape][:_ALTERNATIVES_SHOWN]
    shown = [one for one in designs if one.chosen or one in fewest]
    if len(shown) < 2:
        return
    page.heading(f"Alternatives for {designs[0].stage}")
    rows = [
        [
            f"{schedule(one.counts) if one.counts else one.count} {one.shape}",
            size_of(one, system),
            show(one.area, kinds.AREA, system, 5),
            show(one.footprint, kinds.AREA, system, 5),
            "" if one.cost is None else _money(one.cost, optimization),
            "" if one.present_worth is None else _objective(one.present_worth, optimization, system),
            "chosen" if one.chosen else "",
        ]
        for one in shown
    ]
    priced = ["Cost" if optimization.cost else "", "Present worth" if optimization.phases else ""]
    page.table(["Tanks", "Size", "Area", "Footprint", *priced, ""], rows, right=(2, 3, 4, 5))
    more = len(designs) - len(shown)
    if more:
        page.say(f"The JSON has {more} more, with more tanks.", 2, "faint")


def _cost(page: Page, optimization: Optimization, system: System) -> None:
    assert optimization.cost
    page.heading("Cost")
    rows = [
        [item.stage, item.item, show(item.quantity, item.kind, system), _money(item.cost, optimization)]
        for item in optimization.cost.items
    ]
    rows.append(["Total", "", "", _money(optimization.cost.total, optimization)])
    if optimization.cost.running_cost is not None:
        rows.append(["A year", "running cost", "", _money(optimization.cost.running_cost, optimization)])
    page.table([], rows, right=(2, 3))
