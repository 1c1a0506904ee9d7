"""Kiln as a solver of CVXPY: `problem.solve(solver=Kiln())`."""

import math
import sys
from typing import Any

import numpy as np
from cvxpy import settings
from cvxpy.error import SolverError
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers.qp_solvers.qp_solver import QpSolver

from kiln_qubo import _hosts
from kiln_qubo._model import Model

__all__ = ["Kiln"]

# A solution without a proof is `user_limit`. Without either, CVXPY raises its SolverError.
_STATUSES = {"optimal": settings.OPTIMAL, "infeasible": settings.INFEASIBLE, "unbounded": settings.UNBOUNDED}
# CVXPY passes these on, although they are its own.
_OPTIONS_OF_CVXPY = ("use_quad_obj",)


def _model_from(data: dict[str, Any]) -> Model:
    """CVXPY minimises x P x / 2 + q x, with A x = b and F x <= g."""
    size = data["n_var"]
    kinds = np.full(size, "real", dtype=object)
    kinds[data[settings.INT_IDX]] = "integer"
    kinds[data[settings.BOOL_IDX]] = "binary"
    lower, upper = (
        [None] * size if data.get(side) is None else data[side]
        for side in (settings.LOWER_BOUNDS, settings.UPPER_BOUNDS)
    )
    model = _hosts.model_of(map(_hosts.Variable, range(size), kinds, lower, upper), {}, [], maximize=False)
    model.add_objective(data[settings.Q], data[settings.P] / 2)
    model.add_rows(data[settings.A], data[settings.B], data[settings.B])
    model.add_rows(data[settings.F], upper=data[settings.G])
    return model


def _current_values(data: dict[str, Any]) -> Any:
    """NaN for the variables that have none, as those that CVXPY has added."""
    values = np.full(data["n_var"], math.nan)
    problem = data[settings.PARAM_PROB]
    for variable in problem.variables:
        if variable.value is not None:
            first = problem.var_id_to_col[variable.id]
            values[first : first + variable.size] = np.ravel(variable.value, order="F")
    return values


class Kiln(QpSolver):
    """Its keywords are those of `kiln_qubo.solve`, such as `timeout`, `gap` and `seed`.

    `problem.solve` takes them too. Kiln's own Result is in `problem.solver_stats.extra_stats`.
    """

    MIP_CAPABLE = True
    BOUNDED_VARIABLES = True

    def __init__(self, **options: Any) -> None:
        super().__init__()
        self._options = _hosts.checked_options(options)

    def name(self) -> str:
        return "KILN"

    def import_solver(self) -> None:
        """It came with this module."""

    def cite(self, data: Any) -> str:
        return "@misc{kiln, title = {Kiln, a solver for QUBOs and integer models}}"

    def solve_via_data(
        self,
        data: Any,
        warm_start: bool,
        verbose: bool,
        solver_opts: dict[str, Any],
        solver_cache: Any = None,
    ) -> _hosts.Run:
        options = self._options | {
            name: each for name, each in solver_opts.items() if name not in _OPTIONS_OF_CVXPY
        }
        if warm_start and not np.isnan(values := _current_values(data)).all():
            options.setdefault("start", values)
        with _hosts.errors_as(SolverError):
            return _hosts.run(_model_from(data), options, sys.stdout.write if verbose else None)

    def invert(self, run: _hosts.Run, inverse_data: Any) -> Any:
        seconds = run.result.report["seconds"] if run.result else None
        facts = {settings.SOLVE_TIME: seconds, settings.EXTRA_STATS: run.result}
        if not run.feasible:
            return failure_solution(_STATUSES.get(run.ending, settings.SOLVER_ERROR), facts)
        values = {inverse_data[self.VAR_ID]: run.feasible.bits.astype(np.float64)}
        objective = run.feasible.energy + inverse_data[settings.OFFSET]
        return Solution(_STATUSES.get(run.ending, settings.USER_LIMIT), objective, values, None, facts)
