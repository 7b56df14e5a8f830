"""For a simulated limit that is broken, the smallest single change that would cure it. Each trial is a whole run."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property

from designopt import progress
from designopt.checker.remedies import more_tanks, smallest_first, with_more
from designopt.checker.results import Remedy
from designopt.rules.operating_point import StageTanks
from designopt.settling.clarifier import SimulationError
from designopt.spec.plant import Plant
from designopt.spec.stage import Stage
from designopt.studies.storm import results, stage_run
from designopt.units import kinds

_PERCENTS = range(99, 9, -1)  # of the flow
_MORE_TANKS = range(1, 17)
_DEPTH_STEPS = {"SI": 0.1, "US": 0.1524}
Trial = Callable[[int], set[str]]  # the rules that hold after so many steps of a change


@dataclass(frozen=True)
class RunRemedies:
    """The cures of a stage's run by rule, worked out when they are first asked for."""

    plant: Plant
    stage: Stage
    broken: tuple[str, ...]

    def __call__(self, rule: str) -> tuple[Remedy, ...]:
        return self._found[rule] if rule in self.broken else ()

    @cached_property
    def _found(self) -> dict[str, tuple[Remedy, ...]]:
        found: dict[str, list[Remedy]] = {rule: [] for rule in self.broken}
        with progress.task(f"Seeking cures for {self.stage.name}", 3) as advance:
            for lever in (self._less_flow, self._more_tanks, self._deeper):
                for rule, remedy in lever(StageTanks.of(self.plant, self.stage)):
                    found[rule].append(remedy)
                advance(1)
        return {rule: smallest_first(remedies) for rule, remedies in found.items()}

    def _less_flow(self, tanks: StageTanks) -> Iterator[tuple[str, Remedy]]:
        spec = self.stage.simulation
        assert spec
        flow = spec.flow or (float(tanks.at()["flow"]),) * 2

        def trial(percent: int) -> set[str]:
            return _holding(tanks, flow=tuple(one * percent / 100 for one in flow))

        for rule, percent in self._least(trial, _PERCENTS):
            peak = tanks.show(max(flow) * percent / 100, kinds.FLOW)
            yield rule, Remedy(f"{percent} % of the flow, peaking at {peak}, with the same return flow", 100 / percent)

    def _more_tanks(self, tanks: StageTanks) -> Iterator[tuple[str, Remedy]]:
        index = max(range(len(tanks.groups)), key=lambda one: tanks.at(index=one)["volume"])
        for rule, more in self._least(lambda more: _holding(with_more(tanks, index, more)), _MORE_TANKS):
            yield rule, more_tanks(tanks, index, more)

    def _deeper(self, tanks: StageTanks) -> Iterator[tuple[str, Remedy]]:
        step, least = _DEPTH_STEPS[self.plant.units], float(min(one.depth for one in tanks.groups))
        whose = " for every tank that has less" * (len(tanks.groups) > 1)

        def trial(steps: int) -> set[str]:
            return _holding(tanks.having(*(replace(one, depth=max(one.depth, steps * step)) for one in tanks.groups)))

        for rule, steps in self._least(trial, range(math.floor(least / step + 1e-9) + 1, math.ceil(2 * least / step))):
            new, old = (tanks.show(depth, kinds.LENGTH) for depth in (steps * step, least))
            yield rule, Remedy(f"a depth of {new}{whose}, in place of {old}", steps * step / least)

    def _least(self, trial: Trial, path: range) -> Iterator[tuple[str, int]]:
        """By halving, so the step that is named has been run and holds, and the one before it does not."""
        holding = cache(trial)
        for rule in self.broken:
            if path and rule in holding(path[-1]):
                fails, holds = -1, len(path) - 1
                while holds - fails > 1:
                    middle = (fails + holds) // 2
                    fails, holds = (fails, middle) if rule in holding(path[middle]) else (middle, holds)
                yield rule, path[holds]


def _holding(tanks: StageTanks, **changes: object) -> set[str]:
    assert tanks.stage.simulation
    try:
        run = stage_run.run(tanks, tanks.stage.simulation.model_copy(update=changes))
    except SimulationError:
        return set()
    return {finding.rule for finding in results.findings(run) if finding.status == "pass"}
