import itertools
import json
import re
from collections import Counter
from pathlib import Path

import pytest
from helpers import ROOT, checked_blocks, random_problem, run

WEIGHTS = [3, 4, 5, 6, 7, 9, 11, 13]
PROFITS = [7, 9, 13, 11, 17, 21, 23, 29]
CAPACITY = 20
BEST = max(
    sum(itertools.compress(PROFITS, chosen))
    for chosen in itertools.product([0, 1], repeat=8)
    if sum(itertools.compress(WEIGHTS, chosen)) <= CAPACITY
)


def knapsack(penalty, comment="", sign=1):
    """Variable 0 has no weight, 1 to 8 are the items, and the rest are slack."""
    row = list(enumerate([*WEIGHTS, 1, 2, 4, 8, 5], 1))
    terms = Counter({(v, v): -profit for v, profit in enumerate(PROFITS, 1)})
    for (i, a), (j, b) in itertools.product(row, row):
        terms[min(i, j), max(i, j)] += penalty * (a * b - 2 * CAPACITY * a * (i == j))
    entries = "".join(f"{i} {j} {sign * w}\n" for (i, j), w in terms.items())
    return f"{comment}p qubo 0 14 13 {len(terms) - 13}\n{entries}"


def explained(problem, *flags):
    Path("model.qubo").write_text(problem)
    return run("qubo", "explain", "-i", "model.qubo", *flags).stdout


def test_json_has_the_row_in_the_files_numbers():
    report = json.loads(explained(knapsack(50), "--json"))
    [row] = report["constraints"]
    assert (row["variables"], row["coefficients"]) == (list(range(1, 9)), WEIGHTS)
    assert (row["kind"], row["lower"], row["upper"], row["penalty"]) == ("inequality", 0, CAPACITY, 50)
    assert sorted(row["slack"]["variables"]) == list(range(9, 14))
    assert report["objective"] == [[v, v, -profit] for v, profit in enumerate(PROFITS, 1)]
    assert report["constant"] == -50 * CAPACITY**2


@pytest.mark.parametrize(
    ("problem", "flags", "optimum"),
    [
        (knapsack(50), [], -BEST),
        (knapsack(50, "c offset : 20007\n"), [], 7 - BEST),
        (knapsack(50, "c offset : 0\nc scale : 0.5\n"), [], (-20000 - BEST) / 2),
        (knapsack(50, sign=-1), ["-m"], BEST),
        ("p qubo 0 2 2 0\n0 0 -1.5\n1 1 2\n", [], -1.5),
    ],
)
def test_glpsol_solves_the_lp_file_to_the_original_objective(problem, flags, optimum):
    Path("model.lp").write_text(explained(problem, "--lp", *flags))
    run("glpsol --lp model.lp -o solved")
    assert float(re.search(r"objective = (\S+)", Path("solved").read_text())[1]) == optimum


def test_a_quadratic_objective_is_doubled_inside_its_brackets():
    text = explained("p qubo 0 2 1 1\n0 0 1\n0 1 -3\n", "--lp")
    assert "+ 1 x0 + [ - 6 x0 * x1 ] / 2" in " ".join(text.split())


def test_a_weak_penalty_is_told_by_both_programs():
    problem = knapsack(0.25)
    result = run("qbsolv", "--report", "report.json", stdin=problem)
    assert "breaks 1 of the 1 constraints" in result.stderr
    report = json.loads(Path("report.json").read_text())
    assert (report["constraints"], report["broken_constraints"]) == (1, 1)
    Path("solution").write_text(result.stdout)
    assert "too weak" in explained(problem, "--solution", "solution")
    verdict = json.loads(explained(problem, "--solution", "solution", "--json"))["solution"]
    assert verdict["broken"] == ["c1"] and verdict["penalty_too_weak"]
    assert verdict["feasible_energy"] == -BEST - 0.25 * CAPACITY**2
    # With the penalty at which they tie, that solution is worth as much as the feasible one.
    paid = verdict["energy"] + 0.25 * CAPACITY**2 - verdict["objective"]
    assert verdict["objective"] + paid * verdict["penalty_factor_to_tie"] == pytest.approx(-BEST)


def test_a_poor_solution_is_not_blamed_on_the_penalty():
    problem = knapsack(50)
    result = run("qbsolv", stdin=problem)
    assert result.stderr == "" and checked_blocks(problem, result.stdout)[0][1] == -BEST - 20000
    Path("all").write_text("0" + "1" * 13)
    text = explained(problem, "-s", "all")
    assert "off by 38" in text and "not to blame" in text and "slack: set wrongly" in text


def test_a_plain_problem_has_no_constraints():
    problem = random_problem(60, 0.2)
    assert json.loads(explained(problem, "--json"))["constraints"] == []
    Path("zeros").write_text("0" * 60)
    assert "broken constraints: 0" in explained(problem, "-s", "zeros")
    assert "excludes" in run("qubo explain three.qubo --lp --json", code=9).stderr


@pytest.mark.parametrize(
    ("name", "objective", "rows"),
    [
        ("none-of-these", -52, [([0, 1, 2, 3, 4, 5], [1] * 6, 0, 0)]),
        ("all-of-these", 3, [([0, 1, 2, 3, 4], [5, 3, 2, 4, 6], 20, 20)]),
        ("short-equality", -22, [([0, 1, 2], [5, 2, 4], 6, 6)]),
        ("cover-of-two", 6, [([0, 1], [1, 1], 1, 2), ([2, 3], [1, 1], 1, 2)]),
    ],
)
def test_short_rows_and_targets_at_an_end(name, objective, rows):
    problem = (ROOT / f"tests/cli/ordinary/18-{name}.qubo").read_text()
    solved = run("qbsolv", stdin=problem)
    assert "warning" not in solved.stderr
    Path("solution").write_text(solved.stdout)
    report = json.loads(explained(problem, "-s", "solution", "--json"))
    found = [
        (row["variables"], row["coefficients"], row["lower"], row["upper"]) for row in report["constraints"]
    ]
    assert all(row in found for row in rows)
    verdict = report["solution"]
    assert (verdict["objective"], verdict["broken"], verdict["doubtful"]) == (objective, [], [])


def test_a_square_in_the_objective_is_listed_apart_and_never_broken():
    numbers = [1013, 2027, 3049, 4057, 5077, 6089, 7103, 8117, 9133, 10151, 11173, 12197]
    terms = Counter()
    for (i, a), (j, b) in itertools.product(enumerate(numbers), repeat=2):
        terms[min(i, j), max(i, j)] += a * b - (i == j) * 2 * 1500 * a
    problem = "p qubo 0 12 12 66\n" + "".join(f"{i} {j} {w}\n" for (i, j), w in terms.items())
    solved = run("qbsolv", "--report", "report.json", stdin=problem)
    assert solved.stderr == "" and json.loads(Path("report.json").read_text())["broken_constraints"] == 0
    Path("solution").write_text(solved.stdout)
    text = explained(problem, "-s", "solution")
    assert "constraints: 1\ndoubtful: 1" in text and "doubtful ones that do not hold: 1" in text
    report = json.loads(explained(problem, "-s", "solution", "--json"))
    assert report["constraints"][0]["doubtful"]
    assert (report["solution"]["broken"], report["solution"]["doubtful"]) == ([], ["c1"])


def test_rounded_weights_give_the_same_row_and_parts_that_add_up():
    header, *lines = knapsack(50).splitlines()
    entries = [(int(i), int(j), round(int(w) / 7919, 6)) for i, j, w in map(str.split, lines)]
    report = json.loads(explained("\n".join([header, *(f"{i} {j} {w}" for i, j, w in entries)]), "--json"))
    [row] = report["constraints"]
    assert (row["coefficients"], row["upper"], row["doubtful"]) == (WEIGHTS, CAPACITY, False)
    penalty = row["penalty"] * (sum(WEIGHTS) + sum(row["slack"]["coefficients"]) - CAPACITY) ** 2
    all_set = sum(w for _, _, w in report["objective"]) + penalty + report["constant"]
    assert all_set == pytest.approx(sum(w for _, _, w in entries), abs=1e-7)
