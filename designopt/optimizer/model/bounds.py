"""Bounds on a choice of one row for each stage, and the rows that they rule out.

Every function takes arrays that run through the stages in turn, and `starts`, where each begins and the last ends.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from designopt.arrays import Array, Indices, Mask, levelled
from designopt.optimizer.model.choice_problem import NOISE

_MOST_PAIRS = 1_000_000


def within_limits(columns: Array, most: Array, starts: Indices) -> Mask:
    """The rows that keep each column's sum to its limit, if every other stage takes its least of that column."""
    least = np.minimum.reduceat(columns, starts[:-1], axis=1)
    spare = most + NOISE * np.abs(least).sum(axis=1) - least.sum(axis=1)
    allowed = np.repeat(least + spare[:, None], starts[1:] - starts[:-1], axis=1)
    return np.asarray((columns <= allowed).all(axis=0))


class Priced(NamedTuple):
    """The Lagrangian relaxation of one limit. A design costs at least `bound` plus the `excess` of its rows."""

    price: float
    bound: float
    excess: Array
    design: Indices  # a good one that keeps to the limit


def priced(cost: Array, weight: Array, most: float, starts: Indices) -> Priced:
    """The best price for the weight, by the secant method."""
    stages = list(pairwise(starts.tolist()))

    def best(values: Array) -> Indices:
        return np.array([start + values[start:end].argmin() for start, end in stages])

    heavy, light = best(cost), best(weight)
    heavy_cost, heavy_weight, light_cost, light_weight = (x[d].sum() for d in (heavy, light) for x in (cost, weight))
    if heavy_weight <= max(most, light_weight):
        light, light_cost, light_weight = heavy, heavy_cost, heavy_weight
    while True:
        price = (light_cost - heavy_cost) / (heavy_weight - light_weight) if light_cost > heavy_cost else 0.0
        values = cost + price * weight
        design = best(values)
        design_cost, design_weight = cost[design].sum(), weight[design].sum()
        if not light_weight < design_weight < heavy_weight:
            break
        if design_weight <= most:
            light, light_cost, light_weight = design, design_cost, design_weight
        else:
            heavy_cost, heavy_weight = design_cost, design_weight
    noise = NOISE * (abs(design_cost) + price * (abs(design_weight) + abs(most)))
    excess = values - np.repeat(values[design], starts[1:] - starts[:-1])
    bound = design_cost + price * (design_weight - most) - noise
    return Priced(price, bound, excess, _spend_spare(light, cost, weight, most - light_weight, starts))


def _spend_spare(design: Indices, cost: Array, weight: Array, spare: float, starts: Indices) -> Indices:
    """The design after the one change of row that saves most with the weight to spare."""
    own = np.repeat(design, starts[1:] - starts[:-1])
    row = np.where(weight - weight[own] <= max(spare, 0.0), cost - cost[own], np.inf).argmin()
    return np.where(design == own[row], row, design)


class TooManyError(Exception):
    """There are too many combinations to list."""


def cheapest(criteria: Array, weight: Array, most: float, excess: Array, gap: float, starts: Indices) -> Indices | None:
    """The first design by its criteria in turn, of those that keep to the limit and whose excess is within the gap.

    A stage's rows come sorted by their criteria. Stages are merged one by one, keeping the front of rank and weight.
    """
    near = (start + np.flatnonzero(excess[start:end] <= gap) for start, end in pairwise(starts.tolist()))
    fronts = sorted((rows[_front(weight[rows])] for rows in near), key=len)
    designs = np.empty((1, 0), dtype=np.intp)
    for front in fronts[:-1]:
        if designs.shape[1] > 1:
            designs = designs[_ranked(criteria, designs)]
            designs = designs[_front(weight[designs].sum(axis=1))]
        if len(designs) * len(front) > _MOST_PAIRS:
            raise TooManyError
        old, new = np.nonzero(excess[designs].sum(axis=1)[:, None] + excess[front] <= gap)
        designs = np.column_stack([designs[old], front[new]])
    last = fronts[-1]
    first_light_enough = np.searchsorted(-weight[last], weight[designs].sum(axis=1) - most)
    possible = first_light_enough < len(last)
    designs = np.column_stack([designs[possible], last[first_light_enough[possible]]])
    if not len(designs):
        return None
    cost = levelled(criteria[0][designs].sum(axis=1))
    designs = designs[cost == cost.min()]
    return np.sort(designs[_ranked(criteria, designs)[0]])


def _ranked(criteria: Array, designs: Indices) -> Indices:
    return np.lexsort(levelled(criteria[::-1, designs].sum(axis=2)))


def _front(weight: Array) -> Mask:
    """Those lighter than all before them."""
    lighter = np.ones(len(weight), dtype=bool)
    lighter[1:] = weight[1:] < np.minimum.accumulate(weight)[:-1]
    return lighter
