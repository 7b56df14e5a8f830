"""The user's own limits on a stage's hydraulic loading, solids loading and detention."""

from collections.abc import Iterator
from dataclasses import replace

from designopt.processes.limits import constant, criterion, target_rule
from designopt.processes.record import Process
from designopt.rules.catalogue import BUILT_IN
from designopt.rules.operating_point import LoadCase, StageTanks
from designopt.rules.rule import Criterion, Rule, Side
from designopt.spec.stage import Target

_SIDES: dict[str, Side] = {"overflow_rate": "max", "solids_loading": "max", "detention_time": "min"}


def case_of_targets(tanks: StageTanks, subject: str, usual: str = "average") -> LoadCase:
    """The load case of `target.flow`, or else of the usual flow, which is then recorded as an assumption."""
    flow = (tanks.stage.target or Target()).flow
    if flow is None:
        tanks.assume(f"{subject} is judged at {LoadCase(usual)} (target.flow)")
    return LoadCase(flow or usual)


def tank_target(name: str, title: str, limit: Criterion) -> Rule:
    """The finding `target/NAME`, for a limit that every tank must meet by itself."""
    return replace(target_rule(name, title, limit), per_tank=True)


def _targets(tanks: StageTanks) -> Iterator[Rule]:
    for name, side in _SIDES.items():
        value, words = getattr(tanks.stage.target, name, None), name.replace("_", " ")
        if value is not None:
            case = case_of_targets(tanks, f"the target on {words}")
            limit = criterion(name, side, constant(tanks, value, BUILT_IN[name].kind), case)
            yield tank_target(name, f"Target on {words}", limit)


PROCESS = Process(targets=_targets)
