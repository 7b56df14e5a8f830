"""Laboratory readings put in order. Each treatment that changes the data adds a note that says what was done."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from designopt.arrays import Array, levelled
from designopt.settling.ranges import require

_MAX_LISTED = 4  # how many samples a note lists


def columns(**named: ArrayLike) -> list[Array]:
    """The columns of one table as arrays. They must be of one length, and hold finite numbers or NaN for missing."""
    arrays = {name: np.asarray(values, dtype=float) for name, values in named.items()}
    first = next(iter(arrays))
    length = arrays[first].size
    for name, values in arrays.items():
        require(values.ndim == 1, f"{name} must be one row of values")
        require(values.size == length, f"{name} has {values.size} values but {first} has {length}; give one for each")
        require(~np.isinf(values), f"{name} must hold finite numbers")
    return list(arrays.values())


def complete(notes: list[str], *series: Array) -> list[Array]:
    """The columns without the rows that have a missing value. Adds a note if any row is dropped."""
    whole = ~np.isnan(series).any(axis=0)
    missing = int(np.count_nonzero(~whole))
    if missing:
        notes.append(f"{missing} sample{'s' if missing > 1 else ''} with a missing value left out")
    return [values[whole] for values in series]


def in_order(time: Array, reading: Array, repeats: Literal["highest", "mean"]) -> tuple[Array, Array, Array]:
    """Times in order, one reading for each, and the times whose repeated readings differed."""
    _, first, index, count = np.unique(levelled(time), return_index=True, return_inverse=True, return_counts=True)
    highest, lowest = np.full(first.size, -np.inf), np.full(first.size, np.inf)
    np.maximum.at(highest, index, reading)
    np.minimum.at(lowest, index, reading)
    merged = highest if repeats == "highest" else np.bincount(index, reading) / count
    return time[first], merged, time[first][highest > lowest]


def averaged(time: Array, reading: Array, notes: list[str]) -> tuple[Array, Array]:
    """Times in order, with the mean of the readings at each."""
    time, reading, repeated = in_order(time, reading, "mean")
    if repeated.size:
        notes.append(f"repeated readings differ at {minutes(repeated)}; their mean is used")
    return time, reading


def never_rising(reading: Array) -> Array:
    """The lowest curve that never rises and lies on or above every reading."""
    return np.maximum.accumulate(reading[::-1])[::-1]


def remaining(
    time: Array, concentration: Array, initial: float, notes: list[str], port: str = ""
) -> tuple[Array, Array]:
    """One port's times [s] in order, and the fraction C/C0 that remains at each.

    The fraction is capped at 1, and is raised where needed so that it never rises with time. Notes say what changed.
    """
    time, concentration, repeated = in_order(time, concentration, "highest")
    if repeated.size:
        notes.append(f"repeated readings{port} differ at {minutes(repeated)}; the highest is used")
    over = concentration > initial * (1 + 1e-9)
    if over.any():
        notes.append(f"the reading{port} at {minutes(time[over])} is above the initial one; it counts as no removal")
    measured = np.minimum(concentration / initial, 1.0)
    fitted = never_rising(measured)
    raised = fitted > measured
    if raised.any():
        notes.append(
            f"readings{port} rise with time; the monotone fit raises the one at {minutes(time[raised])} "
            "to the highest that follows"
        )
    return time, fitted


def minutes(times: ArrayLike) -> str:
    """A list of times [s] in minutes, for a note.

    >>> minutes([600, 1800])
    '10, 30 min'
    """
    values = np.atleast_1d(np.asarray(times, dtype=float)) / 60
    more = f" and {values.size - _MAX_LISTED} more" if values.size > _MAX_LISTED else ""
    return ", ".join(f"{value:.5g}" for value in values[:_MAX_LISTED]) + f" min{more}"
