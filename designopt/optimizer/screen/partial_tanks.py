"""Tank groups with some sizes not yet chosen. Reading such a size raises, which shows what a limit depends on."""

from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import numpy as np

from designopt.arrays import Mask
from designopt.checker.compliance_mask import holds
from designopt.rules.operating_point import StageTanks, TankGroup
from designopt.rules.rule import Rule


class SizeNotChosen(Exception):
    """A limit asked for a size that the screen has not chosen yet."""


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
    """A mask of this array shape: true where every limit holds that can be judged without the missing sizes."""
    allowed = np.ones(shape, bool)
    for side in sides:
        with suppress(SizeNotChosen):
            allowed &= holds(side, tanks)
    return allowed
