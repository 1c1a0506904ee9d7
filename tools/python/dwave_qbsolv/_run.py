"""qbsolv's options, as a request to Kiln."""

import numbers
import os
import random
import sys
from collections.abc import Callable
from typing import Any, NamedTuple

from kiln_qubo import _core
from kiln_qubo._checks import LARGEST_COUNT, real_number, search_request, seed_of, whole_number
from kiln_qubo._problem import Bits

ENERGY_IMPACT = 0
SOLUTION_DIVERSITY = 1
USUAL_REPEATS = 50
USUAL_TIMEOUT = 2592000
USUAL_SOLVER_LIMIT = 47
# A problem of up to this many variables is never cut into subproblems.
LARGEST_UNDIVIDED = 20
EMULATED_CHIP = "pegasus:16"

Qubo = dict[tuple[int, int], float]
Subsolver = Callable[[Qubo, list[int]], list[int]]


class Options(NamedTuple):
    num_repeats: Any
    seed: Any
    verbosity: Any
    algorithm: Any
    timeout: Any
    solver_limit: Any
    solver: Any
    target: Any
    find_max: Any
    sample_kwargs: dict[str, Any]


def _write_to_descriptor(text: bytes) -> None:
    """Callers capture descriptor 1 itself, so `sys.stdout` only gets to go first."""
    if sys.stdout is not None:
        sys.stdout.flush()
    while text:
        text = text[os.write(1, text) :]


def _checked_bits(answer: Any, size: int) -> list[int]:
    try:
        values = [answer[k] for k in range(size)]
    except (LookupError, TypeError) as error:
        raise ValueError(f"the solver must return a value for each index from 0 to {size - 1}") from error
    for value in values:
        if value not in (0, 1):
            raise ValueError(f"the solver returned {value!r}, and not 0 or 1")
    return [int(value) for value in values]


def _subsolver(solver: Any, keywords: dict[str, Any]) -> Subsolver | None:
    def ask_sampler(qubo: Qubo, bits: list[int]) -> list[int]:
        samples = solver.sample_qubo(qubo, **keywords)
        best = samples.first.sample if len(samples) else {}
        return _checked_bits({**dict(enumerate(bits)), **best}, len(bits))

    def ask_function(qubo: Qubo, bits: list[int]) -> list[int]:
        return _checked_bits(solver(qubo, dict(enumerate(bits))), len(bits))

    if solver is None or (isinstance(solver, str) and solver in ("tabu", "dw")):
        return None
    if hasattr(solver, "sample_qubo") and hasattr(solver, "sample_ising"):
        return ask_sampler
    if callable(solver):
        return ask_function
    raise ValueError(f"solver must be 'tabu', 'dw', a dimod sampler or a function, not {solver!r}")


def _request(options: Options) -> _core.Request:
    if not isinstance(options.num_repeats, numbers.Integral) or int(options.num_repeats) <= 0:
        raise ValueError(f"num_repeats must be a positive integer, not {options.num_repeats!r}")
    if options.algorithm not in (None, ENERGY_IMPACT, SOLUTION_DIVERSITY):
        raise ValueError(f"algorithm must be ENERGY_IMPACT or SOLUTION_DIVERSITY, not {options.algorithm!r}")
    repeats = min(int(options.num_repeats), LARGEST_COUNT)
    request = search_request(options.target, None if repeats == USUAL_REPEATS else repeats, None)
    if options.timeout is not None:
        request.timeout = real_number("timeout", options.timeout)
        if options.timeout <= 0:
            raise ValueError(f"timeout must be positive, not {options.timeout}")
    request.seed = random.getrandbits(32) if options.seed is None else seed_of(options.seed) % 2**32
    request.by_disagreement = options.algorithm == SOLUTION_DIVERSITY
    request.maximise = bool(options.find_max)
    return request


def run(model: _core.Model, options: Options) -> tuple[Bits, list[float], list[int]]:
    request = _request(options)
    subsolver = _subsolver(options.solver, options.sample_kwargs)
    limit = options.solver_limit
    if limit is not None:
        is_whole_float = isinstance(limit, float) and limit.is_integer()
        request.subproblem_size = whole_number("solver_limit", int(limit) if is_whole_float else limit)
    size = request.subproblem_size or USUAL_SOLVER_LIMIT
    if model.size <= max(size, LARGEST_UNDIVIDED):
        subsolver = None
    elif subsolver is not None:
        request.subproblem_size = size
    elif options.solver == "dw":
        request.topology = EMULATED_CHIP
    verbosity = max(min(int(options.verbosity), 2), -1)
    bits, energies, counts, _, _ = _core.solve_as_qbsolv(
        model, request, verbosity, _write_to_descriptor, subsolver
    )
    return bits, energies, counts
