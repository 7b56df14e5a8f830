"""The concentration, the deposit and the head loss down through a bed, at several times of its run."""

from collections.abc import Iterator, Sequence

import numpy as np

from designopt.arrays import Array, above
from designopt.charts import Axis, Chart
from designopt.processes.describing import curve
from designopt.processes.filtration import bed
from designopt.processes.sheet import Sheet
from designopt.rules.operating_point import OperatingPoint
from designopt.spec.filtration import DEPOSIT
from designopt.units import kinds

_SHARES_OF_RUN = (0, 1 / 3, 2 / 3, 1)
_CHART_STEPS, _TABLE_STEPS = 40, 4  # in each layer
_AXES = {
    "tss": Axis("Suspended solids", kinds.CONCENTRATION),
    "deposit": Axis("Deposit", DEPOSIT),
    "head_loss": Axis("Head loss", kinds.LENGTH),
}


def _stated_times(at: OperatingPoint) -> Sequence[float]:
    return sorted(set(at.stage.run.profile_times)) if at.stage.run and at.stage.run.profile_times else ()


def _profile(at: OperatingPoint, time: float, steps: int) -> tuple[Array, dict[str, Array]]:
    """The depths [m], and the value of each of `_AXES` at them. The clean head loss is linear within a layer."""
    run = bed.filter_run(at)
    profile = run.profile(time * bed.solids_flux(at), steps)
    edges = np.cumsum([0, *(piece.depth for piece in run.slices)])
    clean = np.interp(profile.depth, edges, np.cumsum([0, *bed.layer_head_losses(at)]))
    return profile.depth, {
        "tss": profile.passing * at["influent_tss"],
        "deposit": profile.deposit,
        "head_loss": clean + profile.head_loss,
    }


def describe(at: OperatingPoint, sheet: Sheet) -> None:
    """Writes the section `profiles`, where the spec names the times."""
    times = _stated_times(at)
    for number, time in enumerate(times, 1):
        depth, values = _profile(at, time, _TABLE_STEPS)
        if number == 1:
            sheet.add("profiles", "time", "Time of each profile", list(times), kinds.TIME)
            sheet.add("profiles", "depth", "Depth in the bed", depth, kinds.LENGTH)
        for name, axis in _AXES.items():
            title = f"{axis.title} at {at.tanks.show(time, kinds.TIME, 3)}"
            sheet.add("profiles", f"{name}_{number}", title, values[name], axis.kind)
    if times and above(times[-1], at["run_time"]):
        sheet.warn("some of run.profile_times are after the end of the run, and show a filter that is not washed")


def charts(at: OperatingPoint) -> Iterator[Chart]:
    """Each against depth, at the spec's times or else through the run."""
    times = _stated_times(at) or [share * at["run_time"] for share in _SHARES_OF_RUN]
    profiles = {at.tanks.show(time, kinds.TIME, 3): _profile(at, time, _CHART_STEPS) for time in times}
    for name, axis in _AXES.items():
        yield Chart(
            f"{axis.title} against depth in the bed",
            axis,
            Axis("Depth in the bed", kinds.LENGTH, downward=True),
            tuple(curve(f"At {label}", values[name], depth) for label, (depth, values) in profiles.items()),
            "At average flow, with every filter in service.",
        )
