"""One plant's result."""

from designopt.checker.results import Result
from designopt.checker.review import review
from designopt.reports.terminal.findings import write_findings
from designopt.reports.terminal.optimization import write_explanation, write_no_design
from designopt.reports.terminal.page import Page
from designopt.reports.terminal.planning import write_planning
from designopt.reports.terminal.stage import write_stage
from designopt.reports.terminal.verdict import write_verdict
from designopt.units import kinds, show


def render(result: Result, colour: bool = False) -> str:
    """A result as text for the terminal, with no final line break."""
    page, system, reviewed = Page(colour), result.plant.units, review(result, runs=False)
    write_verdict(page, result)
    optimization = result.optimization
    no_design = optimization is not None and optimization.value is None
    if optimization and no_design:
        write_no_design(page, optimization, system)
    for stage in reviewed.stages:
        if stage.result.tanks or not no_design:
            write_stage(page, stage, result)
    if reviewed.findings or (result.removal is not None and len(result.stages) > 1):
        page.heading("Whole plant")
        if result.removal is not None:
            page.say(f"Removal at average flow: {show(result.removal, kinds.FRACTION)}", 2)
        write_findings(page, reviewed.findings, result.plant)
    if optimization and not no_design:
        write_explanation(page, optimization, system, len(result.stages) > 1)
    write_planning(page, result)
    page.heading("Assumed")
    for assumption in result.assumptions or ["Nothing"]:
        page.say(assumption, 2, bullet="- ")
    return str(page)
