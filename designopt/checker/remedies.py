"""For a finding that fails, the smallest single change that would cure it."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from designopt.arrays import Array, Value, at_least
from designopt.checker.compliance_mask import holds
from designopt.checker.crossing import crossing
from designopt.checker.judging import Judgement, judge
from designopt.checker.results import Remedy
from designopt.checker.train import removal_of, train_holds, train_removal
from designopt.rules.operating_point import AVERAGE, StageTanks, TankGroup
from designopt.rules.rule import Rule
from designopt.spec.flows import Flows
from designopt.units import Kind, kinds, show_apart

_SIZES = {
    "weir_length": "weir length",
    "freeboard": "freeboard",
    "depth": "depth",
    "length": "length",
    "width": "width",
    "diameter": "diameter",
}
_FACTORS = np.geomspace(1, 50, 200)
_MORE_TANKS = np.arange(1.0, 101.0)


def remedies(judgement: Judgement) -> tuple[Remedy, ...]:
    """Every lever that works alone, with the smallest change first."""
    if judgement.status != "fail" or judgement.criterion is None:
        return ()
    rule, tanks, index = judgement.rule, judgement.at.tanks, judgement.at.index
    less_flow = _less_flow(_test(rule, lambda scale: replace(tanks, scale=scale)), tanks.flows, tanks)
    return smallest_first([*_resized(rule, tanks, index), *_more_tanks(rule, tanks, index), *less_flow])


def train_remedies(train: Sequence[StageTanks], least: float) -> tuple[Remedy, ...]:
    """For a train that removes too little: less flow through all of it, or more tanks in one stage."""
    holds_at = partial(train_holds, train, least, AVERAGE)
    found = list(_less_flow(holds_at, train[0].plant.flow or train[0].flows, train[0]))
    for tanks in train:
        for index in range(len(tanks.groups)) if removal_of(tanks) is not None else ():
            grown = with_more(tanks, index, _MORE_TANKS)
            if np.any(held := at_least(train_removal([grown if one is tanks else one for one in train]), least)):
                remedy = more_tanks(tanks, index, _MORE_TANKS[np.argmax(held)])
                found.append(replace(remedy, text=f"{remedy.text} in {tanks.stage.name}"))
    return smallest_first(found)


def smallest_first(found: Iterable[Remedy]) -> tuple[Remedy, ...]:
    return tuple(sorted(found, key=lambda remedy: remedy.size))


def _test(rule: Rule, varied: Callable[[Value], StageTanks]) -> Callable[[Value], Value]:
    """Many values are only screened. One is judged in full, since a rule that then lacks data is not cured."""

    def cleared(value: Value) -> Value:
        if np.ndim(value):
            return np.broadcast_to(holds(rule, varied(value)), np.shape(value))
        judged = judge(rule, varied(value))
        return not judged or judged.status not in ("fail", "unknown")

    return cleared


def _changed(tanks: StageTanks, indices: list[int], change: Callable[[TankGroup], TankGroup]) -> StageTanks:
    return tanks.having(*(change(group) if index in indices else group for index, group in enumerate(tanks.groups)))


def _resized(rule: Rule, tanks: StageTanks, index: int) -> Iterator[Remedy]:
    """Where one group cannot cure it alone, every group that falls short is brought to the same size."""
    for key, words in _SIZES.items():
        present = tanks.at(index=index)[key] if key == "weir_length" else getattr(tanks.groups[index], key)
        if present is None:
            continue
        for sign in (1, -1):
            for indices in [[index]] + [list(range(len(tanks.groups)))] * (len(tanks.groups) > 1):
                cleared = _when_resized(rule, tanks, indices, key, sign)
                start = present or 0.05
                if (size := _nearest(cleared, start * _FACTORS**sign, kinds.LENGTH, tanks)) is not None:
                    new, old = show_apart(size, present, kinds.LENGTH, tanks.plant.units)
                    text = f"a {words} of {new}{_whose(tanks, indices, sign)}, in place of {old}"
                    yield Remedy(text, float(size / start) ** sign)
                    break


def _whose(tanks: StageTanks, indices: list[int], sign: int) -> str:
    if len(tanks.groups) == 1:
        return ""
    if len(indices) == 1:
        return f" for {tanks.groups[indices[0]].name}"
    return f" for every tank that has {'less' if sign > 0 else 'more'}"


def _when_resized(rule: Rule, tanks: StageTanks, indices: list[int], key: str, sign: int) -> Callable[[Value], Value]:
    own = {at.group.name: at[key] if key == "weir_length" else getattr(at.group, key) for at in tanks.each()}
    towards = np.maximum if sign > 0 else np.minimum

    def resize(group: TankGroup, size: Value) -> TankGroup:
        return group if own[group.name] is None else replace(group, **{key: towards(own[group.name], size)})

    return _test(rule, lambda size: _changed(tanks, indices, lambda group: resize(group, size)))


def _more_tanks(rule: Rule, tanks: StageTanks, index: int) -> Iterator[Remedy]:
    cleared = _test(rule, partial(with_more, tanks, index))
    if cleared(more := _MORE_TANKS[np.argmax(cleared(_MORE_TANKS))]):
        yield more_tanks(tanks, index, more)


def with_more(tanks: StageTanks, index: int, more: Value) -> StageTanks:
    return _changed(tanks, [index], lambda group: replace(group, count=group.count + more))


def more_tanks(tanks: StageTanks, index: int, more: float) -> Remedy:
    like = "of the same size" if len(tanks.groups) == 1 else f"like {tanks.groups[index].name}"
    return Remedy(f"{'one more tank' if more == 1 else f'{more:g} more tanks'} {like}", 1 + more / tanks.at()["count"])


def _less_flow(holds_at: Callable[[Value], Value], flows: Flows, tanks: StageTanks) -> Iterator[Remedy]:
    """`holds_at` takes the share of every flow."""
    average = flows.average
    if (flow := _nearest(lambda less: holds_at(less / average), average / _FACTORS, kinds.FLOW, tanks)) is not None:
        new, old = show_apart(flow, average, kinds.FLOW, tanks.plant.units)
        text = f"an average flow of {new}, in place of {old}"
        others = len(flows.given()) > 1 or any(stage.flow not in (None, flows) for stage in tanks.plant.stages)
        yield Remedy(text + ", with the other flows in proportion" * others, average / flow)


def _nearest(cleared: Callable[[Value], Value], path: Array, kind: Kind, tanks: StageTanks) -> float | None:
    """The first value along `path` that cures, rounded onwards to three figures in the spec's unit."""
    held = np.broadcast_to(cleared(path), path.shape)
    if not held.any():
        return None
    first = int(np.argmax(held))
    edge = crossing(cleared, path[first], path[max(first - 1, 0)])
    per_unit = 1 / kind.convert(1.0, tanks.plant.units)
    step = 10.0 ** (math.floor(math.log10(edge / per_unit)) - 2) * per_unit
    onwards = math.ceil if path[-1] > path[0] else math.floor
    options = (onwards(round(edge / step, 5)) * step, onwards(edge / step) * step)
    return next((float(option) for option in options if np.all(cleared(np.float64(option)))), None)
