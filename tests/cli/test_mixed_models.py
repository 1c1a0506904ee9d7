"""Models with real variables and logical constraints, from the file to the checked solution."""

import itertools
import json
import random
from pathlib import Path

import pytest
from helpers import FAULTS, ROOT, run, solved

THIRDS = "min\n x + 2 y + b\nst\n a: 3 x + 7 y + b >= 2\n c: 3 x - 0.1 y <= 1\n d: y - b <= 0\nbin\n b\nend\n"
EVERY_PART = ROOT / "tests/fuzz/cases/lp/good-reals-and-logic"


def solved_text(text, *flags, **options):
    Path("model.lp").write_text(text)
    return solved("-i", "model.lp", *flags, **options)[1]


def write_facility_location(sites=25, customers=60):
    rng = random.Random(1)
    pairs = list(itertools.product(range(sites), range(customers)))
    demands = [rng.uniform(1, 9) for _ in range(customers)]
    lines = ["min", *(f" + {rng.randint(90, 140)} open{s}" for s in range(sites))]
    lines += [*(f" + {rng.uniform(1, 40)} x{s}_{c}" for s, c in pairs), "st"]
    lines += [" + ".join(f"x{s}_{c}" for s in range(sites)) + " = 1" for c in range(customers)]
    for s in range(sites):
        load = " + ".join(f"{demand} x{s}_{c}" for c, demand in enumerate(demands))
        lines.append(f"{load} - {rng.uniform(25, 45)} open{s} <= 0")
    Path("sites.lp").write_text("\n".join([*lines, "bin", *(f" open{s}" for s in range(sites)), "end\n"]))


@pytest.mark.parametrize("form", ["lp", "mps"])
@pytest.mark.parametrize(("name", "optimum"), [("one-real", 9), ("indicator", 12), ("general", 3)])
def test_the_simplest_are_proved_also_when_written_back(name, optimum, form):
    run("qubo", "convert", "-i", FAULTS / f"model-{name}.lp", "--to", form, "-o", f"again.{form}")
    for path in FAULTS / f"model-{name}.lp", f"again.{form}":
        _, report = solved("-i", path)
        assert (report["status"], report["objective"]) == ("optimal", optimum)


def test_a_linear_program_is_simply_solved():
    report = solved_text("max\n 3 x + 5 y\nst\n x <= 4\n 2 y <= 12\n 3 x + 2 y <= 18\nend\n")
    assert (report["status"], report["objective"], report["values"]) == ("optimal", 36, {"x": 2, "y": 6})
    assert solved_text("min\n x\nst\n x + y >= 3\n x + 2 y <= 2\nend\n", code=3)["status"] == "infeasible"


def test_a_convex_program_without_bounds_is_proved():
    text = (
        "min\n - 10 x + [ 2 x^2 + 2 x * y + 4 y^2 ] / 2\nst\n x + y <= 100\nbounds\n x free\n y free\nend\n"
    )
    report = solved_text(text)
    assert (report["status"], report["objective"]) == ("optimal", pytest.approx(-200 / 7))


def test_an_unbounded_model_names_a_variable():
    Path("model.lp").write_text(
        "max\n x + b\nst\n 2 x - y <= 1\n x - y + b >= -1e3\n y - 3 x <= 1\nbin\n b\nend\n"
    )
    assert solved("-i", "model.lp")[1]["status"] == "optimal"
    Path("model.lp").write_text("max\n x + b\nst\n 2 x - y + b <= 1\n y - 3 x <= 1\nbin\n b\nend\n")
    assert (
        "is unbounded: it improves without limit as y rises" in run("qbsolv", "-i", "model.lp", code=9).stderr
    )


def test_indicators_need_no_bounds():
    lengths, weights = [3, 1.5, 4, 2.25, 5], [2, 3, 1, 4, 2]
    jobs = range(len(lengths))
    lines = ["min", " + ".join(f"{weights[j]} s{j}" for j in jobs), "st"]
    for i, j in itertools.combinations(jobs, 2):
        lines += [
            f"b{i}{j} = 1 -> s{j} - s{i} >= {lengths[i]}",
            f"b{i}{j} = 0 -> s{i} - s{j} >= {lengths[j]}",
        ]
    lines += ["bin", *(f" b{i}{j}" for i, j in itertools.combinations(jobs, 2)), "end\n"]
    least = min(
        sum(weights[j] * sum(lengths[i] for i in order[:k]) for k, j in enumerate(order))
        for order in itertools.permutations(jobs)
    )
    for flags in [], ["--disable", "lns,jump search,structure,repairs,weighting,diving"]:
        report = solved_text("\n".join(lines), "--prove", *flags)
        assert (report["status"], report["objective"]) == ("optimal", pytest.approx(least))


def test_a_big_m_cannot_leak():
    """With a bit of 1e-7, which passes for 0, a solver could have the flow for nothing."""
    report = solved_text("min\n 50 b + x + 9 y\nst\n x + y >= 10\n x - 1e9 b <= 0\nbin\n b\nend\n", "--prove")
    assert (report["status"], report["values"]) == ("optimal", {"b": 1, "x": 10, "y": 0})


def test_an_equivalence_holds_both_ways():
    text = "min\n x + y\nst\n same: b = 1 <-> x - y = 0\nbounds\n b = 0\n x <= 5\n y <= 5\ngen\n x y b\nend\n"
    assert solved_text(text)["objective"] == 1
    assert "MPS has none" in run("qubo convert -i model.lp --to mps", code=9).stderr


def test_reals_read_back_exactly_from_every_file():
    report = solved_text(THIRDS, "--write-sol", "best.sol", "--checkpoint", "saved", "-o", "output")
    assert report["objective"] == pytest.approx(1 + 2 / 7)
    assert report["values"]["y"] == pytest.approx(1 / 7, rel=1e-12)
    for path in "best.sol", "saved", "output":
        explained = json.loads(run("qubo", "explain", "--json", "-i", "model.lp", "-s", path).stdout)
        assert explained["solution"] == {"objective": report["objective"], "broken": []}
        again = solved("-i", "model.lp", "-s", path, "-T", 2)[1]
        assert (again["values"], again["found_by"]) == (report["values"], "start")


def test_a_start_that_uses_the_tolerance_refutes_no_bound():
    Path("start.sol").write_text("y 0.1428571\nb 1\n")
    assert solved_text(THIRDS, "-s", "start.sol", "--prove")["status"] == "optimal"


def test_each_kind_of_constraint_is_checked_by_name():
    result = run("qubo", "check", "-i", EVERY_PART, "-s", "-", stdin="x 1\ny 3\nn 1\ns 2\nb 1\nc 1\n", code=1)
    for line in (
        "on is off by 3: b = 1 -> x - y >= 1",
        "one is off by 1: at most one of 'x' and 'y' may differ from 0",
        "two is off by 1: at most two neighbours of",
        "both is off by 1: d = AND(b, c)",
        "top is off by 1: y = MAX(x, s, 1.5)",
        "size is off by 1: s = ABS(x)",
        "bounds of n is off by 1: 0, or from 2 to 5",
    ):
        assert line in result.stdout
    assert "off is off" not in result.stdout
    explained = json.loads(run("qubo", "explain", "--json", "-i", EVERY_PART).stdout)
    assert (explained["reals"], explained["semi_continuous"]) == (["x", "y", "s"], ["n", "s"])
    kinds = [each["kind"] for each in explained["constraints"]]
    assert kinds == ["inequality", "indicator", "indicator", "SOS1", "SOS2", "AND", "MAX", "ABS"]


def test_a_gap_ends_the_run_once_the_bound_is_that_near():
    write_facility_location()
    result, report = solved("-i", "sites.lp", "--gap", 0.2, "--threads", 2)
    assert (report["stop_reason"], report["status"]) == ("gap", "feasible")
    assert 0 < report["objective"] - report["bound"] <= 0.2 * report["objective"]
    assert "the bound is near enough" in result.stderr


def test_a_run_without_a_time_limit_repeats():
    write_facility_location(8, 15)
    first, second = (solved("-i", "sites.lp", "--threads", 2)[1] for _ in range(2))
    assert first["status"] == "optimal"
    assert (first["values"], first["passes"]) == (second["values"], second["passes"])


def test_runners_up_differ_in_their_integers():
    lines = run("qbsolv", "-i", FAULTS / "model-one-real.lp", "--solutions", 2).stdout.splitlines()
    solutions = [lines[k - 1].split() for k, line in enumerate(lines) if "Energy of solution" in line]
    assert sorted(solutions) == [["9", "0", "1", "0"], ["9", "1", "0", "1"]]


def test_the_emulator_gets_the_integers_while_the_reals_are_clamped():
    Path("start.sol").write_text("x 0.5\n")
    text = "max\n 5 a + 4 b + 3 c + x\nst\n a + b + c + x <= 2.75\nbin\n a b c\nend\n"
    flags = [
        "-S",
        0,
        "--topology",
        "chimera:4",
        "--partition-only",
        "--max-subproblems",
        20,
        "-s",
        "start.sol",
    ]
    report = solved_text(text, *flags)
    assert (report["values"], report["found_by"]) == ({"a": 1, "b": 1, "c": 0, "x": 0.5}, "anneal sampler")


def test_a_qubo_takes_reals_on_a_grid_and_says_what_that_loses():
    Path("model.lp").write_text("max\n 2 x + b\nst\n 4 x + 4 b <= 7\n b = 1 -> x <= 0.25\nbin\n b\nend\n")
    assert "--step" in run("qubo convert -i model.lp --to qubo", code=9).stderr
    assert "may lack the optimum" in run("qubo convert -i model.lp --to qubo --step 0.5 -o grid.qubo").stderr
    assert run("qbsolv -i grid.qubo | qubo decode -i grid.qubo").stdout == "x 1.5\nb 0\n"
    assert "OPB has none" in run("qubo convert -i model.lp --to opb", code=9).stderr
