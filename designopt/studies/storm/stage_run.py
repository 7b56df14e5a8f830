"""A stage's runs: one for each choice of tanks out of service that could be the worst."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from designopt.arrays import Array
from designopt.rules.operating_point import OperatingPoint, StageTanks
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


def _outages(tanks: StageTanks, spec: Simulation) -> Iterator[InService]:
    """Each way to share the outage among the depths. Of tanks of one depth, the largest are the worst to lose."""
    by_depth: dict[float, list[OperatingPoint]] = {}
    for at in sorted(tanks.each(), key=lambda at: -at["area"]):
        by_depth.setdefault(float(at.group.depth), []).append(at)
    counts = [int(sum(at.group.count for at in groups)) for groups in by_depth.values()]
    for shares in _shares(counts, spec.out_of_service):
        yield _in_service(by_depth, shares)


def _shares(counts: list[int], out: int) -> Iterator[tuple[int, ...]]:
    """Every way to take `out` tanks from sets of these counts."""
    if not out:
        yield (0,) * len(counts)
        return
    first, *rest = counts
    for taken in range(max(0, out - sum(rest)), min(first, out) + 1):
        for others in _shares(rest, out - taken):
            yield taken, *others


def _in_service(by_depth: dict[float, list[OperatingPoint]], shares: tuple[int, ...]) -> InService:
    """What is left when each depth loses its share of tanks, starting from its first group."""
    areas: dict[float, float] = {}
    names: dict[float, str] = {}
    out = []
    for (depth, groups), share in zip(by_depth.items(), shares, strict=True):
        to_take = share
        for at in groups:
            taken = min(to_take, int(at.group.count))
            to_take -= taken
            if taken:
                out.append((at.group.name, taken))
            if taken < at.group.count:
                active_area = (at.group.count - taken) * at["area"] * at["active_fraction"]
                areas[depth] = areas.get(depth, 0.0) + float(active_area)
                names.setdefault(depth, at.group.name)
    return InService(tuple(Tank(area, depth) for depth, area in areas.items()), tuple(names.values()), tuple(out))
