"""Cells that calculate, and expressions in a spreadsheet's own notation."""

import math
from dataclasses import dataclass
from fractions import Fraction

from designopt.arrays import TOLERANCE
from designopt.checker.variables import Variable
from designopt.reports.document import Cell
from designopt.rules.expression import Binary, Call, Constant, Power
from designopt.rules.quantity import Expression
from designopt.units import Kind, System

CHANGED = "inputs_changed"  # the name of the cell that says so
STALE = "Stale"
_LONGEST_STRING = 120  # characters; a formula's string holds 255, and a quotation mark counts twice


@dataclass(frozen=True)
class LiveCell(Cell):
    """A cell of the workbook. Its text or number is what its formula gives until an input is changed."""

    formula: str = ""  # without the equals sign; never made from a user's text
    name: str = ""  # by which formulas know it
    is_input: bool = False
    follows: bool = True  # False where it rests on a fixed figure, and so goes stale


def live(cell: Cell, formula: str, *, follows: bool = True, name: str = "") -> LiveCell:
    """The cell, worked out by a formula."""
    return LiveCell(
        cell.text, cell.note, cell.style, cell.number, cell.unit, cell.tone, "", formula, name, False, follows
    )


def si_name(variable: Variable) -> str:
    """The name of the cell that holds a variable in SI. An input's own name is that of the cell to type in."""
    return f"{variable.name}_si"


def in_si(expression: Expression, binds: int = 0) -> str:
    """The expression as a formula of SI values, in brackets unless it binds at least as tightly as `binds`."""
    match expression:
        case Variable():
            return si_name(expression)
        case Constant():
            return "PI()" if expression.value == math.pi else _number(float(expression.value))
        case Call(function="floor"):
            return f"INT({in_si(expression.arguments[0], 2)}*(1+{TOLERANCE:G}))"
        case Call():
            return f"{expression.function.upper()}({','.join(map(in_si, expression.arguments))})"
        case Power():
            top, bottom = expression.exponent.as_integer_ratio()
            text = f"{in_si(expression.base, 4)}^{top if bottom == 1 and top > 0 else f'({top}/{bottom})'}"
        case Binary():
            own = expression.precedence
            text = in_si(expression.left, own) + expression.symbol + in_si(expression.right, own + 1)
        case _:
            raise TypeError(f"no spreadsheet formula is known for {type(expression).__name__}")
    return text if expression.precedence >= binds else f"({text})"


def shown(si_formula: str, kind: Kind, system: System) -> str:
    """A formula that binds as a product does, converted to the unit in which its kind is shown."""
    unit = kind.meaning(kind.unit(system))
    return si_formula + _conversion(unit.factor, "/", "*") + (f"+{unit.zero!r}" if unit.zero else "")


def to_si(name: str, kind: Kind, system: System) -> str:
    """A cell in the unit in which its kind is shown, converted to SI."""
    unit = kind.meaning(kind.unit(system))
    return (f"({name}-{unit.zero!r})" if unit.zero else name) + _conversion(unit.factor, "*", "/")


def _conversion(factor: Fraction, by_factor: str, by_inverse: str) -> str:
    """One number serves in both directions, so that 80 ft comes back from SI as 80, and not as 79.99999999999999."""
    if factor == 1:
        return ""
    return f"{by_inverse}{factor.denominator}" if factor.numerator == 1 else f"{by_factor}{_number(float(factor))}"


def _number(value: float) -> str:
    text = f"{value:.15G}"
    return f"({text})" if value < 0 else text


def string(text: str) -> str:
    """The program's own words as a value in a formula."""
    pieces = [text[start : start + _LONGEST_STRING] for start in range(0, len(text), _LONGEST_STRING)] or [""]
    return "&".join('"' + piece.replace('"', '""') + '"' for piece in pieces)


def until_changed(formula: str) -> str:
    """The formula while the inputs are as they were checked, and "Stale" after."""
    return f'IF({CHANGED},"{STALE}",{formula})'
