"""Takács's layers, as in the BSM1 benchmark."""

from dataclasses import dataclass
from math import exp

from designopt.settling.clarifier.column import Column, Model
from designopt.settling.ranges import positive

# The published rule switches at the threshold itself, and a layer held there has no steady state. Over this narrow
# band above it (a fraction of it), the flux changes linearly from one branch to the other.
SWITCH_BAND = 5e-3


@dataclass(frozen=True, kw_only=True)
class Takacs(Model):
    """Each layer passes down the lesser of its own settling flux and that of the layer below.

    Above the feed, the layer below holds sludge back only when it is thicker than `threshold` [kg/m3].
    The count of layers is part of the calibration: results do not converge as it grows.
    Source: Takács, Patry and Nolasco (1991), Water Res. 25, 1263, as implementations of BSM1 give it (secondary).
    """

    threshold: float

    def __post_init__(self) -> None:
        super().__post_init__()
        positive(threshold=self.threshold)

    def column(self, *, depth: float, underflow_rate: float, feed: float) -> Column:
        """One square metre of a tank under this model; the arguments are those of `Model.column`."""
        return TakacsColumn(self, depth, underflow_rate, feed)


class TakacsColumn(Column):
    """Takács's layers, held in lists: with ten layers, plain floats are several times as fast as numpy."""

    outside = 0

    def __init__(self, model: Takacs, depth: float, underflow_rate: float, feed: float) -> None:
        super().__init__(model, depth, underflow_rate)
        sludge = model.sludge
        self._settings = (sludge.v0, sludge.v0_max, -sludge.rh, -sludge.rp, sludge.fns, model.threshold)
        self._first_feed = feed
        self._wave_speed = sludge.wave_speed(feed=feed)
        # A thicker feed shifts the velocity curve along, which steepens the flux by no more than this per kg/m3.
        self._steepening = sludge.fns * sludge.v0 * (sludge.rp - sludge.rh)

    def fluxes(self, cells: list[float], overflow_rate: float, feed: float) -> list[float]:
        """The flux down through each face [kg/m2/s]: bulk flow, plus the lesser of two layers' settling fluxes."""
        v0, v0_max, hindered, flocculent, fns, threshold = self._settings
        non_settling, underflow_rate, inlet = fns * feed, self.underflow_rate, self.inlet
        faces = []
        above = sent = 0.0
        for layer, here in enumerate(cells):
            excess = here - non_settling
            velocity = v0 * (exp(hindered * excess) - exp(flocculent * excess)) if excess > 0.0 else 0.0
            own = here * (velocity if velocity < v0_max else v0_max)
            if layer > inlet:
                faces.append((sent if sent < own else own) + underflow_rate * above)
            elif here > threshold and own < sent:
                held = min(1.0, (here / threshold - 1.0) / SWITCH_BAND)
                faces.append(sent + held * (own - sent) - overflow_rate * here)
            else:
                faces.append(sent - overflow_rate * here)
            above, sent = here, own
        faces.append(underflow_rate * above)
        return faces

    def stable_step(self, overflow_rate: float, feed: float) -> float:
        """The CFL limit [s]: dz / (fastest wave + both bulk velocities)."""
        wave_speed = self._wave_speed + self._steepening * abs(feed - self._first_feed)
        return self.thickness / (wave_speed + overflow_rate + self.underflow_rate)

    def step(self, cells: list[float], seconds: float, overflow_rate: float, feed: float) -> tuple[list[float], float]:
        """One step of Heun's method. The layers are part of this model, so the step is its only source of error."""
        step_ratio = seconds / self.thickness
        fed = step_ratio * (overflow_rate + self.underflow_rate) * feed
        first = self.fluxes(cells, overflow_rate, feed)
        guess = [here + step_ratio * (first[i] - first[i + 1]) for i, here in enumerate(cells)]
        guess[self.inlet] += fed
        second = self.fluxes(guess, overflow_rate, feed)
        after = [0.5 * (here + guess[i] + step_ratio * (second[i] - second[i + 1])) for i, here in enumerate(cells)]
        after[self.inlet] += 0.5 * fed
        return after, 0.5 * (first[-1] + second[-1])
