#!/usr/bin/env python3
"""Compares `qubo embed` with minorminer, by the median of three seeds. minorminer checks our embeddings."""

import argparse
import json
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import median

import minorminer
import networkx
from common import find_file, geometric_mean, print_heading, print_row, timed
from minorminer.utils import verify_embedding

Edges = list[tuple[int, ...]]
Figures = tuple[float, float, float]
SEEDS = [1, 2, 3]


def edges_in(text: str) -> Edges:
    return [tuple(map(int, line.split())) for line in text.splitlines()]


def figures(chains: list[list[int]], seconds: float) -> Figures:
    if not chains:
        return float("inf"), float("inf"), seconds
    return max(map(len, chains)), sum(map(len, chains)), seconds


def run_minorminer(source: Edges, target: Edges, seed: int) -> Figures:
    start = time.perf_counter()
    chains = minorminer.find_embedding(source, target, random_seed=seed, timeout=30)
    return figures(list(chains.values()), time.perf_counter() - start)


def run_kiln(qubo: Path, path: Path, topology: str, target: Edges, seed: int) -> Figures:
    output, seconds = timed(
        [qubo, "embed", "-i", path, "--format", "edges", "--topology", topology, "-r", seed]
    )
    chains = {int(v): chain for v, chain in json.loads(output).items()}
    verify_embedding(chains, networkx.Graph(edges_in(path.read_text())), networkx.Graph(target))
    return figures(list(chains.values()), seconds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds NAME.edges files")
    parser.add_argument("cells", nargs="+", metavar="NAME@TOPOLOGY")
    parser.add_argument("--bin", type=Path, default=Path("build/bin"))
    options = parser.parse_args()
    qubo = options.bin / "qubo"
    cells = []
    for name, topology in (cell.split("@") for cell in options.cells):
        cells.append(
            (
                name,
                topology,
                find_file(options.folder, name),
                edges_in(timed([qubo, "topology", topology])[0]),
            )
        )
    # minorminer uses one thread, so two run at a time.
    with ProcessPoolExecutor(2) as pool:
        jobs = [
            [pool.submit(run_minorminer, edges_in(p.read_text()), t, s) for s in SEEDS]
            for _, _, p, t in cells
        ]

    print_heading(["Source", "Chip", "Longest chain", "Qubits", "Seconds"])
    savings, speedups = [], []
    for (name, topology, path, target), peer in zip(cells, jobs, strict=True):
        ours = [
            median(c) for c in zip(*(run_kiln(qubo, path, topology, target, s) for s in SEEDS), strict=True)
        ]
        theirs = [median(c) for c in zip(*(job.result() for job in peer), strict=True)]
        savings.append(ours[1] / theirs[1])
        speedups.append(theirs[2] / ours[2])
        pairs = [
            f"{a:.{digits}f} / {b:.{digits}f}" for a, b, digits in zip(ours, theirs, (0, 0, 2), strict=True)
        ]
        print_row([name, topology, *pairs])
    saving, speedup = 1 - geometric_mean(savings), geometric_mean(speedups)
    print(f"\nGeometric means: {saving:.0%} fewer qubits, {speedup:.0f} times faster.")


if __name__ == "__main__":
    main()
