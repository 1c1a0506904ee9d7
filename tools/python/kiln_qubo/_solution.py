"""What `solve` returns. Pickles of earlier releases know these classes by their names in _solve.py."""

import json
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kiln_qubo._display import result_html
from kiln_qubo._models import GivenModel
from kiln_qubo._problem import Problem, spins_of


@dataclass(frozen=True, eq=False)
class Solution:
    """`bits` holds a 0 or a 1 for each of `variables`, or their values if a model has any other kind.

    Bits are unsigned, so `2 * bits - 1` wraps around. `spins` has those values.
    """

    bits: NDArray[Any]
    energy: float
    variables: Sequence[Hashable] = field(repr=False)
    _is_over_spins: bool = field(repr=False)

    @property
    def spins(self) -> NDArray[np.int8]:
        """-1 for each bit that is 0, and 1 for each that is 1."""
        if self.bits.dtype != np.uint8:
            raise ValueError("this model has variables that are no bits; their values are in bits and sample")
        return spins_of(self.bits)

    @property
    def sample(self) -> dict[Hashable, Any]:
        """The value of each variable by its label; -1 or 1 for a model over spins."""
        values = self.spins if self._is_over_spins else self.bits
        return dict(zip(self.variables, values.tolist(), strict=True))


@dataclass(frozen=True, eq=False)
class Result(Solution):
    """The best solution. `solutions` has it and the runners-up, best first. `svg` plots the run."""

    solutions: list[Solution] = field(repr=False)
    _report_json: str = field(repr=False)
    # JSON cannot hold every label of a constraint.
    _broken_rows: list[Hashable] | None = field(default=None, repr=False)
    svg: str | None = field(default=None, repr=False)

    @cached_property
    def report(self) -> dict[str, Any]:
        """What `qbsolv --report` writes."""
        report = dict(json.loads(self._report_json))
        if self._broken_rows is not None:
            report["broken_rows"] = self._broken_rows
        # A real signal raises an exception, so it was the progress function that ended this run.
        return report | {"stop_reason": "cancelled"} if report["stop_reason"] == "signal" else report

    @property
    def status(self) -> str:
        """One of "optimal", "feasible", and for a model "infeasible" and "unknown"."""
        return str(self.report["status"])

    @property
    def bound(self) -> float | None:
        """No solution is better than this. None if nothing is known."""
        bound: float | None = self.report["bound"]
        return bound

    def _repr_html_(self) -> str:
        return result_html(self.energy, self.sample, len(self.solutions), self.report, self.svg)


def solutions_of(problem: Problem | GivenModel, rows: NDArray[Any], energies: list[float]) -> list[Solution]:
    """From the engine's rows."""
    pairs = zip(problem.as_bits(rows), energies, strict=True)
    return [Solution(bits, energy, problem.variables, problem.is_over_spins) for bits, energy in pairs]
