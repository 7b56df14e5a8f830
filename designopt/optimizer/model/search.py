"""Branch and bound over sets of rows, which settles most coupled choices before the MILP sees them.

HiGHS takes seconds on thousands of nearly equal binaries, and far longer with placement rows. Here a node is bounded
with a few array operations, and the packer answers for a whole node at once by trying its smallest structures.
"""

import heapq
import math
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from designopt.arrays import Indices, levelled
from designopt.optimizer.model import branching
from designopt.optimizer.model.bounds import TooManyError, cheapest, priced, within_limits
from designopt.optimizer.model.branching import Chain, Node
from designopt.optimizer.model.choice_problem import NOISE, TIE, ChoiceProblem, Goal, Key, Limit, Outcome, as_groups
from designopt.optimizer.placement import Placer
from designopt.optimizer.placement.packing import is_late

_NODES_OF_GRACE = 100  # in which to find a first design, however late it is


class Bound(NamedTuple):
    """No design of a node ranks before `key`, or has a smaller objective."""

    key: Key
    objective: float


_CLOSED: tuple[Bound, list[Node]] = (Bound((math.inf,), math.inf), [])


class Search:
    """The search for one goal, from a design that is already known if there is one."""

    def __init__(self, problem: ChoiceProblem, goal: Goal, placer: Placer | None, start: Indices | None) -> None:
        self.problem, self.goal, self.placer = problem, goal, placer
        self.best: Indices | None = None
        self.best_key: Key = (math.inf,)
        self._undecided: list[tuple[Bound, Node]] = []
        self._chain_limits: dict[Chain, Limit] = {}
        self._limits = [*problem.limits, *_surrogates(problem)]
        self._columns = np.array([problem.objective, problem.count, *(limit.column for limit in self._limits)])
        if start is not None:
            self.best, self.best_key = start, problem.key(start, goal)

    def run(self, deadline: float | None, most_nodes: float) -> Outcome:
        """The best design, or after `most_nodes` the best so far and the rows still open."""
        whole = Node(np.arange(len(self.problem.stage)))
        outcome = self._explore([(self._bound(0.0, self.problem.floor), whole)], deadline, most_nodes)
        if self.placer and outcome.unproven and not outcome.late:
            undecided, self._undecided = self._undecided, []
            self.placer.set_effort(thorough=True)
            outcome = self._explore(undecided, deadline, most_nodes)
            self.placer.set_effort(thorough=False)
        return outcome

    def _explore(self, nodes: list[tuple[Bound, Node]], deadline: float | None, most_nodes: float) -> Outcome:
        """Depth first until there is a design, then best first."""
        newest_first = count(0, -1)
        queue = [(bound, next(newest_first), node) for bound, node in nodes]
        diving, visited = True, 0
        while queue:
            if diving and self.best is not None:
                diving = False
                heapq.heapify(queue)
            if not diving and (self.goal.any_design or queue[0][0].key >= self.best_key):
                break
            late = is_late(deadline) and not (diving and visited < _NODES_OF_GRACE)
            if late or visited >= most_nodes:
                return self._outcome([(bound, node) for bound, _, node in queue], deadline)
            visited += 1
            bound, parts = self._visit((queue.pop() if diving else heapq.heappop(queue))[-1])
            for part in reversed(parts):
                (list.append if diving else heapq.heappush)(queue, (bound, next(newest_first), part))
        return self._outcome([], deadline)

    def _outcome(self, unvisited: list[tuple[Bound, Node]], deadline: float | None) -> Outcome:
        if self.goal.any_design and self.best is not None:
            return Outcome(self.best, self.problem.floor)
        undecided = [bound.objective for bound, _ in self._undecided if bound.key < self.best_key]
        open_rows = np.zeros(len(self.problem.stage), dtype=bool)
        for _, node in unvisited:
            open_rows[node.rows] = True
        least = min([*undecided, *(bound.objective for bound, _ in unvisited)], default=math.inf)
        late = bool(unvisited or undecided) and is_late(deadline)
        return Outcome(self.best, least, late, bool(undecided), np.flatnonzero(open_rows))

    def _ceiling(self, fewest: float) -> float:
        """The most that the objective of a better design can be, in a node with at least so many tanks."""
        if not self.goal.fewest_tanks:
            return min(self.goal.ceiling, self.best_key[0] * (1 - 100 * NOISE))
        if fewest >= self.best_key[0]:
            return min(self.goal.ceiling, self.best_key[1] * (1 + TIE))
        return self.goal.ceiling

    def _chain_limit(self, chain: Chain) -> Limit:
        assert self.problem.plot is not None
        if chain not in self._chain_limits:
            self._chain_limits[chain] = chain.limit(self.problem, self.problem.plot)
        return self._chain_limits[chain]

    def _narrowed(self, node: Node) -> tuple[Node, float] | None:
        """The node without the rows that no better design can hold, and its fewest tanks."""
        rows = node.rows
        chains = [self._chain_limit(chain) for chain in node.chains]
        columns = np.vstack([self._columns.take(rows, axis=1), *(limit.column[rows] for limit in chains)])
        most_tanks = self.best_key[0] if self.goal.fewest_tanks else math.inf
        most = np.array([math.inf, most_tanks, *(limit.most for limit in (*self._limits, *chains))])
        settled = False
        while True:
            starts = self.problem.starts(rows)
            if (starts[1:] == starts[:-1]).any():
                return None
            fewest = float(np.minimum.reduceat(columns[1], starts[:-1]).sum())
            if settled:
                return Node(rows, node.chains), fewest
            most[0] = self._ceiling(fewest)
            kept = within_limits(columns, most, starts)
            settled = int(np.count_nonzero(kept)) > 0.9 * len(rows)
            rows, columns = rows[kept], columns.compress(kept, axis=1)

    def _visit(self, whole: Node) -> tuple[Bound, list[Node]]:
        """A bound on the node's designs, and the parts of it still to be searched."""
        if (narrowed := self._narrowed(whole)) is None:
            return _CLOSED
        node, fewest = narrowed
        design = node.rows[self.problem.starts(node.rows)[:-1]]
        for limit in self.problem.limits:
            if limit.column[design].sum() > limit.most:
                return self._visit_priced(node, fewest, limit)
        return self._settle(node, design, fewest)

    def _visit_priced(self, node: Node, fewest: float, limit: Limit) -> tuple[Bound, list[Node]]:
        """Where the cheapest rows break a limit: try a good design that keeps it, and if that holds, the best."""
        problem, rows = self.problem, node.rows
        starts, weight = problem.starts(rows), limit.column[rows]
        relaxed = priced(problem.objective[rows], weight, limit.most, starts)
        ceiling = self._ceiling(fewest) * (1 + TIE)
        if relaxed.bound > ceiling:
            return _CLOSED
        node = Node(rows[relaxed.excess <= ceiling - relaxed.bound], node.chains)
        bound, good = self._bound(fewest, relaxed.bound), rows[relaxed.design]
        if problem.total(good) <= self._ceiling(fewest) and (parts := self._judge(node, good, bound)) is not None:
            return bound, parts
        gap = self._ceiling(fewest) * (1 + TIE) - relaxed.bound
        try:
            first = cheapest(problem.criteria.take(rows, axis=1), weight, limit.most, relaxed.excess, gap, starts)
        except TooManyError:
            return bound, branching.bisect(problem, node)
        return _CLOSED if first is None else self._settle(node, rows[first], fewest)

    def _bound(self, fewest: float, objective: float) -> Bound:
        key = (fewest, float(levelled(np.array(objective)))) if self.goal.fewest_tanks else (objective,)
        return Bound(key, objective)

    def _settle(self, node: Node, design: Indices, fewest: float) -> tuple[Bound, list[Node]]:
        """Judge the first design of the node's relaxation: nothing in the node is better, unless by its count."""
        bound = Bound(self.problem.key(design, self.goal), self.problem.total(design))
        if self.goal.fewest_tanks and bound.key[0] > fewest:
            bound = self._bound(fewest, bound.objective)
        if bound.key >= self.best_key or bound.objective > self._ceiling(fewest) * (1 + TIE):
            return _CLOSED
        return bound, self._judge(node, design, bound) or []

    def _judge(self, node: Node, design: Indices, bound: Bound) -> list[Node] | None:
        """None if the design holds, and then it is kept if it is the best. Else what remains of the node to search."""
        problem = self.problem
        if self.goal.fewest_tanks and (parts := branching.halve(problem, node, design, problem.count)):
            return parts
        if (column := problem.excess_in(design, self.goal)) is not None:
            return branching.halve(problem, node, design, column)
        if parts := branching.by_limits(problem, node, design, problem.limits):
            return parts
        if self.placer and self.placer.verdict(problem.groups(design), lay_out=True) != "fits":
            return self._by_placement(node, design, bound, self.placer)
        if (key := problem.key(design, self.goal)) < self.best_key:
            self.best, self.best_key = design, key
        return None

    def _by_placement(self, node: Node, design: Indices, bound: Bound, placer: Placer) -> list[Node]:
        """The design was not placed. If even the node's smallest structures are not, none of its designs is."""
        verdict = placer.verdict(as_groups(branching.least_of(self.problem, node, self.problem.sizes)))
        parts = self._by_geometry(node, design, placer) if verdict == "fits" else []
        if not parts and verdict != "fails":
            self._undecided.append((bound, node))
        return parts

    def _by_geometry(self, node: Node, design: Indices, placer: Placer) -> list[Node]:
        problem = self.problem
        chains = [self._chain_limit(chain) for chain in node.chains]
        if parts := branching.by_limits(problem, node, design, chains) or branching.by_shape(problem, node):
            return parts
        is_block = problem.structures[design] == 1
        parts = branching.by_pair(node, np.flatnonzero(is_block).tolist())
        if parts and placer.verdict(as_groups(problem.sizes[:, design] * is_block)) == "fails":
            return parts
        by_number = branching.halve(problem, node, design, problem.structures)
        # A metre on each of several round tanks decides far more than a metre on a block.
        return by_number or branching.halve(problem, node, design, problem.sizes, problem.structures[design] ** 2)


def _surrogates(problem: ChoiceProblem) -> Iterator[Limit]:
    """More removal needs more land, so a weighted sum of the two limits excludes more candidates than either."""
    if problem.plant_limits.max_fraction_remaining is not None:
        train, *others = problem.limits
        starts = problem.starts(np.arange(len(problem.stage)))
        for limit in others:
            if price := priced(limit.column, train.column, train.most, starts).price:
                most = limit.most + price * train.most + NOISE * (limit.most + price * abs(train.most))
                yield Limit(limit.name, limit.column + price * train.column, most)
