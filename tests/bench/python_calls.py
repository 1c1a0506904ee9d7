#!/usr/bin/env python3
"""Times the Python package: the cost of a call, and constrained models against optima that HiGHS proves."""

import argparse
import multiprocessing
import resource
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import dimod
import numpy as np
import scipy.optimize
import scipy.sparse
from common import print_heading, print_row, timed

import dwave_qbsolv
import kiln_qubo

# Costs, and rows with their lower and upper bounds, over bits.
Program = tuple[Any, Any, Any, Any]
SECONDS_ALLOWED = 2
ITEMS_PER_SECOND = 50_000


def seconds_of(call: Callable[[], object], times: int) -> float:
    runs = []
    for _ in range(times):
        start = time.perf_counter()
        call()
        runs.append(time.perf_counter() - start)
    return median(runs)


def knapsack(rng: Any) -> Program:
    weights = rng.integers(10, 1000, 200)
    return -(weights + rng.integers(0, 200, 200)), weights[None], [-np.inf], [weights.sum() // 2]


def generalised_assignment(rng: Any) -> Program:
    """Chu and Beasley's type C."""
    costs, loads = rng.integers(10, 51, (5, 50)), rng.integers(5, 26, (5, 50))
    rows = np.vstack((np.tile(np.eye(50), 5), scipy.sparse.block_diag(loads[:, None]).toarray()))
    return (
        costs.ravel(),
        rows,
        [1] * 50 + [-np.inf] * 5,
        [1] * 50 + list(np.floor(0.8 * loads.sum(axis=1) / 5)),
    )


def set_cover(rng: Any) -> Program:
    rows = rng.random((150, 400)) < 0.04
    rows[np.arange(150), rng.integers(0, 400, 150)] = True
    return rng.integers(1, 101, 400), rows.astype(float), [1] * 150, [np.inf] * 150


def as_cqm(program: Program) -> Any:
    costs, rows, lowers, uppers = program
    cqm = dimod.ConstrainedQuadraticModel()
    cqm.set_objective(dimod.BQM(dict(enumerate(costs.tolist())), {}, 0, "BINARY"))
    for row, lower, upper in zip(rows, lowers, uppers, strict=True):
        sense = "==" if lower == upper else "<=" if lower == -np.inf else ">="
        cqm.add_constraint_from_iterable(
            [(int(k), row[k]) for k in np.flatnonzero(row)], sense, lower if sense == ">=" else upper
        )
    return cqm


def proved_optimum(program: Program) -> int:
    costs, *rows = program
    constraints = scipy.optimize.LinearConstraint(*rows)
    return int(
        round(
            scipy.optimize.milp(
                costs, constraints=constraints, integrality=1, bounds=(0, 1), options={"mip_rel_gap": 0}
            ).fun
        )
    )


def time_constrained_models(seeds: range) -> None:
    print_heading(["Model", "Optimal", "Median", "Longest"])
    for family in knapsack, generalised_assignment, set_cover:
        hits, seconds = 0, []
        for seed in seeds:
            program = family(np.random.default_rng(seed))
            cqm = as_cqm(program)
            start = time.perf_counter()
            best = kiln_qubo.Sampler().sample_cqm(cqm, seed=seed, time_limit=SECONDS_ALLOWED).first
            seconds.append(time.perf_counter() - start)
            hits += best.is_feasible and best.energy == proved_optimum(program)
        print_row(
            [family.__name__, f"{hits} of {len(seeds)}", f"{median(seconds):.2f} s", f"{max(seconds):.2f} s"]
        )


def time_large_knapsack(items: int) -> list[str]:
    """Runs in a process of its own, whose peak memory is that of this model alone."""
    rng = np.random.default_rng(items)
    weights, values = rng.uniform(1, 1000, items), rng.uniform(1, 1000, items)
    capacity = weights.sum() / 3
    cqm = as_cqm((-values, weights[None], [-np.inf], [capacity]))
    start = time.perf_counter()
    best = kiln_qubo.Sampler().sample_cqm(cqm, seed=1, time_limit=items / ITEMS_PER_SECOND).first
    seconds = time.perf_counter() - start
    order = np.argsort(weights / values)
    linear_bound = np.interp(capacity, weights[order].cumsum(), values[order].cumsum())
    gap = f"{1 + best.energy / linear_bound:.0e}" if best.is_feasible else "infeasible"
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
    return [f"{items:,}", f"{items / ITEMS_PER_SECOND:g} s", gap, f"{seconds:.2f} s", f"{megabytes:.0f} MB"]


def time_large_knapsacks() -> None:
    print_heading(["Items", "`time_limit`", "Gap to the LP bound", "Whole call", "Whole process"])
    for items in 50_000, 500_000:
        with multiprocessing.get_context("spawn").Pool(1) as process:
            print_row(process.apply(time_large_knapsack, [items]))


def time_calls() -> None:
    three = {(0, 0): -1.5, (0, 1): 2.1, (1, 2): -0.7, (2, 2): 0.3}
    sites = np.arange(10**6)
    ends = np.concatenate((sites, (sites + 1) % sites.size, (sites + 1000) % sites.size))
    torus = scipy.sparse.csr_array(
        (np.random.default_rng(1).choice([-1.0, 1.0], ends.size), (np.tile(sites, 3), ends))
    )
    print_heading(["Call", "Milliseconds"])
    for name, call, times in (
        ("`solve`, three variables", partial(kiln_qubo.solve, three), 500),
        ("`Sampler`, three variables", partial(kiln_qubo.Sampler().sample_qubo, three), 500),
        ("`QBSolv`, three variables", partial(dwave_qbsolv.QBSolv().sample_qubo, three), 500),
        (
            "`solve` with `timeout=0`, a million variables in CSR",
            partial(kiln_qubo.solve, torus, timeout=0),
            5,
        ),
    ):
        print_row([name, f"{1000 * seconds_of(call, times):.2f}"])


def time_to_targets(cases: list[str], program: Path) -> None:
    print_heading(["File", "Target", "`qbsolv`", "`solve`"])
    for path, target in (case.split("=") for case in cases):
        seconds = [0.0, 0.0]
        for seed in range(10):
            seconds[0] += timed([program, "-i", path, "-T", target, "-r", seed])[1]
            seconds[1] += seconds_of(partial(kiln_qubo.solve, path, target=float(target), seed=seed), 1)
        print_row([Path(path).stem, target, *(f"{total / 10:.3f} s" for total in seconds)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="FILE=TARGET")
    parser.add_argument("--bin", type=Path, default=Path("build/bin"))
    parser.add_argument("--seeds", type=int, nargs=2, default=(0, 10), metavar=("FIRST", "END"))
    options = parser.parse_args()
    time_large_knapsacks()
    time_calls()
    time_constrained_models(range(*options.seeds))
    time_to_targets(options.cases, options.bin / "qbsolv")


if __name__ == "__main__":
    main()
