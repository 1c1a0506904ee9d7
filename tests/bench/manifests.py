"""The instances of a manifest, whether QUBOs or models, and runs of qbsolv on them."""

import csv
import json
import lzma
import os
import subprocess
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

# A best known value that is not whole is given to about this share of its size.
RELATIVE_PRECISION = 1e-6


@dataclass(frozen=True)
class Case:
    """An instance, and the value that a run must reach on it."""

    name: str
    path: Path
    goal: str  # As -T takes it.
    constant: float  # What the printed energy leaves out of the instance's own objective.
    sign: int  # -1 if it is maximised.
    is_for_proofs: bool


@dataclass
class Run:
    case: Case
    report: dict[str, Any]
    seconds: float
    processor_seconds: float  # With those of the helper processes.
    megabytes: float  # The peak of the largest process.
    was_to_prove: bool

    @property
    def has_reached_goal(self) -> bool:
        return self.report["status"] == "optimal" if self.was_to_prove else self.gap == 0

    @property
    def gap(self) -> float:
        """The primal gap: 0 at the goal, and 1 at most or without a feasible solution."""
        if self.report["status"] not in ("optimal", "feasible"):
            return 1
        reached, goal = self.report["energy"], float(self.case.goal)
        excess = self.case.sign * (reached - goal)
        if self.report["stop_reason"] == "target" or excess <= 0:
            return 0
        size = max(abs(reached + self.case.constant), abs(goal + self.case.constant))
        return float(min(1, excess / size))


def manifest_rows(folder: Path) -> list[dict[str, str]]:
    with (folder / "manifest.tsv").open() as manifest:
        return list(csv.DictReader(manifest, delimiter="\t"))


def unpacked(source: Path, scratch: Path) -> Path:
    """Times should not include the unpacking."""
    if source.suffix != ".xz":
        return source
    path = scratch / f"{source.parent.name}-{source.stem}"
    if not path.exists():
        path.write_bytes(lzma.decompress(source.read_bytes()))
    return path


def case_of(row: dict[str, str], folder: Path, scratch: Path) -> Case:
    name = row["name"]
    if "format" not in row:
        source = next(folder.glob(f"{name}.qubo*"))
        return Case(name, unpacked(source, scratch), row["required"], float(row["constant"]), 1, True)
    sign = 1 if row["sense"] == "min" else -1
    best = float(row["best"])
    goal = best + sign * (0 if best.is_integer() else RELATIVE_PRECISION * max(1, abs(best)))
    source = folder / f"{name}.{row['format']}.xz"
    return Case(name, unpacked(source, scratch), repr(goal), 0, sign, bool(row["prove"]))


def cases_in(folders: Sequence[Path], scratch: Path, only: Sequence[str] = ()) -> list[Case]:
    cases = []
    for folder in folders:
        rows = manifest_rows(folder)
        cases += [case_of(row, folder, scratch) for row in rows if not only or row["name"] in only]
    return cases


def run_case(programs: Path, case: Case, *flags: object) -> Run:
    with tempfile.NamedTemporaryFile() as report:
        command = [programs / "qbsolv", "-i", case.path, "--report", report.name, *flags]
        start = time.perf_counter()
        process = subprocess.Popen(
            [str(word) for word in command], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )
        _, _, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = 0
        facts = json.loads(Path(report.name).read_text())
    processor_seconds = usage.ru_utime + usage.ru_stime
    return Run(case, facts, seconds, processor_seconds, usage.ru_maxrss / 1024, "--prove" in flags)


def seconds_to_goal(runs: Sequence[Run]) -> float:
    """The time spent for each run that reached the goal. If none did, half a run counts as having."""
    hits = sum(run.has_reached_goal for run in runs)
    return float(sum(run.report["seconds"] for run in runs) / max(hits, 0.5))
