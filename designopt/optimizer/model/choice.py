"""The outcome of choosing one candidate for each stage."""

from dataclasses import dataclass
from typing import Literal

from designopt.plot import Box


@dataclass(frozen=True)
class Choice:
    """The candidates picked, and how much is proven.

    With `time_limit`, the picks are the best design so far, if any. So too with `unproven`, where a placement was left
    undecided.
    """

    status: Literal["optimal", "infeasible", "time_limit", "unproven"]
    picks: tuple[int, ...] | None = None  # a row of each stage's candidate table
    optimum: float | None = None  # the least objective found, which the picks may exceed by the tolerance
    bound: float | None = None  # no design has a smaller objective
    layout: tuple[tuple[Box, ...], ...] = ()  # the structures of each stage, where there is a plot
