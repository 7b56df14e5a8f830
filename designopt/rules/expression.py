"""The parts that a formula is made of."""

import operator
from collections.abc import Iterable
from fractions import Fraction
from functools import reduce

import numpy as np

from designopt.arrays import Value
from designopt.rules.missing import Missing, gather
from designopt.rules.quantity import Evaluator, Expression, Naming, Quantity, Trend
from designopt.units import DIMENSIONLESS, Dimension, kind_of


class ExpressionError(ValueError):
    """A formula that cannot be read, or whose dimensions do not agree."""


def opposite(trend: Trend) -> Trend:
    """The trend of the negative or the reciprocal."""
    return 1 if trend == -1 else -1 if trend == 1 else trend


def together(trends: Iterable[Trend]) -> Trend:
    """The trend of a sum or a product; None where its parts move in different ways."""
    moving = set(trends) - {0}
    return 0 if not moving else moving.pop() if len(moving) == 1 else None


class Constant(Expression):
    """A value in SI, with the text that it was written as."""

    def __init__(self, value: float, dimension: Dimension, text: str) -> None:
        self.value, self.dimension, self.text = np.float64(value), dimension, text
        self.positive = value >= 0

    def at(self, at: Evaluator) -> Value:
        """The value itself."""
        return self.value

    def printed(self, naming: Naming) -> str:
        """As it was written."""
        return self.text


class Named(Expression):
    """A quantity, by its name."""

    def __init__(self, quantity: Quantity) -> None:
        self.quantity, self.quantities = quantity, (quantity,)
        self.dimension, self.trend, self.depth = quantity.kind.dimension, quantity.trend, quantity.depth + 1
        self.positive = all(formula.positive for formula in (quantity.formulas or {}).values())

    def at(self, at: Evaluator) -> Value:
        """The quantity's value in SI."""
        return at.value(self.quantity)

    def printed(self, naming: Naming) -> str:
        """As `naming` gives it."""
        return naming(self.quantity)


_OPERATORS = {
    "+": (operator.add, 1, "+"),
    "-": (operator.sub, 1, "−"),
    "*": (operator.mul, 2, "×"),
    "/": (operator.truediv, 2, "/"),
}


class Binary(Expression):
    """A sum, difference, product or quotient."""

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

    def at(self, at: Evaluator) -> Value:
        """The result in SI."""
        # As `gather` does, but written out: this is the evaluator's busiest step.
        try:
            left = self.left.at(at)
        except Missing as missing:
            raise Missing(*missing.keys, *self._lacking_on_the_right(at)) from None
        return _OPERATORS[self.symbol][0](left, self.right.at(at))

    def _lacking_on_the_right(self, at: Evaluator) -> tuple[str, ...]:
        try:
            self.right.at(at)
        except Missing as missing:
            return missing.keys
        return ()

    def printed(self, naming: Naming) -> str:
        """With only the brackets that it needs."""
        left = self.left._operand(naming, self.precedence)
        right = self.right._operand(naming, self.precedence + (self.symbol in "-/"))
        return f"{left} {_OPERATORS[self.symbol][2]} {right}"


class Power(Expression):
    """A base raised to a constant."""

    precedence = 3

    def __init__(self, base: Expression, exponent: Fraction, text: str) -> None:
        self.base, self.exponent, self.text = base, exponent, text
        self._adopt(base)
        self.dimension, self.positive = base.dimension**exponent, base.positive
        self.trend = (
            (base.trend if exponent > 0 else opposite(base.trend)) if base.positive or base.trend == 0 else None
        )

    def at(self, at: Evaluator) -> Value:
        """The result in SI."""
        return np.power(self.base.at(at), float(self.exponent))

    def printed(self, naming: Naming) -> str:
        """With squares and cubes as superscripts."""
        return self.base._operand(naming, 4) + {"2": "²", "3": "³"}.get(self.text, f"^{self.text}")


_RISING = {"sqrt": np.sqrt, "exp": np.exp, "ln": np.log}
_EXTREMES = {"min": np.minimum, "max": np.maximum}
FUNCTIONS = (*_EXTREMES, *_RISING)


class Call(Expression):
    """One of the FUNCTIONS, applied to its arguments."""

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

    def at(self, at: Evaluator) -> Value:
        """The result in SI."""
        values = gather(lambda argument: argument.at(at), self.arguments)
        return reduce(_EXTREMES[self.function], values) if len(values) > 1 else _RISING[self.function](values[0])

    def printed(self, naming: Naming) -> str:
        """As `function(arguments)`."""
        return f"{self.function}({', '.join(argument.printed(naming) for argument in self.arguments)})"


def _common(operation: str, first: Expression, *others: Expression) -> Dimension:
    for other in others:
        if other.dimension != first.dimension:
            raise ExpressionError(
                f"{operation} joins unlike things: {first} is {kind_of(first.dimension).name} and {other} is "
                f"{kind_of(other.dimension).name}; write a value with its unit in square brackets, as in [0.5 m]"
            )
    return first.dimension
