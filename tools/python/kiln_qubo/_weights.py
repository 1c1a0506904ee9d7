"""From users' numbers to the C++ library's QUBO, with none of them rounded or misread on the way."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kiln_qubo import _core

Weights = NDArray[np.float64]

# From here on a double cannot hold every integer.
FIRST_INEXACT = 2.0**53
# A matrix is gone through in blocks of about so many cells, so that a sparse one is never copied whole.
CELLS_OF_BLOCK = 2**20
# From this share of filled cells on, a copy of the matrix is smaller than a list of its entries.
LEAST_SHARE_OF_DENSE = 1 / 3


def without_masked(values: Any) -> Any:
    """A masked weight is left out, which makes it 0."""
    is_masked = isinstance(values, np.ma.MaskedArray)
    return values.filled(0) if is_masked else values


def real_array(values: Any) -> Weights:
    array = np.asarray(without_masked(values))
    if array.dtype.kind not in "biufO" or (
        array.dtype.kind == "O" and any(isinstance(v, str) for v in array.flat)
    ):
        raise TypeError(f"the weights must be real numbers, not {array.dtype.name}")
    return np.asarray(array, dtype=np.float64, order="C")


def model_of(
    variables: Sequence[Hashable], rows: Any, columns: Any, values: Any, offset: float = 0
) -> _core.Model:
    """Entries on the same pair add up."""
    weights = real_array(values)
    if weights.ndim != 1:
        raise TypeError("each weight must be one number")
    indices = [np.ascontiguousarray(each, dtype=np.int64) for each in (rows, columns)]
    for k in np.flatnonzero(~np.isfinite(weights)):
        shown = "NaN" if np.isnan(weights[k]) else weights[k]
        pair = f"({variables[indices[0][k]]!r}, {variables[indices[1][k]]!r})"
        raise ValueError(f"the weight of {pair} is {shown}, not a finite number")
    # What a double has lost of a large integer becomes a second entry, since the engine adds those exactly.
    if len(large := np.flatnonzero(np.abs(weights) >= FIRST_INEXACT)) > 0:
        lost = [float(int(values[k]) - int(weights[k])) for k in large]
        weights = np.concatenate((weights, lost))
        indices = [np.concatenate((each, each[large])) for each in indices]
    return _core.model_from_arrays(len(variables), indices[0], indices[1], weights, float(offset))


def check_square(shape: tuple[int, ...]) -> None:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise ValueError(f"the matrix must be square, but its shape is {shape}")


def _array_of(values: Any) -> NDArray[Any]:
    if isinstance(values, np.ma.MaskedArray):
        return values
    matrix = np.asarray(values)
    # NumPy turns a list of integers and floats into floats.
    is_rounded = (
        matrix.dtype.kind == "f" and isinstance(values, Sequence) and (abs(matrix) >= FIRST_INEXACT).any()
    )
    return np.array(values, dtype=object) if is_rounded else matrix


def model_of_matrix(values: Any, variables: Sequence[Hashable] | None = None) -> _core.Model:
    matrix = _array_of(values)
    # This refuses a matrix of text or of complex numbers before its shape is looked at.
    real_array(matrix.flat[:1])
    check_square(matrix.shape)
    size = len(matrix)
    step = max(CELLS_OF_BLOCK // max(size, 1), 1)
    blocks = [(first, matrix[first : first + step]) for first in range(0, size, step)]
    is_dense = np.count_nonzero(matrix) >= LEAST_SHARE_OF_DENSE * matrix.size
    if is_dense and all((np.abs(real_array(block)) < FIRST_INEXACT).all() for _, block in blocks):
        return _core.model_from_matrix(real_array(matrix))
    parts = []
    for first, block in blocks:
        rows, columns = np.nonzero(real_array(block))
        parts.append((rows + first, columns, np.asarray(block)[rows, columns]))
    rows, columns, weights = map(np.concatenate, zip(*parts, strict=True))
    return model_of(variables or range(size), rows, columns, weights)
