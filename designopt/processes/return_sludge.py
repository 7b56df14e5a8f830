"""The return flow of a clarifier of activated sludge, and the underflow that it calls for."""

from dataclasses import replace

from designopt.arrays import Value
from designopt.processes import thresholds
from designopt.processes.limits import at_most_of
from designopt.processes.record import Doubt, Process
from designopt.processes.sheet import Sheet
from designopt.rules.declaring import unlisted
from designopt.rules.operating_point import OperatingPoint, StageTanks
from designopt.rules.rule import Criterion
from designopt.spec.stage import Stage
from designopt.spec.watching import only_looking
from designopt.units import kinds

_LEAST_RETURN = 0.05  # of the average flow; less only prompts a warning


def is_activated_sludge(stage: Stage) -> bool:
    """Whether a stage is a final clarifier whose process, or else whose MLSS, says that it returns sludge."""
    return stage.service == "secondary" and stage.process != "trickling_filter" and bool(stage.process or stage.mlss)


def underflow_terms(at: OperatingPoint) -> str:
    """mlss × (flow + return_flow) / return_flow, with its numbers in."""
    flow, returned = (at.tanks.show(at[name], kinds.FLOW, 5) for name in ("flow", "return_flow"))
    return f"{at.tanks.show(at['mlss'], kinds.CONCENTRATION, 5)} × ({flow} + {returned}) / {returned}"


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
    mlss, flow, returned = at.need("mlss", "flow", "return_flow")
    return mlss * (flow + returned) / returned


_UNDERFLOW_BY_RATIO = replace(_underflow_needed, scope="stage", trend=0)  # a return_ratio makes it the same at any flow


def underflow_within(tanks: StageTanks, most: float, factor: float = 1.0) -> Criterion | None:
    """The underflow needed at average flow is at most `factor` × `most` [kg/m3]; None with no sludge returned."""
    stage = tanks.stage
    if not (is_activated_sludge(stage) and stage.mlss and (stage.return_flow or stage.return_ratio)):
        return None
    return at_most_of(tanks, _UNDERFLOW_BY_RATIO if stage.return_ratio else _underflow_needed, most, factor)


def _describe(tanks: StageTanks, sheet: Sheet) -> None:
    stage = tanks.stage
    with only_looking(tanks.plant):
        returned = stage.return_ratio or (stage.return_flow or 0) / tanks.flows.average
        if 0 < returned < _LEAST_RETURN:
            share = tanks.show(returned, kinds.FRACTION, 2)
            fix = "check its unit, and that a half is 0.5 or 50 %"
            sheet.warn(f"the return flow is only {share} of the average flow; {fix}")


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
    ),
    describe=_describe,
)
