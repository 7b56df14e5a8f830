"""Smoluchowski's coagulation equation on sections of size, at steady state in one completely mixed compartment.

`size` is a measure that adds when two particles join, such as mass. The new particle falls between two sections, and is
split between them so that number and size are both conserved.
Source: the fixed pivot method of Kumar and Ramkrishna (1996), recalled.
"""

import numpy as np

from designopt.arrays import Array
from designopt.settling.ranges import not_negative, positive, require

_MAX_ITERATIONS = 5_000
_TOLERANCE = 1e-10


def aggregate(*, size: Array, kernel: Array, number: Array, solids: Array, time: float) -> tuple[Array, Array]:
    """The number [1/m3] and the solids (in any unit) of each section, as they leave after a detention time [s].

    Solves (n_k - n_k,in) / t = 1/2 sum_(i+j=k) K_ij n_i n_j - n_k sum_j K_kj n_j, for rising sizes and a symmetric
    kernel K [m3/s] of the collisions that stick. A pair that would outgrow the last section does not join.
    """
    positive(size=size)
    not_negative(kernel=kernel, number=number, solids=solids, time=time)
    require(len(size) > 1 and np.all(np.diff(size) > 0), "sizes must rise, over two sections or more")
    require(np.allclose(kernel, kernel.T, rtol=1e-9, atol=0), "the kernel must be symmetric")
    require(np.sum(number) > 0, "there must be particles")
    transfers = _Transfers(size, kernel * time)
    entering = np.column_stack([size * number, solids])
    partners = number
    # With the numbers of collision partners fixed the balance is linear, and its solution is positive and conservative.
    for _ in range(_MAX_ITERATIONS):
        leaving = np.maximum(np.linalg.solve(transfers.balance(partners), entering), 0)
        found = leaving[:, 0] / size
        change = np.abs(found - partners)
        if change.sum() <= _TOLERANCE * found.sum() and change @ size <= _TOLERANCE * (found @ size):
            return found, leaving[:, 1]
        partners = (partners + found) / 2  # damped, because a full step oscillates
    raise ValueError("the flocculation model found no steady state")


class _Transfers:
    """Where the contents of section i go when one of its particles joins one of section j."""

    def __init__(self, size: Array, collisions: Array) -> None:
        self.sections = n = len(size)
        joined = size[:, None] + size
        source, partner = np.nonzero((joined <= size[-1]) & (collisions > 0))
        joined, rate = joined[source, partner], collisions[source, partner]
        lower = np.minimum(np.searchsorted(size, joined, side="right") - 1, n - 2)
        upper_share = (joined - size[lower]) / (size[lower + 1] - size[lower]) * size[lower + 1] / joined
        target = np.concatenate([lower, lower + 1])
        weight = np.concatenate([rate * (1 - upper_share), rate * upper_share])
        source, partner = np.tile(source, 2), np.tile(partner, 2)
        # What stays in its section is left out, or it would swamp the small net rate in rounding.
        moved = target != source
        self.cell, self.partner, self.weight = (target * n + source)[moved], partner[moved], weight[moved]

    def balance(self, partners: Array) -> Array:
        """The matrix M of the mass balance M @ leaving = entering, for these numbers of partners [1/m3]."""
        n = self.sections
        gains = np.bincount(self.cell, self.weight * partners[self.partner], minlength=n * n).reshape(n, n)
        return np.asarray(np.diag(1.0 + gains.sum(axis=0)) - gains)
