import json
import os
import random
import signal
import subprocess
import time
from pathlib import Path

import pytest
from helpers import BUILD, ENVIRONMENT, FOREVER, ROOT, THREE, checked_blocks, random_problem, run

LAUNCHER = ["mpirun", "--allow-run-as-root", "--oversubscribe", "--mca", "btl", "self,vader"]


@pytest.fixture(params=[2, 4])
def mpirun(request):
    return lambda *flags, **options: run(*LAUNCHER, "-n", request.param, "qbsolv-mpi", *flags, **options)


def test_one_block_from_a_pipe(mpirun):
    assert checked_blocks(THREE, mpirun(stdin=THREE).stdout)[0][0] == "001"
    assert mpirun("-V").stdout.count("Version") == 1


def test_target_and_timeout_end_all_ranks(mpirun, medium):
    [(_, best)] = checked_blocks(medium, run("qbsolv", "-i", "medium.qubo").stdout)
    for flags, reason in (["-T", best], "target"), (["-t", "1", *FOREVER], "timeout"), ([], "repeats"):
        [(_, energy)] = checked_blocks(
            medium, mpirun("-i", "medium.qubo", "--report", "report", *flags).stdout
        )
        assert (energy, json.loads(Path("report").read_text())["stop_reason"]) == (best, reason)


def test_the_result_is_the_best_of_all_ranks(mpirun, medium):
    weak = ["-i", "medium.qubo", "--partition-only", "-S2", "--max-subproblems", "1", "--threads", "1"]
    gains = []
    for seed in range(4):
        alone = checked_blocks(medium, run("qbsolv", *weak, "-r", seed).stdout)[0][1]
        gains.append(alone - checked_blocks(medium, mpirun(*weak, "-r", seed, "-v1").stdout)[-1][1])
    assert min(gains) >= 0 < max(gains)


@pytest.mark.parametrize(
    "flags", [["-i", "missing"], ["-n", "abc"], ["-i", "three.qubo", "-o", "no/such/folder"], []]
)
def test_bad_input_ends_all_ranks_with_one_message(mpirun, flags):
    assert mpirun(*flags, stdin="" if flags else THREE[:-8], code=9).stderr.count("qbsolv: ") == 1


def test_the_plain_program_does_not_load_mpi():
    assert "mpi" not in run("ldd", BUILD / "bin/qbsolv").stdout


def test_files_and_results_larger_than_one_message():
    problem = "".join(f"c {'-' * 999}\n" for _ in range(2500)) + random_problem(300, 0.05)
    Path("padded.qubo").write_text(problem)
    flags = ["-i", "padded.qubo", "--solutions", 4000, "-n0"]
    output = run(*LAUNCHER, "-n", 2, "qbsolv-mpi", *flags).stdout.splitlines()
    assert len(set(output[1::5])) == 4000
    checked_blocks(problem, "\n".join(output[:5] + output[-5:]))


@pytest.mark.skipif(len(os.sched_getaffinity(0)) < 2, reason="needs a core to be kept from")
def test_a_rank_that_is_bound_to_one_core_says_so():
    for binding, is_bound in ("hwthread", True), ("none", False):
        flags = ["--bind-to", binding, "-n", 1, "qbsolv-mpi", "-i", "three.qubo", "--threads", 2]
        assert ("--bind-to none" in run(*LAUNCHER, *flags).stderr) == is_bound


def test_ranks_exchange_the_values_of_a_model(mpirun):
    # 120 wide integers are too many to prove.
    terms = [f"{k % 7 + 2} n{k}" for k in range(120)]
    rows = "".join(
        f" {terms[k]} + {terms[(7 * k + 1) % 120]} + {terms[(k + 9) % 120]} >= {300 + k}\n"
        for k in range(120)
    )
    names = " ".join(f"n{k}" for k in range(120))
    Path("model.lp").write_text(f"min\n {' + '.join(terms)}\nst\n{rows}gen\n {names}\nend\n")
    output = mpirun("-i", "model.lp", "-n", "3", "--solutions", "3").stdout
    assert run("qubo check model.lp -s -", stdin=output).stdout.count(", feasible") == 3
    assert "proved infeasible" in mpirun(stdin="min: 1 x1;\n2 x1 = 1;\n", code=3).stderr


NAMESPACES = ["unshare", "--user", "--map-root-user", "--net"]


@pytest.fixture
def on_two_hosts():
    if subprocess.run([*NAMESPACES, "ip", "link", "add", "type", "veth"], check=False).returncode != 0:
        pytest.skip("this machine allows no network namespaces")
    return [*NAMESPACES, ROOT / "tests/cli/two_hosts.sh"]


def write_knapsacks():
    rng = random.Random(3)
    names = [f"x{v}" for v in range(120)]
    rows = [" + ".join(f"{rng.randint(1, 60)} {name}" for name in names) for _ in range(4)]
    limits = "".join(f" {row} <= 900\n" for row in rows[1:])
    Path("model.lp").write_text(
        f"Maximize\n {rows[0]}\nSubject To\n{limits}Binary\n {' '.join(names)}\nEnd\n"
    )


def report_of(*command):
    run(*command, "--report", "report")
    return json.loads(Path("report").read_text())


def test_a_rank_without_a_prover_is_told_the_bound_while_it_runs():
    write_knapsacks()
    flags = ["qbsolv-mpi", "-i", "model.lp", "--prove", "-t", "60", "--threads", "1"]
    ranks = ["-n", "1", *flags, "--disable", "mip", "--log", "--report", "report", ":", "-n", "1", *flags]
    log = run(*LAUNCHER, *ranks).stderr.split("\n\n")[0]
    assert "branch and cut" in log
    assert json.loads(Path("report").read_text())["status"] == "optimal"


def test_two_hosts_solve_a_qubo_and_prove_a_model(on_two_hosts, medium):
    networks = run(*on_two_hosts, "readlink", "/proc/self/ns/net").stdout.split()
    assert len(set(networks)) == 2
    program = [*on_two_hosts, BUILD / "bin/qbsolv-mpi"]
    [(_, best)] = checked_blocks(medium, run("qbsolv", "-i", "medium.qubo").stdout)
    assert checked_blocks(medium, run(*program, "-i", "medium.qubo", "-T", best).stdout)[0][1] == best
    write_knapsacks()
    alone, together = (report_of(*each, "-i", "model.lp", "--prove") for each in (["qbsolv"], program))
    assert (together["status"], together["objective"]) == ("optimal", alone["objective"])


def test_a_lost_rank_ends_the_run_and_leaves_a_whole_checkpoint(on_two_hosts, medium):
    flags = [
        "-i",
        "medium.qubo",
        "-t",
        "100",
        *FOREVER,
        "--checkpoint",
        "saved",
        "--checkpoint-interval",
        "0",
    ]
    program = ["sh", "-c", 'echo $$ > rank$OMPI_COMM_WORLD_RANK; exec "$@"', "sh", BUILD / "bin/qbsolv-mpi"]
    command = [*on_two_hosts, "-wdir", Path.cwd(), *program, *flags]
    with subprocess.Popen(
        command, env=ENVIRONMENT, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as job:
        while not Path("saved").exists():
            assert job.poll() is None, job.stderr.read()
            time.sleep(0.02)
        os.kill(int(Path("rank1").read_text()), signal.SIGKILL)
        _, errors = job.communicate(timeout=60)
    assert job.returncode != 0 and "rank 1" in errors
    assert len(checked_blocks(medium, Path("saved").read_text())) == 1
