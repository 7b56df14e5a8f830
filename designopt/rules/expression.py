"""Arithmetic on quantities: one tree gives the value, the dimension and the printed working."""

import operator
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import reduce
from typing import TYPE_CHECKING, Literal

import numpy as np

from designopt.arrays import Value
from designopt.rules.missing import gather
from designopt.units import DIMENSIONLESS, Dimension, kind_of

if TYPE_CHECKING:
    from designopt.rules.operating_point import OperatingPoint
    from designopt.rules.quantity import Quantity

Trend = Literal[1, 0, -1] | None  # rises, stays or falls as flow grows; None where that cannot be told
Naming = Callable[["Quantity"], str]


class ExpressionError(ValueError):
    pass


def opposite(trend: Trend) -> Trend:
    return 1 if trend == -1 else -1 if trend == 1 else trend


def together(trends: Iterable[Trend]) -> Trend:
    moving = set(trends) - {0}
    return 0 if not moving else moving.pop() if len(moving) == 1 else None


class Expression(ABC):
    dimension: Dimension
    trend: Trend = 0
    positive = True  # never below zero, without which a product's trend says nothing
    depth = 0
    precedence = 4
    quantities: tuple["Quantity", ...] = ()

    @abstractmethod
    def at(self, at: "OperatingPoint") -> Value: ...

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


class Constant(Expression):
    def __init__(self, value: float, dimension: Dimension, text: str) -> None:
        self.value, self.dimension, self.text = np.float64(value), dimension, text
        self.positive = value >= 0

    def at(self, at: "OperatingPoint") -> Value:
        return self.value

    def printed(self, naming: Naming) -> str:
        return self.text


class Named(Expression):
    def __init__(self, quantity: "Quantity") -> None:
        self.quantity, self.quantities = quantity, (quantity,)
        self.dimension, self.trend, self.depth = quantity.kind.dimension, quantity.trend, quantity.depth + 1
        self.positive = all(formula.positive for formula in (quantity.formulas or {}).values())

    def at(self, at: "OperatingPoint") -> Value:
        return at.value(self.quantity)

    def printed(self, naming: Naming) -> str:
        return naming(self.quantity)


_OPERATORS = {
    "+": (operator.add, 1, "+"),
    "-": (operator.sub, 1, "−"),
    "*": (operator.mul, 2, "×"),
    "/": (operator.truediv, 2, "/"),
}


class Binary(Expression):
    def __init__(self, symbol: str, left: Expression, right: Expression) -> None:
        self.symbol, self.left, self.right = symbol, left, right
        self._adopt(left, right)
        self.precedence = _OPERATORS[symbol][1]
        self.positive = left.positive and right.positive and symbol != "-"
        self.trend = together((left.trend, opposite(right.trend) if symbol in "-/" else right.trend))
        if symbol in "+-":
            self.dimension = _common(f'"{symbol}"', left, right)
            return
        self.dimension = left.dimension * right.dimension if symbol == "*" else left.dimension / right.dimension
        if self.trend and not self.positive:
            self.trend = None

    def at(self, at: "OperatingPoint") -> Value:
        return _OPERATORS[self.symbol][0](*gather(lambda part: part.at(at), (self.left, self.right)))

    def printed(self, naming: Naming) -> str:
        left = self.left._operand(naming, self.precedence)
        right = self.right._operand(naming, self.precedence + (self.symbol in "-/"))
        return f"{left} {_OPERATORS[self.symbol][2]} {right}"


class Power(Expression):
    precedence = 3

    def __init__(self, base: Expression, exponent: Fraction, text: str) -> None:
        self.base, self.exponent, self.text = base, exponent, text
        self._adopt(base)
        self.dimension, self.positive = base.dimension**exponent, base.positive
        self.trend = (
            (base.trend if exponent > 0 else opposite(base.trend)) if base.positive or base.trend == 0 else None
        )

    def at(self, at: "OperatingPoint") -> Value:
        return np.power(self.base.at(at), float(self.exponent))

    def printed(self, naming: Naming) -> str:
        return self.base._operand(naming, 4) + {"2": "²", "3": "³"}.get(self.text, f"^{self.text}")


_RISING = {"sqrt": np.sqrt, "exp": np.exp, "ln": np.log}
_EXTREMES = {"min": np.minimum, "max": np.maximum}
FUNCTIONS = (*_EXTREMES, *_RISING)


class Call(Expression):
    def __init__(self, function: str, arguments: list[Expression]) -> None:
        self.function, self.arguments = function, arguments
        self._adopt(*arguments)
        self.trend = together(argument.trend for argument in arguments)
        self.positive = function != "ln" and all(argument.positive for argument in arguments)
        if (function in _EXTREMES) != (len(arguments) > 1):
            raise ExpressionError(f"{function} takes {'two or more values' if function in _EXTREMES else 'one value'}")
        self.dimension = _common(function, *arguments)
        if function == "sqrt":
            self.dimension = self.dimension ** Fraction(1, 2)
        elif function in _RISING and self.dimension != DIMENSIONLESS:
            raise ExpressionError(f"{function} takes a pure number; divide by a unit first, as in depth / [1 m]")

    def at(self, at: "OperatingPoint") -> Value:
        values = gather(lambda argument: argument.at(at), self.arguments)
        return reduce(_EXTREMES[self.function], values) if len(values) > 1 else _RISING[self.function](values[0])

    def printed(self, naming: Naming) -> str:
        return f"{self.function}({', '.join(argument.printed(naming) for argument in self.arguments)})"


def _common(operation: str, first: Expression, *others: Expression) -> Dimension:
    for other in others:
        if other.dimension != first.dimension:
            raise ExpressionError(
                f"{operation} joins unlike things: {first} is {kind_of(first.dimension).name} and {other} is "
                f"{kind_of(other.dimension).name}; write a value with its unit in square brackets, as in [0.5 m]"
            )
    return first.dimension
