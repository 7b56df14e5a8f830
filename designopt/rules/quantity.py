"""A quantity is declared once; the checker, the optimizer and the report all read that declaration."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Literal

from designopt.arrays import Value
from designopt.rules.expression import Expression, Trend
from designopt.rules.missing import NotApplicable
from designopt.rules.parser import parse
from designopt.units import Kind

if TYPE_CHECKING:
    from designopt.rules.operating_point import OperatingPoint

Scope = Literal["tank", "stage", "flow"]  # each may use those before it
SCOPES: tuple[Scope, ...] = ("tank", "stage", "flow")
Worst = Literal["highest", "lowest", "blended"]
Compute = Callable[["OperatingPoint"], Value]


@dataclass(frozen=True, eq=False)
class Quantity:
    name: str
    title: str
    kind: Kind
    scope: Scope
    trend: Trend = 0  # as flow grows
    worst: Worst | None = None  # how a stage's loadings sum up unequal tanks; None leaves it out of them
    formulas: Mapping[str, Expression] | None = None  # by shape
    compute: Compute | None = None
    method: str = ""  # the printed formula of a computed quantity; empty for one that the spec gives
    uses: tuple[str, ...] = ()  # the quantities in that formula
    substituted: Callable[["OperatingPoint"], str] | None = None  # that formula with its numbers in
    depth: int = 0  # of nested formulas

    def at(self, at: "OperatingPoint") -> Value:
        if self.compute:
            return self.compute(at)
        if formula := self.formula(at.group.shape):
            return formula.at(at)
        raise NotApplicable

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
        return self.formulas.get(shape) if self.formulas else None


BUILT_IN: dict[str, Quantity] = {}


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


def derived(
    name: str, title: str, kind: Kind, formula: str = "", *, worst: Worst | None = None, **by_shape: str
) -> None:
    """Declares a built-in quantity by a formula, for both shapes or as `rectangular=` and `circular=`."""
    texts = by_shape or {"rectangular": formula, "circular": formula}
    formulas = {shape: parse(text, BUILT_IN) for shape, text in texts.items()}
    BUILT_IN[name] = from_formulas(name, title, kind, formulas, worst)


def computed(
    name: str,
    title: str,
    kind: Kind,
    scope: Scope,
    *,
    trend: Trend = 0,
    worst: Worst | None = None,
    method: str = "",
    uses: tuple[str, ...] = (),
    substituted: Callable[["OperatingPoint"], str] | None = None,
) -> Callable[[Compute], Compute]:
    """Declares a built-in quantity by a function, which must work on arrays as it does on numbers."""

    def declare(compute: Compute) -> Compute:
        BUILT_IN[name] = Quantity(name, title, kind, scope, trend, worst, None, compute, method, uses, substituted)
        return compute

    return declare
