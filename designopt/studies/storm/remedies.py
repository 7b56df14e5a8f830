"""For a finding of a run that fails, the smallest single change that clears it and breaks nothing new.

Each trial is a changed copy of the plant, which is checked against its rules and run through its record again.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from designopt import progress
from designopt.checker.check import check
from designopt.checker.remedies import smallest_first
from designopt.checker.results import Finding, Remedy
from designopt.errors import InputError
from designopt.rules.operating_point import StageTanks
from designopt.settling.clarifier import SimulationError
from designopt.spec.plant import Plant
from designopt.spec.stage import Stage
from designopt.studies.storm.findings import run_findings
from designopt.studies.storm.record import flow_record
from designopt.studies.storm.stage_run import run_stage
from designopt.units import kinds

_PERCENTS = range(99, 9, -1)  # of the flow
_MORE_TANKS = range(1, 17)
_DEPTH_STEPS = {"SI": 0.1, "US": 0.1524}  # m


@dataclass(frozen=True)
class _Trial:
    """A remedy, and the plant with it applied to one stage."""

    remedy: Remedy
    plant: Plant
    index: int

    @cached_property
    def unmet_in_run(self) -> set[str] | None:
        """The run's limits that are broken and its doubts that are raised; None if it cannot be made."""
        stage = self.plant.stages[self.index]
        assert stage.simulation
        try:
            return _unmet(run_findings(run_stage(StageTanks.of(self.plant, stage), stage.simulation)), self.plant)
        except SimulationError:
            return None


@dataclass(frozen=True)
class RunRemedies:
    """The remedies of a stage's run, by rule. They are worked out when they are first asked for."""

    plant: Plant
    index: int  # of the stage
    findings: tuple[Finding, ...]  # of the run as it stands

    def __call__(self, rule: str) -> tuple[Remedy, ...]:
        """The remedies for one finding, smallest first; none unless it fails."""
        return self._found[rule] if rule in self._failed else ()

    @property
    def _failed(self) -> list[str]:
        return [finding.rule for finding in self.findings if finding.status == "fail"]

    @cached_property
    def _found(self) -> dict[str, tuple[Remedy, ...]]:
        tanks = StageTanks.of(self.plant, self.plant.stages[self.index])
        found: dict[str, list[Remedy]] = {rule: [] for rule in self._failed}
        levers = (_less_flow, _more_tanks, _deeper)
        with progress.task(f"Seeking remedies for {tanks.stage.name}", len(levers)) as advance:
            for lever in levers:
                trials = [self._trial(remedy, stage) for remedy, stage in lever(tanks)]
                if lever is not _less_flow:  # no rule sees the record
                    trials = [trial for trial in trials if self._breaks_no_rule(trial)]
                for rule in found:
                    least = self._least(trials, rule)
                    if least:
                        found[rule].append(least.remedy)
                advance(1)
        return {rule: smallest_first(remedies) for rule, remedies in found.items()}

    def _trial(self, remedy: Remedy, changed: Stage) -> _Trial:
        stages = tuple(changed if index == self.index else stage for index, stage in enumerate(self.plant.stages))
        return _Trial(remedy, self.plant.model_copy(update={"stages": stages}), self.index)

    @cached_property
    def _unmet_in_check(self) -> set[tuple[str | None, str]]:
        return _unmet_in_check(self.plant)

    def _breaks_no_rule(self, trial: _Trial) -> bool:
        try:
            return _unmet_in_check(trial.plant) <= self._unmet_in_check
        except InputError:
            return False

    def _least(self, trials: list[_Trial], rule: str) -> _Trial | None:
        """The first of the trials, which grow in size, that clears the rule and raises nothing new on the run."""
        others = _unmet(self.findings, self.plant) - {rule}

        def clears(trial: _Trial) -> bool:
            return trial.unmet_in_run is not None and rule not in trial.unmet_in_run

        def works(trial: _Trial) -> bool:
            return trial.unmet_in_run is not None and trial.unmet_in_run <= others

        first = _first(trials, clears)
        if first is None:
            return None
        if works(trials[first]):
            return trials[first]
        # A change can raise a doubt by being too small, or by being too large, so reach onwards in growing strides.
        stride = 1
        while first + stride < len(trials) - 1 and not works(trials[first + stride]):
            stride *= 2
        larger = trials[first : first + stride + 1]
        found = _first(larger, works)
        return None if found is None else larger[found]


def _first(trials: list[_Trial], test: Callable[[_Trial], bool]) -> int | None:
    """By bisection, the index of a trial that passes the test where the one before does not; None if the last fails."""
    if not trials or not test(trials[-1]):
        return None
    return bisect_left(trials, True, key=test)


def _unmet(findings: Iterable[Finding], plant: Plant) -> set[str]:
    """The rules that keep a verdict from being a pass."""
    return {one.rule for one in findings if one.status in ("fail", "unknown") and one.enforced(plant.enforce)}


def _unmet_in_check(plant: Plant) -> set[tuple[str | None, str]]:
    """Each rule that `check` finds unmet, with the name of its stage, or None if it is of the whole plant."""
    result = check(plant)
    findings = [(None, result.findings), *((stage.name, stage.findings) for stage in result.stages)]
    return {(name, rule) for name, own in findings for rule in _unmet(own, plant)}


def _less_flow(tanks: StageTanks) -> Iterator[tuple[Remedy, Stage]]:
    spec = tanks.stage.simulation
    assert spec
    times, flows = flow_record(tanks, spec)
    for percent in _PERCENTS:
        peak = tanks.show(flows.max() * percent / 100, kinds.FLOW)
        text = f"{percent} % of the flow, peaking at {peak}, with the same return flow"
        # The arrays stand in for the spec's tuples, of which ninety copies of a long record would be costly.
        scaled = spec.model_copy(update={"time": times, "flow": flows * percent / 100, "duration": None})
        yield Remedy(text, 100 / percent), tanks.stage.model_copy(update={"simulation": scaled})


def _more_tanks(tanks: StageTanks) -> Iterator[tuple[Remedy, Stage]]:
    stage = tanks.stage
    largest = max(tanks.each(), key=lambda at: at["volume"])
    like = "of the same size" if len(tanks.groups) == 1 else f"like {largest.group.name}"
    place = stage.tank_names.index(largest.group.name)  # among all the groups, those out of service too
    pattern = stage.tanks[place]
    # A tracer test and a place on the site describe the tanks that are there, so more must be a new group.
    as_new_group = pattern.x is not None or bool(stage.hydraulics and stage.hydraulics.tracer())
    for more in _MORE_TANKS:
        groups = list(stage.tanks)
        if as_new_group:
            groups.append(pattern.model_copy(update={"name": None, "count": more, "new": True, "x": None, "y": None}))
        else:
            groups[place] = pattern.model_copy(update={"count": pattern.count + more})
        text = f"one more tank {like}" if more == 1 else f"{more} more tanks {like}"
        if as_new_group:
            text += ", as a group with new = true"
        yield Remedy(text, 1 + more / tanks.at()["count"]), stage.model_copy(update={"tanks": tuple(groups)})


def _deeper(tanks: StageTanks) -> Iterator[tuple[Remedy, Stage]]:
    """Each step of depth up to twice that of the shallowest tank."""
    step = _DEPTH_STEPS[tanks.plant.units]
    least = float(min(group.depth for group in tanks.groups))
    whose = " for every tank that has less" if len(tanks.groups) > 1 else ""
    for steps in range(math.floor(least / step + 1e-9) + 1, math.ceil(2 * least / step)):
        depth = steps * step
        text = f"a depth of {tanks.show(depth, kinds.LENGTH)}{whose}, in place of {tanks.show(least, kinds.LENGTH)}"
        groups = tuple(tank.model_copy(update={"depth": max(tank.depth, depth)}) for tank in tanks.stage.tanks)
        yield Remedy(text, depth / least), tanks.stage.model_copy(update={"tanks": groups})
