#!/usr/bin/env python3
"""Runs qbsolv on the instances of a manifest, and prints a Markdown table by family."""

import argparse
import random
import tempfile
from collections import defaultdict
from pathlib import Path
from statistics import median

import solvers
from common import Instance, load_instance, print_heading, print_row
from manifests import manifest_rows

# The columns in which a manifest may hold the energies of other solvers.
RECORDED_RESULTS = {"peers": "Peers", "annealing": "SA"}


def shuffled(instance: Instance, seed: int) -> Instance:
    names = random.Random(seed).sample(range(instance.size), instance.size)
    lines = [" ".join(instance.rows[0])]
    lines += [f"{names[int(i)]} {names[int(j)]} {weight}" for i, j, weight in instance.rows[1:]]
    instance.path.write_text("\n".join(lines) + "\n")
    return Instance(instance.name, instance.path, instance.maximise)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds manifest.tsv and the .qubo files that it names")
    parser.add_argument("--bin", type=Path, default=Path("build/bin"))
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--shuffle", action="store_true", help="renumber the variables at random")
    parser.add_argument("--all", action="store_true", help="also the instances without penalties")
    options = parser.parse_args()
    families = defaultdict(list)
    for row in manifest_rows(options.folder):
        if options.all or row["kind"] == "penalty":
            families[row["family"]].append(row)

    recorded = [column for column in RECORDED_RESULTS if column in row]
    titles = [RECORDED_RESULTS[column] for column in recorded]
    print_heading(["Family", "Instances", "Runs that reach it", "Median s", *titles, "Losses"])
    for family, rows in families.items():
        times, losses = [], []
        for row in rows:
            target, constant = float(row["required"]), float(row["constant"])
            with tempfile.TemporaryDirectory() as scratch:
                instance = load_instance(options.folder, row["name"], Path(scratch), options.bin)
                instance = shuffled(instance, 1) if options.shuffle else instance
                flags = ["--threads", 2, "-t", options.seconds, "-T", row["required"]]
                seeds = range(1, options.seeds + 1)
                runs = [solvers.kiln([options.bin / "qbsolv"], instance, *flags, "-r", s) for s in seeds]
            times += [run.seconds for run in runs if run.energy <= target]
            if short := [f"{run.energy + constant:.10g}" for run in runs if run.energy > target]:
                losses.append(f"`{row['name']}` {', '.join(short)} for {target + constant:.10g}")
        others = [sum(float(r[c]) <= float(r["required"]) for r in rows) for c in recorded]
        reached = f"{len(times)} of {len(rows) * options.seeds}"
        print_row(
            [family, len(rows), reached, f"{median(times):.2f}" if times else "–", *others, "; ".join(losses)]
        )


if __name__ == "__main__":
    main()
