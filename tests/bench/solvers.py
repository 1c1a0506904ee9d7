"""Runs each solver as a black box. Every energy is recomputed from the bits."""

import json
import re
import subprocess
import time
from dataclasses import dataclass, field
from pathlib import Path

from common import Instance, timed

FOREVER = ["-n", "1000000000"]


@dataclass
class Run:
    energy: float
    seconds: float
    history: list[tuple[float, float]] = field(default_factory=list)


def kiln(command: list[object], instance: Instance, *flags: object) -> Run:
    report = instance.path.with_suffix(".json")
    report.unlink(missing_ok=True)
    output, seconds = timed([*command, *instance.flags, "--report", report, *flags])
    history = [(t, instance.shown(e)) for t, e in json.loads(report.read_text())["history"]]
    return Run(instance.checked_energy(output), seconds, history)


def classic_qbsolv(program: Path, instance: Instance, limit: float, *flags: object) -> Run | None:
    """None if its dense matrix would not fit. A run past the limit counts with its last block."""
    if instance.size > 25000:
        return None
    try:
        output, seconds = timed(["stdbuf", "-oL", program, *instance.flags, *flags], limit)
    except subprocess.TimeoutExpired as expired:
        output, seconds = (expired.stdout or b"").decode(), limit
    return Run(instance.checked_energy(output), seconds) if "Energy" in output else None


def mqlib(program: Path, heuristic: str, instance: Instance, seconds: float, seed: int) -> Run | None:
    path = instance.path.with_suffix(f".{heuristic}")
    rows = [f"{i + 1} {j + 1} {-w / (1 if i == j else 2)}\n" for i, j, w in instance.entries]
    path.write_text(f"{instance.size} {len(rows)}\n" + "".join(rows))
    try:
        output, taken = timed(
            [program, "-fQ", path, "-h", heuristic, "-r", seconds, "-s", seed, "-ps"], 6 * seconds
        )
    except (subprocess.TimeoutExpired, subprocess.CalledProcessError):
        return None
    bits = "".join(output.split("Solution:")[1].split())
    history = [(float(t), -float(value)) for value, t in re.findall(r"([-\d.e+]+):([\d.e-]+)", output)]
    return Run(instance.energy(bits), taken, history[1:])


def simulated_annealing(instance: Instance, seconds: float, seed: int) -> Run:
    """One long run of dwave-samplers, with as many sweeps as shorter trial runs suggest will fit."""
    import dimod
    from dwave.samplers import SimulatedAnnealingSampler

    model = dimod.BQM.from_qubo({(i, j): w for i, j, w in instance.entries})
    sweeps = 20
    for share in 0.02, 0.06, 1, None:
        start = time.perf_counter()
        result = SimulatedAnnealingSampler().sample(model, num_reads=1, num_sweeps=sweeps, seed=seed)
        taken = time.perf_counter() - start
        if share:
            sweeps = max(20, int(sweeps * share * seconds / (result.info["timing"]["sampling_ns"] * 1e-9)))
    best = result.first.sample
    return Run(instance.energy("".join(str(best.get(v, 0)) for v in range(instance.size))), taken)
