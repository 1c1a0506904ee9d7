"""Pyomo's own tests of a solver, from its installed package.

Their lists of solvers are fixed. So this takes those that SCIP gets, and calls them with Kiln in its place.
"""

import inspect

import pytest
from pyomo.contrib.solver.tests.solvers import test_solvers as suite
from pyomo.opt import SolverFactory

from kiln_qubo.pyomo import Kiln

MARK = "_scip_direct"
LACKING = {
    "test_mutable_quadratic_coefficient": "products of reals in rows",
    "test_mutable_quadratic_objective_qcp": "products of reals in rows",
    "test_fixed_vars_4": "division by a variable",
    "test_exp": "functions that are no polynomials",
    "test_log": "functions that are no polynomials",
}


def own_tests():
    for kind in suite.TestSolvers, suite.TestLegacySolverInterface:
        for name, test in vars(kind).items():
            if name.endswith(MARK):
                original = inspect.getclosurevars(test).nonlocals["func"]
                lack = LACKING.get(original.__name__)
                marks = [pytest.mark.xfail(reason=f"Kiln lacks {lack}", strict=True)] if lack else []
                yield pytest.param(kind, original, id=f"{kind.__name__}.{original.__name__}", marks=marks)


@pytest.mark.parametrize("kind, test", list(own_tests()))
def test_pyomos_own(kind, test):
    # The tests of the legacy interface ask for that name.
    SolverFactory.register("kiln_v2")(SolverFactory.get_class("kiln"))
    has_presolve_flag = "use_presolve" in inspect.signature(test).parameters
    test(kind(), "kiln", Kiln, *[False] * has_presolve_flag)
