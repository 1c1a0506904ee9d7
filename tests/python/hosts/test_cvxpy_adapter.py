import itertools

import cvxpy as cp
import numpy as np
import pytest
from cvxpy.tests import solver_test_helpers as suite
from host_problems import MODELS, SENSES, hard_cover

from kiln_qubo.cvxpy import Kiln

# The first needs duals in any case, and the second is for the solver SDPA alone.
LEFT_OUT = ("test_qp_parameter_update", "test_lp_7")
OWN_TESTS = [
    getattr(kind, name)
    for kind in (suite.StandardTestLPs, suite.StandardTestQPs)
    for name in vars(kind)
    if name.startswith("test_") and name not in LEFT_OUT
]


@pytest.mark.parametrize("test", OWN_TESTS, ids=lambda test: test.__name__)
def test_cvxpys_own(test):
    """Without their checks of the duals, which Kiln lacks."""
    test(Kiln(), **({"duals": False} if "duals" in test.__code__.co_varnames else {}))


@pytest.mark.parametrize("arrays", MODELS)
def test_the_optimum_is_that_of_highs(arrays):
    x = cp.hstack(
        [cp.Variable(integer=kind != "real", bounds=[*bounds]) for kind, *bounds in arrays.variables()]
    )
    sense = cp.Maximize if arrays.maximize else cp.Minimize
    rows = [SENSES[op](np.array(row) @ x, side) for row, op, side in arrays.sides()]
    problem = cp.Problem(sense(arrays.costs @ x + arrays.constant), rows)
    ours = problem.solve(solver=Kiln()), problem.status
    assert ours == (pytest.approx(problem.solve(solver=cp.HIGHS, mip_rel_gap=0), abs=1e-5), problem.status)


def test_least_squares_in_integers_have_the_optimum_of_brute_force():
    rng = np.random.default_rng(1)
    matrix, wanted = rng.integers(-4, 5, (6, 4)), rng.integers(-9, 10, 6)
    x = cp.Variable(4, integer=True)
    problem = cp.Problem(
        cp.Minimize(cp.sum_squares(matrix @ x - wanted) + cp.norm1(x) + 3), [x >= -2, x <= 2]
    )
    points = map(np.array, itertools.product(range(-2, 3), repeat=4))
    optimum = min(((matrix @ each - wanted) ** 2).sum() + abs(each).sum() + 3 for each in points)
    assert (problem.solve(solver=Kiln()), problem.status) == (pytest.approx(optimum), cp.OPTIMAL)


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
def test_a_start_is_used_and_a_solution_without_a_proof_is_not_optimal():
    rows, costs = hard_cover()
    x = cp.Variable(len(costs), boolean=True)
    problem = cp.Problem(cp.Minimize(np.array(costs) @ x), [cp.sum(x[np.array(rows)], axis=1) >= 1])
    x.value = np.ones(len(costs))
    assert problem.solve(solver=Kiln(), warm_start=True, target=1e9) == sum(costs)
    assert problem.solve(solver=Kiln(seed=7), timeout=0.3) < sum(costs) and problem.status == cp.USER_LIMIT
    assert problem.solver_stats.extra_stats.report["seed"] == 7
