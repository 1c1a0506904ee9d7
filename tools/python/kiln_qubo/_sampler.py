import time
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kiln_qubo import _core
from kiln_qubo._base import BaseSampler
from kiln_qubo._checks import real_number, search_request, seed_of, whole_number
from kiln_qubo._cqm import model_from_cqm
from kiln_qubo._dimod import dimod
from kiln_qubo._problem import Bits, column_order, from_bqm, values_in_order
from kiln_qubo._sample_set import sample_set

GENERATORS = ("random", "tile", "none")
NO_START = -1


def _request(
    seed: Any, time_limit: Any, target: Any, num_repeats: Any, threads: Any, prove: Any
) -> _core.Request:
    request = search_request(target, num_repeats, threads, "num_repeats", prove)
    request.seed = seed_of(seed)
    request.timeout = None if time_limit is None else real_number("time_limit", time_limit, least=0)
    return request


def _start_of_each_read(states: int, num_reads: Any, generator: str) -> NDArray[np.int64]:
    """The number of its initial state, or NO_START for a run that begins by itself."""
    if generator not in GENERATORS:
        raise ValueError(f"initial_states_generator must be one of {GENERATORS}, not {generator!r}")
    count = states or 1 if num_reads is None else whole_number("num_reads", num_reads)
    if states < count and (generator == "none" or (generator == "tile" and states == 0)):
        raise ValueError(f"there are {states} initial states for {count} reads")
    reads = np.arange(count, dtype=np.int64)
    return reads % states if generator == "tile" else np.where(reads < states, reads, NO_START)


def _info(
    facts: Sequence[tuple[str, str, str, float | None, str | None]], places: Sequence[int]
) -> dict[str, list[Any]]:
    """A list for each key, with an entry for each row."""
    keys = ("found_by", "stop_reason", "status", "bound", "proved_by")
    info = {key: [facts[place][k] for place in places] for k, key in enumerate(keys)}
    return info | {"proved_optimal": [status == "optimal" for status in info["status"]]}


def _states(initial_states: Any, variables: Sequence[Any]) -> list[list[Any]]:
    if initial_states is None:
        return []
    # dimod mixes up the values of dicts whose keys come in different orders.
    if isinstance(initial_states, list) and all(isinstance(state, Mapping) for state in initial_states):
        return [values_in_order(state, variables, "an initial state") for state in initial_states]
    rows, labels = dimod.as_samples(initial_states)
    return [
        values_in_order(dict(zip(labels, row, strict=True)), variables, "an initial state") for row in rows
    ]


def _bits_in_either_vartype(values: list[Any]) -> Bits:
    if not set(values) <= {0, 1} and not set(values) <= {-1, 1}:
        raise ValueError("the values of an initial state must be 0 or 1, or else -1 or 1")
    return np.asarray(np.array(values) == 1, dtype=np.uint8)


def _whole_values(values: list[Any], cqm: Any, variables: Sequence[Any]) -> list[int]:
    for label, value in zip(variables, values, strict=True):
        is_inside = cqm.lower_bound(label) <= value <= cqm.upper_bound(label)
        if not is_inside or value != int(value) or (value == 0 and cqm.vartype(label) is dimod.SPIN):
            raise ValueError(f"an initial state gives {label!r} the value {value}, which it cannot have")
    return [int(value) for value in values]


class Sampler(BaseSampler):
    """Kiln's solver as a dimod sampler. Each read is a whole run, and gives one row."""

    def __init__(self) -> None:
        names = (
            "num_reads",
            "seed",
            "time_limit",
            "target",
            "initial_states",
            "initial_states_generator",
            "num_repeats",
            "threads",
            "prove",
        )
        super().__init__({name: [] for name in names}, {"version": _core.version})

    def sample(
        self,
        bqm: Any,
        *,
        num_reads: int | None = None,
        seed: int | None = None,
        time_limit: float | None = None,
        target: float | None = None,
        initial_states: Any = None,
        initial_states_generator: str = "random",
        num_repeats: int | None = None,
        threads: int | None = None,
        prove: bool = False,
        **unknown: Any,
    ) -> Any:
        """Minimises a binary quadratic model.

        Args:
            num_reads: By default one for each initial state, or 1.
            seed: By default a fresh one.
            time_limit: The most seconds for all reads together. A read that is sure of its answer ends
                sooner. Reads for which no time is left repeat the finished ones.
            target: Each read goes on until its energy is this or lower, or the time ends.
            initial_states: Solutions to begin from. No read ends above its own.
            initial_states_generator: For the reads beyond those: "random", "tile" or "none".
            num_repeats: A read ends after so many passes without a gain. By default it goes by how sure it
                is.
            threads: By default every core.
            prove: Each read goes on until its optimum is proved, or the time ends.
        """
        self.remove_unknown_kwargs(**unknown)
        if not hasattr(bqm, "to_numpy_vectors"):
            raise TypeError(
                f"sample takes a binary quadratic model, not {type(bqm).__name__}; see sample_cqm"
            )
        began = time.monotonic()
        request = _request(seed, time_limit, target, num_repeats, threads, prove)
        problem = from_bqm(bqm)
        given = [_bits_in_either_vartype(values) for values in _states(initial_states, problem.variables)]
        starts = np.array(given, dtype=np.uint8).reshape(len(given), len(problem.variables))
        start_of_read = _start_of_each_read(len(given), num_reads, initial_states_generator)
        request.seconds_spent = time.monotonic() - began
        bits, (facts, places) = _core.sample_qubo(problem.model, request, starts, start_of_read)
        samples = sample_set(bqm, problem, bits, info=_info(facts, places), places=places)
        # The bound of an optimum is its energy, to the last digit of dimod's own sum.
        info = samples.info
        rows = zip(info["proved_optimal"], info["bound"], samples.record["energy"].tolist(), strict=True)
        info["bound"] = [energy if is_optimal else bound for is_optimal, bound, energy in rows]
        return samples

    def sample_cqm(
        self,
        cqm: Any,
        *,
        num_reads: int | None = None,
        seed: int | None = None,
        time_limit: float | None = None,
        target: float | None = None,
        initial_states: Any = None,
        initial_states_generator: str = "random",
        num_repeats: int | None = None,
        threads: int | None = None,
        prove: bool = False,
        **unknown: Any,
    ) -> Any:
        """Minimises a quadratic objective under hard and soft constraints, over bits, spins and integers.

        The options are those of `sample`, and a target counts only where the constraints hold. The rows have
        `is_feasible`. dimod's `first` goes by energy alone, so where some reads are feasible, an infeasible
        one that would come before them is left out.
        """
        self.remove_unknown_kwargs(**unknown)
        if not isinstance(cqm, dimod.ConstrainedQuadraticModel):
            raise TypeError(f"sample_cqm takes a ConstrainedQuadraticModel, not {type(cqm).__name__}")
        began = time.monotonic()
        request = _request(seed, time_limit, target, num_repeats, threads, prove)
        variables = column_order(cqm.variables)
        model = model_from_cqm(cqm, variables)
        given = [_whole_values(values, cqm, variables) for values in _states(initial_states, variables)]
        starts = np.array(given, dtype=np.int64).reshape(len(given), len(variables))
        start_of_read = _start_of_each_read(len(given), num_reads, initial_states_generator)
        request.seconds_spent = time.monotonic() - began
        values, objectives, satisfied, are_feasible, (facts, places) = _core.sample_model(
            model, request, starts, start_of_read
        )
        energies, feasible = np.array(objectives), np.array(are_feasible)
        worst = energies[feasible].max(initial=-np.inf)
        rows = np.array([place for place in places if feasible[place] or energies[place] > worst])
        rows = rows[np.lexsort((energies[rows], ~feasible[rows]))]
        return dimod.SampleSet.from_samples(
            (values[rows], variables),
            "INTEGER",
            energies[rows],
            info={"constraint_labels": list(cqm.constraints)} | _info(facts, rows.tolist()),
            sort_labels=False,
            is_satisfied=satisfied[rows].astype(bool),
            is_feasible=feasible[rows],
        )
