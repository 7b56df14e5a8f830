"""The flocs that leave a row of mixed compartments, from the particles that enter it.

Flocs are fractal: two of diameters a and b make one of (a^D + b^D)^(1/D), so for D below 3 a floc holds more water
as it grows. Breakage is not modelled. Instead, no floc grows larger than the smallest eddies downstream of it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from designopt.arrays import Array, Value
from designopt.settling.aggregation import aggregate
from designopt.settling.mixing import kolmogorov_scale
from designopt.settling.ranges import not_negative, positive, require
from designopt.settling.water import density, viscosity

BOLTZMANN = 1.380649e-23  # J/K
FRACTAL_DIMENSIONS = (1.5, 3.0)
DILUTE = 0.1  # the most of the volume that flocs may fill, since they are taken to meet two at a time
_SECTION_WIDTH = 0.06  # the widest section, in ln(diameter)
_MAX_SECTIONS = 160  # about the most; a distribution of very wide span gets wider sections


@dataclass(frozen=True)
class Population:
    """Particles or flocs by class, in rising order of diameter."""

    diameter: Array  # m
    number: Array  # per m3 of water
    solids: Array  # m3 of solid per m3 of water

    @property
    def mass_fraction(self) -> Array:
        """Each class's fraction of the mass of solids."""
        return np.asarray(self.solids / self.solids.sum())

    @property
    def volume(self) -> Array:
        """The share of the water that each class fills, with the water inside its flocs."""
        return self.number * np.pi / 6 * self.diameter**3

    @property
    def mean_diameter(self) -> float:
        """The mass-weighted mean diameter [m]."""
        return float(self.mass_fraction @ self.diameter)

    def floc_density(self, *, solid_density: float, temperature: float) -> Array:
        """The density [kg/m3] of each class: its solids, and water in the rest of its volume."""
        water = density(temperature)
        return np.asarray(water + (solid_density - water) * np.minimum(self.solids / self.volume, 1))


def solid_spheres(*, diameter: Array, number: Array) -> Population:
    """Particles with no water inside, by their diameters [m] and numbers [1/m3]. Empty classes are left out."""
    positive(diameter=diameter)
    not_negative(number=number)
    require(np.any(number > 0), "there must be particles")
    order = np.argsort(diameter)
    order = order[number[order] > 0]
    return Population(diameter[order], number[order], number[order] * np.pi / 6 * diameter[order] ** 3)


def blend(parts: Sequence[tuple[float, Population]]) -> Population:
    """Mix populations in the given shares of flow, which add up to 1. Classes are not merged: densities may differ."""
    shares = [share for share, _ in parts]
    positive(share=shares)
    require(np.isclose(sum(shares), 1), "the shares must add up to 1")
    diameter = np.concatenate([part.diameter for _, part in parts])
    number = np.concatenate([share * part.number for share, part in parts])
    solids = np.concatenate([share * part.solids for share, part in parts])
    order = np.argsort(diameter, kind="stable")
    return Population(diameter[order], number[order], solids[order])


def collision_kernel(a: Value, b: Value, *, gradient: float, temperature: float) -> Value:
    """The collision kernel [m3/s] of spheres of diameters a and b [m]: G (a + b)^3 / 6 + 2 k T (a + b)^2 / (3 mu a b).

    gradient: G [1/s]; temperature [degC]. The terms are for laminar shear and for Brownian motion, with particles on
    straight paths. Source: Smoluchowski (1917), recalled.
    """
    positive(a=a, b=b)
    not_negative(gradient=gradient)
    brownian = 2 * BOLTZMANN * (temperature + 273.15) / (3 * viscosity(temperature))
    return gradient * (a + b) ** 3 / 6 + brownian * (a + b) ** 2 / (a * b)


def flocculate(
    inlet: Population,
    *,
    gradients: Sequence[float],
    times: Sequence[float],
    collision_efficiency: float,
    fractal_dimension: float,
    temperature: float,
    max_diameter: float = np.inf,
) -> Population:
    """What leaves compartments in series, each with its velocity gradient [1/s] and detention time [s].

    The share `collision_efficiency` (0 to 1) of collisions stick, unless the floc would outgrow `max_diameter` [m] or
    the Kolmogorov scale of this or a later compartment. Solids are conserved. For a fractal dimension of 1.5 to 3,
    and flocs that fill at most a tenth of the water. Each compartment is solved by `aggregation.aggregate` with the
    `collision_kernel`. Source: Smoluchowski (1917), recalled.
    """
    require(len(gradients) == len(times) > 0, "each compartment needs a gradient and a time")
    require(0 <= collision_efficiency <= 1, "collision_efficiency must be from 0 to 1")
    least, most = FRACTAL_DIMENSIONS
    require(least <= fractal_dimension <= most, f"fractal_dimension must be from {least:g} to {most:g}")
    require(max_diameter > 0, "max_diameter must be above zero")
    _require_dilute(inlet)
    eddies = kolmogorov_scale(gradient=np.asarray(gradients, dtype=float), temperature=temperature)
    smallest_downstream = np.minimum.accumulate(eddies[::-1])[::-1]
    size_limits = np.minimum(smallest_downstream, max_diameter)
    diameter = _section_diameters(np.concatenate([inlet.diameter, size_limits[size_limits > inlet.diameter[0]]]))
    number, solids = _sort_into_sections(inlet, diameter)
    size = (diameter / diameter[0]) ** fractal_dimension
    for gradient, time, size_limit in zip(gradients, times, size_limits, strict=True):
        largest = np.max(size, where=diameter <= size_limit, initial=0)
        kernel = collision_kernel(diameter[:, None], diameter, gradient=gradient, temperature=temperature)
        kernel = np.where(size[:, None] + size <= largest, collision_efficiency * kernel, 0)
        number, solids = aggregate(size=size, kernel=kernel, number=number, solids=solids, time=time)
    occupied = (solids > 1e-15 * solids.sum()) & (number > 0)
    outlet = Population(diameter[occupied], number[occupied], solids[occupied])
    _require_dilute(outlet)
    return outlet


def _require_dilute(population: Population) -> None:
    require(
        population.volume.sum() <= DILUTE,
        f"particles or flocs would fill over {DILUTE:.0%} of the water, too much for the flocculation model",
    )


def _section_diameters(wanted: Array) -> Array:
    """The wanted diameters [m], without any within half a step of the last, and with the gaps filled evenly."""
    wanted = np.unique(wanted)
    step = max(_SECTION_WIDTH, float(np.log(wanted[-1] / wanted[0])) / _MAX_SECTIONS)
    kept = [wanted[0]]
    for diameter in wanted[1:]:
        if diameter >= kept[-1] * np.exp(step / 2):
            kept.append(diameter)
    kept.append(kept[-1] * np.exp(step))
    gaps = (np.geomspace(a, b, int(np.ceil(np.log(b / a) / step)) + 1)[:-1] for a, b in pairwise(kept))
    return np.concatenate([*gaps, kept[-1:]])


def _sort_into_sections(inlet: Population, diameter: Array) -> tuple[Array, Array]:
    """Number and solids by section. A class between two goes to the smaller, with its solids and its density."""
    section = np.searchsorted(diameter, inlet.diameter, side="right") - 1
    volume = np.bincount(section, inlet.volume, minlength=len(diameter))
    solids = np.bincount(section, inlet.solids, minlength=len(diameter))
    return volume / (np.pi / 6 * diameter**3), np.asarray(solids, dtype=float)
