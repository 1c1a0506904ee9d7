"""One call of a sampler, from the model and the keywords to the SampleSet."""

import time
import warnings
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from kiln_qubo import _core, _hybrid, _initial_states, _models
from kiln_qubo._checks import real_number, search_request, seed_of, whole_number
from kiln_qubo._dimod import dimod
from kiln_qubo._models import GivenModel, Values
from kiln_qubo._problem import from_bqm, spins_of
from kiln_qubo._progress import ProgressOption, listener_for
from kiln_qubo._sample_set import sample_set

# For one read: what found it, why it stopped, its status, its bound, and what has shown that.
Facts = tuple[str, str, str, float | None, str | None]
KEYS_OF_FACTS = ("found_by", "stop_reason", "status", "bound", "proved_by")
# Beyond the limit, and only for a model in which nothing feasible was found.
SHARE_OF_TIME_FOR_DISCRETE_ROWS = 0.1


class Options(NamedTuple):
    """The keywords of `Sampler.sample`, with their defaults."""

    time_limit: float | None = None
    num_reads: int | None = None
    seed: int | None = None
    target: float | None = None
    initial_states: Any = None
    initial_states_generator: str = "random"
    num_repeats: int | None = None
    threads: int | None = None
    prove: bool = False
    solutions: int = 1
    progress: ProgressOption = None
    label: str | None = None
    gap: float | None = None
    distance: int | None = None


class ModelReads(NamedTuple):
    """Each array has an entry for each distinct read, and `places` says which of those each row is."""

    values: Values
    energies: NDArray[np.float64]
    is_satisfied: NDArray[np.bool_]
    is_feasible: NDArray[np.bool_]
    facts: list[Facts]
    places: list[int]


class Sampling:
    def __init__(self, options: Options) -> None:
        self._began = time.monotonic()
        self._options = options
        request = search_request(
            options.target, options.num_repeats, options.threads, "num_repeats", options.prove, options.gap
        )
        request.seed = seed_of(options.seed)
        request.solutions = whole_number("solutions", options.solutions)
        if options.distance is not None:
            request.distance = whole_number("distance", options.distance)
        if options.time_limit is not None:
            request.timeout = real_number("time_limit", options.time_limit, least=0)
        self._request = request
        self._warnings: list[str] = []

    def of_bqm(self, bqm: Any, dtype: type) -> Any:
        problem = from_bqm(bqm)
        given = [_initial_states.bits_in_either_vartype(values) for values in self._states(problem.variables)]
        starts = np.array(given, dtype=np.uint8).reshape(len(given), len(problem.variables))
        start_of_read = self._start_of_each_read(len(given))
        with listener_for(self._options.progress, self._request.timeout, problem) as listener:
            self._request.seconds_spent = time.monotonic() - self._began
            bits, (facts, places, self._warnings) = _core.sample_qubo(
                problem.model, self._request, starts, start_of_read, listener
            )
        samples = sample_set(bqm, problem, bits, info=self._info(facts, places), places=places, dtype=dtype)
        # The bound of an optimum is its energy, to the last digit of dimod's own sum.
        info = samples.info
        rows = zip(info["proved_optimal"], info["bound"], samples.record["energy"].tolist(), strict=True)
        info["bound"] = [energy if is_optimal else bound for is_optimal, bound, energy in rows]
        return self._finished(samples)

    def of_cqm(self, cqm: Any, dtype: type, keeps_discrete: bool) -> Any:
        model = _models.from_cqm(cqm)
        states = [
            _initial_states.within_bounds(values, cqm, model.variables)
            for values in self._states(model.variables)
        ]
        reads = self._take_reads(model, states)
        if keeps_discrete and not reads.is_feasible.any():
            reads = self._with_discrete_rows_kept(cqm, model, reads)
        energies, feasible = reads.energies, reads.is_feasible
        worst = energies[feasible].max(initial=-np.inf)
        rows = np.array([place for place in reads.places if feasible[place] or energies[place] > worst])
        rows = rows[np.lexsort((energies[rows], ~feasible[rows]))]
        samples = dimod.SampleSet.from_samples(
            (reads.values[rows].astype(np.float64 if model.core.has_reals else dtype), model.variables),
            "INTEGER",
            energies[rows],
            info={"constraint_labels": list(cqm.constraints)} | self._info(reads.facts, rows.tolist()),
            sort_labels=False,
            is_satisfied=reads.is_satisfied[rows],
            is_feasible=feasible[rows],
        )
        return self._finished(samples)

    def _with_discrete_rows_kept(self, cqm: Any, model: GivenModel, reads: ModelReads) -> ModelReads:
        """The least violated solution may leave a choice unmade, and programs for Leap count on each."""
        discrete = set(cqm.discrete)
        is_discrete = np.array([label in discrete for label in cqm.constraints], dtype=bool)
        _, stop_reason, status, bound, proved_by = reads.facts[0]
        if reads.is_satisfied[:, is_discrete].all() or stop_reason == "cancelled":
            return reads
        seconds = SHARE_OF_TIME_FOR_DISCRETE_ROWS * (self._request.timeout or 0)
        options = Options(seconds, seed=self._request.seed, threads=self._options.threads, progress=False)
        kept = Sampling(options)._take_reads(_models.violation_model_of(cqm), [])
        if not kept.is_feasible[0]:
            return reads
        energy, satisfied, is_feasible = _core.check_values(model.core, kept.values[0].tolist())
        facts: Facts = (kept.facts[0][0], stop_reason, status, bound, proved_by)
        if is_feasible:
            facts = (kept.facts[0][0], stop_reason, "feasible", None, None)
        holds = np.array([satisfied], dtype=bool)
        return ModelReads(kept.values, np.array([energy]), holds, np.array([is_feasible]), [facts], [0])

    def of_dqm(self, dqm: Any) -> Any:
        model = _models.from_dqm(dqm)
        return self._without_constraints(model, self._states(model.variables), "DISCRETE", np.int32)

    def of_polynomial(self, polynomial: Any) -> Any:
        model = _models.from_polynomial(polynomial)
        bits = map(_initial_states.bits_in_either_vartype, self._states(model.variables))
        states = [spins_of(state) if model.is_over_spins else state for state in bits]
        return self._without_constraints(model, states, polynomial.vartype, np.int8)

    def _without_constraints(self, model: GivenModel, states: list[Any], vartype: Any, dtype: type) -> Any:
        reads = self._take_reads(model, states)
        samples = dimod.SampleSet.from_samples(
            (reads.values[reads.places].astype(dtype), model.variables),
            vartype,
            reads.energies[reads.places],
            info=self._info(reads.facts, reads.places),
            sort_labels=False,
        )
        return self._finished(samples)

    def _finished(self, samples: Any) -> Any:
        for message in self._warnings:
            warnings.warn(message, stacklevel=4)
        return _hybrid.with_info_of_call(samples, time.monotonic() - self._began, self._options.label)

    def _take_reads(self, model: GivenModel, states: list[Any]) -> ModelReads:
        starts = [model.to_engine(state, _initial_states.NAME) for state in states]
        start_of_read = self._start_of_each_read(len(starts))
        if (default := model.default_start()) is not None:
            start_of_read[start_of_read == _initial_states.NO_START] = len(starts)
            starts.append(default)
        matrix = np.array(starts, dtype=np.float64).reshape(len(starts), model.core.size)
        with listener_for(self._options.progress, self._request.timeout, model) as listener:
            self._request.seconds_spent = time.monotonic() - self._began
            values, energies, satisfied, feasible, (facts, places, self._warnings) = _core.sample_model(
                model.core, self._request, matrix, start_of_read, listener
            )
        return ModelReads(
            model.from_engine(values),
            np.array(energies),
            satisfied.astype(bool),
            np.array(feasible),
            facts,
            places,
        )

    def _states(self, variables: Sequence[Any]) -> list[list[Any]]:
        return _initial_states.states_in_order(self._options.initial_states, variables)

    def _start_of_each_read(self, states: int) -> NDArray[np.int64]:
        options = self._options
        starts = _initial_states.start_of_each_read(
            states, options.num_reads, options.initial_states_generator
        )
        if options.distance is not None and len(starts) > 1:
            raise ValueError("distance goes with one read; ask for more rows with solutions")
        return starts

    def _info(self, facts: Sequence[Facts], places: Sequence[int]) -> dict[str, Any]:
        """A list for each key, with an entry for each row."""
        info: dict[str, Any] = {
            key: [facts[place][k] for place in places] for k, key in enumerate(KEYS_OF_FACTS)
        }
        info["proved_optimal"] = [status == "optimal" for status in info["status"]]
        return info
