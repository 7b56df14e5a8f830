"""The flocs that leave a flocculation stage, at any flow.

The model is too slow to run for each of a scan's flows. So it is run at fixed detention times, four to a doubling,
and the water at any flow is a blend of the two nearest. Every command does the same, and so they cannot disagree.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from designopt.arrays import Array, Value
from designopt.processes.flocculation.mixing import gradients
from designopt.rules.missing import given
from designopt.rules.operating_point import AVERAGE, LoadCase, OperatingPoint, StageTanks
from designopt.settling.flocculation import Population, blend, flocculate
from designopt.settling.particle import terminal_velocity
from designopt.settling.suspension import Suspension
from designopt.spec.flocculation import Flocculation

LONGEST = 8 * 3600.0  # s: a longer detention is credited with no more
_PER_DOUBLING = 4
_STEPS = 60  # down from the longest, to under a second

_Tanks = tuple[tuple[float, tuple[float, ...], float], ...]  # of each group: its share of flow, its G's, its detention


@dataclass(frozen=True, eq=False)
class Flocs:
    """The particles in a water, by size."""

    population: Population
    specific_gravity: float  # of their solid
    temperature: float

    @property
    def solids(self) -> Value:
        """The concentration of their dry solids [kg/m3]."""
        return self.population.solids.sum() * 1000 * self.specific_gravity

    @cached_property
    def densities(self) -> Array:
        """Of each size, with the water that it holds [kg/m3]."""
        return self.population.floc_density(solid_density=1000 * self.specific_gravity, temperature=self.temperature)

    @cached_property
    def velocities(self) -> Array:
        """The settling velocity of each size [m/s]."""
        diameter, gravity = self.population.diameter, self.densities / 1000
        return np.asarray(terminal_velocity(diameter=diameter, specific_gravity=gravity, temperature=self.temperature))

    @cached_property
    def suspension(self) -> Suspension:
        """Their mass against their velocity."""
        return Suspension.of_classes(velocity=self.velocities, fraction=self.population.mass_fraction)

    def per_width(self, remaining: Value = 1.0) -> tuple[Array, Array]:
        """The middle [m] of classes whose edges double from 1 um, and the particles per m3 and per m in each.

        `remaining` is the share of each of the model's own sizes that is counted.
        """
        upper, which = np.unique(1e-6 * 2.0**self.doublings, return_inverse=True)
        return upper / np.sqrt(2), np.bincount(which, self.population.number * remaining) / (upper / 2)

    @property
    def doublings(self) -> Array:
        """For each size, the power of two that gives the upper edge of its class in um."""
        return np.asarray(np.ceil(np.log2(self.population.diameter / 1e-6) - 1e-9))


def entering(tanks: StageTanks) -> Flocs:
    """The raw water of a flocculation stage."""
    data = given(tanks.stage.flocculation, "stage.flocculation")
    return Flocs(_raw(data, tanks.stage.influent_tss), data.specific_gravity, tanks.plant.water.temperature)


def leaving(tanks: StageTanks, flow: float) -> Flocs:
    """With every tank in service. Raises ValueError for water that is too thick for the model."""
    parts = [(float(share), _at_step(tanks, step).population) for step, share in _steps(tanks, flow)]
    return replace(entering(tanks), population=blend(parts))


def flocculator_before(at: OperatingPoint) -> StageTanks:
    """The stage whose flocs this one settles."""
    return given(at.tanks.before(), "stage.flocculation")


def removal_of_flocs(at: OperatingPoint, removal: Callable[[Suspension], Value]) -> Value:
    """Applies a basin's removal to the flocs that the stage before makes at this point's flow."""
    tanks = flocculator_before(at)
    flow = tanks.at(at.case.all_in_service)["flow"]
    in_service = at.tanks.out_before
    if not tanks.at(in_service)["count"]:
        return np.float64("nan")
    total: Value = 0.0
    for step, share in _steps(tanks, flow, in_service):
        try:
            removed = removal(_at_step(tanks, step, in_service).suspension)
        except ValueError:
            removed = np.nan
        total = total + np.where(share > 0, share * removed, 0.0)
    return total


def _steps(tanks: StageTanks, flow: Value, in_service: LoadCase = AVERAGE) -> Iterator[tuple[int, Value]]:
    """Each fixed detention time that has a share in these flows, with that share."""
    position = np.clip(_PER_DOUBLING * np.log2(LONGEST * flow / tanks.at(in_service)["total_volume"]), 0, _STEPS)
    for step in np.union1d(np.floor(position), np.ceil(position)):
        yield int(step), np.maximum(1 - np.abs(position - step), 0)


def _at_step(tanks: StageTanks, step: int, in_service: LoadCase = AVERAGE) -> Flocs:
    flow = tanks.at(in_service)["total_volume"] / LONGEST * 2 ** (step / _PER_DOUBLING)
    groups = []
    for at in replace(tanks, scale=flow / tanks.flows.average).each(in_service):
        if not at.running:
            continue
        each = np.broadcast_to(gradients(at), int(at["compartments"]))
        groups.append((at.running * at["tank_flow"] / at["flow"], tuple(each.tolist()), at["detention_time"]))
    data = given(tanks.stage.flocculation, "stage.flocculation")
    return _flocculated(data, tanks.stage.influent_tss, tanks.plant.water.temperature, tuple(groups))


def _raw(data: Flocculation, concentration: float | None) -> Population:
    if data.mass_fraction is None:
        return data.counted()
    return data.weighed(given(concentration, "stage.influent_tss"))


@lru_cache(maxsize=512)
def _flocculated(data: Flocculation, concentration: float | None, temperature: float, tanks: _Tanks) -> Flocs:
    inlet = _raw(data, concentration)
    parts = []
    for share, each, time in tanks:
        outlet = flocculate(
            inlet,
            gradients=each,
            times=[time / len(each)] * len(each),
            collision_efficiency=data.collision_efficiency,
            fractal_dimension=data.fractal_dimension,
            temperature=temperature,
            max_diameter=data.max_floc_size or np.inf,
        )
        parts.append((share, outlet))
    return Flocs(blend(parts), data.specific_gravity, temperature)
