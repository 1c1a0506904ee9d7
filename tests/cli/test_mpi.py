import json
from pathlib import Path

import pytest
from helpers import BUILD, FOREVER, THREE, checked_blocks, run


@pytest.fixture(params=[2, 4])
def mpirun(request):
    launcher = ["mpirun", "--allow-run-as-root", "--oversubscribe", "--mca", "btl", "self,vader"]
    return lambda *flags, **options: run(*launcher, "-n", request.param, "qbsolv-mpi", *flags, **options)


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
