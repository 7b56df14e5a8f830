"""For a finding that fails, the smallest single change that clears it and breaks nothing new.

Each lever is first searched on arrays. What that finds is made in the spec, and the whole plant is checked again.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from designopt import processes
from designopt.arrays import Array, Value
from designopt.checker.changes import Breach, breaches, changed, scaled_flows
from designopt.checker.compliance_mask import holds
from designopt.checker.judging import Judgement
from designopt.checker.results import Change, Remedy
from designopt.checker.rulebook import Rulebook
from designopt.checker.train import removal_of, train_holds
from designopt.errors import InputError
from designopt.processes.record import Adjustable
from designopt.rules.missing import Missing, NotApplicable
from designopt.rules.operating_point import StageTanks, TankGroup
from designopt.rules.rule import Rule
from designopt.spec.flows import Flows
from designopt.units import Kind, kinds, show_apart

_SIZES = ("weir_length", "freeboard", "depth", "length", "width", "diameter")
_FACTORS = np.geomspace(1, 50, 200)
_MOST_RESIZING = 6  # times a tank's size; beyond that it is another design, and a job for optimize
_MORE_TANKS = np.arange(1.0, 101.0)
_MOST_SEARCHES = 4  # of one lever, each minding the limits that the one before it broke

Test = Callable[[Value], Value]  # where values of a lever clear a finding
Lever = Callable[[Sequence[Rule]], Remedy | None]  # gives the least change under which these limits hold


@dataclass
class Remedies:
    """Finds the remedies of one plant's findings."""

    rulebook: Rulebook

    def of_finding(self, judgement: Judgement) -> tuple[Remedy, ...]:
        """Every lever that works alone, with the smallest change first."""
        rule, tanks, index = judgement.rule, judgement.at.tanks, judgement.at.index
        too_small = judgement.status == "unknown" and rule.doubt and rule.doubt.sizes_can_mend and judgement.value
        if judgement.criterion is None or not (judgement.status == "fail" or too_small):
            return ()
        breach = ((rule.doubt and rule.doubt.stage) or tanks.stage.name, rule.id)
        found = [self._first_that_works(levers, rule, tanks, breach) for levers in _levers(rule, tanks, index)]
        remedies = smallest_first(remedy for remedy in found if remedy)
        return remedies if breach[0] == tanks.stage.name else tuple(_in_stage(one, tanks) for one in remedies)

    def of_train(self, rule_id: str) -> tuple[Remedy, ...]:
        """For a train that removes too little: less flow through all of it, or more tanks in one stage."""
        plant, train = self.rulebook.plant, self.rulebook.train()
        assert plant.target
        least = plant.target.removal

        def at_scale(scale: Value) -> Value:
            return train_holds([replace(tanks, scale=scale) for tanks in train], least)

        found = [_less_flow(at_scale, plant.flow or train[0].flows, train[0])]
        for tanks in (tanks for tanks in train if removal_of(tanks) is not None and _can_add(tanks)):
            for index in range(len(tanks.groups)):
                grown = with_more(tanks, index, _MORE_TANKS)
                held = train_holds([grown if one is tanks else one for one in train], least)
                if np.any(held):
                    found.append(_in_stage(more_tanks(tanks, index, _MORE_TANKS[np.argmax(held)]), tanks))
        return smallest_first(one for one in found if one and self._left_by(one, (None, rule_id)) == set())

    @cached_property
    def _breaches(self) -> set[Breach]:
        return breaches(self.rulebook.plant)

    def _left_by(self, remedy: Remedy, breach: Breach) -> set[Breach] | None:
        """What a remedy breaks anew, with its own finding if that stays. None if it makes the spec unusable."""
        try:
            return breaches(changed(self.rulebook.plant, remedy.changes)) - (self._breaches - {breach})
        except InputError:
            return None

    def _first_that_works(self, levers: list[Lever], rule: Rule, tanks: StageTanks, breach: Breach) -> Remedy | None:
        for lever in levers:
            limits = [rule]
            for _ in range(_MOST_SEARCHES):
                remedy = lever(limits)
                left = self._left_by(remedy, breach) if remedy else None
                if left is None:
                    break
                if not left:
                    return remedy
                ids = {rule_id for stage, rule_id in left if stage == tanks.stage.name} - {one.id for one in limits}
                more = [one for one in self.rulebook.limits_of(tanks) if one.id in ids]
                if not more:
                    break
                limits += more
        return None


def smallest_first(found: Iterable[Remedy]) -> tuple[Remedy, ...]:
    """In the order of the size of their change."""
    return tuple(sorted(found, key=lambda remedy: remedy.size))


def with_more(tanks: StageTanks, index: int, more: Value) -> StageTanks:
    """The stage with more tanks in one group."""
    return _changed(tanks, [index], lambda group: replace(group, count=group.count + more))


def more_tanks(tanks: StageTanks, index: int, more: float) -> Remedy:
    """The remedy of adding tanks to one group."""
    group = tanks.groups[index]
    like = "of the same size" if len(tanks.groups) == 1 else f"like {group.name}"
    number = "one more tank" if more == 1 else f"{more:g} more tanks"
    change = Change((*tanks.location(index), "count"), int(group.count + more), kinds.COUNT)
    return Remedy(f"{number} {like}", 1 + more / tanks.at()["count"], (change,))


def _in_stage(remedy: Remedy, tanks: StageTanks) -> Remedy:
    of_tanks = "tanks" in remedy.changes[0].location
    return replace(remedy, text=f"{remedy.text} in {tanks.stage.name}") if of_tanks else remedy


def _levers(rule: Rule, tanks: StageTanks, index: int) -> Iterator[list[Lever]]:
    """Lists of levers, of which only the first that works is shown."""
    # Where one group cannot clear it alone, every group that falls short is brought to the same size.
    scopes = [[index], list(range(len(tanks.groups)))] if len(tanks.groups) > 1 else [[index]]
    for key in _SIZES:
        if _size(tanks, index, key) is not None:
            for sign in (1, -1):
                yield [partial(_resized, tanks, index, indices, key, sign) for indices in scopes]
    for process in processes.used_by(tanks.stage):
        for offered in process.adjustables(tanks, index):
            if _bears_on(rule, tanks, index, offered):
                yield [partial(_adjusted, tanks, index, offered, sign) for sign in (1, -1)]
    if _can_add(tanks):
        yield [partial(_added, tanks, index)]
    yield [lambda limits: _less_flow(_test(limits, lambda scale: replace(tanks, scale=scale)), tanks.flows, tanks)]


def _can_add(tanks: StageTanks) -> bool:
    """Where the spec gives each tank's share of the flow, another tank is no single change."""
    return not any(tank.flow_share for tank in tanks.stage.tanks)


def _test(limits: Sequence[Rule], varied: Callable[[Value], StageTanks]) -> Test:
    def cleared(value: Value) -> Value:
        tanks, held = varied(value), np.ones(np.shape(value), bool)
        for limit in limits:
            held = held & holds(limit, tanks)
        return held

    return cleared


def _changed(tanks: StageTanks, indices: list[int], change: Callable[[TankGroup], TankGroup]) -> StageTanks:
    return tanks.having(*(change(group) if index in indices else group for index, group in enumerate(tanks.groups)))


def _size(tanks: StageTanks, index: int, key: str) -> Value:
    return tanks.at(index=index)[key] if key == "weir_length" else getattr(tanks.groups[index], key)


def _resized(
    tanks: StageTanks, index: int, indices: list[int], key: str, sign: int, limits: Sequence[Rule]
) -> Remedy | None:
    """Raises (`sign` 1) or lowers one size of these groups, from that of the group at `index`."""
    indices = [one for one in indices if _size(tanks, one, key) is not None]
    sizes = {tanks.groups[one].name: _size(tanks, one, key) for one in indices}
    towards = np.maximum if sign > 0 else np.minimum

    def with_size(size: Value) -> StageTanks:
        return _changed(tanks, indices, lambda group: replace(group, **{key: towards(sizes[group.name], size)}))

    present = _size(tanks, index, key)
    start = present or 0.05
    cleared = _test(limits, with_size)

    def works(size: Value) -> Value:
        resized = with_size(size)
        return cleared(size) & np.all(
            [_keeps_its_form(tanks.groups[one], resized.groups[one], size) for one in indices], axis=0
        )

    factors = _FACTORS if key in ("weir_length", "freeboard") else _FACTORS[_FACTORS <= _MOST_RESIZING]
    size = _nearest(works, start * factors**sign, kinds.LENGTH, tanks)
    if size is None:
        return None
    new, old = show_apart(size, present, kinds.LENGTH, tanks.plant.units)
    moved = [one for one in indices if sign * (size - _size(tanks, one, key)) > 0]
    changes = tuple(Change((*tanks.location(one), key), size, kinds.LENGTH) for one in moved)
    text = f"a {key.replace('_', ' ')} of {new}{_whose(tanks, indices, sign)}, in place of {old}"
    return Remedy(text, float(size / start) ** sign, changes)


def _keeps_its_form(group: TankGroup, resized: TankGroup, size: Value) -> Value:
    """No remedy makes a tank wider than it is long."""
    stays = group.shape == "circular" or group.width > group.length or resized.length >= resized.width
    return np.broadcast_to(stays, np.shape(size))


def _whose(tanks: StageTanks, indices: list[int], sign: int) -> str:
    if len(tanks.groups) == 1:
        return ""
    if len(indices) == 1:
        return f" for {tanks.groups[indices[0]].name}"
    return f" for every tank that has {'less' if sign > 0 else 'more'}"


def _with_key(tanks: StageTanks, key: Adjustable, value: float) -> StageTanks:
    plant = changed(tanks.plant, [Change(key.location, value, key.kind)])
    stage = plant.stages[tanks.position]
    return replace(tanks, plant=plant, stage=stage, groups=StageTanks.of(plant, stage).groups)


def _bears_on(rule: Rule, tanks: StageTanks, index: int, key: Adjustable) -> bool:
    """Whether the rule's value or its limit moves with the key. Most keys are so spared a search."""
    assert rule.criterion
    moved = _with_key(tanks, key, 2 * key.value)
    try:
        return any(
            rule.criterion.measure(tanks.at(case, index)) != rule.criterion.measure(moved.at(case, index))
            for case in tanks.outages(rule.case)
        )
    except (Missing, NotApplicable):
        return False


def _adjusted(tanks: StageTanks, index: int, key: Adjustable, sign: int, limits: Sequence[Rule]) -> Remedy | None:
    """Raises (`sign` 1) or lowers a value that a process offers. A spec holds no arrays, so each is tried alone."""

    def works(value: float) -> bool:
        return all(holds(limit, _with_key(tanks, key, value)) for limit in limits)

    path = key.value * _FACTORS[_FACTORS <= _MOST_RESIZING][::4] ** sign
    value = _nearest(np.vectorize(works, otypes=[bool]), path, key.kind, tanks)
    if value is None or not key.is_possible(value):
        return None
    new, old = show_apart(value, key.value, key.kind, tanks.plant.units)
    whose = _whose(tanks, [index], sign) if "tanks" in key.location else ""
    change = Change(key.location, value, key.kind)
    return Remedy(f"{key.title} of {new}{whose}, in place of {old}", (value / key.value) ** sign, (change,))


def _added(tanks: StageTanks, index: int, limits: Sequence[Rule]) -> Remedy | None:
    cleared = _test(limits, partial(with_more, tanks, index))(_MORE_TANKS)
    return more_tanks(tanks, index, _MORE_TANKS[np.argmax(cleared)]) if cleared.any() else None


def _less_flow(holds_at: Test, flows: Flows, tanks: StageTanks) -> Remedy | None:
    """`holds_at` takes the share of every flow."""
    average, plant = flows.average, tanks.plant
    flow = _nearest(lambda less: holds_at(less / average), average / _FACTORS, kinds.FLOW, tanks)
    if flow is None:
        return None
    new, old = show_apart(flow, average, kinds.FLOW, plant.units)
    text = f"an average flow of {new}, in place of {old}"
    if len(flows.given()) > 1 or any(stage.flow not in (None, flows) for stage in plant.stages):
        text += ", with the other flows in proportion"
    return Remedy(text, average / flow, tuple(scaled_flows(plant, flow / average)))


def _nearest(cleared: Test, path: Array, kind: Kind, tanks: StageTanks) -> float | None:
    """The first value along `path` that clears the finding, to three figures in the spec's unit."""
    held = np.broadcast_to(cleared(path), path.shape)
    if not held.any():
        return None
    first = int(np.argmax(held))
    options = _round_values(path[max(first - 1, 0)], path[first], 1 / kind.convert(1.0, tanks.plant.units))
    index = bisect_left(options, True, key=lambda option: bool(np.all(cleared(np.float64(option)))))
    return options[index] if index < len(options) else None


def _round_values(start: float, end: float, unit: float) -> list[float]:
    """The values of three figures, in a unit of this size in SI, from `start` to `end` or just past it."""
    low, high = sorted((start / unit, end / unit))
    values: list[float] = []
    step = 10.0 ** (math.floor(math.log10(low)) - 2)
    figures = math.floor(low / step)
    while not values or values[-1] < high * unit:
        values.append(float(f"{figures * step:.3g}") * unit)
        figures, step = (100, step * 10) if figures == 999 else (figures + 1, step)
    return values if end >= start else values[::-1]
