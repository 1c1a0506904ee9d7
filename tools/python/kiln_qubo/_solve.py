import json
import warnings
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kiln_qubo import _core
from kiln_qubo._checks import real_number, search_request, seed_of, whole_number
from kiln_qubo._problem import ModelFromFile, Problem, problem_of


@dataclass(frozen=True, eq=False)
class Solution:
    """`bits` holds a 0 or a 1 for each of `variables`, or their values if a model file has integers."""

    bits: NDArray[Any]
    energy: float
    _problem: Problem | ModelFromFile = field(repr=False)

    @property
    def variables(self) -> Sequence[Hashable]:
        return self._problem.variables

    @property
    def sample(self) -> dict[Hashable, int]:
        """The value of each variable by its label; -1 or 1 for a model over spins."""
        return dict(zip(self.variables, self._problem.values_of(self.bits).tolist(), strict=True))


@dataclass(frozen=True, eq=False)
class Result(Solution):
    """The best solution. `solutions` has it and the runners-up, best first."""

    solutions: list[Solution] = field(repr=False)
    _report_json: str = field(repr=False)

    @cached_property
    def report(self) -> dict[str, Any]:
        """What `qbsolv --report` writes."""
        return dict(json.loads(self._report_json))

    @property
    def status(self) -> str:
        """One of "optimal", "feasible", and for a model "infeasible" and "unknown"."""
        return str(self.report["status"])

    @property
    def bound(self) -> float | None:
        """No solution is better than this. None if nothing is known."""
        bound: float | None = self.report["bound"]
        return bound


def _result(
    problem: Problem | ModelFromFile, rows: NDArray[Any], energies: list[float], report: str
) -> Result:
    found = [Solution(bits, energy, problem) for bits, energy in zip(rows, energies, strict=True)]
    return Result(found[0].bits, found[0].energy, problem, found, report)


def _solve_model(model: ModelFromFile, request: _core.Request, start: Any) -> Result:
    values = None if start is None else model.integers_of(start, "start")
    rows, energies, report = _core.solve_model_file(model.file, request, values)
    result = _result(model, rows.astype(np.uint8) if model.file.has_only_bits else rows, energies, report)
    if result.status not in ("optimal", "feasible"):
        message = f"the status is {result.status}: the solution breaks the rows in report['broken_rows']"
        warnings.warn(message, stacklevel=3)
    return result


def solve(
    Q: Any,
    *,
    maximize: bool = False,
    timeout: float | None = None,
    target: float | None = None,
    repeats: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
    solutions: int = 1,
    start: Any = None,
    topology: str | None = None,
    format: str | None = None,
    prove: bool = False,
) -> Result:
    """Minimises the sum of Q[i, j] * x[i] * x[j] over bits x, or solves the model in a file.

    Args:
        Q: A dict from pairs of labels to weights, a square NumPy, SciPy or pandas matrix, a dimod binary
            quadratic model, or the path of a file. An LP, MPS, OPB, WCNF, CNF or QPLIB file is solved in its
            own sense, and `sample` has its values by name.
        maximize: Maximise instead.
        timeout: The most seconds that the search may take.
        target: Search until the energy is this or better.
        repeats: Give up after so many passes without a gain. By default the search goes by how sure it is.
        seed: The default is fixed, so calls repeat.
        threads: The default is every core.
        solutions: How many distinct solutions to list.
        start: A solution to begin from, as a dict by label or in the order of the variables.
        topology: Give subproblems to the annealing emulator on this chip, such as "pegasus:16".
        format: That of the file, as for `qbsolv --format`.
        prove: Go on until the optimum is proved or the time is up; see `status` and `bound`.
    """
    request = search_request(target, repeats, threads, prove=prove)
    request.maximise = bool(maximize)
    request.timeout = None if timeout is None else real_number("timeout", timeout, least=0)
    request.seed = None if seed is None else seed_of(seed)
    request.solutions = whole_number("solutions", solutions)
    request.topology = topology or ""
    problem = problem_of(Q, format, request.maximise)
    if isinstance(problem, ModelFromFile):
        return _solve_model(problem, request, start)
    if start is not None:
        request.start_from(problem.bits_of(start, "start"))
    rows, energies, _, report = _core.solve(problem.model, request)
    return _result(problem, rows, energies, report)
