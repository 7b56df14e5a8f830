"""Decides whether structures fit on the plot, and remembers the answers.

If some structures fit, so do fewer or smaller ones; if they do not, neither do more or larger ones.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from designopt.optimizer.placement.chains import chains, gaps
from designopt.optimizer.placement.layout import in_bands, is_always_decided, largest_first, tidy_layout
from designopt.optimizer.placement.packing import Packer, UndecidedError
from designopt.optimizer.placement.site_plot import Layout, SitePlot, StructureGroup

_Structures = tuple[StructureGroup, ...]  # one for each stage, short side first
Verdict = Literal["fits", "fails", "undecided"]

_QUICK_STEPS = 400
_THOROUGH_STEPS = 20_000


def _short_side_first(groups: Sequence[StructureGroup]) -> _Structures:
    return tuple(group if group.dx <= group.dy else group._replace(dx=group.dy, dy=group.dx) for group in groups)


class _Case(NamedTuple):
    groups: _Structures
    numbers: tuple[int, ...]
    chains: int | None


class _Cases:
    """A growing set of cases that can be compared with a new one, by their sizes and by their chains."""

    def __init__(self, stages: int) -> None:
        self._sizes = np.empty((3 * stages, 0))
        self._chains: dict[tuple[int, ...], list[int]] = defaultdict(list)

    def add(self, case: _Case) -> None:
        self._sizes = np.column_stack([self._sizes, np.ravel(case.groups)])
        if case.chains is not None:
            self._chains[case.numbers].append(case.chains)

    def any_easier(self, case: _Case) -> bool:
        own = case.chains
        if own is not None and any(own & other == own for other in self._chains[case.numbers]):
            return True
        return bool((self._sizes <= np.reshape(case.groups, (-1, 1))).all(axis=0).any())

    def any_harder(self, case: _Case) -> bool:
        own = case.chains
        if own is not None and any(own & other == other for other in self._chains[case.numbers]):
            return True
        return bool((self._sizes >= np.reshape(case.groups, (-1, 1))).all(axis=0).any())


class Placer:
    """Answers for one plot whether a choice of tanks fits, and where. A choice is a `StructureGroup` for each stage.

    Up to `PROVEN_STRUCTURES` structures are always decided, unless `deadline` (on `time.monotonic`) passes. Larger
    cases share a budget of `steps`, so that their answers do not depend on the machine.
    """

    def __init__(self, plot: SitePlot, stages: int, steps: int = 100_000, deadline: float | None = None) -> None:
        self.plot, self._stages, self._deadline = plot, stages, deadline
        self._layouts: dict[_Structures, Layout] = {}
        self._gaps = gaps(plot)
        self._fitted, self._failed = _Cases(stages), _Cases(stages)
        self._steps_left = steps  # for all thorough packings together
        self.set_effort(thorough=True)

    def set_effort(self, *, thorough: bool) -> None:
        """A placer starts thorough. Otherwise it packs with few steps, and leaves the hard cases undecided."""
        self._thorough = thorough
        self._undecided = _Cases(self._stages)

    def verdict(self, groups: Sequence[StructureGroup], *, lay_out: bool = False) -> Verdict:
        """Whether the structures fit. "fits" and "fails" are proven.

        With `lay_out`, "fits" also means that a layout is stored, so that `layout` cannot then run out of time.
        """
        groups = _short_side_first(groups)
        if groups in self._layouts:
            return "fits"
        case = _Case(groups, tuple(group.number for group in groups), chains(groups, self._gaps))
        if self._failed.any_easier(case):
            return "fails"
        known_to_fit = self._fitted.any_harder(case)
        if known_to_fit and not lay_out:
            return "fits"
        layout = in_bands(groups, self.plot) or largest_first(groups, self.plot)
        if layout is None:
            if not known_to_fit and self._undecided.any_easier(case):
                return "undecided"
            try:
                layout = self._pack(groups)
            except UndecidedError:
                self._undecided.add(case)
                return "undecided"
        if layout is None:
            self._failed.add(case)
            return "fails"
        self._fitted.add(case)
        self._layouts[groups] = layout
        return "fits"

    def layout(self, groups: Sequence[StructureGroup], *, tidy: bool = True) -> Layout | None:
        """Where each stage's structures stand [m]; None unless they are proven to fit.

        `tidy` searches for the arrangement that an engineer would draw.
        """
        if self.verdict(groups, lay_out=True) != "fits":
            return None
        layout = self._layouts[_short_side_first(groups)]
        return tidy_layout(layout, groups, self.plot, self._deadline) if tidy else layout

    def _pack(self, groups: _Structures) -> Layout | None:
        if not self._thorough:
            return next(Packer(groups, self.plot, _QUICK_STEPS, self._deadline).layouts(), None)
        if is_always_decided(groups, self.plot):
            return next(Packer(groups, self.plot, math.inf, self._deadline).layouts(), None)
        packer = Packer(groups, self.plot, max(_QUICK_STEPS, min(_THOROUGH_STEPS, self._steps_left)), self._deadline)
        try:
            return next(packer.layouts(), None)
        finally:
            self._steps_left -= packer.steps
