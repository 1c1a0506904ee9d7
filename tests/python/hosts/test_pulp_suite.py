"""PuLP's own tests of a solver, from its installed package."""

import pytest

from kiln_qubo.pulp import Kiln

try:
    from pulp.tests import solver_common as suite
except ImportError:
    from pulp.tests import test_pulp as suite

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


class TestKiln(suite.BaseSolverTest.PuLPTest):
    solveInst = Kiln
