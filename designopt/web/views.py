"""Results as HTML for the page, laid out from the blocks of the reports. Whatever a template prints is escaped."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import pairwise
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from designopt.bundle import bundled
from designopt.checker.check import NO_TANKS
from designopt.checker.results import Alternative, Result, every_finding
from designopt.checker.review import Review, ReviewedFinding, ReviewedStage, review
from designopt.reports.comparison import Comparison, comparison
from designopt.reports.content import (
    alternatives,
    analyses,
    calculations,
    capacity,
    closing,
    drawings,
    growth,
    optimization,
)
from designopt.reports.content.actions import actions, stages_not_judged
from designopt.reports.content.context import WHOLE_PLANT, Context, Entry, capital
from designopt.reports.content.findings import bar, missing, status_cell
from designopt.reports.content.verdict import VERDICTS, verdict
from designopt.reports.document import Calculation, Cell, Picture, Table
from designopt.reports.graphics.chart import draw_chart
from designopt.reports.graphics.svg import svg
from designopt.reports.graphics.tank_sheet import draw_tank
from designopt.reports.measures import counted, plan_size, size
from designopt.reports.qualifications import is_doubt
from designopt.units import kinds
from designopt.web.remedies import edits_of


@dataclass(frozen=True)
class _Row:
    """A finding, with its working and the remedies that the form can apply."""

    entry: Entry
    working: Calculation
    compared: Comparison
    remedies: list[tuple[str, list[dict[str, Any]]]]
    lacking: dict[str, list[str | int]]  # the location of each key that it lacks, by that key's name in words


class _WithoutRemedies(Context):
    """A result with no search for remedies, which takes most of the time."""

    @cached_property
    def review(self) -> Review:
        def bare(findings: Sequence[ReviewedFinding]) -> tuple[ReviewedFinding, ...]:
            return tuple(replace(one, seek_remedies=tuple) for one in findings)

        whole = review(self.result)
        stages = tuple(replace(one, findings=bare(one.findings)) for one in whole.stages)
        return replace(whole, stages=stages, findings=bare(whole.findings))


def may_have_remedies(result: Result) -> bool:
    """Whether any finding fails, or is a doubt that is open."""
    return any(one.status == "fail" or (one.status == "unknown" and is_doubt(one)) for one in every_finding(result))


def checks(result: Result, data: dict[str, Any], *, remedies: bool = True) -> str:
    """Each stage's findings, drawings and charts, and then the notes. `data` is the spec that remedies would edit."""
    context = Context(result) if remedies else _WithoutRemedies(result)
    unabridged = _WithoutRemedies(result, abridged=False)  # there each finding has its whole working
    workings = {block.reference: block for block in calculations.blocks(unabridged) if isinstance(block, Calculation)}
    rows = [[_row(context, entry, workings[entry.reference], data) for entry in group] for group in context.judged]
    stages = [
        {
            "name": stage.result.name,
            "verdict": Cell(VERDICTS[stage.result.verdict][0], style="status", tone=VERDICTS[stage.result.verdict][1]),
            "rows": of_stage,
            "tanks": _drawings(context, stage),
            "charts": [Picture(one.title, draw_chart(one, context.system), one.caption) for one in stage.charts],
        }
        for stage, of_stage in zip(context.review.stages, rows, strict=False)
    ]
    if rows[-1]:
        stages.append({"name": WHOLE_PLANT, "verdict": None, "rows": rows[-1], "tanks": [], "charts": []})
    return _render(
        "checks.html",
        verdict=verdict(context),
        actions=list(stages_not_judged(context)),  # a finding says for itself what it lacks
        needs_rules=result.verdict == "incomplete" and not result.packs,
        warnings=[text for text in result.warnings if not text.endswith(NO_TANKS)],  # the actions say that
        seeking=not remedies,
        unsized=not all(stage.tanks for stage in result.stages),
        stages=stages,
        appendices={
            "Loadings and analyses": [block for block in analyses.blocks(unabridged) if not isinstance(block, Picture)],
            "Assumptions and waivers": list(closing.notes(context)),
            "Reviewer’s checklist": list(closing.checklist(context)),
        },
    )


def optimized(result: Result) -> str:
    """The chosen design and its alternatives, each with a button that adopts it; or why there is no design."""
    context, found = Context(result), result.optimization
    assert found
    stages = {}
    for stage in result.stages:
        designs = sorted((one for one in found.alternatives if one.stage == stage.name), key=lambda one: one.count)
        if designs:
            shown = sorted(alternatives.shortlist(designs), key=lambda one: not one.chosen)
            stages[stage.name] = [_card(context, one, found.alternatives.index(one)) for one in shown]
    explanation = list(optimization.blocks(context))[1:]  # after the headline
    return _render(
        "optimized.html",
        headline=optimization.headline(context),
        found=found.value is not None,
        adoptable=bool(found.value),
        closed={  # the optimizer adds nothing to a stage that has tanks and no design ranges
            index: stage.name
            for index, (stage, judged) in enumerate(zip(result.plant.stages, result.stages, strict=True))
            if found.value is None and stage.tanks and not stage.design and judged.verdict == "fail"
        },
        actions=[item for item in actions(context) if item.lead or found.value is None],
        warnings=result.warnings,
        stages=stages,
        pictures=[block for block in drawings.blocks(context) if isinstance(block, Picture)][:1] if found.value else [],
        explanation=[one for one in explanation if not (isinstance(one, Table) and one.title.startswith("Alternat"))],
    )


def rated(result: Result) -> str:
    """The capacity of each stage and of the plant."""
    context = Context(result)
    return _render(
        "study.html", headline=capacity.headline(context), blocks=[*capacity.blocks(context), *growth.blocks(context)]
    )


def simulated(result: Result) -> str:
    """The findings and charts of a run through the flow record."""
    return checks(result, {})


def _row(context: Context, entry: Entry, working: Calculation, data: dict[str, Any]) -> _Row:
    remedies = [(capital(one.text), edits_of(one, data, context.system)) for one in entry.reviewed.remedies]
    return _Row(
        entry,
        working,
        comparison(entry.finding, context.system),
        remedies,
        _lacking(context, entry),
    )


def _lacking(context: Context, entry: Entry) -> dict[str, list[str | int]]:
    index, stage = next(((n, one) for n, one in enumerate(context.result.stages) if one.name == entry.stage), (0, None))
    if stage is None or is_doubt(entry.finding):
        return {}
    group = next((n for n, tank in enumerate(stage.tanks) if tank.name == entry.finding.tank), 0)
    numbers = {"stage": index, "tanks": group, "media": 0}
    places = {}
    for key in entry.finding.missing:
        steps = key.split(".")
        if steps[0] == "flow" and context.plant.stages[index].flow:
            steps.insert(0, "stage")
        location: list[str | int] = []
        for step in steps:
            location += [step, numbers[step]] if step in numbers and step != steps[-1] else [step]
        places[steps[-1].replace("_", " ")] = location
    return places


def _in_brief(remedy: str) -> str:
    """A remedy without the value that it replaces, which the form shows."""
    return re.sub(r", in place of .*?(?=, [a-z]|$)", "", remedy)


def _drawings(context: Context, stage: ReviewedStage) -> list[Picture]:
    return [
        Picture(
            f"{tank.sizes.name}: {counted(tank.sizes.count, f'{tank.age} tank')}",
            draw_tank(tank, context.plant.site.wall, context.system),
        )
        for tank in context.tanks
        if tank.stage.name == stage.result.name
    ]


def _card(context: Context, design: Alternative, index: int) -> dict[str, Any]:
    facts = {
        "Plan": plan_size(design.length, design.width, design.diameter, context.system) if design.count else "–",
        "Depth": size(design.depth, context.system) if design.count else "–",
        "Area": context.cell(design.area, kinds.AREA).text,
        "Volume": context.cell(design.volume, kinds.VOLUME).text,
        "Footprint": context.cell(design.footprint, kinds.AREA).text,
    }
    if design.cost is not None:
        facts["Cost"] = alternatives.money(context, design.cost).text
    if design.counts:
        added = [now - before for before, now in pairwise((0, *design.counts))]
        rounds = zip(added, context.plant.phases, strict=True)
        facts["Built"] = ", ".join(f"{count} in {phase.year}" for count, phase in rounds if count) or "–"
    title = counted(design.count, f"{design.shape} tank") if design.count else "No new tank"
    return {"title": title, "facts": facts, "chosen": design.chosen, "index": index}


def _render(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(values)


@cache
def _environment() -> Environment:
    loader = FileSystemLoader([Path(__file__).with_name("templates"), bundled("templates")])
    environment = Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["svg"] = lambda picture: Markup(svg(picture.sketch, picture.title))
    environment.filters["in_brief"] = _in_brief
    environment.globals.update(bar=bar, missing=missing, status_cell=status_cell)
    return environment
