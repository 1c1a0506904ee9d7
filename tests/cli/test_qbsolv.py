import gzip
import json
import lzma
import re
import sys
from pathlib import Path

import pytest
from helpers import FOREVER, ROOT, THREE, checked_blocks, random_problem, run, without_seconds

BLOCK = """\
3 bits,  find Min, SubMatrix= 47, -a o, timeout=2592000.0 sec
001
-1.80000 Energy of solution
0 Number of Partitioned calls, 1 output sample\x20
 T seconds of classic cpu time
"""
MATRIX = """\
ij, ,0,1,2
Q,,0,0,1
0,0,2.6000,3.5000,,
1,0,,4.5000,2.0000,
2,1,,,-1.8000,
  Values that have a Q of 1 ij, ,0,1,2
Q,,0,0,1
0,0,,,,
1,0,,,,
2,1,,,-1.8000,
"""


def solve(*flags, **options):
    result = run("qbsolv", "-i", "medium.qubo", "--report", "report.json", *flags, **options)
    return result.stdout, json.loads(Path("report.json").read_text())


def test_the_block_is_that_of_version_2_5():
    result = run("qbsolv", "-i", "three.qubo")
    assert without_seconds(result.stdout) == BLOCK
    assert re.fullmatch(r" \d\.\d{5} seconds of classic cpu time", result.stdout.splitlines()[4])
    assert result.stderr == ""


def test_target_matrix_and_silence():
    lines = run("qbsolv", "-T", "-1.8", stdin=THREE).stdout.splitlines()
    assert lines[0] == "3 bits,  find Min, SubMatrix= 47, -a o, Target of -1.80000, timeout=2592000.0 sec"
    assert lines[4].endswith(" seconds of classic cpu time ,Target of -1.80000")
    assert without_seconds(run("qbsolv", "-w", stdin=THREE).stdout) == BLOCK.replace(
        "sec\n", "sec\n" + MATRIX, 1
    )
    assert run("qbsolv", "-v", "-1", stdin=THREE).stdout == BLOCK.splitlines(True)[0]


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        (["-T-1.8"], "Target of -1.80000"),
        (["-T -12.0"], "Target of -12.00000"),
        (["", "-S20", ""], "SubMatrix= 20"),
        (["-S", "3", "-S", "5"], "SubMatrix= 5,"),
        (["-mw"], "10.80000 Energy"),
        (["--ma", "--verb", "1", "--seed=3", "--rep", "2", "--sub", "12"], "find Max, SubMatrix= 12"),
        (["-a", "p", "-t", "1.5", "-l", "7", "-r", "18446744073709551615"], "-a d, timeout=      1.5 sec"),
        (["-i", "-", "-n0"], "001"),
        (["--budget", "7"], "timeout=      7.0 sec"),
        (["--b", "energy"], "timeout=2592000.0 sec"),
        (["-V"], "Compiled: "),
        (["--version"], "Version"),
        (["-q"], "maxNodes"),
        (["-H"], "Examples:"),
    ],
)
def test_flags_as_callers_pass_them(flags, expected):
    assert expected in run("qbsolv", *flags, stdin=THREE).stdout


@pytest.mark.parametrize(
    ("flags", "named"),
    [
        (["--nonsense"], "--nonsense"),
        (["-n", "abc"], "-n"),
        (["-S", "-3"], "-S"),
        (["-a", "x"], "-a"),
        (["-T"], "target"),
        (["--threads", "0"], "--threads"),
        (["--topology", "pegasus:1"], "pegasus:M"),
        (["--format", "gams"], "bqpjson"),
        (["-S0", "--sampler", "tabu"], "-S 0"),
        (["-S0", "--sampler", "elimination"], "-S 0"),
        (["--budget", "-1"], "--budget"),
        (["--partition-only", "--disable", "decomposition"], "exclude each other"),
        (["-i", "missing.qubo"], "missing.qubo"),
        (["three.qubo"], "-i"),
    ],
)
def test_bad_flags_exit_9(flags, named):
    result = run("qbsolv", *flags, stdin=THREE, code=9)
    assert named in result.stderr
    assert result.stdout == ""


@pytest.mark.parametrize("pack", [gzip.compress, lzma.compress])
def test_packed_input_whole_and_cut_short(pack):
    packed = pack(THREE[:60].encode()) + pack(THREE[60:].encode())
    Path("packed").write_bytes(packed)
    assert without_seconds(run("cat packed | qbsolv").stdout) == BLOCK
    Path("packed").write_bytes(packed[:-6])
    assert "cut short" in run("qbsolv", "-i", "packed", code=9).stderr


def test_unusual_problems():
    assert run("qbsolv", stdin="p qubo 0 0 0 0\n").stdout.splitlines()[1:3] == [
        "",
        " 0.00000 Energy of solution",
    ]
    assert run("qbsolv", "-S0", stdin="p qubo 0 5 1 0\n3 3 -1\n").stdout.splitlines()[1] == "00010"
    huge = "p qubo 0 2 2 0\n0 0 -9223372036854775807\n1 1 -2\n"
    assert "-9223372036854775809.00000 Energy" in run("qbsolv", stdin=huge).stdout
    assert "20000" in run("qbsolv", "-w", stdin="p qubo 0 20001 0 0\n", code=9).stderr
    assert "cannot be reached" in run("qbsolv", "-T", "-5", stdin=THREE).stderr


def test_a_format_that_maximises_gives_the_same_cut_with_and_without_m():
    for flags, energy in ([], "-7.00000"), (["-m"], " 7.00000"):
        assert energy in run("qbsolv", "--format", "gset", *flags, stdin="3 3\n1 2 3\n2 3 4\n1 3 1\n").stdout


@pytest.mark.parametrize(
    "flags", [[], ["-a", "d"], ["-S0", "--topology", "chimera:6", "-n3"], ["-S1"], ["-S500"]]
)
def test_runs_repeat_and_samplers_agree(medium, flags):
    output, report = solve(*flags)
    assert without_seconds(solve(*flags)[0]) == without_seconds(output)
    assert checked_blocks(medium, output) == [(report["bits"], report["energy"])]
    assert report["energy"] == solve("--threads", "1", "-r", "5")[1]["energy"]


def test_the_emulator_does_the_work(medium):
    target = solve()[1]["energy"]
    output, report = solve("--topology", "chimera:8", "--partition-only", "-T", target)
    assert "SubMatrix= 32," in output
    assert (report["energy"], report["found_by"], report["stop_reason"]) == (
        target,
        "anneal sampler",
        "target",
    )
    assert 0 < report["subproblems_improved"] <= report["subproblems"]
    assert (report["max_subproblem_size"], report["max_chain_length"]) == (32, 9)
    assert report["max_qubits"] > 250 and report["chain_break_fraction"] < 0.05


def test_a_small_problem_goes_through_the_emulator_whole():
    run("qbsolv", "-S0", "--report", "report.json", stdin=THREE)
    report = json.loads(Path("report.json").read_text())
    assert (report["max_subproblem_size"], report["found_by"]) == (3, "anneal sampler")


def test_verbose_blocks_improve_and_the_trace_stays_on_standard_output(medium):
    trace = run("qbsolv", "-i", "medium.qubo", "-v2", "--partition-only", "-S5", "--output", "out").stdout
    energies = [energy for _, energy in checked_blocks(medium, Path("out").read_text())]
    assert len(energies) > 1 and energies == sorted(energies, reverse=True)
    assert f"{len(energies)} output sample" in Path("out").read_text()
    assert re.match(r"\d+\.\d{6} seconds  V Starting outer loop =-\d+\.000000 iterations \d+\n", trace)
    assert "  ***Full Tabu  -- after partition pass \n" in trace
    assert f"V Best outer loop ={energies[-1]}.000000 iterations" in trace.splitlines()[-1]


def test_verbose_lists_equal_optima():
    problem = "p qubo 0 2 2 1\n0 0 -1\n1 1 -1\n0 1 2\n"
    assert sorted(checked_blocks(problem, run("qbsolv", "-v1", stdin=problem).stdout)) == [
        ("01", -1),
        ("10", -1),
    ]


def test_several_solutions(medium):
    blocks = checked_blocks(medium, solve("--solutions", "25")[0])
    assert len(set(blocks)) == 25
    assert blocks == sorted(blocks, key=lambda block: block[1])


def test_a_start_is_never_made_worse(medium):
    output, report = solve("-m")
    Path("start").write_text(output, encoding="utf-16")
    assert solve("-m", "-s", "start", "-t", "0")[1]["energy"] == report["energy"]
    assert "90 bits for 3 variables" in run("qbsolv", "-s", "start", stdin=THREE, code=9).stderr


def test_the_clock_ends_a_run(medium):
    assert solve("-t", "0.2", *FOREVER)[1]["stop_reason"] == "timeout"


def test_a_budget_is_used_in_full(medium):
    report = solve("-n", "1", "--budget", "0.5")[1]
    assert report["stop_reason"] == "timeout"


@pytest.mark.parametrize(
    ("flags", "sampler", "limit", "shown"),
    [
        ([], "elimination", 8192, 47),
        (["-S", "30"], "tabu", 30, 30),
        (["--sampler", "tabu"], "tabu", 47, 47),
        (["--sampler", "elimination", "-S", "60"], "elimination", 60, 60),
    ],
)
def test_the_built_in_sampler_suits_a_sparse_problem_unless_one_is_named(flags, sampler, limit, shown):
    Path("medium.qubo").write_text(random_problem(200, 0.04))
    output, report = solve("--partition-only", "--max-subproblems", "30", *flags)
    assert f"SubMatrix= {shown}," in output
    assert (report["sampler"], report["subproblem_size_limit"]) == (sampler, limit)
    assert min(limit, 100) / 2 < report["max_subproblem_size"] <= limit


def test_decomposition_can_be_left_out(medium):
    assert solve("-n", "200")[1]["subproblems"] > 0
    assert solve("-n", "200", "--disable", "decomposition")[1]["subproblems"] == 0


def test_a_dump_names_the_variables_that_follow_others(medium):
    solve("--partition-only", "-S20", "--max-subproblems", "20", "--dump", "parts")
    heads = [path.read_text().splitlines()[:4] for path in sorted(Path("parts").iterdir())]
    with_followers = [head for head in heads if "follow" in head[2]]
    assert with_followers and heads[0] not in with_followers
    for _, leaders, _, followers in with_followers:
        pairs = [re.fullmatch(r"(\d+)[=!](\d+)", word).groups() for word in followers.split()[1:]]
        assert all(leader in leaders.split() and other not in leaders.split() for other, leader in pairs)


@pytest.mark.parametrize(
    ("kind", "size", "ones"), [("assignment", 8, 8), ("tour", 12, 12), ("colouring", 30, 30)]
)
def test_generated_penalty_problems_come_out_feasible(kind, size, ones):
    problem = run(sys.executable, ROOT / "tests/bench/generate.py", kind, size, "--shuffle").stdout
    [(bits, energy)] = checked_blocks(problem, run("qbsolv", stdin=problem).stdout)
    rows = [line.split() for line in problem.splitlines()[1:]]
    penalty = max(int(w) for _, _, w in rows)
    assert bits.count("1") == ones
    assert not any(int(w) == penalty and bits[int(i)] == bits[int(j)] == "1" for i, j, w in rows)
    assert kind != "colouring" or energy == -size


def test_qbsolv_serves_as_its_own_sampler_and_dumps_what_it_sends():
    problem = random_problem(30, 0.4)
    flags = ["--partition-only", "-S12", "-m", "--max-subproblems", "6", "--dump", "parts"]
    output = run("qbsolv", *flags, "--sampler-command", "tee last | qbsolv", stdin=problem).stdout
    assert checked_blocks(problem, output)[0][1] > 0
    parts = sorted(Path("parts").iterdir())
    assert len(parts) == 6
    assert parts[-1].read_text().endswith(Path("last").read_text())


def test_the_report_has_a_status_and_a_bound(medium):
    unproved = solve("-n", "0")[1]
    assert (unproved["status"], unproved["bound"], unproved["proved_optimal"]) == ("feasible", None, False)
    for flags, optimum in ([], -1.8), (["-m"], 10.8):
        run("qbsolv", "-i", "three.qubo", "--report", "report.json", *flags)
        proved = json.loads(Path("report.json").read_text())
        assert proved["status"] == "optimal" and proved["proved_optimal"]
        assert proved["bound"] == proved["energy"] == pytest.approx(optimum)


@pytest.mark.parametrize("name", ["feasible moves", "walks"])
def test_a_method_is_disabled_by_its_name_or_its_alias(name):
    Path("medium.qubo").write_text(run(sys.executable, ROOT / "tests/bench/generate.py", "tour", 12).stdout)
    assert "feasible moves" in solve()[1]["methods"]
    assert "feasible moves" not in solve("--disable", name)[1]["methods"]


def test_the_report_accounts_for_each_method(medium):
    run("qbsolv", "-i", "medium.qubo", "--disable", "tabu", "--report", "report.json")
    report = json.loads(Path("report.json").read_text())
    methods = report["methods"]
    assert "tabu" not in methods and methods["annealing"]["work"] > 1e6
    assert methods[report["found_by"]]["finds"] >= 1
    assert 0 < sum(method["seconds"] for method in methods.values()) <= report["seconds"]


@pytest.mark.parametrize(
    ("flags", "same_as"),
    [
        (["-n", "2.5"], ["-n", "2"]),
        (["-r", ""], ["-r", "0"]),
        (["-r", "7.9", "-S", "20.7"], ["-r", "7", "-S", "20"]),
    ],
)
def test_odd_numbers_are_read_as_qbsolv_2_5_does(medium, flags, same_as):
    odd, plain = (
        run("qbsolv", "-n4", *words, "-m", "-v1", "--partition-only", "--sampler", "tabu", stdin=medium)
        for words in (flags, same_as)
    )
    assert without_seconds(odd.stdout) == without_seconds(plain.stdout)
    assert f"is read as {same_as[1]}" in odd.stderr and "find Max" in odd.stdout


def test_timeouts_below_zero_and_without_end(medium):
    assert "timeout=      inf sec" in run("qbsolv", "-t", "inf", stdin=THREE).stdout
    past = run("qbsolv", "-t", "-1", "-T", "-1e9", stdin=medium).stdout
    assert "timeout=     -1.0 sec" in past
    assert checked_blocks(medium, past) == checked_blocks(medium, run("qbsolv", "-n0", stdin=medium).stdout)


def test_an_empty_value_does_not_take_the_next_flag():
    assert "find Max" in run("qbsolv", "--report", "", "-m", stdin=THREE).stdout
    assert [path.name for path in Path().iterdir()] == ["three.qubo"]


def test_the_matrix_comes_last_at_other_verbosities():
    heading, *matrix = run("qbsolv", "-w", stdin=THREE).stdout.splitlines()[:-4]
    assert run("qbsolv", "-w", "-v-1", stdin=THREE).stdout.splitlines() == [heading, *matrix]
    lines = run("qbsolv", "-w", "-v1", stdin=THREE).stdout.splitlines()
    assert lines[:2] == [heading, "001"] and lines[5:] == matrix
