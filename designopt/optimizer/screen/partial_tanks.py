"""Tanks with sizes that are not chosen yet. Reading one raises, which tells exactly what a limit depends on."""

from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import numpy as np

from designopt.arrays import Mask
from designopt.checker.compliance_mask import holds
from designopt.rules.operating_point import StageTanks, TankGroup
from designopt.rules.rule import Rule


class SizeNotChosen(Exception):
    pass


def _without(*sizes: str) -> type[TankGroup]:
    class Partial(TankGroup):
        def __getattribute__(self, name: str) -> Any:
            if name in sizes:
                raise SizeNotChosen
            return super().__getattribute__(name)

    return Partial


NoWeirYet = _without("weir_length")
PlanOnly = _without("weir_length", "depth")
NoPlanYet = _without("weir_length", "length", "width", "diameter")
CountOnly = _without("weir_length", "depth", "length", "width", "diameter")
NoSizes = _without("weir_length", "depth", "length", "width", "diameter", "count")


def not_ruled_out(sides: Iterable[Rule], tanks: StageTanks, shape: tuple[int, ...]) -> Mask:
    """Where every limit holds that needs none of the sizes still to be chosen."""
    allowed = np.ones(shape, bool)
    for side in sides:
        with suppress(SizeNotChosen):
            allowed &= holds(side, tanks)
    return allowed
