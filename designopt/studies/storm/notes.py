"""The warnings of a run. Whatever could overturn its verdict is also a finding, in doubts.py."""

from collections.abc import Iterator

from designopt.arrays import above
from designopt.processes import thresholds
from designopt.spec.simulation import DEFAULT_LAYERS
from designopt.studies.storm.doubts import is_rising, mean_flow_ratio
from designopt.studies.storm.record import gap_warnings
from designopt.studies.storm.settings import tested_sludge
from designopt.studies.storm.stage_run import Run
from designopt.units import kinds

TSS = kinds.CONCENTRATION
_CLOUDY = 0.1  # kg/m3, a few times what permits allow; more only prompts a warning


def run_warnings(run: Run) -> Iterator[str]:
    """Warnings of the record, of how the tanks behaved, and of the model's settings."""
    yield from gap_warnings(run.tanks, run.spec)
    ratio = mean_flow_ratio(run)
    if not thresholds.RUN_LEAST_FLOW <= ratio <= 1 / thresholds.RUN_LEAST_FLOW:
        yield f"the record's flow is about {ratio:.2g} times the stage's average; check its unit"
    yield from _overloads(run)
    yield from _settings(run)


def _overloads(run: Run) -> Iterator[str]:
    history, show = run.history, run.tanks.show
    if history.overloaded_at_start:
        first = show(history.flow[0], kinds.FLOW)
        yield f"the tanks are already overloaded at the first flow, {first}: the blanket starts above the feed"
    if history.washout:
        yield f"the blanket reaches the weir, and the effluent carries up to {show(history.peak_effluent.value, TSS)}"
    elif not run.spec.max_effluent_tss and above(history.peak_effluent.value, _CLOUDY):
        peak = show(history.peak_effluent.value, TSS)
        yield f"the effluent carries up to {peak}, and nothing judges it; set simulation.max_effluent_tss"
    results = zip((history.peak_effluent, *history.peak_blankets), (history.effluent, *history.blankets), strict=True)
    if any(peak.time == history.time[-1] and is_rising(run, values) for peak, values in results):
        yield "the effluent or the blanket is still rising when the record ends; lengthen it to see the peak"


def _settings(run: Run) -> Iterator[str]:
    """Where the run rests on something that was not measured, or leaves out something that the spec has."""
    spec, tanks, stage = run.spec, run.tanks, run.tanks.stage
    if spec.max_effluent_tss and (spec.rp is None or spec.fns is None):
        yield (
            "short of a washout, the effluent depends on rp and fns, and the defaults describe another plant's "
            "sludge; fit simulation.rp and fns to measured effluent before relying on its limit"
        )
    if spec.model == "takacs" and run.model.layers != DEFAULT_LAYERS["takacs"]:
        yield (
            "Takács's results shift with the count of layers, and published settings are for 10; "
            'to refine a run, use model = "burger_diehl"'
        )
    tested = tested_sludge(tanks) if spec.v0 is None or spec.rh is None else None
    if tested and above(run.history.peak_underflow.value, tested.thickest):
        yield f"the underflow passes {tanks.show(tested.thickest, TSS)}, where the settling data are extrapolated"
    if any(tank.trays or tank.plates for tank in stage.tanks if tank.in_service):
        yield "the simulation uses each tank's plan area, and gives no credit for trays or plates"
    if stage.hydraulics and stage.hydraulics.mixing:
        yield "the simulation takes the active fraction from [stage.hydraulics], and no account of its mixing"
