"""What each phase builds, and its present worth."""

from designopt.checker.results import Optimization
from designopt.reports.phase_texts import against_at_once, built
from designopt.reports.terminal.page import Page
from designopt.units import System, kinds, show


def write_phases(page: Page, found: Optimization, system: System) -> None:
    """Writes a column for each phase, and the comparison with building everything at once."""
    phases = found.phases
    if not phases:
        return

    def money(amount: float | None) -> str:
        return f"{amount or 0:,.0f} {(found.cost and found.cost.currency) or ''}".strip()

    def objective(amount: float) -> str:
        return money(amount) if found.objective == "cost" else show(amount, kinds.AREA, system, 5)

    rows = [["Serves", *(show(kinds.FLOW.from_json(one.average_flow), kinds.FLOW, system) for one in phases)]]
    for stages in zip(*(phase.stages for phase in phases), strict=True):
        if stages[-1].count:
            rows.append([stages[0].name, *map(built, stages)])
    if found.objective != "cost":
        rows.append([f"Added {found.objective.replace('_', ' ')}", *(objective(one.added_objective) for one in phases)])
    for title, key in (("Cost of tanks", "cost"), ("Contract", "contract"), ("Running cost a year", "running_cost")):
        if getattr(phases[0], key) is not None:
            rows.append([title, *(money(getattr(one, key)) for one in phases)])
    rows.append(["Present worth", *(objective(one.present_worth) for one in phases)])
    page.heading(f"Phases, discounted at {show(found.discount_rate or 0, kinds.FRACTION)} a year")
    page.table(["Built in", *(str(one.year) for one in phases)], rows, right=range(1, len(phases) + 1))
    comparison = against_at_once(found, objective)
    if comparison:
        page.say(comparison, 2)
