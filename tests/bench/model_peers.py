"""Other solvers for models, as black boxes. Each returns its best values or None. Most stop at the target."""

import math
import tempfile
from collections import defaultdict
from pathlib import Path
from typing import Any

from model_twins import Term, Twin

# CP-SAT needs finite domains. Its full portfolio, with its neighbourhood search, needs eight workers.
CP_SAT_LARGEST_VALUE = 10**6
CP_SAT_WORKERS = 8


def linear_part(terms: list[Term]) -> dict[int, float]:
    part: dict[int, float] = defaultdict(float)
    for weight, factors in terms:
        if factors:
            part[factors[0]] += weight
    return part


def constant_part(terms: list[Term]) -> float:
    return sum(weight for weight, factors in terms if not factors)


def in_highs(twin: Twin) -> Any:
    import highspy

    solver: Any = highspy.Highs()  # type: ignore[no-untyped-call, unused-ignore]
    solver.setOptionValue("output_flag", False)
    costs = linear_part(twin.objective)
    for k, (low, high) in enumerate(twin.bounds):
        solver.addCol(costs[k], low, high, 0, [], [])
        solver.changeColIntegrality(k, highspy.HighsVarType.kInteger)
    solver.changeObjectiveOffset(constant_part(twin.objective))
    for low, high, terms in twin.rows:
        part, constant = linear_part(terms), constant_part(terms)
        solver.addRow(low - constant, high - constant, len(part), list(part), list(part.values()))
    return solver


def highs(twin: Twin, target: float, seconds: float) -> list[float] | None:
    solver = in_highs(twin.with_clauses_as_rows())
    options = {"time_limit": seconds, "objective_target": target, "mip_rel_gap": 0.0}
    for name, value in {**options, "threads": 2, "parallel": "on"}.items():
        solver.setOptionValue(name, value)
    solver.run()
    return list(solver.getSolution().col_value) if solver.getSolution().value_valid else None


def local_mip(twin: Twin, target: float, seconds: float) -> list[float] | None:
    import localmip_py

    with tempfile.TemporaryDirectory() as folder:
        model, solution = Path(folder, "model.mps"), Path(folder, "best.sol")
        in_highs(twin.with_clauses_as_rows()).writeModel(str(model))
        solver = localmip_py.LocalMIP()
        solver.set_model_file(str(model))
        solver.set_sol_path(str(solution))
        solver.set_time_limit(seconds)
        solver.set_log_obj(False)
        solver.run()
        if not solver.is_feasible():
            return None
        lines = [line.split() for line in solution.read_text().splitlines()]
    values = {words[0]: words[1] for words in lines if len(words) >= 2}
    return [float(values.get(f"c{k}", 0)) for k in range(len(twin.bounds))]


def scip(twin: Twin, target: float, seconds: float) -> list[float] | None:
    import pyscipopt

    twin = twin.with_clauses_as_rows()
    model = pyscipopt.Model()
    model.hideOutput()
    variables = [model.addVar(vtype="B" if b == (0, 1) else "I", lb=b[0], ub=b[1]) for b in twin.bounds]

    def total(terms: list[Term]) -> Any:
        return pyscipopt.quicksum(w * math.prod(variables[k] for k in factors) for w, factors in terms)

    for low, high, terms in twin.rows:
        sides = [side if math.isfinite(side) else None for side in (low, high)]
        model.addCons(pyscipopt.ExprCons(total(terms), *sides))
    objective = total(twin.objective)
    if objective.degree() > 1:
        ceiling = model.addVar(lb=None)
        model.addCons(objective <= ceiling)
        objective = ceiling
    model.setObjective(objective)
    model.setParams({"limits/time": seconds, "limits/primal": target})
    model.optimize()
    return [model.getVal(variable) for variable in variables] if model.getNSols() else None


def cp_sat(twin: Twin, target: float, seconds: float) -> list[float] | None:
    from ortools.sat.python import cp_model

    model: Any = cp_model.CpModel()
    ends = [
        [int(max(-CP_SAT_LARGEST_VALUE, min(end, CP_SAT_LARGEST_VALUE))) for end in b] for b in twin.bounds
    ]
    variables = [model.new_int_var(low, high, "") for low, high in ends]
    products: dict[tuple[int, ...], Any] = {(): 1, **{(k,): each for k, each in enumerate(variables)}}

    def product(factors: tuple[int, ...]) -> Any:
        if factors not in products:
            most = math.prod(max(map(abs, ends[k])) for k in factors)
            least = 0 if all(ends[k][0] >= 0 for k in factors) else -most
            products[factors] = model.new_int_var(least, most, "")
            model.add_multiplication_equality(products[factors], [variables[k] for k in factors])
        return products[factors]

    def total(terms: list[tuple[Any, tuple[int, ...]]]) -> Any:
        return cp_model.LinearExpr.weighted_sum([product(f) for _, f in terms], [w for w, _ in terms])

    for low, high, terms in twin.rows:
        scales = (10**digits for digits in range(7))
        scale = next((s for s in scales if all(abs(w * s - round(w * s)) < 1e-6 for w, _ in terms)), 10**6)
        model.add_linear_constraint(
            total([(round(weight * scale), factors) for weight, factors in terms]),
            math.ceil((low - 1e-9) * scale) if math.isfinite(low) else cp_model.INT_MIN,
            math.floor((high + 1e-9) * scale) if math.isfinite(high) else cp_model.INT_MAX,
        )
    objective = total(twin.objective)
    unmet = []
    for weight, clause in twin.clauses:
        literals = [variables[k - 1] if k > 0 else ~variables[-k - 1] for k in clause]
        if weight is not None:
            literals.append(model.new_bool_var(""))
            unmet.append(weight * literals[-1])
        model.add_bool_or(literals)
    model.minimize(objective + cp_model.LinearExpr.sum(unmet))

    def stop_at_target(self: Any) -> None:
        if self.objective_value <= target:
            self.stop_search()

    watcher = type("Watcher", (cp_model.CpSolverSolutionCallback,), {"on_solution_callback": stop_at_target})
    solver: Any = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = CP_SAT_WORKERS
    if solver.solve(model, watcher()) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None
    return [solver.value(variable) for variable in variables]
