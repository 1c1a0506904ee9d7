import json
import os
import pty
import random
import re
import signal
from pathlib import Path

import pytest
from helpers import random_problem, run, solved, start, wait_until


def write_knapsacks(items, rows, seed=1, scale=1):
    """A multidimensional knapsack, to be maximised. Returns its profits, weights and capacities."""
    rng = random.Random(seed)
    weights = [[rng.randint(1, 20) * scale + rng.randrange(scale) for _ in range(items)] for _ in range(rows)]
    profits = [sum(column) // scale + rng.randint(0, 9) for column in zip(*weights, strict=True)]
    capacities = [sum(row) // (20 if rows == 2 else 3) for row in weights]

    def total(coefficients):
        return " + ".join(f"{c} x{k}" for k, c in enumerate(coefficients))

    lines = ["max", total(profits), "st"] + [
        f"{total(w)} <= {c}" for w, c in zip(weights, capacities, strict=True)
    ]
    Path("knapsacks.lp").write_text("\n".join([*lines, "bin", *(f"x{k}" for k in range(items)), "end\n"]))
    return profits, weights, capacities


def best_of_two_knapsacks(profits, weights, capacities):
    best = {(0, 0): 0}
    for profit, first, second in zip(profits, *weights, strict=True):
        for (a, b), worth in list(best.items()):
            if a + first <= capacities[0] and b + second <= capacities[1]:
                best[a + first, b + second] = max(best.get((a + first, b + second), 0), worth + profit)
    return max(best.values())


def interrupted_once(is_awaited_line, problem):
    """The report of a proof that gets a signal when its progress line is as awaited."""
    ours, theirs = pty.openpty()
    process = start("qbsolv", "-i", problem, "--prove", "--report", "report.json", stderr=theirs)
    wait_until(lambda: is_awaited_line(os.read(ours, 4096).decode()))
    process.send_signal(signal.SIGTERM)
    assert process.wait() == 128 + signal.SIGTERM
    return json.loads(Path("report.json").read_text())


def test_a_model_and_its_qubo_are_proved_and_the_report_says_how():
    optimum = best_of_two_knapsacks(*write_knapsacks(110, 2))
    result, report = solved("-i", "knapsacks.lp", "--prove", "-n", "0")
    assert (report["objective"], report["bound"], report["stop_reason"]) == (optimum, optimum, "optimal")
    assert (report["proved_by"], report["proof_uses_lp"]) == ("branch and cut", True)
    # HiGHS prints nothing.
    assert len(result.stdout.splitlines()) == 5
    [line] = result.stderr.splitlines()
    assert line.startswith("qbsolv: proved optimal by branch and cut, with HiGHS 1.")

    run("qubo convert -i knapsacks.lp --to qubo -o knapsacks.qubo")
    _, report = solved("-i", "knapsacks.qubo", "--prove")
    assert (abs(report["objective"]), report["status"]) == (optimum, "optimal")
    assert report["bound"] == report["energy"]


def test_other_proofs_are_exact():
    _, report = solved("-i", "three.qubo", "--prove")
    assert report["proved_optimal"] and report["proved_by"] and not report["proof_uses_lp"]


@pytest.mark.parametrize(
    ("disabled", "method"),
    [
        ("odd cycles", "semidefinite programming"),
        ("semidefinite programming", "odd cycles"),
        ("odd cycles,semidefinite programming", "branch and cut"),
    ],
)
def test_a_plain_qubo_can_be_proved(disabled, method):
    Path("plain.qubo").write_text(random_problem(22, 0.3))
    _, by_enumeration = solved("-i", "plain.qubo")
    result, report = solved("-i", "plain.qubo", "--prove", "--disable", f"presolve,{disabled}")
    assert (report["status"], report["bound"]) == ("optimal", by_enumeration["bound"])
    assert (report["proved_by"], report["proof_uses_lp"]) == (method, method == "branch and cut")
    assert f"proved optimal by {method}" in result.stderr
    assert report["methods"][method]["work"] > 0


def test_a_dense_qubo_is_proved_as_a_maximum_and_as_a_model():
    Path("plain.qubo").write_text(random_problem(50, 0.9))
    _, report = solved("-i", "plain.qubo", "-m", "--prove")
    assert (report["proved_by"], report["bound"]) == ("semidefinite programming", report["energy"])
    assert report["nodes"] > 0
    run("qubo convert -i plain.qubo -m --to lp -o plain.lp")
    _, of_model = solved("-i", "plain.lp", "--prove")
    assert (of_model["proved_by"], of_model["bound"]) == ("semidefinite programming", report["energy"])


def test_only_a_run_that_wants_a_proof_pays_for_one():
    Path("plain.qubo").write_text(random_problem(50, 0.9))
    _, report = solved("-i", "plain.qubo")
    assert (report["bound"], report["nodes"]) == (None, 0)
    assert not {"odd cycles", "semidefinite programming"} & set(report["methods"])


def test_the_progress_line_has_the_nodes_and_a_signal_keeps_the_bound_of_a_plain_qubo():
    Path("plain.qubo").write_text(random_problem(250, 0.9))
    report = interrupted_once(lambda line: " gap " in line and re.search(r" nodes \d", line), "plain.qubo")
    assert (report["status"], report["stop_reason"], report["nodes"] > 0) == ("feasible", "signal", True)
    assert report["bound"] < report["energy"]


def test_infeasibility_that_only_the_linear_program_sees():
    # Thirteen pigeons and twelve holes.
    rows = [" + ".join(f"x{p}_{h}" for h in range(12)) + " >= 1" for p in range(13)]
    rows += [" + ".join(f"x{p}_{h}" for p in range(13)) + " <= 1" for h in range(12)]
    names = [f"x{p}_{h}" for p in range(13) for h in range(12)]
    Path("pigeons.lp").write_text("\n".join(["min", "x0_0", "st", *rows, "bin", *names, "end\n"]))
    _, report = solved("-i", "pigeons.lp", "-t", "200", code=3)
    assert (report["status"], report["proved_by"], report["bound"]) == ("infeasible", "branch and cut", None)


def test_huge_coefficients_get_no_proof_from_floating_point():
    write_knapsacks(110, 5, scale=10**9)
    result, report = solved("-i", "knapsacks.lp", "--prove", "-n", "3", "--disable", "tree search")
    assert (report["status"], report["proved_by"]) == ("feasible", "presolve")
    assert "too large, or too far apart, for a proof" in result.stderr


def test_huge_coefficients_get_a_proof_from_safe_bounds():
    optimum = best_of_two_knapsacks(*write_knapsacks(40, 2, scale=10**9))
    _, report = solved("-i", "knapsacks.lp", "--prove", "-t", 200, "--disable", "presolve")
    assert (report["status"], report["proved_by"], report["objective"]) == ("optimal", "tree search", optimum)


def test_the_progress_line_has_the_gap_and_a_signal_keeps_the_bound():
    profits, _, _ = write_knapsacks(250, 30)
    report = interrupted_once(
        lambda line: " gap " in line and f"bound {sum(profits)}" not in line, "knapsacks.lp"
    )
    assert (report["stop_reason"], report["proved_by"]) == ("signal", "branch and cut")
    assert report["objective"] < report["bound"] < 1.1 * report["objective"]


def test_abbreviations_keep_their_meaning():
    assert "exclude each other" in run("qbsolv -i three.qubo --p --prove", code=9).stderr
    assert "--precision" in run("qbsolv -i three.qubo --pr x", code=9).stderr
    assert "proved optimal" in run("qbsolv -i three.qubo --pro").stderr
