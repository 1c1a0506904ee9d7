"""From what users have to the C++ library's model, whose variables are numbers."""

import json
import os
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kiln_qubo import _core, _models
from kiln_qubo._labels import array_in_order, check_labels_of_frame, column_order, is_frame, is_series
from kiln_qubo._model import Model
from kiln_qubo._models import GivenModel
from kiln_qubo._warnings import warn
from kiln_qubo._weights import FIRST_INEXACT, check_square, model_of, model_of_matrix, real_array

Bits = NDArray[np.uint8]

# The classes of modelling tools, by package and name, with the adapters that read them.
ADAPTERS = {
    ("pulp", "LpProblem"): "kiln_qubo.pulp",
    ("pyomo", "BlockData"): "kiln_qubo.pyomo",
    ("ommx", "Instance"): "kiln_qubo.ommx",
    ("qiskit_addon_opt_mapper", "OptimizationProblem"): "kiln_qubo.qiskit",
}


def spins_of(bits: NDArray[Any]) -> NDArray[np.int8]:
    return np.asarray(2 * bits.astype(np.int8) - 1, dtype=np.int8)


@dataclass(frozen=True)
class Problem:
    """A QUBO."""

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

    def as_bits(self, rows: NDArray[Any]) -> Bits:
        return np.asarray(rows, dtype=np.uint8)

    def values_of(self, bits: Bits) -> NDArray[np.int8]:
        return spins_of(bits) if self.is_over_spins else bits.astype(np.int8)


def from_items(keys: Sequence[Any], weights: Any) -> Problem:
    for key in keys:
        if not isinstance(key, tuple) or len(key) != 2:
            advice = "; other terms need a dimod.BinaryPolynomial" if isinstance(key, tuple) else ""
            raise ValueError(
                f"each key must be a pair of variables, as in (0, 1), but one is {key!r}{advice}"
            )
    ends = [label for pair in keys for label in pair]
    variables = column_order(dict.fromkeys(ends))
    number_of = {label: k for k, label in enumerate(variables)}
    indices = np.fromiter(map(number_of.__getitem__, ends), dtype=np.int64, count=len(ends))
    return Problem(model_of(variables, indices[0::2], indices[1::2], weights), variables)


def from_frame(frame: Any) -> Problem:
    """A pandas DataFrame, whose rows may be in another order than its columns."""
    check_labels_of_frame(frame)
    variables = list(frame.columns)
    # Columns of integers would be rounded along with those of floats.
    is_mixed = len(set(frame.dtypes)) > 1
    matrix = frame.loc[variables].to_numpy(dtype=object if is_mixed else None)
    return Problem(model_of_matrix(matrix, variables), variables)


def from_sparse(matrix: Any) -> Problem:
    check_square(matrix.shape)
    entries = matrix.tocoo(copy=False)
    variables = range(matrix.shape[0])
    return Problem(model_of(variables, entries.row, entries.col, entries.data), variables)


def from_bqm(bqm: Any) -> Problem:
    """A spin s is the bit (s + 1) / 2."""
    variables = column_order(bqm.variables)
    linear, (firsts, seconds, quadratic), offset = bqm.to_numpy_vectors(variable_order=variables)
    own = np.arange(len(variables))
    firsts, seconds = firsts.astype(np.int64), seconds.astype(np.int64)
    # A model of Python's integers keeps them, since they may be too large for doubles.
    linear, quadratic = (
        each.astype(float if each.dtype.kind == "f" else object) for each in (linear, quadratic)
    )
    entries = [(firsts, seconds, quadratic), (own, own, linear)]
    is_over_spins = bqm.vartype.name == "SPIN"
    magnitude = sum(np.abs(real_array(each)).sum() for each in (quadratic, linear)) if is_over_spins else 0
    if is_over_spins and np.isfinite(magnitude):
        offset = float(offset) + float(quadratic.sum()) - float(linear.sum())
        # Sums that could be rounded here are left to the engine, at the price of more entries.
        if magnitude < FIRST_INEXACT:
            pulls = [
                (own, own, -2 * np.bincount(ends, real_array(quadratic), len(own)))
                for ends in (firsts, seconds)
            ]
        else:
            pulls = [(ends, ends, -2 * quadratic) for ends in (firsts, seconds)]
        entries = [(firsts, seconds, 4 * quadratic), (own, own, 2 * linear), *pulls]
    rows, columns, weights = map(np.concatenate, zip(*entries, strict=True))
    return Problem(model_of(variables, rows, columns, weights, offset), variables, is_over_spins)


def _hashable(label: Any) -> Hashable:
    return tuple(map(_hashable, label)) if isinstance(label, list) else label


def from_file(path: Any, format: str | None, maximize: bool) -> Problem | GivenModel:
    os.stat(path)
    model, labels, remarks = _core.read_either(os.fsencode(path), format or "", maximize)
    for remark in remarks:
        warn(remark)
    if isinstance(model, _core.ModelFile):
        return GivenModel(model, labels)
    return Problem(model, [_hashable(json.loads(label)) for label in labels] or range(model.size))


def problem_of(given: Any, format: str | None = None, maximize: bool = False) -> Problem | GivenModel:
    """A model takes its sense when it is read, and a QUBO when it is solved."""
    if isinstance(given, str | bytes | os.PathLike):
        return from_file(given, format, maximize)
    if format is not None:
        raise ValueError("format goes with the path of a file")
    _models.refuse_foreign_model(given)
    for kind in type(given).__mro__:
        if adapter := ADAPTERS.get((kind.__module__.partition(".")[0], kind.__name__)):
            given = import_module(adapter)._model_of(given)
            break
    if isinstance(given, Model):
        return given._for_engine(maximize)
    # pandas' labels pass for attributes, and so come first.
    # Polynomials and some of SciPy's matrices are dicts too, and so come before those.
    if is_series(given):
        return from_items(list(given.index), given.to_numpy())
    if is_frame(given):
        return from_frame(given)
    if hasattr(given, "tocoo"):
        return from_sparse(given)
    if _models.is_polynomial(given):
        return _models.from_polynomial(given, maximize)
    if isinstance(given, Mapping):
        return from_items(list(given), list(given.values()))
    if _models.is_cqm(given):
        return _models.from_cqm(given, maximize, for_report=True)
    if _models.is_dqm(given):
        return _models.from_dqm(given, maximize)
    if hasattr(given, "to_numpy_vectors"):
        return from_bqm(given)
    if isinstance(given, Sequence) or hasattr(given, "__array__"):
        model = model_of_matrix(given)
        return Problem(model, range(model.size))
    raise TypeError(
        "a QUBO is a dict, a matrix, a binary quadratic model or a path, and a model is a kiln_qubo.Model, "
        f"or one of dimod, PuLP, Pyomo, OMMX or Qiskit; not {type(given).__name__}"
    )
