"""One stage: its tanks, capacity, loadings, figures, findings and waivers."""

from collections.abc import Mapping

from designopt.checker.results import Capacity, Figure, Result, StageResult, TankResult, plain
from designopt.checker.review import ReviewedStage
from designopt.reports.loadings import loading_rows
from designopt.reports.measures import weir
from designopt.reports.qualifications import waiver_scope
from designopt.reports.terminal.findings import write_findings
from designopt.reports.terminal.optimization import size_of
from designopt.reports.terminal.page import Page
from designopt.reports.terminal.verdict import rating_text
from designopt.spec.flows import FLOW_TITLES, FlowName
from designopt.spec.stage import Stage
from designopt.units import System, kinds, show


def write_stage(page: Page, reviewed: ReviewedStage, result: Result) -> None:
    """Writes a stage under its own heading."""
    stage, spec, system = reviewed.result, reviewed.stage, result.plant.units
    duty = ", ".join(filter(None, (spec.service, spec.process))).replace("_", " ")
    page.heading(f"{stage.name} ({duty})", stage.verdict.upper() if len(result.stages) > 1 else "", stage.verdict)
    if not stage.tanks:
        page.say("No tanks.", 2)
        return
    page.table([], [_tank(tank, system, spec.has_weirs) for tank in stage.tanks])
    area, volume = show(stage.total_area, kinds.AREA, system), show(stage.total_volume, kinds.VOLUME, system)
    page.say(f"In all {area} and {volume}", 2)
    if stage.capacity:
        _capacity(page, stage.capacity, system)
    _loadings(page, spec, stage, result.plant.flows_of(spec).given(), system)
    for figures in stage.figures.values():
        texts = [(figure.title, _figure(figure, system)) for figure in figures]
        rows = [[title, text] for title, text in texts if text]
        if rows:
            page.gap()
            page.table([], rows)
    write_findings(page, reviewed.findings, result.plant, name_tanks=len(stage.tanks) > 1)
    for waiver in spec.waivers:
        page.say(f"Waiver of {waiver.rule} for {waiver_scope(waiver)}: {waiver.reason}", 2, "waived")


def _tank(tank: TankResult, system: System, has_weir: bool) -> list[str]:
    name = tank.name if not tank.new or tank.name.startswith("New") else f"{tank.name} (new)"
    sizes = size_of(tank, system)
    if has_weir:
        sizes += f", weir {weir(tank, system)}"
    if tank.flow_share:
        sizes += f", flow share {show(tank.flow_share, kinds.FRACTION)}"
    if tank.in_service is False:
        sizes += ", out of service"
    return [name, f"{tank.count} {tank.shape}", sizes]


def _capacity(page: Page, capacity: Capacity, system: System) -> None:
    page.gap()
    if capacity.missing:
        page.say(f"Capacity cannot be rated without {', '.join(capacity.missing)}", 2, "unknown")
        return
    if capacity.unlimited:
        page.table([], [["Capacity", rating_text(capacity, system)]])
        return
    page.table(
        [], [["Capacity", rating_text(capacity, system)], ["One tank out", rating_text(capacity.largest_out, system)]]
    )


def _loadings(page: Page, spec: Stage, stage: StageResult, flows: Mapping[FlowName, float], system: System) -> None:
    rows = [["Flow", *(show(flow, kinds.FLOW, system) for flow in flows.values())]]
    for quantity, values in loading_rows(spec, stage):
        rows.append([quantity.title, *("" if one is None else show(one, quantity.kind, system) for one in values)])
    page.gap()
    header = ["", *(FLOW_TITLES[flow].removesuffix(" flow").capitalize() for flow in flows)]
    page.table(header, rows, right=range(1, len(header)))


def _figure(figure: Figure, system: System) -> str | None:
    """Long lists are left to the reports."""
    if isinstance(figure.value, str):
        return figure.value.replace("_", " ")
    value = plain(figure.value, figure.kind)
    if isinstance(value, list) and 0 < len(value) <= 4 and all(isinstance(item, float) for item in value):
        return ", ".join(show(float(item), figure.kind, system) for item in figure.value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    return show(float(figure.value), figure.kind, system) if isinstance(value, int | float) else None
