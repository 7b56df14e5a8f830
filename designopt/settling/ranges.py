"""Guards that keep a formula inside its range. Each tests for the good condition, so NaN is refused too."""

import numpy as np

from designopt.arrays import Value


def require(holds: Value, message: str) -> None:
    """Raise ValueError with the message unless the condition holds everywhere."""
    if not np.all(holds):
        raise ValueError(message)


def positive(**named: Value) -> None:
    """Raise ValueError, naming the argument, unless every value is finite and above zero."""
    for name, value in named.items():
        if np.size(value) and not (np.min(value) > 0 and np.max(value) < np.inf):
            raise ValueError(f"{name} must be a finite number above zero")


def not_negative(**named: Value) -> None:
    """Raise ValueError, naming the argument, unless every value is finite, and zero or more."""
    for name, value in named.items():
        if np.size(value) and not (np.min(value) >= 0 and np.max(value) < np.inf):
            raise ValueError(f"{name} must be a finite number, zero or more")
