#!/usr/bin/env python3
"""Compares the work that each method counts with the time that it takes. Prints a Markdown table.

A unit of work is meant to take about a nanosecond. What matters is that all methods agree, since the
scheduler divides counted work.
"""

import argparse
import os
import tempfile
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import median

from common import print_heading, print_row
from manifests import cases_in, run_case

# A method that has had fewer seconds on an instance has mostly prepared itself.
FEWEST_SECONDS = 0.1


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folders", type=Path, nargs="+", help="each holds manifest.tsv and its instances")
    parser.add_argument("--bin", type=Path, default=Path("build/bin"))
    parser.add_argument("--seconds", type=float, default=3)
    parser.add_argument("--only", nargs="+", default=[], help="names of instances")
    parser.add_argument("--prove", action="store_true")
    options = parser.parse_args()
    # On one thread, a method's wall time is all its time.
    flags = ["--threads", 1, "--budget", options.seconds, *(["--prove"] if options.prove else [])]
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(os.cpu_count()) as pool:
        cases = cases_in(options.folders, Path(scratch), options.only)
        runs = list(pool.map(lambda case: run_case(options.bin, case, *flags), cases))
    paces = defaultdict(list)
    for run in runs:
        for method, effort in run.report["methods"].items():
            if effort["seconds"] >= FEWEST_SECONDS:
                paces[method].append((1e9 * effort["seconds"] / effort["work"], run.case.name))
    print_heading(["Method", "Instances", "Median ns for a unit", "Least", "Most"])
    for method, each in sorted(paces.items()):
        extremes = [f"{pace:.2f} `{name}`" for pace, name in (min(each), max(each))]
        print_row([method, len(each), f"{median(pace for pace, _ in each):.2f}", *extremes])


if __name__ == "__main__":
    main()
