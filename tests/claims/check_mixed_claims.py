"""Looks for false claims of qbsolv on random models with real variables and logical constraints.

Each model is run under one of several settings, in turn, and some as the MPS file that `qubo convert` makes.
The status, the bound and the solution of a small one are checked against its exact optimum. If the package
pyscipopt is installed, every third model is a larger one, and is checked against SCIP's solution.
"""

import collections
import importlib.util
import json
import math
import random
import subprocess
import tempfile
from collections.abc import Iterable
from fractions import Fraction
from pathlib import Path
from typing import Any

import check_claims
from mixed_models import MixedModel, exact_optimum, larger_model, small_model

SEARCHES = f"{check_claims.SEARCHES},jump search"
SETTINGS = {
    "no flags": [],
    "a proof": ["--prove"],
    "the provers alone": ["--prove", "--disable", SEARCHES],
    "the provers without presolve": ["--prove", "--disable", f"{SEARCHES},presolve,tables"],
    "the searches alone": ["--disable", "mip,tree search"],
}
FEASIBILITY_TOLERANCE = 1e-6
# An optimum may be this share of the objective above the true one, or of the largest cost up to 1. A model's
# presolve can move costs, so this is a little more than the manual's figure.
OPTIMALITY_TOLERANCE = 2.1e-6
# SCIP's solutions use the tolerance of the rows. Those that use more than this are passed over.
TOLERANCE_OF_SCIP = 1e-11


def random_model(seed: int, may_be_larger: bool) -> MixedModel:
    return (larger_model if may_be_larger and seed % 3 == 0 else small_model)(random.Random(seed))


def objective_of_scip(path: Path, model: MixedModel, seconds: float) -> Fraction | None:
    values = check_claims.values_of_scip(path, len(model.costs), seconds)
    if values is None:
        return None
    point = [Fraction(round(x) if v.is_integer else x) for x, v in zip(values, model.variables, strict=True)]
    return model.objective(point) if model.is_feasible(point, TOLERANCE_OF_SCIP) else None


def fault_in(report: dict[str, Any], model: MixedModel, known: Fraction | float | None) -> str | None:
    """`known` is the objective of the best solution from elsewhere, which is -inf for an unbounded model."""
    point = [Fraction(report["values"][f"x{v}"]) for v in range(len(model.costs))]
    if report["refuted_provers"]:
        return f"it has refuted its own {report['refuted_provers']}"
    if model.is_feasible(point, FEASIBILITY_TOLERANCE) != (report["status"] in ("optimal", "feasible")):
        return f"the status {report['status']} is not that of its solution"
    if not math.isclose(report["objective"], model.objective(point), rel_tol=1e-14, abs_tol=1e-25):
        return f"the objective {report['objective']} is not that of its solution"
    if known is None or known == math.inf:
        return None
    if report["status"] == "infeasible":
        return f"infeasible, but {float(known)} is feasible"
    if report["bound"] is None:
        return None
    largest_cost = max(map(abs, [*model.costs, *model.products.values()]))
    share = OPTIMALITY_TOLERANCE if report["status"] == "optimal" else 1e-9
    if known == -math.inf or report["bound"] > known + share * max(abs(float(known)), min(largest_cost, 1)):
        return f"{report['status']} with a bound of {report['bound']}, but {float(known)} is feasible"
    return None


def check(
    qbsolv: Path, seeds: Iterable[int], seconds: float, uses_scip: bool
) -> tuple[list[str], collections.Counter[str]]:
    """The faults, and how often each prover settled a model."""
    faults = []
    counts: collections.Counter[str] = collections.Counter()
    with tempfile.TemporaryDirectory() as scratch:
        path, as_mps, report_path = (Path(scratch, name) for name in ("model.lp", "model.mps", "report.json"))
        for seed in seeds:
            model = random_model(seed, uses_scip)
            path.write_text(model.lp_text())
            is_small = len(model.variables) < 8
            known = exact_optimum(model) if is_small else objective_of_scip(path, model, seconds)
            is_converted = seed % 7 < 2 and "<->" not in model.lp_text()
            if is_converted:
                subprocess.run(
                    [qbsolv.with_name("qubo"), "convert", "-i", path, "--to", "mps", "-o", as_mps], check=True
                )
            setting, threads = list(SETTINGS)[seed % len(SETTINGS)], 1 + seed % 2
            words = [
                "-i",
                as_mps if is_converted else path,
                "--report",
                report_path,
                "-t",
                seconds,
                "-r",
                seed,
            ]
            command = [qbsolv, *words, "--threads", threads, *SETTINGS[setting]]
            run = subprocess.run(list(map(str, command)), capture_output=True, text=True)
            fault: str | None = f"exit code {run.returncode}: {run.stderr.strip()}"
            if run.returncode in (0, 3):
                report = json.loads(report_path.read_text())
                fault = fault_in(report, model, known)
                is_settled = report["status"] in ("optimal", "infeasible")
                counts[
                    f"{report['status']} by {report['proved_by']}"
                    if is_settled
                    else f"not settled, {setting}"
                ] += 1
                counts.update(warning.partition(":")[0] for warning in report["warnings"])
            elif "is unbounded" in run.stderr and (known == -math.inf or not is_small):
                fault = None
                counts["unbounded"] += 1
            if fault is not None:
                faults.append(f"seed {seed}, {setting}, {threads} threads: {fault}")
                print(faults[-1], flush=True)
    return faults, counts


if __name__ == "__main__":
    has_scip = importlib.util.find_spec("pyscipopt") is not None
    check_claims.main(__doc__, check, lambda seed: random_model(seed, has_scip).lp_text())
