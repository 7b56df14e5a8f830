"""The Bürger-Diehl model: hindered settling and compression, by a scheme that converges as layers are added."""

from dataclasses import dataclass

import numpy as np

from designopt.arrays import Array
from designopt.settling.clarifier.column import Column, Model
from designopt.settling.clarifier.sludge import Compression


@dataclass(frozen=True, kw_only=True)
class BurgerDiehl(Model):
    """dX/dt + d/dz (bulk flux + X v(X)) = d/dz (d(X) dX/dz) + feed, with d the diffusivity of `compression`.

    Godunov's flux carries the settling, and a cell beyond each outlet lets the concentration jump there.
    The solids that never settle are those of the first feed, so that the flux depends on concentration alone.
    Mixing at the inlet is left out. Source: Bürger et al. (2013), Water Sci. Technol. 68(1), 192 (recalled).
    """

    compression: Compression

    def column(self, *, depth: float, underflow_rate: float, feed: float) -> Column:
        """One square metre of a tank under this model; the arguments are those of `Model.column`."""
        return BurgerDiehlColumn(self, depth, underflow_rate, feed)


class BurgerDiehlColumn(Column):
    """The layers of the Bürger-Diehl model, with the settling flux and the compression integral tabulated once."""

    outside = 1

    def __init__(self, model: BurgerDiehl, depth: float, underflow_rate: float, feed: float) -> None:
        super().__init__(model, depth, underflow_rate)
        sludge, compression = model.sludge, model.compression
        self._wave_speed = sludge.wave_speed(feed=feed)

        # The flux has one peak, so Godunov's is the lesser of what one cell can send and what the next can take.
        self._settling = sludge.settling_range(feed=feed)
        flux = self._settling * sludge.velocity(self._settling, feed=feed)
        self._most_sent = np.maximum.accumulate(flux)
        self._most_taken = np.maximum.accumulate(flux[::-1])[::-1].copy()

        # Differences of the integral of d, rather than d times a difference, stay right where d jumps.
        self._compressed = compression.critical + np.append(0.0, np.geomspace(1e-4, 40, 4000)) / sludge.rh
        diffusivity = compression.diffusivity(self._compressed, sludge.velocity(self._compressed, feed=feed))
        strips = 0.5 * (diffusivity[1:] + diffusivity[:-1]) * np.diff(self._compressed)
        self._compression_integral = np.append(0.0, np.cumsum(strips)) / self.thickness
        self._diffusivity = float(diffusivity.max())

    def fluxes(self, cells: Array, overflow_rate: float, feed: float) -> Array:
        """The flux down through each face [kg/m2/s]: bulk flow, plus Godunov's settling flux, less compression."""
        cells = np.asarray(cells)
        faces = np.empty(self.size + 1)
        below = self.inlet + 1
        faces[:below] = -overflow_rate * cells[:below]
        faces[below:] = self.underflow_rate * cells[self.inlet :]
        sent = np.interp(cells[:-1], self._settling, self._most_sent)
        taken = np.interp(cells[1:], self._settling, self._most_taken)
        support = np.interp(cells, self._compressed, self._compression_integral)
        faces[1:-1] += np.minimum(sent, taken) + support[:-1] - support[1:]
        return faces

    def stable_step(self, overflow_rate: float, feed: float) -> float:
        """The CFL limit [s]: dz / (fastest wave + both bulk velocities + 2 d_max / dz)."""
        return self.thickness / (
            self._wave_speed + overflow_rate + self.underflow_rate + 2 * self._diffusivity / self.thickness
        )

    def step(self, cells: Array, seconds: float, overflow_rate: float, feed: float) -> tuple[Array, float]:
        """One step of Euler's method. The stable step shrinks with the layers, so its error falls as theirs does."""
        step_ratio = seconds / self.thickness
        faces = self.fluxes(cells, overflow_rate, feed)
        after: Array = cells + step_ratio * (faces[:-1] - faces[1:])
        after[self.inlet] += step_ratio * (overflow_rate + self.underflow_rate) * feed
        return after, float(faces[-1])
