#!/usr/bin/env python3
"""Connects any dimod sampler to qbsolv.

    qbsolv -i problem.qubo --sampler-command \\
        'python3 dimod_sampler.py dwave.samplers.SimulatedAnnealingSampler num_reads=10'

The first argument names the sampler's class; the others are name=value parameters of its sample method.
"""

import ast
import importlib
import sys

import dimod


def main() -> None:
    module, _, name = sys.argv[1].rpartition(".")
    sampler = getattr(importlib.import_module(module), name)()
    parameters = {
        key: ast.literal_eval(value) for key, value in (word.split("=", 1) for word in sys.argv[2:])
    }

    header, *entries = (line.split() for line in sys.stdin if not line.startswith("c"))
    size = int(header[3])
    weights = {(v, v): 0.0 for v in range(size)} | {(int(i), int(j)): float(w) for i, j, w in entries}

    for sample in sampler.sample(dimod.BQM.from_qubo(weights), **parameters).samples():
        print("".join(str(sample[v]) for v in range(size)))


if __name__ == "__main__":
    main()
