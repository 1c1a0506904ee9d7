"""From what a user has of a solution to the engine's start, in which NaN stands for a missing value."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kiln_qubo._labels import by_label
from kiln_qubo._warnings import warn

# A bit, a spin or a case may be this far from its value.
TOLERANCE = 1e-3
MOST_LABELS_SHOWN = 3


def _warn_of_unknown(labels: list[Hashable]) -> None:
    shown = ", ".join(map(repr, labels[:MOST_LABELS_SHOWN]))
    more = f" and {len(labels) - MOST_LABELS_SHOWN} more" if len(labels) > MOST_LABELS_SHOWN else ""
    warn(f"the problem has no variable {shown}{more}, so that is dropped from the start")


def partial_values(start: Any, variables: Sequence[Hashable]) -> NDArray[np.float64]:
    """From a Solution, values by label, or a sequence in the order of the variables with None for gaps."""
    start = by_label(start, variables, "start")
    if isinstance(getattr(start, "sample", None), Mapping):
        start = start.sample
    if isinstance(start, Mapping):
        known = set(variables)
        if unknown := [label for label in start if label not in known]:
            _warn_of_unknown(unknown)
        start = [start.get(label) for label in variables]
    if isinstance(start, np.ma.MaskedArray):
        start = np.where(start.mask, np.nan, start.data)
    given = np.asarray(start)
    if given.shape != (len(variables),):
        raise ValueError(f"start has the shape {given.shape}, but there are {len(variables)} variables")
    is_text = given.dtype.kind == "O" and any(isinstance(value, str | bytes) for value in given)
    if is_text or given.dtype.kind not in "biufO":
        raise ValueError("the values of start must be numbers")
    return np.asarray(given, dtype=np.float64)


def partial_bits(values: NDArray[np.float64], is_over_spins: bool) -> NDArray[np.float64]:
    low = -1 if is_over_spins else 0
    is_missing, is_set = np.isnan(values), np.abs(values - 1) <= TOLERANCE
    if not (is_missing | is_set | (np.abs(values - low) <= TOLERANCE)).all():
        raise ValueError(f"the values of start must be {low} or 1")
    return np.where(is_missing, np.nan, is_set)
