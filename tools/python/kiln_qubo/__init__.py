"""Kiln, a QUBO solver for CPUs. The samplers need dimod; the rest needs only NumPy."""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from kiln_qubo._conflict import Conflict, conflict
from kiln_qubo._core import UnboundedError
from kiln_qubo._core import version as __version__
from kiln_qubo._embedding import find_embedding, find_embeddings
from kiln_qubo._explain import explain
from kiln_qubo._model import Model
from kiln_qubo._progress import Progress
from kiln_qubo._semigroups import (
    apery_element,
    apery_set,
    betti_elements,
    denumerant,
    factorizations,
    frobenius_number,
    gaps,
    genus,
    presentation,
    pseudo_frobenius,
    representation,
    semigroup_type,
)
from kiln_qubo._solve import Result, Solution, solve
from kiln_qubo._spectrum import spectrum

if TYPE_CHECKING:
    from kiln_qubo._annealer import EmulatedAnnealer as EmulatedAnnealer
    from kiln_qubo._clique import EmulatedCliqueSampler as EmulatedCliqueSampler
    from kiln_qubo._sampler import LeapHybridBQMSampler as LeapHybridBQMSampler
    from kiln_qubo._sampler import LeapHybridCQMSampler as LeapHybridCQMSampler
    from kiln_qubo._sampler import LeapHybridDQMSampler as LeapHybridDQMSampler
    from kiln_qubo._sampler import LeapHybridSampler as LeapHybridSampler
    from kiln_qubo._sampler import Sampler as Sampler

__all__ = [
    "Conflict",
    "Model",
    "Progress",
    "Result",
    "Solution",
    "UnboundedError",
    "__version__",
    "apery_element",
    "apery_set",
    "betti_elements",
    "conflict",
    "denumerant",
    "explain",
    "factorizations",
    "find_embedding",
    "find_embeddings",
    "frobenius_number",
    "gaps",
    "genus",
    "presentation",
    "pseudo_frobenius",
    "representation",
    "semigroup_type",
    "solve",
    "spectrum",
]

_NEED_DIMOD = {
    "EmulatedAnnealer": "kiln_qubo._annealer",
    "EmulatedCliqueSampler": "kiln_qubo._clique",
    "LeapHybridBQMSampler": "kiln_qubo._sampler",
    "LeapHybridCQMSampler": "kiln_qubo._sampler",
    "LeapHybridDQMSampler": "kiln_qubo._sampler",
    "LeapHybridSampler": "kiln_qubo._sampler",
    "Sampler": "kiln_qubo._sampler",
}
if find_spec("dimod") is not None:
    __all__ += list(_NEED_DIMOD)


def __getattr__(name: str) -> Any:
    if name not in _NEED_DIMOD:
        raise AttributeError(f"module 'kiln_qubo' has no attribute {name!r}")
    return getattr(import_module(_NEED_DIMOD[name]), name)


def __dir__() -> list[str]:
    return list({*__all__, *_NEED_DIMOD})
