"""The parts that usual practice gives to the optimizer's new tanks, sized so that they meet the rules."""

from collections.abc import Sequence
from typing import Any

from designopt.processes.record import Process
from designopt.rules.operating_point import StageTanks
from designopt.rules.rule import Rule


def _equip(tanks: StageTanks, index: int, rules: Sequence[Rule]) -> tuple[dict[str, Any], list[str]]:
    from designopt.processes.part_sizing.choosing import equip  # only `practice = true` waits for it

    return equip(tanks, index, rules)


PROCESS = Process(equip=_equip)
