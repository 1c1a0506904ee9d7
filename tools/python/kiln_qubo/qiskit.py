"""Kiln as a solver of Qiskit's optimization mapper: `Kiln().solve(problem)`."""

from typing import Any

import numpy as np
from qiskit_addon_opt_mapper.exceptions import OptimizationError
from qiskit_addon_opt_mapper.solvers.solver import (
    OptimizationSolver,
    SolutionSample,
    SolverResult,
    SolverResultStatus,
)

from kiln_qubo import _hosts
from kiln_qubo._model import Model

__all__ = ["Kiln"]

_KINDS = {"BINARY": "binary", "SPIN": "spin", "INTEGER": "integer", "CONTINUOUS": "real"}


def _terms_of(function: Any) -> dict[Any, float]:
    """Of the objective or of a constraint, but for the constant."""
    expressions = [function.linear, *getattr(function, "higher_order", {}).values()]
    if hasattr(function, "quadratic"):
        expressions.append(function.quadratic)
    return {key: weight for expression in expressions for key, weight in expression.to_dict().items()}


def _row_of(constraint: Any) -> _hosts.Row:
    lower = None if constraint.sense.name == "LE" else constraint.rhs
    upper = None if constraint.sense.name == "GE" else constraint.rhs
    return _hosts.Row(constraint.name, _terms_of(constraint), lower, upper)


def _model_of(problem: Any) -> Model:
    constraints = (
        *problem.linear_constraints,
        *problem.quadratic_constraints,
        *problem.higher_order_constraints,
    )
    return _hosts.model_of(
        (
            _hosts.Variable(v.name, _KINDS[v.vartype.name], v.lowerbound, v.upperbound)
            for v in problem.variables
        ),
        _terms_of(problem.objective) | {(): problem.objective.constant},
        map(_row_of, constraints),
        problem.objective.sense.name == "MAXIMIZE",
    )


class Kiln(OptimizationSolver):
    """Its keywords are those of `kiln_qubo.solve`, such as `timeout`, `gap`, `seed` and `start`.

    SUCCESS means feasible, as it does throughout Qiskit. `raw_results` is Kiln's own Result, whose `status`
    says whether that is proved optimal.
    """

    def __init__(self, **options: Any) -> None:
        self._options = _hosts.checked_options(options)

    def get_compatibility_msg(self, problem: Any) -> str:
        try:
            _model_of(problem)._for_engine(maximize=False)
        except ValueError as error:
            return str(error)
        return ""

    def solve(self, problem: Any, **options: Any) -> Any:
        with _hosts.errors_as(OptimizationError):
            run = _hosts.run(_model_of(problem), self._options | options)
        if not run.feasible:
            status = (
                SolverResultStatus.INFEASIBLE if run.ending == "infeasible" else SolverResultStatus.FAILURE
            )
            return SolverResult(None, None, problem.variables, status, run.result)
        success, solutions = SolverResultStatus.SUCCESS, run.feasible.solutions
        samples = [
            SolutionSample(each.bits.astype(np.float64), each.energy, 1 / len(solutions), success)
            for each in solutions
        ]
        return SolverResult(samples[0].x, samples[0].fval, problem.variables, success, run.result, samples)
