"""What goes wrong around a call is said, and never holds up the interpreter."""

import os
import pickle
import subprocess
import sys
from pathlib import Path

import dimod
import numpy as np
import pytest

import kiln_qubo

FAULTS = Path(__file__).resolve().parents[1] / "cli/faults"

LARGE_KNAPSACK = """
import os, random, dimod, kiln_qubo
rng = random.Random(1)
items = range(50_000)
weights = [rng.randint(1, 10_000) for _ in items]
cqm = dimod.ConstrainedQuadraticModel()
cqm.add_variables("BINARY", items)
cqm.set_objective((k, -weights[k] - rng.randint(1, 1000)) for k in items)
cqm.add_constraint_from_iterable(enumerate(weights), "<=", sum(weights) // 2)
"""


def printed_by(program, **options):
    result = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, timeout=120, **options
    )
    assert result.returncode == 0, result.stderr
    return result.stdout + result.stderr


def test_a_call_leaves_no_process_behind():
    program = """
kiln_qubo.Sampler().sample_cqm(cqm, time_limit=1, prove=True)
try:
    os.wait()
except ChildProcessError:
    print("none")
"""
    assert printed_by(LARGE_KNAPSACK + program) == "none\n"


def test_a_proof_in_a_daemon_thread_does_not_hold_up_the_exit():
    program = f"""
import pathlib, threading, time, kiln_qubo
path = {str(FAULTS / "claim-aggregator.lp")!r}
threading.Thread(target=lambda: kiln_qubo.solve(path, prove=True), daemon=True).start()
while not any(each.read_text() for each in pathlib.Path("/proc/self/task").glob("*/children")):
    time.sleep(0.01)
print("last line")
"""
    assert printed_by(program) == "last line\n"


@pytest.mark.skipif(len(os.sched_getaffinity(0)) < 2, reason="it needs two cores")
def test_a_forked_child_has_its_threads_and_gives_the_same_answer():
    program = """
import os, threading, numpy as np, kiln_qubo
Q = np.random.default_rng(1).integers(-9, 10, (300, 300))
first = kiln_qubo.solve(Q, threads=2, repeats=300)
if os.fork() == 0:
    results, counts = [], []
    caller = threading.Thread(target=lambda: results.append(kiln_qubo.solve(Q, threads=2, repeats=300)))
    caller.start()
    while caller.is_alive():
        counts.append(len(os.listdir("/proc/self/task")))
    # Beside this thread and the caller, there are two that solve.
    print(max(counts) >= 4, (results[0].bits == first.bits).all(), flush=True)
    os._exit(0)
os.wait()
"""
    assert printed_by(program).startswith("True True\n")


def test_a_failure_of_highs_is_a_warning():
    program = f"""
import dimod, kiln_qubo
path = {str(FAULTS / "claim-aggregator.lp")!r}
kiln_qubo.solve(path, timeout=2)
kiln_qubo.Sampler().sample_cqm(dimod.lp.load(path), time_limit=2)
"""
    printed = printed_by(program, env=os.environ | {"KILN_HIGHS_HELPER": "/bin/false"})
    assert printed.count("UserWarning: HiGHS has failed") == 2


def test_runners_up_after_a_timeout_are_no_worse():
    Q = np.random.default_rng(2).integers(-99, 100, (200, 200))
    usual = kiln_qubo.solve(Q, solutions=100)
    timed = kiln_qubo.solve(Q, solutions=100, timeout=1, repeats=10**6)
    assert timed.report["stop_reason"] == "timeout"
    assert timed.solutions[-1].energy <= usual.solutions[-1].energy


def test_an_answer_that_breaks_sure_constraints_gets_a_warning():
    # Each row of five should have one bit set, but a reward in the first outweighs the penalty.
    bqm = dimod.BinaryQuadraticModel("BINARY")
    for k in range(5):
        bqm.add_linear_equality_constraint([((k, j), 1) for j in range(5)], 10, -1)
        bqm.add_linear_equality_constraint([((j, k), 1) for j in range(5)], 10, -1)
    bqm.add_quadratic((0, 0), (1, 1), -45)
    bqm.add_quadratic((0, 1), (1, 1), -60)
    with pytest.warns(UserWarning, match=r"breaks \d+ of the \d+ constraints"):
        assert kiln_qubo.solve(bqm).report["broken_constraints"] > 0


def test_sample_hubo_takes_a_vartype():
    terms = {(0, 1, 2): 1, (0,): 2}
    assert kiln_qubo.Sampler().sample_hubo(terms).first.energy == 0
    for vartype in "SPIN", dimod.SPIN:
        samples = kiln_qubo.Sampler().sample_hubo(terms, vartype=vartype)
        assert (samples.vartype, samples.first.energy) == (dimod.SPIN, -3)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("limits", [{"timeout": 0.1}, {"timeout": 0.1, "time_limit": 1e5}])
def test_timeout_is_a_time_limit(limits):
    bqm = dimod.generators.ran_r(1, 100, seed=1)
    assert kiln_qubo.Sampler().sample(bqm, target=-1e9, **limits).info["stop_reason"] == ["timeout"]


def test_broken_rows_are_labels():
    x = dimod.Binary("x")
    cqm = dimod.ConstrainedQuadraticModel()
    cqm.add_constraint(x <= 1, label="('cap', 1)")
    cqm.add_constraint(x >= 2, label=("cap", 1))
    with pytest.warns(UserWarning, match="infeasible"):
        result = kiln_qubo.solve(cqm)
    assert (
        result.report["broken_rows"]
        == pickle.loads(pickle.dumps(result)).report["broken_rows"]
        == [("cap", 1)]
    )


def test_an_unbounded_model_has_an_error_of_its_own():
    with pytest.raises(kiln_qubo.UnboundedError, match="is unbounded") as raised:
        kiln_qubo.solve(FAULTS / "proof-unbounded.lp")
    assert isinstance(pickle.loads(pickle.dumps(raised.value)), ValueError)


def test_a_model_of_openjij_is_named():
    model = type("BinaryQuadraticModel", (), {"__module__": "cimod.model.binary_quadratic_model"})()
    for call in kiln_qubo.solve, kiln_qubo.Sampler().sample:
        with pytest.raises(TypeError, match="OpenJij's BinaryQuadraticModel"):
            call(model)


def test_the_stand_ins_take_the_keywords_of_leap_and_have_an_identity():
    assert kiln_qubo.LeapHybridSampler().min_time_limit(bqm=dimod.BQM("SPIN")) == 5
    sampler = kiln_qubo.LeapHybridCQMSampler()
    assert sampler.min_time_limit(cqm=dimod.CQM()) == 5
    identity = sampler.solver.identity
    assert str(identity) == identity.name == sampler.solver.name and identity.dict() == {
        "name": identity.name
    }


def test_the_annealer_has_a_solver_and_takes_a_list_of_biases():
    whole = kiln_qubo.EmulatedAnnealer("chimera:1")
    annealer = kiln_qubo.EmulatedAnnealer("chimera:1", broken_nodes=[1], seed=1)
    assert annealer.solver.nodes == set(annealer.nodelist) and annealer.solver.qpu
    assert annealer.solver.identity.version.graph_id != whole.solver.identity.version.graph_id
    assert annealer.sample_ising([1, 0, -1], {}).first.sample == {0: -1, 2: 1}
    with pytest.raises(dimod.exceptions.BinaryQuadraticModelStructureError):
        annealer.sample_ising([1, 1], {})
