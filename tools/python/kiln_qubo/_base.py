from typing import Any

from kiln_qubo import _models
from kiln_qubo._dimod import dimod
from kiln_qubo._labels import check_labels_of_frame, is_frame, is_series
from kiln_qubo._weights import check_square, without_masked


def check_kind(given: Any, call: str) -> None:
    """Fails unless the call is the one for this kind of model, and names the one that is."""
    _models.refuse_foreign_model(given)
    if _models.is_cqm(given):
        right_call = "sample_cqm"
    elif _models.is_dqm(given):
        right_call = "sample_dqm"
    elif _models.is_polynomial(given):
        right_call = "sample_poly"
    elif hasattr(given, "to_numpy_vectors"):
        right_call = "sample"
    else:
        right_call = "sample_hubo" if call == "sample_poly" else "sample_qubo"
    if call == right_call:
        return
    takes = {
        "sample": "a binary quadratic model",
        "sample_cqm": "a ConstrainedQuadraticModel",
        "sample_dqm": "a DiscreteQuadraticModel",
        "sample_poly": "a BinaryPolynomial",
        "sample_qubo": "a dict or a matrix",
    }
    advice = f"see {right_call} of kiln_qubo.Sampler"
    if isinstance(given, dimod.QuadraticModel):
        advice = "make it the objective of a ConstrainedQuadraticModel, for sample_cqm of kiln_qubo.Sampler"
    raise TypeError(f"{call} takes {takes[call]}, not {type(given).__name__}; {advice}")


def _items_of(Q: Any) -> Any:
    """The matrices that dimod does not know, as the dicts that it does."""
    if is_series(Q):
        entries: dict[Any, Any] = {}
        for pair, weight in Q.items():
            entries[pair] = entries.get(pair, 0) + weight
        return entries
    if is_frame(Q):
        check_labels_of_frame(Q)
        cells = {
            (u, v): weight for v, column in Q.to_dict().items() for u, weight in column.items() if weight
        }
        return {(v, v): 0 for v in Q.columns} | cells
    if hasattr(Q, "tocoo"):
        check_square(Q.shape)
        return {(v, v): 0 for v in range(Q.shape[0])} | {
            (int(u), int(v)): w for (u, v), w in Q.todok().items()
        }
    return without_masked(Q)


class BaseSampler(dimod.Sampler):
    """Holds the two mappings that dimod asks of every sampler."""

    def __init__(self, parameters: dict[str, list[str]], properties: dict[str, Any]) -> None:
        self._parameters = parameters
        self._properties = properties

    @property
    def parameters(self) -> dict[str, list[str]]:
        return self._parameters

    @parameters.setter
    def parameters(self, parameters: dict[str, list[str]]) -> None:
        self._parameters = parameters

    @property
    def properties(self) -> dict[str, Any]:
        return self._properties

    @properties.setter
    def properties(self, properties: dict[str, Any]) -> None:
        self._properties = properties

    def sample_qubo(self, Q: Any, **parameters: Any) -> Any:
        """Samples a QUBO that is a dict, or a NumPy, SciPy or pandas matrix."""
        entries = _items_of(Q)
        check_kind(entries, "sample_qubo")
        return self.sample(dimod.BinaryQuadraticModel.from_qubo(entries), **parameters)
