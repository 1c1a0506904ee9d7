"""What a D-Wave device says of itself, and how it reads schedules."""

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from kiln_qubo import _core
from kiln_qubo._checks import real_number
from kiln_qubo._core import Device

MODES = ("search", "hardware", "coherent")
COHERENT = MODES.index("coherent")
USUAL_MICROSECONDS = 20.0
# That of the shortest anneal.
STEEPEST_SLOPE = 1 / Device.SHORTEST_ANNEAL
SLOPE_TOLERANCE = 1e-9
MOST_READS = 10_000
MOST_SCHEDULE_POINTS = 12
# The steps of an anneal offset in the example of D-Wave's manual, in normalised units and in flux quanta.
OFFSET_STEP = -0.00017565852000668507
OFFSET_STEP_IN_FLUX_QUANTA = 1.486239425109832e-05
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


def time_range(mode: int, is_fast: bool) -> list[float]:
    """In microseconds."""
    if mode == COHERENT:
        return [Device.SHORTEST_COHERENT_ANNEAL, Device.LONGEST_ANNEAL]
    return [Device.SHORTEST_FAST_ANNEAL if is_fast else Device.SHORTEST_ANNEAL, Device.LONGEST_ANNEAL]


def usual_time(mode: int) -> float:
    return Device.USUAL_COHERENT_ANNEAL if mode == COHERENT else USUAL_MICROSECONDS


def properties_of(chip: _core.Chip, parameters: Iterable[str], mode: int) -> dict[str, Any]:
    device = _core.device_of(chip)
    properties = {
        "chip_id": f"Kiln's classical emulator of {chip.name}",
        "category": "qpu",
        "topology": topology_of(chip),
        "num_qubits": chip.qubit_numbers,
        "qubits": chip.qubits(),
        "couplers": [list(coupler) for coupler in chip.couplers()],
        "supported_problem_types": ["ising", "qubo"],
        "h_range": [-device.bias_range, device.bias_range],
        "j_range": [-1.0, 1.0],
        "extended_j_range": [-2.0, 1.0],
        "annealing_time_range": time_range(mode, is_fast=False),
        "fast_anneal_time_range": time_range(mode, is_fast=True),
        "default_annealing_time": usual_time(mode),
        "h_gain_schedule_range": [-Device.GAIN_RANGE, Device.GAIN_RANGE],
        "max_h_gain_schedule_points": Device.MOST_GAIN_POINTS,
        "anneal_offset_ranges": [
            [Device.LEAST_OFFSET, Device.MOST_OFFSET] for _ in range(chip.qubit_numbers)
        ],
        "anneal_offset_step": OFFSET_STEP,
        "anneal_offset_step_phi0": OFFSET_STEP_IN_FLUX_QUANTA,
        "max_anneal_schedule_points": MOST_SCHEDULE_POINTS,
        "num_reads_range": [1, MOST_READS],
        "parameters": dict.fromkeys(parameters, ""),
    }
    if math.isfinite(device.most_total):
        name = f"per_{'group' if device.totals_by_half else 'qubit'}_coupling_range"
        properties[name] = [device.least_total, device.most_total]
    return properties


def waveform_points(given: Any, name: str, value_name: str) -> list[tuple[float, float]]:
    try:
        return [(float(time), float(value)) for time, value in given]
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be a list of (microseconds, {value_name}) points") from None


def schedule_points(
    annealing_time: Any, anneal_schedule: Any, mode: int, is_fast: bool
) -> list[tuple[float, float]]:
    """The (microseconds, s) that either parameter means, checked."""
    if annealing_time is not None and anneal_schedule is not None:
        raise ValueError("give annealing_time or anneal_schedule, not both")
    if anneal_schedule is None:
        length = usual_time(mode) if annealing_time is None else real_number("annealing_time", annealing_time)
        points = [(0.0, 0.0), (length, 1.0)]
    else:
        points = waveform_points(anneal_schedule, "anneal_schedule", "s")
        if not 2 <= len(points) <= MOST_SCHEDULE_POINTS:
            raise ValueError(f"anneal_schedule must have from 2 to {MOST_SCHEDULE_POINTS} points")
        if points[0] not in ((0, 0), (0, 1)) or points[-1][1] != 1:
            raise ValueError("anneal_schedule must start at (0, 0), or (0, 1) in reverse, and end at s = 1")
        if not (np.diff([t for t, _ in points]) > 0).all() or not all(0 <= s <= 1 for _, s in points):
            raise ValueError("the times of anneal_schedule must rise, and each s must be from 0 to 1")
    shortest, longest = time_range(mode, is_fast)
    if not shortest <= points[-1][0] <= longest:
        name = "annealing_time" if anneal_schedule is None else "the length of anneal_schedule"
        raise ValueError(f"{name} must be from {shortest} to {longest} microseconds")
    return points


def objection_to(points: Sequence[tuple[float, float]]) -> str | None:
    """Why a device would refuse a schedule that the emulator can follow."""
    for (t, s), (next_t, next_s) in pairwise(points):
        if points[0][1] == 0 and next_s < s:
            return f"in a forward anneal_schedule s must not fall, as it does after {t:g} microseconds"
        if abs(next_s - s) / (next_t - t) > STEEPEST_SLOPE * (1 + SLOPE_TOLERANCE):
            return f"s may change by at most {STEEPEST_SLOPE:g} a microsecond, and changes faster after {t:g}"
    return None


def schedule_rows(rows: Any) -> list[tuple[float, ...]]:
    """Rows of s, A and B, and perhaps the control bias c."""
    try:
        table = [tuple(map(float, row)) for row in rows]
    except (TypeError, ValueError):
        table = [()]
    if {len(row) for row in table} not in (set(), {3}, {4}):
        raise ValueError("schedule must be rows of s, A(s) and B(s), which may all have c(s) too")
    return table


def add_schedule(settings: _core.EmulatorSettings, rows: Iterable[Sequence[float]]) -> None:
    for s, a, b, *control_bias in rows:
        settings.add_schedule_row(s, a, b, control_bias[0] if control_bias else s)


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
