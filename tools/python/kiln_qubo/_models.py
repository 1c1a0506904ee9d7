"""Hands models that are no QUBOs to the engine as they are, with numbers in place of their labels."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kiln_qubo import _core
from kiln_qubo._checks import real_number
from kiln_qubo._labels import array_in_order, column_order
from kiln_qubo._starts import TOLERANCE
from kiln_qubo._weights import FIRST_INEXACT

# Integers, or floats for a model with real variables.
Values = NDArray[Any]
# The linear terms, the quadratic ones and the constant.
Terms = tuple[list[tuple[int, float]], list[tuple[int, int, float]], float]


@dataclass(frozen=True)
class GivenModel:
    """A model whose variables are the engine's, in their order."""

    core: _core.ModelFile
    variables: Sequence[Hashable]
    is_over_spins: bool = False
    # If it has these, the engine's rows are named by their places among them.
    row_labels: Sequence[Hashable] | None = None

    def to_engine(self, values: Any, name: str) -> Values:
        """From a mapping by label, or a sequence in the order of the variables."""
        array = array_in_order(values, self.variables, name)
        if self.core.has_reals:
            if array.dtype.kind not in "biuf":
                raise ValueError(f"the values of {name} must be numbers")
            return array.astype(np.float64)
        if (
            array.dtype.kind not in "biuf"
            or not (np.abs(array * 1.0) < FIRST_INEXACT).all()
            or (array % 1).any()
        ):
            raise ValueError(f"the values of {name} must be integers")
        return array.astype(np.int64)

    def from_engine(self, rows: NDArray[np.float64]) -> Values:
        return rows if self.core.has_reals else rows.astype(np.int64)

    def default_start(self) -> Values | None:
        return None

    def partial_start(self, values: NDArray[np.float64]) -> NDArray[np.float64]:
        """NaN stands for a missing value, both here and in the engine."""
        return values

    def as_bits(self, rows: NDArray[np.float64]) -> Values:
        """The engine's rows as a Solution has them."""
        return (
            (rows == 1).astype(np.uint8)
            if self.is_over_spins or self.core.has_only_bits
            else self.from_engine(rows)
        )

    def labels_of_rows(self, names: Sequence[str]) -> list[Hashable]:
        """The bounds of a semi-continuous variable are named in words, and not by a place."""
        labels = self.row_labels
        return [labels[int(name)] if labels is not None and name.isdigit() else name for name in names]


@dataclass(frozen=True, kw_only=True)
class DiscreteModel(GivenModel):
    """The engine has a bit for each case, and a row for each variable which sets exactly one of its bits."""

    # The first bit of each variable, and then the number of all bits.
    case_starts: Values

    def to_engine(self, values: Any, name: str) -> Values:
        cases = super().to_engine(values, name)
        for k in np.flatnonzero((cases < 0) | (cases >= np.diff(self.case_starts))):
            raise ValueError(f"{name} gives {self.variables[k]!r} the case {cases[k]}, which it lacks")
        bits = np.zeros(self.case_starts[-1], dtype=np.int64)
        bits[self.case_starts[:-1] + cases] = 1
        return bits

    def from_engine(self, rows: NDArray[np.float64]) -> Values:
        firsts = np.repeat(self.case_starts[:-1], np.diff(self.case_starts))
        cases = rows.astype(np.int64) * (np.arange(len(firsts)) - firsts)
        return np.add.reduceat(cases, self.case_starts[:-1], axis=1)

    def partial_start(self, values: NDArray[np.float64]) -> NDArray[np.float64]:
        is_missing = np.isnan(values)
        cases = np.where(np.abs(values - values.round()) <= TOLERANCE, values.round(), values)
        bits = self.to_engine(np.where(is_missing, 0, cases), "start")
        return np.where(np.repeat(is_missing, np.diff(self.case_starts)), np.nan, bits)

    def as_bits(self, rows: NDArray[np.float64]) -> Values:
        return self.from_engine(rows)

    def default_start(self) -> Values:
        """Any choice of cases is feasible, and so is then the answer, however soon the run is stopped."""
        return self.to_engine(np.zeros(len(self.variables)), "start")


def _builder_with_variables(
    cqm: Any, maximize: bool, for_report: bool
) -> tuple[_core.ModelBuilder, dict[Hashable, int]]:
    """Also returns the number of each label, in their order.

    Only a report shows the names of bits, which take much memory in a large model.
    """
    variables = column_order(cqm.variables)
    builder = _core.ModelBuilder(maximize)
    for vartype, group in groupby(variables, cqm.vartype):
        labels = list(group)
        if vartype.name in ("BINARY", "SPIN"):
            names = list(map(str, labels)) if for_report else [""] * len(labels)
            builder.add_binary_variables(names, vartype.name == "SPIN")
            continue
        add = builder.add_integer if vartype.name == "INTEGER" else builder.add_real
        for label in labels:
            add(cqm.lower_bound(label), cqm.upper_bound(label), str(label) if for_report else repr(label))
    return builder, {label: k for k, label in enumerate(variables)}


def _terms_of(expression: Any, number_of: dict[Hashable, int]) -> Terms:
    linear = [(number_of[v], bias) for v, bias in expression.iter_linear()]
    quadratic = [(number_of[u], number_of[v], bias) for u, v, bias in expression.iter_quadratic()]
    return linear, quadratic, expression.offset


def from_cqm(cqm: Any, maximize: bool = False, for_report: bool = False) -> GivenModel:
    """The model's rows are the constraints, in their order."""
    builder, number_of = _builder_with_variables(cqm, maximize, for_report)
    try:
        builder.set_objective(*_terms_of(cqm.objective, number_of))
    except ValueError as error:
        raise ValueError(f"the objective: {error}") from None
    for place, (label, constraint) in enumerate(cqm.constraints.items()):
        left = constraint.lhs
        soft = (left.weight(), left.penalty()) if left.is_soft() else None
        try:
            builder.add_row(
                str(place), *_terms_of(left, number_of), constraint.sense.value, constraint.rhs, soft
            )
        except ValueError as error:
            raise ValueError(f"constraint {label!r}: {error}") from None
    return GivenModel(builder.build(), list(number_of), row_labels=list(cqm.constraints))


def violation_model_of(cqm: Any) -> GivenModel:
    """Its objective is the violation of the hard constraints. Only the discrete ones stay hard."""
    builder, number_of = _builder_with_variables(cqm, maximize=False, for_report=False)
    discrete = set(cqm.discrete)
    for label, row in cqm.constraints.items():
        if not row.lhs.is_soft():
            soft = None if label in discrete else (1.0, "linear")
            builder.add_row(str(label), *_terms_of(row.lhs, number_of), row.sense.value, row.rhs, soft)
    return GivenModel(builder.build(), list(number_of))


def from_dqm(dqm: Any, maximize: bool = False) -> DiscreteModel:
    """The variables keep the model's order, since its own functions take samples in that."""
    starts, linear, (rows, columns, quadratic), labels, offset = dqm.to_numpy_vectors(return_offset=True)
    case_starts = np.append(starts.astype(np.int64), len(linear))
    counts = np.diff(case_starts).tolist()
    builder = _core.ModelBuilder(maximize)
    for label, count in zip(labels, counts, strict=True):
        builder.add_choice(str(label), count)
    own = np.arange(len(linear))
    builder.add_pairs_to_objective(
        np.concatenate((own, rows), dtype=np.int64, casting="unsafe"),
        np.concatenate((own, columns), dtype=np.int64, casting="unsafe"),
        np.concatenate((linear, quadratic), dtype=np.float64),
    )
    builder.add_to_objective(float(offset), [])
    return DiscreteModel(builder.build(), list(labels), case_starts=case_starts)


def from_polynomial(polynomial: Any, maximize: bool = False) -> GivenModel:
    # A term is a set, whose order changes from one process to the next. A seed must not depend on that.
    labels = dict.fromkeys(label for term in polynomial for label in sorted(term, key=repr))
    variables = column_order(labels)
    number_of = {label: k for k, label in enumerate(variables)}
    is_over_spins = polynomial.vartype.name == "SPIN"
    builder = _core.ModelBuilder(maximize)
    builder.add_binary_variables(list(map(str, variables)), is_over_spins)
    for term, weight in polynomial.items():
        try:
            builder.add_to_objective(real_number("the weight", weight), [number_of[label] for label in term])
        except (TypeError, ValueError) as error:
            raise type(error)(f"the term {tuple(term)!r}: {error}") from None
    return GivenModel(builder.build(), variables, is_over_spins)


def refuse_foreign_model(given: Any) -> None:
    """OpenJij's models look enough like dimod's to get a long way before they fail."""
    if any(kind.__module__.startswith("cimod") for kind in type(given).__mro__):
        way_out = (
            "dimod.BinaryPolynomial(model.get_polynomial(), model.vartype.name)"
            if is_polynomial(given)
            else "dimod.BinaryQuadraticModel(model.linear, model.quadratic, model.offset, model.vartype.name)"
        )
        raise TypeError(f"this is OpenJij's {type(given).__name__}, and Kiln takes dimod's; use {way_out}")


def is_cqm(given: Any) -> bool:
    return hasattr(given, "constraints") and hasattr(given, "iter_constraint_data")


def is_dqm(given: Any) -> bool:
    return hasattr(given, "num_cases")


def is_polynomial(given: Any) -> bool:
    return hasattr(given, "to_hubo")
