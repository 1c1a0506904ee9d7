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
    # Version 4 leaves these out unless a solver asks for them.
    if hasattr(suite, "PulpTestConfig"):
        pulp_test_overrides = {
            "test_logPath": suite.PulpTestConfig(skip=False, check_log_path=True),
            "test_sequential_solve": suite.PulpTestConfig(skip=False),
        }
