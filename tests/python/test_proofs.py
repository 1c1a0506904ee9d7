import itertools
import random
import subprocess
import sys

import dimod
import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from kiln_qubo import Sampler, solve

SIDE = 12
COSTS = np.random.default_rng(1).integers(1, 50, (SIDE, SIDE))
OPTIMUM = COSTS[linear_sum_assignment(COSTS)].sum()


def assignment():
    bits = [[dimod.Binary((i, j)) for j in range(SIDE)] for i in range(SIDE)]
    cqm = dimod.ConstrainedQuadraticModel()
    cqm.set_objective(sum(int(COSTS[i, j]) * bits[i][j] for i, j in itertools.product(range(SIDE), repeat=2)))
    for line in [*bits, *zip(*bits, strict=True)]:
        cqm.add_constraint(sum(line) == 1)
    return cqm


def test_sample_cqm_proves():
    samples = Sampler().sample_cqm(assignment(), prove=True, num_repeats=0)
    assert samples.first.energy == OPTIMUM
    assert samples.info["status"] == ["optimal"] and samples.info["bound"] == [OPTIMUM]
    assert samples.info["proved_by"][0] in ("branch and cut", "clause learning")


def test_a_bqm_is_proved_from_its_weights():
    bqm, _ = dimod.cqm_to_bqm(assignment())
    assert Sampler().sample(bqm, prove=True).info["bound"] == [OPTIMUM]
    result = solve(bqm, prove=True)
    assert (result.status, result.energy, result.bound) == ("optimal", OPTIMUM, OPTIMUM)
    assert solve(-bqm, prove=True, maximize=True).bound == -OPTIMUM


def test_without_a_proof_there_is_no_claim():
    rng = random.Random(1)
    result = solve({pair: rng.randint(-9, 9) for pair in itertools.combinations(range(60), 2)})
    assert (result.status, result.bound) == ("feasible", None)
    with pytest.raises(TypeError, match="prove must be"):
        solve({(0, 0): 1}, prove="no")


@pytest.mark.parametrize("order", [("kiln", "highspy"), ("highspy", "kiln")])
def test_another_highs_in_the_process_is_left_alone(order):
    steps = {
        "kiln": "assert solve(dimod.generators.combinations(40, 7, 99) + linear, prove=True).bound == 21",
        "highspy": "import highspy; h = highspy.Highs(); h.silent(); h.maximize(h.addIntegral(ub=2.5)); "
        "assert h.getObjectiveValue() == 2",
    }
    setup = "import dimod; from kiln_qubo import solve\n"
    setup += "linear = dimod.BQM({k: k for k in range(40)}, {}, 0, 'BINARY')"
    script = "\n".join([setup, *(steps[step] for step in order * 2)])
    subprocess.run([sys.executable, "-c", script], check=True, timeout=300)
