import itertools

import pyomo.environ as pyo
import pytest
from host_problems import MODELS, SENSES, dot, hard_cover
from pyomo.contrib.solver.common.results import SolutionStatus, TerminationCondition
from pyomo.contrib.solver.common.util import IncompatibleModelError, NoOptimalSolutionError
from pyomo.gdp import Disjunction

import kiln_qubo
from kiln_qubo.pyomo import Kiln


def model_of(arrays):
    model = pyo.ConcreteModel()
    model.x = pyo.VarList()
    for kind, lower, upper in arrays.variables():
        variable = model.x.add()
        variable.domain, variable.bounds = pyo.Reals if kind == "real" else pyo.Integers, (lower, upper)
    x = list(model.x.values())
    sense = pyo.maximize if arrays.maximize else pyo.minimize
    model.cost = pyo.Objective(expr=dot(arrays.costs, x) + arrays.constant, sense=sense)
    model.rows = pyo.ConstraintList(rule=[SENSES[op](dot(row, x), side) for row, op, side in arrays.sides()])
    return model


def cover():
    rows, costs = hard_cover()
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(len(costs)), domain=pyo.Binary, initialize=1)
    model.cost = pyo.Objective(expr=dot(costs, model.x.values()))
    model.rows = pyo.ConstraintList(rule=[sum(model.x[k] for k in row) >= 1 for row in rows])
    return model


@pytest.mark.parametrize("arrays", MODELS)
def test_the_optimum_is_that_of_highs(arrays):
    model = model_of(arrays)
    theirs = pyo.SolverFactory("highs").solve(model, load_solutions=False, options={"mip_rel_gap": 0})
    ours = pyo.SolverFactory("kiln").solve(model, load_solutions=False)
    assert ours.solver.termination_condition == theirs.solver.termination_condition
    if pyo.check_optimal_termination(ours):
        model.solutions.load_from(ours)
        optimum = pytest.approx(
            theirs.problem.lower_bound if arrays.maximize else theirs.problem.upper_bound, abs=1e-5
        )
        assert pyo.value(model.cost) == optimum and ours.problem.lower_bound == optimum


def test_polynomials_have_the_optimum_of_brute_force():
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(4), domain=pyo.Integers, bounds=(-2, 2))
    model.p = pyo.Param(initialize=3, mutable=True)
    model.x[3].fix(2)

    def cost(x, p):
        return (x[0] - x[1]) ** p / 2 - x[0] * x[1] * (x[2] + 1) * x[3] + -(x[2] ** 4) + x[1] * x[2] + 5

    model.inner = pyo.Expression(expr=cost(model.x, model.p))
    model.cost = pyo.Objective(expr=2 * model.inner)
    model.row = pyo.Constraint(expr=(-1, model.x[0] * model.x[1] * model.x[2], 3))
    points = [(*x, 2) for x in itertools.product(range(-2, 3), repeat=3) if -1 <= x[0] * x[1] * x[2] <= 3]
    assert (
        Kiln().solve(model).incumbent_objective
        == min(2 * cost(x, 3) for x in points)
        == pyo.value(model.cost)
    )


def test_a_solution_without_a_proof_is_not_optimal():
    model = cover()
    with pytest.raises(NoOptimalSolutionError):
        Kiln().solve(model, time_limit=0.1)
    results = Kiln().solve(model, rel_gap=5, solver_options={"seed": 7})
    assert results.termination_condition == TerminationCondition.objectiveLimit
    assert (
        results.solution_status == SolutionStatus.feasible and results.extra_info.result.report["seed"] == 7
    )
    legacy = pyo.SolverFactory("kiln").solve(model, timelimit=0.3)
    assert legacy.solver.termination_condition == pyo.TerminationCondition.maxTimeLimit


def test_a_warm_start_and_several_solutions():
    model = cover()
    pyo.SolverFactory("kiln").solve(model, warmstart=True, options={"target": 1e9})
    assert all(variable.value == 1 for variable in model.x.values())
    loader = Kiln().solve(model, rel_gap=5, solver_options={"solutions": 2, "distance": 30}).solution_loader
    first, second = (loader.solution(k).get_vars() for k in loader.get_solution_ids())
    assert sum(first[variable] != second[variable] for variable in first) >= 30


def test_conflicts_go_by_name_and_nothing_is_passed_over():
    model = pyo.ConcreteModel()
    model.x = pyo.Var([1, 2], bounds=(0, 1))
    model.demand = pyo.Constraint(expr=model.x[1] - model.x[2] >= 2)
    assert kiln_qubo.conflict(model) == kiln_qubo.Conflict(["demand"], {"x[2]": 0}, {"x[1]": 1}, True)
    model.curve = pyo.Constraint(expr=pyo.exp(model.x[1]) >= 2)
    with pytest.raises(IncompatibleModelError, match="curve has the term exp"):
        Kiln().solve(model)
    model.curve.deactivate()
    model.either = Disjunction(expr=[[model.x[1] == 0], [model.x[2] == 0]])
    with pytest.raises(IncompatibleModelError, match="active Disjunct"):
        Kiln().solve(model)
