"""dimod's `initial_states`, and which read begins from which."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kiln_qubo._checks import whole_number
from kiln_qubo._dimod import dimod
from kiln_qubo._labels import by_label, is_frame, is_series, values_in_order
from kiln_qubo._problem import Bits

GENERATORS = ("random", "tile", "none")
NO_START = -1
NAME = "an initial state"


def start_of_each_read(states: int, num_reads: Any, generator: str) -> NDArray[np.int64]:
    """The number of its initial state, or NO_START for a run that begins by itself."""
    if generator not in GENERATORS:
        raise ValueError(f"initial_states_generator must be one of {GENERATORS}, not {generator!r}")
    count = states or 1 if num_reads is None else whole_number("num_reads", num_reads)
    if states < count and (generator == "none" or (generator == "tile" and states == 0)):
        raise ValueError(f"there are {states} initial states for {count} reads")
    reads = np.arange(count, dtype=np.int64)
    return reads % states if generator == "tile" else np.where(reads < states, reads, NO_START)


def states_in_order(initial_states: Any, variables: Sequence[Any]) -> list[list[Any]]:
    if initial_states is None:
        return []
    if is_series(initial_states):
        initial_states = by_label(initial_states, variables, NAME)
    elif is_frame(initial_states):
        initial_states = initial_states.to_dict("records")
    elif isinstance(initial_states, list):
        initial_states = [by_label(state, variables, NAME) for state in initial_states]
    # dimod mixes up the values of dicts whose keys come in different orders.
    if isinstance(initial_states, list) and all(isinstance(state, Mapping) for state in initial_states):
        return [values_in_order(state, variables, NAME) for state in initial_states]
    rows, labels = dimod.as_samples(initial_states)
    return [values_in_order(dict(zip(labels, row, strict=True)), variables, NAME) for row in rows]


def bits_in_either_vartype(values: list[Any]) -> Bits:
    if not set(values) <= {0, 1} and not set(values) <= {-1, 1}:
        raise ValueError(f"the values of {NAME} must be 0 or 1, or else -1 or 1")
    return np.asarray(np.array(values) == 1, dtype=np.uint8)


def within_bounds(values: list[Any], cqm: Any, variables: Sequence[Any]) -> list[float]:
    for label, value in zip(variables, values, strict=True):
        if cqm.vartype(label) is dimod.REAL:
            # The engine checks these, with its tolerance.
            continue
        is_inside = cqm.lower_bound(label) <= value <= cqm.upper_bound(label)
        if not is_inside or value != int(value) or (value == 0 and cqm.vartype(label) is dimod.SPIN):
            raise ValueError(f"{NAME} gives {label!r} the value {value}, which it cannot have")
    return [float(value) for value in values]
