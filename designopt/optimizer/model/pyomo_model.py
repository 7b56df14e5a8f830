"""The Pyomo model: a binary for each candidate, one for each stage, and a row for each limit, named after it."""

import io
import re
from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.core.expr import LinearExpression, MonomialTermExpression
from pyomo.repn import generate_standard_repn
from pyomo.repn.plugins.lp_writer import LPWriter

from designopt.arrays import Array, Indices
from designopt.optimizer.model.choice_problem import ChoiceProblem, Limit
from designopt.optimizer.model.highs import Row, SolverResult, solve_binary
from designopt.optimizer.placement import SitePlot
from designopt.output import write_whole

_MOST_PLACED = 200  # structures given a place in an .lp file, which takes four rows for each pair
_SIDES = ("left_of", "right_of", "below", "above")

Structure = tuple[str, Any, Any, Any, Any, Any]  # name, x, y, dx, dy, and whether it is built


class Model:
    """The model over some rows of a problem. Costs and limits come with a figure for each of the problem's rows."""

    def __init__(self, problem: ChoiceProblem, rows: Indices, cost: Array, limits: Sequence[Limit]) -> None:
        self._problem, self._rows = problem, rows
        self._labels = [f"stage{i}_{_plain(name)}" for i, name in enumerate(problem.names, start=1)]
        self._model = pyo.ConcreteModel("designopt")
        self._picks: list[Any] = []
        for stage, (start, end) in enumerate(pairwise(problem.starts(rows))):
            # A stage with no candidate gets one that cannot be picked.
            names = [self._row_name(row) for row in rows[start:end]] or ["none"]
            picks = pyo.Var(names, domain=pyo.Binary, bounds=(0, int(end > start)))
            self._model.add_component(f"pick_{self._labels[stage]}", picks)
            self._add(f"one_design_{self._labels[stage]}", LinearExpression(list(picks.values())) == 1)
            self._picks += list(picks.values())[: end - start]
        self._model.least = pyo.Objective(expr=self._sum(cost))
        for limit in limits:
            self._add(_plain(limit.name), (None, self._sum(limit.column), limit.most))

    def _row_name(self, row: int) -> str:
        problem = self._problem
        along_y = problem.plot is not None and problem.dx[row] < problem.dy[row]
        return f"option{problem.pick[row]}_count{problem.count[row]:.0f}" + ("_along_y" if along_y else "")

    def _add(self, name: str, relation: Any) -> None:
        self._model.add_component(name, pyo.Constraint(expr=relation))

    def _sum(self, column: Array) -> Any:
        terms = zip(column[self._rows].tolist(), self._picks, strict=True)
        return LinearExpression([MonomialTermExpression(term) for term in terms if term[0]])

    def solve(self, start: Indices | None, deadline: float | None) -> SolverResult:
        """The rows picked. Pyomo's own interface to HiGHS takes over the process's output, other threads' too."""
        position = {id(pick): i for i, pick in enumerate(self._picks)}

        def row(expression: Any, least: float | None, most: float | None) -> Row:
            linear = generate_standard_repn(expression, quadratic=False)
            return Row([position[id(pick)] for pick in linear.linear_vars], list(linear.linear_coefs), least, most)

        rows = [row(c.body, c.lb, c.ub) for c in self._model.component_data_objects(pyo.Constraint)]
        known = None if start is None else np.isin(self._rows, start)
        found = solve_binary(len(self._picks), row(self._model.least.expr, None, None), rows, known, deadline)
        return found if found.ones is None else found._replace(ones=self._rows[found.ones])

    def add_placement(self, plot: SitePlot) -> None:
        """A corner for each structure that may be built, and for each pair the side on which one clears the other."""
        structures = [one for stage in range(len(self._labels)) for one in self._structures(stage, plot)]
        obstacles = [(f"existing{i}", *box, 1) for i, box in enumerate(plot.obstacles, start=1)]
        for a, b in (*combinations(structures, 2), *((a, b) for a in structures for b in obstacles)):
            self._keep_apart(a, b, plot)

    def _structures(self, stage: int, plot: SitePlot) -> Iterator[Structure]:
        problem, own = self._problem, self._problem.stage == stage
        dx = self._defined(f"dx_{self._labels[stage]}", own * problem.dx)
        dy = self._defined(f"dy_{self._labels[stage]}", own * problem.dy)
        for k in range(min(int(problem.structures[own].max(initial=0)), _MOST_PLACED // len(self._labels))):
            name = f"{self._labels[stage]}_{k + 1}"
            x, y = self._variable(f"x_{name}"), self._variable(f"y_{name}")
            self._add(f"site_plot_length_{name}", x + dx <= plot.length)
            self._add(f"site_plot_width_{name}", y + dy <= plot.width)
            yield name, x, y, dx, dy, self._defined(f"built_{name}", 1.0 * (own & (problem.structures > k)))

    def _variable(self, name: str) -> Any:
        self._model.add_component(name, pyo.Var(domain=pyo.NonNegativeReals))
        return self._model.component(name)

    def _defined(self, name: str, column: Array) -> Any:
        variable = self._variable(name)
        self._add(f"define_{name}", variable == self._sum(column))
        return variable

    def _keep_apart(self, a: Structure, b: Structure, plot: SitePlot) -> None:
        (a_name, ax, ay, adx, ady, a_built), (b_name, bx, by, bdx, bdy, b_built) = a, b
        name = f"{a_name}_and_{b_name}"
        side = pyo.Var(_SIDES, domain=pyo.Binary)
        self._model.add_component(f"side_{name}", side)
        self._add(f"site_plot_apart_{name}", sum(side.values()) >= a_built + b_built - 1)
        overlaps = (ax + adx - bx, bx + bdx - ax, ay + ady - by, by + bdy - ay)
        spans = (plot.length, plot.length, plot.width, plot.width)
        for word, overlap, span in zip(_SIDES, overlaps, spans, strict=True):
            self._add(f"site_plot_{a_name}_{word}_{b_name}", overlap <= span * (1 - side[word]))

    def write(self, path: Path) -> None:
        """Writes the model as an .lp file."""
        text = io.StringIO()
        LPWriter().write(self._model, text, symbolic_solver_labels=True)
        write_whole(path, text.getvalue().encode("ascii"))


def _plain(name: str) -> str:
    return re.sub(r"[^A-Za-z0-9]+", "_", name).strip("_")[:30]
