"""The log-log plot of particle counts, on which a power law is a straight line."""

from collections.abc import Iterable

import numpy as np

from designopt.arrays import Array
from designopt.charts import Axis, Chart, Curve
from designopt.processes.describing import curve
from designopt.units import kinds

_MICRON = 1e-6


def counts_curve(label: str, diameter: Array, per_width: Array, role: str = "model") -> Curve:
    """Particles per m3 and per m of diameter. Classes with next to none are left out, as a log axis has no zero."""
    shown = per_width > 1e-12 * np.max(per_width)
    return curve(label, diameter[shown], per_width[shown] * _MICRON, role)


def counts_chart(title: str, curves: Iterable[Curve], caption: str) -> Chart:
    """The chart of those curves that have any points."""
    return Chart(
        title,
        Axis("Diameter", kinds.PARTICLE_SIZE, log=True),
        Axis("ΔN/Δd, for each µm", kinds.NUMBER_CONCENTRATION, log=True),
        tuple(each for each in curves if each.x),
        caption,
    )
