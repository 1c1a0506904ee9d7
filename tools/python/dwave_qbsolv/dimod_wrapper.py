from typing import Any

import numpy as np

from dwave_qbsolv._run import ENERGY_IMPACT, SOLUTION_DIVERSITY, USUAL_REPEATS, USUAL_TIMEOUT, Options, run
from dwave_qbsolv.qbsolv_binding import run_qbsolv as run_qbsolv
from kiln_qubo._base import BaseSampler, check_kind
from kiln_qubo._problem import from_bqm
from kiln_qubo._sample_set import sample_set

__all__ = ["ENERGY_IMPACT", "SOLUTION_DIVERSITY", "QBSolv"]


class QBSolv(BaseSampler):
    """A dimod sampler with the options and the results of qbsolv's."""

    def __init__(self) -> None:
        super().__init__({name: [] for name in Options._fields}, {})

    def sample(
        self,
        bqm: Any,
        *,
        num_repeats: int = USUAL_REPEATS,
        seed: int | None = None,
        algorithm: int | None = None,
        verbosity: int = -1,
        timeout: float | None = USUAL_TIMEOUT,
        solver_limit: int | None = None,
        solver: Any = None,
        target: float | None = None,
        find_max: bool = False,
        sample_kwargs: dict[str, Any] | None = None,
        **others: Any,
    ) -> Any:
        """Solves a binary quadratic model. The rows of `record` are best first.

        Args:
            num_repeats: Passes without a gain before it stops. Left at 50, it goes by how sure it is.
            seed: By default drawn from Python's `random`.
            algorithm: ENERGY_IMPACT or SOLUTION_DIVERSITY: how subproblems are chosen.
            verbosity: From 0 on, the text of the `qbsolv` program goes to file descriptor 1.
            timeout: In seconds of wall time.
            solver_limit: The variables in each subproblem.
            solver: For subproblems: "tabu", "dw" for the annealing emulator, a dimod sampler, or a function
                of a QUBO and its present bits that returns new bits.
            target: Stop at this energy or better, and no sooner.
            find_max: Maximise. dimod's `first` and `samples()` still sort upwards, so the best row is
                `record[0]`.
            sample_kwargs: These, and all other keywords, go to a sampler given as `solver`.
        """
        check_kind(bqm, "sample")
        problem = from_bqm(bqm)
        passed_on = {**(sample_kwargs or {}), **others}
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
            passed_on,
        )
        bits, _, counts = run(problem.model, options)
        samples = sample_set(bqm, problem, bits, counts)
        if len(bits) > 1:
            # The model's own sums may part a tie in the last bit.
            energies = samples.record.energy
            samples.record[:] = samples.record[np.argsort(-energies if find_max else energies, kind="stable")]
        return samples
