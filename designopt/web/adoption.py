"""A design that the optimizer found, written into the spec that is being edited."""

import copy
import math
from itertools import pairwise, product
from typing import Any

import designopt
from designopt import progress
from designopt.checker.results import Alternative, Result
from designopt.errors import Fault, InputError
from designopt.optimizer.saving import design_as_spec
from designopt.readers.decoding import decode
from designopt.spec.base import listed
from designopt.spec.stage import Stage
from designopt.units import System, kinds, write
from designopt.web.draft import Draft

_PLAN = ("length", "width", "diameter")


def adopted(result: Result, choice: int | str, draft: Draft) -> str:
    """The spec's text with the chosen design in it, or with one stage's alternative and the other stages as chosen."""
    designs = result.optimization.alternatives if result.optimization else ()
    if isinstance(choice, int) and not 0 <= choice < len(designs):
        raise InputError(Fault("that alternative is no longer on offer; optimize again"))
    if isinstance(choice, str) or designs[choice].chosen:
        return decode(design_as_spec(result, draft.path), draft.path)

    wanted = {one.stage: one for one in (*(one for one in designs if one.chosen), designs[choice])}
    with progress.task("Checking the alternative"):
        # Free to build in phases, the optimizer may need fewer tanks than the alternative has. Then it is given all.
        at_once_or_not = (False, True) if result.plant.phases else (True,)
        # A design of the size of a tank that exists may be its copy, which need not lie within the ranges.
        stage = next(one for one in result.plant.stages if one.name == designs[choice].stage)
        twin = _twin(designs[choice], stage)
        for copies, at_once in product([{stage.name: twin}, {}] if twin else [{}], at_once_or_not):
            text = _with_designs(wanted, copies, result, draft, at_once)
            if text is not None:
                return text
    raise InputError(Fault("that alternative does not pass once it is fitted and placed; adopt another"))


def _twin(design: Alternative, stage: Stage) -> str | None:
    """The name of an existing group whose tanks have the design's sizes, if there is one."""
    for name, tank in zip(stage.tank_names, stage.tanks, strict=True):
        sizes = [(getattr(tank, key) or 0, getattr(design, key) or 0) for key in (*_PLAN, "depth")]
        if not tank.new and all(math.isclose(*pair) for pair in sizes):
            return name
    return None


def _with_designs(
    wanted: dict[str, Alternative], copies: dict[str, str], result: Result, draft: Draft, at_once: bool
) -> str | None:
    """The spec's text with these designs in it; None if they cannot be had, or would spoil the verdict.

    With their sizes fixed, the optimizer gives them their weirs, parts and places. `copies` names, by stage, the
    group that a design copies.
    """
    original = draft.document().data
    fixed = copy.deepcopy(original)
    for table, stage in zip(listed(fixed["stage"]), result.plant.stages, strict=True):
        if stage.name in wanted:
            ranges = {"match": copies[stage.name]} if stage.name in copies else table.get("design") or {}
            table["design"] = _narrowed(ranges, wanted[stage.name], result.plant.units, at_once)
    trial = draft.with_data(fixed)
    with trial.confined():
        again = designopt.optimize(trial.plant(), explain=False)
        if again.optimization is None or again.optimization.value is None:
            return None
        data = draft.with_text(decode(design_as_spec(again, draft.path), draft.path)).document().data

    years = [phase.year for phase in again.plant.phases]
    for table, before, stage in zip(listed(data["stage"]), listed(original["stage"]), again.plant.stages, strict=True):
        if "design" in before:
            table["design"] = before["design"]
        else:
            table.pop("design", None)
        design = wanted.get(stage.name)
        if design and design.count != sum(tank.count for tank in stage.tanks if tank.new):
            return None
        if design and design.count and design.counts:
            built = [year for year, added in zip(years, _added(design), strict=True) for _ in range(added)]
            listed(table["tanks"])[-1]["phase"] = built if len(set(built)) > 1 else built[0]
    spec = draft.with_data(data)
    with spec.confined():
        return spec.text if designopt.check(spec.plant()).verdict in ("pass", result.verdict) else None


def _added(design: Alternative) -> list[int]:
    """How many tanks each phase builds."""
    return [now - before for before, now in pairwise((0, *(design.counts or ())))]


def _narrowed(ranges: dict[str, Any], design: Alternative, system: System, at_once: bool) -> dict[str, Any]:
    """A stage's design ranges, narrowed to one design."""
    if not design.count:
        return ranges | {"count": 0}
    count = design.count if at_once or not design.counts else {"min": design.counts[0], "max": design.count}
    keys = ("depth",) if ranges.get("match") else (*_PLAN, "depth")
    sizes = {key: write(getattr(design, key), kinds.LENGTH, system) for key in keys if getattr(design, key)}
    shape = {} if ranges.get("match") else {"shapes": [design.shape]}
    return {key: value for key, value in ranges.items() if key not in keys} | shape | sizes | {"count": count}
