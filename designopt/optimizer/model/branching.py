"""Parts of the search, and how one is split so that a design which fails is ruled out."""

from collections.abc import Iterable
from itertools import combinations
from typing import NamedTuple

import numpy as np

from designopt.arrays import Array, Indices
from designopt.optimizer.model.choice_problem import ChoiceProblem, Limit
from designopt.optimizer.placement import FIT_TOLERANCE, SitePlot


class Chain(NamedTuple):
    """Stages whose blocks all lie one beyond another along an axis, so that their sides add up."""

    axis: int
    stages: frozenset[int]

    def limit(self, problem: ChoiceProblem, plot: SitePlot) -> Limit:
        """The limit that these blocks' sides [m] add up to no more than the plot's."""
        sides = (problem.dx, problem.dy)[self.axis]
        most = (plot.length, plot.width)[self.axis] + FIT_TOLERANCE
        return Limit("site/plot", np.where(np.isin(problem.stage, list(self.stages)), sides, 0.0), most)


class Node(NamedTuple):
    """The designs made of these rows, laid out so that these chains hold."""

    rows: Indices
    chains: tuple[Chain, ...] = ()


def least_of(problem: ChoiceProblem, node: Node, columns: Array) -> Array:
    """Each stage's least value in each column."""
    return np.minimum.reduceat(columns.take(node.rows, axis=-1), problem.starts(node.rows)[:-1], axis=-1)


def split(problem: ChoiceProblem, node: Node, stage: int, column: Array, at: float) -> list[Node]:
    """The designs in which the stage's value is at most `at`, and the rest."""
    other, low = problem.stage[node.rows] != stage, column[node.rows] <= at
    return [Node(node.rows[other | low], node.chains), Node(node.rows[other | ~low], node.chains)]


def halve(
    problem: ChoiceProblem, node: Node, design: Indices, columns: Array, weights: Array | float = 1.0
) -> list[Node]:
    """Split half way to the design, where it is furthest above the least. Nothing if it is the least throughout."""
    columns = np.atleast_2d(columns)
    least, own = least_of(problem, node, columns), columns[:, design]
    which, stage = np.unravel_index(((own - least) * weights).argmax(), least.shape)
    low, high = least[which, stage], own[which, stage]
    middle = (low + high) / 2
    return split(problem, node, int(stage), columns[which], middle if middle < high else low) if low < high else []


def bisect(problem: ChoiceProblem, node: Node) -> list[Node]:
    """Split the stage with the most rows in two."""
    starts = problem.starts(node.rows)
    stage = int(np.diff(starts).argmax())
    middle = node.rows[(starts[stage] + starts[stage + 1] - 1) // 2]
    return split(problem, node, stage, np.arange(len(problem.stage), dtype=float), middle)


def by_limits(problem: ChoiceProblem, node: Node, design: Indices, limits: Iterable[Limit]) -> list[Node]:
    """Split on the first of these limits that the design breaks."""
    broken = next((limit for limit in limits if limit.column[design].sum() > limit.most), None)
    return halve(problem, node, design, broken.column) if broken else []


def by_shape(problem: ChoiceProblem, node: Node) -> list[Node]:
    """Split the first stage that is not yet one of: nothing built, one structure, several."""
    least, most = least_of(problem, node, problem.structures), -least_of(problem, node, -problem.structures)
    mixed = np.flatnonzero((least <= 1) & (least < most))
    return split(problem, node, int(mixed[0]), problem.structures, least[mixed[0]]) if len(mixed) else []


def by_pair(node: Node, blocks: list[int]) -> list[Node]:
    """Two blocks lie one beyond the other along x or along y: split on the first pair for which that is open."""
    for pair in combinations(blocks, 2):
        if not any(chain.stages.issuperset(pair) for chain in node.chains):
            return [Node(node.rows, _linked(node.chains, axis, *pair)) for axis in (0, 1)]
    return []


def _linked(chains: tuple[Chain, ...], axis: int, a: int, b: int) -> tuple[Chain, ...]:
    """The longest chains, once a and b are linked too."""
    along = [chain.stages for chain in chains if chain.axis == axis]
    new = [(with_a & with_b) | {a, b} for with_a in along if a in with_a for with_b in along if b in with_b]
    sets = list(dict.fromkeys([*along, *new, frozenset((a, b))]))
    longest = (Chain(axis, stages) for stages in sets if not any(stages < other for other in sets))
    return (*(chain for chain in chains if chain.axis != axis), *longest)
