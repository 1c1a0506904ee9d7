#!/usr/bin/env python3
"""Runs two builds of qbsolv in turns on the instances of manifests, and prints a Markdown table."""

import argparse
import tempfile
from pathlib import Path
from statistics import mean

from common import geometric_mean, print_heading, print_row
from manifests import Case, Run, cases_in, run_case, seconds_to_goal


def run_both(options: argparse.Namespace, case: Case) -> list[list[Run]]:
    runs: list[list[Run]] = [[], []]
    for seed in range(options.first_seed, options.first_seed + options.seeds):
        goal = ["--prove"] if options.prove else ["-T", case.goal]
        for programs, done in zip((options.other, options.bin), runs, strict=True):
            done.append(run_case(programs, case, *goal, "-t", options.seconds, "-r", seed, "--threads", 2))
    return runs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+", help="each holds manifest.tsv and its instances")
    parser.add_argument("--bin", type=Path, default=Path("build/bin"))
    parser.add_argument("--other", type=Path, required=True, help="the programs of the other build")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--first-seed", type=int, default=1)
    parser.add_argument("--only", nargs="+", default=[], help="names of instances")
    parser.add_argument("--prove", action="store_true", help="time the proofs, where a manifest expects one")
    options = parser.parse_args()
    print_heading(["Instance", "Other: reached", "s", "Gap", "This: reached", "s", "Gap", "Speed-up"])
    for folder in options.folders:
        totals: list[list[Run]] = [[], []]
        speed_ups = []
        with tempfile.TemporaryDirectory() as scratch:
            for case in cases_in([folder], Path(scratch), options.only):
                if options.prove and not case.is_for_proofs:
                    continue
                both = run_both(options, case)
                cells = []
                for runs, total in zip(both, totals, strict=True):
                    total += runs
                    reached = sum(run.has_reached_goal for run in runs)
                    cells += [reached, f"{seconds_to_goal(runs):.3f}", f"{mean(r.gap for r in runs):.3f}"]
                speed_ups.append(seconds_to_goal(both[0]) / seconds_to_goal(both[1]))
                print_row([f"`{case.name}`", *cells, f"{speed_ups[-1]:.2f}"])
        if speed_ups:
            cells = []
            for runs in totals:
                cells += [sum(r.has_reached_goal for r in runs), "", f"{mean(r.gap for r in runs):.4f}"]
            print_row([f"All of {folder.name}", *cells, f"{geometric_mean(speed_ups):.2f}"])


if __name__ == "__main__":
    main()
