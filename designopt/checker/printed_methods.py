"""The printed method of a computed quantity, read as a formula wherever it is arithmetic.

It may go beyond the rule language in three ways: a few more functions, `g`, and the keys of the stage's own tables.
"""

import re
from collections import ChainMap
from collections.abc import Callable, Iterator
from typing import Any, cast

import numpy as np

from designopt.arrays import TOLERANCE, Value
from designopt.rules.catalogue import BUILT_IN
from designopt.rules.expression import Call
from designopt.rules.parser import NAME, parse
from designopt.rules.quantity import Evaluator, Expression, Quantity, from_formulas
from designopt.spec.base import Model
from designopt.spec.part_values import kind_of_key
from designopt.spec.stage import Stage
from designopt.units import kinds

_AS_TYPED = {"²": "^2", "³": "^3", "√": "sqrt", "π": "pi", r"\b24 h\b": "[24 h]", r"\b2g\b": "2 × g"}
_AS_TYPED[r"\bg\b"] = "[9.80665 m/s2]"
_FUNCTIONS: dict[str, Callable[[Value], Value]] = {
    "cos": np.cos,
    "tan": np.tan,
    "atan": np.arctan,
    "floor": lambda value: np.floor(value * (1 + TOLERANCE)),
}
_CALL = re.compile(rf"\b({'|'.join(_FUNCTIONS)})\(([^()]*)\)")


class OtherCall(Call):
    """A function that the rule language lacks, of one value."""

    def __init__(self, function: str, arguments: list[Expression]) -> None:
        self.function, self.arguments = function, arguments
        self._adopt(*arguments)
        self.kind = kinds.ANGLE if function == "atan" else kinds.NUMBER
        self.dimension = self.kind.dimension

    def at(self, at: Evaluator) -> Value:
        """The result in SI."""
        return _FUNCTIONS[self.function](self.arguments[0].at(at))


def read_method(method: str, stage: Stage) -> Expression:
    """The formula that a method prints. Raises ExpressionError if it is words, or names what the stage lacks."""
    for printed, typed in _AS_TYPED.items():
        method = re.sub(printed, typed, method)
    terms = {key.name: key for key in _keys(stage, set(re.findall(NAME, method)) - set(BUILT_IN))}
    known = ChainMap(terms, cast(Any, BUILT_IN))
    if whole := _CALL.fullmatch(method):
        return OtherCall(whole[1], [parse(whole[2], known)])

    def as_a_term(found: re.Match[str]) -> str:
        call = OtherCall(found[1], [parse(found[2], known)])
        name = "_".join((call.function, *(used.name for used in call.quantities)))
        terms[name] = from_formulas(name, found[0], call.kind, dict.fromkeys(("rectangular", "circular"), call), None)
        return name

    return parse(_CALL.sub(as_a_term, method), known)


def _keys(stage: Stage, names: set[str]) -> Iterator[Quantity]:
    """Each name that is a number in exactly one of the stage's tables, as a quantity that the spec gives."""
    tables = [stage, *(table for _, table in stage if isinstance(table, Model))]
    for name in names:
        holders = [table for table in tables if isinstance(table.__dict__.get(name), float)]
        if len(holders) == 1:
            yield _key(holders[0], name)


def _key(table: Model, name: str) -> Quantity:
    title = type(table).model_fields[name].description or name
    kind, value = kind_of_key(table, name) or kinds.NUMBER, np.float64(getattr(table, name))
    return Quantity(name, re.split("[,;]", title)[0], kind, "stage", compute=lambda at: value)
