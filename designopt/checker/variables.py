"""The named values that a spreadsheet's formulas are made of, and the names that say where each one is."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from designopt.arrays import Value
from designopt.rules.expression import Binary, Call, Power
from designopt.rules.operating_point import OperatingPoint
from designopt.rules.quantity import Evaluator, Expression, Naming
from designopt.units import Kind

Role = Literal["input", "formula", "fixed"]
Aspects = frozenset[str]  # which of "tank", "flow" and "outage" a value depends on


@dataclass(eq=False)
class Variable(Expression):
    """An input, or one quantity of one tank in one load case. Its name is unique, and holds no user's text."""

    name: str
    title: str
    kind: Kind
    stage: str  # empty for an input of the whole plant
    basis: str  # the tank and the load case, as far as it depends on them
    value: float  # in SI, as it was checked
    role: Role
    aspects: Aspects = frozenset()
    formula: Expression | None = None  # of other variables
    declared: str = ""  # the formula in the names of the rule language, or the method of a fixed quantity

    def __post_init__(self) -> None:
        self.dimension = self.kind.dimension
        self.follows: bool = self.role != "fixed" and (self.formula is None or follows(self.formula))

    def at(self, at: Evaluator) -> Value:
        """The value as it was checked."""
        return np.float64(self.value)

    def printed(self, naming: Naming) -> str:
        """Its name."""
        return self.name


def variables_in(formula: Expression) -> list[Variable]:
    """The variables that a formula names."""
    match formula:
        case Variable():
            return [formula]
        case Binary():
            return variables_in(formula.left) + variables_in(formula.right)
        case Power():
            return variables_in(formula.base)
        case Call():
            return [variable for argument in formula.arguments for variable in variables_in(argument)]
    return []


def follows(formula: Expression) -> bool:
    """Whether a formula rests on nothing fixed, and so stays true when an input is changed."""
    return all(variable.follows for variable in variables_in(formula))


def place_of(at: OperatingPoint, aspects: Aspects) -> list[tuple[str, str]]:
    """The parts of a variable's name that say where it is, each with its words."""
    case = at.case
    parts = [(_mark(at), at.group.name) if "tank" in aspects else (f"s{at.tanks.position + 1}", "")]
    if "flow" in aspects:
        share = "" if case.fraction == 1 else f"_{100 * case.fraction:g}pc"
        parts.append((case.flow + share, str(case.all_in_service)))
    if "outage" in aspects and case.outage:
        out = ((number, one) for number, one in zip(case.outage, at.tanks.each(), strict=True) if number)
        parts += [(f"{number}_of_{_mark(one)}_out", f"{number} of {one.group.name} out") for number, one in out]
    elif "outage" in aspects and case.out_of_service:
        parts.append((f"{case.out_of_service}_out", str(case).partition(", ")[2]))
    return parts


def _mark(at: OperatingPoint) -> str:
    """The mark of a group in the drawings: t1, t2 and so on through the plant."""
    before = sum(len(stage.tanks) for stage in at.plant.stages[: at.tanks.position])
    return f"t{before + at.stage.tank_names.index(at.group.name) + 1}"
