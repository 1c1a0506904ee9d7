"""Hands a dimod constrained model to the engine, with numbers in place of its labels."""

from collections.abc import Hashable, Sequence
from itertools import groupby
from typing import Any

from kiln_qubo import _core


def _add_variables(builder: _core.CqmBuilder, cqm: Any, variables: Sequence[Hashable]) -> None:
    for vartype, labels in groupby(variables, cqm.vartype):
        if vartype.name == "BINARY":
            builder.add_bits(len(list(labels)))
            continue
        for label in labels:
            if vartype.name == "SPIN":
                builder.add_spin()
            elif vartype.name == "INTEGER":
                builder.add_integer(cqm.lower_bound(label), cqm.upper_bound(label), repr(label))
            else:
                raise ValueError(
                    f"variable {label!r} is real, and Kiln takes only binary, spin and integer ones; "
                    "to put it on a grid, use a step times an integer, as in 0.01 * dimod.Integer(...)"
                )


def model_from_cqm(cqm: Any, variables: Sequence[Hashable]) -> _core.IntegerModel:
    """The model's variables are these, in their order, and its rows are the constraints in theirs."""
    number_of = {label: k for k, label in enumerate(variables)}

    def terms_of(expression: Any) -> tuple[list[tuple[int, float]], list[tuple[int, int, float]], float]:
        linear = [(number_of[v], bias) for v, bias in expression.iter_linear()]
        quadratic = [(number_of[u], number_of[v], bias) for u, v, bias in expression.iter_quadratic()]
        return linear, quadratic, expression.offset

    builder = _core.CqmBuilder()
    _add_variables(builder, cqm, variables)
    try:
        builder.set_objective(*terms_of(cqm.objective))
    except ValueError as error:
        raise ValueError(f"the objective: {error}") from None
    for label, constraint in cqm.constraints.items():
        left = constraint.lhs
        soft = (left.weight(), left.penalty()) if left.is_soft() else None
        try:
            builder.add_row(*terms_of(left), constraint.sense.value, constraint.rhs, soft)
        except ValueError as error:
            raise ValueError(f"constraint {label!r}: {error}") from None
    return builder.build()
