"""The outcome of choosing one candidate for each stage."""

from dataclasses import dataclass
from typing import Literal

from designopt.plot import Box


@dataclass(frozen=True)
class Choice:
    """`time_limit` holds the best design so far, or none. So does `unproven`, where a placement was left undecided."""

    status: Literal["optimal", "infeasible", "time_limit", "unproven"]
    picks: tuple[int, ...] | None = None  # a row of each stage's options
    optimum: float | None = None  # the least objective found, which the picks may exceed by the tolerance
    bound: float | None = None  # no design has a smaller objective
    layout: tuple[tuple[Box, ...], ...] = ()  # the structures of each stage, where there is a plot
