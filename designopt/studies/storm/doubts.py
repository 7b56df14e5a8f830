"""What could overturn a run's verdict. Each doubt is a finding, which appears only when it is raised."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from designopt.arrays import Array, above, below
from designopt.checker.results import Finding, Status
from designopt.checker.waivers import acceptance
from designopt.processes import thresholds
from designopt.settling.clarifier import SimulationError
from designopt.settling.clarifier.blanket import WASHOUT_SHARE
from designopt.spec.simulation import DEFAULT_LAYERS
from designopt.studies.storm.limits import BLANKET, EFFLUENT, Limited, limited, load_case_words, method_words
from designopt.studies.storm.record import gaps_of
from designopt.studies.storm.stage_run import Run
from designopt.units import kinds

TSS = kinds.CONCENTRATION
_HOUR = 3600.0
_SAME_VALUE = 1e-4  # relative: a last value this close to the peak is the peak


class RunDoubt(NamedTuple):
    """One kind of doubt. `note` gives its working, threshold and what would settle it, or None if it is not raised."""

    rule: str
    title: str
    status: Status
    note: Callable[[Run], str | None]


def doubt_findings(run: Run) -> Iterator[Finding]:
    """A finding for each doubt that the run raises; it is `waived` if the stage has a waiver for it."""
    for doubt in DOUBTS:
        note = doubt.note(run)
        if note is None:
            continue
        reason = acceptance(run.tanks, doubt.rule)
        yield Finding(
            rule=doubt.rule,
            title=doubt.title,
            clause="model",
            level="shall",
            status=doubt.status if reason is None else "waived",
            flow=load_case_words(run),
            waiver=reason,
            note=note,
        )


def _washout(run: Run) -> str | None:
    history, show = run.history, run.tanks.show
    if not history.washout:
        return None
    tanks = zip(run.in_service.names, run.in_service.clarifiers, history.peak_blankets, strict=True)
    time, name = min((peak.time, name) for name, tank, peak in tanks if peak.value == tank.depth)
    flow = np.interp(time, history.time, history.flow)
    area = sum(tank.area for tank in run.in_service.clarifiers)
    return (
        f"The blanket of {name} reaches the weir at {show(time, kinds.TIME)}, with {show(flow, kinds.FLOW)} on an "
        f"active area of {show(area, kinds.AREA)}, and the effluent carries up to "
        f"{show(history.peak_effluent.value, TSS)} ({method_words(run)}). A tank washes out once its blanket is in the "
        f"second layer, or is above the feed while the effluent is over {show(WASHOUT_SHARE, kinds.FRACTION)} of the "
        "feed's concentration. More area, less flow, a lower MLSS or a sludge that settles faster would settle it."
    )


def _still_rising(run: Run) -> str | None:
    show = run.tanks.show
    reasons = [reason for one in limited(run) if (reason := _unfinished_peak(run, one))]
    if not reasons and _heading_for_washout(run):
        reasons = [f"The blanket is at {show(run.blanket[-1], kinds.LENGTH)} and the tanks would go on to wash out."]
    if not reasons:
        return None
    rise, storage = (show(share, kinds.FRACTION) for share in (thresholds.RUN_LEVEL_RISE, thresholds.RUN_LEVEL_STORAGE))
    return (
        f"The record ends at {show(run.history.time[-1], kinds.TIME)}, at {show(run.history.flow[-1], kinds.FLOW)} "
        f"({method_words(run)}). {' '.join(reasons)} A result has levelled off once it gains less than {rise} in an "
        f"hour, and a blanket once the tanks also keep less than {storage} of the solids fed. "
        "Lengthen the record until the peak has passed."
    )


def _unfinished_peak(run: Run, one: Limited) -> str | None:
    """Why the record ends too soon to show that this limit holds; None if it does not."""
    if not (_blanket_is_rising(run) if one.rule == BLANKET else is_rising(run, one.values)):
        return None
    last, limit = (run.tanks.show(value, one.kind) for value in (one.values[-1], one.limit))
    if one.values[-1] >= one.peak.value * (1 - _SAME_VALUE):
        return f"The {one.subject} is then at its highest, {last} against a limit of {limit}, and still rising."
    # An earlier storm went higher, but the one that is cut off may be the worse.
    steady = run.steady_at_end
    if steady is None or above(max(steady.blankets) if one.rule == BLANKET else steady.effluent, one.limit):
        return f"The {one.subject} is then rising, at {last}, and at that flow would go on past its limit of {limit}."
    return None


def _heading_for_washout(run: Run) -> bool:
    if run.history.washout or not _blanket_is_rising(run):
        return False
    return run.steady_at_end is None or run.steady_at_end.washout


def is_rising(run: Run, values: Array) -> bool:
    """Whether a result, given at each reported time, gained more in the run's last hour than a level one does."""
    time = run.history.time
    start = max(time[0], time[-1] - _HOUR)
    lowest = min(np.interp(start, time, values), values[time >= start].min())
    gained = values[-1] - lowest > thresholds.RUN_LEVEL_RISE * values[-1] * (time[-1] - start) / _HOUR
    return bool(gained and values[-1] >= values[-2])


def _blanket_is_rising(run: Run) -> bool:
    """A blanket can stand still for hours while one layer thickens, so tanks that are still filling count too."""
    history, return_flow = run.history, run.tanks.at()["return_flow"]
    flow = history.flow[-1]
    fed = (flow + return_flow) * history.feed[-1]
    kept = fed - flow * history.effluent[-1] - return_flow * history.underflow[-1]
    return bool(kept > thresholds.RUN_LEVEL_STORAGE * fed) or is_rising(run, run.blanket)


def _overloaded_at_start(run: Run) -> str | None:
    history, show = run.history, run.tanks.show
    if not history.overloaded_at_start or history.washout:
        return None
    return (
        f"At a steady {show(history.flow[0], kinds.FLOW)}, the first flow, the blanket stands "
        f"{show(run.blanket[0], kinds.LENGTH)} high and the effluent carries {show(history.effluent[0], TSS)} "
        f"({method_words(run)}). A steady blanket above both the feed and mid-depth shows that the underflow cannot "
        "take all the sludge that settles. Add return flow or area, or start the record at a dry-weather flow."
    )


def mean_flow_ratio(run: Run) -> float:
    """The mean of the record's flow over the stage's average flow."""
    return float(run.history.flow.mean() / run.tanks.at()["flow"])


def _record_flow(run: Run) -> str | None:
    if not below(mean_flow_ratio(run), thresholds.RUN_LEAST_FLOW):
        return None
    show = run.tanks.show
    return (
        f"The record's mean flow is {show(run.history.flow.mean(), kinds.FLOW)}, which is under "
        f"{show(thresholds.RUN_LEAST_FLOW, kinds.FRACTION)} of the stage's average of "
        f"{show(run.tanks.at()['flow'], kinds.FLOW)}, so the run hardly loads the tanks. "
        "Check the record's unit (m3/d against m3/h or L/s, gpd against gpm), and that it is the whole stage's flow."
    )


def _record_gaps(run: Run) -> str | None:
    starts, lengths = gaps_of(run.spec)
    if run.history.washout or not above(lengths, thresholds.RUN_LONGEST_GAP).any():
        return None
    longest = int(np.argmax(lengths))
    length, start, most = (
        run.tanks.show(time, kinds.TIME) for time in (lengths[longest], starts[longest], thresholds.RUN_LONGEST_GAP)
    )
    return (
        f"The record has no flow for {length} from {start}, and the run draws a straight line across that. A storm's "
        f"peak can come and go in a gap of over {most}. Fill the gap, run a part of the record that is whole, or "
        "waive this if the weather was dry."
    )


def _effluent_defaults(run: Run) -> str | None:
    defaults = [key for key in ("rp", "fns") if getattr(run.spec, key) is None]
    effluent = next((one for one in limited(run) if one.rule == EFFLUENT), None)
    margin = thresholds.RUN_EFFLUENT_MARGIN
    if not (defaults and effluent and effluent.holds and above(margin * effluent.peak.value, effluent.limit)):
        return None
    show = run.tanks.show
    return (
        f"The peak effluent, {show(effluent.peak.value, TSS)}, rests on the default {' and '.join(defaults)} of "
        f"another plant's sludge, and {margin:g} times it is over the limit of {show(effluent.limit, TSS)}. "
        "Fit simulation.rp and simulation.fns to measured effluent."
    )


def _layer_count(run: Run) -> str | None:
    published = DEFAULT_LAYERS["takacs"]
    if run.spec.model != "takacs" or run.model.layers == published or run.history.washout:
        return None
    outcome = _failure_with_layers(run, published)
    if outcome is None:
        return None
    return (
        f"Takács's results shift with the number of layers, and published settings are for {published}. "
        f"With {published} in place of {run.model.layers}, {outcome}. "
        f'Use {published} layers, or model = "burger_diehl", which converges as layers are added.'
    )


def _failure_with_layers(run: Run, layers: int) -> str | None:
    """What holds in this run and fails with that many layers; None if nothing does."""
    try:
        other = run.with_layers(layers)
    except SimulationError:
        return "the run cannot be made"
    if other.history.washout:
        return "the tanks wash out"
    for here, there in zip(limited(run), limited(other), strict=True):
        if here.holds and not there.holds:
            peak, limit = (run.tanks.show(value, there.kind) for value in (there.peak.value, there.limit))
            return f"the {there.subject} reaches {peak}, over its limit of {limit}"
    return None


DOUBTS = (
    RunDoubt("model/washout", "Washout of the sludge blanket", "fail", _washout),
    RunDoubt("model/still-rising", "Peak of the run within the record", "unknown", _still_rising),
    RunDoubt("model/overloaded-at-start", "Loading at the first flow", "unknown", _overloaded_at_start),
    RunDoubt("model/record-flow", "Size of the recorded flow", "unknown", _record_flow),
    RunDoubt("model/record-gaps", "Gaps in the record", "unknown", _record_gaps),
    RunDoubt("model/effluent-defaults", "Effluent from default settings", "unknown", _effluent_defaults),
    RunDoubt("model/layer-count", "Number of layers", "unknown", _layer_count),
)
