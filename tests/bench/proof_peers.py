"""Other exact solvers for QUBOs, as black boxes. Each returns the optimum that it has proved, or None."""

import os
import re
import subprocess
import tempfile
from collections import defaultdict
from pathlib import Path

from common import Instance

# One process of BiqBin only hands out nodes, so it takes three to keep two cores busy.
BIQBIN_PROCESSES = 3


def scip(instance: Instance, seconds: float) -> float | None:
    import pyscipopt

    model = pyscipopt.Model()
    model.hideOutput()
    bits = [model.addVar(vtype="B") for _ in range(instance.size)]
    energy = pyscipopt.quicksum(
        w * bits[i] if i == j else w * bits[i] * bits[j] for i, j, w in instance.entries
    )
    # With whole weights the energy is whole, which lets SCIP round its bound.
    is_whole = all(w.is_integer() for _, _, w in instance.entries)
    ceiling = model.addVar(lb=None, vtype="I" if is_whole else "C")
    model.addCons(energy <= ceiling)
    model.setObjective(ceiling)
    model.setParam("limits/time", seconds)
    model.optimize()
    return round(model.getObjVal(), 3) if model.getStatus() == "optimal" else None


def doubled_max_cut_edges(instance: Instance) -> dict[tuple[int, int], int]:
    """A graph whose cuts weigh -2 times the energy. Its last vertex takes the linear weights."""
    edges: dict[tuple[int, int], int] = defaultdict(int)
    for i, j, w in instance.entries:
        if i != j:
            edges[i, j] += int(w)
        edges[i, instance.size] -= int(w)
        edges[j, instance.size] -= int(w)
    return {pair: w for pair, w in edges.items() if w != 0}


def biqbin(program: Path, parameters: Path, instance: Instance, seconds: float) -> float | None:
    edges = doubled_max_cut_edges(instance)
    # BiqBin closes a node whose bound is within 1 of the best cut, so it needs the smallest whole weights.
    divisor = 2 if all(w % 2 == 0 for w in edges.values()) else 1
    lines = [f"{1 + max(map(max, edges))} {len(edges)}"]
    lines += [f"{i + 1} {j + 1} {w // divisor}" for (i, j), w in edges.items()]
    with tempfile.TemporaryDirectory() as folder:
        graph = Path(folder, "graph")
        graph.write_text("\n".join(lines) + "\n")
        command = ["timeout", seconds, "mpirun", "--oversubscribe", "--bind-to", "none"]
        command += ["-n", BIQBIN_PROCESSES, program, graph, parameters]
        environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
        done = subprocess.run(list(map(str, command)), capture_output=True, text=True, env=environment)
    found = re.search(r"^Maximum value = (\S+)", done.stdout, re.M)
    return -float(found[1]) * divisor / 2 if found and done.returncode == 0 else None
