import functools
import time
import uuid
import warnings
import zlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from kiln_qubo import _core, _device
from kiln_qubo._base import BaseSampler, check_kind
from kiln_qubo._checks import real_number, seed_of, thread_count, whole_number
from kiln_qubo._dimod import dimod
from kiln_qubo._labels import is_series
from kiln_qubo._problem import Bits, Problem, from_bqm
from kiln_qubo._sample_set import sample_set
from kiln_qubo._solver import StructuredSolver

HONOURED = (
    "num_reads",
    "answer_mode",
    "label",
    "annealing_time",
    "anneal_schedule",
    "initial_state",
    "reinitialize_state",
    "auto_scale",
    "num_spin_reversal_transforms",
    "max_answers",
    "seed",
)
NOT_HONOURED = (
    "anneal_offsets",
    "flux_biases",
    "flux_drift_compensation",
    "h_gain_schedule",
    "fast_anneal",
    "programming_thermalization",
    "readout_thermalization",
    "reduce_intersample_correlation",
    "warnings",
    "beta",
    "chains",
    "postprocess",
)
# DWaveSampler takes these to reach the cloud.
CONNECTION_SETTINGS = {
    "config_file",
    "profile",
    "endpoint",
    "region",
    "token",
    "solver",
    "client",
    "proxy",
    "headers",
    "failover",
    "retry_interval",
    "permissive_ssl",
    "request_timeout",
    "polling_timeout",
}
USUAL_TOPOLOGY = "pegasus:16"
LARGEST_QUBIT = 2**31


def _takes_only_bqms(sample: Callable[..., Any]) -> Callable[..., Any]:
    """This check must come before dimod's check of the structure, which would fail obscurely."""

    @functools.wraps(sample)
    def checked(self: Any, bqm: Any, **parameters: Any) -> Any:
        check_kind(bqm, "sample")
        return sample(self, bqm, **parameters)

    return checked


class EmulatedAnnealer(BaseSampler, dimod.Structured):
    """A stand-in for DWaveSampler. It is a classical simulation, and never opens a connection.

    Args:
        topology: A chip as for `--topology`, such as "pegasus:16", "chimera:4,8,4" or an edge-list file.
            By default it is the one that `solver` asks for, as in {"topology__type": "zephyr"}, or else that
            Pegasus.
        mode: "search" finds low energies, and moves the chains of an embedded problem whole. "hardware" has a
            device's schedule, precision and noise.
        broken_nodes: Qubits that the chip lacks.
        broken_edges: Couplers that it lacks.
        seed: Makes the whole sequence of calls repeat. By default it is fresh.
        schedule: Rows of s, A(s) and B(s), in GHz, or "generic". By default hardware mode has the chip's.
        temperature: In millikelvin.
        slices, precision, noise, threads: As the flags of `qubo sample`.
    """

    def __init__(
        self,
        topology: str | None = None,
        *,
        mode: str = "search",
        broken_nodes: Iterable[int] = (),
        broken_edges: Iterable[tuple[int, int]] = (),
        seed: int | None = None,
        schedule: Iterable[Sequence[float]] | str = (),
        temperature: float | None = None,
        slices: int | None = None,
        precision: int | None = None,
        noise: float | None = None,
        threads: int | None = None,
        **connection: Any,
    ) -> None:
        if unknown := connection.keys() - CONNECTION_SETTINGS:
            raise TypeError(f"EmulatedAnnealer has no setting {min(unknown)!r}")
        asked_for = _device.topology_for_solver(connection.get("solver"))
        topology = topology or asked_for or USUAL_TOPOLOGY
        is_as_asked = asked_for is not None and str(topology).partition(":")[0] == asked_for.partition(":")[0]
        if connection.get("solver") is not None and not is_as_asked:
            warnings.warn(f"solver has no effect: this emulates {topology}; see topology", stacklevel=2)
        if mode not in ("search", "hardware"):
            raise ValueError(f"mode must be 'search' or 'hardware', not {mode!r}")
        self._has_generic_schedule = isinstance(schedule, str)
        if isinstance(schedule, str) and schedule != "generic":
            raise ValueError(f"schedule must be rows of s, A(s) and B(s), or 'generic', not {schedule!r}")
        self._schedule = (
            [] if isinstance(schedule, str) else [(float(s), float(a), float(b)) for s, a, b in schedule]
        )
        controls = {
            "hardware_like": mode == "hardware",
            "millikelvin": None if temperature is None else real_number("temperature", temperature),
            "slices": None if slices is None else whole_number("slices", slices),
            "precision_bits": None if precision is None else whole_number("precision", precision, 0, 64),
            "noise": None if noise is None else real_number("noise", noise),
        }
        self._controls = {name: value for name, value in controls.items() if value is not None}
        self._settings().check()
        self._threads = thread_count(threads)
        # Without a seed each call draws its own, so that copies and forked children do not repeat each other.
        self._seeds = None if seed is None else np.random.default_rng(seed_of(seed))

        def qubit(value: Any) -> int:
            return whole_number("a broken qubit", value, 0, LARGEST_QUBIT)

        self._defects = list(map(qubit, broken_nodes)), [(qubit(a), qubit(b)) for a, b in broken_edges]
        self._chip = _core.load_chip(str(topology), *self._defects)
        self._has_custom_graph = _device.topology_of(self._chip)["type"] == "custom"
        self._nodelist, self._edgelist = self._chip.qubits(), self._chip.couplers()
        parameters = {name: ["parameters"] for name in (*HONOURED, *NOT_HONOURED)}
        super().__init__(parameters, _device.properties_of(self._chip, parameters))

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_chip": self._chip.name}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        if self._has_custom_graph:
            # Its file may be gone, or on another computer.
            self._chip = _core.chip_from_edges(
                state["_chip"], self._edgelist + [(q, q) for q in self._nodelist]
            )
        else:
            self._chip = _core.load_chip(state["_chip"], *self._defects)

    @property
    def nodelist(self) -> list[int]:
        return self._nodelist

    @property
    def edgelist(self) -> list[tuple[int, int]]:
        return self._edgelist

    @property
    def solver(self) -> StructuredSolver:
        graph = np.array([*self._nodelist, *(q for edge in self._edgelist for q in edge)], dtype="<i8")
        return StructuredSolver(
            self.properties, self.properties["chip_id"], f"{zlib.crc32(graph.tobytes()):08x}"
        )

    def sample_ising(self, h: Any, J: Any, **parameters: Any) -> Any:
        """A list for `h` has a bias for each qubit by its number, and 0 for those that the chip lacks."""
        if isinstance(h, Sequence | np.ndarray):
            qubits = set(self._nodelist)
            h = {q: bias for q, bias in enumerate(h) if bias or q in qubits}
        return super().sample_ising(h, J, **parameters)

    def to_networkx_graph(self) -> Any:
        graph = super().to_networkx_graph()
        graph.graph.update(_device.graph_attributes(self.properties["topology"]))
        return graph

    def validate_anneal_schedule(self, anneal_schedule: Any) -> None:
        """Raises TypeError or ValueError if a device would refuse this schedule."""
        if not isinstance(anneal_schedule, Sequence | np.ndarray) or isinstance(anneal_schedule, str):
            raise TypeError("anneal_schedule must be a list of (microseconds, s) points")
        if objection := _device.objection_to(_device.schedule_points(None, anneal_schedule)):
            raise ValueError(objection)

    @_takes_only_bqms
    @dimod.bqm_structured
    def sample(
        self,
        bqm: Any,
        *,
        num_reads: int = 1,
        answer_mode: str | None = None,
        label: str | None = None,
        annealing_time: float | None = None,
        anneal_schedule: Iterable[Sequence[float]] | None = None,
        initial_state: Any = None,
        reinitialize_state: bool = True,
        auto_scale: bool = True,
        num_spin_reversal_transforms: int = 0,
        max_answers: int | None = None,
        seed: int | None = None,
        **others: Any,
    ) -> Any:
        """Anneals a model on the chip's own qubits and couplers. A microsecond stands for 50 sweeps."""
        for name in others:
            if name not in NOT_HONOURED:
                raise ValueError(f"{name!r} is not a parameter of this annealer")
            warnings.warn(f"the emulator cannot honour {name!r}, and ignores it", stacklevel=4)
        if answer_mode is None:
            answer_mode = "histogram" if initial_state is None else "raw"
        if answer_mode not in ("histogram", "raw"):
            raise ValueError(f"answer_mode must be 'histogram' or 'raw', not {answer_mode!r}")
        points = _device.schedule_points(annealing_time, anneal_schedule)
        if (points[0][1] == 1) != (initial_state is not None):
            raise ValueError("initial_state and an anneal_schedule that starts at s = 1 go together")
        if objection := _device.objection_to(points):
            warnings.warn(
                f"a device would refuse this, though the emulator runs it: {objection}", stacklevel=4
            )
        most_rows = None if max_answers is None else whole_number("max_answers", max_answers)
        settings = self._settings()
        settings.reads = reads = whole_number("num_reads", num_reads, most=_device.MOST_READS)
        settings.gauges = whole_number("num_spin_reversal_transforms", num_spin_reversal_transforms, 0, reads)
        settings.auto_scale = bool(auto_scale)
        settings.path = _device.sweep_path(points)
        problem = from_bqm(bqm)
        start = None
        if initial_state is not None:
            start, settings.reverse_to = _start_of(initial_state, problem), min(s for _, s in points)

        began = time.perf_counter()
        seeds = self._seeds if seed is None and self._seeds else np.random.default_rng(seed_of(seed))
        bits = self._take_reads(
            problem, settings, start, seeds, goes_on=start is not None and not reinitialize_state
        )
        info = {
            "problem_id": str(uuid.uuid4()),
            "timing": _device.timing_of(time.perf_counter() - began, reads),
        }
        if label is not None:
            info["problem_label"] = label
        samples = sample_set(bqm, problem, bits, info=info)
        if answer_mode == "raw":
            return samples.slice(most_rows, sorted_by=None)
        return samples.aggregate().slice(most_rows)

    def _settings(self) -> _core.EmulatorSettings:
        settings = _core.EmulatorSettings()
        for name, value in self._controls.items():
            setattr(settings, name, value)
        if self._has_generic_schedule:
            settings.use_generic_schedule()
        for row in self._schedule:
            settings.add_schedule_row(*row)
        return settings

    def _take_reads(
        self,
        problem: Problem,
        settings: _core.EmulatorSettings,
        start: Bits | None,
        seeds: np.random.Generator,
        goes_on: bool,
    ) -> Bits:
        """With `goes_on`, each read starts where the last one ended."""
        calls = 1
        if goes_on:
            calls, settings.reads = settings.reads, 1
        labels: Any = problem.variables
        qubits = list(map(int, labels))
        batches = []
        for _ in range(calls):
            bits, loss = _core.anneal(
                self._chip,
                problem.model,
                qubits,
                settings,
                start,
                int(seeds.integers(2**63)),
                self._threads,
            )
            batches.append(bits)
            start = bits[-1]
        if loss is not None:
            warnings.warn(loss, stacklevel=5)
        return np.concatenate(batches)


def _start_of(state: Any, problem: Problem) -> Bits:
    """From values by qubit, in either vartype. Qubits that the problem does not use are left aside."""
    by_qubit = state if isinstance(state, Mapping) or is_series(state) else dict(enumerate(state))
    for qubit in problem.variables:
        if by_qubit.get(qubit) not in (-1, 0, 1):
            raise ValueError(f"initial_state gives qubit {qubit} no value of -1, 0 or 1")
    return np.array([by_qubit[qubit] == 1 for qubit in problem.variables], dtype=np.uint8)
