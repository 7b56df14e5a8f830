"""What a spec must give before its stage can be simulated."""

from collections.abc import Iterator

from designopt.arrays import below
from designopt.rules.operating_point import StageTanks
from designopt.spec.simulation import Simulation
from designopt.studies.storm.settings import setting, tested_sludge
from designopt.units import kinds


def faults(tanks: StageTanks, spec: Simulation) -> Iterator[tuple[str, str]]:
    """Each error that prevents a run, as the key within the stage and the message."""
    stage = tanks.stage
    if stage.mlss is None:
        yield "mlss", 'is missing; a simulation needs the solids in the feed, such as mlss = "3000 mg/L"'
    if not (stage.return_flow or stage.return_ratio):
        yield (
            "return_flow" if stage.return_ratio is None else "return_ratio",
            'a simulation needs a flow that takes the settled sludge away, such as return_flow = "5 MLD"',
        )
    yield from _sludge_faults(tanks, spec)
    yield from _tank_faults(tanks, spec)


def _sludge_faults(tanks: StageTanks, spec: Simulation) -> Iterator[tuple[str, str]]:
    tested = tested_sludge(tanks)
    for key, example in (("v0", "7 m/h"), ("rh", "0.4 m3/kg")):
        if tested is None and getattr(spec, key) is None:
            fix = f'add it, such as {key} = "{example}", or give [stage.settling] with model = "solids_flux" and an svi'
            yield f"simulation.{key}", f"is missing, and how a sludge settles is never assumed; {fix}"
    rh = spec.rh or (tested.k if tested else 0.0)
    rp = setting(tanks, spec, "rp")
    if not rp > rh:
        first, second = (tanks.show(value, kinds.SPECIFIC_VOLUME) for value in (rp, rh))
        yield "simulation.rp", f"{first} must be greater than rh ({second}), or nothing settles; check both units"


def _tank_faults(tanks: StageTanks, spec: Simulation) -> Iterator[tuple[str, str]]:
    count = int(sum(group.count for group in tanks.groups))
    if not count:
        yield "tanks", "there are none to simulate; describe them, or simulate the spec that optimize --save writes"
        return
    if any(tank.flow_share for tank in tanks.stage.tanks if tank.in_service):
        yield (
            "simulation",
            "a run divides the flow by plan area, and cannot follow flow_share; remove the shares, "
            "or simulate one group as a stage of its own, with its share of the flow and of the return flow",
        )
    if spec.out_of_service >= count:
        yield (
            "simulation.out_of_service",
            f"leaves no tank in service; the stage has {count} in service, so give {count - 1} at most",
        )
    shallowest = min(group.depth for group in tanks.groups)
    if spec.max_blanket_height and not below(spec.max_blanket_height, shallowest):
        tank = f"a tank {tanks.show(shallowest, kinds.LENGTH)} deep"
        yield "simulation.max_blanket_height", f"would pass {tank} that is full of sludge; give a lower height"
