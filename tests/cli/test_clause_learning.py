"""Clause learning solves and proves what it is for, and CaDiCaL cannot hold up or disturb the program."""

import itertools
import json
import os
import random
import signal
import sys
from pathlib import Path

import pytest
from helpers import (
    BUILD,
    ENVIRONMENT,
    ROOT,
    helpers_of,
    is_running,
    run,
    solved,
    start,
    wait_until,
    with_helper,
)

sys.path.insert(0, str(ROOT / "tests/claims"))
sys.path.insert(0, str(ROOT / "tests/bench"))
import check_claims
import generate

HELPER = BUILD / "lib/kiln/kiln-cadical"
ALONE = check_claims.SETTINGS["CaDiCaL alone"]


def write_clauses(path, clauses):
    """Each clause begins with its weight, or with an h."""
    Path(path).write_text("".join(f"{' '.join(map(str, clause))} 0\n" for clause in clauses))


def write_pigeons(holes):
    """There is one pigeon too many. The time to prove that grows exponentially."""
    places = [[pigeon * holes + hole + 1 for hole in range(holes)] for pigeon in range(holes + 1)]
    shared = [("h", -a, -b) for hole in zip(*places, strict=True) for a, b in itertools.combinations(hole, 2)]
    write_clauses("pigeons.wcnf", [*(("h", *each) for each in places), *shared])


@pytest.fixture
def optimum():
    """Of weighted clauses in random.wcnf, by brute force."""
    rng = random.Random(1)
    clauses = [
        [rng.randint(1, 40), *(rng.choice([-v, v]) for v in rng.sample(range(1, 12), 2))] for _ in range(70)
    ]
    write_clauses("random.wcnf", [["h", 1, 2, -3], *clauses])
    return min(
        sum(weight for weight, *literals in clauses if all(bits[abs(k) - 1] != (k > 0) for k in literals))
        for bits in itertools.product([False, True], repeat=11)
        if bits[0] or bits[1] or not bits[2]
    )


def test_maxsat_is_proved_without_floating_point(optimum):
    result, report = solved("-i", "random.wcnf", *ALONE)
    assert (report["status"], report["objective"], report["bound"]) == ("optimal", optimum, optimum)
    assert (report["proved_by"], report["proof_uses_lp"]) == ("clause learning", False)
    assert result.stderr == "qbsolv: proved optimal by clause learning\n"


def test_infeasible_clauses_are_proved_so():
    write_pigeons(6)
    _, report = solved("-i", "pigeons.wcnf", *ALONE, code=3)
    assert (report["status"], report["proved_by"]) == ("infeasible", "clause learning")


def test_a_factoring_qubo_is_read_as_a_circuit_and_solved():
    factors, size = [739, 977], 10
    product = factors[0] * factors[1]
    terms = generate.long_multiplication(size, product)
    Path("factoring.qubo").write_text("".join(generate.lines(terms, random.Random(1), shuffle=False)))
    assert "couplers left: none" in run("qubo", "explain", "factoring.qubo").stdout
    result, report = solved("-i", "factoring.qubo", "-T", -product.bit_count(), "-t", 100)
    digits = report["bits"][:size], report["bits"][size : 2 * size]
    assert sorted(int(each[::-1], 2) for each in digits) == factors
    assert "warning" not in result.stderr


def test_a_run_repeats_whatever_the_environment_tells_cadical(optimum):
    noisy = {**ENVIRONMENT, "CADICAL_API_TRACE": "trace", "CADICAL_ELIM": "0", "CADICAL_CHRONO": "0"}
    reports = [
        solved("-i", "random.wcnf", *ALONE, "--threads", 2, env=each)[1] for each in (ENVIRONMENT, noisy)
    ]
    first, second = ((each["values"], each["methods"]["clause learning"]["work"]) for each in reports)
    assert first == second and not Path("trace").exists()


@pytest.mark.parametrize(
    "script, cause", [("kill -SEGV $$", "ended by signal 11"), (f"exec {HELPER} 0", "another version")]
)
def test_the_run_goes_on_after_a_failure(optimum, script, cause):
    environment = with_helper("KILN_CADICAL_HELPER", script)
    result, report = solved("-i", "random.wcnf", *ALONE, "-n", 20, env=environment)
    assert report["status"] == "feasible" and report["bound"] <= optimum and cause in report["warnings"][0]
    assert "warning: CaDiCaL has failed: " in result.stderr


def test_a_signal_ends_the_helper_in_the_middle_of_a_search():
    write_pigeons(16)
    process = start("qbsolv", "-i", "pigeons.wcnf", *ALONE, "--report", "report.json", start_new_session=True)
    wait_until(lambda: helpers_of(process))
    [helper] = helpers_of(process)
    os.killpg(process.pid, signal.SIGINT)
    assert process.wait() == 128 + signal.SIGINT and not is_running(helper)
    assert json.loads(Path("report.json").read_text())["warnings"] == []


def test_no_symbol_of_cadical_is_in_the_library_or_the_program():
    assert "CaDiCaL" in run("nm", HELPER).stdout
    for binary in BUILD / "bin/qbsolv", BUILD / "tools/library/libkiln.so":
        assert "CaDiCaL" not in run("nm", binary).stdout
