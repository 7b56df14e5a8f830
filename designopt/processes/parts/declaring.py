"""How the quantities of a part are declared.

Each asks for its part before anything else. So where the part is not described, that is all that it lacks, and a rule
with `if_absent = "manual"` can tell.
"""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from designopt.arrays import Value
from designopt.rules.catalogue import BUILT_IN
from designopt.rules.declaring import Compute, Quantities, Terms, unlisted
from designopt.rules.missing import NotApplicable, given
from designopt.rules.operating_point import OperatingPoint
from designopt.rules.quantity import Quantity, Scope, Trend, Worst
from designopt.settling.water import GRAVITY
from designopt.units import Kind

_TERM = re.compile(r"\{(\w+)\}(²|³)?")
_DIGITS = 5
G = f"[{GRAVITY} m/s2]"  # in a formula


def part(at: OperatingPoint, key: str) -> Any:
    """The part under this key of the tank. Raises Missing if it is not described, NotApplicable if it cannot be."""
    if key == "feed_well" and at.group.shape != "circular":
        raise NotApplicable
    if key in ("notches", "launder") and not at.stage.has_weirs:
        raise NotApplicable
    return given(getattr(at.group.fittings, key, None), f"stage.tanks.{key}")


def with_default(at: OperatingPoint, key: str, field: str, kind: Kind) -> float:
    """A value of a part that has a default, which is recorded if it is taken."""
    table = part(at, key)
    value: float = getattr(table, field)
    if field not in table.model_fields_set:
        at.assume(f"{at.group.name} has {key}.{field} = {at.tanks.show(value, kind)}")
    return value


def size(quantities: Quantities, name: str, title: str, kind: Kind, key: str) -> None:
    """Declares a size that the spec gives, under a key of the tank such as "floor_slope" or "hopper.top"."""
    table, _, field = key.partition(".")

    @quantities.computed(name, title, kind, "tank")
    def read(at: OperatingPoint) -> Value:
        described = part(at, table)
        return np.float64(getattr(described, field) if field else described)


def term(name: str, title: str, kind: Kind, key: str) -> Quantity:
    """A value under a key such as "ports.coefficient", which a formula uses and no rule can name."""
    table, _, field = key.partition(".")
    return unlisted(name, title, kind, "tank")(lambda at: np.float64(with_default(at, table, field, kind)))


def worked(
    quantities: Quantities,
    name: str,
    title: str,
    kind: Kind,
    scope: Scope,
    formula: str,
    *,
    trend: Trend = 0,
    worst: Worst | None = None,
    **terms: Terms,
) -> Callable[[Compute], Compute]:
    """Declares a quantity whose working is `formula`, with each term in braces: "{volume} / {flow}".

    A term is a built-in quantity, or else one of `terms`, which gives its value as text. It is for what the rule
    language cannot say: a formula in that language stays live in the workbook.
    """

    def substituted(at: OperatingPoint) -> str:
        def shown(found: re.Match[str]) -> str:
            name, power = found[1], found[2] or ""
            text = terms[name](at) if name in terms else at.tanks.show(at[name], BUILT_IN[name].kind, _DIGITS)
            return f"({text}){power}" if power or "/" in text else text

        return _TERM.sub(shown, formula)

    uses = tuple(dict.fromkeys(used for used, _ in _TERM.findall(formula) if used not in terms))
    method = _TERM.sub(r"\1\2", formula)
    return quantities.computed(
        name, title, kind, scope, trend=trend, worst=worst, method=method, uses=uses, substituted=substituted
    )
