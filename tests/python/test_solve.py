import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import dimod
import numpy as np
import pytest
import scipy.sparse
from problems import all_energies, as_matrix, energy_of, random_qubo

import dwave_qbsolv
import kiln_qubo

SMALL = random_qubo(11)
MEDIUM = random_qubo(80, 0.4)
UNREACHABLE = -1e9


def saved(qubo, folder):
    lines = [f"p qubo 0 11 11 {len(qubo) - 11}", *(f"{i} {j} {weight}" for (i, j), weight in qubo.items())]
    (folder / "problem.qubo").write_text("\n".join(lines) + "\n")
    return folder / "problem.qubo"


def test_every_kind_of_input_gives_the_brute_force_answer(tmp_path):
    matrix = as_matrix(SMALL)
    energies = all_energies(SMALL)
    sparse = [getattr(scipy.sparse, f"{kind}_array")(matrix) for kind in ("coo", "csr", "csc", "dok", "lil")]
    dense = [matrix.T, (matrix + matrix.T) / 2, matrix.astype(np.int8), matrix.tolist()]
    for given in (
        SMALL,
        dimod.BQM.from_qubo(SMALL),
        saved(SMALL, tmp_path),
        str(tmp_path / "problem.qubo"),
        *dense,
        *sparse,
    ):
        result = kiln_qubo.solve(given, solutions=3)
        assert [solution.energy for solution in result.solutions] == energies[:3]
        assert result.energy == energy_of(SMALL, result.bits) == result.report["energy"]
        assert kiln_qubo.solve(given, maximize=True).energy == energies[-1]


def test_labels_and_spins():
    result = kiln_qubo.solve({("b", "b"): -1, ((1, 2), "b"): -2, ("b", (1, 2)): 1.5, (7, 7): 0})
    assert (result.sample, result.energy) == ({"b": 1, (1, 2): 1, 7: 0}, -1.5)
    assert list(kiln_qubo.solve({(5, 5): 1, (np.int64(2), 2): -1}).variables) == [2, 5]
    spins = kiln_qubo.solve(dimod.BQM({"a": 1}, {("a", "b"): 2}, 10, "SPIN"))
    assert (spins.sample, spins.energy) == ({"a": -1, "b": 1}, 7)
    assert kiln_qubo.solve({}).bits.shape == (0,)


def test_it_agrees_with_the_program(tmp_path):
    text = f"p qubo 0 80 80 {len(MEDIUM) - 80}\n" + "".join(f"{i} {j} {w}\n" for (i, j), w in MEDIUM.items())
    program = Path(os.environ["KILN_BUILD"], "bin/qbsolv")
    printed = subprocess.check_output(
        [program, "-n", "2", "-r", "5", "--threads", "2"], input=text, text=True
    )
    assert (
        "".join(map(str, kiln_qubo.solve(MEDIUM, repeats=2, seed=5, threads=2).bits))
        == printed.splitlines()[1]
    )


def test_start_target_timeout_and_topology():
    best = kiln_qubo.solve(MEDIUM, repeats=3)
    assert kiln_qubo.solve(MEDIUM, start=best.sample, target=best.energy).report["found_by"] == "start"
    assert kiln_qubo.solve(MEDIUM, target=UNREACHABLE, timeout=0.01).report["stop_reason"] == "timeout"
    assert kiln_qubo.solve(SMALL, topology="chimera:3").report["max_qubits"] > 11


@pytest.mark.parametrize(
    ("given", "options", "error", "cause"),
    [
        ({("a", "b"): float("nan")}, {}, ValueError, "'a', 'b'.* NaN"),
        (np.array([[0, np.inf], [0, 0]]), {}, ValueError, r"\(0, 1\) is inf"),
        (scipy.sparse.csr_array([[0, 0], [np.nan, 0]]), {}, ValueError, r"\(1, 0\) is NaN"),
        (np.ones((2, 3)), {}, ValueError, "square"),
        (scipy.sparse.eye(2, 3), {}, ValueError, "square"),
        (np.ones(3), {}, ValueError, "square"),
        (np.eye(2) * 1j, {}, TypeError, "complex"),
        ({(0, 1): "2"}, {}, TypeError, "real numbers"),
        ({(0, 1, 2): 1}, {}, ValueError, "pair"),
        ({"ab": 1}, {}, ValueError, "pair"),
        (None, {}, TypeError, "NoneType"),
        ("missing.qubo", {}, FileNotFoundError, "missing.qubo"),
        (__file__, {}, ValueError, "test_solve.py"),
        ({(0, 1): 1}, {"start": [1, 0, 1]}, ValueError, "there are 2 variables"),
        ({(0, 1): 1}, {"start": [0, 2]}, ValueError, "0 or 1"),
        ({(0, 1): 1}, {"timeout": -1}, ValueError, "timeout"),
        ({(0, 1): 1}, {"topology": "pegasus:1"}, ValueError, "from 2 to"),
    ],
)
def test_errors_name_the_cause(given, options, error, cause):
    with pytest.raises(error, match=cause):
        kiln_qubo.solve(given, **options)


def test_calls_run_side_by_side_and_give_what_they_give_alone():
    def run(seed):
        return kiln_qubo.solve(MEDIUM, seed=seed, repeats=2, threads=2).bits.tolist()

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(run, range(8))) == list(map(run, range(8)))


MANY_GENERATORS = np.random.default_rng(1).integers(10**14, 10**15, 14)
ENDLESS = {
    "solve": lambda: kiln_qubo.solve(MEDIUM, target=UNREACHABLE),
    "qbsolv": lambda: dwave_qbsolv.QBSolv().sample_qubo(MEDIUM, target=UNREACHABLE),
    "subsolver": lambda: dwave_qbsolv.QBSolv().sample_qubo(
        MEDIUM, solver=lambda *_: threading.Event().wait()
    ),
    "sampler": lambda: kiln_qubo.Sampler().sample_qubo(MEDIUM, target=UNREACHABLE),
    "embedding": lambda: kiln_qubo.find_embedding(
        [(0, 1), (1, 2), (0, 2)], [(k // 2, k) for k in range(30)], tries=1e9, timeout=1e9
    ),
    "semigroup": lambda: kiln_qubo.apery_set(range(90001, 90040), method="tabu", timeout=1e9),
    "lattice": lambda: kiln_qubo.genus(MANY_GENERATORS),
}


@pytest.mark.parametrize("call", ENDLESS)
def test_ctrl_c_ends_a_call(call):
    # The timer's thread needs the GIL, so this also shows that the call lets go of it.
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.1, signal.pthread_kill, (threading.get_ident(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        ENDLESS[call]()
    signal.signal(signal.SIGINT, handler)


def test_a_call_leaves_long_doubles_working():
    kiln_qubo.solve({(0, 0): -0.3, (0, 1): 0.7, (1, 2): -0.1}, solutions=4)
    assert np.longdouble(3) * np.longdouble(2) == 6


def test_solve_needs_only_numpy():
    script = """if True:
        import sys
        sys.modules.update(dimod=None, scipy=None, networkx=None)
        from kiln_qubo import *
        print(solve([[-1]]).energy)
        from kiln_qubo import Sampler"""
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert result.stdout == "-1.0\n" and "pip install dimod" in result.stderr


def test_explain_uses_the_models_labels():
    model = dimod.BQM({"a": 1, "b": 2, "c": 3, "d": 4, ("e", 1): 5}, {}, 0, "BINARY")
    model.add_linear_equality_constraint([(v, 1) for v in model.variables], 50, -1)
    found = kiln_qubo.explain(model, dict.fromkeys(model.variables, 1))
    [constraint] = found["constraints"]
    assert (constraint["kind"], constraint["variables"]) == ("exactly one", list(model.variables))
    assert found["solution"]["broken"] == ["c1"] and found["solution"]["feasible_sample"]["a"] == 1


@pytest.mark.parametrize("method", ["exact", "tabu", "anneal"])
def test_the_papers_semigroup(method):
    assert kiln_qubo.apery_set([5, 8, 11], method=method) == [0, 11, 22, 8, 19]
    assert kiln_qubo.frobenius_number((11, 19, 23), method=method) == 81
    assert kiln_qubo.genus(np.array([5, 7, 9]), method=method) == 8


def test_invariants_of_semigroups():
    assert kiln_qubo.pseudo_frobenius([3, 5, 7]) == [2, 4] and kiln_qubo.semigroup_type([3, 5, 7]) == 2
    assert kiln_qubo.betti_elements([6, 9, 20]) == [18, 60]
    assert kiln_qubo.presentation([7, 3]) == [([0, 7], [3, 0])]
    assert kiln_qubo.factorizations([4, 6], 12) == [[0, 2], [3, 0]]
    assert kiln_qubo.denumerant([1, 5, 10, 25, 50], 100) == 292
    assert kiln_qubo.apery_element([11, 19, 23], -25, modulus=30) == 65


def test_semigroups_with_more_digits_than_python_prints():
    a, b = 3**10000, 2**16000
    assert kiln_qubo.pseudo_frobenius([a, b]) == [a * b - a - b]
    assert kiln_qubo.representation([a, b], 5 * a + 7 * b) == [5, 7]
    assert kiln_qubo.representation([a, b], -a) is None
    assert kiln_qubo.apery_set([2, a]) == [0, a]
    with pytest.raises(RuntimeError, match="timeout"):
        kiln_qubo.frobenius_number(MANY_GENERATORS, timeout=0.05)
    with pytest.raises(ValueError, match="1 MB"):
        kiln_qubo.betti_elements(MANY_GENERATORS, memory=1)


def test_other_questions_about_semigroups():
    assert kiln_qubo.gaps([3, 7]) == [1, 2, 4, 5, 8, 11]
    assert (
        kiln_qubo.representation([20, 9, 6], 29) == [1, 1, 0] and kiln_qubo.representation([4, 6], 9) is None
    )
    a, b = 10**18 - 1, 10**18
    assert kiln_qubo.frobenius_number([a, b]) == a * b - a - b
    with pytest.raises(ValueError, match="gcd is 2"):
        kiln_qubo.genus([4, 6])
    with pytest.raises(RuntimeError, match="unproved"):
        kiln_qubo.apery_set([47, 51, 52], method="tabu", timeout=0)
