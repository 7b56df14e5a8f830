"""What the processes share in writing their figures, warnings and charts."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from designopt.arrays import Value
from designopt.charts import Curve
from designopt.processes.sheet import Sheet
from designopt.rules.missing import Missing
from designopt.rules.operating_point import LoadCase, OperatingPoint, StageTanks
from designopt.spec.flows import FLOW_TITLES
from designopt.spec.watching import attempting


def judged_case(tanks: StageTanks) -> LoadCase:
    """The flow at which the stage's targets are judged, or the average where the spec lacks that flow."""
    target, model = tanks.stage.target, tanks.stage.settling
    usual = model.sludge_targets[0] if model and model.sludge_targets else "average"
    name = (target.flow if target else None) or usual
    return LoadCase(name if tanks.flows.named(name) else "average")


def by_flow(tanks: StageTanks, case: LoadCase, of_tank: Callable[[OperatingPoint], Value]) -> Value:
    """The mean of something over the tanks, weighted by their flow."""
    groups = tanks.each(case)
    return np.average([of_tank(at) for at in groups], axis=0, weights=[at.running * at["tank_flow"] for at in groups])


def warn_at_flows(tanks: StageTanks, sheet: Sheet, holds: Callable[[OperatingPoint], Value], text: str) -> None:
    """One warning, which names every design flow at which something holds of any tank."""
    names = [name for name in tanks.flows.given() if any(map(holds, tanks.each(LoadCase(name))))]
    if names:
        *others, last = (FLOW_TITLES[name].removesuffix(" flow") for name in names)
        sheet.warn(f"at {', '.join(others)}{' and ' if others else ''}{last} flow, {text}")


def warn_of_data(sheet: Sheet, test: str, notes: Iterable[str]) -> None:
    """Passes on what was noticed in a test's readings."""
    for note in notes:
        sheet.warn(f"{test}: {note}")


def curve(label: str, x: ArrayLike, y: ArrayLike, role: Any = "model") -> Curve:
    """A curve, or a point, from numbers or arrays in SI."""
    return Curve(
        label, np.atleast_1d(np.asarray(x, float)).tolist(), np.atleast_1d(np.asarray(y, float)).tolist(), role
    )


def design_points(tanks: StageTanks, place: Callable[[OperatingPoint], tuple[Value, Value]]) -> Iterator[Curve]:
    """A point for each group of tanks, at the flow that is judged."""
    case = judged_case(tanks)
    for at in tanks.each(case):
        yield curve(f"{at.group.name if len(tanks.groups) > 1 else 'Design'} at {case}", *place(at), "design_point")


@contextmanager
def unless_missing(tanks: StageTanks) -> Iterator[None]:
    """Leaves out a figure that lacks data. The keys that were read for it have then entered no figure."""
    with suppress(Missing), attempting(tanks.plant):
        yield
