#!/usr/bin/env python3
"""Times two builds of qbsolv to the same targets, in turns, and prints a Markdown table."""

import argparse
import tempfile
from pathlib import Path
from statistics import mean

import solvers
from common import Instance, geometric_mean, load_instance, print_heading, print_row


def time_to_target(runs: list[solvers.Run], target: float) -> tuple[float, int]:
    """The time spent for each run that reached the target, and how many did."""
    hits = sum(run.energy <= target for run in runs)
    return mean(run.seconds for run in runs) * len(runs) / max(hits, 1), hits


def compare(options: argparse.Namespace, instance: Instance, target: float) -> float:
    """Prints one row, and returns the speed-up."""
    runs: dict[Path, list[solvers.Run]] = {options.other: [], options.bin: []}
    for seed in range(options.first_seed, options.first_seed + options.seeds):
        for folder, done in runs.items():
            flags = ["-T", target, "-t", options.limit, "-r", seed, "--threads", options.threads]
            done.append(solvers.kiln([folder / "qbsolv"], instance, *flags))
    times = [time_to_target(done, instance.shown(target)) for done in runs.values()]
    cells = [f"{seconds:.2f}" + (f" ({hits})" if hits < options.seeds else "") for seconds, hits in times]
    speed_up = times[0][0] / times[1][0]
    print_row([instance.name, target, *cells, f"{speed_up:.1f}"])
    return speed_up


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds .qubo and G-set files, perhaps packed with xz")
    parser.add_argument("targets", nargs="+", metavar="NAME=ENERGY")
    parser.add_argument("--bin", type=Path, default=Path("build/bin"))
    parser.add_argument("--other", type=Path, required=True, help="the programs of the other build")
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--first-seed", type=int, default=1)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--limit", type=float, default=10, help="seconds after which a run has missed")
    options = parser.parse_args()
    print_heading(["Instance", "Target", "Other build, s", "This build, s", "Speed-up"])
    speed_ups = []
    with tempfile.TemporaryDirectory() as scratch:
        for name, target in (word.split("=") for word in options.targets):
            instance = load_instance(options.folder, name, Path(scratch), options.bin)
            speed_ups.append(compare(options, instance, float(target)))
    print(f"\nThe geometric mean of the speed-ups is {geometric_mean(speed_ups):.1f}.")


if __name__ == "__main__":
    main()
