import json
import warnings
from typing import Any, NamedTuple

import numpy as np

from kiln_qubo import _core
from kiln_qubo._checks import real_number, search_request, seed_of, whole_number
from kiln_qubo._models import GivenModel
from kiln_qubo._problem import Problem, problem_of
from kiln_qubo._progress import Listener, ProgressOption, listener_for
from kiln_qubo._solution import Result as Result
from kiln_qubo._solution import Solution as Solution
from kiln_qubo._solution import solutions_of
from kiln_qubo._starts import partial_bits, partial_values


class Options(NamedTuple):
    """The keywords of `solve`, with their defaults."""

    maximize: bool = False
    timeout: float | None = None
    target: float | None = None
    repeats: int | None = None
    seed: int | None = None
    threads: int | None = None
    solutions: int = 1
    start: Any = None
    topology: str | None = None
    format: str | None = None
    prove: bool = False
    gap: float | None = None
    progress: ProgressOption = None
    distance: int | None = None


def warnings_about(result: Result, of_status: bool = True) -> list[str]:
    report = result.report
    messages = list(report["warnings"])
    if of_status and result.status not in ("optimal", "feasible"):
        advice = "; kiln_qubo.conflict names the cause" if result.status == "infeasible" else ""
        messages.append(
            f"the status is {result.status}: the solution breaks the rows in report['broken_rows']{advice}"
        )
    if report.get("broken_constraints"):
        messages.append(
            f"the solution breaks {report['broken_constraints']} of the {report['constraints']} constraints "
            "that the weights seem to encode; kiln_qubo.explain says which"
        )
    return messages


def _set_start(request: _core.Request, problem: Problem | GivenModel, start: Any) -> None:
    if start is not None:
        values = partial_values(start, problem.variables)
        request.start_from(
            problem.partial_start(values)
            if isinstance(problem, GivenModel)
            else partial_bits(values, problem.is_over_spins)
        )
    elif isinstance(problem, GivenModel) and (default := problem.default_start()) is not None:
        request.start_from(default.astype(np.float64))


def _run(problem: Problem | GivenModel, request: _core.Request, listener: Listener | None) -> Result:
    broken = None
    if isinstance(problem, GivenModel):
        values, energies, report, svg = _core.solve_model_file(problem.core, request, listener)
        found = solutions_of(problem, values, energies)
        if problem.row_labels is not None:
            broken = problem.labels_of_rows(json.loads(report)["broken_rows"])
    else:
        bits, energies, _, report, svg = _core.solve(problem.model, request, listener)
        found = solutions_of(problem, bits, energies)
    best = found[0]
    return Result(best.bits, best.energy, best.variables, problem.is_over_spins, found, report, broken, svg)


def solve_quietly(given: Any, options: Options) -> Result:
    """As `solve`, but it leaves the warnings about the result to the caller."""
    request = search_request(
        options.target, options.repeats, options.threads, prove=options.prove, gap=options.gap
    )
    request.maximise = bool(options.maximize)
    request.timeout = None if options.timeout is None else real_number("timeout", options.timeout, least=0)
    request.seed = None if options.seed is None else seed_of(options.seed)
    request.solutions = whole_number("solutions", options.solutions)
    request.distance = None if options.distance is None else whole_number("distance", options.distance)
    request.topology = options.topology or ""
    problem = problem_of(given, options.format, request.maximise)
    _set_start(request, problem, options.start)
    with listener_for(options.progress, request.timeout, problem) as listener:
        return _run(problem, request, listener)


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
    distance: int | None = None,
) -> Result:
    """Minimises the sum of Q[i, j] * x[i] * x[j] over bits x, or solves a model.

    Args:
        Q: A dict from pairs of labels to weights, a square NumPy, SciPy or pandas matrix, the path of a
            file, a `Model`, or a model of dimod, PuLP, Pyomo, OMMX or Qiskit. An LP, MPS, OPB, WCNF, CNF
            or QPLIB file is solved in its own sense, and `sample` has its values by name.
        maximize: Maximise instead.
        timeout: The most seconds that the search may take.
        target: Search until the energy is this or better.
        repeats: Give up after so many passes without a gain. By default the search goes by how sure it is.
        seed: The default is fixed, so calls repeat.
        threads: The default is every core.
        solutions: How many distinct solutions to list.
        distance: Any two of those differ in at least so many variables, without reals, slack and ancillas.
        start: A solution to begin from: an earlier Result, a dict by label, or values in the order of the
            variables. Kiln completes a partial one, repairs an infeasible one, and warns of what it drops.
        topology: Give subproblems to the annealing emulator on this chip, such as "pegasus:16".
        format: That of the file, as for `qbsolv --format`.
        prove: Go on until the optimum is proved or the time is up; see `status` and `bound`.
        gap: As `prove`, but stop once the bound is within this share of the objective, such as 0.01.
        progress: A function that gets each `Progress`, and returns True to stop. True shows a bar, and False
            none. By default a long call shows one in a terminal or a notebook.
    """
    options = Options(
        maximize,
        timeout,
        target,
        repeats,
        seed,
        threads,
        solutions,
        start,
        topology,
        format,
        prove,
        gap,
        progress,
        distance,
    )
    result = solve_quietly(Q, options)
    for message in warnings_about(result):
        warnings.warn(message, stacklevel=2)
    return result
