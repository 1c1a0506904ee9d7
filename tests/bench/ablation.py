#!/usr/bin/env python3
"""Measures what each method is worth, by leaving it out where it matters. Prints a Markdown table."""

import argparse
import os
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from common import geometric_mean, print_heading, print_row
from manifests import Case, Run, cases_in, run_case, seconds_to_goal

# A method matters on an instance if it finds the answer, or has this share of the time.
NOTABLE_SHARE = 0.2
# Runs that are shorter than this many seconds count as equally quick.
INSTANT = 0.02


def matters(method: str, run: Run) -> bool:
    seconds = run.report["methods"].get(method, {}).get("seconds", 0)
    return bool(run.report["found_by"] == method or seconds >= NOTABLE_SHARE * run.report["seconds"])


def run_all(options: argparse.Namespace, cases: list[Case], *flags: str) -> dict[Case, list[Run]]:
    """Each run has one thread, and there is one on each core."""

    def run(job: tuple[Case, int]) -> Run:
        case, seed = job
        limits = ["-T", case.goal, "-t", options.seconds, "-r", seed, "--threads", 1]
        return run_case(options.bin, case, *limits, *flags)

    jobs = [(case, seed) for case in cases for seed in range(1, options.seeds + 1)]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        runs = list(pool.map(run, jobs))
    return {case: [each for each in runs if each.case == case] for case in cases}


def print_worth(method: str, with_it: dict[Case, list[Run]], without: dict[Case, list[Run]]) -> None:
    slowdowns = {
        case.name: max(seconds_to_goal(without[case]), INSTANT) / max(seconds_to_goal(with_it[case]), INSTANT)
        for case in without
    }
    reached = [sum(r.has_reached_goal for case in without for r in runs[case]) for runs in (with_it, without)]
    worst = sorted(slowdowns, key=lambda name: -slowdowns[name])[:3]
    most_needed = ", ".join(f"`{name}` {slowdowns[name]:.1f}" for name in worst)
    print_row([method, len(without), *reached, f"{geometric_mean([*slowdowns.values()]):.2f}", most_needed])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+", help="each holds manifest.tsv and its instances")
    parser.add_argument("--bin", type=Path, default=Path("build/bin"))
    parser.add_argument("--seconds", type=float, default=4)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--methods", nargs="+", help="as --disable names them; by default all")
    parser.add_argument("--only", nargs="+", default=[], help="names of instances")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        usual = run_all(options, cases_in(options.folders, Path(scratch), options.only))
        # Where no run reaches the goal, the time to it says nothing.
        usual = {case: runs for case, runs in usual.items() if any(run.has_reached_goal for run in runs)}
        seen = {name for runs in usual.values() for run in runs for name in run.report["methods"]}
        print_heading(["Method", "Instances", "Reached", "Without it", "Slowdown", "Most needed on"])
        for method in options.methods or sorted(seen):
            cases = [case for case, runs in usual.items() if any(matters(method, run) for run in runs)]
            if cases:
                print_worth(method, usual, run_all(options, cases, "--disable", method))
            else:
                print_row([method, 0, "–", "–", "–", ""])


if __name__ == "__main__":
    main()
