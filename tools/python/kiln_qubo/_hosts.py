"""What the adapters to modelling tools, which are called hosts, have in common."""

import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from kiln_qubo._core import UnboundedError
from kiln_qubo._model import Model, Terms
from kiln_qubo._progress import Progress, describe
from kiln_qubo._solve import Options, Result, solve_quietly, warnings_about
from kiln_qubo._warnings import warn

# The keywords of `solve` that a host's user may give.
OPTIONS = tuple(name for name in Options._fields if name not in ("maximize", "format"))

# Only a proof gives one of the first three. The others say what has ended the run without one.
Ending = Literal["optimal", "infeasible", "unbounded", "gap", "target", "timeout", "cancelled", "repeats"]


class Variable(NamedTuple):
    label: Hashable
    kind: str
    lower: float | None
    upper: float | None


class Row(NamedTuple):
    label: Hashable
    terms: Terms
    lower: float | None
    upper: float | None


def _has_no_value(kind: str, lower: float, upper: float) -> bool:
    if kind == "binary":
        lower, upper = max(lower, 0), min(upper, 1)
    is_whole = kind in ("binary", "integer") and math.isfinite(lower) and math.isfinite(upper)
    return math.ceil(lower) > math.floor(upper) if is_whole else lower > upper


def model_of(variables: Iterable[Variable], objective: Terms, rows: Iterable[Row], maximize: bool) -> Model:
    """To a host, bounds that leave no value make a model infeasible, and are no error. They become rows."""
    labels, kinds, lowers, uppers, of_bounds = [], [], [], [], []
    for place, (label, kind, given_lower, given_upper) in enumerate(variables):
        lower = -math.inf if given_lower is None else float(given_lower)
        upper = math.inf if given_upper is None else float(given_upper)
        if _has_no_value(kind, lower, upper):
            of_bounds.append(Row(f"lower bound of {label}", {place: 1}, lower, None))
            of_bounds.append(Row(f"upper bound of {label}", {place: 1}, None, upper))
            lower, upper = -math.inf, math.inf
        labels.append(label)
        kinds.append(kind)
        lowers.append(lower)
        uppers.append(upper)
    model = Model(maximize=maximize)
    model.add_variables(labels, kinds, lowers, uppers)
    model.add_objective(objective)
    for label, terms, low, high in (*rows, *of_bounds):
        is_crossed = low is not None and high is not None and low > high
        for side in [(low, None), (None, high)] if is_crossed else [(low, high)]:
            model.add_row(terms, *side, label)
    return model


@contextmanager
def errors_as(kind: Callable[[str], Exception]) -> Iterator[None]:
    """Programs for a host catch its own exceptions."""
    try:
        yield
    except ValueError as error:
        raise kind(f"Kiln: {error}") from error


def checked_options(options: Mapping[str, Any]) -> dict[str, Any]:
    for name in options.keys() - OPTIONS:
        raise TypeError(f"Kiln has no option {name!r}; its options are {', '.join(OPTIONS)}")
    return {name: value for name, value in options.items() if value is not None}


@dataclass(frozen=True)
class Run:
    ending: Ending
    result: Result | None  # None if the model is unbounded.

    @property
    def feasible(self) -> Result | None:
        """The result, if it has a solution that holds."""
        return self.result if self.result and self.result.status in ("optimal", "feasible") else None

    @property
    def bound(self) -> float | None:
        return self.result.bound if self.result else None


class _Watcher:
    """Writes a line for each gain, and stops at an absolute gap."""

    def __init__(self, write: Callable[[str], Any] | None, absolute_gap: float | None, inner: Any) -> None:
        self._write, self._absolute_gap, self._inner = write, absolute_gap, inner
        self._last_line = ""
        self.has_closed_gap = False

    def __call__(self, progress: Progress) -> Any:
        line = describe(progress)
        if self._write and line != self._last_line:
            self._write(f"Kiln: {progress.seconds:.1f} s, {line}\n")
        self._last_line = line
        if self._absolute_gap is not None and progress.is_feasible and progress.bound is not None:
            self.has_closed_gap = abs(progress.energy - progress.bound) <= self._absolute_gap
        answer = self._inner(progress) if callable(self._inner) else None
        return self.has_closed_gap or answer


def _ending_of(result: Result) -> Any:
    """Only the status tells of a proof. A run may have stopped for one that a later solution has refuted."""
    proofs = ("optimal", "infeasible")
    if result.status in proofs:
        return result.status
    return "repeats" if result.report["stop_reason"] in proofs else result.report["stop_reason"]


def run(
    model: Model,
    options: Mapping[str, Any],
    write: Callable[[str], Any] | None = None,
    absolute_gap: float | None = None,
) -> Run:
    """Hosts expect a proof, so that is the default here."""
    keywords: dict[str, Any] = {"prove": True, "progress": False} | checked_options(options)
    watcher = _Watcher(write, absolute_gap, keywords["progress"])
    if write or absolute_gap is not None:
        keywords["progress"] = watcher
    try:
        result = solve_quietly(model, Options(**keywords))
    except UnboundedError as error:
        if write:
            write(f"Kiln: {error}\n")
        return Run("unbounded", None)
    # The host has its own way to tell that there is no solution.
    for message in warnings_about(result, of_status=False):
        warn(message)
    ending = _ending_of(result)
    if write:
        write(f"Kiln: {result.status}, after {result.report['seconds']:.2f} s\n")
    return Run("gap" if ending == "cancelled" and watcher.has_closed_gap else ending, result)
