"""The return flow of a clarifier of activated sludge, and the underflow that it calls for."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from designopt.arrays import Value
from designopt.processes import thresholds
from designopt.processes.limits import NEVER_MET, at_most_of, constant, criterion, loading_terms, peak_case
from designopt.processes.record import Adjustable, Doubt, Process
from designopt.processes.sheet import Sheet
from designopt.rules.declaring import unlisted
from designopt.rules.missing import Missing
from designopt.rules.operating_point import OperatingPoint, StageTanks
from designopt.rules.rule import Criterion, Rule
from designopt.spec.stage import Stage
from designopt.spec.watching import only_looking
from designopt.units import kinds

_LEAST_RETURN = 0.05  # of the average flow; less only prompts a warning
_MOST_RETURN = 2.0  # of the average flow; no remedy asks for more


def is_activated_sludge(stage: Stage) -> bool:
    """Whether a stage is a final clarifier whose process, or else whose MLSS, says that it returns sludge."""
    return stage.service == "secondary" and stage.process != "trickling_filter" and bool(stage.process or stage.mlss)


def _mixed_liquor(at: OperatingPoint) -> Value:
    """The MLSS. A batch test is of the mixed liquor, so it stands in where the stage gives none."""
    model = at.stage.settling
    if model and model.model == "batch_curve":
        with suppress(Missing):
            return at["mlss"]
        return np.float64(at.stage.influent_tss or model.initial)
    return at["mlss"]


def underflow_terms(at: OperatingPoint) -> str:
    """mlss × (flow + return_flow) / return_flow, with its numbers in."""
    flow, returned = (at.tanks.show(at[name], kinds.FLOW, 5) for name in ("flow", "return_flow"))
    return f"{at.tanks.show(_mixed_liquor(at), kinds.CONCENTRATION, 5)} × ({flow} + {returned}) / {returned}"


@unlisted(
    "underflow_needed",
    "Underflow that returns all the solids",
    kinds.CONCENTRATION,
    "flow",
    trend=1,
    method="mlss × (flow + return_flow) / return_flow",
    uses=("flow", "return_flow"),
    substituted=underflow_terms,
)
def _underflow_needed(at: OperatingPoint) -> Value:
    flow, returned = at.need("flow", "return_flow")
    return _mixed_liquor(at) * (flow + returned) / returned


_UNDERFLOW_BY_RATIO = replace(_underflow_needed, scope="stage", trend=0)  # a return_ratio makes it the same at any flow


def underflow_within(tanks: StageTanks, most: float, factor: float = 1.0) -> Criterion | None:
    """The underflow needed at average flow is at most `factor` × `most` [kg/m3]; None with no sludge returned."""
    stage = tanks.stage
    # With neither process nor MLSS, a batch test of a final clarifier that returns sludge is of its mixed liquor.
    unnamed = stage.service == "secondary" and not stage.process
    if not ((is_activated_sludge(stage) or unnamed) and (stage.return_flow or stage.return_ratio)):
        return None
    return at_most_of(tanks, _UNDERFLOW_BY_RATIO if stage.return_ratio else _underflow_needed, most, factor)


def _sludge_is_returned(tanks: StageTanks, rules: Sequence[Rule]) -> Criterion | None:
    stage = tanks.stage
    if not (stage.process and is_activated_sludge(stage) and 0 in (stage.return_ratio, stage.return_flow)):
        return None
    return NEVER_MET if loading_terms(tanks, rules) & {"return_flow", "thickening_ratio"} else None


def _solids_are_bearable(tanks: StageTanks, rules: Sequence[Rule]) -> Criterion | None:
    """For a clarifier that is sized by its water alone."""
    stage = tanks.stage
    if not (is_activated_sludge(stage) and stage.mlss):
        return None
    terms = loading_terms(tanks, rules)
    if not terms or terms & {"mlss", "thickening_ratio", "reliability"}:
        return None
    most = constant(tanks, kinds.SOLIDS_FLUX.from_json(thresholds.MOST_SOLIDS_LOADING), kinds.SOLIDS_FLUX)
    return criterion("solids_loading", "max", most, peak_case(tanks))


def _describe(tanks: StageTanks, sheet: Sheet) -> None:
    stage = tanks.stage
    with only_looking(tanks.plant):
        returned = stage.return_ratio or (stage.return_flow or 0) / tanks.flows.average
        if is_activated_sludge(stage) and 0 in (stage.return_ratio, stage.return_flow):
            sheet.warn("the return flow is zero, so the solids loading leaves out the sludge that must be returned")
        if 0 < returned < _LEAST_RETURN:
            share = tanks.show(returned, kinds.FRACTION, 2)
            fix = "check its unit, and that a half is 0.5 or 50 %"
            sheet.warn(f"the return flow is only {share} of the average flow; {fix}")


def _adjustables(tanks: StageTanks, index: int) -> Iterator[Adjustable]:
    stage, place = tanks.stage, ("stage", tanks.position)
    most = _MOST_RETURN * tanks.flows.average
    if stage.return_ratio:
        yield Adjustable(
            (*place, "return_ratio"), "a return ratio", kinds.RATIO, stage.return_ratio, lambda to: to <= _MOST_RETURN
        )
    if stage.return_flow:
        yield Adjustable((*place, "return_flow"), "a return flow", kinds.FLOW, stage.return_flow, lambda to: to <= most)


PROCESS = Process(
    doubts=(
        Doubt(
            "underflow",
            "The clarifier can give the underflow that the return flow needs",
            "fail",
            "No clarifier thickens activated sludge this far, so solids would build up until they wash out. "
            "Raise the return flow, or lower the MLSS.",
            lambda tanks: underflow_within(tanks, thresholds.THICKEST_UNDERFLOW),
        ),
        Doubt(
            "no-return",
            "The activated sludge is returned",
            "unknown",
            "The process needs its sludge back, and the tanks are judged without that flow and its solids. "
            "Give the design maximum of the return flow.",
            limit_under=_sludge_is_returned,
            keys=("stage.return_flow",),
            sizes_can_mend=False,
            yes_or_no=True,
        ),
        Doubt(
            "solids-loading",
            "The solids loading is one that a clarifier can bear",
            "unknown",
            "No enforced rule limits the solids here, and this is about twice what standards allow. Add area, lower "
            "the MLSS, or show that the sludge settles fast enough with [stage.settling].",
            limit_under=_solids_are_bearable,
            keys=("stage.settling",),
            per_tank=True,
        ),
    ),
    describe=_describe,
    adjustables=_adjustables,
)
