#!/usr/bin/env python3
"""Times proofs of the optima in a manifest, beside other exact solvers, and prints a Markdown table."""

import argparse
import json
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import proof_peers
from common import Instance, load_instance, print_heading, print_row, remembered, timed
from manifests import manifest_rows

Peer = Callable[[Instance, float], float | None]


def prove(programs: Path, instance: Instance, seconds: float, seed: int) -> dict[str, Any]:
    """The report of a run, with the time of the whole process."""
    with tempfile.NamedTemporaryFile() as file:
        flags = ["--prove", "--threads", 2, "-t", seconds, "-r", seed, "--report", file.name]
        output, taken = timed([programs / "qbsolv", *instance.flags, *flags])
        report: dict[str, Any] = json.loads(Path(file.name).read_text())
    return {**report, "energy": instance.checked_energy(output), "seconds": taken}


def kilns_cells(options: argparse.Namespace, instance: Instance, best: float) -> list[object]:
    reports = [prove(options.bin, instance, options.seconds, seed) for seed in range(1, options.seeds + 1)]
    if any(report["bound"] > best for report in reports):
        raise SystemExit(f"{instance.name}: a bound is above the best known energy")
    proved = [report for report in reports if report["proved_optimal"]]
    seconds = f"{median(report['seconds'] for report in reports):.2f}"
    remark = "" if len(proved) == len(reports) else f" ({len(proved)} proved)"
    return [reports[0]["proved_by"], round(median(report["nodes"] for report in reports)), seconds + remark]


def peers_cell(peer: Peer, instance: Instance, seconds: float, best: float) -> str:
    start = time.perf_counter()
    optimum = peer(instance, seconds)
    if optimum is None:
        return "–"
    return f"{time.perf_counter() - start:.1f}" + ("" if optimum == best else f" (claims {optimum:.10g})")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds manifest.tsv and the .qubo files that it names")
    parser.add_argument("--bin", type=Path, default=Path("build/bin"))
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--seeds", type=int, default=3, help="0 runs the peers alone")
    parser.add_argument("--scip", action="store_true", help="needs pyscipopt")
    parser.add_argument("--biqbin", type=Path, nargs=2, metavar=("PROGRAM", "PARAMETERS"))
    parser.add_argument("--remember", type=Path, help="a JSON file that keeps the peers' results")
    options = parser.parse_args()
    peers: dict[str, Peer] = {"SCIP": proof_peers.scip} if options.scip else {}
    if options.biqbin:
        peers["BiqBin"] = partial(proof_peers.biqbin, *options.biqbin)

    own = ["Proved by", "Nodes", "Kiln, s"] if options.seeds else []
    print_heading(["Instance", "Variables", *own, *(f"{name}, s" for name in peers)])
    with tempfile.TemporaryDirectory() as scratch:
        for row in manifest_rows(options.folder):
            path = load_instance(options.folder, row["name"], Path(scratch), options.bin).path
            instance, best = Instance(row["name"], path, maximise=False), float(row["best"])
            cells = kilns_cells(options, instance, best) if options.seeds else []
            for name, peer in peers.items():
                measure = partial(peers_cell, peer, instance, options.seconds, best)
                cells.append(remembered(options.remember, f"{name} {instance.name}", measure))
            print_row([instance.name, instance.size, *cells])


if __name__ == "__main__":
    main()
