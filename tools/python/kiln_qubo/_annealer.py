import functools
import time
import uuid
import warnings
import zlib
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from kiln_qubo import _core, _device
from kiln_qubo._base import BaseSampler, check_kind
from kiln_qubo._checks import real_number, seed_of, thread_count, whole_number
from kiln_qubo._dimod import dimod
from kiln_qubo._parameters import HONOURED, NOT_HONOURED, Parameters
from kiln_qubo._problem import Bits, Problem, from_bqm
from kiln_qubo._sample_set import sample_set
from kiln_qubo._solver import StructuredSolver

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
        mode: "search" finds low energies, and moves the chains of an embedded problem whole. "hardware"
            predicts a device's reads. "coherent" solves Schrödinger's equation, for a few coupled qubits.
        broken_nodes: Qubits that the chip lacks.
        broken_edges: Couplers that it lacks.
        seed: Makes the whole sequence of calls repeat. By default it is fresh.
        schedule: Rows of s, A(s) and B(s), in GHz, or "generic". The default is the chip's, except in search
            mode. A fourth column is the control bias c(s), which anneal offsets shift.
        temperature: In millikelvin.
        slices, precision, noise, tolerance, threads: As the flags of `qubo sample`.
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
        tolerance: float | None = None,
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
        if mode not in _device.MODES:
            raise ValueError(f"mode must be 'search', 'hardware' or 'coherent', not {mode!r}")
        self._has_generic_schedule = isinstance(schedule, str)
        if isinstance(schedule, str) and schedule != "generic":
            raise ValueError(f"schedule must be rows of s, A(s) and B(s), or 'generic', not {schedule!r}")
        self._schedule = [] if isinstance(schedule, str) else _device.schedule_rows(schedule)
        controls = {
            "mode": _device.MODES.index(mode),
            "millikelvin": None if temperature is None else real_number("temperature", temperature),
            "slices": None if slices is None else whole_number("slices", slices),
            "precision_bits": None if precision is None else whole_number("precision", precision, 0, 64),
            "noise": None if noise is None else real_number("noise", noise),
            "tolerance": None if tolerance is None else real_number("tolerance", tolerance),
        }
        self._controls: dict[str, Any] = {
            name: value for name, value in controls.items() if value is not None
        }
        self._check_controls()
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
        super().__init__(parameters, _device.properties_of(self._chip, parameters, self._controls["mode"]))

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
        # Before there was a third mode, pickles had a switch in its place, and fewer properties.
        if "hardware_like" in self._controls:
            self._controls["mode"] = int(self._controls.pop("hardware_like"))
            self.properties = (
                _device.properties_of(self._chip, self.parameters, self._controls["mode"]) | self.properties
            )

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
        mode = self._controls["mode"]
        points = _device.schedule_points(None, anneal_schedule, mode, is_fast=False)
        if mode != _device.COHERENT and (objection := _device.objection_to(points)):
            raise ValueError(objection)

    @_takes_only_bqms
    @dimod.bqm_structured
    def sample(self, bqm: Any, **parameters: Any) -> Any:
        """Anneals a model on the chip's own qubits and couplers.

        The parameters are a device's: num_reads, annealing_time, anneal_schedule, initial_state,
        reinitialize_state, h_gain_schedule, anneal_offsets, flux_biases, fast_anneal, auto_scale,
        num_spin_reversal_transforms, answer_mode, max_answers and label. A seed is for this call alone.
        """
        request = Parameters.of(parameters)
        problem = from_bqm(bqm)
        qubits: Any = problem.variables
        samples, _ = self._sample_on(bqm, problem, [[int(qubit)] for qubit in qubits], [], request)
        for remark in request.remarks:
            warnings.warn(remark, stacklevel=4)
        return in_answer_mode(samples, request)

    def _settings(self) -> _core.EmulatorSettings:
        settings = _core.EmulatorSettings()
        for name, value in self._controls.items():
            setattr(settings, name, value)
        if self._has_generic_schedule:
            settings.use_generic_schedule()
        _device.add_schedule(settings, self._schedule)
        return settings

    def _check_controls(self) -> None:
        settings = self._settings()
        Parameters().apply_to(settings, 0)
        _core.check_settings(settings)

    def _sample_on(
        self,
        bqm: Any,
        problem: Problem,
        chains: list[list[int]],
        chain_strengths: list[float],
        request: Parameters,
    ) -> tuple[Any, list[_core.Reads]]:
        """A row for each read, and what else the emulator said of them. Adds to the request's remarks."""
        settings = self._settings()
        request.apply_to(settings, self._chip.qubit_numbers)
        settings.chain_strengths = chain_strengths
        start = request.start_of(problem)
        calls = 1
        # Then each read starts where the last one ended.
        if start is not None and not request.reinitialize_state:
            calls, settings.reads = settings.reads, 1
        seed = request.seed
        seeds = self._seeds if seed is None and self._seeds else np.random.default_rng(seed_of(seed))
        began = time.perf_counter()
        batches: list[Bits] = []
        reports = []
        for _ in range(calls):
            bits, report = _core.anneal(
                self._chip, problem.model, chains, settings, start, int(seeds.integers(2**63)), self._threads
            )
            batches.append(bits)
            reports.append(report)
            start = bits[-1]
        request.remarks += reports[0].warnings()
        info: dict[str, Any] = {
            "problem_id": str(uuid.uuid4()),
            "timing": _device.timing_of(time.perf_counter() - began, request.num_reads),
        }
        if request.label is not None:
            info["problem_label"] = request.label
        if errors := [report.coherent_error for report in reports if report.coherent_error is not None]:
            info["coherent_error"] = max(errors)
        return sample_set(bqm, problem, np.concatenate(batches), info=info), reports


def in_answer_mode(samples: Any, request: Parameters) -> Any:
    if request.answer_mode == "raw":
        return samples.slice(request.max_answers, sorted_by=None)
    return samples.aggregate().slice(request.max_answers)
