"""One stage's run: what it needs of the spec, the tanks that are in service, and what came of it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from designopt.arrays import Array, below
from designopt.rules.operating_point import LoadCase, StageTanks
from designopt.settling.clarifier import History, Model, Tank, run_clarifier
from designopt.spec.simulation import Simulation
from designopt.studies.storm.settings import model_of, setting, tested_sludge
from designopt.units import kinds


@dataclass(frozen=True)
class Run:
    tanks: StageTanks
    spec: Simulation
    model: Model
    # The tanks in service, by depth: those of one depth behave alike.
    clarifiers: tuple[Tank, ...]
    names: tuple[str, ...]  # of the first group at each depth
    history: History

    @property
    def fullest(self) -> int:
        """Which of the tanks has the highest blanket."""
        return int(np.argmax([peak.value for peak in self.history.peak_blankets]))

    @property
    def blanket(self) -> Array:
        """The highest blanket at each time."""
        return np.asarray(np.max(self.history.blankets, axis=0))


def faults(tanks: StageTanks, spec: Simulation) -> Iterator[tuple[str, str]]:
    """What stands in the way of a run: the key within the stage, and the message."""
    stage = tanks.stage
    if stage.mlss is None:
        yield "mlss", 'is missing; a simulation needs the solids in the feed, such as mlss = "3000 mg/L"'
    if not (stage.return_flow or stage.return_ratio):
        yield (
            "return_flow" if stage.return_ratio is None else "return_ratio",
            'a simulation needs a flow that takes the settled sludge away, such as return_flow = "5 MLD"',
        )
    yield from _sludge_faults(tanks, spec)
    count = sum(tank.count for tank in stage.tanks)
    if not count:
        yield "tanks", "there are none to simulate; describe them, or simulate the spec that optimize --save writes"
    elif spec.out_of_service >= count:
        yield (
            "simulation.out_of_service",
            f"leaves no tank in service; the stage has {count}, so give {count - 1} at most",
        )
    elif spec.max_blanket_height and not below(spec.max_blanket_height, depth := min(_in_service(tanks, spec))):
        tank = f"a tank {tanks.show(depth, kinds.LENGTH)} deep"
        yield "simulation.max_blanket_height", f"would pass {tank} that is full of sludge; give a lower height"


def _sludge_faults(tanks: StageTanks, spec: Simulation) -> Iterator[tuple[str, str]]:
    tested = tested_sludge(tanks)
    for key, example in (("v0", "7 m/h"), ("rh", "0.4 m3/kg")):
        if tested is None and getattr(spec, key) is None:
            fix = f'add it, such as {key} = "{example}", or give [stage.settling] with model = "solids_flux" and an svi'
            yield f"simulation.{key}", f"is missing, and how a sludge settles is never assumed; {fix}"
    rh, rp = spec.rh or (tested.k if tested else 0.0), setting(tanks, spec, "rp")
    if not rp > rh:
        first, second = (tanks.show(value, kinds.SPECIFIC_VOLUME) for value in (rp, rh))
        yield "simulation.rp", f"{first} must be greater than rh ({second}), or nothing settles; check both units"


def run(tanks: StageTanks, spec: Simulation) -> Run:
    """The run of a stage that has no faults. Raises SimulationError where it cannot be made."""
    at, model, running = tanks.at(), model_of(tanks, spec), _in_service(tanks, spec)
    clarifiers = tuple(Tank(sum(areas.values()), depth) for depth, areas in running.items())
    if spec.time is None:
        tanks.assume("the run is at a steady average flow (simulation.flow)")
    if spec.aeration_volume is None:
        tanks.assume("the feed stays at the mlss, however much sludge leaves with it (simulation.aeration_volume)")
    else:
        tanks.assume("growth less wasting makes up for the solids that the effluent carries at the first flow")
    history = run_clarifier(
        model,
        clarifiers,
        time=spec.time or (0.0, spec.duration or 0.0),
        flow=spec.flow or (at["flow"], at["flow"]),
        return_flow=float(at["return_flow"]),
        mlss=float(at["mlss"]),
        blanket_tss=setting(tanks, spec, "blanket_tss"),
        aeration_volume=spec.aeration_volume,
    )
    return Run(tanks, spec, model, clarifiers, tuple(next(iter(areas)) for areas in running.values()), history)


def _in_service(tanks: StageTanks, spec: Simulation) -> dict[float, dict[str, float]]:
    """For each depth, the plan area that each group has in service."""
    areas: dict[float, dict[str, float]] = {}
    for at in tanks.each(LoadCase(out_of_service=spec.out_of_service)):
        if at.running:
            areas.setdefault(float(at.group.depth), {})[at.group.name] = float(at.running * at["area"])
    return areas
