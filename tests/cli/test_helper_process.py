"""Whatever HiGHS does, it cannot hold up, mislead or disturb the program."""

import json
import os
import random
import resource
import signal
import sys
from pathlib import Path

import pytest
from helpers import (
    BUILD,
    FAULTS,
    ROOT,
    SANITIZED,
    helpers_of,
    is_running,
    run,
    solved,
    start,
    wait_until,
    with_helper,
)

HELPER = BUILD / "lib/kiln/kiln-highs"
# HiGHS is then the only method that can find a solution or a proof.
HIGHS_ALONE = [
    "--prove",
    "--disable",
    "least squares,choices,repairs,weighting,diving,subset sum,cardinality,walks,tabu,lns,presolve,tables,"
    "tree search,odd cycles,semidefinite programming,sat,feasibility jump",
]


@pytest.fixture(autouse=True)
def equations():
    """Its integers are too wide for a penalty QUBO. The optimum is 28 at 7, 5 and 3."""
    bounds = "\n".join(f"{name} <= 9000" for name in "abc")
    rows = "31 a + 47 b + 59 c = 629\n a - b + 2 c = 8"
    Path("model.lp").write_text(f"min\n 2 a + b + 3 c\nst\n{rows}\nbounds\n{bounds}\ngen\n a b c\nend\n")


def with_highs_as(script):
    return with_helper("KILN_HIGHS_HELPER", script)


def start_long_proof(**options):
    """Returns the program, and its helper once that is at work."""
    flags = ["--prove", "--disable", "lns,sat,odd cycles,semidefinite programming", "--report", "report.json"]
    process = start("qbsolv", "-i", FAULTS / "claim-aggregator.lp", *flags, **options)
    wait_until(lambda: helpers_of(process))
    [helper] = helpers_of(process)
    wait_until(lambda: int(Path(f"/proc/{helper}/stat").read_text().split()[13]) > 0)
    return process, helper


def test_a_proof_is_confirmed():
    _, report = solved("-i", "model.lp", *HIGHS_ALONE)
    assert (report["status"], report["objective"], report["proof_confirmed"]) == ("optimal", 28, True)


def test_the_second_solve_catches_a_false_proof():
    environment = with_highs_as(f'exec {sys.executable} {ROOT}/tests/cli/lying_helper.py {HELPER} "$@"')
    result = run(
        "qbsolv", "-i", "model.lp", *HIGHS_ALONE, "--report", "report.json", env=environment, lies=True
    )
    report = json.loads(Path("report.json").read_text())
    assert (report["status"], report["objective"]) == ("feasible", 28)
    assert report["refuted_provers"] == ["branch and cut"] and report["proved_by"] != "branch and cut"
    assert "warning: a solution has refuted a bound from branch and cut" in result.stderr


@pytest.mark.parametrize(
    "script, cause",
    [
        ("kill -SEGV $$", "ended by signal 11"),
        ("echo noise; echo noise >&2; exit 3", "exit code 3"),
        (f"exec {HELPER} 0", "another version"),
    ],
)
def test_a_failure_of_highs_is_reported_as_that(script, cause):
    flags = ["--prove", "--disable", "lns,sat,tree search,odd cycles,semidefinite programming", "-n", 0]
    result, report = solved("-i", FAULTS / "claim-aggregator.lp", *flags, env=with_highs_as(script))
    assert report["status"] == "feasible" and cause in report["warnings"][0]
    assert "warning: HiGHS has failed: " in result.stderr and "noise" not in result.stdout + result.stderr


def test_a_helper_that_hangs_holds_nothing_up():
    environment = with_highs_as("echo $$ > pid; exec sleep 1000")
    _, report = solved("-i", "model.lp", *HIGHS_ALONE, "-t", 2, env=environment, code=3)
    assert report["stop_reason"] == "timeout" and not is_running(int(Path("pid").read_text()))


def test_a_signal_to_the_group_is_no_failure_of_highs():
    process, helper = start_long_proof(start_new_session=True)
    os.killpg(process.pid, signal.SIGINT)
    assert process.wait() == 128 + signal.SIGINT and not is_running(helper)
    assert json.loads(Path("report.json").read_text())["warnings"] == []


def test_the_helper_has_none_of_our_files_and_dies_with_us():
    with open("held", "w") as held:
        process, helper = start_long_proof(pass_fds=[held.fileno()])
    files = sorted(os.readlink(each).partition(":")[0] for each in Path(f"/proc/{helper}/fd").iterdir())
    process.kill()
    process.wait()
    assert files == ["/dev/null", "/dev/null", "socket"]
    wait_until(lambda: not is_running(helper))


def test_highs_prints_nothing():
    assert len(run("qbsolv", "-i", FAULTS / "process-stray-line.lp").stdout.splitlines()) == 5


def test_no_symbol_of_highs_is_in_the_library_or_the_program():
    assert "Highs_run" in run("nm", HELPER).stdout
    for binary in BUILD / "bin/qbsolv", BUILD / "tools/library/libkiln.so":
        assert "Highs_" not in run("nm", binary).stdout and "highs" not in run("ldd", binary).stdout


def test_a_helper_without_memory_ends_the_run_with_the_best_so_far():
    rng = random.Random(1)
    names = [f"x{k}" for k in range(5000)]

    def row():
        return " + ".join(f"{rng.randint(1, 999)} {name}" for name in names)

    rows = [f"{row()} <= 999999" for _ in range(20)]
    Path("large.lp").write_text("\n".join(["max", row(), "st", *rows, "bin", *names, "end"]))
    environment = with_highs_as(f'ulimit -v 18000; exec {HELPER} "$@"')
    result = run("qbsolv", "-i", "large.lp", "--prove", "--disable", "lns", env=environment, code=9)
    assert "out of memory" in result.stderr and "Energy of solution" in result.stdout


@pytest.mark.skipif(SANITIZED, reason="the sanitizers need terabytes of addresses")
@pytest.mark.parametrize("megabytes", [28, 32, 36, 42])
def test_a_tight_limit_on_memory_is_no_deadlock(megabytes):
    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (megabytes << 20, megabytes << 20))

    flags = ["--prove", "--threads", 2, "-t", 20]
    result = run("qbsolv", "-i", FAULTS / "process-memory.lp", *flags, preexec_fn=limit, code=(0, 9))
    assert "Energy of solution" in result.stdout


def test_a_product_of_very_many_bits_takes_linear_time():
    """In quadratic time, this would outlast the limit of `run`."""
    product = " ".join(f"x{k}" for k in range(1, 300_001))
    Path("long.opb").write_text(f"min: +3 {product} -1 x1 +1 x2 -2 x2 x3 ;\n+1 {product} +1 x2 <= 1 ;\n")
    assert solved("-i", "long.opb", "-T", -2)[1]["objective"] == -2


def test_under_a_time_limit_the_search_goes_on_without_a_helper_that_does_not_answer():
    flags = [
        "--disable",
        "presolve,sat,tree search,odd cycles,semidefinite programming",
        "--prove",
        "-t",
        "2",
    ]
    for threads in 1, 2:
        _, report = solved(
            "-i", "model.lp", *flags, "--threads", threads, env=with_highs_as("exec sleep 100")
        )
        assert report["overrun"] and report["objective"] == 28
        searching = sum(
            each["seconds"] for name, each in report["methods"].items() if name != "branch and cut"
        )
        assert searching > 0.1
