"""Why a model is infeasible, solutions that differ, and starts that are not quite solutions."""

import itertools
import json
import re
from pathlib import Path

import pytest
from helpers import ROOT, checked_blocks, run, solved

ROSTER = ROOT / "tools/examples/roster.lp"
KNAPSACK = "max\n3 a + 5 b + 4 c\nst\n2 a + 3 b + 3 c <= 9\na + b + c >= 3\nbounds\na <= 3\ngen\na b c\nend\n"


def test_an_infeasible_run_points_to_the_conflict():
    assert "'qubo conflict'" in run("qbsolv", "-i", ROSTER, code=3).stderr
    assert json.loads(run("qubo", "conflict", ROSTER, "--json").stdout) | {"proof_uses_lp": None} == {
        "status": "infeasible",
        "minimal": True,
        "rows": ["day", "night", "paid"],
        "lower_bounds": {},
        "upper_bounds": {"hours": 20},
        "proof_uses_lp": None,
    }


def test_the_conflict_as_a_model_is_its_own_conflict():
    run("qubo", "conflict", ROSTER, "--lp", "-o", "conflict.lp")
    assert "rests" not in Path("conflict.lp").read_text()
    assert run("qubo conflict conflict.lp").stdout == run("qubo", "conflict", ROSTER).stdout


def test_indicators_general_constraints_and_clauses_are_members():
    rows = "st\non: b = 1\nif: b = 1 -> x >= 4\nidle: x + y <= 50\nlow: top <= 3\n"
    text = f"min\nx\n{rows}bounds\nx free\nbin\nb\ngeneral constraints\nlargest: top = MAX ( x , y )\nend\n"
    found = json.loads(run("qubo conflict --json --format lp", stdin=text).stdout)
    assert (found["rows"], found["minimal"]) == (["on", "if", "low", "largest"], True)
    clauses = "h 1 2 0\nh 3 4 0\nh -1 0\n5 -3 0\nh -2 0\n"
    assert (
        "\n  line 1\n  line 3\n  line 5\nbounds: 0"
        in run("qubo conflict --format wcnf", stdin=clauses).stdout
    )


def test_without_a_conflict_it_says_why_and_keeps_the_output_file():
    Path("kept").write_text("mine")
    assert "is feasible" in run("qubo conflict -o kept", stdin=KNAPSACK, code=1).stderr
    assert Path("kept").read_text() == "mine"
    assert "is a QUBO" in run("qubo conflict three.qubo", code=9).stderr


@pytest.mark.parametrize("flags", [["-n", 5], ["--budget", 1.5]])
def test_listed_solutions_are_far_apart(medium, flags):
    result = run("qbsolv", "-i", "medium.qubo", "--solutions", 3, "--distance", 20, *flags)
    found = checked_blocks(medium, result.stdout)
    assert [energy for _, energy in found] == sorted(energy for _, energy in found)
    assert len(found) == 3 or ("--budget" in flags and "the list has" in result.stderr)
    for (first, _), (second, _) in itertools.combinations(found, 2):
        assert sum(a != b for a, b in zip(first, second, strict=True)) >= 20


def test_the_new_flag_takes_no_abbreviation_from_an_old_one():
    run("qbsolv -i three.qubo --dis presolve")
    assert "no effect without --solutions" in run("qbsolv -i three.qubo --dist 2").stderr


@pytest.mark.parametrize(
    "start, values, warning",
    [
        ("a 3\n", (3, 0, 0), None),
        ("c 1.00001\ngone 4\n", (0, 2, 1), "no variable 'gone', so that is dropped"),
        ("a 0.5\nb 1\nc 0\n", (3, 1, 0), "a cannot have the value 0.5"),
    ],
)
def test_a_start_is_completed_unless_zeros_do(start, values, warning):
    Path("start.sol").write_text(start)
    result, report = solved("-s", "start.sol", "-T", 0, stdin=KNAPSACK)
    assert (tuple(report["values"].values()), report["found_by"]) == (values, "start")
    assert re.search(warning, result.stderr) if warning else "warning" not in result.stderr


def test_the_start_of_another_model_is_refused():
    Path("start.sol").write_text("x 1\ny 2\n")
    assert "no variable 'x'" in run("qbsolv -s start.sol", stdin=KNAPSACK, code=9).stderr
