"""What a run gives: its figures, its series, its findings and its warnings."""

from collections.abc import Iterator

from designopt.arrays import above, at_most
from designopt.checker.results import Figure, Finding, plain
from designopt.rules.operating_point import LoadCase
from designopt.settling.clarifier import Peak
from designopt.studies.storm.settings import MODEL_TITLES, tested_sludge
from designopt.studies.storm.stage_run import Run
from designopt.units import Kind, kinds

TSS = kinds.CONCENTRATION


def figures(run: Run) -> list[Figure]:
    history, spec = run.history, run.spec
    in_service = sum(tank.count for tank in run.tanks.stage.tanks) - spec.out_of_service
    return [
        Figure("model", "Model", spec.model, working=f"{MODEL_TITLES[spec.model]}, from the first flow's steady state"),
        Figure("layers", "Layers", run.model.layers, kinds.COUNT),
        Figure("tanks_in_service", "Tanks in service", in_service, kinds.COUNT),
        Figure("duration", "Length of the run", float(history.time[-1] - history.time[0]), kinds.TIME),
        Figure("peak_flow", "Peak flow", float(history.flow.max()), kinds.FLOW),
        *_peak("peak_effluent_tss", "peak_effluent_time", "effluent", history.peak_effluent, TSS),
        *_peak("peak_underflow_tss", "peak_underflow_time", "underflow", history.peak_underflow, TSS),
        *_peak("peak_blanket_height", "peak_blanket_time", "blanket", history.peak_blankets[run.fullest], kinds.LENGTH),
        Figure("least_mlss", "Least MLSS", history.least_feed, TSS),
        Figure("overloaded_at_start", "Overloaded at the first flow", history.overloaded_at_start),
        Figure("washout", "Blanket reaches the weir", history.spills),
        Figure("effluent_tss", "Effluent at the end", float(history.effluent[-1]), TSS),
        Figure("underflow_tss", "Underflow at the end", float(history.underflow[-1]), TSS),
        Figure("blanket_height", "Blanket at the end", float(run.blanket[-1]), kinds.LENGTH),
        Figure("profile", "Layers at the end, top first", history.profiles[run.fullest].tolist(), TSS),
        *_balance(run),
    ]


def _peak(name: str, time_name: str, subject: str, peak: Peak, kind: Kind) -> Iterator[Figure]:
    yield Figure(name, f"Peak {subject}", peak.value, kind)
    yield Figure(time_name, f"Time of peak {subject}", peak.time, kinds.TIME)


def _balance(run: Run) -> Iterator[Figure]:
    fed, effluent, underflow, stored, error = run.history.balance
    # Rounding noise would otherwise be printed as a mass or an error.
    stored, error = round(stored, 6) + 0.0, round(error, 9)
    yield Figure("solids_fed", "Solids fed", fed, kinds.MASS, "∫ (flow + return flow) × MLSS dt")
    yield Figure("solids_in_effluent", "Solids in the effluent", effluent, kinds.MASS, "∫ flow × effluent dt")
    yield Figure(
        "solids_in_underflow", "Solids in the underflow", underflow, kinds.MASS, "∫ return flow × underflow dt"
    )
    yield Figure("solids_stored", "Solids gained by the tanks", stored, kinds.MASS, "held at the end − at the start")
    yield Figure("balance_error", "Solids not accounted for", error, kinds.FRACTION)


def series(run: Run) -> tuple[Figure, ...]:
    history = run.history
    return (
        Figure("time", "Time", history.time.tolist(), kinds.TIME),
        Figure("flow", "Flow", history.flow.tolist(), kinds.FLOW),
        Figure("mlss", "MLSS", history.feed.tolist(), TSS),
        Figure("effluent_tss", "Effluent", history.effluent.tolist(), TSS),
        Figure("underflow_tss", "Underflow", history.underflow.tolist(), TSS),
        Figure("blanket_height", "Blanket height", run.blanket.tolist(), kinds.LENGTH),
    )


def findings(run: Run) -> Iterator[Finding]:
    if limit := run.spec.max_blanket_height:
        peak, tank = run.history.peak_blankets[run.fullest], run.names[run.fullest]
        yield _finding(run, "blanket", "Highest sludge blanket", "peak_blanket_height", peak, limit, kinds.LENGTH, tank)
    if limit := run.spec.max_effluent_tss:
        peak = run.history.peak_effluent
        yield _finding(run, "effluent", "Peak effluent solids", "peak_effluent_tss", peak, limit, TSS, None)


def _finding(
    run: Run, name: str, title: str, quantity: str, peak: Peak, limit: float, kind: Kind, tank: str | None
) -> Finding:
    show, case = run.tanks.show, str(LoadCase(out_of_service=run.spec.out_of_service))
    method = f"{MODEL_TITLES[run.spec.model]} model, {run.model.layers} layers"
    return Finding(
        rule=f"simulation/{name}",
        title=title,
        clause="spec",
        level="shall",
        status="pass" if at_most(peak.value, limit) else "fail",
        value=plain(peak.value, kind),
        max=plain(limit, kind),
        unit=kind.json_unit,
        utilization=plain(peak.value / limit),
        tank=tank,
        quantity=quantity,
        flow=case.replace("average flow", "the recorded flow") if run.spec.time else case,
        note=f"The greatest value of the run is {show(peak.value, kind)}, at {show(peak.time, kinds.TIME)} ({method}).",
        kind=kind,
    )


def warnings(run: Run) -> Iterator[str]:
    yield from _overloads(run)
    yield from _doubts(run)


def _overloads(run: Run) -> Iterator[str]:
    history, spec, show = run.history, run.spec, run.tanks.show
    if history.overloaded_at_start:
        first = show(history.flow[0], kinds.FLOW)
        yield f"the tanks are already overloaded at the first flow, {first}: the blanket starts above the feed"
    if history.spills:
        yield f"the blanket reaches the weir, and the effluent carries up to {show(history.peak_effluent.value, TSS)}"
    if (history.spills or history.overloaded_at_start) and not spec.has_limits:
        yield "the verdict takes no account of that; set simulation.max_blanket_height or max_effluent_tss"
    late = (history.peak_effluent, *history.peak_blankets)
    if any(peak.time == history.time[-1] for peak in late):
        yield "the effluent or the blanket is still rising when the record ends; lengthen it to see the peak"


def _doubts(run: Run) -> Iterator[str]:
    """Where the run rests on something that was not measured, or leaves out something that the spec has."""
    spec, tanks, stage = run.spec, run.tanks, run.tanks.stage
    if spec.max_effluent_tss and (spec.rp is None or spec.fns is None):
        yield (
            "short of a washout, the effluent depends on rp and fns, and the defaults describe another plant's "
            "sludge; fit simulation.rp and fns to measured effluent before relying on its limit"
        )
    if spec.model == "takacs" and run.model.layers != 10:
        yield (
            "Takács's results shift with the count of layers, and published settings are for 10; "
            'to refine a run, use model = "burger_diehl"'
        )
    tested = tested_sludge(tanks) if spec.v0 is None or spec.rh is None else None
    if tested and above(run.history.peak_underflow.value, tested.thickest):
        yield f"the underflow passes {tanks.show(tested.thickest, TSS)}, where the settling data are extrapolated"
    if stage.hydraulics or any(tank.trays or tank.plates for tank in stage.tanks):
        yield "the simulation uses each tank's plan area, and takes no account of trays, plates or [stage.hydraulics]"
    ratio = run.history.flow.mean() / tanks.at()["flow"]
    if not 0.1 <= ratio <= 10:
        yield f"the record's flow is about {ratio:.2g} times the stage's average; check its unit"
