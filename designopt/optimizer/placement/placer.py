"""Whether structures fit on the plot, remembering the answers: what holds for some sizes holds for others."""

import math
from collections import defaultdict
from typing import Literal, NamedTuple

import numpy as np

from designopt.optimizer.placement.chains import chains, gaps
from designopt.optimizer.placement.layout import in_bands, is_always_decided, largest_first
from designopt.optimizer.placement.packing import Packer, UndecidedError
from designopt.optimizer.placement.site_plot import Layout, SitePlot, StructureGroup

Structures = tuple[StructureGroup, ...]  # one for each stage, short side first
Verdict = Literal["fits", "fails", "undecided"]

_QUICK_STEPS = 400
_THOROUGH_STEPS = 20_000


class _Case(NamedTuple):
    groups: Structures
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
    """Packs with few steps at first, since most undecided cases turn out not to matter; then thoroughly."""

    def __init__(self, plot: SitePlot, stages: int, steps: int, deadline: float | None) -> None:
        self.plot, self._stages, self._deadline = plot, stages, deadline
        self.layouts: dict[Structures, Layout] = {}
        self._gaps = gaps(plot)
        self._fitted, self._failed = _Cases(stages), _Cases(stages)
        self._steps_left = steps  # for all thorough packings together
        self.set_effort(thorough=False)

    def set_effort(self, *, thorough: bool) -> None:
        self._thorough = thorough
        self._undecided = _Cases(self._stages)

    def verdict(self, groups: Structures, *, lay_out: bool = False) -> Verdict:
        """With `lay_out`, groups that fit are then in `layouts`."""
        if groups in self.layouts:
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
        self.layouts[groups] = layout
        return "fits"

    def _pack(self, groups: Structures) -> Layout | None:
        if not self._thorough:
            return next(Packer(groups, self.plot, _QUICK_STEPS, self._deadline).layouts(), None)
        if is_always_decided(groups, self.plot):
            return next(Packer(groups, self.plot, math.inf, self._deadline).layouts(), None)
        packer = Packer(groups, self.plot, max(_QUICK_STEPS, min(_THOROUGH_STEPS, self._steps_left)), self._deadline)
        try:
            return next(packer.layouts(), None)
        finally:
            self._steps_left -= packer.steps
