"""A quantity is declared once; the checker, the optimizer and the report all read that declaration."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, Protocol

from designopt.arrays import Value
from designopt.spec.stage import Stage
from designopt.units import Dimension, Kind

Trend = Literal[1, 0, -1] | None  # rises, stays or falls as flow grows; None where that cannot be told
Scope = Literal["tank", "stage", "flow"]  # each may use those before it
SCOPES: tuple[Scope, ...] = ("tank", "stage", "flow")
Worst = Literal["highest", "lowest", "blended"]
Naming = Callable[["Quantity"], str]


class Evaluator(Protocol):
    """What a formula is evaluated at. An OperatingPoint is one."""

    def value(self, quantity: "Quantity") -> Value:
        """The quantity's value in SI."""


class Expression(ABC):
    """Arithmetic on quantities: one tree gives the value, the dimension and the printed working."""

    dimension: Dimension
    trend: Trend = 0
    positive = True  # never below zero, without which a product's trend says nothing
    depth = 0
    precedence = 4
    quantities: tuple["Quantity", ...] = ()

    @abstractmethod
    def at(self, at: Evaluator) -> Value:
        """The value in SI."""

    @abstractmethod
    def printed(self, naming: Naming) -> str:
        """The formula, with each quantity as `naming` gives it: its name, or its value."""

    def __str__(self) -> str:
        return self.printed(lambda quantity: quantity.name)

    def _adopt(self, *parts: "Expression") -> None:
        self.depth = 1 + max(part.depth for part in parts)
        self.quantities = tuple(dict.fromkeys(quantity for part in parts for quantity in part.quantities))

    def _operand(self, naming: Naming, precedence: int) -> str:
        text = self.printed(naming)
        # A value with a unit binds as a product does; one with a compound unit needs brackets in any product.
        own = (
            self.precedence if self.precedence < 4 or " " not in text or text.endswith(")") else 1 if "/" in text else 3
        )
        return f"({text})" if own < precedence else text


@dataclass(frozen=True, eq=False)
class Quantity:
    """Something that a rule can limit. It has either `formulas` or a `compute` function of an OperatingPoint."""

    name: str
    title: str
    kind: Kind
    scope: Scope
    trend: Trend = 0  # as flow grows
    worst: Worst | None = None  # how a stage's loadings sum up unequal tanks; None leaves it out of them
    formulas: Mapping[str, Expression] | None = None  # by shape
    compute: Callable[[Any], Value] | None = None
    method: str = ""  # the printed formula of a computed quantity; empty for one that the spec gives
    uses: tuple[str, ...] = ()  # the quantities in that formula
    substituted: Callable[[Any], str] | None = None  # that formula with its numbers in
    depth: int = 0  # of nested formulas
    # How some processes work it out in their own stages: a test of the stage, and the quantity that stands in.
    variants: list[tuple[Callable[[Stage], object], "Quantity"]] = field(default_factory=list, init=False, repr=False)

    def for_stage(self, stage: Stage) -> "Quantity":
        """The variant that this stage's processes give, or else the quantity itself."""
        for used_by, variant in self.variants:
            if used_by(stage):
                return variant
        return self

    @cached_property
    def roots(self) -> frozenset["Quantity"]:
        """The quantities with no formula that this one is made of."""
        used = [quantity for formula in (self.formulas or {}).values() for quantity in formula.quantities]
        return frozenset(root for quantity in used for root in quantity.roots) if self.formulas else frozenset([self])

    @property
    def from_a_model(self) -> bool:
        """Whether it is worked out by a function of the tank and its flow, as a removal is."""
        return self.scope == "flow" and self.compute is not None and self.name not in ("flow", "return_flow")

    def formula(self, shape: str) -> Expression | None:
        """The formula for a tank of this shape; None for a computed quantity, or one that the shape lacks."""
        return self.formulas.get(shape) if self.formulas else None


def from_formulas(
    name: str, title: str, kind: Kind, formulas: Mapping[str, Expression], worst: Worst | None
) -> Quantity:
    """A quantity whose scope and trend follow from its formulas."""
    parts = list(formulas.values())
    if any(part.dimension != kind.dimension for part in parts):
        raise ValueError(f"the formula of {name} does not give a {kind.name}")
    scope = SCOPES[max((SCOPES.index(used.scope) for part in parts for used in part.quantities), default=0)]
    trends = {part.trend for part in parts}
    trend = trends.pop() if len(trends) == 1 else None
    return Quantity(name, title, kind, scope, trend, worst, formulas, depth=max(part.depth for part in parts))
