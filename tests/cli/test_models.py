import itertools
import json
import random
import re
import signal
from pathlib import Path

import pytest
from helpers import FOREVER, ROOT, entries_of, run, start, wait_until

WORKSHOP = (ROOT / "tools/examples/workshop.lp").read_text()
PROFITS = sorted(
    (3 * c + 5 * t for c in range(9) for t in range(9) if 2 * c + 3.5 * t <= 19.5 and 3 * c + 2 * t <= 18),
    reverse=True,
)
INFEASIBLE = "min\n x + y\nst\n one: x + y = 1\n same: x - y = 0\nbin\n x y\nend\n"


def cover_model(sets=150, elements=300):
    """A weighted set cover that no method here proves, and the rows that a solution must meet."""
    rng = random.Random(1)
    rows = [rng.sample(range(sets), 4) for _ in range(elements)]
    costs = [rng.randint(5, 20) for _ in range(sets)]
    lines = [" ".join(f"+{cost} x{k + 1}" for k, cost in enumerate(costs)).join(["min: ", " ;"])]
    lines += [" ".join(f"+1 x{k + 1}" for k in row) + " >= 1 ;" for row in rows]
    Path("cover.opb").write_text("\n".join(lines) + "\n")
    return costs, rows


def blocks_of(output):
    return [(line, float(e)) for line, e in re.findall(r"^(.*)\n *(\S+) Energy of solution$", output, re.M)]


def checked_covers(output):
    costs, rows = cover_model()
    for bits, energy in blocks_of(output):
        assert all(any(bits[k] == "1" for k in row) for row in rows)
        assert energy == sum(itertools.compress(costs, map(int, bits)))
    return [energy for _, energy in blocks_of(output)]


def report():
    return json.loads(Path("report").read_text())


@pytest.fixture(autouse=True)
def models():
    Path("workshop.lp").write_text(WORKSHOP)
    cover_model()


@pytest.mark.parametrize(
    "command",
    [
        "qbsolv -i workshop.lp",
        "xz -c workshop.lp | qbsolv",
        "qubo convert workshop.lp --to mps | gzip | qbsolv",
    ],
)
def test_a_model_is_solved_in_its_own_terms(command):
    result = run(command + " --report report --write-sol best.sol")
    assert result.stdout.startswith("2 bits,  find Max") and result.stderr == ""
    [(line, profit)] = blocks_of(result.stdout)
    chairs, tables = map(int, line.split())
    assert profit == 3 * chairs + 5 * tables == PROFITS[0]
    facts = report()
    assert list(facts["values"].items()) == [("chairs", chairs), ("tables", tables)]
    assert (facts["status"], facts["objective"], facts["bound"], facts["sense"]) == (
        "optimal",
        profit,
        profit,
        "max",
    )
    assert Path("best.sol").read_text() == f"=obj= {PROFITS[0]}\nchairs {chairs}\ntables {tables}\n"
    assert "feasible" in run("qubo check workshop.lp -s best.sol").stdout.splitlines()[-1]


def test_the_sense_can_be_turned_and_the_target_is_the_objective():
    assert blocks_of(run("qbsolv -i workshop.lp --min").stdout) == [("0 0", 0)]
    [energy] = checked_covers(run("qbsolv -i cover.opb -T 1500 --report report").stdout)
    assert energy <= 1500 and report()["stop_reason"] == "target"
    assert "cannot be reached" in run("qbsolv -i workshop.lp -T 100").stderr


def test_runners_up_are_feasible_distinct_and_in_order():
    assert [e for _, e in blocks_of(run("qbsolv -i workshop.lp --solutions 1000").stdout)] == PROFITS
    output = run("qbsolv -i cover.opb -n 0 --solutions 30").stdout
    assert checked_covers(output) == sorted(checked_covers(output)) and len(set(blocks_of(output))) == 30


def test_streamed_blocks_are_feasible_and_a_seed_repeats():
    first, again = (run("qbsolv -i cover.opb -v1 -n 3 -r 5").stdout for _ in range(2))
    assert checked_covers(first) == sorted(checked_covers(first), reverse=True) != []
    assert blocks_of(first) == blocks_of(again)


@pytest.mark.parametrize("saved", ["-o", "--write-sol", "--checkpoint"])
def test_a_run_starts_from_what_an_earlier_one_saved(saved):
    run(f"qbsolv -i cover.opb -n 2 --report report {saved} saved")
    assert checked_covers(run("qbsolv -i cover.opb -t 0 -s saved").stdout)[0] <= report()["objective"]


def test_a_signal_gives_the_best_so_far():
    process = start(
        "qbsolv", "-i", "cover.opb", "--checkpoint", "saved", "--checkpoint-interval", "0", *FOREVER
    )
    wait_until(lambda: Path("saved").exists() and "1" in Path("saved").read_text().splitlines()[1])
    process.send_signal(signal.SIGTERM)
    assert len(checked_covers(process.communicate()[0])) == 1 and process.returncode == 128 + signal.SIGTERM


def test_an_infeasible_model_has_its_own_exit_code_and_names_a_row():
    result = run("qbsolv --report report --write-sol best.sol -v1", stdin=INFEASIBLE, code=3)
    assert len(blocks_of(result.stdout)) == 1 and re.search("proved infeasible.*'(one|same)'", result.stderr)
    assert (report()["status"], report()["violation"], len(report()["broken_rows"])) == ("infeasible", 1, 1)
    assert report()["history"] == [] and Path("best.sol").read_text() == "=infeas=\n"
    result = run(
        "qbsolv --partition-only -n 2 --report report --write-sol best.sol", stdin=INFEASIBLE, code=3
    )
    assert "no feasible solution was found" in result.stderr and report()["status"] == "unknown"
    assert "=obj=" not in Path("best.sol").read_text()


@pytest.mark.parametrize(
    ("flags", "sampler"),
    [
        ("-S 0 --topology pegasus:4", "anneal"),
        ("-S 20 --sampler-command 'tee last | qbsolv -n 0'", "command"),
    ],
)
def test_penalised_subproblems_go_to_the_chosen_sampler(flags, sampler):
    Path("all").write_text("1" * 150)
    alone = "--partition-only --max-subproblems 12 -s all --dump parts"
    command = f"qbsolv -i cover.opb {flags} {alone} --report report"
    assert checked_covers(run(command).stdout)[0] < 0.8 * sum(cover_model()[0])
    facts = report()
    assert (facts["found_by"], facts["subproblems"]) == (f"{sampler} sampler", 12)
    assert (
        facts["max_subproblem_size"] <= facts["subproblem_size_limit"]
        and len(list(Path("parts").iterdir())) == 12
    )
    run(f"qbsolv -i workshop.lp {flags} --report report")
    assert report()["subproblems"] >= 1 and report()["objective"] == PROFITS[0]


def test_check_names_what_a_solution_breaks():
    Path("wrong.sol").write_text("=obj= 7\nchairs -1\ntables 7\n")
    result = run("qubo check workshop.lp -s wrong.sol", code=1)
    assert result.stdout.splitlines()[-3:] == [
        "solution 1: objective 32, not feasible, but it is printed as 7",
        "  chairs is -1, beyond its bound of 0",
        "  wood is off by 3: 2 chairs + 3.5 tables <= 19.5",
    ]
    assert "cannot have the value -1" in run("qbsolv -i workshop.lp -s wrong.sol").stderr
    run("qbsolv -i cover.opb -n 0 --solutions 3 | qubo check cover.opb -s -")


def test_explain_summarises_a_model():
    text = run("qubo explain cover.opb").stdout
    assert "  bits: 150\n" in text and "  at least one: 300, of 4 terms\n" in text
    Path("solution").write_text("tables 6\n")
    facts = json.loads(run("qubo explain workshop.lp --json -s solution").stdout)
    assert facts["solution"] == {"objective": 30, "broken": ["wood"]}
    assert facts["constraints"][0]["terms"] == [[2, "chairs"], [3.5, "tables"]]


@pytest.mark.parametrize(
    ("name", "text", "optimum"),
    [
        ("m.lp", WORKSHOP, PROFITS[0]),
        ("m.lp", "min\n 2 a + 3 b + 1\nst\n a + 2 b >= 5\ngen\n a b\nend", 9),
        ("m.opb", "min: -3 x1 x2 x3 +1 x1 -1 x4;\n+1 x1 x4 +1 x2 +1 x3 <= 2;", -2),
        ("m.wcnf", "h 1 2 0\n3 -1 -3 4 0\n4 -2 0\n5 3 0\n2 -4 0\n", 2),
    ],
)
def test_a_converted_model_has_its_optimum_and_leads_back(name, text, optimum):
    Path(name).write_text(text)
    run(f"qubo convert {name} --to qubo -o m.qubo")
    assert blocks_of(run("qbsolv -i m.qubo --objective").stdout)[0][1] == optimum
    checked = run(f"qbsolv -i m.qubo | qubo decode -i m.qubo | qubo check {name} -s -").stdout
    assert checked.endswith(f"objective {optimum}, feasible\n")


def test_a_name_cannot_change_a_converted_file():
    mps = "ROWS\n N o\nCOLUMNS\n vartype=SPIN o -1\nBOUNDS\n BV B vartype=SPIN\nENDATA\n"
    run("qubo convert --to qubo -o m.qubo", stdin=mps)
    assert run("qbsolv -i m.qubo | qubo decode m.qubo").stdout == "vartype=SPIN 1\n"


def test_the_penalty_can_be_chosen():
    conflict = "max\n x + y\nst\n x + y <= 1\nbin\n x y\nend"
    for flags, penalty in ("", 2), ("--penalty 7.5", 7.5):
        assert (0, 1, penalty) in entries_of(run(f"qubo convert --to qubo {flags}", stdin=conflict).stdout)


def test_a_qubo_becomes_a_model_with_the_same_optimum():
    assert blocks_of(run("qubo convert three.qubo --to lp | qbsolv").stdout) == [("001", -1.8)]


def test_recovered_integers_are_integers_in_the_lp_file():
    model = "max\n 4 a + 5 b + 3 c\nst\n 3 a + 7 b + 5 c <= 41\n"
    model += "bounds\n a <= 7\n b <= 7\n c <= 7\ngen\n a b c\nend"
    run("qubo convert --to qubo -o m.qubo", stdin=model)
    text = run("qubo explain m.qubo --lp").stdout
    assert "General\n n0 n3 n6\n" in text and "3 n0 + 7 n3 + 5 n6 <= 41" in text
    assert (
        blocks_of(run("qbsolv", stdin=text).stdout)[0][1]
        == blocks_of(run("qbsolv", stdin=model).stdout)[0][1]
    )


@pytest.mark.parametrize(
    ("command", "stdin", "cause"),
    [
        ("qbsolv -i workshop.lp -w", "", "-w prints the matrix of a QUBO"),
        ("qbsolv -i workshop.lp --duplicates sum", "", "do not apply to an LP file"),
        ("qbsolv -i three.qubo --write-sol x", "", "is for models"),
        ("qbsolv -i workshop.lp --write-sol no/folder", "", "no/folder"),
        ("qbsolv -m", "p cnf 1 1\n1 0\n", "leave out --max"),
        ("qbsolv -t 5", "max\n x\nst\n x - y <= 0\ngen\n x y\nend", "unbounded"),
        ("qubo sample workshop.lp", "", "qubo convert --to qubo"),
        ("qubo convert workshop.lp --to cnf", "", "only read"),
        ("qubo convert --to qubo", INFEASIBLE, "proved infeasible"),
        ("qubo convert --to qubo", "min\n x\nst\n x - y <= 0\ngen\n x y\nend", "implied for 'y'"),
        ("qubo decode three.qubo", "001\n", "no 'c values'"),
    ],
)
def test_what_cannot_be_done_is_named(command, stdin, cause):
    assert cause in run(command, stdin=stdin, code=9).stderr


def test_old_abbreviations_keep_their_meaning():
    Path("start").write_text("001\n")
    assert "\n001\n" in run("qbsolv -i three.qubo --sol start").stdout
