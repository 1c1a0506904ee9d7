"""The flags of a device's controls, coherent mode, the spectrum and the picture of a run."""

import json
import math
import re
from pathlib import Path
from xml.etree import ElementTree

import pytest
from helpers import THREE, checked_blocks, random_problem, run, solved

# As spins, variable 2 has the bias 1. The others have no weight.
LONE = "p qubo 0 3 1 0\n2 2 2\n"
# As spins, these have the coupler -1 and no biases.
PAIR = "p qubo 0 2 2 1\n0 0 2\n1 1 2\n0 1 -4\n"
TRIANGLE = "p qubo 0 3 3 3\n0 0 -3\n1 1 -2\n2 2 1\n0 1 4\n0 2 -2\n1 2 3\n"


def counts_of(flags, problem):
    lines = run(f"qubo sample --reads 640 {flags}", stdin=problem).stdout.splitlines()
    return {line.split()[0]: int(line.split()[2]) for line in lines}


@pytest.mark.parametrize(("mode", "time"), [("search", 1), ("hardware", 1), ("coherent", 0.02)])
def test_the_controls_reach_the_qubit_that_they_name(mode, time):
    def share_up(flags):
        return (
            counts_of(f"--mode {mode} --annealing-time {time} --auto-scale no {flags}", LONE).get("001", 0)
            / 640
        )

    Path("flux.csv").write_text("qubit,flux\n2,0.005\n")
    assert share_up("") < 0.02
    assert share_up(f"--h-gain-schedule 0:0,{time}:0") == pytest.approx(0.5, abs=0.08)
    assert share_up(f"--h-gain-schedule 0:-1,{time}:-1") > 0.98
    assert share_up("--flux-biases 2:0.002") > 0.9 and share_up("--flux-biases flux.csv") > 0.7


def test_a_time_a_schedule_and_the_default_mean_the_same():
    command = "--mode hardware --auto-scale no"
    problem = "p qubo 0 2 2 0\n0 0 0.2\n1 1 -0.3\n"
    usual = counts_of(command, problem)
    assert (
        usual
        == counts_of(f"{command} --annealing-time 20", problem)
        == counts_of(f"{command} --anneal-schedule 0:0,20:1", problem)
    )
    assert usual != counts_of(f"{command} --annealing-time 1", problem)
    reverse = f"{command} --initial 10"
    assert counts_of(f"{reverse} --anneal-schedule 0:1,1:0.9,2:1", problem) == {"10": 640}
    assert counts_of(f"{reverse} --anneal-schedule 0:1,1:0.5,2:1", problem) == counts_of(
        f"{reverse} --reverse 0.5 --annealing-time 2", problem
    )


def test_the_output_says_how_a_fast_anneal_ran():
    info = json.loads(run("qubo sample --fast-anneal --annealing-time 0.007 --json", stdin=PAIR).stdout)[
        "info"
    ]
    assert "Schrödinger" in info["sampler"] and info["coherent_error"] <= 1e-3
    slow = run("qubo sample --fast-anneal --annealing-time 1 --json", stdin=PAIR)
    assert "Monte Carlo" in json.loads(slow.stdout)["info"]["sampler"] and "not coherent" in slow.stderr


def test_qbsolv_cuts_subproblems_that_fit_coherent_mode():
    problem = random_problem(40, 0.5)
    flags = ["--mode", "coherent", "--annealing-time", 0.002, "--partition-only", "--max-subproblems", 3]
    result, _ = solved(*flags, stdin=problem)
    assert checked_blocks(problem, result.stdout) and re.search(
        r'"max_qubits": 1[0-4]\b', Path("report.json").read_text()
    )
    assert "of memory" in run("qbsolv", *flags, "-S", 30, stdin=problem, code=(1, 2, 9)).stderr


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--annealing-time 1 --sweeps 10", "excludes --sweeps"),
        ("--annealing-time 0.1", "from 0.5 to 2000"),
        ("--anneal-schedule 0:0,1:1 --annealing-time 1", "takes the place"),
        ("--anneal-schedule 0:0,1:0.5", "end at s = 1"),
        ("--anneal-schedule 0:1,1:0.5,2:1", "--initial"),
        ("--anneal-schedule 1", "a colon"),
        ("--mode coherent --sweeps 10", "need a time"),
        ("--mode coherent --temperature 10", "no temperature"),
        ("--flux-biases 1:0.001", "qubit 1, but the problem has no weight"),
        ("--flux-biases 2:0.001,2:0.002", "given twice"),
        ("--anneal-offsets 8:0.1 --topology chimera:1", "has no qubit 8"),
        ("--anneal-offsets missing.txt", "missing.txt"),
        ("--fast-anneal", "every h"),
    ],
)
def test_bad_controls_are_named(flags, cause):
    assert cause in run(f"qubo sample {flags}", stdin=LONE, code=(1, 2, 9)).stderr


def test_old_abbreviations_keep_their_meaning():
    assert run(
        "qubo sample --ta -1 --to chimera:1 --chain-strengths 1 --f qubo --h", stdin=THREE
    ).stdout.startswith("Usage")


def test_the_spectrum_of_a_pair_has_its_closed_form():
    Path("line.csv").write_text("0,2,0\n1,0,2\n")
    command = "qubo spectrum --schedule line.csv --auto-scale no --points 5"
    found = json.loads(run(f"{command} --json --svg levels.svg", stdin=PAIR).stdout)
    for s, levels in zip(found["s"], found["energies"], strict=True):
        outer = math.hypot(2 * (1 - s), s)
        assert levels == pytest.approx([-outer, -s, s, outer])
    # With two ground states the gap is to level 2. It is s + outer, which is least at s = 3/5.
    assert (found["gap_level"], found["minimum_gap"]) == (2, pytest.approx(1.6))
    assert found["s_of_minimum_gap"] == pytest.approx(0.6, abs=1e-4)
    assert len(ElementTree.parse("levels.svg").findall("{*}polyline")) == 4
    assert run(command, stdin=PAIR).stdout.startswith(
        "# minimum gap 1.6 GHz at s = 0.6000, between levels 0 and 2"
    )


def test_a_strong_chain_closes_the_gap():
    def embedded(strength):
        return json.loads(
            run(
                f"qubo spectrum --topology chimera:1 --chain-strength {strength} --json", stdin=TRIANGLE
            ).stdout
        )

    fair, strong = embedded(3), embedded(60)
    assert fair["qubits"] == 4 and strong["minimum_gap"] < fair["minimum_gap"] / 5
    assert "at most 20 qubits" in run("qubo spectrum", stdin=random_problem(21, 1), code=(1, 2, 9)).stderr


def test_the_picture_shows_how_often_each_chain_broke():
    command = "qubo sample --topology chimera:3 --mode hardware --sweeps 50 --chain-strength 10"
    info = json.loads(run(f"{command} --json --svg run.svg", stdin=random_problem(10, 1)).stdout)["info"]
    titles = [title.text for title in ElementTree.parse("run.svg").findall(".//{*}g/{*}title")]
    shares = [float(re.fullmatch(r"variable \d: broken in (.*)% of the reads", title)[1]) for title in titles]
    assert len(shares) == 10 and sum(shares) / 1000 == pytest.approx(info["chain_break_fraction"], abs=1e-3)
    assert info["chain_break_fraction"] > 0.05
