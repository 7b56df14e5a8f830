"""A whole plant against its rules and targets."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from designopt import processes
from designopt.checker import notes
from designopt.checker.confirmations import confirmations_of, in_words
from designopt.checker.judging import Judgement
from designopt.checker.loadings import loadings
from designopt.checker.results import Finding, PackUsed, Result, StageResult, TankResult, WaiverResult, plain
from designopt.checker.rulebook import Rulebook, require_sound, rulebook_for
from designopt.checker.site import site_findings
from designopt.checker.train import train_findings, train_notes, train_removal
from designopt.checker.unused_keys import UnusedKeys
from designopt.checker.verdicts import judge_train, nothing_judged, verdict_of, worst_verdict
from designopt.processes.sheet import Sheet
from designopt.rules.operating_point import OperatingPoint, StageTanks, TankGroup
from designopt.spec.plant import Plant

NO_TANKS = "there are no tanks to judge; describe them in [[stage.tanks]], or let optimize choose them"


def check(plant: Plant) -> Result:
    """Judges the tanks of a plant against its rules and targets."""
    unused_keys = UnusedKeys(rulebook_for(plant))
    require_sound(plant)
    rulebook = unused_keys.rulebook
    train = rulebook.train()
    warned: dict[str, list[str]] = {stage.name: [] for stage in plant.stages}
    # Division by zero is not an error here: a value that is not finite is never within a limit.
    with np.errstate(all="ignore"):
        sheets = [_described(tanks) for tanks in train]
        judged = judge_train(rulebook, train)
        stages = tuple(
            _stage(rulebook, tanks, judged[tanks.stage.name], sheet, warned[tanks.stage.name])
            for tanks, sheet in zip(train, sheets, strict=True)
        )
        findings = (*train_findings(rulebook.plant, train), *site_findings(plant, train))
        removal = train_removal(train)
        train_assumptions, train_warnings = train_notes(train)
    assumed = {tanks.stage.name: list(tanks.assumptions) for tanks in train}
    of_stages = [finding for stage in stages for finding in stage.findings]
    of_phases: tuple[str, ...] = ()
    if plant.phases:
        from designopt.checker.phases import phase_assumptions, phase_findings

        findings, of_phases = (*findings, *phase_findings(plant, check)), tuple(phase_assumptions(plant))
    confirmations = tuple(confirmations_of(rulebook.confirmed, of_stages))
    of_plant = (*notes.plant_defaults(rulebook), *plant._source.assumptions, *map(in_words, confirmations))
    return Result(
        name=plant.name,
        verdict=worst_verdict([*(stage.verdict for stage in stages), verdict_of(findings, plant.enforce)]),
        caveat=notes.caveat(rulebook, of_stages),
        unread_limits=tuple(notes.unread_limits(judged)) or None,
        removal=plain(removal),
        findings=findings,
        assumptions=(*of_plant, *notes.by_stage(assumed), *train_assumptions, *of_phases),
        warnings=(*notes.plant_warnings(rulebook), *notes.by_stage(warned), *train_warnings, *unused_keys.warnings()),
        packs=tuple(PackUsed(**pack.header.model_dump(include=set(PackUsed.model_fields))) for pack in rulebook.packs),
        confirmations=confirmations or None,
        stages=stages,
        plant=plant,
    )


def _described(tanks: StageTanks) -> Sheet:
    sheet = Sheet()
    for process in processes.used_by(tanks.stage) if tanks.groups else ():
        process.describe(tanks, sheet)
    return sheet


def _stage(
    rulebook: Rulebook, tanks: StageTanks, judged: Sequence[Judgement], sheet: Sheet, warnings: list[str]
) -> StageResult:
    name = tanks.stage.name
    waivers = tuple(WaiverResult(**dict(waiver)) for waiver in tanks.stage.waivers)
    if not tanks.groups:
        warnings.append(NO_TANKS)
        nothing: dict[str, Any] = {"tanks": (), "total_area": 0, "total_volume": 0, "loadings": {}, "findings": ()}
        return StageResult(name=name, verdict="incomplete", waivers=waivers, **nothing)
    findings = _findings(judged)
    verdict = verdict_of(findings, tanks.plant.enforce)
    if nothing_judged(judged):
        fix = notes.how_to_be_judged([finding for finding in findings if finding.clause != "model"])
        warnings.append(f"no enforced limit or target applies, so nothing was judged; {fix}")
        verdict = worst_verdict([verdict, "incomplete"])
    warnings += [*notes.packs_left_out(rulebook, tanks), *notes.unenforced(findings), *sheet.warnings]
    sections: dict[str, Any] = {
        section: {figure.name: plain(figure.value, figure.kind) for figure in figures}
        for section, figures in sheet.figures.items()
    }
    return StageResult(
        name=name,
        verdict=verdict,
        tanks=tuple(_tanks(tanks)),
        total_area=plain(sum(at.group.count * at["area"] for at in tanks.each())),
        total_volume=plain(tanks.at()["total_volume"]),
        loadings=loadings(tanks),
        findings=findings,
        waivers=waivers,
        figures=sheet.figures,
        **sections,
    )


def _findings(judged: Sequence[Judgement]) -> tuple[Finding, ...]:
    """Where several packs limit one quantity on one side, the limit most used is marked the strictest."""
    if len({one.rule.id.partition("/")[0] for one in judged if one.value is not None and not one.rule.doubt}) < 2:
        return tuple(one.finding() for one in judged)
    rivals: dict[tuple[str, str], dict[str, float]] = {}
    for one in judged:
        if one.value is None or one.rule.doubt or not one.rule.enforced(one.at.plant.enforce):
            continue
        for bound, limit in one.bounds:
            if one.criterion and (used := one.used(bound, limit)) >= 0:
                rivals.setdefault((str(one.criterion.quantity), bound.side), {})[one.rule.id] = round(used, 9)
    strictest: dict[str, bool] = {}
    for usage in rivals.values():
        if len({rule.partition("/")[0] for rule in usage}) > 1:
            strictest |= {
                rule: strictest.get(rule, False) or used == max(usage.values()) for rule, used in usage.items()
            }
    return tuple(one.finding(strictest.get(one.rule.id)) for one in judged)


def _tanks(tanks: StageTanks) -> Iterator[TankResult]:
    """Every group of the spec, in its order, those that are not in service included."""
    in_service = iter(tanks.each())
    for tank, name in zip(tanks.stage.tanks, tanks.stage.tank_names, strict=True):
        at = next(in_service) if tank.in_service else tanks.having(TankGroup.of(tank, name)).at()
        duty = {"flow_share": plain(tank.flow_share), "in_service": None if tank.in_service else False}
        yield _tank(at, duty | tank.parts_as_json())


def _tank(at: OperatingPoint, more: dict[str, Any]) -> TankResult:
    group = at.group
    sizes = {key: plain(getattr(group, key)) for key in ("length", "width", "diameter", "depth", "freeboard")}
    sizes |= {key: plain(at[key]) for key in ("weir_length", "area", "volume", "settling_area")}
    return TankResult(name=group.name, new=group.new, count=int(group.count), shape=group.shape, **sizes, **more)
