#!/usr/bin/env python3
"""Runs qbsolv and its peers on the models of a manifest, and prints two Markdown tables."""

import argparse
import json
import os
import subprocess
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from statistics import median

import model_peers
from common import print_heading, print_row, remembered
from manifests import manifest_rows
from model_twins import TOLERANCE, Twin, load_twin

KILN_FLAGS = {"Kiln": [], "Kiln, no subproblems": ["--disable", "lns,mip,sat"]}
PEERS = {
    "CP-SAT": model_peers.cp_sat,
    "SCIP": model_peers.scip,
    "HiGHS": model_peers.highs,
    "Local-MIP": model_peers.local_mip,
}
LINEAR_ONLY = ("HiGHS", "Local-MIP")
SINGLE_THREADED = ("SCIP", "Local-MIP")
WITHOUT_TARGET = ("Local-MIP",)

# The objective as minimised, or None if nothing feasible was found; and the seconds.
Result = tuple[float | None, float]


def sign_of(row: dict[str, str]) -> int:
    return 1 if row["sense"] == "min" else -1


def target_of(row: dict[str, str]) -> float:
    best = sign_of(row) * float(row["best"])
    return best + (0 if best.is_integer() else TOLERANCE * max(1, abs(best)))


def twin_of(row: dict[str, str], options: argparse.Namespace) -> Twin:
    return load_twin(options.folder / f"{row['name']}.json.xz", sign_of(row) < 0)


def run_kiln(solver: str, options: argparse.Namespace, row: dict[str, str]) -> Result:
    with tempfile.NamedTemporaryFile() as report:
        command = [options.bin / "qbsolv", "-i", options.folder / f"{row['name']}.{row['format']}.xz"]
        command += ["-t", options.seconds, "-r", options.seed, "-T", sign_of(row) * target_of(row)]
        command += ["--threads", 2, "--report", report.name, *KILN_FLAGS[solver]]
        start = time.perf_counter()
        subprocess.run(list(map(str, command)), capture_output=True, check=False)
        seconds = time.perf_counter() - start
        values = json.loads(Path(report.name).read_text())["values"]
    twin = twin_of(row, options)
    if row["format"] in ("cnf", "wcnf", "qplib"):
        return twin.objective_at(list(values.values())), seconds
    return twin.objective_at([values.get(name, 0) for name in twin.names]), seconds


def run_peer(solver: str, options: argparse.Namespace, row: dict[str, str]) -> Result:
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # Local-MIP prints.
    twin = twin_of(row, options)
    start = time.perf_counter()
    values = PEERS[solver](twin, target_of(row) + TOLERANCE, options.seconds)
    seconds = time.perf_counter() - start
    return twin.objective_at(list(map(round, values))) if values else None, seconds


def run_all(solver: str, options: argparse.Namespace, rows: list[dict[str, str]]) -> dict[str, Result]:
    """Peers get a process of their own, since several carry their own copy of HiGHS."""
    side_by_side = 2 if solver in SINGLE_THREADED else 1
    with ProcessPoolExecutor(side_by_side, get_context("spawn")) as pool:
        results = pool.map(partial(run_peer if solver in PEERS else run_kiln, solver, options), rows)
        return {row["name"]: result for row, result in zip(rows, results, strict=True)}


def print_tables(rows: list[dict[str, str]], linear: set[str], results: dict[str, dict[str, Result]]) -> None:
    def reached(solver: str, row: dict[str, str]) -> bool:
        objective, _ = results[solver].get(row["name"], (None, 0))
        return objective is not None and objective <= target_of(row) + 1e-9

    print_heading(
        ["Solver", f"Linear, of {len(linear)}", f"With products, of {len(rows) - len(linear)}"]
        + ["Nothing feasible", "Median s to the best known"]
    )
    for solver, result in results.items():
        wins = [row["name"] for row in rows if reached(solver, row)]
        products = "–" if solver in LINEAR_ONLY else len(set(wins) - linear)
        failures = sum(objective is None for objective, _ in result.values())
        seconds = "–" if solver in WITHOUT_TARGET else f"{median(result[name][1] for name in wins):.2f}"
        print_row([solver, len(set(wins) & linear), products, failures, seconds])

    print_heading(["Model", "Kind", "Best known", *results])
    for row in rows:
        if all(reached(solver, row) for solver in results if solver in KILN_FLAGS):
            continue
        found = [result.get(row["name"]) for result in results.values()]
        cells = ["–" if not f else "none" if f[0] is None else sign_of(row) * float(f[0]) for f in found]
        print_row([f"`{row['name']}`", row["family"], row["best"], *cells])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds manifest.tsv, the models and their JSON twins")
    parser.add_argument("--bin", type=Path, default=Path("build/bin"))
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--solvers", nargs="+", default=[*KILN_FLAGS, *PEERS])
    parser.add_argument("--cache", type=Path, help="keeps the peers' results")
    options = parser.parse_args()
    rows = manifest_rows(options.folder)
    linear = {row["name"] for row in rows if twin_of(row, options).is_linear}
    results = {}
    for solver in options.solvers:
        taken = [row for row in rows if solver not in LINEAR_ONLY or row["name"] in linear]
        cache = options.cache if solver in PEERS else None
        results[solver] = remembered(cache, solver, partial(run_all, solver, options, taken))
    print_tables(rows, linear, results)


if __name__ == "__main__":
    main()
