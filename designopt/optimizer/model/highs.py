"""Solves a Pyomo model with HiGHS at zero gap: silent, one solve at a time, and stopped by Ctrl-C."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import highspy
from pyomo.common import tee
from pyomo.common.enums import CaptureOutputMode
from pyomo.contrib.solver.common.results import SolutionStatus, TerminationCondition
from pyomo.contrib.solver.solvers.highs import Highs

_OPTIONS: dict[str, bool | float | str] = {
    "output_flag": False,
    "threads": 1,
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 0.0,
    "mip_feasibility_tolerance": 1e-8,
    # The candidates come narrowed already, and each of these costs more than it saves.
    "presolve": "off",
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_detect_symmetry": False,
}
_NO_SOLUTION = (TerminationCondition.provenInfeasible, TerminationCondition.infeasibleOrUnbounded)
_ENDED = (TerminationCondition.convergenceCriteriaSatisfied, TerminationCondition.maxTimeLimit)
_SETTINGS = Highs.CONFIG({"load_solutions": False, "raise_exception_on_nonoptimal_result": False})
_one_at_a_time = threading.Lock()


class SolverResult(NamedTuple):
    """Whether the model's variables now hold a solution. It is the best, or there is none, unless `late`."""

    found: bool
    bound: float
    late: bool


class _Solver(Highs):  # type: ignore[misc]
    """Pyomo's interface, with the options set before HiGHS can print, and a way to stop it."""

    # Pyomo would copy its default settings twice for each model, which takes longer than a small solve.
    CONFIG = staticmethod(lambda **_: _SETTINGS)

    def add_block(self, block: Any) -> None:
        """Sets the options, which Pyomo would only log if misspelt, and then passes the model."""
        for name, value in _OPTIONS.items():
            if self._solver_model.setOptionValue(name, value) != highspy.HighsStatus.kOk:
                raise RuntimeError(f"HiGHS refuses the option {name}")
        super().add_block(block)

    def cancel(self) -> None:
        """Asks HiGHS to stop, from any thread."""
        if self._solver_model is not None:
            self._solver_model.cancelSolve()


def solve(model: Any, deadline: float | None, *, warm: bool = False) -> SolverResult:
    """Solves the model and loads its solution. With `warm`, HiGHS starts from the values of its binaries."""
    with _one_at_a_time, _output_left_alone():
        solver = _Solver()
        results = _interruptibly(
            lambda: solver.solve(
                model,
                time_limit=None if deadline is None else max(deadline - time.monotonic(), 0.0),
                **({"warmstart_discrete_vars": True} if warm else {}),
            ),
            solver.cancel,
        )
    if results.termination_condition in _NO_SOLUTION:
        return SolverResult(False, math.inf, late=False)
    if results.termination_condition not in _ENDED:
        raise RuntimeError(f"HiGHS stopped with: {results.termination_condition.name}")
    found = results.solution_status != SolutionStatus.noSolution
    if found:
        results.solution_loader.load_vars()
    bound = -math.inf if results.objective_bound is None else results.objective_bound
    return SolverResult(found, bound, late=results.termination_condition == TerminationCondition.maxTimeLimit)


@contextmanager
def _output_left_alone() -> Iterator[None]:
    """Pyomo would take over the process's output during a solve, and so swallow that of other threads."""
    before, tee.OVERRIDE_CAPTURE_OUTPUT = tee.OVERRIDE_CAPTURE_OUTPUT, CaptureOutputMode.DISABLE
    try:
        yield
    finally:
        tee.OVERRIDE_CAPTURE_OUTPUT = before


def _interruptibly(work: Callable[[], Any], cancel: Callable[[], None]) -> Any:
    """Does the work in another thread, so that this one is free to take a signal."""
    outcome: dict[str, Any] = {}
    done = threading.Event()

    def run() -> None:
        try:
            outcome["result"] = work()
            highspy.Highs.resetGlobalScheduler(True)
        except Exception as error:  # raised again in the caller's thread
            outcome["error"] = error
        finally:
            done.set()

    thread = threading.Thread(target=run, name="HiGHS")
    try:
        thread.start()
        while not done.wait(0.1):
            pass
    finally:
        while thread.is_alive() and not done.is_set():
            cancel()
            done.wait(0.05)
    if "error" in outcome:
        raise outcome["error"]
    return outcome["result"]
