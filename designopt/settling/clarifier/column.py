"""What the two models share: a stack of equal layers, fed at one of them and drawn from at both ends."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar

from designopt.settling.clarifier.sludge import Sludge
from designopt.settling.ranges import require

# A value for each layer, or each face between layers, top first: a list or an array, whichever a model is faster with.
Cells = Any

FEWEST_LAYERS = 5


class SimulationError(ValueError):
    """A run that cannot be started or finished. No part of it is a result."""


class WashoutAtStart(SimulationError):
    """The tanks wash out at the first flow, so an aeration volume has no steady state to start from."""


@dataclass(frozen=True, kw_only=True)
class Model(ABC):
    """A way to divide a tank into layers and move sludge between them. `feed_layer` counts from 1 at the top."""

    sludge: Sludge
    layers: int
    feed_layer: int

    def __post_init__(self) -> None:
        require(self.layers >= FEWEST_LAYERS, f"layers must be at least {FEWEST_LAYERS}")
        require(1 <= self.feed_layer <= self.layers, f"feed_layer must be from 1 (the top) to {self.layers}")

    @abstractmethod
    def column(self, *, depth: float, underflow_rate: float, feed: float) -> "Column":
        """A tank of this depth [m], with `underflow_rate` = return flow / area [m/s], first fed at `feed` [kg/m3]."""


class Column(ABC):
    """One square metre of a tank. The first of its cells is the effluent and the last is the underflow.

    Throughout, `overflow_rate` is flow / area [m/s] and `feed` is the concentration of the feed [kg/m3].
    """

    outside: ClassVar[int]  # cells beyond each outlet

    def __init__(self, model: Model, depth: float, underflow_rate: float) -> None:
        self.depth = depth
        self.underflow_rate = underflow_rate
        self.thickness = depth / model.layers
        self.size = model.layers + 2 * self.outside
        self.inlet = model.feed_layer - 1 + self.outside
        self.inside = slice(self.outside, self.size - self.outside)

    @abstractmethod
    def fluxes(self, cells: Cells, overflow_rate: float, feed: float) -> Cells:
        """The solids that go down through each face [kg/m2/s], from the top outlet to the bottom one."""

    @abstractmethod
    def stable_step(self, overflow_rate: float, feed: float) -> float:
        """The time step [s] beyond which `step` would be unstable."""

    @abstractmethod
    def step(self, cells: Cells, seconds: float, overflow_rate: float, feed: float) -> tuple[Cells, float]:
        """The cells a short time later, and the mean flux drawn off with the underflow meanwhile [kg/m2/s]."""
