"""Models from their plain JSON twins, with a check of solutions that shares nothing with any solver."""

import json
import lzma
import math
from dataclasses import dataclass
from pathlib import Path

TOLERANCE = 1e-6

Term = tuple[float, tuple[int, ...]]
Row = tuple[float, float, list[Term]]


@dataclass
class Twin:
    """Always minimised. A missing bound is infinite."""

    names: list[str]
    bounds: list[tuple[float, float]]
    objective: list[Term]
    rows: list[Row]
    clauses: list[tuple[float | None, list[int]]]

    @property
    def is_linear(self) -> bool:
        terms = self.objective + [term for _, _, terms in self.rows for term in terms]
        return all(len(factors) <= 1 for _, factors in terms)

    def objective_at(self, values: list[int]) -> float | None:
        """None if the values are infeasible."""

        def total(terms: list[Term]) -> float:
            return math.fsum(weight * math.prod(values[k] for k in factors) for weight, factors in terms)

        unmet = [w for w, clause in self.clauses if all(values[abs(k) - 1] != (k > 0) for k in clause)]
        is_feasible = (
            all(low <= value <= high for value, (low, high) in zip(values, self.bounds, strict=False))
            and all(low - TOLERANCE <= total(terms) <= high + TOLERANCE for low, high, terms in self.rows)
            and None not in unmet
        )
        return total(self.objective) + sum(weight or 0 for weight in unmet) if is_feasible else None

    def with_clauses_as_rows(self) -> "Twin":
        """A soft clause of several literals gets a further bit, which is set if the clause is unmet."""
        twin = Twin(self.names, list(self.bounds), list(self.objective), list(self.rows), [])
        for weight, clause in self.clauses:
            terms: list[Term] = [(1 if k > 0 else -1, (abs(k) - 1,)) for k in clause]
            needed = 1 - sum(k < 0 for k in clause)
            if weight is not None and len(clause) == 1:
                twin.objective += [(weight * needed, ()), (-weight * terms[0][0], terms[0][1])]
                continue
            if weight is not None:
                twin.bounds.append((0, 1))
                terms.append((1, (len(twin.bounds) - 1,)))
                twin.objective.append((weight, (len(twin.bounds) - 1,)))
            twin.rows.append((needed, math.inf, terms))
        return twin


def load_twin(path: Path, maximise: bool) -> Twin:
    def between(low: float | None, high: float | None) -> tuple[float, float]:
        return -math.inf if low is None else low, math.inf if high is None else high

    model = json.loads(lzma.decompress(path.read_bytes()))
    return Twin(
        [name for name, *_ in model["variables"]],
        [between(low, high) for _, low, high in model["variables"]],
        [(-weight if maximise else weight, tuple(factors)) for weight, *factors in model["objective"]],
        [(*between(low, high), [(w, tuple(f)) for w, *f in terms]) for low, high, terms in model["rows"]],
        model["clauses"],
    )
