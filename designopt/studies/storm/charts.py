"""A run against time, as charts."""

from collections.abc import Iterator

from designopt.charts import Axis, Chart, Curve
from designopt.settling.clarifier import Peak
from designopt.studies.storm.stage_run import Run
from designopt.units import kinds

TIME = Axis("Time", kinds.TIME)


def charts(run: Run) -> tuple[Chart, ...]:
    """The flow record if there is one, the blanket and the effluent, each against time."""
    time = run.history.time.tolist()
    results = (_blanket(run, time), _effluent(run, time))
    if run.spec.time is None:
        return results
    flow = Chart("Flow record", TIME, Axis("Flow", kinds.FLOW), (Curve("Flow", time, run.history.flow.tolist()),))
    return flow, *results


def _blanket(run: Run, time: list[float]) -> Chart:
    history = run.history
    curves = [
        Curve(f"Tanks {run.tanks.show(tank.depth, kinds.LENGTH)} deep", time, heights.tolist())
        for tank, heights in zip(run.in_service.clarifiers, history.blankets, strict=True)
    ]
    curves += _marks(run.peak_blanket, run.spec.max_blanket_height, time)
    deepest = max(tank.depth for tank in run.in_service.clarifiers)
    height = Axis("Height above the floor", kinds.LENGTH, span=(0.0, 1.03 * deepest))
    caption = "While sludge goes over the weir, the blanket is drawn at the surface." if history.washout else ""
    return Chart("Sludge blanket", TIME, height, tuple(curves), caption)


def _effluent(run: Run, time: list[float]) -> Chart:
    effluent, peak = run.history.effluent, run.history.peak_effluent
    curves = (Curve("Effluent", time, effluent.tolist()), *_marks(peak, run.spec.max_effluent_tss, time))
    # A washout is a hundred times the usual effluent, and would flatten the limit against the axis.
    log = bool(0 < 20 * effluent.min() < peak.value)
    return Chart("Effluent solids", TIME, Axis("Suspended solids", kinds.CONCENTRATION, log=log), curves)


def _marks(peak: Peak, limit: float | None, time: list[float]) -> Iterator[Curve]:
    yield Curve("Peak", [peak.time], [peak.value], "design_point")
    if limit:
        yield Curve("Limit", [time[0], time[-1]], [limit, limit], "limit")
