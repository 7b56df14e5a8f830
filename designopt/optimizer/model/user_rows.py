"""Reads the rows that a user's `customize` adds to the model, so that presolve keeps whatever they could need."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import pyomo.core as pyo
from pyomo.common.errors import PyomoException
from pyomo.repn import generate_standard_repn

from designopt.errors import Fault, InputError, quoted, suggestion
from designopt.optimizer.model.choice_problem import NOISE, ChoiceProblem
from designopt.optimizer.model.pyomo_model import TankModel
from designopt.optimizer.screen.candidate_table import VARIABLES, UserRow, UserRows

_SLACK = 1e-9  # a sum that is this far past its limit is on it
_OFFERED = ", ".join(VARIABLES)


def read_user_rows(customize: Callable[[Any], object], problem: ChoiceProblem) -> UserRows:
    """Calls `customize` on a model of the problem. Raises InputError if it does anything but add linear rows."""
    model = TankModel(problem, problem.possible).model
    rows = {id(row): (row, row.expr) for row in model.component_data_objects(pyo.Constraint)}
    variables = {id(one): (one, _settings(one)) for one in model.component_data_objects(pyo.Var)}
    objective, cost = model.objective, model.objective.expr
    offered = {id(model.component(name)[stage]): (stage, name) for name in VARIABLES for stage in model.stages}
    _call(customize, model)

    active = list(model.component_data_objects(pyo.Constraint, active=True))
    still_there = {id(row) for row in active}
    for key, (row, relation) in rows.items():
        if key not in still_there or row.expr is not relation:
            raise _error(f"it changes or removes the row {row.name}; it may only add rows. Change the spec instead")
    objectives = list(model.component_data_objects(pyo.Objective, active=True))
    if len(objectives) != 1 or objectives[0] is not objective or objective.expr is not cost:
        raise _error("it changes the objective; set [optimize] objective in the spec instead")
    if not objective.is_minimizing():
        raise _error("it maximizes the objective, which can only be minimized")

    found: list[UserRow] = []
    for key, (variable, before) in variables.items():
        if _settings(variable) == before:
            continue
        if key not in offered or not variable.is_continuous():
            raise _error(f"it changes the variable {variable.name}; it may bound or fix only a stage's {_OFFERED}")
        least, most = (variable.value, variable.value) if variable.fixed else variable.bounds
        found += _sides(variable.name, [(*offered[key], 1.0)], [], least or None, most)
        variable.unfix()  # or the rows would show it as a constant
    for row in active:
        if id(row) not in rows:
            found += _read(row, offered, set(variables))
    return UserRows(customize, tuple(found))


def _settings(variable: Any) -> tuple[Any, ...]:
    return variable.fixed, variable.bounds, variable.is_continuous()


def _call(customize: Callable[[Any], object], model: Any) -> None:
    """Calls the function, and rewords the errors that Pyomo raises for a row that names no stage."""
    stages = list(model.stages)
    try:
        customize(model)
    except KeyError as error:
        text = str(error.args[0]) if error.args else ""
        if not text.startswith("Index '"):
            raise
        name, _, component = text.removeprefix("Index '").partition("' is not valid for indexed component ")
        if name in stages or component.strip("'") not in (*VARIABLES, "removal", "removal_target"):
            raise _error(f"{component} has no entry for {quoted(name)}") from error
        raise _error(f"no stage is called {quoted(name)}; {suggestion(name, stages)}") from error
    except (TypeError, ValueError, PyomoException) as error:
        if "to bool" in str(error) and isinstance(error, PyomoException):
            raise _error(f"max, min or if on a variable is not linear; use sums of a stage's {_OFFERED}") from error
        if "strict inequality" in str(error):
            raise _error("a row has < or >; write <= or >=") from error
        if not any(sign in str(error) for sign in ("IndexedVar", "trivial Boolean", "Invalid constraint expression")):
            raise
        raise _error(f"a row names no stage; write one as model.depth[{stages[0]!r}] <= 4.5") from error


def _read(row: Any, offered: dict[int, tuple[str, str]], built_in: set[int]) -> Iterator[UserRow]:
    linear = generate_standard_repn(row.body, quadratic=False)
    if not linear.is_linear():
        raise _error(f"the row {row.name} is not linear; use sums of a stage's {_OFFERED}, each times a number")
    terms, own = [], []
    for variable, coefficient in zip(linear.linear_vars, linear.linear_coefs, strict=True):
        if not math.isfinite(coefficient):
            raise _error(f"the row {row.name} has a coefficient that is not a finite number")
        if id(variable) in offered:
            terms.append((*offered[id(variable)], float(coefficient)))
        elif id(variable) in built_in:
            raise _error(f"the row {row.name} holds {variable.name}; a row may hold a stage's {_OFFERED}")
        else:
            own.append((variable, float(coefficient)))
    if not terms and not own:
        raise _error(f"the row {row.name} names no stage; a row must hold a stage's {_OFFERED}")
    try:
        least, most = (None if end is None else end - linear.constant for end in (row.lb, row.ub))
    except ValueError:
        raise _error(f"the row {row.name} has a limit that is not a finite number") from None
    return _sides(row.name, terms, own, least, most)


def _sides(
    name: str, terms: list[tuple[str, str, float]], own: list[tuple[Any, float]], least: Any, most: Any
) -> Iterator[UserRow]:
    """A row's two sides, each as an upper limit on the stages' terms. `own` are its terms in the user's variables."""
    for sign, limit in ((-1, least), (1, most)):
        if limit is None:
            continue
        room = sign * limit - sum(_least_of(variable, sign * coefficient) for variable, coefficient in own)
        signed = tuple((stage, variable, sign * coefficient) for stage, variable, coefficient in terms)
        yield UserRow(name, signed, room + _SLACK + NOISE * abs(room), has_own_variables=bool(own))


def _least_of(variable: Any, coefficient: float) -> float:
    end = variable.lb if coefficient > 0 else variable.ub
    return -math.inf if end is None else float(coefficient * end)


def _error(message: str) -> InputError:
    return InputError(Fault(message, key="customize"))
