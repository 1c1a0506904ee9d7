"""Looks for false claims of qbsolv on random models.

Each model is run under one of several settings, in turn. Its status, bound and solution are checked in exact
arithmetic against the planted solution, brute force, and SCIP's solution if the package pyscipopt is
installed.
"""

import argparse
import collections
import importlib.util
import json
import random
import subprocess
import tempfile
from collections.abc import Callable, Iterable
from fractions import Fraction
from pathlib import Path
from typing import Any

from random_models import KINDS, Model

# With these off, no better solution hides a false bound. Annealing must stay, but needs a penalty QUBO.
SEARCHES = (
    "least squares,choices,repairs,weighting,diving,polynomials,subset sum,cardinality,walks,assignments,"
    "conflicts,tabu,bifurcation,clusters,lns,feasibility jump"
)
OWN_PROVERS = "presolve,tables,tree search,odd cycles,semidefinite programming"
SETTINGS = {
    "no flags": [],
    "a proof": ["--prove"],
    "the provers alone": ["--prove", "--disable", SEARCHES],
    "the provers without presolve": ["--prove", "--disable", f"{SEARCHES},presolve,tables"],
    "HiGHS alone": ["--prove", "--disable", f"{SEARCHES},{OWN_PROVERS},sat"],
    "CaDiCaL alone": ["--prove", "--disable", f"{SEARCHES},{OWN_PROVERS},mip"],
}
# A printed number is rounded to a double.
PRINTING_ERROR = Fraction(1, 2**52)
# With fractional costs, branch and cut may call a solution optimal within this share of the smallest cost.
TOLERANCE_OF_HIGHS = Fraction(2, 1000)

Check = Callable[[Path, Iterable[int], float, bool], tuple[list[str], collections.Counter[str]]]


def random_model(seed: int) -> tuple[str, Model]:
    rng = random.Random(seed)
    kind = rng.choice(list(KINDS))
    make, powers = KINDS[kind]
    return kind, make(rng, 10 ** rng.choice(powers))


def values_of_scip(path: Path, size: int, seconds: float) -> list[float] | None:
    import pyscipopt

    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(str(path))
    scip.setParam("limits/time", seconds)
    try:
        scip.optimize()
    except Exception:
        # It raises nothing more specific when its linear programs fail.
        return None
    if scip.getNSols() == 0:
        return None
    values = {variable.name: scip.getVal(variable) for variable in scip.getVars()}
    return [values[f"x{v}"] for v in range(size)]


def fault_in(report: dict[str, Any], model: Model, known: Fraction | None) -> str | None:
    """`known` is the objective of the best feasible solution from elsewhere."""
    values = [report["values"][f"x{v}"] for v in range(len(model.costs))]
    if report["refuted_provers"]:
        return f"it has refuted its own {report['refuted_provers']}"
    if model.is_feasible(values) != (report["status"] in ("optimal", "feasible")):
        return f"the status {report['status']} is not that of its solution"
    if abs(Fraction(report["objective"]) - model.objective(values)) > PRINTING_ERROR * abs(
        model.objective(values)
    ):
        return f"the objective {report['objective']} is not that of its solution"
    if known is None:
        return None
    if report["status"] == "infeasible":
        return f"infeasible, but {float(known)} is feasible"
    allowance = PRINTING_ERROR * abs(known)
    if report["status"] == "optimal" and report["proof_uses_lp"] and any(cost % 1 for cost in model.costs):
        allowance += TOLERANCE_OF_HIGHS * Fraction(min(abs(cost) for cost in model.costs if cost))
    if report["bound"] is not None and Fraction(report["bound"]) > known + allowance:
        return f"{report['status']} with a bound of {report['bound']}, but {float(known)} is feasible"
    return None


def check(
    qbsolv: Path, seeds: Iterable[int], seconds: float, uses_scip: bool
) -> tuple[list[str], collections.Counter[str]]:
    """The faults, and how often each prover settled a model."""
    faults = []
    counts: collections.Counter[str] = collections.Counter()
    with tempfile.TemporaryDirectory() as scratch:
        path, report_path = Path(scratch, "model.lp"), Path(scratch, "report.json")
        for seed in seeds:
            kind, model = random_model(seed)
            path.write_text(model.lp_text())
            setting, threads = list(SETTINGS)[seed % len(SETTINGS)], 1 + seed % 2
            words = ["-i", path, "--report", report_path, "-t", seconds, "-r", seed, "--threads", threads]
            run = subprocess.run(
                [qbsolv, *map(str, words), *SETTINGS[setting]], capture_output=True, text=True
            )
            fault: str | None = f"exit code {run.returncode}: {run.stderr.strip()}"
            if run.returncode in (0, 3):
                report = json.loads(report_path.read_text())
                values = values_of_scip(path, len(model.costs), seconds) if uses_scip else None
                of_scip = None if values is None else list(map(round, values))
                fault = fault_in(
                    report, model, model.best_of([model.planted, of_scip, *(model.all_points() or [])])
                )
                is_settled = report["status"] in ("optimal", "infeasible")
                counts[report["proved_by"] if is_settled else f"not settled, {kind}, {setting}"] += 1
                counts["confirmed by a second solve"] += bool(report["proof_confirmed"])
                counts.update(report["warnings"])
            if fault is not None:
                faults.append(f"seed {seed}, {kind}, {setting}, {threads} threads: {fault}")
                print(faults[-1], flush=True)
    return faults, counts


def main(description: str | None, run_check: Check, text_of: Callable[[int], str]) -> None:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("qbsolv", type=Path)
    parser.add_argument("--models", type=int, default=1000)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--seconds", type=float, default=0.25, help="for each run")
    parser.add_argument("--print-model", type=int, metavar="SEED", help="print that model, and run nothing")
    arguments = parser.parse_args()
    if arguments.print_model is not None:
        print(text_of(arguments.print_model), end="")
        return
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.models)
    uses_scip = importlib.util.find_spec("pyscipopt") is not None
    faults, counts = run_check(arguments.qbsolv, seeds, arguments.seconds, uses_scip)
    for name, count in sorted(counts.items()):
        print(f"{count:6} {name}")
    print(f"{len(faults)} faults in {len(seeds)} models, {'with' if uses_scip else 'without'} SCIP")
    raise SystemExit(len(faults) > 0)


if __name__ == "__main__":
    main(__doc__, check, lambda seed: random_model(seed)[1].lp_text())
