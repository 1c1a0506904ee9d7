#!/usr/bin/env python3
"""Times each method and encoding of `frobenius number` on semigroups of rising size."""

import argparse
import subprocess
from pathlib import Path

from common import print_heading, print_row, timed

SEMIGROUPS = [
    "11 19 23",
    "47 51 52 63 67",
    "125 919 1749 2228 2530",
    "765 2254 2771 3048 3731",
    "2257 2602 2723 2990 3021 3566 3703 3903 3981",
]
ROUTES = [(method, encoding) for method in ("tabu", "anneal") for encoding in ("carry", "paper")]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bin", type=Path, default=Path("build/bin"))
    parser.add_argument("--seconds", type=float, default=20)
    options = parser.parse_args()
    print_heading(["Generators", "Frobenius number", "exact", *(", ".join(route) for route in ROUTES)])
    for generators in SEMIGROUPS:
        command = [options.bin / "frobenius", "number", generators, "-t", options.seconds]
        expected, seconds = timed(command)
        cells = [f"{seconds:.3f} s"]
        for method, encoding in ROUTES:
            try:
                number, seconds = timed([*command, "--method", method, "--encoding", encoding])
            except subprocess.CalledProcessError as error:
                cells.append("weights too large" if error.returncode == 9 else "unproved")
                continue
            if number != expected:
                raise ValueError(f"{generators}: {method} gives {number}, not {expected}")
            cells.append(f"{seconds:.2f} s")
        print_row([generators, expected.strip(), *cells])


if __name__ == "__main__":
    main()
