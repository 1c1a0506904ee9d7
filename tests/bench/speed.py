#!/usr/bin/env python3
"""Times qbsolv to given energies, and prints a Markdown table. To time two builds, use compare.py."""

import argparse
import tempfile
from pathlib import Path

import solvers
from common import Instance, load_instance, print_heading, print_row


def time_to_target(options: argparse.Namespace, instance: Instance, target: float) -> str:
    """The time spent for each run that reached the target, and how many did, unless all."""
    flags = ["-T", target, "-t", options.limit, "--threads", options.threads]
    seeds = range(options.first_seed, options.first_seed + options.seeds)
    runs = [solvers.kiln([options.bin / "qbsolv"], instance, *flags, "-r", seed) for seed in seeds]
    hits = sum(run.energy <= instance.shown(target) for run in runs)
    seconds = sum(run.seconds for run in runs) / max(hits, 1)
    return f"{seconds:.2f}" + (f" ({hits})" if hits < options.seeds else "")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds .qubo and G-set files, perhaps packed with xz")
    parser.add_argument("targets", nargs="+", metavar="NAME=ENERGY")
    parser.add_argument("--bin", type=Path, default=Path("build/bin"))
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--first-seed", type=int, default=1)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--limit", type=float, default=10, help="seconds after which a run has missed")
    options = parser.parse_args()
    print_heading(["Instance", "Target", "Seconds"])
    with tempfile.TemporaryDirectory() as scratch:
        for name, target in (word.split("=") for word in options.targets):
            instance = load_instance(options.folder, name, Path(scratch), options.bin)
            print_row([name, target, time_to_target(options, instance, float(target))])


if __name__ == "__main__":
    main()
