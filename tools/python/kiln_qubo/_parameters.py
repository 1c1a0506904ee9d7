"""The parameters of one call to a device, and the emulator's settings that they mean."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from kiln_qubo import _core, _device
from kiln_qubo._checks import whole_number
from kiln_qubo._labels import is_series
from kiln_qubo._problem import Bits, Problem

NOT_HONOURED = (
    "flux_drift_compensation",
    "programming_thermalization",
    "readout_thermalization",
    "reduce_intersample_correlation",
    "warnings",
    "beta",
    "chains",
    "postprocess",
)


@dataclass
class Parameters:
    num_reads: int = 1
    answer_mode: str | None = None
    label: str | None = None
    annealing_time: float | None = None
    anneal_schedule: Iterable[Sequence[float]] | None = None
    initial_state: Any = None
    reinitialize_state: bool = True
    auto_scale: bool = True
    num_spin_reversal_transforms: int = 0
    max_answers: int | None = None
    seed: int | None = None
    h_gain_schedule: Iterable[Sequence[float]] | None = None
    anneal_offsets: Sequence[float] | None = None
    flux_biases: Sequence[float] | None = None
    fast_anneal: bool = False
    # What the caller should be warned of.
    remarks: list[str] = field(default_factory=list, init=False)

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> "Parameters":
        parameters = cls(**{name: value for name, value in given.items() if name in HONOURED})
        for name in given:
            if name in NOT_HONOURED:
                parameters.remarks.append(f"the emulator cannot honour {name!r}, and ignores it")
            elif name not in HONOURED:
                raise ValueError(f"{name!r} is not a parameter of this annealer")
        return parameters

    def __post_init__(self) -> None:
        if self.answer_mode is None:
            self.answer_mode = "histogram" if self.initial_state is None else "raw"
        if self.answer_mode not in ("histogram", "raw"):
            raise ValueError(f"answer_mode must be 'histogram' or 'raw', not {self.answer_mode!r}")
        if self.max_answers is not None:
            self.max_answers = whole_number("max_answers", self.max_answers)
        if self.fast_anneal not in (True, False, None):
            raise TypeError(f"fast_anneal must be True or False, not {self.fast_anneal!r}")
        self.num_reads = whole_number("num_reads", self.num_reads, most=_device.MOST_READS)

    def apply_to(self, settings: _core.EmulatorSettings, qubit_numbers: int) -> None:
        settings.reads = self.num_reads
        settings.gauges = whole_number(
            "num_spin_reversal_transforms", self.num_spin_reversal_transforms, 0, self.num_reads
        )
        settings.auto_scale = bool(self.auto_scale)
        settings.fast_anneal = bool(self.fast_anneal)
        self._set_waveforms(settings)
        settings.anneal_offsets = _for_each_qubit("anneal_offsets", self.anneal_offsets, qubit_numbers)
        settings.flux_biases = _for_each_qubit("flux_biases", self.flux_biases, qubit_numbers)

    def _set_waveforms(self, settings: _core.EmulatorSettings) -> None:
        points = _device.schedule_points(
            self.annealing_time, self.anneal_schedule, settings.mode, settings.fast_anneal
        )
        if (points[0][1] == 1) != (self.initial_state is not None):
            raise ValueError("initial_state and an anneal_schedule that starts at s = 1 go together")
        is_standard = settings.mode != _device.COHERENT and not settings.fast_anneal
        if is_standard and (objection := _device.objection_to(points)):
            self.remarks.append(f"a device would refuse this, though the emulator runs it: {objection}")
        settings.anneal = points
        if self.initial_state is not None:
            settings.reverse_to = min(s for _, s in points)
        if self.h_gain_schedule is not None:
            settings.h_gain = _device.waveform_points(self.h_gain_schedule, "h_gain_schedule", "gain")

    def start_of(self, problem: Problem) -> Bits | None:
        """From values by qubit, in either vartype. Qubits that the problem does not use are left aside."""
        state = self.initial_state
        if state is None:
            return None
        by_qubit = state if isinstance(state, Mapping) or is_series(state) else dict(enumerate(state))
        for qubit in problem.variables:
            if by_qubit.get(qubit) not in (-1, 0, 1):
                raise ValueError(f"initial_state gives qubit {qubit} no value of -1, 0 or 1")
        return np.array([by_qubit[qubit] == 1 for qubit in problem.variables], dtype=np.uint8)


HONOURED = tuple(each.name for each in fields(Parameters) if each.init)


def _for_each_qubit(name: str, given: Any, qubit_numbers: int) -> list[float]:
    if given is None:
        return []
    try:
        values = np.asarray(given, dtype=float)
    except (TypeError, ValueError):
        raise TypeError(f"{name} must be a list of numbers") from None
    if values.size > 0 and values.shape != (qubit_numbers,):
        raise ValueError(
            f"{name} needs a value for each of the {qubit_numbers} qubits, working or not, "
            f"but has {values.size}"
        )
    return list(values.ravel().tolist())
