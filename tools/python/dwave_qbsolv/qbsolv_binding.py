import numbers
from collections.abc import Mapping
from typing import Any

from dwave_qbsolv._run import ENERGY_IMPACT, SOLUTION_DIVERSITY, USUAL_REPEATS, USUAL_TIMEOUT, Options, run
from kiln_qubo._weights import model_of

__all__ = ["ENERGY_IMPACT", "SOLUTION_DIVERSITY", "run_qbsolv"]


def run_qbsolv(
    Q: Mapping[tuple[int, int], float],
    num_repeats: int = USUAL_REPEATS,
    seed: int | None = 17932241798878,
    verbosity: int = -1,
    algorithm: int | None = None,
    timeout: float | None = USUAL_TIMEOUT,
    solver_limit: int | None = None,
    solver: Any = None,
    target: float | None = None,
    find_max: bool = False,
    sample_kwargs: dict[str, Any] | None = None,
) -> tuple[list[dict[int, int]], list[float], list[int]]:
    """The samples, their energies and their counts, best first. Of (i, j) and (j, i), the later counts."""
    labels = {label for pair in Q for label in pair}
    if not all(isinstance(label, numbers.Integral) for label in labels) or labels != set(range(len(labels))):
        raise ValueError("the variables of Q must be the integers from 0 to n - 1")
    entries = {(min(pair), max(pair)): weight for pair, weight in Q.items()}
    model = model_of(
        range(len(labels)), [i for i, _ in entries], [j for _, j in entries], list(entries.values())
    )
    options = Options(
        num_repeats,
        seed,
        verbosity,
        algorithm,
        timeout,
        solver_limit,
        solver,
        target,
        find_max,
        sample_kwargs or {},
    )
    rows, energies, counts = run(model, options)
    return [dict(enumerate(row)) for row in rows.tolist()], energies, counts
