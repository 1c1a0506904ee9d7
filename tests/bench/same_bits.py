#!/usr/bin/env python3
"""Checks that two builds print the same solutions, on short runs that use every kernel and prover."""

import argparse
import random
import re
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from common import timed

Draw = Callable[[random.Random], float]
WEIGHTS: dict[str, Draw] = {
    "narrow": lambda rng: rng.choice([-1, 1]),
    "medium": lambda rng: rng.randint(-100, 100),
    "wide": lambda rng: rng.randint(-(10**7), 10**7),
    "real": lambda rng: rng.gauss(0, 1),
}
# Runs too short to reach an optimum, so that any difference in a kernel shows. Each has a size and a density.
SEARCH = ["qbsolv", "--threads", "2", "-v1"]
CASES = {
    "annealing": (1500, 0.006, [*SEARCH, "-n", "3"]),
    "dense tabu and bifurcation": (500, 0.9, [*SEARCH, "-n", "30", "--solutions", "20"]),
    "elimination": (600, 0.01, [*SEARCH, "--partition-only", "-n", "2"]),
    "the proofs of a QUBO": (70, 0.2, [*SEARCH, "--prove"]),
    "the emulator": (200, 0.05, ["qubo", "sample", "--sweeps", "20", "--reads", "32"]),
    "chains": (14, 0.5, ["qubo", "sample", "--sweeps", "5", "--topology", "chimera:4", "--mode", "hardware"]),
}
# Each has a number of variables and of rows, and a share of the pairs that are in the objective.
MODEL_CASES = {
    "the searches of a model": (300, 60, 0.02, [*SEARCH, "-n", "10", "--disable", "lns,mip,sat"]),
    "neighbourhood search": (300, 60, 0, [*SEARCH, "-n", "30"]),
    "the proofs of a model": (120, 6, 0, [*SEARCH, "--prove"]),
}


def random_problem(size: int, density: float, draw: Draw) -> str:
    rng = random.Random(size)
    pairs = [(i, j) for i in range(size) for j in range(i, size) if i == j or rng.random() < density]
    return f"p qubo 0 {size} {size} {len(pairs) - size}\n" + "".join(
        f"{i} {j} {draw(rng)}\n" for i, j in pairs
    )


def random_model(size: int, rows: int, density: float) -> str:
    """Knapsack rows, as an OPB file."""
    rng = random.Random(size + rows)
    names = [f"x{v + 1}" for v in range(size)]
    terms = [f"{-rng.randint(1, 100)} {name}" for name in names]
    terms += [f"{rng.randint(-50, 50)} {a} {b}" for a in names for b in names if rng.random() < density / 2]
    lines = [f"min: {' '.join(terms)} ;"]
    for _ in range(rows):
        weights = {name: rng.randint(1, 100) for name in rng.sample(names, size // 4)}
        row = " ".join(f"{-weight} {name}" for name, weight in weights.items())
        lines.append(f"{row} >= {-sum(weights.values()) // 3} ;")
    return "\n".join(lines) + "\n"


def runs() -> Iterator[tuple[str, str, list[str]]]:
    """The title, the input and the command of each."""
    for case, (size, density, command) in CASES.items():
        for kind, draw in WEIGHTS.items():
            yield f"{case}, {kind} weights", random_problem(size, density, draw), command
    for case, (size, rows, density, command) in MODEL_CASES.items():
        yield case, random_model(size, rows, density), [*command, "--format", "opb"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("first", type=Path, help="a folder of programs")
    parser.add_argument("second", type=Path)
    parser.add_argument("runner", nargs="*", help="the command that runs those of the second")
    options = parser.parse_args()
    differences = 0
    with tempfile.NamedTemporaryFile() as file:
        for title, text, (program, *flags) in runs():
            Path(file.name).write_text(text)
            commands = [[options.first / program], [*options.runner, options.second / program]]
            outputs = [timed([*command, *flags, "-i", file.name])[0] for command in commands]
            first, second = (re.sub(r".* seconds .*", "", output) for output in outputs)
            differences += first != second
            print(f"{'same' if first == second else 'DIFFERENT'}: {title}", flush=True)
    sys.exit(differences > 0)


if __name__ == "__main__":
    main()
