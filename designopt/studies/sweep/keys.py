"""The keys that a sweep can vary: their values, and the plant at each."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from designopt.errors import Fault, InputError, quoted, suggestion
from designopt.settling.svi import LOWEST_INDEX
from designopt.spec.base import Measured, word
from designopt.spec.plant import Plant
from designopt.spec.stage import Stage
from designopt.spec.tanks import Tank
from designopt.units import Kind, kinds, show

MOST_POINTS = 200  # of one key
_READ_AS = {
    "svi": ("SVI", Measured(kinds.SLUDGE_INDEX, usual=(0.02, 0.6))),
    "mlss": ("MLSS", Measured(kinds.CONCENTRATION, usual=(0.5, 20))),
    "temperature": ("Temperature", Measured(kinds.TEMPERATURE, least=0, most=40)),
    "tanks": ("Tanks in service", Measured(kinds.COUNT, least=1)),
    "flow": ("Average flow", Measured(kinds.FLOW)),
}
_USUAL_RANGES = {"svi": (0.05, 0.25), "mlss": (1.5, 5.0), "temperature": (5.0, 25.0)}
_BARE_NUMBER = re.compile(r"[-+]?[\d.,]+")


@dataclass(frozen=True)
class Varied:
    """A key with its values in SI. `stages` are the indices of those that it is changed in."""

    key: str
    title: str
    kind: Kind
    values: tuple[float, ...]
    stages: tuple[int, ...]

    def applied(self, plant: Plant, value: float) -> Plant:
        """The plant at one value. Flow is not changed here: it is the `scale` of the stages' tanks."""
        if self.key == "temperature":
            return plant.model_copy(update={"water": plant.water.model_copy(update={"temperature": value})})
        stages = list(plant.stages)
        for index in self.stages:
            stages[index] = stages[index].model_copy(update=_change(stages[index], self.key, value))
        return plant.model_copy(update={"stages": tuple(stages)})


def _change(stage: Stage, key: str, value: float) -> dict[str, Any]:
    if key == "svi":
        assert stage.settling
        return {"settling": stage.settling.model_copy(update={"svi": value})}
    return {"mlss": value} if key == "mlss" else {"tanks": _smallest(stage.tanks, round(value))}


def _smallest(groups: Sequence[Tank], in_service: int) -> tuple[Tank, ...]:
    """The groups with only so many tanks left in service; the largest go out first."""
    kept = list(groups)
    for index in sorted(range(len(groups)), key=lambda index: _area(groups[index])):
        group = groups[index]
        if group.in_service:
            count = min(group.count, in_service)
            in_service -= count
            kept[index] = group.model_copy(update={"count": count} if count else {"in_service": False})
    return tuple(kept)


def _area(tank: Tank) -> float:
    return math.pi / 4 * tank.diameter**2 if tank.diameter else (tank.length or 0) * (tank.width or 0)


def _count(stage: Stage) -> int:
    return sum(tank.count for tank in stage.tanks if tank.in_service)


def average_flow(plant: Plant, judged: Sequence[int]) -> float:
    """The flow [m3/s] that a sweep's flows stand for: that of the one stage judged, or else the plant's."""
    first = plant.flows_of(plant.stages[judged[0]])
    return (first if len(judged) == 1 else plant.flow or first).average


def stages_judged(plant: Plant, name: str | None) -> list[int]:
    """The index of the stage of that name, or of every stage. Each must have tanks."""
    names = [stage.name for stage in plant.stages]
    if name is not None and name not in names:
        raise InputError(Fault(f"no stage is called {quoted(name)}; {suggestion(name, names)}", key="--stage"))
    judged = [index for index, own in enumerate(names) if name in (None, own)]
    for index in judged:
        if not _count(plant.stages[index]):
            fix = "describe them, or sweep the spec that optimize --save writes"
            raise InputError(plant.fault(f"there are none to judge; {fix}", "stage", index, "tanks"))
    return judged


def varied_keys(
    plant: Plant, judged: Sequence[int], asked: Sequence[str], points: int, warn: Callable[[str], None]
) -> list[Varied]:
    """The keys that are asked for, each as KEY or KEY=FROM..TO, with flow last. By default, any SVI and the flow."""
    if not 2 <= points <= MOST_POINTS:
        raise InputError(Fault(f"give from 2 to {MOST_POINTS} points, not {points}", key="--points"))
    if not asked:
        asked = ["svi", "flow"] if any(_has("svi", plant.stages[index]) for index in judged) else ["flow"]
    keys = []
    for text in asked:
        try:
            keys.append(_varied(plant, judged, text, points, warn))
        except ValueError as error:
            raise InputError(Fault(str(error), key=f"--vary {quoted(text)}")) from None
    if len(keys) > 2 or len({one.key for one in keys}) < len(keys):
        raise InputError(Fault("give one key, or two different ones", key="--vary"))
    return sorted(keys, key=lambda one: one.key == "flow")


def _has(key: str, stage: Stage) -> bool:
    return getattr(stage.settling if key == "svi" else stage, key, None) is not None


def _varied(plant: Plant, judged: Sequence[int], text: str, points: int, warn: Callable[[str], None]) -> Varied:
    name, equals, span = text.partition("=")
    key = word(name).removesuffix("_in_service")
    if key not in _READ_AS:
        raise ValueError(f"{quoted(name)} cannot be varied; {suggestion(key, _READ_AS)}")
    title, measured = _READ_AS[key]
    stages = _stages_changed(plant, judged, key)
    low, high = _ends(span, measured, warn) if equals else _usual_range(plant, judged, key, stages)
    values = np.linspace(low, high, points)
    if key == "tanks":
        stage = plant.stages[stages[0]]
        if low % 1 or high % 1 or high > _count(stage):
            raise ValueError(f"give whole numbers from 1 to {_count(stage)}, which {stage.name} has in service")
        values = np.unique(np.round(values))
    if key == "svi":
        if high > _highest_index(plant, stages) * (1 + 1e-9):
            end = show(_highest_index(plant, stages), kinds.SLUDGE_INDEX)
            raise ValueError(f"the correlation from the index ends at {end}; go no higher")
        if 1000 * low < LOWEST_INDEX:
            warn(f"an index below {LOWEST_INDEX:g} mL/g counts as that")
    return Varied(key, title, measured.kind, tuple(values.tolist()), stages)


def _stages_changed(plant: Plant, judged: Sequence[int], key: str) -> tuple[int, ...]:
    if key in ("flow", "temperature"):
        return tuple(range(len(plant.stages)))
    if key == "tanks":
        if len(judged) > 1:
            raise ValueError(f"name the stage whose tanks go out, as in --stage {quoted(plant.stages[-1].name)}")
        return tuple(judged)
    stages = tuple(index for index in judged if _has(key, plant.stages[index]))
    if not stages:
        needed = '[stage.settling] with model = "solids_flux" and an svi' if key == "svi" else "mlss"
        raise ValueError(f"no stage that is judged has one to vary; give it {needed}")
    return stages


def _ends(span: str, measured: Measured, warn: Callable[[str], None]) -> tuple[float, float]:
    """The two ends in SI. The unit of the second serves a first that has none."""
    ends = [end.strip() for end in span.split("..")]
    if len(ends) != 2 or not all(ends) or ends[1].startswith("."):
        raise ValueError('write the range as FROM..TO with its unit, as in "svi=80..200 mL/g"')
    number = _BARE_NUMBER.match(ends[1])
    if number and _BARE_NUMBER.fullmatch(ends[0]):
        ends[0] += ends[1][number.end() :]
    low, high = (measured.read(end, warn) for end in ends)
    if not low < high:
        raise ValueError("the range must rise, from its lower end to its upper")
    return low, high


def _usual_range(plant: Plant, judged: Sequence[int], key: str, stages: Sequence[int]) -> tuple[float, float]:
    if key == "flow":
        average = average_flow(plant, judged)
        return 0.5 * average, 2 * average
    if key == "tanks":
        return 1, _count(plant.stages[stages[0]])
    low, high = _USUAL_RANGES[key]
    return low, min(high, _highest_index(plant, stages)) if key == "svi" else high


def _highest_index(plant: Plant, stages: Sequence[int]) -> float:
    models: list[Any] = [plant.stages[index].settling for index in stages]
    return float(min(model.svi_correlation().highest_index for model in models)) / 1000
