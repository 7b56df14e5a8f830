"""Presolve: for each candidate, a lower bound on the total of any design that holds it. A bound never picks."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from designopt.arrays import Array, Indices
from designopt.optimizer.model.choice_problem import NOISE, ChoiceProblem, Limit

_SWEEPS = 3  # through the limits, in pricing several of them
_MOST_PAIRS = 400_000_000  # that `paired_bounds` compares, at about a second
_BLOCK = 64  # candidates compared at once
_MOST_STEPS = 60  # in pricing one; any price gives a true bound


def within_limits(problem: ChoiceProblem, candidates: Indices, limits: Sequence[Limit]) -> Indices:
    """The candidates that keep each sum to its limit, if every other stage takes its least of that column."""
    while limits and problem.covers(candidates):
        starts = problem.starts(candidates)
        columns = np.array([limit.column[candidates] for limit in limits])
        least = np.minimum.reduceat(columns, starts[:-1], axis=1)
        spare = np.array([limit.most for limit in limits]) + NOISE * np.abs(least).sum(axis=1) - least.sum(axis=1)
        kept = (columns <= np.repeat(least + spare[:, None], np.diff(starts), axis=1)).all(axis=0)
        if kept.all():
            break
        candidates = candidates[kept]
    return candidates


def combined(problem: ChoiceProblem, candidates: Indices, limits: Sequence[Limit]) -> Iterator[Limit]:
    """More removal needs more land, so a weighted sum of two limits excludes more candidates than either."""
    starts = problem.starts(candidates)
    for other in limits[1:]:
        first = limits[0]
        price = _price(other.column[candidates], first.column[candidates], first.most, starts)
        if price:
            noise = NOISE * (abs(other.most) + price * abs(first.most))
            yield Limit(other.name, other.column + price * first.column, other.most + price * first.most + noise)


def lower_bounds(problem: ChoiceProblem, candidates: Indices, column: Array, limits: Sequence[Limit]) -> Array:
    """For each candidate, a figure below which no design that holds it and keeps the limits can total in the column."""
    starts, cost = problem.starts(candidates), column[candidates]
    bounds = _with_the_others_least(cost, starts)
    if not limits or len(problem.names) == 1:
        return bounds
    weights, most = np.array([one.column[candidates] for one in limits]), np.array([one.most for one in limits])

    # Lagrangian relaxation: each limit is dropped, and what a design takes of it is charged for instead.
    prices = np.zeros(len(limits))
    for _ in range(_SWEEPS if len(limits) > 1 else 1):
        for index, weight in enumerate(weights):
            prices[index] = 0.0
            prices[index] = _price(cost + prices @ weights, weight, most[index], starts)
        noise = NOISE * (prices @ (np.abs(most) + len(problem.names) * np.abs(weights).max(axis=1)))
        bounds = np.maximum(bounds, _with_the_others_least(cost + prices @ weights, starts) - prices @ most - noise)
    return bounds


def paired_bounds(
    problem: ChoiceProblem, candidates: Indices, column: Array, limits: Sequence[Limit]
) -> tuple[Array, Indices]:
    """Stronger and slower bounds, for where prices tell few candidates apart; and the partner that gives each bound.

    Each candidate of the two largest stages is set beside all of the other's, while the rest take their least.
    """
    lower, partners = np.full(len(candidates), -np.inf), candidates.copy()
    starts = problem.starts(candidates)
    pair = np.argsort(np.diff(starts), kind="stable")[-2:]
    if len(pair) < 2 or np.diff(starts)[pair].prod() > _MOST_PAIRS:
        return lower, partners

    def rest(values: Array) -> float:
        return float(np.delete(problem.least(values, candidates), pair).sum())

    spare = [limit.most - rest(limit.column) + NOISE * np.abs(limit.column).max() for limit in limits]
    for own, other in (pair, pair[::-1]):
        others = candidates[starts[other] : starts[other + 1]]
        others = others[np.argsort(column[others], kind="stable")]
        taken = [limit.column[others] for limit in limits]
        for first in range(starts[own], starts[own + 1], _BLOCK):
            block = slice(first, min(first + _BLOCK, starts[own + 1]))
            rows = candidates[block]
            allowed = np.ones((len(rows), len(others)), bool)
            for limit, most, by_other in zip(limits, spare, taken, strict=True):
                allowed &= by_other <= (most - limit.column[rows])[:, None]
            partners[block] = others[allowed.argmax(axis=1)]
            totals = column[rows] + column[partners[block]] + rest(column)
            lower[block] = np.where(allowed.any(axis=1), totals, np.inf)
    return lower, partners


def shortlist(problem: ChoiceProblem, candidates: Indices, bounds: Array, size: int) -> tuple[Indices, float]:
    """Each stage's `size` candidates of least bound, and the least bound of those left out."""
    kept, beyond = [], np.inf
    for start, end in pairwise(problem.starts(candidates).tolist()):
        order = start + np.argsort(bounds[start:end], kind="stable")
        kept.append(np.sort(order[:size]))
        if len(order) > size:
            beyond = min(beyond, float(bounds[order[size]]))
    return candidates[np.concatenate(kept)], beyond


def _with_the_others_least(values: Array, starts: Indices) -> Array:
    least = np.minimum.reduceat(values, starts[:-1])
    return np.asarray(values + np.repeat(least.sum() - least, np.diff(starts)))


def _price(cost: Array, weight: Array, most: float, starts: Indices) -> float:
    """The price of the weight that gives the best Lagrangian bound on the cost, by the secant method."""
    stages = list(pairwise(starts.tolist()))

    def totals(values: Array) -> tuple[float, float]:
        least = [start + values[start:end].argmin() for start, end in stages]
        return float(cost[least].sum()), float(weight[least].sum())

    (heavy_cost, heavy_weight), (light_cost, light_weight) = totals(cost), totals(weight)
    price = 0.0
    for _ in range(_MOST_STEPS):
        if heavy_weight <= max(most, light_weight) or light_cost <= heavy_cost:
            break
        price = (light_cost - heavy_cost) / (heavy_weight - light_weight)
        new_cost, new_weight = totals(cost + price * weight)
        if not light_weight < new_weight < heavy_weight:
            break
        if new_weight > most:
            heavy_cost, heavy_weight = new_cost, new_weight
        else:
            light_cost, light_weight = new_cost, new_weight
    return price
