import json
import os
import random
import re
import subprocess
import time
from fractions import Fraction
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("KILN_BUILD", ROOT / "build"))
SANITIZED = bool(os.environ.get("KILN_SANITIZE"))
ENVIRONMENT = {**os.environ, "PATH": f"{BUILD / 'bin'}:{os.environ['PATH']}"}
THREE = (ROOT / "tools/examples/three.qubo").read_text()
FAULTS = ROOT / "tests/cli/faults"
FOREVER = ["-n", "1000000000"]


def run(*words, stdin="", code=0, lies=False, **options):
    """Runs a program, or a shell command if given one string with blanks.

    It must end with the code, or with one of a tuple of them. No prover may be refuted, unless one `lies`.
    """
    command = [str(word) for word in words]
    if len(command) == 1 and " " in command[0]:
        command = ["bash", "-o", "pipefail", "-c", command[0]]
    options.setdefault("env", ENVIRONMENT)
    result = subprocess.run(command, input=stdin, capture_output=True, text=True, timeout=300, **options)
    assert result.returncode in (code if isinstance(code, tuple) else (code,)), (
        result.stdout[-500:] + result.stderr
    )
    assert lies or "has refuted a bound" not in result.stderr
    return result


def solved(*flags, **options):
    """Runs qbsolv, and returns its result and its report."""
    result = run("qbsolv", *flags, "--report", "report.json", **options)
    return result, json.loads(Path("report.json").read_text())


def start(*words, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
    return subprocess.Popen([str(word) for word in words], text=True, env=ENVIRONMENT, **options)


def wait_until(condition):
    for _ in range(12000):
        if condition():
            return
        time.sleep(0.01)
    raise AssertionError("waited in vain")


def with_helper(variable, script):
    """An environment in which a shell script takes the place of a helper process."""
    Path("helper").write_text(f"#!/bin/sh\n{script}\n")
    Path("helper").chmod(0o755)
    return {**ENVIRONMENT, variable: str(Path("helper").resolve())}


def helpers_of(process):
    lists = Path(f"/proc/{process.pid}/task").glob("*/children")
    return [int(pid) for each in lists for pid in each.read_text().split()]


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except (FileNotFoundError, ProcessLookupError):
        return False


def wait_for_signal_handlers(pid):
    def catches_sigterm():
        caught = re.search(r"SigCgt:\s*(\w+)", Path(f"/proc/{pid}/status").read_text())
        return int(caught[1], 16) >> 14 & 1

    wait_until(catches_sigterm)


def random_problem(size, density, seed=1):
    rng = random.Random(seed)
    pairs = [(i, j) for i in range(size) for j in range(i, size) if i == j or rng.random() < density]
    entries = "".join(f"{i} {j} {rng.choice([-1, 1]) * rng.randint(1, 50)}\n" for i, j in pairs)
    return f"p qubo 0 {size} {size} {len(pairs) - size}\n{entries}"


def entries_of(problem):
    rows = (line.split() for line in problem.splitlines() if line[0].isdigit())
    return [(int(i), int(j), Fraction(w)) for i, j, w in rows]


def energy_of(problem, bits):
    return sum(w for i, j, w in entries_of(problem) if bits[i] == bits[j] == "1")


def checked_blocks(problem, output):
    """The (bits, energy) of each block, each recomputed from the problem."""
    found = [
        (bits, Fraction(e)) for bits, e in re.findall(r"^([01]*)\n *(\S+) Energy of solution$", output, re.M)
    ]
    assert found, output
    for bits, energy in found:
        assert energy == energy_of(problem, bits)
    return found


def without_seconds(text):
    return re.sub(r" *\d+\.\d+ seconds", " T seconds", text)
