import warnings
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

from kiln_qubo import _core
from kiln_qubo._checks import real_number, seed_of, thread_count
from kiln_qubo._models import GivenModel
from kiln_qubo._problem import problem_of


@dataclass(frozen=True)
class Conflict:
    """These rows and bounds cannot hold together. If it is minimal, they can without any one of them."""

    rows: list[Hashable]
    lower_bounds: dict[Hashable, float]
    upper_bounds: dict[Hashable, float]
    is_minimal: bool


def conflict(
    model: Any,
    *,
    timeout: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    format: str | None = None,
) -> Conflict:
    """Names the cause of an infeasible model, which is anything with constraints that `solve` takes.

    If the time runs out, the set may not be minimal, and a warning says so. It raises ValueError if the model
    is feasible, and RuntimeError if that could not be decided.
    """
    request = _core.Request()
    request.timeout = None if timeout is None else real_number("timeout", timeout, least=0)
    request.seed = None if seed is None else seed_of(seed)
    request.threads = thread_count(threads)
    given = problem_of(model, format)
    if not isinstance(given, GivenModel):
        raise ValueError("this is a QUBO, which has no hard constraints; explain shows broken penalties")
    status, rows, lower, upper, remark = _core.conflict(given.core, request)
    if status != "infeasible":
        raise ValueError(remark) if status == "feasible" else RuntimeError(remark)
    if remark:
        warnings.warn(remark, stacklevel=2)
    return Conflict(
        given.labels_of_rows(rows),
        {given.variables[v]: bound for v, bound in lower},
        {given.variables[v]: bound for v, bound in upper},
        is_minimal=not remark,
    )
