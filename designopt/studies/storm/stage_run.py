"""A stage's runs: one for each choice of tanks out of service that could be the worst."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from designopt.arrays import Array
from designopt.rules.operating_point import LoadCase, StageTanks
from designopt.settling.clarifier import (
    History,
    Model,
    Peak,
    SimulationError,
    SteadyState,
    Tank,
    WashoutAtStart,
    run_clarifier,
    steady_clarifier,
)
from designopt.spec.simulation import Simulation
from designopt.studies.storm.record import flow_record
from designopt.studies.storm.settings import model_of, setting
from designopt.units import kinds


@dataclass(frozen=True)
class InService:
    """The tanks left in service by one outage. Those of one depth behave alike, and are run as one clarifier."""

    clarifiers: tuple[Tank, ...]  # their areas are the active ones
    names: tuple[str, ...]  # of the first group in each clarifier
    out: tuple[tuple[str, int], ...]  # each group that has tanks out, and how many

    def no_larger_than(self, other: "InService") -> bool:
        """Whether these tanks have the same depths as the others, and no more area at any depth."""
        mine, theirs = ({tank.depth: tank.area for tank in one.clarifiers} for one in (self, other))
        return mine.keys() == theirs.keys() and all(mine[depth] <= theirs[depth] for depth in mine)


@dataclass(frozen=True)
class Run:
    """One set of tanks taken through the record."""

    tanks: StageTanks
    spec: Simulation
    model: Model
    in_service: InService
    history: History

    @property
    def fullest(self) -> int:
        """The index of the clarifier whose blanket rose highest."""
        return int(np.argmax([peak.value for peak in self.history.peak_blankets]))

    @property
    def peak_blanket(self) -> Peak:
        """The highest blanket of any tank at any step [m]."""
        return self.history.peak_blankets[self.fullest]

    @property
    def blanket(self) -> Array:
        """The highest blanket of any tank at each reported time [m]."""
        return np.asarray(np.max(self.history.blankets, axis=0))

    @cached_property
    def steady_at_end(self) -> SteadyState | None:
        """Where the tanks would come to rest if the last flow and feed went on; None if they never would."""
        try:
            return steady_clarifier(
                self.model,
                self.in_service.clarifiers,
                flow=float(self.history.flow[-1]),
                return_flow=float(self.tanks.at()["return_flow"]),
                mlss=float(self.history.feed[-1]),
                blanket_tss=setting(self.tanks, self.spec, "blanket_tss"),
            )
        except SimulationError:
            return None

    def with_layers(self, layers: int) -> "Run":
        """The same run with another number of layers, fed at about the same depth."""
        feed_depth = (self.model.feed_layer - 0.5) / self.model.layers
        model = replace(self.model, layers=layers, feed_layer=int(np.ceil(feed_depth * layers)))
        # A copy of the tanks keeps this run's assumptions out of the result.
        return _run(replace(self.tanks), self.spec, model, self.in_service)


def run_stage(tanks: StageTanks, spec: Simulation) -> list[Run]:
    """The runs of a stage that has no faults. Raises SimulationError where one cannot be made."""
    model = model_of(tanks, spec)
    if spec.time is None:
        tanks.assume("the run is at a steady average flow (simulation.flow)")
    active = tanks.at()["active_fraction"]
    if active < 1:
        share = tanks.show(active, kinds.FRACTION)
        tanks.assume(f"the run is on the active {share} of each tank's plan area, at its full depth")
    return [_run(tanks, spec, model, in_service) for in_service in _outages(tanks, spec)]


def _run(tanks: StageTanks, spec: Simulation, model: Model, in_service: InService) -> Run:
    times, flows = flow_record(tanks, spec)
    history_with = partial(
        run_clarifier,
        model,
        in_service.clarifiers,
        time=times,
        flow=flows,
        return_flow=float(tanks.at()["return_flow"]),
        mlss=float(tanks.at()["mlss"]),
        blanket_tss=setting(tanks, spec, "blanket_tss"),
    )
    try:
        history = history_with(aeration_volume=spec.aeration_volume)
    except WashoutAtStart:
        history = history_with(aeration_volume=None)
        tanks.assume(
            "the tanks wash out at the first flow, where an aeration volume has no steady state, "
            "so the feed is held at the mlss and simulation.aeration_volume is not used"
        )
    else:
        if spec.aeration_volume is None:
            tanks.assume(
                "the feed stays at the mlss, whatever sludge the tanks store or lose (simulation.aeration_volume)"
            )
        else:
            tanks.assume("growth less wasting makes up for the solids that the effluent carries at the first flow")
    return Run(tanks, spec, model, in_service, history)


def _outages(tanks: StageTanks, spec: Simulation) -> list[InService]:
    """Every way to take the tanks out, but those that only leave more area than another at the same depths."""
    ways = [_in_service(tanks, case) for case in tanks.outages(LoadCase(out_of_service=spec.out_of_service))]
    kept: list[InService] = []
    for way in sorted(ways, key=lambda one: sum(tank.area for tank in one.clarifiers)):
        if not any(other.no_larger_than(way) for other in kept):
            kept.append(way)
    return kept


def _in_service(tanks: StageTanks, case: LoadCase) -> InService:
    active = tanks.at()["active_fraction"]
    areas: dict[float, float] = {}
    names: dict[float, str] = {}
    out = []
    for at in tanks.each(case):
        if at.running < at.group.count:
            out.append((at.group.name, int(at.group.count - at.running)))
        if at.running:
            depth = float(at.group.depth)
            areas[depth] = areas.get(depth, 0.0) + float(at.running * at["area"] * active)
            names.setdefault(depth, at.group.name)
    return InService(tuple(Tank(area, depth) for depth, area in areas.items()), tuple(names.values()), tuple(out))
