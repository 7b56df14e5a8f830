"""What primary tanks remove from municipal sewage without chemicals, by detention time alone."""

import numpy as np

from designopt.arrays import Value
from designopt.settling.ranges import positive

SHORTEST, LONGEST = 0.5 * 3600, 6 * 3600.0  # s: the detention times that the curves cover
TSS, BOD = (0.0075, 0.014), (0.018, 0.020)  # a [h] and b in t / (a + b t)


def tss_removal(detention_time: Value) -> Value:
    """Fraction of suspended solids removed at a detention time [s]: t / (0.0075 + 0.014 t) percent, t in hours.

    The curve covers 0.5 to 6 h. A longer time gets no more credit; a shorter one lies on the straight line to zero,
    which is below the curve. Source: Crites and Tchobanoglous (1998) as Metcalf & Eddy give it, secondary.

    >>> round(float(tss_removal(7200.0)), 4)
    0.5634
    """
    return _removal(detention_time, *TSS)


def bod_removal(detention_time: Value) -> Value:
    """Fraction of BOD removed at a detention time [s]: t / (0.018 + 0.020 t) percent, t in hours.

    The range and source are those of `tss_removal`.
    """
    return _removal(detention_time, *BOD)


def _removal(detention_time: Value, a: float, b: float) -> Value:
    positive(detention_time=detention_time)
    credited = np.minimum(detention_time, LONGEST)
    # t is in seconds and the result is a fraction. Below SHORTEST the denominator is fixed: a line to zero.
    return credited / (100 * 3600 * a + 100 * b * np.maximum(credited, SHORTEST))
