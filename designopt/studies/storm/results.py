"""What a run gives: its figures, and its results against time."""

from collections.abc import Iterator

from designopt.checker.results import Figure
from designopt.settling.clarifier import Peak
from designopt.studies.storm.settings import MODEL_TITLES
from designopt.studies.storm.stage_run import Run
from designopt.units import Kind, kinds

TSS = kinds.CONCENTRATION


def figures(run: Run) -> list[Figure]:
    """The run's summary in SI, which is the stage's `simulation` in the JSON."""
    history, spec = run.history, run.spec
    in_service = int(sum(group.count for group in run.tanks.groups)) - spec.out_of_service
    active_area = sum(tank.area for tank in run.in_service.clarifiers)
    return [
        Figure("model", "Model", spec.model, working=f"{MODEL_TITLES[spec.model]}, from the first flow's steady state"),
        Figure("layers", "Layers", run.model.layers, kinds.COUNT),
        Figure("tanks_in_service", "Tanks in service", in_service, kinds.COUNT),
        Figure("active_area", "Active area in service", active_area, kinds.AREA, "plan area × active fraction"),
        Figure("duration", "Length of the run", float(history.time[-1] - history.time[0]), kinds.TIME),
        Figure("peak_flow", "Peak flow", float(history.flow.max()), kinds.FLOW),
        *_peak("peak_effluent_tss", "peak_effluent_time", "effluent", history.peak_effluent, TSS),
        *_peak("peak_underflow_tss", "peak_underflow_time", "underflow", history.peak_underflow, TSS),
        *_peak("peak_blanket_height", "peak_blanket_time", "blanket", run.peak_blanket, kinds.LENGTH),
        Figure("least_mlss", "Least MLSS", history.least_feed, TSS),
        Figure("overloaded_at_start", "Overloaded at the first flow", history.overloaded_at_start),
        Figure("washout", "Blanket reaches the weir", history.washout),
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
    """The results at each reported time in SI, with time first."""
    history = run.history
    return (
        Figure("time", "Time", history.time.tolist(), kinds.TIME),
        Figure("flow", "Flow", history.flow.tolist(), kinds.FLOW),
        Figure("mlss", "MLSS", history.feed.tolist(), TSS),
        Figure("effluent_tss", "Effluent", history.effluent.tolist(), TSS),
        Figure("underflow_tss", "Underflow", history.underflow.tolist(), TSS),
        Figure("blanket_height", "Blanket height", run.blanket.tolist(), kinds.LENGTH),
    )
