import numbers
import warnings
from collections.abc import Hashable, Iterable, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from kiln_qubo import _core
from kiln_qubo._annealer import EmulatedAnnealer, in_answer_mode
from kiln_qubo._base import BaseSampler, check_kind
from kiln_qubo._checks import real_number, whole_number
from kiln_qubo._dimod import dimod
from kiln_qubo._parameters import Parameters
from kiln_qubo._problem import from_bqm

Embedding = dict[Hashable, tuple[int, ...]]


class EmulatedCliqueSampler(BaseSampler):
    """A stand-in for DWaveCliqueSampler: it samples any model that fits the chip's largest clique.

    It takes the arguments of EmulatedAnnealer, and is a classical simulation too.
    """

    def __init__(self, topology: str | None = None, **settings: Any) -> None:
        self.child = EmulatedAnnealer(topology, **settings)
        if self.child.properties["topology"]["type"] == "custom":
            raise ValueError("clique embeddings need a Chimera, Pegasus or Zephyr chip")
        own: dict[str, list[str]] = {"chain_strength": [], "return_embedding": []}
        super().__init__(self.child.parameters | own, {"qpu_properties": self.child.properties})

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in self.__dict__.items() if name != "_cliques"}

    @cached_property
    def _cliques(self) -> _core.Cliques:
        return _core.Cliques(self.child._chip)

    @property
    def largest_clique_size(self) -> int:
        return self._cliques.capacity()

    @property
    def qpu_linear_range(self) -> tuple[float, ...]:
        return tuple(self.child.properties["h_range"])

    @property
    def qpu_quadratic_range(self) -> tuple[float, ...]:
        return tuple(self.child.properties["extended_j_range"])

    @property
    def target_graph(self) -> Any:
        return self.child.to_networkx_graph()

    def clique(self, variables: int | Iterable[Hashable]) -> Embedding:
        """The chains for these variables, or for this many. Empty if they do not fit."""
        given: Any = variables
        labels = list(
            range(whole_number("variables", given, 0)) if isinstance(given, numbers.Number) else given
        )
        chains = self._cliques.embedding(len(labels)) if labels else []
        return dict(zip(labels, map(tuple, chains), strict=False))

    def largest_clique(self) -> Embedding:
        return self.clique(self.largest_clique_size)

    def trigger_failover(self) -> None:
        """There is no other device to turn to, so this does nothing."""

    def sample(
        self, bqm: Any, chain_strength: Any = None, *, return_embedding: bool = False, **parameters: Any
    ) -> Any:
        """Embeds the model, anneals it, and resolves broken chains by majority.

        Args:
            chain_strength: In the units of the model's Ising form: a number, a mapping by variable, or a
                function of that form and the embedding that returns either.
            return_embedding: Adds the chains and their strength to `info`, under "embedding_context".
            parameters: Those of EmulatedAnnealer.sample. An initial_state is by variable.
        """
        check_kind(bqm, "sample")
        request = Parameters.of(parameters)
        problem = from_bqm(bqm)
        embedding = self.clique(problem.variables)
        if len(embedding) < len(problem.variables):
            raise ValueError(
                f"the model has {len(problem.variables)} variables, "
                f"and the chip's largest clique has {self.largest_clique_size}"
            )
        if callable(chain_strength):
            chain_strength = chain_strength(bqm.change_vartype("SPIN", inplace=False), embedding)
        strengths = _strengths_of(chain_strength, embedding)
        samples, reports = self.child._sample_on(
            bqm, problem, list(map(list, embedding.values())), strengths, request
        )
        for remark in request.remarks:
            warnings.warn(remark, stacklevel=2)
        if return_embedding:
            samples.info["embedding_context"] = {
                "embedding": embedding,
                "chain_break_method": "majority_vote",
                "embedding_parameters": {},
                "chain_strength": reports[0].chain_strength if chain_strength is None else chain_strength,
            }
        broken = np.concatenate([report.broken_chains() for report in reports]) / max(len(embedding), 1)
        return in_answer_mode(_with_break_fractions(samples, broken, request), request)


def _strengths_of(given: Any, embedding: Embedding) -> list[float]:
    """One for each chain, one for all, or none for the emulator's own choice."""
    if not isinstance(given, Mapping):
        return [] if given is None else [real_number("chain_strength", given, 0)]
    if missing := [variable for variable in embedding if variable not in given]:
        raise ValueError(f"chain_strength has no value for the variable {missing[0]!r}")
    return [real_number("chain_strength", given[variable], 0) for variable in embedding]


def _with_break_fractions(samples: Any, broken: Any, request: Parameters) -> Any:
    """Equal reads are about to become one row, so they all get their mean."""
    if request.answer_mode == "histogram" and len(samples.variables) > 0:
        rows = np.unique(samples.record.sample, axis=0, return_inverse=True)[1].ravel()
        broken = (np.bincount(rows, broken) / np.bincount(rows))[rows]
    return dimod.SampleSet.from_samples(
        (samples.record.sample, samples.variables),
        samples.vartype,
        samples.record.energy,
        samples.info,
        sort_labels=False,
        chain_break_fraction=broken,
    )
