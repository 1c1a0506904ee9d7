"""Users name their variables by labels, and the engine by their places."""

import numbers
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray


def column_order(labels: Iterable[Any]) -> list[Hashable]:
    """Integers rise, since callers read them by position. Other labels keep their order."""
    ordered = list(labels)
    kinds = set(map(type, ordered))
    return sorted(ordered) if all(issubclass(kind, numbers.Integral) for kind in kinds) else ordered


def is_series(values: Any) -> bool:
    """Whether it is a pandas Series."""
    return hasattr(values, "loc") and getattr(values, "ndim", None) == 1


def is_frame(values: Any) -> bool:
    """Whether it is a pandas DataFrame."""
    return hasattr(values, "loc") and getattr(values, "ndim", None) == 2


def check_labels_of_frame(frame: Any) -> None:
    if set(frame.index) != set(frame.columns) or not (frame.index.is_unique and frame.columns.is_unique):
        raise ValueError("a DataFrame's rows and columns must have the same labels; .to_numpy() drops them")


def by_label(values: Any, variables: Sequence[Hashable], name: str) -> Any:
    """A Series as a dict. One that was never given labels is a mere sequence, unless its own ones fit."""
    if not is_series(values):
        return values
    if not values.index.is_unique:
        raise ValueError(f"{name} has the variable {values.index[values.index.duplicated()][0]!r} twice")
    counts_rows = type(values.index).__name__ == "RangeIndex" and list(values.index) == [*range(len(values))]
    return values.to_numpy() if counts_rows and set(values.index) != set(variables) else values.to_dict()


def values_in_order(values: Mapping[Any, Any], variables: Sequence[Hashable], name: str) -> list[Any]:
    known = set(variables)
    for label in values:
        if label not in known:
            raise ValueError(f"{name} has the unknown variable {label!r}")
    for label in variables:
        if label not in values:
            raise ValueError(f"{name} lacks the variable {label!r}")
    return [values[label] for label in variables]


def array_in_order(values: Any, variables: Sequence[Hashable], name: str) -> NDArray[Any]:
    """From values by label, or a sequence in the order of the variables."""
    values = by_label(values, variables, name)
    if np.ma.is_masked(values):  # type: ignore[no-untyped-call, unused-ignore]
        raise ValueError(f"{name} has masked values, and each variable needs one")
    array = np.asarray(values_in_order(values, variables, name) if isinstance(values, Mapping) else values)
    if array.shape != (len(variables),):
        raise ValueError(f"{name} has the shape {array.shape}, but there are {len(variables)} variables")
    return array
