import numbers
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from kiln_qubo import _core
from kiln_qubo._checks import MOST_THREADS, real_number, seed_of, whole_number

ChainMap = Mapping[Any, Iterable[Any]]
Chains = dict[Any, list[Any]]

# minorminer's patience of 10 is the usual effort.
PATIENCE_PER_EFFORT = 10
LEAST_EFFORT = 0.01
MOST_EFFORT = 100
USUAL_TIMEOUT = 1000
USUAL_TRIES = 10
MOST_TRIES = 10**9
# Qubits keep their numbers, by which D-Wave's chips are recognised, unless those are this far apart.
MOST_NUMBERS_PER_QUBIT = 4
LARGEST_QUBIT_NUMBER = 4_000_000


class _Graph:
    """A graph over numbers, from a NetworkX graph or from pairs of labels. A loop only declares a vertex."""

    def __init__(self, given: Any, name: str) -> None:
        self.name = name
        is_networkx = hasattr(given, "nodes") and hasattr(given, "edges")
        try:
            pairs = [(a, b) for a, b in (given.edges() if is_networkx else given)]
        except (TypeError, ValueError) as error:
            raise TypeError(f"the {name} must be a NetworkX graph or pairs of labels: {error}") from None
        labels = list(given.nodes() if is_networkx else dict.fromkeys(end for pair in pairs for end in pair))
        indices = [index for _, index in given.nodes(data="linear_index")] if is_networkx else []
        numbering = _chip_numbering(labels, indices) if name == "target" else range(len(labels))
        # A source may be a piece of a chip, with that chip's numbers.
        self.qubit_numbers = _qubit_numbers(labels) or _qubit_numbers(indices)
        self.number_of: dict[Hashable, int] = dict(zip(labels, numbering, strict=True))
        self.label_of = dict(zip(numbering, labels, strict=True))
        self.size = max(numbering, default=-1) + 1
        self.edges = [(self.number_of[a], self.number_of[b]) for a, b in pairs]

    def number(self, label: Hashable, option: str) -> int:
        if label not in self.number_of:
            raise RuntimeError(f"{option} names {label!r}, which the {self.name} lacks")
        return self.number_of[label]

    def add_vertex(self, neighbours: list[int]) -> int:
        self.edges += [(self.size, other) for other in neighbours]
        self.size += 1
        return self.size - 1


def _qubit_numbers(candidates: list[Any]) -> list[int]:
    """These as qubit numbers, or nothing if they cannot be."""
    if not all(isinstance(each, numbers.Integral) for each in candidates):
        return []
    found = [int(each) for each in candidates]
    is_valid = len(set(found)) == len(found) and all(0 <= each <= LARGEST_QUBIT_NUMBER for each in found)
    return found if is_valid else []


def _chip_numbering(labels: list[Any], linear_indices: list[Any]) -> Any:
    for found in _qubit_numbers(labels), _qubit_numbers(linear_indices):
        if found and max(found) < MOST_NUMBERS_PER_QUBIT * len(found):
            return found
    return range(len(labels))


def _numbered(chains: Any, option: str, source: _Graph, target: _Graph) -> dict[int, list[int]]:
    numbered = {
        source.number(variable, option): sorted({target.number(qubit, option) for qubit in chain})
        for variable, chain in dict(chains or {}).items()
    }
    return {variable: chain for variable, chain in numbered.items() if chain}


def _suspend(blobs: Any, source: _Graph, target: _Graph) -> dict[int, list[int]]:
    """A chain must touch a set of qubits if it is coupled to a fixed one whose only neighbours they are."""
    pins = {}
    for variable, sets in dict(blobs or {}).items():
        number = source.number(variable, "suspend_chains")
        for blob in sets:
            if qubits := [target.number(qubit, "suspend_chains") for qubit in blob]:
                pins[source.add_vertex([number])] = [target.add_vertex(qubits)]
    return pins


def _amount(name: str, value: Any, default: float) -> float:
    return default if value is None else real_number(name, value, least=0)


def _request(random_seed: int | None, timeout: float | None, threads: float | None) -> _core.EmbeddingRequest:
    request = _core.EmbeddingRequest()
    request.seed = seed_of(random_seed, "random_seed")
    request.timeout = _amount("timeout", timeout, USUAL_TIMEOUT)
    request.threads = int(min(max(_amount("threads", threads, 1), 1), MOST_THREADS))
    request.rounds = USUAL_TRIES
    return request


def _embed(source: _Graph, target: _Graph, request: _core.EmbeddingRequest) -> tuple[list[Chains], bool]:
    if len(source.qubit_numbers) == source.size:
        request.names = source.qubit_numbers
    loops = [(qubit, qubit) for qubit in target.label_of]
    found, is_valid = _core.embed(source.size, source.edges, target.edges + loops, request)
    copies = [
        {
            source.label_of[number]: [target.label_of[qubit] for qubit in chain]
            for number, chain in enumerate(copy[: len(source.label_of)])
            if chain
        }
        for copy in found
    ]
    return copies, is_valid


def find_embeddings(
    S: Any,
    T: Any,
    copies: int | None = None,
    *,
    random_seed: int | None = None,
    timeout: float | None = USUAL_TIMEOUT,
    threads: int | None = 1,
) -> list[Chains]:
    """Embeddings of S in T that share no qubit, each as from `find_embedding`.

    There are `copies` of them, or fewer if no more are found. None asks for all that are found.
    """
    source, target = _Graph(S, "source"), _Graph(T, "target")
    request = _request(random_seed, timeout, threads)
    request.copies = (
        0 if copies is None else min(whole_number("copies", copies, least=1), LARGEST_QUBIT_NUMBER)
    )
    if source.size == 0 or target.size == 0:
        return []
    found, is_valid = _embed(source, target, request)
    return found if is_valid else []


def find_embedding(
    S: Any,
    T: Any,
    *,
    max_no_improvement: float | None = 10,
    random_seed: int | None = None,
    timeout: float | None = USUAL_TIMEOUT,
    max_beta: float | None = None,
    tries: float | None = USUAL_TRIES,
    inner_rounds: float | None = None,
    chainlength_patience: float | None = PATIENCE_PER_EFFORT,
    max_fill: float | None = None,
    threads: float | None = 1,
    return_overlap: bool | None = False,
    skip_initialization: bool | None = False,
    verbose: int | None = 0,
    interactive: bool | None = False,
    initial_chains: ChainMap | None = None,
    fixed_chains: ChainMap | None = None,
    restrict_chains: ChainMap | None = None,
    suspend_chains: Mapping[Any, Iterable[Iterable[Any]]] | None = None,
) -> Any:
    """A minor embedding of S in T, as from minorminer: a dict from each label of S to a list of T's.

    Failure gives {}. With `return_overlap` the result is a pair: the chains, overlapping on failure, and 1 or
    0. `max_no_improvement`, `max_beta`, `inner_rounds`, `max_fill`, `skip_initialization` and `verbose`
    belong to minorminer's own method, and have no effect. An option that is None has its default.
    """
    source, target = _Graph(S, "source"), _Graph(T, "target")
    if source.size == 0:
        return {}
    if target.size == 0:
        raise ValueError("cannot embed a source that has variables in an empty target")
    if any(a != b for a, b in source.edges) and all(a == b for a, b in target.edges):
        raise RuntimeError("cannot embed a source that has edges in a target that has none")
    request = _request(random_seed, timeout, threads)
    request.rounds = int(min(max(_amount("tries", tries, USUAL_TRIES), 1), MOST_TRIES))
    effort = _amount("chainlength_patience", chainlength_patience, PATIENCE_PER_EFFORT) / PATIENCE_PER_EFFORT
    request.effort = min(max(effort, LEAST_EFFORT), MOST_EFFORT)
    request.survives_interrupt = bool(interactive)
    request.wants_overlap = bool(return_overlap)
    request.initial = _numbered(initial_chains, "initial_chains", source, target)
    request.restricted = _numbered(restrict_chains, "restrict_chains", source, target)
    request.fixed = _numbered(fixed_chains, "fixed_chains", source, target) | _suspend(
        suspend_chains, source, target
    )

    found, is_valid = _embed(source, target, request)
    chains = found[0] if found else {}
    if return_overlap:
        if len(chains) < len(source.label_of) and not request.fixed and not request.restricted:
            # No attempt has placed them all, as when the qubits are too few. On one qubit, all chains meet.
            chains = {label: [next(iter(target.number_of))] for label in source.number_of}
        return chains, int(is_valid)
    return chains if is_valid else {}
