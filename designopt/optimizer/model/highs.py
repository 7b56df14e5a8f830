"""HiGHS at zero gap: silent, one solve at a time, and stopped by Ctrl-C."""

import math
import threading
import time
from collections.abc import Sequence
from typing import NamedTuple

import highspy
import numpy as np

from designopt.arrays import Indices, Mask

FEASIBILITY = 1e-8

_OPTIONS: dict[str, bool | float | str] = {
    "output_flag": False,
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 0.0,
    "mip_feasibility_tolerance": FEASIBILITY,
    # The rows come narrowed already, and both of these cost more than the solve.
    "presolve": "off",
    "mip_heuristic_run_feasibility_jump": False,
}
_one_at_a_time = threading.Lock()


class Row(NamedTuple):
    """A linear expression in the variables of these indices, with its bounds."""

    variables: list[int]
    coefficients: list[float]
    least: float | None
    most: float | None


class SolverResult(NamedTuple):
    """The variables at 1 in the best solution, if there is one. It is proven, or proven not to exist, unless `late`."""

    ones: Indices | None
    bound: float
    late: bool


def solve_binary(size: int, cost: Row, rows: Sequence[Row], start: Mask | None, deadline: float | None) -> SolverResult:
    """Minimises `cost` over `size` binaries subject to `rows`, from the solution `start` if there is one."""
    with _one_at_a_time:
        solver = _loaded(size, cost, rows)
        if start is not None:
            solver.setSolution(size, np.arange(size, dtype=np.int32), start.astype(float))
        if deadline is not None:
            solver.setOptionValue("time_limit", max(deadline - time.monotonic(), 0.0))
        _run(solver)
        return _solution(solver)


def _loaded(size: int, cost: Row, rows: Sequence[Row]) -> highspy.Highs:
    solver = highspy.Highs()  # type: ignore[no-untyped-call]
    for name, value in _OPTIONS.items():
        if solver.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise RuntimeError(f"HiGHS refuses the option {name}")
    solver.addVars(size, np.zeros(size), np.ones(size))
    solver.changeColsIntegrality(size, np.arange(size, dtype=np.int32), np.ones(size, dtype=np.uint8))
    solver.changeColsCost(len(cost.variables), np.array(cost.variables, np.int32), np.array(cost.coefficients, float))
    for variables, coefficients, least, most in rows:
        ends = (-math.inf if least is None else least, math.inf if most is None else most)
        solver.addRow(*ends, len(variables), np.array(variables, np.int32), np.array(coefficients, float))
    return solver


def _run(solver: highspy.Highs) -> None:
    """Solve in another thread, so that this one is free to take a signal."""
    solver.HandleUserInterrupt = True
    done = threading.Event()

    def work() -> None:
        try:
            solver.run()
            highspy.Highs.resetGlobalScheduler(True)
        finally:
            done.set()

    thread = threading.Thread(target=work, name="HiGHS")
    try:
        thread.start()
        while not done.wait(0.1):
            pass
    finally:
        solver.cancelSolve()  # type: ignore[no-untyped-call]
        if thread.is_alive():
            done.wait()


def _solution(solver: highspy.Highs) -> SolverResult:
    status, info = solver.getModelStatus(), solver.getInfo()
    if status == highspy.HighsModelStatus.kInfeasible:
        return SolverResult(None, math.inf, late=False)
    if status not in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kTimeLimit):
        raise RuntimeError(f"HiGHS stopped with: {solver.modelStatusToString(status)}")
    found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    ones = np.flatnonzero(np.array(solver.getSolution().col_value) > 0.5) if found else None
    return SolverResult(ones, info.mip_dual_bound, late=status == highspy.HighsModelStatus.kTimeLimit)
