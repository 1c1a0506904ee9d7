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
from kiln_qubo._models import DiscreteModel, GivenModel
from kiln_qubo._problem import Problem, problem_of, spins_of
from kiln_qubo._progress import Listener, ProgressOption, listener_for


@dataclass(frozen=True, eq=False)
class Solution:
    """`bits` holds a 0 or a 1 for each of `variables`, or their values if a model has any other kind.

    Bits are unsigned, so `2 * bits - 1` wraps around. `spins` has those values.
    """

    bits: NDArray[Any]
    energy: float
    variables: Sequence[Hashable] = field(repr=False)
    _is_over_spins: bool = field(repr=False)

    @property
    def spins(self) -> NDArray[np.int8]:
        """-1 for each bit that is 0, and 1 for each that is 1."""
        if self.bits.dtype != np.uint8:
            raise ValueError("this model has variables that are no bits; their values are in bits and sample")
        return spins_of(self.bits)

    @property
    def sample(self) -> dict[Hashable, Any]:
        """The value of each variable by its label; -1 or 1 for a model over spins."""
        values = self.spins if self._is_over_spins else self.bits
        return dict(zip(self.variables, values.tolist(), strict=True))


@dataclass(frozen=True, eq=False)
class Result(Solution):
    """The best solution. `solutions` has it and the runners-up, best first."""

    solutions: list[Solution] = field(repr=False)
    _report_json: str = field(repr=False)
    # JSON cannot hold every label of a constraint.
    _broken_rows: list[Hashable] | None = field(default=None, repr=False)

    @cached_property
    def report(self) -> dict[str, Any]:
        """What `qbsolv --report` writes."""
        report = dict(json.loads(self._report_json))
        if self._broken_rows is not None:
            report["broken_rows"] = self._broken_rows
        # A real signal raises an exception, so it was the progress function that ended this run.
        return report | {"stop_reason": "cancelled"} if report["stop_reason"] == "signal" else report

    @property
    def status(self) -> str:
        """One of "optimal", "feasible", and for a model "infeasible" and "unknown"."""
        return str(self.report["status"])

    @property
    def bound(self) -> float | None:
        """No solution is better than this. None if nothing is known."""
        bound: float | None = self.report["bound"]
        return bound


def _result(problem: Problem | GivenModel, rows: NDArray[Any], energies: list[float], report: str) -> Result:
    variables, is_over_spins = problem.variables, problem.is_over_spins
    found = [
        Solution(bits, energy, variables, is_over_spins) for bits, energy in zip(rows, energies, strict=True)
    ]
    labels = problem.row_labels if isinstance(problem, GivenModel) else None
    broken = None if labels is None else [labels[int(place)] for place in json.loads(report)["broken_rows"]]
    return Result(found[0].bits, found[0].energy, variables, is_over_spins, found, report, broken)


def _warnings_about(result: Result) -> list[str]:
    report = result.report
    messages = list(report["warnings"])
    if result.status not in ("optimal", "feasible"):
        messages.append(
            f"the status is {result.status}: the solution breaks the rows in report['broken_rows']"
        )
    if report.get("broken_constraints"):
        messages.append(
            f"the solution breaks {report['broken_constraints']} of the {report['constraints']} constraints "
            "that the weights seem to encode; kiln_qubo.explain says which"
        )
    return messages


def _solve_model(model: GivenModel, request: _core.Request, start: Any, listener: Listener | None) -> Result:
    values = model.default_start() if start is None else model.to_engine(start, "start")
    rows, energies, report = _core.solve_model_file(
        model.core, request, None if values is None else values.tolist(), listener
    )
    are_bits = model.is_over_spins or (model.core.has_only_bits and not isinstance(model, DiscreteModel))
    return _result(
        model, (rows == 1).astype(np.uint8) if are_bits else model.from_engine(rows), energies, report
    )


def _solve_qubo(problem: Problem, request: _core.Request, start: Any, listener: Listener | None) -> Result:
    if start is not None:
        request.start_from(problem.bits_of(start, "start"))
    rows, energies, _, report = _core.solve(problem.model, request, listener)
    return _result(problem, rows, energies, report)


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
    gap: float | None = None,
    progress: ProgressOption = None,
) -> Result:
    """Minimises the sum of Q[i, j] * x[i] * x[j] over bits x, or solves a model.

    Args:
        Q: A dict from pairs of labels to weights, a square NumPy, SciPy or pandas matrix, the path of a
            file, or one of dimod's models: binary, constrained, discrete or polynomial. An LP, MPS, OPB,
            WCNF, CNF or QPLIB file is solved in its own sense, and `sample` has its values by name.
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
        gap: As `prove`, but stop once the bound is within this share of the objective, such as 0.01.
        progress: A function that gets each `Progress`, and returns True to stop. True shows a bar, and False
            none. By default a long call shows one in a terminal or a notebook.
    """
    request = search_request(target, repeats, threads, prove=prove, gap=gap)
    request.maximise = bool(maximize)
    request.timeout = None if timeout is None else real_number("timeout", timeout, least=0)
    request.seed = None if seed is None else seed_of(seed)
    request.solutions = whole_number("solutions", solutions)
    request.topology = topology or ""
    problem = problem_of(Q, format, request.maximise)
    with listener_for(progress, request.timeout) as listener:
        if isinstance(problem, GivenModel):
            result = _solve_model(problem, request, start, listener)
        else:
            result = _solve_qubo(problem, request, start, listener)
    for message in _warnings_about(result):
        warnings.warn(message, stacklevel=2)
    return result
