"""Turns the packer's answer that a design does not fit into a cut, which rules out as many others as it can."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from designopt.arrays import Array, Indices
from designopt.optimizer.model.choice_problem import ChoiceProblem, Limit
from designopt.optimizer.placement import Placer, StructureGroup
from designopt.optimizer.placement.chains import Chain, overlong_chains
from designopt.plot import SLACK

_NOTHING = StructureGroup(0, 0.0, 0.0)


class PlotCut(NamedTuple):
    """Structures that do not fit together, short side first, and the chains of them that are too long, if known."""

    groups: tuple[StructureGroup, ...]
    chains: tuple[Chain, ...] = ()

    @classmethod
    def of(cls, problem: ChoiceProblem, design: Indices) -> "PlotCut":
        """The cut of exactly this design's structures."""
        return cls(tuple(StructureGroup(number, *sorted(sides)) for number, *sides in problem.groups(design)))

    def limit(self, problem: ChoiceProblem) -> Limit:
        """Not every stage may have structures that are as many and as large as these."""
        number, short, long = np.array(self.groups).T[:, problem.stage]
        as_large = (problem["structures"] >= number) & (problem["short_side"] >= short) & (problem["long_side"] >= long)
        involved = sum(group.number > 0 for group in self.groups)
        return Limit("site_plot_cut", (as_large & (number > 0)).astype(float), involved - 1)

    def fewer(self, problem: ChoiceProblem) -> Array:
        """1 for each candidate with fewer structures than its stage has here, and else 0."""
        numbers = np.array([group.number for group in self.groups])
        return np.asarray(problem["structures"] < numbers[problem.stage], dtype=float)

    def leaves(self, problem: ChoiceProblem, candidates: Indices) -> Indices:
        """The candidates with which one of the chains could fit, if every other stage took its shortest sides."""
        if not self.chains or not problem.covers(candidates):
            return candidates
        stage, fewer = problem.stage[candidates], self.fewer(problem)[candidates] > 0
        can_have_fewer = np.bincount(stage, fewer, len(self.groups)) > 0
        kept = fewer | (can_have_fewer.sum() > can_have_fewer[stage])
        uses = np.array([chain.uses for chain in self.chains]).reshape(len(self.chains), -1, 2)
        lengths = np.zeros((len(self.chains), len(candidates)))
        for index, name in enumerate(("short_side", "long_side")):
            least = problem.least(problem[name], candidates)
            beyond_least = problem[name][candidates] - least[stage]
            lengths += (uses[:, :, index] @ least)[:, None] + uses[:, stage, index] * beyond_least
        gaps = np.array([[chain.gap] for chain in self.chains])
        return np.asarray(candidates[kept | (lengths <= gaps + SLACK).any(axis=0)])


def strongest_cut(problem: ChoiceProblem, design: Indices, placer: Placer) -> PlotCut:
    """The cut of a design that is proven not to fit, with its structures made as few and small as still fail."""
    groups = list(PlotCut.of(problem, design).groups)

    def shrink(stage: int, smaller: Sequence[float], group_of: Callable[[float], StructureGroup]) -> None:
        def fails(size: float) -> bool:
            return placer.verdict([*groups[:stage], group_of(size), *groups[stage + 1 :]]) == "fails"

        # An undecided case can upset the order that bisection counts on, so its answer is tried again.
        first = bisect_left(smaller, True, key=fails)
        if first < len(smaller) and fails(smaller[first]):
            groups[stage] = group_of(smaller[first])

    def sides(stage: int, name: str, least: float, below: float) -> list[float]:
        values = problem[name][problem.stage == stage]
        return list(np.unique(values[(values >= least) & (values > 0) & (values < below)]).tolist())

    def shrink_number(stage: int) -> None:
        own = groups[stage]
        shrink(stage, range(own.number), lambda number: own._replace(number=int(number)) if number else _NOTHING)

    def shrink_sides(stage: int) -> None:
        number, short, long = groups[stage]
        if number > 1:
            shrink(stage, sides(stage, "short_side", 0, short), lambda side: StructureGroup(number, side, side))
        elif number == 1:
            shrink(stage, sides(stage, "short_side", 0, short), lambda side: StructureGroup(1, side, long))
            short = groups[stage].dx
            shrink(stage, sides(stage, "long_side", short, long), lambda side: StructureGroup(1, short, side))

    smallest_first = np.argsort(problem["footprint"][design], kind="stable").tolist()
    placer.set_effort(thorough=False)
    for step in (shrink_number, shrink_sides):
        for stage in smallest_first:
            step(stage)
    placer.set_effort(thorough=True)
    return PlotCut(tuple(groups), overlong_chains(groups, placer.plot))
