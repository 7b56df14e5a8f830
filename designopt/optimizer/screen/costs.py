"""What new tanks cost: quantities from their geometry, times the user's own prices."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from designopt.arrays import Value
from designopt.checker.results import CostItem, plain
from designopt.checker.site import footprint
from designopt.rules.operating_point import StageTanks
from designopt.spec.plant import Plant
from designopt.units import Kind, kinds

ITEMS = ("concrete", "excavation", "weir", "land", "mechanism", "plates")
_EARTHWORK = replace(kinds.VOLUME, us_unit="yd3")


class Amount(NamedTuple):
    """One item of the bill of quantities, in SI units, with the formula that reports print."""

    item: str
    quantity: Value
    kind: Kind
    formula: str


def amounts(tanks: StageTanks) -> Iterator[Amount]:
    """The bill of quantities of the stage's last group, which is the new one.

    A tank is taken as sunk to its water level, with upright sides and a flat floor.
    """
    at, site, prices = tanks.at(index=len(tanks.groups) - 1), tanks.plant.site, tanks.plant.cost
    assert prices
    group, wall = at.group, site.wall
    count, slab = group.count, prices.slab or wall
    if group.shape == "circular":
        outline, outline_text = count * np.pi / 4 * (group.diameter + 2 * wall) ** 2, "N·π·(D + 2·wall)²/4"
    else:
        outline = (count * (group.width + wall) + wall) * (group.length + 2 * wall)
        outline_text = "(N·W + (N+1)·wall)·(L + 2·wall)"
    water = count * at["area"]
    concrete = (outline - water) * (group.depth + group.freeboard) + (outline + group.fittings.trays * water) * slab
    walls = "(outline − N·area)·(depth + freeboard)"
    yield Amount("concrete", concrete, _EARTHWORK, f"{walls} + (outline + trays·N·area)·slab; outline = {outline_text}")
    yield Amount("excavation", outline * (group.depth + slab), _EARTHWORK, "outline·(depth + slab)")
    if tanks.stage.has_weirs:
        yield Amount("weir", count * at["weir_length"], kinds.LENGTH, "N·weir_length")
    yield Amount("land", footprint(group, site), kinds.AREA, "footprint")
    yield Amount("mechanism", count, kinds.COUNT, "N")
    if group.fittings.plates:
        yield Amount("plates", count * at["plate_area"], kinds.AREA, "N·plate area")


def _priced(tanks: StageTanks) -> Iterator[tuple[Amount, float]]:
    for amount in amounts(tanks):
        price = getattr(tanks.plant.cost, amount.item)
        if price is not None:
            yield amount, price


def cost(tanks: StageTanks) -> Value:
    """The cost of the stage's new tanks, in the currency of `[cost]`. Items with no price are left out."""
    return sum((amount.quantity * price for amount, price in _priced(tanks)), np.float64(0))


def running_cost(tanks: StageTanks) -> Value:
    """What the stage's new tanks cost a year: a sum for each, and upkeep as a share of their cost without land."""
    prices = tanks.plant.cost
    assert prices
    upkept = (amount.quantity * price for amount, price in _priced(tanks) if amount.item != "land")
    upkeep = prices.maintenance * sum(upkept) if prices.maintenance else 0.0
    return (prices.running or 0.0) * tanks.groups[-1].count + upkeep


def cost_items(tanks: StageTanks) -> Iterator[CostItem]:
    """The same cost, item by item, for the result."""
    for amount, price in _priced(tanks):
        yield CostItem(
            stage=tanks.stage.name,
            item=amount.item,
            quantity=plain(amount.quantity),
            unit=amount.kind.json_unit,
            price=plain(price),
            cost=plain(amount.quantity * price),
            formula=amount.formula,
            kind=amount.kind,
        )


def cost_assumptions(plant: Plant) -> Iterator[str]:
    """A sentence for each thing that the estimate assumes or leaves out."""
    prices = plant.cost
    if not prices:
        return
    yield "Cost: tanks are sunk to their water level, with upright sides and a flat floor"
    if prices.slab is None:
        yield "Cost: floors are as thick as the walls (cost.slab)"
    has_plates = any(stage.design and stage.design.plates for stage in plant.stages)
    unpriced = [item for item in ITEMS if getattr(prices, item) is None and (item != "plates" or has_plates)]
    if unpriced:
        yield f"Cost: with no price given, it leaves out {', '.join(unpriced)} (cost)"
