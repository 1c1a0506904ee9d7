"""How a call tells of its progress: to a function of the caller's, or as a bar on standard error."""

import math
import shutil
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kiln_qubo._models import GivenModel
from kiln_qubo._problem import Problem
from kiln_qubo._solution import Solution, solutions_of

# A call that ends sooner shows no bar, unless one was asked for.
SECONDS_BEFORE_BAR = 2.0
BAR_WIDTH = 20

# What the engine calls with the energy, whether it is feasible, the bound, and the values as one row. True
# stops the run.
Listener = Callable[[float, bool, float | None, NDArray[np.float64]], bool]


@dataclass(frozen=True)
class Progress:
    """The best solution so far. No solution is better than `bound`, which is None if nothing is known."""

    seconds: float
    energy: float
    is_feasible: bool
    bound: float | None
    solution: Solution | None = field(default=None, repr=False, compare=False)

    @property
    def sample(self) -> dict[Any, Any]:
        """The value of each variable by its label."""
        return {} if self.solution is None else self.solution.sample


ProgressOption = Callable[[Progress], Any] | bool | None


def describe(progress: Progress) -> str:
    best = f"best {progress.energy:.10g}" if progress.is_feasible else "nothing feasible yet"
    return best if progress.bound is None else f"{best}, bound {progress.bound:.10g}"


class _Bar:
    """One line that is drawn again and again, and wiped at the end. Without a time limit it has no bar."""

    def __init__(self, time_limit: float | None, delay: float) -> None:
        self._time_limit = time_limit if time_limit and math.isfinite(time_limit) else None
        self._delay = delay
        self._length = 0

    def __call__(self, progress: Progress) -> None:
        if progress.seconds < self._delay:
            return
        line = f"{progress.seconds:.1f} s"
        if self._time_limit is not None:
            done = round(BAR_WIDTH * min(progress.seconds / self._time_limit, 1))
            line = f"[{'#' * done:-<{BAR_WIDTH}}] {line} of {self._time_limit:g}"
        line += f", {describe(progress)}"
        self._draw(line[: shutil.get_terminal_size().columns - 1])

    def wipe(self) -> None:
        if self._length > 0:
            self._draw("")

    def _draw(self, line: str) -> None:
        print(f"\r{line:<{self._length}}", end="" if line else "\r", file=sys.stderr, flush=True)
        self._length = len(line)


def _is_watched() -> bool:
    """Whether standard error is a terminal or a notebook. Calls in other threads would share one line."""
    if threading.current_thread() is not threading.main_thread():
        return False
    if type(sys.stderr).__module__.startswith(("ipykernel", "google.colab", "marimo")):
        return True
    try:
        return sys.stderr.isatty()
    except (AttributeError, ValueError):
        return False


@contextmanager
def listener_for(
    progress: ProgressOption, time_limit: float | None, problem: Problem | GivenModel
) -> Iterator[Listener | None]:
    if not callable(progress) and not isinstance(progress, bool | None):
        raise TypeError(f"progress must be a function, True, False or None, not {progress!r}")
    if progress is False or (progress is None and not _is_watched()):
        yield None
        return
    bar = _Bar(time_limit, 0 if progress else SECONDS_BEFORE_BAR)
    callback = progress if callable(progress) else bar
    began = time.monotonic()

    def listener(energy: float, is_feasible: bool, bound: float | None, row: NDArray[np.float64]) -> bool:
        [solution] = solutions_of(problem, row, [energy])
        answer = callback(Progress(time.monotonic() - began, energy, is_feasible, bound, solution))
        # A lambda that only writes somewhere may return a count, which must not end the run.
        return isinstance(answer, bool | np.bool_) and bool(answer)

    try:
        yield listener
    finally:
        bar.wipe()
