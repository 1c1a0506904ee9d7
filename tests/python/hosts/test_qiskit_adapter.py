import itertools

import pytest
from host_problems import MODELS, hard_cover, hard_equations
from qiskit_addon_opt_mapper import OptimizationProblem
from qiskit_addon_opt_mapper.exceptions import OptimizationError
from qiskit_addon_opt_mapper.solvers import ScipyMilpSolver, SolverResultStatus

import kiln_qubo
from kiln_qubo.qiskit import Kiln


@pytest.mark.parametrize("arrays", MODELS)
def test_the_optimum_is_that_of_highs(arrays):
    problem = OptimizationProblem()
    for kind, lower, upper in arrays.variables():
        (problem.continuous_var if kind == "real" else problem.integer_var)(lower, upper)
    (problem.maximize if arrays.maximize else problem.minimize)(arrays.constant, arrays.costs)
    for row, sense, side in arrays.sides():
        problem.linear_constraint(row, sense, side)
    ours = Kiln().solve(problem)
    if arrays.optimum() is None:
        assert (ours.status, ours.x) == (SolverResultStatus.INFEASIBLE, None)
        assert kiln_qubo.conflict(problem).rows
    else:
        assert (ours.status, ours.raw_results.status) == (SolverResultStatus.SUCCESS, "optimal")
        assert ours.fval == pytest.approx(ScipyMilpSolver().solve(problem).fval, abs=1e-5)
        assert ours.fval == pytest.approx(problem.objective.evaluate(ours.x))


def test_spins_and_products_have_the_best_solutions_of_brute_force():
    problem = OptimizationProblem()
    problem.spin_var("s")
    problem.binary_var("b")
    problem.integer_var(-2, 3, "m")
    problem.integer_var(0, 2, "n")
    problem.maximize(2, [1, -1, 2, 0], {("s", "m"): 3, ("n", "n"): -1}, {3: {("b", "m", "n"): 2}})
    problem.quadratic_constraint({"n": 1}, {("m", "m"): 1}, "<=", 6)
    problem.higher_order_constraint({"b": 1}, higher_order={3: {("s", "m", "n"): 1}}, sense="<=", rhs=3)
    points = filter(
        problem.is_feasible, map(list, itertools.product([-1, 1], [0, 1], range(-2, 4), range(3)))
    )
    best = sorted(map(problem.objective.evaluate, points), reverse=True)[:4]
    assert [sample.fval for sample in Kiln(solutions=4).solve(problem).samples] == best


def test_no_solution_is_a_failure_and_not_a_proof():
    rows, costs = hard_cover()
    problem = OptimizationProblem()
    problem.binary_var_list(len(costs))
    problem.minimize(linear=costs)
    for row in rows:
        problem.linear_constraint(dict.fromkeys(row, 1), ">=", 1)
    assert Kiln(start=[1] * len(costs)).solve(problem, target=1e9).fval == sum(costs)
    for row, side in hard_equations():
        problem.linear_constraint(dict(enumerate(row)), "==", side)
    assert Kiln(timeout=0).solve(problem).status == SolverResultStatus.FAILURE

    problem.continuous_var(name="r")
    problem.quadratic_constraint(quadratic={("r", "r"): 1}, sense="<=", rhs=1, name="disc")
    assert "row 'disc'" in Kiln().get_compatibility_msg(problem)
    with pytest.raises(OptimizationError, match="r is in a product"):
        Kiln().solve(problem)
