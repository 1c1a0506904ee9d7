from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

_Bits = NDArray[np.uint8]
_Edges = Sequence[tuple[int, int]]
_Route = tuple[str, int | None, float | None, int | None]
_Answer = tuple[_Bits, list[float], list[int], str, str]
_Values = NDArray[np.int64]
_Points = NDArray[np.float64]
_Linear = Sequence[tuple[int, float]]
_Quadratic = Sequence[tuple[int, int, float]]
_ReadsInfo = tuple[list[tuple[str, str, str, float | None, str | None]], list[int], list[str]]
_Listener = Callable[[float, bool, float | None, _Points], bool] | None

version: str

class UnboundedError(ValueError): ...

class Model:
    @property
    def size(self) -> int: ...

class Request:
    maximise: bool
    prove: bool
    gap: float | None
    target: float | None
    timeout: float | None
    seconds_spent: float
    repeats: int | None
    seed: int | None
    threads: int
    solutions: int
    topology: str
    subproblem_size: int
    by_disagreement: bool
    distance: int | None
    def start_from(self, values: _Points, /) -> None: ...

class ModelFile:
    @property
    def size(self) -> int: ...
    @property
    def has_only_bits(self) -> bool: ...
    @property
    def has_reals(self) -> bool: ...

class ModelBuilder:
    def __init__(self, maximise: bool, /) -> None: ...
    def add_binary_variables(self, names: Sequence[str], are_spins: bool, /) -> None: ...
    def add_choice(self, name: str, cases: int, /) -> None: ...
    def add_to_objective(self, weight: float, factors: Sequence[int], /) -> None: ...
    def add_pairs_to_objective(
        self, rows: _Values, columns: _Values, weights: NDArray[np.float64], /
    ) -> None: ...
    def add_integer(self, lower: float, upper: float, name: str, /) -> None: ...
    def add_real(self, lower: float, upper: float, name: str, /) -> None: ...
    def set_objective(self, linear: _Linear, quadratic: _Quadratic, offset: float, /) -> None: ...
    def add_row(
        self,
        name: str,
        linear: _Linear,
        quadratic: _Quadratic,
        offset: float,
        sense: str,
        right_side: float,
        soft: tuple[float, str] | None,
    ) -> None: ...
    def build(self) -> ModelFile: ...

class Chip:
    name: str
    qubit_numbers: int
    def qubits(self) -> list[int]: ...
    def couplers(self) -> list[tuple[int, int]]: ...

class Cliques:
    def __init__(self, chip: Chip, /) -> None: ...
    def capacity(self) -> int: ...
    def embedding(self, size: int, /) -> list[list[int]]: ...

class Device:
    SHORTEST_ANNEAL: float
    SHORTEST_FAST_ANNEAL: float
    SHORTEST_COHERENT_ANNEAL: float
    USUAL_COHERENT_ANNEAL: float
    LONGEST_ANNEAL: float
    GAIN_RANGE: float
    MOST_GAIN_POINTS: int
    LEAST_OFFSET: float
    MOST_OFFSET: float
    bias_range: float
    least_total: float
    most_total: float
    totals_by_half: bool

class Calibration:
    sweeps_per_microsecond: float
    peak_gigahertz: float
    coupler_error: float
    temperature_factor: float
    slices: int

class EmulatorSettings:
    mode: int
    auto_scale: bool
    reads: int
    slices: int | None
    millikelvin: float | None
    anneal: list[tuple[float, float]]
    h_gain: list[tuple[float, float]]
    anneal_offsets: list[float]
    flux_biases: list[float]
    fast_anneal: bool
    tolerance: float
    reverse_to: float | None
    gauges: int
    chain_strengths: list[float]
    precision_bits: int | None
    noise: float | None
    calibration: Calibration
    def add_schedule_row(self, s: float, a: float, b: float, c: float, /) -> None: ...
    def use_generic_schedule(self) -> None: ...

class Reads:
    chain_strength: float
    coherent_error: float | None
    def broken_chains(self) -> list[int]: ...
    def warnings(self) -> list[str]: ...

class Spectrum:
    s: list[float]
    energies: list[list[float]]
    gap_level: int
    minimum_gap: float
    s_of_minimum_gap: float

USUAL_LEVELS: int

class EmbeddingRequest:
    initial: dict[int, list[int]]
    fixed: dict[int, list[int]]
    restricted: dict[int, list[int]]
    names: list[int]
    copies: int
    seed: int
    effort: float
    timeout: float
    rounds: int
    threads: int
    survives_interrupt: bool
    wants_overlap: bool

def model_from_arrays(
    size: int,
    rows: NDArray[np.int64],
    columns: NDArray[np.int64],
    weights: NDArray[np.float64],
    offset: float,
    /,
) -> Model: ...
def model_from_matrix(matrix: NDArray[np.float64], /) -> Model: ...
def read_either(
    path: bytes, format: str, maximise: bool, /
) -> tuple[Model | ModelFile, list[str], list[str]]: ...
def model_file_from_arrays(
    maximise: bool,
    variables: tuple[_Bits, _Points, _Points, Sequence[str]],
    terms: Sequence[tuple[_Values, _Points, _Values]],
    lower: _Points,
    upper: _Points,
    sets: Sequence[tuple[int, Sequence[int], Sequence[float]]],
    constraint_names: Sequence[str],
    /,
) -> ModelFile: ...
def solve_model_file(
    file: ModelFile, request: Request, listener: _Listener
) -> tuple[_Points, list[float], str, str]: ...
def conflict(
    file: ModelFile, request: Request, /
) -> tuple[str, list[str], list[tuple[int, float]], list[tuple[int, float]], str]: ...
def explain(model: Model, maximise: bool, solution: _Bits | None) -> str: ...
def solve(model: Model, request: Request, listener: _Listener, /) -> _Answer: ...
def sample_qubo(
    model: Model, request: Request, starts: _Bits, start_of_read: _Values, listener: _Listener, /
) -> tuple[_Bits, _ReadsInfo]: ...
def sample_model(
    model: ModelFile, request: Request, starts: _Points, start_of_read: _Values, listener: _Listener, /
) -> tuple[_Points, list[float], _Bits, list[bool], _ReadsInfo]: ...
def check_values(file: ModelFile, values: Sequence[float], /) -> tuple[float, list[int], bool]: ...
def solve_as_qbsolv(
    model: Model,
    request: Request,
    verbosity: int,
    write: Callable[[bytes], None],
    subsolver: Callable[[dict[tuple[int, int], float], list[int]], list[int]] | None,
) -> _Answer: ...
def load_chip(topology: str, dead_qubits: Sequence[int], dead_couplers: _Edges, /) -> Chip: ...
def chip_from_edges(name: str, edges: _Edges, /) -> Chip: ...
def anneal(
    chip: Chip,
    model: Model,
    chains: Sequence[Sequence[int]],
    settings: EmulatorSettings,
    start: _Bits | None,
    seed: int,
    threads: int,
) -> tuple[_Bits, Reads]: ...
def device_of(chip: Chip, /) -> Device: ...
def check_settings(settings: EmulatorSettings, /) -> None: ...
def spectrum(
    model: Model,
    settings: EmulatorSettings,
    chip: Chip | None,
    levels: int,
    s: Sequence[float] | None,
    threads: int,
) -> Spectrum: ...
def plot_spectrum(spectrum: Spectrum, /) -> str: ...
def embed(
    size: int, source: _Edges, target: _Edges, request: EmbeddingRequest, /
) -> tuple[list[list[list[int]]], bool]: ...
def frobenius_number(generators: Sequence[int], route: _Route, /) -> int: ...
def genus(generators: Sequence[int], route: _Route, /) -> int: ...
def pseudo_frobenius(generators: Sequence[int], route: _Route, /) -> list[int]: ...
def betti_elements(generators: Sequence[int], route: _Route, /) -> list[int]: ...
def presentation(generators: Sequence[int], route: _Route, /) -> list[tuple[list[int], list[int]]]: ...
def apery_element(generators: Sequence[int], modulus: int | None, residue: int, route: _Route) -> int: ...
def apery_set(generators: Sequence[int], modulus: int | None, route: _Route) -> list[int]: ...
def representation(generators: Sequence[int], value: int, route: _Route, /) -> list[int] | None: ...
def factorizations(generators: Sequence[int], value: int, route: _Route, /) -> list[list[int]]: ...
def denumerant(generators: Sequence[int], value: int, route: _Route, /) -> int: ...
