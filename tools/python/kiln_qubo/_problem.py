"""From what users have to the C++ library's model, whose variables are numbers."""

import json
import numbers
import os
import warnings
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kiln_qubo import _core

Bits = NDArray[np.uint8]
Weights = NDArray[np.float64]


@dataclass(frozen=True)
class Problem:
    model: _core.Model
    variables: Sequence[Hashable]
    is_over_spins: bool = False

    def bits_of(self, values: Any, name: str) -> Bits:
        """From a mapping by label, or a sequence in the order of the variables."""
        array = array_in_order(values, self.variables, name)
        allowed = (-1, 1) if self.is_over_spins else (0, 1)
        if not np.isin(array, allowed).all():
            raise ValueError(f"the values of {name} must be {allowed[0]} or {allowed[1]}")
        return np.asarray(array == 1, dtype=np.uint8)

    def values_of(self, bits: Bits) -> NDArray[np.int8]:
        values = bits.astype(np.int8)
        return 2 * values - 1 if self.is_over_spins else values


@dataclass(frozen=True)
class ModelFromFile:
    """A model with constraints, whose variables are integers."""

    file: _core.ModelFile
    variables: Sequence[Hashable]

    def integers_of(self, values: Any, name: str) -> list[int]:
        array = array_in_order(values, self.variables, name)
        if array.dtype.kind not in "biuf" or not (np.abs(array * 1.0) < 2**53).all() or (array % 1).any():
            raise ValueError(f"the values of {name} must be integers")
        return [int(value) for value in array]

    def values_of(self, values: NDArray[Any]) -> NDArray[Any]:
        return values


def array_in_order(values: Any, variables: Sequence[Hashable], name: str) -> NDArray[Any]:
    array = np.asarray(values_in_order(values, variables, name) if isinstance(values, Mapping) else values)
    if array.shape != (len(variables),):
        raise ValueError(f"{name} has the shape {array.shape}, but there are {len(variables)} variables")
    return array


def values_in_order(values: Mapping[Any, Any], variables: Sequence[Hashable], name: str) -> list[Any]:
    known = set(variables)
    for label in values:
        if label not in known:
            raise ValueError(f"{name} has the unknown variable {label!r}")
    for label in variables:
        if label not in values:
            raise ValueError(f"{name} lacks the variable {label!r}")
    return [values[label] for label in variables]


def column_order(labels: Iterable[Any]) -> list[Hashable]:
    """Integers rise, since callers read them by position. Other labels keep their order."""
    ordered = list(labels)
    kinds = set(map(type, ordered))
    return sorted(ordered) if all(issubclass(kind, numbers.Integral) for kind in kinds) else ordered


def real_array(values: Any) -> Weights:
    array = np.asarray(values)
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
    if not np.isfinite(weights).all():
        k = np.flatnonzero(~np.isfinite(weights))[0]
        raise ValueError(_not_finite(variables[rows[k]], variables[columns[k]], weights[k]))
    indices = [np.ascontiguousarray(each, dtype=np.int64) for each in (rows, columns)]
    return _core.model_from_arrays(len(variables), indices[0], indices[1], weights, float(offset))


def _not_finite(first: Hashable, second: Hashable, weight: float) -> str:
    shown = "NaN" if np.isnan(weight) else weight
    return f"the weight of ({first!r}, {second!r}) is {shown}, not a finite number"


def _check_square(shape: tuple[int, ...]) -> None:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise ValueError(f"the matrix must be square, but its shape is {shape}")


def from_dict(entries: Mapping[Any, Any]) -> Problem:
    for key in entries:
        if not isinstance(key, tuple) or len(key) != 2:
            raise ValueError(f"each key must be a pair of variables, as in (0, 1), but one is {key!r}")
    ends = [label for pair in entries for label in pair]
    variables = column_order(dict.fromkeys(ends))
    number_of = {label: k for k, label in enumerate(variables)}
    indices = np.fromiter(map(number_of.__getitem__, ends), dtype=np.int64, count=len(ends))
    return Problem(model_of(variables, indices[0::2], indices[1::2], list(entries.values())), variables)


def from_matrix(values: Any) -> Problem:
    matrix = real_array(values)
    _check_square(matrix.shape)
    if not np.isfinite(matrix).all():
        i, j = map(int, np.argwhere(~np.isfinite(matrix))[0])
        raise ValueError(_not_finite(i, j, matrix[i, j]))
    return Problem(_core.model_from_matrix(matrix), range(len(matrix)))


def from_frame(frame: Any) -> Problem:
    """A pandas DataFrame, whose rows may be in another order than its columns."""
    variables = list(frame.columns)
    if set(frame.index) != set(variables) or len(frame.index) != len(variables):
        raise ValueError("a DataFrame's rows and columns must have the same labels; .to_numpy() drops them")
    return Problem(from_matrix(frame.loc[variables].to_numpy()).model, variables)


def from_sparse(matrix: Any) -> Problem:
    _check_square(matrix.shape)
    entries = matrix.tocoo(copy=False)
    variables = range(matrix.shape[0])
    return Problem(model_of(variables, entries.row, entries.col, entries.data), variables)


def from_bqm(bqm: Any) -> Problem:
    """A spin s is the bit (s + 1) / 2."""
    variables = column_order(bqm.variables)
    linear, (rows, columns, quadratic), offset = bqm.to_numpy_vectors(variable_order=variables)
    linear, quadratic, offset = real_array(linear), real_array(quadratic), float(offset)
    own = np.arange(len(variables))
    rows, columns = (np.concatenate((each.astype(np.int64), own)) for each in (rows, columns))
    is_over_spins = bqm.vartype.name == "SPIN"
    if is_over_spins and np.isfinite(quadratic).all():
        offset += quadratic.sum() - linear.sum()
        pulls = [np.bincount(each[: len(quadratic)], quadratic, len(own)) for each in (rows, columns)]
        linear, quadratic = 2 * (linear - pulls[0] - pulls[1]), 4 * quadratic
    return Problem(
        model_of(variables, rows, columns, np.concatenate((quadratic, linear)), offset),
        variables,
        is_over_spins,
    )


def _hashable(label: Any) -> Hashable:
    return tuple(map(_hashable, label)) if isinstance(label, list) else label


def from_file(path: Any, format: str | None, maximize: bool) -> Problem | ModelFromFile:
    os.stat(path)
    model, labels, remarks = _core.read_either(os.fsencode(path), format or "", maximize)
    for remark in remarks:
        warnings.warn(remark, stacklevel=4)
    if isinstance(model, _core.ModelFile):
        return ModelFromFile(model, labels)
    return Problem(model, [_hashable(json.loads(label)) for label in labels] or range(model.size))


def problem_of(given: Any, format: str | None = None, maximize: bool = False) -> Problem | ModelFromFile:
    """A model takes its sense when it is read, and a QUBO when it is solved."""
    if isinstance(given, str | bytes | os.PathLike):
        return from_file(given, format, maximize)
    if format is not None:
        raise ValueError("format goes with the path of a file")
    # Some of SciPy's matrices are dicts too.
    if hasattr(given, "tocoo"):
        return from_sparse(given)
    if isinstance(given, Mapping):
        return from_dict(given)
    if hasattr(given, "to_numpy_vectors"):
        return from_bqm(given)
    if hasattr(given, "loc") and hasattr(given, "columns"):
        return from_frame(given)
    if isinstance(given, Sequence) or hasattr(given, "__array__"):
        return from_matrix(given)
    raise TypeError(
        f"a QUBO is a dict, a matrix, a binary quadratic model or a path, not {type(given).__name__}"
    )
