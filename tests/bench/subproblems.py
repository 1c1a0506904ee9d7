#!/usr/bin/env python3
"""What a fixed number of calls to the emulator reaches, with nothing else to improve the answer.

Kiln's subproblems are set beside its control, whose reads are random bits. With --peers, they are also set
beside the partitioning of dwave-qbsolv and the decomposers of dwave-hybrid, which get the same emulator.
"""

import argparse
import multiprocessing
import os
import random
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from common import print_heading, print_row
from manifests import Case, cases_in, manifest_rows, run_case

RANDOM_BITS = ["--temperature", "1e6", "--sweeps", "1", "--polish", "no"]
# The largest clique of the default chip.
PEER_SIZE = 180
# On a larger problem, dwave-hybrid's priority-first traversal takes seconds for each subproblem.
MOST_WEIGHTS_TRAVERSED = 100_000

Weights = dict[tuple[int, int], float]


def alone(calls: int, seed: int) -> list[object]:
    return ["-S", 0, "--partition-only", "--max-subproblems", calls, "-n", 10**6, "-r", seed, "--threads", 1]


def energy_of(weights: Weights, bits: dict[int, int]) -> float:
    return sum(weight for (i, j), weight in weights.items() if bits[i] and bits[j])


def read_weights(path: Path) -> Weights:
    rows = [line.split() for line in path.read_text().splitlines() if line[:1].isdigit()]
    return {(int(i), int(j)): float(weight) for i, j, weight in rows}


@dataclass
class Emulator:
    """One call anneals a whole subproblem. A reply that is worse than the present bits is dropped."""

    programs: Path
    calls: int = 0

    def __call__(self, weights: Weights, present: dict[int, int]) -> dict[int, int]:
        self.calls += 1
        place = {label: k for k, label in enumerate(present)}
        entries = [(*sorted((place[i], place[j])), weight) for (i, j), weight in weights.items()]
        nodes = sum(i == j for i, j, _ in entries)
        text = f"p qubo 0 {len(place)} {nodes} {len(entries) - nodes}\n"
        text += "".join(f"{i} {j} {float(weight)!r}\n" for i, j, weight in entries)
        command = [self.programs / "qbsolv", *alone(1, self.calls), "--disable", "structure"]
        done = subprocess.run(list(map(str, command)), input=text, capture_output=True, text=True, check=True)
        reply = dict(zip(present, map(int, done.stdout.splitlines()[1]), strict=True))
        return min(reply, present, key=lambda bits: energy_of(weights, bits))


def with_hybrid(case: Case, programs: Path, calls: int, traversal: str) -> float:
    import dimod
    import hybrid

    model = dimod.BinaryQuadraticModel.from_qubo(read_weights(case.path))
    generator = random.Random(1)
    bits = {v: generator.getrandbits(1) for v in model.variables}
    size = min(PEER_SIZE, len(bits))
    decomposer = hybrid.EnergyImpactDecomposer(size=size, rolling_history=1.0, traversal=traversal)
    emulator = Emulator(programs)
    while emulator.calls < calls:
        part = decomposer.next(hybrid.State.from_sample(bits, model)).subproblem
        bits |= emulator(part.to_qubo()[0], {v: bits[v] for v in part.variables})
    return float(model.energy(bits))


def run_qbsolv_until(calls: int, case: Case, programs: Path, output: str) -> None:
    """It has no limit on calls, so its process is ended. It prints each better energy as it goes."""
    import ctypes

    from dwave_qbsolv import QBSolv

    emulator = Emulator(programs)

    def sample(weights: Weights, present: dict[int, int]) -> dict[int, int]:
        if emulator.calls < calls:
            return emulator(weights, present)
        ctypes.CDLL(None).fflush(None)
        os._exit(0)

    os.dup2(os.open(output, os.O_WRONLY), sys.stdout.fileno())
    weights = read_weights(case.path)
    # It calls no sampler on a problem that fits one subproblem.
    size = min(PEER_SIZE, max(map(max, weights)))
    QBSolv().sample_qubo(weights, solver=sample, solver_limit=size, num_repeats=calls, seed=1, verbosity=1)


def with_qbsolv(case: Case, programs: Path, calls: int) -> float:
    with tempfile.NamedTemporaryFile("r") as output:
        context = multiprocessing.get_context("spawn")
        process = context.Process(target=run_qbsolv_until, args=(calls, case, programs, output.name))
        process.start()
        process.join()
        return min(float(line.split()[0]) for line in output if "Energy of solution" in line)


def peers_on(case: Case, options: argparse.Namespace) -> list[float]:
    traversals = ["energy", "pfs"] if len(read_weights(case.path)) <= MOST_WEIGHTS_TRAVERSED else ["energy"]
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        of_hybrid = pool.starmap(with_hybrid, [(case, options.bin, options.calls, t) for t in traversals])
    return [with_qbsolv(case, options.bin, options.calls), min(of_hybrid)]


def row_of(case: Case, best: float, options: argparse.Namespace) -> list[object]:
    energies = [best]
    for control in [], RANDOM_BITS:
        seeds = range(1, options.seeds + 1)
        runs = [run_case(options.bin, case, *alone(options.calls, seed), *control) for seed in seeds]
        energies.append(median(run.report["energy"] for run in runs))
    energies += peers_on(case, options) if options.peers else []
    objectives = [energy + case.constant for energy in energies]
    return [
        f"`{case.name}`",
        *(f"{each:,.0f}" if abs(each - round(each)) < 1e-6 else f"{each:.3f}" for each in objectives),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+", help="each holds manifest.tsv and its QUBOs")
    parser.add_argument("--bin", type=Path, default=Path("build/bin"))
    parser.add_argument("--only", nargs="+", default=[], help="names of instances")
    parser.add_argument("--calls", type=int, default=300)
    parser.add_argument("--seeds", type=int, default=3, help="for Kiln; the peers get one")
    parser.add_argument("--peers", action="store_true")
    parser.add_argument("--jobs", type=int, default=1, help="instances at once; no result depends on time")
    options = parser.parse_args()
    best = {row["name"]: float(row["best"]) for folder in options.folders for row in manifest_rows(folder)}
    peers = ["qbsolv 2.5", "dwave-hybrid"] if options.peers else []
    print_heading(["Instance", "Best known", "Emulator", "Random bits", *peers])
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(options.jobs) as pool:
        cases = cases_in(options.folders, Path(scratch), options.only)
        for row in pool.map(lambda case: row_of(case, best[case.name], options), cases):
            print_row(row)


if __name__ == "__main__":
    main()
