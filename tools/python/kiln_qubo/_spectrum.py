from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kiln_qubo import _core, _device
from kiln_qubo._checks import thread_count, whole_number
from kiln_qubo._problem import Problem, problem_of


@dataclass(frozen=True, eq=False)
class Spectrum:
    """The lowest levels along an anneal, in GHz.

    Attributes:
        s: The points of the anneal.
        energies: A row of rising levels for each s.
        gap_level: The first level that does not end in a ground state. It is 1 if there are over 32 of those.
        minimum_gap: The least distance from level 0 to that one. It is also sought between the points.
        s_of_minimum_gap: Where that lies.
        svg: A plot of the levels above the lowest, which a notebook shows.
    """

    s: NDArray[np.float64]
    energies: NDArray[np.float64]
    gap_level: int
    minimum_gap: float
    s_of_minimum_gap: float
    svg: str = field(repr=False)

    def _repr_svg_(self) -> str:
        return self.svg


def spectrum(
    bqm: Any,
    levels: int = _core.USUAL_LEVELS,
    s: Iterable[float] | float | None = None,
    schedule: Iterable[Sequence[float]] | str = "generic",
    *,
    threads: int | None = None,
) -> Spectrum:
    """The lowest levels of -A(s)/2 sum sigma_x + B(s)/2 times the model's Ising form, without its constant.

    Args:
        bqm: A binary quadratic model, or any QUBO that `solve` takes. Its weights are not scaled.
        levels: How many to find, if there are so many.
        s: Where to find them. By default at 51 points from 0 to 1.
        schedule: Rows of s, A(s) and B(s) in GHz; "generic"; or "chimera", "pegasus" or "zephyr" for
            that of the device.
    """
    problem = problem_of(bqm)
    if not isinstance(problem, Problem):
        raise TypeError("spectrum takes a binary quadratic model or a QUBO, not a model with constraints")
    settings, chip = _core.EmulatorSettings(), None
    if not isinstance(schedule, str):
        _device.add_schedule(settings, _device.schedule_rows(schedule))
    elif schedule in _device.FULL_SIZE:
        chip = _core.load_chip(f"{schedule}:2", [], [])
    elif schedule != "generic":
        raise ValueError(
            f"schedule must be rows, 'generic', 'chimera', 'pegasus' or 'zephyr', not {schedule!r}"
        )
    points = (
        None
        if s is None
        else np.asarray(list(s) if isinstance(s, Iterable) else s, dtype=float).ravel().tolist()
    )
    found = _core.spectrum(
        problem.model, settings, chip, whole_number("levels", levels), points, thread_count(threads)
    )
    return Spectrum(
        np.array(found.s),
        np.array(found.energies),
        found.gap_level,
        found.minimum_gap,
        found.s_of_minimum_gap,
        _core.plot_spectrum(found),
    )
