#!/usr/bin/env python3
"""Checks that two builds print the same solutions, on short runs that use every vector kernel."""

import argparse
import random
import re
import sys
import tempfile
from collections.abc import Callable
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
    "the emulator": (200, 0.05, ["qubo", "sample", "--sweeps", "20", "--reads", "32"]),
    "chains": (14, 0.5, ["qubo", "sample", "--sweeps", "5", "--topology", "chimera:4", "--mode", "hardware"]),
}


def random_problem(size: int, density: float, draw: Draw) -> str:
    rng = random.Random(size)
    pairs = [(i, j) for i in range(size) for j in range(i, size) if i == j or rng.random() < density]
    return f"p qubo 0 {size} {size} {len(pairs) - size}\n" + "".join(
        f"{i} {j} {draw(rng)}\n" for i, j in pairs
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("first", type=Path, help="a folder of programs")
    parser.add_argument("second", type=Path)
    parser.add_argument("runner", nargs="*", help="the command that runs those of the second")
    options = parser.parse_args()
    differences = 0
    with tempfile.NamedTemporaryFile() as file:
        for case, (size, density, (program, *flags)) in CASES.items():
            for kind, draw in WEIGHTS.items():
                Path(file.name).write_text(random_problem(size, density, draw))
                commands = [[options.first / program], [*options.runner, options.second / program]]
                outputs = [timed([*command, *flags, "-i", file.name])[0] for command in commands]
                first, second = (re.sub(r".* seconds .*", "", output) for output in outputs)
                differences += first != second
                print(f"{'same' if first == second else 'DIFFERENT'}: {case}, {kind} weights", flush=True)
    sys.exit(differences > 0)


if __name__ == "__main__":
    main()
