"""What a D-Wave device says of itself, and how it reads a schedule."""

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from kiln_qubo import _core
from kiln_qubo._checks import real_number

# The emulator has no time of its own. This makes the usual anneal 1000 sweeps.
SWEEPS_PER_MICROSECOND = 50
USUAL_MICROSECONDS = 20.0
MICROSECONDS_RANGE = (0.5, 2000.0)
# That of the shortest anneal.
STEEPEST_SLOPE = 1 / MICROSECONDS_RANGE[0]
SLOPE_TOLERANCE = 1e-9
MOST_READS = 10_000
MOST_SCHEDULE_POINTS = 12
USUAL_TILE = 4
PEGASUS_ATTRIBUTES = {
    "tile": 12,
    "vertical_offsets": (2, 2, 2, 2, 10, 10, 10, 10, 6, 6, 6, 6),
    "horizontal_offsets": (6, 6, 6, 6, 2, 2, 2, 2, 10, 10, 10, 10),
}
FULL_SIZE = {"chimera": 16, "pegasus": 16, "zephyr": 12}
# By a part of a device's name. The first that fits counts.
FAMILY_OF_DEVICE = {"advantage2": "zephyr", "advantage": "pegasus", "2000q": "chimera"}


def topology_for_solver(solver: Any) -> str | None:
    """The chip that DWaveSampler's `solver` asks for, by a device's name or by its features."""
    features = solver if isinstance(solver, Mapping) else {"name": solver}
    topology = features.get("topology")
    nested = topology if isinstance(topology, Mapping) else {}
    family = features.get("topology__type", features.get("topology__type__eq", nested.get("type")))
    shape = features.get("topology__shape", nested.get("shape"))
    names = " ".join(str(value) for key, value in features.items() if key.startswith(("name", "chip_id")))
    family = family or next((each for part, each in FAMILY_OF_DEVICE.items() if part in names.lower()), None)
    if not isinstance(family, str) or family not in FULL_SIZE:
        return None
    return f"{family}:{','.join(map(str, shape or [FULL_SIZE[family]]))}"


def topology_of(chip: _core.Chip) -> dict[str, Any]:
    family, _, size = chip.name.partition(":")
    if family not in ("chimera", "pegasus", "zephyr"):
        return {"type": "custom", "shape": []}
    shape = [int(part) for part in size.split(",")]
    if len(shape) == 1:
        shape += {"chimera": [shape[0], USUAL_TILE], "pegasus": [], "zephyr": [USUAL_TILE]}[family]
    return {"type": family, "shape": shape}


def graph_attributes(topology: dict[str, Any]) -> dict[str, Any]:
    """Those by which Ocean's tools know a chip's graph."""
    family, shape = topology["type"], topology["shape"]
    if not shape:
        return {}
    columns = shape[1] if family == "chimera" else shape[0]
    common = {
        "family": family,
        "rows": shape[0],
        "columns": columns,
        "tile": shape[-1],
        "labels": "int",
        "data": False,
    }
    return common | (PEGASUS_ATTRIBUTES if family == "pegasus" else {})


def properties_of(chip: _core.Chip, parameters: Iterable[str]) -> dict[str, Any]:
    bias_range, least_total, most_total, is_by_half = chip.ranges()
    properties = {
        "chip_id": f"Kiln's classical emulator of {chip.name}",
        "category": "qpu",
        "topology": topology_of(chip),
        "num_qubits": chip.qubit_numbers,
        "qubits": chip.qubits(),
        "couplers": [list(coupler) for coupler in chip.couplers()],
        "supported_problem_types": ["ising", "qubo"],
        "h_range": [-bias_range, bias_range],
        "j_range": [-1.0, 1.0],
        "extended_j_range": [-2.0, 1.0],
        "annealing_time_range": list(MICROSECONDS_RANGE),
        "default_annealing_time": USUAL_MICROSECONDS,
        "max_anneal_schedule_points": MOST_SCHEDULE_POINTS,
        "num_reads_range": [1, MOST_READS],
        "parameters": dict.fromkeys(parameters, ""),
    }
    if math.isfinite(most_total):
        properties[f"per_{'group' if is_by_half else 'qubit'}_coupling_range"] = [least_total, most_total]
    return properties


def schedule_points(annealing_time: Any, anneal_schedule: Any) -> list[tuple[float, float]]:
    """The (microseconds, s) that either parameter means, checked."""
    if annealing_time is not None and anneal_schedule is not None:
        raise ValueError("give annealing_time or anneal_schedule, not both")
    if anneal_schedule is None:
        length = (
            USUAL_MICROSECONDS if annealing_time is None else real_number("annealing_time", annealing_time)
        )
        points = [(0.0, 0.0), (length, 1.0)]
    else:
        try:
            points = [(float(t), float(s)) for t, s in anneal_schedule]
        except (TypeError, ValueError):
            raise ValueError("anneal_schedule must be a list of (microseconds, s) points") from None
        if not 2 <= len(points) <= MOST_SCHEDULE_POINTS:
            raise ValueError(f"anneal_schedule must have from 2 to {MOST_SCHEDULE_POINTS} points")
        if points[0] not in ((0, 0), (0, 1)) or points[-1][1] != 1:
            raise ValueError("anneal_schedule must start at (0, 0), or (0, 1) in reverse, and end at s = 1")
        if not (np.diff([t for t, _ in points]) > 0).all() or not all(0 <= s <= 1 for _, s in points):
            raise ValueError("the times of anneal_schedule must rise, and each s must be from 0 to 1")
    if not MICROSECONDS_RANGE[0] <= points[-1][0] <= MICROSECONDS_RANGE[1]:
        name = "annealing_time" if anneal_schedule is None else "the length of anneal_schedule"
        raise ValueError(
            f"{name} must be from {MICROSECONDS_RANGE[0]} to {MICROSECONDS_RANGE[1]} microseconds"
        )
    return points


def objection_to(points: Sequence[tuple[float, float]]) -> str | None:
    """Why a device would refuse a schedule that the emulator can follow."""
    for (t, s), (next_t, next_s) in pairwise(points):
        if points[0][1] == 0 and next_s < s:
            return f"in a forward anneal_schedule s must not fall, as it does after {t:g} microseconds"
        if abs(next_s - s) / (next_t - t) > STEEPEST_SLOPE * (1 + SLOPE_TOLERANCE):
            return f"s may change by at most {STEEPEST_SLOPE:g} a microsecond, and changes faster after {t:g}"
    return None


def sweep_path(points: Sequence[tuple[float, float]]) -> list[float]:
    """The s of each sweep."""
    times, values = zip(*points, strict=True)
    sweeps = round(SWEEPS_PER_MICROSECOND * times[-1])
    return list(np.interp(np.linspace(0, times[-1], sweeps + 1)[1:], times, values).tolist())


def timing_of(seconds: float, reads: int) -> dict[str, float]:
    """A device's keys, with the time that the simulation took. It has none of the other parts."""
    idle = (
        "qpu_readout_time_per_sample",
        "qpu_access_overhead_time",
        "qpu_programming_time",
        "qpu_delay_time_per_sample",
        "total_post_processing_time",
        "post_processing_overhead_time",
    )
    busy = dict.fromkeys(("qpu_access_time", "qpu_sampling_time"), 1e6 * seconds)
    return busy | {"qpu_anneal_time_per_sample": 1e6 * seconds / reads} | dict.fromkeys(idle, 0.0)
