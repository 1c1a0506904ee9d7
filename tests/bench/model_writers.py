"""Checks that Kiln reads the files of other solvers as they mean them.

Each random model has fixed, unused, free and ranged items. Each writer that is installed builds it, solves
it, and saves the model and the solution in every form that it has. Kiln must reach the writer's optimum from
each model file, and find that each solution file is feasible and has that objective.
"""

import argparse
import collections
import importlib.util
import json
import math
import random
import re
import shutil
import subprocess
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any


@dataclass
class Variable:
    name: str
    lower: float
    upper: float
    is_bit: bool
    cost: int


@dataclass
class Row:
    name: str
    terms: dict[int, int]
    lower: float
    upper: float


@dataclass
class Model:
    variables: list[Variable]
    rows: list[Row]
    constant: int
    maximises: bool


def random_model(rng: random.Random) -> Model:
    """It is feasible and bounded: every variable that lacks a bound has a ranged row of its own."""
    kinds = [
        (0, 1),
        (0, 0),
        (1, 1),
        (0, 9),
        (-4, 6),
        (3, 3),
        (-7, -2),
        (0, math.inf),
        (-math.inf, 5),
        (2, math.inf),
    ]
    kinds.append((-math.inf, math.inf))
    variables, point, rows = [], [], []
    for v in range(rng.randint(5, 9)):
        lower, upper = rng.choice(kinds)
        variables.append(Variable(f"v{v}", lower, upper, 0 <= lower <= upper <= 1, rng.randint(-9, 9)))
        point.append(rng.randint(int(max(lower, -7)), int(min(upper, 9))))
        if math.isinf(upper - lower):
            rows.append(Row(f"hold{v}", {v: 2}, 2 * point[v] - 9, 2 * point[v] + 9))
    for k in range(rng.randint(2, 5)):
        terms = {v: rng.choice([-3, -2, -1, 1, 2, 5]) for v in rng.sample(range(len(point)), 3)}
        activity = sum(coefficient * point[v] for v, coefficient in terms.items())
        below, above = rng.choice([(0, 0), (2, 3), (math.inf, 2), (1, math.inf)])
        rows.append(Row(f"r{k}", terms, activity - below, activity + above))
    for name, lower, upper in rng.sample([("spare", 0, 5), ("idle", 0, 1), ("kept", 2, 2)], 2):
        variables.insert(len(variables), Variable(name, lower, upper, upper == 1, 0))
    return Model(variables, rows, rng.choice([0, 7, -3]), rng.random() < 0.5)


def total(terms: dict[int, int], variables: list[Any]) -> Any:
    return sum(coefficient * variables[v] for v, coefficient in terms.items())


def objective(model: Model, variables: list[Any]) -> Any:
    return total(dict(enumerate(each.cost for each in model.variables)), variables) + model.constant


def with_gurobi(model: Model, folder: Path) -> float:
    import gurobipy

    peer = gurobipy.Model(env=gurobipy.Env(params={"OutputFlag": 0}))
    x = [peer.addVar(v.lower, v.upper, vtype="B" if v.is_bit else "I", name=v.name) for v in model.variables]
    for row in model.rows:
        if math.isfinite(row.upper - row.lower):
            peer.addRange(total(row.terms, x), row.lower, row.upper, row.name)
        else:
            sum_ = total(row.terms, x)
            peer.addConstr(sum_ >= row.lower if math.isfinite(row.lower) else sum_ <= row.upper, row.name)
    peer.setObjective(objective(model, x), -1 if model.maximises else 1)
    peer.optimize()
    for name in ("model.lp", "model.mps", "solution.sol", "solution.json"):
        peer.write(str(folder / name))
    return float(peer.ObjVal)


def with_cplex(model: Model, folder: Path) -> float:
    import cplex

    peer = cplex.Cplex()
    for silence in (peer.set_log_stream, peer.set_results_stream, peer.set_warning_stream):
        silence(None)
    for v in model.variables:
        peer.variables.add(
            [v.cost], [max(v.lower, -1e20)], [min(v.upper, 1e20)], "B" if v.is_bit else "I", [v.name]
        )
        peer.variables.set_lower_bounds(v.name, max(v.lower, -1e20))
        peer.variables.set_upper_bounds(v.name, min(v.upper, 1e20))
    for row in model.rows:
        width = row.upper - row.lower
        sense = "R" if math.isfinite(width) else "G" if math.isfinite(row.lower) else "L"
        side, terms = row.upper if sense == "L" else row.lower, [list(row.terms), list(row.terms.values())]
        peer.linear_constraints.add([terms], sense, [side], [width if sense == "R" else 0], [row.name])
    peer.objective.set_offset(model.constant)
    peer.objective.set_sense(-1 if model.maximises else 1)
    peer.solve()
    # Its MPS files have no sense, and it negates an objective that is maximised.
    for name in ["model.lp"] + ["model.mps"] * (not model.maximises):
        peer.write(str(folder / name))
    peer.solution.write(str(folder / "solution.sol"))
    return float(peer.solution.get_objective_value())


def with_xpress(model: Model, folder: Path) -> float:
    import xpress

    peer = xpress.problem()
    peer.controls.outputlog = 0
    x = [
        peer.addVariable(
            v.name,
            max(v.lower, -1e20),
            min(v.upper, 1e20),
            vartype=xpress.binary if v.is_bit else xpress.integer,
        )
        for v in model.variables
    ]
    for row in model.rows:
        limits = {"lb": max(row.lower, -1e20), "ub": min(row.upper, 1e20)}
        peer.addConstraint(xpress.constraint(body=total(row.terms, x), name=row.name, **limits))
    peer.setObjective(objective(model, x), sense=xpress.maximize if model.maximises else xpress.minimize)
    peer.writeProb(str(folder / "model.lp"), "l")
    peer.writeProb(str(folder / "model.mps"))
    peer.optimize()
    peer.writeSlxSol(str(folder / "solution.slx"))
    return float(peer.attributes.objval)


def with_ortools(model: Model, folder: Path) -> float:
    from ortools.linear_solver import pywraplp

    peer = pywraplp.Solver.CreateSolver("SCIP")
    x = [peer.IntVar(v.lower, v.upper, v.name) for v in model.variables]
    for row in model.rows:
        constraint = peer.RowConstraint(row.lower, row.upper, row.name)
        for v, coefficient in row.terms.items():
            constraint.SetCoefficient(x[v], coefficient)
    (peer.Maximize if model.maximises else peer.Minimize)(objective(model, x))
    (folder / "model.lp").write_text(peer.ExportModelAsLpFormat(False))
    (folder / "model.mps").write_text(peer.ExportModelAsMpsFormat(False, False))
    peer.Solve()
    return float(peer.Objective().Value())


def with_scip(model: Model, folder: Path) -> float:
    import pyscipopt

    peer = pyscipopt.Model()
    peer.hideOutput()
    x = [
        peer.addVar(v.name, "B" if v.is_bit else "I", max(v.lower, -1e20), min(v.upper, 1e20))
        for v in model.variables
    ]
    for row in model.rows:
        lower, upper = (None if math.isinf(limit) else limit for limit in (row.lower, row.upper))
        peer.addCons(pyscipopt.ExprCons(total(row.terms, x), lower, upper), row.name)
    peer.setObjective(objective(model, x), "maximize" if model.maximises else "minimize")
    for name in ("model.lp", "model.mps"):
        peer.writeProblem(str(folder / name), verbose=False)
    peer.optimize()
    peer.writeBestSol(str(folder / "solution.sol"))
    return float(peer.getObjVal())


def with_glpk(model: Model, folder: Path) -> float:
    """Its models get no sense and no constant, since its files would lose both."""

    def limits(lower: float, upper: float) -> str:
        return f", >= {lower}" * math.isfinite(lower) + f", <= {upper}" * math.isfinite(upper)

    def written(terms: dict[int, int]) -> str:
        return " + ".join(f"({coefficient}) * {model.variables[v].name}" for v, coefficient in terms.items())

    lines = [
        f"var {v.name}, {'binary' if v.is_bit else 'integer'}{limits(v.lower, v.upper)};"
        for v in model.variables
    ]
    lines.append(f"minimize cost: {written(dict(enumerate(v.cost for v in model.variables)))};")
    for row in model.rows:
        left = f"{row.lower} <= " if math.isfinite(row.lower) else ""
        lines.append(
            f"{row.name}: {left}{written(row.terms)}" + f" <= {row.upper}" * math.isfinite(row.upper) + ";"
        )
    (folder / "source.mod").write_text("\n".join([*lines, "end;", ""]))
    outputs = "--wlp model.lp --wmps model-fixed.mps --wfreemps model.mps -o solution.txt"
    subprocess.run(
        ["glpsol", "-m", "source.mod", *outputs.split()], cwd=folder, check=True, capture_output=True
    )
    return float(re.findall(r"cost = (\S+)", (folder / "solution.txt").read_text())[0])


WRITERS: dict[str, Callable[[Model, Path], float]] = {
    "gurobipy": with_gurobi,
    "cplex": with_cplex,
    "xpress": with_xpress,
    "ortools": with_ortools,
    "pyscipopt": with_scip,
    "glpsol": with_glpk,
}


def faults_of(programs: Path, folder: Path, optimum: float) -> dict[str, str]:
    """For each model file, and each pair with a solution file: what went wrong, or nothing."""
    faults = {}
    for model in sorted(folder.glob("model*")):
        words = [str(programs / "qbsolv"), "-i", model.name, "--report", "report.json", "--prove", "-t", "5"]
        run = subprocess.run(words, cwd=folder, capture_output=True, text=True)
        found = (
            json.loads((folder / "report.json").read_text())["objective"]
            if run.returncode == 0
            else run.stderr
        )
        faults[model.name] = "" if found == round(optimum) else f"{found} for {optimum}"
        for solution in sorted(folder.glob("solution*")):
            words = [str(programs / "qubo"), "check", "-i", model.name, "-s", solution.name]
            run = subprocess.run(words, cwd=folder, capture_output=True, text=True)
            is_right = run.returncode == 0 and f"objective {round(optimum)}, feasible" in run.stdout
            faults[f"{model.name} with {solution.name}"] = "" if is_right else run.stderr + run.stdout[-200:]
    return faults


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("programs", type=Path, help="the folder of qbsolv and qubo")
    parser.add_argument("--models", type=int, default=50)
    parser.add_argument("--keep", type=Path, help="a folder for the files")
    arguments = parser.parse_args()
    wrong: collections.Counter[str] = collections.Counter()
    with tempfile.TemporaryDirectory() as scratch:
        for name, write in WRITERS.items():
            if importlib.util.find_spec(name) is None and shutil.which(name) is None:
                print(f"{name} is not installed")
                continue
            for seed in range(arguments.models):
                folder = (arguments.keep or Path(scratch)) / f"{name}-{seed}"
                folder.mkdir(parents=True, exist_ok=True)
                optimum = write(random_model(random.Random(seed)), folder)
                for files, fault in faults_of(arguments.programs.resolve(), folder, optimum).items():
                    case = f"{name}, {files}"
                    if fault and wrong[case] == 0:
                        print(f"{case}, seed {seed}: {fault.strip()}")
                    wrong[case] += bool(fault)
    for case, count in wrong.items():
        print(f"{case}: {count} of {arguments.models} wrong")
    raise SystemExit(wrong.total() > 0)


if __name__ == "__main__":
    main()
