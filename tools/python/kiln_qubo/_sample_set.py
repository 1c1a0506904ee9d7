from typing import Any

import numpy as np

from kiln_qubo._dimod import dimod
from kiln_qubo._problem import Bits, Problem


def sample_set(
    bqm: Any,
    problem: Problem,
    bits: Bits,
    counts: Any = 1,
    info: dict[str, Any] | None = None,
    places: Any = slice(None),
    dtype: type = np.int8,
) -> Any:
    """The rows at these places, with the model's own energies. dimod's own constructors are slower."""
    fields = [("sample", dtype, bits.shape[1:]), ("energy", np.float64), ("num_occurrences", np.int64)]
    record = np.empty(len(bits), dtype=fields)
    record["sample"] = values = problem.values_of(bits)
    # Adding 0 turns a negative zero into a plain one.
    record["energy"] = bqm.energies((values, problem.variables)) + 0
    record["num_occurrences"] = counts
    return dimod.SampleSet(record[places].view(np.recarray), problem.variables, info or {}, bqm.vartype)
