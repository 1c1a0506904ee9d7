import json
import re
import sys
from pathlib import Path

import pytest
from helpers import ROOT, SANITIZED, checked_blocks, entries_of, random_problem, run, solved

ALONE = ["-S", "0", "--partition-only", "--topology", "pegasus:6", "-n", "100000"]
RANDOM_BITS = ["--temperature", "1e6", "--sweeps", "1", "--polish", "no"]


def generated(kind, size):
    return run(sys.executable, ROOT / "tests/bench/generate.py", kind, size, "--shuffle").stdout


def test_the_emulator_alone_comes_near_the_searches_on_an_assignment():
    problem = generated("assignment", 20)
    [(_, best)] = checked_blocks(problem, run("qbsolv", stdin=problem).stdout)
    result, report = solved(*ALONE, "--max-subproblems", "60", stdin=problem)
    [(bits, energy)] = checked_blocks(problem, result.stdout)
    assert bits.count("1") == 20 and report["found_by"] == "anneal sampler"
    constant_of_penalties = 40 * 81 * 20
    assert energy - best < 0.06 * (best + constant_of_penalties)


def test_a_dump_says_what_each_move_changes():
    problem = generated("tour", 8)
    run("qbsolv", "-o", "start", stdin=problem)
    run("qbsolv", *ALONE, "-s", "start", "--max-subproblems", "1", "--dump", "parts", stdin=problem)
    [(start, _)] = checked_blocks(problem, Path("start").read_text())
    text = Path("parts/subproblem-000001.qubo").read_text()
    moves = re.findall(r"^c move (\d+): (.*)", text, re.M)
    assert [int(bit) for bit, _ in moves] == list(range(int(re.search(r"^p qubo 0 (\d+)", text, re.M)[1])))
    # The penalties are the largest couplers, and no move may pay one.
    entries = entries_of(problem)
    penalty = max(weight for i, j, weight in entries if i != j)
    for _, changes in moves:
        bits = list(start)
        for variable, before, after in re.findall(r"(\d+) from (\d) to (\d)", changes):
            assert bits[int(variable)] == before != after
            bits[int(variable)] = after
        assert bits != list(start) and bits.count("1") == 8
        assert not [
            1 for i, j, weight in entries if i != j and weight == penalty and bits[i] == bits[j] == "1"
        ]


def test_the_moves_of_a_model_go_to_an_outside_sampler_by_name():
    model = ROOT / "tools/examples/workshop.lp"
    optimum = solved("-i", model, "--prove")[1]["energy"]
    flags = ["--partition-only", "--max-subproblems", "40", "--sampler-command", "qbsolv", "--dump", "parts"]
    result, report = solved("-i", model, *flags)
    assert report["energy"] == optimum
    line = r"qbsolv: the sampler command got 40 subproblems of up to \d+ variables, and \d+ gained; "
    assert re.fullmatch(line + "the sampler command found the answer\n", result.stderr)
    names = set(re.findall(r"(\w+) from -?\d+ to", Path("parts/subproblem-000001.qubo").read_text()))
    assert names and names <= set(re.findall(r"[a-z]\w*", model.read_text()))


def test_one_line_says_what_the_emulator_did():
    problem = random_problem(30, 0.9)
    result, report = solved(*ALONE, "--max-subproblems", "5", stdin=problem)
    assert result.stderr == (
        f"qbsolv: the emulator got 5 subproblems of up to 30 variables, "
        f"and {report['subproblems_improved']} gained; "
        f"up to {report['max_qubits']} qubits, longest chain {report['max_chain_length']}, "
        f"{100 * report['chain_break_fraction']:.1f}% of the chains broke; the emulator found the answer\n"
    )
    weak = run("qbsolv", "-S", "0", "--topology", "chimera:8", "--chain-strength", "0.001", stdin=problem)
    assert "warning: most chains broke" in weak.stderr
    beside = run("qbsolv", "-S", "0", *RANDOM_BITS, stdin=random_problem(300, 0.3))
    assert "found the answer" in beside.stderr and "the emulator found" not in beside.stderr
    assert run("qbsolv", "-S", "20", stdin=problem).stderr == ""


@pytest.mark.parametrize(
    ("generators", "modulus", "residues"),
    [("11 19 23", 30, [2, 5, 21]), ("47 51 52 63 67", 47, [1] if SANITIZED else [1, 7, 46])],
)
def test_the_emulator_alone_finds_apery_elements(generators, modulus, residues):
    for residue in residues:
        question = f"{generators} --modulus {modulus} --residue {residue}"
        pipe = f"frobenius qubo {question} | qbsolv -S 0 --partition-only | frobenius decode {question}"
        result = run(pipe)
        assert result.stdout.endswith("feasible and minimal\n")
        assert "the emulator found the answer\n" in result.stderr


def test_copies_are_listed_and_verified():
    Path("triangle").write_text("3 5\n5 9\n3 9\n")
    embed = ["qubo", "embed", "-i", "triangle", "--format", "edges", "--topology", "pegasus:2"]
    found = run(*embed, "--copies", "all", "-o", "all.json", "--svg", "all.svg")
    copies = json.loads(Path("all.json").read_text())
    qubits = [q for copy in copies for chain in copy.values() for q in chain]
    assert len(copies) >= 8 and len(set(qubits)) == len(qubits) == 3 * len(copies)
    assert all(list(copy) == ["3", "5", "9"] for copy in copies)
    assert found.stderr.startswith(f"qubo: {len(copies)} copies: ")
    assert run(*embed, "--copies", "2", "--verify", "all.json").stdout == "valid\n"
    assert "list of copies" in run(*embed, "--verify", "all.json", code=9).stderr
    Path("twice.json").write_text(json.dumps(copies[:1] * 2))
    assert "share qubit" in run(*embed, "--copies", "all", "--verify", "twice.json", code=1).stderr

    too_many = run(*embed, "--copies", "20", code=1)
    assert f"only {len(json.loads(too_many.stdout))} of the 20 copies" in too_many.stderr
    assert "exclude" in run(*embed, "--copies", "2", "--fixed-chains", "all.json", code=9).stderr
    # This abbreviation is older than --copies.
    assert isinstance(json.loads(run(*embed, "--co", "0.9").stdout), dict)
