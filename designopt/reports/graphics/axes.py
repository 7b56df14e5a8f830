"""The range and the ticks of a chart's axis, in the unit shown."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from designopt.charts import Axis
from designopt.reports.measures import series_unit
from designopt.units import System, Unit, kinds, pretty, show_number


@dataclass(frozen=True)
class Scale:
    """An axis as it is drawn. Its ends and ticks are in `unit`."""

    title: str
    unit: Unit
    low: float
    high: float
    log: bool
    ticks: Sequence[float]
    calendar: bool = False

    def label(self, tick: float) -> str:
        """A tick's number as text."""
        return f"{tick:.0f}" if self.calendar else tick_label(tick)

    def share(self, shown: float) -> float:
        """How far along the axis a value in its unit lies; NaN for one that has no place on it."""
        if not math.isfinite(shown) or (self.log and shown <= 0):
            return math.nan
        if self.log:
            return math.log(shown / self.low) / math.log(self.high / self.low)
        return (shown - self.low) / (self.high - self.low)


def scale_of(axis: Axis, values: Sequence[float], system: System) -> Scale:
    """The unit, ends and ticks of an axis that holds these SI values."""
    name = series_unit(axis.span or values, axis.kind, system)
    unit = axis.kind.meaning(name)
    shown = [unit.from_si(float(value)) for value in values]
    usable = [value for value in shown if math.isfinite(value) and (value > 0 or not axis.log)] or [1.0]
    low, high = sorted(unit.from_si(float(end)) for end in axis.span) if axis.span else (min(usable), max(usable))
    if axis.log:
        low = low if low > 0 else min(usable)
        ticks = _log_ticks(low, max(high, low))
    elif axis.span:
        ticks = _linear_ticks(low, high, axis.kind == kinds.COUNT)
    else:
        margin = 0 if axis.kind in (kinds.FRACTION, kinds.TIME) else 0.02 * (high - low)  # keeps points off the frame
        ticks = _linear_ticks(0 if 0 <= low <= 0.6 * high else low - margin, high + margin, axis.kind == kinds.COUNT)
    if not axis.span or not low < high:
        low, high = ticks[0], ticks[-1]
    slack = 1e-9 * (abs(low) if axis.log else high - low)
    ticks = [tick for tick in ticks if low - slack <= tick <= high + 1e-9 * abs(high)]
    title = f"{axis.title} ({pretty(name)})" if name else axis.title
    return Scale(title, unit, low, high, axis.log, ticks, axis.calendar)


def tick_label(tick: float) -> str:
    """A tick's number as text, with a true minus sign."""
    text = show_number(tick, 9) if abs(tick) < 1e8 else f"{tick:.3g}".replace("e+0", "e").replace("e+", "e")
    return text.replace("-", "−")


def _linear_ticks(low: float, high: float, whole: bool) -> list[float]:
    """
    >>> _linear_ticks(0, 47, False), _linear_ticks(2, 4, True)
    ([0.0, 10.0, 20.0, 30.0, 40.0, 50.0], [2.0, 3.0, 4.0])
    """
    if high - low <= 1e-6 * abs(high):
        margin = 1 if whole or not high else 0.1 * abs(high)
        low, high = (low - margin if low else low), high + margin
    least = max((high - low) / 8, 1 if whole else 0)
    decade = 10.0 ** math.floor(math.log10(least))
    step = next(factor * decade for factor in (1, 2, 5, 10) if factor * decade >= least)
    return [n * step for n in range(math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9) + 1)]


def _log_ticks(low: float, high: float) -> list[float]:
    """
    >>> _log_ticks(3, 40), _log_ticks(3, 4000)
    ([2.0, 5.0, 10.0, 20.0, 50.0], [1.0, 10.0, 100.0, 1000.0, 10000.0])
    """
    decades = math.log10(high) - math.log10(low)
    stride = max(1, math.ceil(decades / 7))
    powers = range(math.floor(math.log10(low)) - stride, math.ceil(math.log10(high)) + 2 * stride, stride)
    ticks = [factor * 10.0**power for power in powers for factor in ((1, 2, 5) if decades <= 2.5 else (1,))]
    first = max(n for n, tick in enumerate(ticks) if tick <= low * (1 + 1e-9))
    last = min(n for n, tick in enumerate(ticks) if tick >= high * (1 - 1e-9))
    return ticks[first : max(last, first + 1) + 1]
