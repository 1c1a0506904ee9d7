#!/usr/bin/env python3
"""Times coherent mode beside QuTiP's sesolve, on a random spin glass, at equal error.

The error is the total variation distance from a far more exact run of QuTiP. Kiln's own is taken as Kiln
states it, which overstates it. Its reads are checked against that run too. Needs kiln_qubo, dimod, SciPy
and qutip.
"""

import argparse
import os
import tempfile
import time
from pathlib import Path
from typing import Any

os.environ["OMP_NUM_THREADS"] = "1"

import dimod
import numpy as np
import qutip
import scipy.sparse
from common import print_heading, print_row

from kiln_qubo import EmulatedAnnealer

S = np.linspace(0, 1, 101)
# The generic schedule of docs/emulator.md, in GHz.
A, B = 8 * (1 - S) * np.exp(-0.8 * S - 13.2 * S**2), 0.25 + 2 * S + 5.75 * S**2
MEAN_DEGREE = 5
READS = 10_000
# Each method of QuTiP is given these tolerances in turn, until it is as exact as Kiln.
PEER_METHODS = ("adams", "dop853", "vern7")
PEER_TOLERANCES = (1e-5, 1e-6, 1e-7, 1e-8, 1e-9)
REFERENCE_TOLERANCE = 1e-11


def random_glass(qubits: int, seed: int) -> Any:
    random = np.random.default_rng(seed)
    pairs = [
        (i, j)
        for i in range(qubits)
        for j in range(i)
        if j == i - 1 or random.random() < (MEAN_DEGREE - 2) / qubits
    ]
    couplers = {pair: random.choice([-1.0, 1.0]) for pair in pairs}
    return dimod.BQM(dict(enumerate(random.uniform(-0.5, 0.5, qubits))), couplers, 0, "SPIN")


def run_qutip(energies: Any, nanoseconds: float, method: str, tolerance: float) -> tuple[Any, float]:
    """The final probabilities, and the seconds of sesolve alone."""
    size = len(energies)
    qubits = size.bit_length() - 1
    settings = np.repeat(np.arange(size), qubits)
    flipped = settings ^ np.tile(1 << np.arange(qubits), size)
    driver = scipy.sparse.csr_matrix((np.full(len(settings), -np.pi), (settings, flipped)))
    problem = scipy.sparse.diags(np.pi * energies, format="csr")
    terms = qutip.QobjEvo([[qutip.Qobj(driver), A], [qutip.Qobj(problem), B]], tlist=S * nanoseconds, order=1)
    options = {"method": method, "rtol": tolerance, "atol": tolerance * size**-0.5, "nsteps": 10**8}
    began = time.perf_counter()
    state = qutip.sesolve(
        terms, qutip.Qobj(np.full(size, size**-0.5)), [0, nanoseconds], options=options
    ).final_state
    return np.abs(state.full().ravel()) ** 2, time.perf_counter() - began


def run_kiln(glass: Any, nanoseconds: float, tolerance: float, threads: int | None) -> tuple[Any, float]:
    with tempfile.TemporaryDirectory() as folder:
        graph = Path(folder, "graph.txt")
        graph.write_text("".join(f"{i} {j}\n" for i, j in glass.quadratic))
        annealer = EmulatedAnnealer(
            str(graph),
            mode="coherent",
            schedule=zip(S, A, B, strict=True),
            tolerance=tolerance,
            threads=threads,
            seed=1,
        )
    began = time.perf_counter()
    samples = annealer.sample(
        glass, num_reads=READS, annealing_time=nanoseconds / 1000, auto_scale=False, answer_mode="raw"
    )
    return samples, time.perf_counter() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--qubits", type=int, default=16)
    parser.add_argument("--nanoseconds", type=float, default=5)
    parser.add_argument("--tolerance", type=float, default=1e-3)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    glass = random_glass(options.qubits, options.seed)
    spins = 2 * (np.arange(2**options.qubits)[:, None] >> np.arange(options.qubits) & 1) - 1
    energies = glass.energies((spins, range(options.qubits)))
    exact, _ = run_qutip(energies, options.nanoseconds, "vern9", REFERENCE_TOLERANCE)

    print_heading(["Solver", "Setting", "Error", "Seconds"])
    for threads in None, 1:
        samples, seconds = run_kiln(glass, options.nanoseconds, options.tolerance, threads)
        error = samples.info["coherent_error"]
        print_row(
            ["Kiln", "one thread" if threads else "all cores", f"at most {error:.1e}", f"{seconds:.2f}"]
        )
    for method in PEER_METHODS:
        for tolerance in PEER_TOLERANCES:
            found, seconds = run_qutip(energies, options.nanoseconds, method, tolerance)
            if (peer_error := np.abs(found - exact).sum() / 2) <= error:
                break
        print_row(
            [f"QuTiP {qutip.__version__}", f"{method}, {tolerance:g}", f"{peer_error:.1e}", f"{seconds:.2f}"]
        )
    mean, deviation = samples.record.energy.mean(), samples.record.energy.std() / READS**0.5
    print(f"\nThe reads' mean energy is {mean:.4f} ± {deviation:.4f}; exactly, {exact @ energies:.4f}.")


if __name__ == "__main__":
    main()
