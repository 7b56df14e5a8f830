"""How a process declares its quantities."""

from collections import ChainMap
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any, cast

from designopt.arrays import Value
from designopt.rules.catalogue import BUILT_IN
from designopt.rules.operating_point import OperatingPoint
from designopt.rules.parser import parse
from designopt.rules.quantity import Quantity, Scope, Trend, Worst, from_formulas
from designopt.units import Kind

Compute = Callable[[OperatingPoint], Value]
Terms = Callable[[OperatingPoint], str]


@dataclass
class Quantities:
    """The quantities of one process, and its own ways to work out those of others."""

    own: list[Quantity] = field(default_factory=list)
    variants: list[Quantity] = field(default_factory=list)

    def __add__(self, other: "Quantities") -> "Quantities":
        return Quantities(self.own + other.own, self.variants + other.variants)

    def derived(
        self,
        name: str,
        title: str,
        kind: Kind,
        formula: str = "",
        *,
        worst: Worst | None = None,
        terms: Iterable[Quantity] = (),
        **by_shape: str,
    ) -> None:
        """Declares a quantity by a formula, for both shapes or as `rectangular=` and `circular=`.

        The formula may also name the `terms`, which are unlisted.
        """
        known = ChainMap({term.name: term for term in terms}, cast(Any, BUILT_IN))
        texts = by_shape or {"rectangular": formula, "circular": formula}
        formulas = {shape: parse(text, known) for shape, text in texts.items()}
        self._declare(from_formulas(name, title, kind, formulas, worst))

    def computed(
        self,
        name: str,
        title: str,
        kind: Kind,
        scope: Scope,
        *,
        trend: Trend = 0,
        worst: Worst | None = None,
        method: str = "",
        uses: tuple[str, ...] = (),
        substituted: Terms | None = None,
    ) -> Callable[[Compute], Compute]:
        """Declares a quantity by a function, which must work on arrays as it does on numbers.

        The working is printed as `method` = `substituted`, after that of the quantities in `uses`.
        """

        def declare(compute: Compute) -> Compute:
            self._declare(Quantity(name, title, kind, scope, trend, worst, None, compute, method, uses, substituted))
            return compute

        return declare

    def variant(self, name: str, **working: Any) -> Callable[[Compute], Compute]:
        """Works out another process's quantity by this function, in the stages that use this process.

        It must move with flow as the original does. `working` replaces its `title`, `method`, `uses` or `substituted`.
        """

        def declare(compute: Compute) -> Compute:
            self.variants.append(replace(BUILT_IN[name], formulas=None, compute=compute, **working))
            return compute

        return declare

    def derived_variant(self, name: str, formula: str, **working: Any) -> None:
        """As `variant`, by a formula."""
        parsed = parse(formula, BUILT_IN)
        self.variants.append(
            replace(BUILT_IN[name], formulas={"rectangular": parsed, "circular": parsed}, compute=None, **working)
        )

    def _declare(self, quantity: Quantity) -> None:
        BUILT_IN.declare(quantity)
        self.own.append(quantity)


def unlisted(
    name: str,
    title: str,
    kind: Kind,
    scope: Scope,
    *,
    trend: Trend = 0,
    method: str = "",
    uses: tuple[str, ...] = (),
    substituted: Terms | None = None,
) -> Callable[[Compute], Quantity]:
    """Turns a function into a quantity that no rule file can name, such as one that only a doubt limits."""
    return lambda compute: Quantity(name, title, kind, scope, trend, None, None, compute, method, uses, substituted)
