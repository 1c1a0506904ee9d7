import gzip
import json
import os
import pty
import signal
import subprocess
from pathlib import Path

import pytest
from helpers import (
    ENVIRONMENT,
    FOREVER,
    SANITIZED,
    THREE,
    checked_blocks,
    random_problem,
    run,
    start,
    wait_for_signal_handlers,
    wait_until,
)

without_sanitizers = pytest.mark.skipif(SANITIZED, reason="the sanitizers reserve terabytes of address space")
SLOW_EMULATOR = ["-S0", "--topology", "chimera:8", "--sweeps", "10000000"]


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("exit 3", "exit status 3"),
        ("kill -9 $$", "signal 9"),
        ("echo nonsense", "not a bit string"),
        ("echo 0101", "4 bits for 47"),
        ("true", "no solution"),
        ("sleep 1000", "no answer within"),
    ],
)
def test_a_bad_sampler_is_an_error_that_keeps_the_best_so_far(medium, command, cause):
    for name in "out", "report":
        Path(name).write_text("precious")
    limit = ["--sampler-timeout", "0.3"] if "sleep" in command else []
    flags = ["-i", "medium.qubo", "-o", "out", "--report", "report", *limit]
    result = run("qbsolv", *flags, "--sampler-command", command, code=1)
    assert cause in result.stderr
    assert checked_blocks(medium, result.stdout)[0][1] < 0
    assert Path("out").read_text() == Path("report").read_text() == "precious"


def test_bad_input_leaves_files_alone():
    Path("out").write_text("precious")
    run("qbsolv", "-o", "out", "--report", "new", stdin=THREE[:-8], code=9)
    assert Path("out").read_text() == "precious"
    assert sorted(os.listdir()) == ["out", "three.qubo"]


def test_output_keeps_links_and_modes():
    Path("real").write_text("old")
    Path("real").chmod(0o640)
    Path("link").symlink_to("real")
    run("qbsolv", "-o", "link", stdin=THREE)
    assert Path("link").is_symlink() and "001" in Path("real").read_text()
    assert Path("real").stat().st_mode & 0o777 == 0o640


@pytest.mark.parametrize("flag", ["-o", "--report", "--checkpoint", "--dump"])
def test_an_unwritable_path_fails_before_the_search(medium, flag):
    assert "three.qubo/x" in run("qbsolv", "-i", "medium.qubo", *FOREVER, flag, "three.qubo/x", code=9).stderr


def test_a_full_disk_is_an_error():
    assert "No space left" in run("qbsolv -i three.qubo > /dev/full", code=9).stderr
    result = run("qbsolv", "--report", "/dev/full", stdin=THREE, code=1)
    assert "No space left" in result.stderr and "001" in result.stdout
    Path("out").write_text("precious")
    assert "cannot write out" in run("ulimit -f 0; qbsolv -i three.qubo -o out", code=9).stderr
    assert Path("out").read_text() == "precious"


@pytest.mark.parametrize("prefix", ["", "trap '' PIPE;"])
def test_a_closed_pipe_is_quiet(prefix):
    assert run(f"{prefix} echo p qubo 0 5000000 0 0 | qbsolv | head -c1", code=141).stderr == ""


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("flags", [FOREVER, SLOW_EMULATOR, ["--sampler-command", "sleep 1000"]])
def test_a_signal_prints_the_best_so_far(medium, number, flags):
    process = start("qbsolv", "-i", "medium.qubo", "--report", "report", *flags)
    wait_for_signal_handlers(process.pid)
    process.send_signal(number)
    checked_blocks(medium, process.communicate(timeout=60)[0])
    assert process.returncode == 128 + number
    assert json.loads(Path("report").read_text())["stop_reason"] == "signal"


@pytest.mark.parametrize("flags", [SLOW_EMULATOR, ["--sampler-command", "sleep 1000"]])
def test_the_timeout_ends_a_slow_sampler(medium, flags):
    checked_blocks(medium, run("qbsolv", "-i", "medium.qubo", "-t", "0.3", *flags).stdout)


def test_a_checkpoint_survives_kill_9(medium):
    process = start(
        "qbsolv", "-i", "medium.qubo", *FOREVER, "--checkpoint", "saved", "--checkpoint-interval", "0"
    )
    wait_until(Path("saved").exists)
    process.kill()
    process.communicate()
    [(_, saved)] = checked_blocks(medium, Path("saved").read_text())
    resumed = run("qbsolv", "-i", "medium.qubo", "-s", "saved", "-t", "0").stdout
    assert checked_blocks(medium, resumed)[0][1] <= saved < 0


def test_progress_shows_only_on_a_terminal(medium):
    reader, terminal = pty.openpty()
    command = ["qbsolv", "-i", "medium.qubo", "-t", "1.5", *FOREVER]
    subprocess.run(command, stdout=subprocess.DEVNULL, stderr=terminal, env=ENVIRONMENT, check=True)
    os.set_blocking(reader, False)
    assert b"best energy" in os.read(reader, 4096)
    assert run(*command).stderr == ""


def test_a_run_that_ends_in_doubt_names_the_budget_on_a_terminal():
    def on_terminal(*flags):
        reader, terminal = pty.openpty()
        subprocess.run(
            ["qbsolv", *flags], stdout=subprocess.DEVNULL, stderr=terminal, env=ENVIRONMENT, check=True
        )
        os.write(terminal, b"end")
        text = b""
        while not text.endswith(b"end"):
            text += os.read(reader, 4096)
        return text.decode()

    # Left alone, the runs of tabu search on a large glass all differ.
    Path("glass.qubo").write_text(random_problem(2000, 0.005))
    alone = ["-i", "glass.qubo", "--disable", "annealing,decomposition,presolve"]
    assert on_terminal(*alone).count("--budget") == 1
    assert "--budget" not in on_terminal(*alone, "-n", "1") + on_terminal("-i", "three.qubo")
    assert run("qbsolv", *alone).stderr == ""


@without_sanitizers
def test_memory_follows_the_entries_not_the_promises():
    limited = "ulimit -v 500000; "
    run(limited + "echo p qubo 0 100000000 0 0 | qbsolv > /dev/null")
    assert "cut short" in run(limited + "printf 'p qubo 0 9 9 999999999999\\n0 0 1' | qbsolv", code=9).stderr
    assert "longer than the limit" in run(limited + "qbsolv -i /dev/zero", code=9).stderr
    Path("bomb.gz").write_bytes(gzip.compress(b"0 0 -1\n" * 1000000) * 25)
    assert "-25000000.00000" in run(limited + "qbsolv -i bomb.gz").stdout


@without_sanitizers
def test_running_out_of_memory_is_a_clear_refusal():
    entries = "".join(f"{v} {v + 1} 1\n" for v in range(1500000))
    assert "out of memory" in run("ulimit -v 60000; qbsolv", stdin=entries, code=9).stderr


@without_sanitizers
def test_running_out_of_memory_in_the_search_prints_the_best_so_far():
    size = 90000
    edges = [(v, (v + step) % size) for v in range(size) for step in (1, 447, 1201)]
    problem = "".join(f"{a} {b} 2\n" for a, b in edges) + "".join(f"{v} {v} -6\n" for v in range(size))
    Path("large.coo").write_text(problem)
    Path("out").write_text("precious")
    # Each worker has replicas of its own, so many of them need far more than reading does.
    result = run("ulimit -v 400000; qbsolv -i large.coo -o out --threads 160", code=9)
    assert "out of memory" in result.stderr
    assert checked_blocks(problem, result.stdout)[0][1] < -size
    assert Path("out").read_text() == "precious"
