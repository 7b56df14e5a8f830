"""Granular filters."""

import math
from collections.abc import Iterator
from contextlib import suppress

from designopt.processes.filtration import bed, doubts, results, wash
from designopt.processes.limits import constant, criterion, target_rule
from designopt.processes.record import Process
from designopt.rules.catalogue import BUILT_IN
from designopt.rules.expression import Named
from designopt.rules.missing import Missing
from designopt.rules.operating_point import LoadCase, StageTanks
from designopt.rules.rule import Rule, Side
from designopt.spec.plant import Plant
from designopt.spec.stage import Target

_TARGET_SIDES: dict[str, Side] = {"filtration_rate": "max", "run_time": "min"}


def _targets(tanks: StageTanks) -> Iterator[Rule]:
    """Those of [stage.target] hold while one filter is washed."""
    target = tanks.stage.target or Target()
    for name, side in _TARGET_SIDES.items():
        limit, quantity = getattr(target, name), BUILT_IN[name]
        if limit is None:
            continue
        if target.flow is None:
            tanks.assume("the filters' targets are judged at average flow (target.flow)")
        case = LoadCase(target.flow or "average", out_of_service=1)
        within = criterion(quantity, side, constant(tanks, limit, quantity.kind), case)
        yield target_rule(name, f"{quantity.title} with one filter out", within)
    if tanks.stage.backwash and tanks.stage.backwash.fluidization_factor:
        enough = criterion("backwash_rate", "min", Named(BUILT_IN["wash_rate_needed"]))
        yield target_rule("backwash", "The wash lifts the coarse grains in the warmest water", enough, of_any_size=True)


def _faults(plant: Plant, index: int) -> Iterator[tuple[str, str]]:
    stage = plant.stages[index]
    if stage.service != "filtration":
        keys = [key for key in ("media", "run", "backwash") if getattr(stage, key)]
        keys += [f"target.{key}" for key in ("run_time", "filtration_rate") if getattr(stage.target, key, None)]
        for key in keys:
            yield key, f'is for filters, not a {stage.service} stage; remove it, or set service = "filtration"'
    elif stage.backwash and stage.process == "slow_sand":
        yield "backwash", 'a slow sand filter is scraped, not backwashed; remove it, or set process = "rapid"'
    elif stage.backwash:
        with suppress(Missing):
            for number, share in enumerate(wash.expansions(StageTanks.of(plant, stage), plant.water.temperature), 1):
                if math.isnan(share):
                    yield "backwash.rate", f"carries layer {number} away; check it and the layer's diameter"


PROCESS = Process(
    quantities=bed.QUANTITIES + wash.QUANTITIES,
    targets=_targets,
    doubts=doubts.DOUBTS,
    faults=_faults,
    describe=results.describe,
    sections={"filter": "Filter bed", "run": "Filter run", "profiles": "Down through the bed"},
    charts=results.charts,
    loadings_shown_as={
        "overflow_rate": "filtration_rate",
        "capture_velocity": None,
        "weir_loading": None,
        "horizontal_velocity": None,
    },
)
