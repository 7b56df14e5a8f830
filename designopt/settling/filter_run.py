"""A filter run, slice by slice: dC/dx = -lambda (1 - sigma / sigma_u) C, and each slice keeps what it takes out.

Progress is measured by the `load`, the solids applied so far, v C0 t [kg/m2], and not by time. In terms of load the run
is the same at every rate and influent. A slice of depth dx has an exact solution however its feed varies, so there is
no time step. With a = lambda / sigma_u, the load w that has left it follows from the load u that has entered by

    exp(a w) - 1 = (exp(a u) - 1) exp(-lambda dx).

Source: Iwasaki (1937) with the linear blocking of Bohart and Adams (1920), recalled. There is no ripening and no
detachment, and lambda is taken not to vary with the rate.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from designopt.arrays import Array, Value
from designopt.settling.ranges import not_negative, positive, require

_FULL = 25.0  # a slice has room for exp(-25) of its capacity left when it counts as full
_TABLE_POINTS = 16_384  # of the table of head loss against load


@dataclass(frozen=True, kw_only=True)
class Slice:
    """A depth of one medium: a whole layer or any part of it, with the same result."""

    depth: float  # m
    filter_coefficient: float  # lambda of the clean bed, 1/m
    capacity: float  # sigma_u, kg per m3 of bed
    head_loss_per_deposit: float  # m per kg/m2

    def __post_init__(self) -> None:
        positive(depth=self.depth, filter_coefficient=self.filter_coefficient, capacity=self.capacity)
        not_negative(head_loss_per_deposit=self.head_loss_per_deposit)

    def through(self, load: Value) -> tuple[Value, Value]:
        """After this load [kg/m2] has entered: the load [kg/m2] that has left, and the fraction now passing."""
        a, attenuation = self.filter_coefficient / self.capacity, self.filter_coefficient * self.depth
        # In logarithms, since a deep slow filter overflows the exponentials.
        with np.errstate(divide="ignore"):
            left = np.logaddexp(0, a * load + np.log(-np.expm1(-a * load)) - attenuation)
        passing = np.exp(-np.logaddexp(0, attenuation + np.log(-np.expm1(-attenuation)) - a * load))
        return left / a, passing


@dataclass(frozen=True)
class BedState:
    """The effluent, deposits and added head loss of a bed after a given load."""

    passing: Value  # effluent over influent
    passed: Value  # kg/m2 that has left with the effluent
    deposits: tuple[Value, ...]  # kg/m2 in each slice, top first
    head_loss: Value  # m, beyond that of the clean bed


@dataclass(frozen=True, eq=False)
class BedProfile:
    """The state of a bed against depth. A boundary between slices comes twice, as the deposit jumps there."""

    depth: Array  # m below the surface
    passing: Array  # concentration over the influent's
    deposit: Array  # kg per m3 of bed
    head_loss: Array  # m from the surface, beyond that of the clean bed


@dataclass(frozen=True)
class FilterRun:
    """The run of a bed of slices, top first, from clean.

    >>> run = FilterRun((Slice(depth=0.6, filter_coefficient=12, capacity=6, head_loss_per_deposit=0.7),))
    >>> round(run.load_at_breakthrough(0.05), 3)
    2.127
    """

    slices: tuple[Slice, ...]

    def __post_init__(self) -> None:
        require(len(self.slices) > 0, "a bed needs a slice")

    def after(self, load: Value) -> BedState:
        """The state of the bed after a load [kg/m2] of zero or more, by the module's equation for each slice."""
        not_negative(load=load)
        load = np.asarray(load, dtype=float)
        passing, head_loss, deposits = 1.0, 0.0, []
        for piece in self.slices:
            left, share = piece.through(load)
            deposits.append(load - left)
            passing = passing * share
            head_loss = head_loss + piece.head_loss_per_deposit * deposits[-1]
            load = left
        return BedState(passing, load, tuple(deposits), head_loss)

    def profile(self, load: float, steps: int = 20) -> BedProfile:
        """The bed after a load [kg/m2], at the ends of `steps` equal parts of each slice.

        Where a load w has passed, the deposit is sigma_u (1 - exp(-a w)).
        """
        not_negative(load=load)
        positive(steps=steps)
        depth, passing, head_loss, rows = 0.0, 1.0, 0.0, []
        for piece in self.slices:
            part, a = replace(piece, depth=piece.depth / steps), piece.filter_coefficient / piece.capacity
            for step in range(steps + 1):
                if step:
                    left, share = part.through(load)
                    head_loss += piece.head_loss_per_deposit * (load - left)
                    depth, passing, load = depth + part.depth, passing * share, left
                rows.append((depth, passing, -piece.capacity * np.expm1(-a * load), head_loss))
        return BedProfile(*np.array(rows).T)

    def load_at_breakthrough(self, passing: float) -> float:
        """The load [kg/m2] at which effluent over influent reaches `passing`.

        It is 0 if even the clean bed passes that much, and infinite if `passing` is 1 or more.
        """
        positive(passing=passing)
        if passing >= 1:
            return np.inf
        if self.after(0.0).passing >= passing:
            return 0.0
        low, high = 0.0, self._full_load
        for _ in range(8):  # each round narrows the bracket 256 times
            loads = np.linspace(low, high, 257)
            last = np.clip(np.count_nonzero(self.after(loads).passing <= passing) - 1, 0, 255)
            low, high = loads[last], loads[last + 1]
        return float(low)

    def load_at_head_loss(self, head_loss: Value) -> Value:
        """The load [kg/m2] whose deposit adds this head loss [m] to the clean bed's.

        It is 0 for a head loss of zero or less, and infinite if even a full bed adds less.
        """
        require(np.isfinite(head_loss), "head_loss must be a finite number")
        added, loads = self._head_loss_table
        return np.interp(head_loss, added, loads, right=np.inf)

    @cached_property
    def _full_load(self) -> float:
        return sum(piece.capacity * (piece.depth + _FULL / piece.filter_coefficient) for piece in self.slices)

    @cached_property
    def _head_loss_table(self) -> tuple[Array, Array]:
        loads = np.concatenate([[0.0], self._full_load * np.geomspace(1e-6, 1, _TABLE_POINTS)])
        added = np.maximum.accumulate(self.after(loads).head_loss)
        added, first = np.unique(added, return_index=True)
        return added, loads[first]
