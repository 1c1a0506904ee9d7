import json
import os
import pty
import random
import re
import signal
from pathlib import Path

import pytest
from helpers import SANITIZED, entries_of, run, start

# From Ossorio-Castillo and Tornero.
APERY_30 = "0 61 92 33 34 65 66 67 38 69 100 11 42 103 44 45 46 77 78 19 80 111 22 23 84 55 56 57 88 89"
PUBLISHED = [("3 7", 6, 11), ("4 9", 12, 23), ("5 8 11", 10, 17), ("5 7 9", 8, 13)]
METHODS = ["exact", "tabu", "anneal --topology chimera:12", "anneal --topology pegasus:16"]
EXAMPLE = "11 19 23 --modulus 30"


def answer(words, **options):
    return run(f"frobenius {words}", **options).stdout.strip()


@pytest.mark.parametrize("method", METHODS)
def test_the_papers_values(method):
    for generators, genus, number in PUBLISHED:
        summary = json.loads(answer(f"{generators} --method {method} --json"))
        assert (summary["genus"], summary["frobenius"], len(summary["gaps"])) == (genus, number, genus)
        assert method == "exact" or summary["samples"] >= summary["qubos"] >= summary["multiplicity"] - 1
    assert answer(f"apery {EXAMPLE} --method {method}") == APERY_30
    for gap in 2, 43:
        assert answer(f"member 6 9 20 --value {gap} --method {method}") == "no"
    assert answer(f"member 20 9 6 9 --value 29 --method {method}") == "yes 1 1 0 0"


@pytest.mark.parametrize("encoding", ["carry", "paper"])
def test_the_pipe_is_right_for_every_residue(encoding):
    for residue, element in enumerate(APERY_30.split()):
        question = f"{EXAMPLE} --residue {residue} --encoding {encoding}"
        lines = answer(f"qubo {question} | qbsolv | frobenius decode {question}").splitlines()
        assert (lines[0], lines[2]) == (element, "feasible and minimal")


def test_the_pipe_solves_a_qubo_whose_columns_all_overlap():
    for residue in 4, 5:
        question = f"127 811 1657 2333 2609 --residue {residue}"
        assert answer(f"qubo {question} | qbsolv | frobenius decode {question}").endswith(
            "feasible and minimal"
        )


def test_decode_takes_any_verbosity_and_judges_the_sample():
    question = f"{EXAMPLE} --residue 5"
    for flags in "-S0", "-v4 -w":
        assert answer(f"qubo {question} | qbsolv {flags} | frobenius decode {question}").startswith("65\n")
    paper = f"decode {question} --encoding paper"
    assert answer(paper, stdin="0" * 17, code=1).startswith("infeasible")
    # 5 * 19 = 5 + 3 * 30
    assert answer(paper, stdin="00000" + "1010" + "0000" + "1100", code=1).endswith(
        "feasible but not minimal"
    )
    assert "3 bits" in run(f"qbsolv -i three.qubo | frobenius {paper}", code=9).stderr
    assert answer("qubo 6 9 20 --value 44 | qbsolv | frobenius decode 6 9 20 --value 44").startswith("44\n")


def test_the_rising_penalty_reports_each_residue():
    result = run(f"frobenius apery {EXAMPLE} --method tabu --encoding paper --penalty 0 --alpha 1")
    logs = re.findall(r"residue \d+: (\d+) iterations, final lambda (\d+)", result.stderr)
    assert result.stdout.strip() == APERY_30
    assert len(logs) == 29 and all(int(iterations) >= 2 and int(penalty) > 0 for iterations, penalty in logs)


def test_the_papers_run_from_a_penalty_of_100_takes_one_iteration_for_each_residue():
    run_in_paper = f"{EXAMPLE} --method tabu --encoding paper --alpha 1 --penalty 100"
    result = json.loads(answer(f"apery {run_in_paper} --json"))
    assert result["apery"] == list(map(int, APERY_30.split()))
    assert (result["iterations"][1:], result["penalties"][1:]) == ([1] * 29, [100] * 29)
    assert result["enumerated"] == 29 and "29 by enumeration" in answer(run_in_paper)


@pytest.mark.parametrize(
    ("words", "flag"),
    [
        ("number 3 7 --alpha 1", "--alpha"),
        ("number 3 7 --penalty 9", "--penalty"),
        ("number 3 7 --encoding paper", "--encoding"),
        ("number 3 7 -r 5", "--seed"),
        ("qubo 3 7 --residue 1 --alpha 1", "--alpha"),
        ("qubo 3 7 --residue 1 --method tabu", "--method"),
        ("qubo 3 7 --residue 1 --lp --penalty 9", "--penalty"),
        ("qubo 3 7 --residue 1 --penalty 99 --encoding paper", None),
        ("number 3 7 --method tabu --penalty 99 --encoding paper -r 5", None),
    ],
)
def test_a_flag_without_effect_gets_a_warning(words, flag):
    assert re.findall(r"warning: (\S+) has no effect", run(f"frobenius {words}").stderr) == [flag] * bool(
        flag
    )


def test_ampl_data():
    data = "param n := 3;\nparam a :=\n    1   11\n    2   19\n    3   23;\n"
    assert answer("number", stdin=data) == "81"
    Path("paper.dat").write_text(
        f"data; /* as in\nthe paper */ {data}param s := 30; # and\nparam i := 5;\nend;"
    )
    assert answer("apery -i paper.dat") == "65"
    assert answer("apery -i paper.dat --residue 2") == "92"
    assert answer("qubo -i paper.dat | qbsolv | frobenius decode -i paper.dat").startswith("65\n")
    assert answer("member --value 19", stdin="param a := [2] 11, [1] 19;") == "yes 1 0"
    for text, cause in [
        (data.replace(":= 3", ":= 4"), "n is 4, but a has 3"),
        (data.replace("2   19", "1   19"), "twice"),
        (data.replace("2   19", "4   19"), "no value for the index 2"),
        (data.replace("2   19", "19"), "an index before each"),
        (data.replace("23;", "23"), "no semicolon"),
        ("param n; set N := 1..n; param a {N};", "is this the data file?"),
        ("11\n#N/A\n19", "spreadsheet"),
    ]:
        assert cause in run("frobenius number", stdin=text, code=9).stderr


@pytest.mark.skipif(SANITIZED, reason="the control is slow, and runs no code of its own")
def test_the_annealer_needs_far_fewer_samples_than_random_bits():
    question = "number 251 919 1749 2228 2530 --method anneal --json"
    annealed = json.loads(answer(question))
    control = json.loads(answer(f"{question} --temperature 1e6 --sweeps 1 --polish no"))
    assert annealed["frobenius"] == control["frobenius"] == int(answer("number 251 919 1749 2228 2530"))
    assert 10 * annealed["samples"] < control["samples"]


def test_an_ended_budget_lists_what_is_unproved():
    result = run("frobenius number 47 51 52 --method tabu -t 0", code=1)
    assert "residue 46: at least 93" in result.stderr and result.stdout == ""


def test_files_for_other_solvers():
    answer(f"qubo {EXAMPLE} --all files")
    assert len(list(Path("files").iterdir())) == 30
    text = Path("files/residue-05.qubo").read_text()
    energy = float(run("qbsolv", stdin=text).stdout.splitlines()[2].split()[0])
    assert energy + int(re.search(r"c offset : (\d+)", text)[1]) == 65
    assert "c variable 0 adds 1 to the coefficient of 11" in text

    large = "qubo 125 919 1749 2228 2530 --residue 7"
    assert "--encoding carry" in run(f"frobenius {large} --encoding paper", code=9).stderr
    assert max(abs(w) for _, _, w in entries_of(answer(large))) < 2**28


def test_glpsol_solves_the_integer_program():
    run(f"frobenius qubo {EXAMPLE} --residue 5 --lp -o program.lp && glpsol --lp program.lp -o solution")
    assert "T = 65 (MINimum)" in Path("solution").read_text()


def test_an_integer_program_warns_of_tolerances_and_has_short_lines():
    assert "tolerance" in run("frobenius qubo 200003 200009 200017 --residue 1 --lp").stderr
    many = run("frobenius", "qubo", *range(99000, 99300), "--residue", 1, "--lp")
    assert many.stderr == "" and max(map(len, many.stdout.splitlines())) < 255
    assert all(str(generator) in many.stdout.split("Minimize")[0] for generator in range(99000, 99300))
    run("glpsol --lp /dev/stdin --check", stdin=many.stdout)


@pytest.mark.parametrize(
    "words", ["11,19,23", "'<23, 11, 19>'", "[11 19, 23] 11 30", "⟨11,19,23⟩", "-i file", "<file"]
)
def test_generators_as_people_type_them(words):
    Path("file").write_text("# mine\r\n11; 19\r\n23\r\n", encoding="utf-16")
    assert answer(f"number {words}") == "81"


def test_edge_cases_and_large_values():
    assert answer("number 1 5") == answer("number 1 5 --method tabu") == "-1"
    assert answer("gaps 3 5 7") == "1 2 4"
    assert json.loads(answer("6 9 20 15 --json"))["minimal_generators"] == [6, 9, 20]
    a, b = 10**18 - 1, 10**18
    assert answer(f"number {a} {b}") == str(a * b - a - b)
    assert answer(f"genus {a} {b}") == str((a - 1) * (b - 1) // 2)
    # For pairwise coprime p, q and r, the Frobenius number of <pq, pr, qr> is 2pqr - pq - pr - qr.
    p, q, r = 1000003, 1000033, 1000037
    assert answer(f"number {p * q} {p * r} {q * r}") == str(2 * p * q * r - p * q - p * r - q * r)
    # Roberts's formula for an arithmetic progression, and Selmer's for its genus.
    a, d = 10**18 - 17, 7
    summary = json.loads(answer(f"{a} {a + d} {a + 2 * d} --json"))
    assert summary["frobenius"] == (a - 2) // 2 * a + (a - 1) * d
    assert summary["genus"] == (a - 1) * ((a - 1) // 2 + d) // 2


@pytest.mark.parametrize("method", ["exact", "tabu"])
def test_the_invariants_of_the_mcnugget_numbers(method):
    def both(command, key):
        words = f"{command} 20 9 6 15 --method {method}"
        return answer(words), json.loads(answer(f"{words} --json"))[key]

    assert both("pseudo", "pseudo_frobenius") == ("43", [43])
    assert both("type", "type") == ("1", 1)
    assert both("betti", "betti_elements") == ("18 60", [18, 60])
    assert both("presentation", "relations") == (
        "0 0 3 0 = 0 2 0 0\n0 0 10 0 = 3 0 0 0",
        [[[0, 0, 3, 0], [0, 2, 0, 0]], [[0, 0, 10, 0], [3, 0, 0, 0]]],
    )
    assert both("apery --residue 1", "element") == ("49", 49)
    text, is_symmetric = both("summary", "symmetric")
    assert is_symmetric and "Symmetric:           yes" in text
    assert "Symmetric:           no" in answer(f"3 5 7 --method {method}")


def test_factorizations_and_their_count():
    assert answer("factorizations 10 4 6 --value 20").splitlines() == ["0 2 2", "0 5 0", "1 1 1", "2 0 0"]
    assert json.loads(answer("factorizations 4 6 --value 11 --json"))["factorizations"] == []
    # The ways to change a dollar, and MacMahon's count of the partitions of 200.
    assert answer("denumerant 1 5 10 25 50 --value 100") == "292"
    partitions = json.loads(answer(f"denumerant {' '.join(map(str, range(1, 201)))} --value 200 --json"))
    assert partitions["denumerant"] == 3972999029388
    # Popoviciu's formula.
    a, b, value = 10**30 + 57, 10**31 + 33, 10**90 + 1
    count = (value - b * (value * pow(b, -1, a) % a) - a * (value * pow(a, -1, b) % b)) // (a * b) + 1
    assert answer(f"denumerant {a} {b} --value {value}") == str(count)


def test_generators_beyond_any_table():
    # From Aardal and Lenstra's hard knapsacks, times a factor, with one more generator: Johnson's formula.
    factor, glued = 10**40 + 121, 12223 + 12224
    generators = [factor * a for a in (12223, 12224, 36674, 61119, 85569)] + [glued]
    summary = json.loads(answer(f"{' '.join(map(str, generators))} --json"))
    assert summary["frobenius"] == factor * 89643481 + (factor - 1) * glued
    assert answer("member 1000000007 1000000009 1700000003 --value 3700000019") == "yes 1 1 1"
    assert answer("member 1000000007 1000000009 1700000003 --value 3700000020") == "no"
    huge = 10**50 + 1
    assert answer(f"apery 3 {huge}") == f"0 {2 * huge} {huge}"
    assert answer(f"number 11 19 23 {huge} --method tabu") == "81"
    assert answer("number 010000 3") == str(2 * 10000 - 3)


def test_many_large_generators_are_refused_but_some_values_are_settled():
    draw = random.Random(1)
    generators = [draw.randrange(10**20, 10**21) for _ in range(30)]
    words = " ".join(map(str, generators))
    assert "limit of 4000 MB" in run(f"frobenius number {words}", code=9).stderr
    for value in 10**40, sum(sorted(generators)[8:11]):
        _, *coefficients = answer(f"member {words} --value {value}").split()
        assert sum(int(x) * a for x, a in zip(coefficients, generators, strict=True)) == value
    assert "over a year" in run(f"frobenius denumerant {words} --value {10**40}", code=9).stderr


def test_files_with_large_generators():
    # Schur's bound is far too large for these.
    generators = "118136001 171754410 515015750 835403067"
    element = 3 * 171754410 + 5 * 835403067
    question = f"{generators} --residue {element % 118136001}"
    text = answer(f"qubo {question}")
    assert max(abs(w) for _, _, w in entries_of(text)) <= 2**53
    places = re.findall(r"c variable \d+ (.*)", text)
    wanted = [(1, 171754410), (2, 171754410), (1, 835403067), (4, 835403067)]
    wanted = [f"adds {copies} to the coefficient of {generator}" for copies, generator in wanted]
    # With the coefficients fixed, the solver has only the carries to find.
    fixed = [
        (k, k, -(2**60) if place in wanted else 2**60)
        for k, place in enumerate(places)
        if "coefficient" in place
    ]
    weights = {(i, j): int(w) for i, j, w in [*entries_of(text), *fixed]}
    lines = [
        f"{i} {j} {w}" for (i, j), w in sorted(weights.items(), key=lambda item: item[0][0] != item[0][1])
    ]
    Path("fixed.qubo").write_text("\n".join([re.search(r"^p .*", text, re.M)[0], *lines, ""]))
    decoded = answer(f"decode {question}", stdin=run("qbsolv -i fixed.qubo").stdout).splitlines()
    assert (decoded[0], decoded[2]) == (str(element), "feasible and minimal")

    a, b, c = 10**25 + 13, 2 * 10**25 + 9, 3 * 10**25 + 1
    question = f"{a} {b} {c} --value {2 * a + b + c}"
    assert answer(f"qubo {question} | qbsolv | frobenius decode {question}").endswith("feasible")


def test_a_long_run_shows_progress_keeps_its_timeout_and_ends_on_a_signal():
    draw = random.Random(2)
    command = ["frobenius", "genus", *(draw.randrange(10**14, 10**15) for _ in range(14))]
    result = run(*command, "-t", 0.2, code=1)
    assert (result.stdout, result.stderr) == ("", "frobenius: no answer within the timeout of 0.2 s\n")
    assert "limit of 1 MB" in run(*command, "--memory", 1, code=9).stderr
    reader, terminal = pty.openpty()
    process = start(
        *command, stderr=terminal, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    )
    assert b"Groebner basis" in os.read(reader, 4096)
    process.send_signal(signal.SIGINT)
    assert process.wait() == -signal.SIGINT


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("4 6", "gcd is 2"),
        ("3 -7", "'-7' is negative"),
        ("3 x", "'x' is not a number"),
        ("3 2.5", "whole number"),
        ("1,000 7", "thousands"),
        ("apery 3 7 --modulus 8", "not in the semigroup"),
        ("qubo 3 7 --residue 3", "below the modulus"),
        ("member 3 7", "--value"),
        ("qubo 3 7 --residue 1 --encoding lattice", "files are in carry or paper"),
        ("number 3 1.2345678901234567e+25", "all its digits"),
        ("member 3 7 --value 1e30", "all its digits"),
        ("apery 1000000007 1000000009", "a table of 1000000007 residues would pass the limit of 4000 MB"),
        ("factorizations 2 3 5 --value 100000 --memory 5", "limit of 5 MB"),
        ("denumerant 3 7", "denumerant needs --value"),
        ("denumerant 3 7 --value 21 --method tabu", "--method exact"),
        ("type 3 7 --residue 1", "--residue goes with"),
        ("qubo 1000000000000037 1000000000000091 --residue 5", "2^53"),
        ("gaps 1000003 1000033", "limit"),
        ("number 200003 200009 --method tabu", "limit"),
    ],
)
def test_errors_name_the_cause(words, cause):
    assert cause in run(f"frobenius {words}", code=9).stderr
