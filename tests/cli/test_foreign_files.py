"""Models and solutions as other programs write them, and as people paste them."""

import itertools
import random
from pathlib import Path

import pytest
from helpers import BUILD, FAULTS, ROOT, run, solved

MODEL = FAULTS / "file-model.lp"


@pytest.mark.parametrize(
    "name, optimum, warning",
    [
        ("fixed-binary.mps", 5, ""),
        ("integers.lp", 20, "CPLEX and Xpress give it one of 1"),
        ("lazy-level.lp", 13, ""),
        ("lazy-level.mps", 2, ""),
        ("unused-column.mps", 2, "in no row"),
        ("after-endata.mps", 2, "line 16: the text after ENDATA is left out"),
        ("semicolon-name.lp", 2, ""),
        ("hyphen-name.lp", 4, ""),
        ("blank-name.mps", 12, ""),
        ("negative-weight.wcnf", -3, ""),
        ("pasted.lp", 12, ""),
    ],
)
def test_a_model_is_read_as_its_writer_means_it(name, optimum, warning):
    result, report = solved("-i", FAULTS / f"file-{name}")
    assert (report["objective"], report["status"]) == (optimum, "optimal")
    assert warning in result.stderr and bool(warning) == bool(result.stderr)


def test_a_hyphen_is_a_minus_unless_a_list_of_integers_has_the_name():
    text = "max\n 5 a-b + 2 b + a\nst\n cap-1: a-b <= 1\n c: a+b <= 3\ngen\n a b {}\nend\n"
    assert solved(stdin=text.format(""))[1]["values"] == {"a": 2, "b": 1}
    assert solved(stdin=text.format("a-b"))[1]["values"] == {"a-b": 1, "b": 3, "a": 0}


def test_typeset_symbols_are_read_but_names_keep_their_dashes():
    name = "Rome\u2013Oslo[a\u00a0b]"
    rows = f"{name} + y \u2264 4\n y \u2265 1"
    text = f"min\n \u22122 {name} \u2013 y\nsubject\u00a0to\n {rows}\ngen\n {name} y\nend\n"
    assert solved(stdin=text)[1]["values"] == {name: 3, "y": 1}


def test_a_typeset_sign_within_a_name_stays_part_of_it():
    name = "a\u2212b"
    text = f"max\n {name} + y\nst\n cap\u22644: {name} + 2 y <= 4\ngen\n {name} y\nend\n"
    assert solved(stdin=text)[1]["values"] == {name: 4, "y": 0}


def test_more_of_a_model_after_endata_is_refused():
    text = (FAULTS / "file-fixed-binary.mps").read_text() + "QUADOBJ\n    north  north  2\nENDATA\n"
    assert "'QUADOBJ' comes after ENDATA" in run("qbsolv", stdin=text, code=9).stderr


def test_crossed_bounds_are_infeasible():
    result, report = solved("-i", FAULTS / "file-crossed-bounds.lp", code=3)
    assert (report["status"], report["broken_rows"]) == ("infeasible", ["bounds of n"])
    assert "'n' from 5 to 3" in result.stderr


def test_negative_weights_count_for_unmet_clauses():
    rng = random.Random(1)
    clauses = [
        (rng.randint(-9, 9), [v * rng.choice([-1, 1]) for v in rng.sample(range(1, 8), rng.randint(1, 4))])
        for _ in range(40)
    ]
    Path("f.wcnf").write_text("".join(f"{w} {' '.join(map(str, literals))} 0\n" for w, literals in clauses))
    least = min(
        sum(w for w, literals in clauses if not any(bits[abs(v) - 1] == (v > 0) for v in literals))
        for bits in itertools.product([False, True], repeat=7)
    )
    assert solved("-i", "f.wcnf")[1]["objective"] == least


def test_two_unicode_forms_of_a_name_get_a_warning():
    flags = ["--format", "edges", "--objective"]
    assert "two Unicode forms" in run("qbsolv", "-i", FAULTS / "file-accents.csv", *flags).stderr
    text = (FAULTS / "file-accents.csv").read_text().replace("\u00fc", "u\u0308")
    result, report = solved(*flags, stdin=text)
    assert (report["objective"], result.stderr) == (7, "")


def test_a_square_is_written_without_blanks():
    assert "x^2" in run("qubo", "convert", "-i", FAULTS / "file-square.lp", "--to", "lp").stdout


@pytest.mark.parametrize(
    "name, text, kind",
    [
        ("m.nl", "g3 1 1 0\t# problem unknown\n 2 1 1 0 0\t# vars, constraints\n", "an .nl file"),
        ("m.fzn", "var 1..3: x :: output_var;\nconstraint int_le(x, 2);\nsolve satisfy;\n", "FlatZinc"),
    ],
)
def test_a_format_that_is_not_read_is_named(name, text, kind):
    Path(name).write_text(text)
    assert (
        kind in run("qbsolv", "-i", name, code=9).stderr and kind in run("qbsolv", stdin=text, code=9).stderr
    )


SOLUTIONS = {
    "HiGHS": (FAULTS / "file-other-solver.sol").read_text(),
    "CBC": "Optimal - objective value 3758.50000000\n"
    "      0 chairs   3   3.5\n      1 tables   3   1250\n      2 hire   1   -2\n",
    "CBC with rows": "Optimal - objective value 3758.50000000\n"
    "      0 wood   16.5   -0\n      1 hours   9   -0\n"
    "      0 chairs   3   3.5\n      1 tables   3   1250\n      2 hire   1   -2\n",
    "CPLEX": '<?xml version = "1.0"?>\n<CPLEXSolution version="1.2">\n <variables>\n'
    '  <variable name="chairs" index="0" value="2.9999999999999996"/>\n'
    '  <variable name="tables" index="1" value="3"/>\n  <variable name="hire" index="2" value="1"/>\n'
    " </variables>\n</CPLEXSolution>\n",
    "Xpress": "NAME   plan\n  C chairs   3\n  C tables   3\n  C hire   1\nENDATA\n",
    "Gurobi's JSON": '{"SolutionInfo": {"ObjVal": 3758.5}, "Vars": [{"VarName": "chairs", "X": 3}, '
    '{"VarName": "tables", "X": 3}, {"VarName": "hire", "X": 1}]}',
}


def verdict(model, solution):
    return run("qubo", "check", "-i", model, "-s", solution).stdout.splitlines()[-1]


@pytest.mark.parametrize("writer", SOLUTIONS)
def test_another_solvers_solution_is_read(writer):
    Path("theirs").write_text(SOLUTIONS[writer])
    assert verdict(MODEL, "theirs") == "solution 1: objective 3758.5, feasible"


@pytest.mark.parametrize("flag", ["-o", "-w"])
def test_the_solutions_of_glpk_are_read(flag):
    Path("long.lp").write_text(MODEL.read_text().replace("tables", "tables_with_a_long_name"))
    run("glpsol", "--lp", "long.lp", flag, "theirs")
    assert verdict("long.lp", "theirs") == "solution 1: objective 3758.5, feasible"


@pytest.mark.parametrize("name, objective", [("constant", 38), ("range", 36)])
def test_gurobis_solution_may_lack_its_constant_and_have_its_ranges(name, objective):
    files = FAULTS / f"file-{name}.lp", FAULTS / f"file-{name}.sol"
    assert verdict(*files) == f"solution 1: objective {objective}, feasible"


@pytest.mark.parametrize(
    "text, cause",
    [
        (SOLUTIONS["HiGHS"].partition("tables")[0], "cut short"),
        (SOLUTIONS["CPLEX"].partition('<variable name="hire"')[0], "cut short"),
        (SOLUTIONS["CBC"].replace("Optimal", "Infeasible"), "holds no solution"),
        (SOLUTIONS["CBC"].replace("   3   3.5", "   1.2345679e+08   3.5"), "has been rounded"),
        (SOLUTIONS["Xpress"].replace("hire", "fire"), "no variable 'fire'"),
        ("Model status\nInfeasible\n\n# Primal solution values\nNone\n", "holds no solution"),
    ],
)
def test_a_solution_that_cannot_be_read_whole_is_refused(text, cause):
    assert cause in run("qubo", "check", "-i", MODEL, "-s", "-", stdin=text, code=9).stderr


def test_the_writers_that_are_installed_are_understood():
    result = run("python3", ROOT / "tests/bench/model_writers.py", BUILD / "bin", "--models", 8)
    assert "glpsol, model.mps with solution.txt: 0 of 8 wrong" in result.stdout
