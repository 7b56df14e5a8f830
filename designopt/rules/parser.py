"""Reads the arithmetic of rule files. Nothing is ever `eval`ed."""

import math
import re
from collections.abc import Mapping
from fractions import Fraction

from designopt import limits
from designopt.errors import quoted, suggestion
from designopt.rules.catalogue import BUILT_IN
from designopt.rules.expression import FUNCTIONS, Binary, Call, Constant, ExpressionError, Named, Power
from designopt.rules.quantity import Expression, Quantity
from designopt.rules.stage_before import of_stage_before
from designopt.units import DIMENSIONLESS, parse_any

NAME = r"[A-Za-z][A-Za-z0-9_]*"
_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,3})?"
_TOKEN = re.compile(rf"\[[^\[\]]*\]|{_NUMBER}|{NAME}|\*\*|\S")
_TYPESET = {"×": "*", "·": "*", "−": "-", "÷": "/", "**": "^"}
_GRAMMAR = "a formula has quantities, numbers, values such as [0.5 m], + - * / ^ and brackets"


def parse(text: str, known: Mapping[str, Quantity]) -> Expression:
    """The expression in `text`, with its names looked up and its dimensions checked."""
    if len(text) > limits.EXPRESSION_CHARACTERS:
        raise ExpressionError(f"a formula has at most {limits.EXPRESSION_CHARACTERS:,} characters; name its parts")
    if re.search(r"[0-9],[0-9]", re.sub(r"\[[^\[\]]*\]", "", text)):
        raise ExpressionError("a comma between digits has several readings; write 1200 or 1.2, and max(1, 2)")
    parser = _Parser([_TYPESET.get(token, token) for token in _TOKEN.findall(text)], known)
    expression = parser.sum()
    if parser.tokens:
        raise ExpressionError(f"unexpected {quoted(parser.tokens[-1])} in {quoted(text)}; {_GRAMMAR}")
    _within_depth(expression.depth)
    return expression


def _is_built_in(quantity: Quantity) -> bool:
    return quantity.name in BUILT_IN and BUILT_IN[quantity.name].title == quantity.title


def _within_depth(depth: int) -> None:
    if depth > limits.EXPRESSION_DEPTH:
        raise ExpressionError(f"a formula nests at most {limits.EXPRESSION_DEPTH} deep; simplify it")


class _Parser:
    def __init__(self, tokens: list[str], known: Mapping[str, Quantity]) -> None:
        self.tokens, self.known, self.nesting = tokens[::-1], known, 0

    def take(self, *symbols: str) -> str | None:
        return self.tokens.pop() if self.tokens and self.tokens[-1] in symbols else None

    def next(self) -> str:
        if not self.tokens:
            raise ExpressionError(f"the formula ends too soon; {_GRAMMAR}")
        return self.tokens.pop()

    def close(self) -> None:
        if not self.take(")"):
            raise ExpressionError(f"a bracket is not closed; {_GRAMMAR}")

    def sum(self) -> Expression:
        self.nesting += 1
        _within_depth(self.nesting)
        left = Binary("*", Constant(-1, DIMENSIONLESS, "−1"), self.product()) if self.take("-") else self.product()
        while symbol := self.take("+", "-"):
            left = Binary(symbol, left, self.product())
            _within_depth(left.depth)
        self.nesting -= 1
        return left

    def product(self) -> Expression:
        left = self.power()
        while symbol := self.take("*", "/"):
            left = Binary(symbol, left, self.power())
            _within_depth(left.depth)
        return left

    def power(self) -> Expression:
        base = self.atom()
        if not self.take("^"):
            return base
        bracketed = self.take("(")
        text = (self.take("-") or "") + self.next()
        if bracketed:
            text += "/" + self.next() if self.take("/") else ""
            self.close()
        try:
            exponent = Fraction(text)
        except (ValueError, ZeroDivisionError):
            exponent = Fraction(0)
        if not 1e-3 <= abs(exponent) <= 20:
            raise ExpressionError("an exponent is a number or a fraction up to 20, as in width^2 or volume^(1/3)")
        return Power(base, exponent, f"({text})" if bracketed else text)

    def atom(self) -> Expression:
        token = self.next()
        if token == "(":
            inner = self.sum()
            self.close()
            return inner
        if len(token) > 1 and token.startswith("["):
            return Constant(*parse_any(token[1:-1]), token[1:-1].strip())
        if re.fullmatch(_NUMBER, token) and math.isfinite(float(token)):
            return Constant(float(token), DIMENSIONLESS, token)
        if not re.fullmatch(NAME, token):
            raise ExpressionError(f"unexpected {quoted(token)}; {_GRAMMAR}")
        return self.named(token.lower())

    def named(self, name: str) -> Expression:
        if name in FUNCTIONS and self.take("("):
            arguments = [self.sum()]
            while self.take(","):
                arguments.append(self.sum())
            self.close()
            return Call(name, arguments)
        if name == "before" and self.take("("):
            inner = self.sum()
            self.close()
            if not isinstance(inner, Named) or not _is_built_in(inner.quantity):
                raise ExpressionError("before takes the name of one built-in quantity, as in before(detention_time)")
            return Named(of_stage_before(inner.quantity))
        if name == "pi":
            return Constant(math.pi, DIMENSIONLESS, "π")
        if name not in self.known:
            raise ExpressionError(f"unknown quantity {quoted(name)}; {suggestion(name, self.known, most=24)}")
        return Named(self.known[name])
