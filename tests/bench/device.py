#!/usr/bin/env python3
"""Sets hardware mode beside the reads of a real Advantage, and fits its calibration to them.

The folder has reads.tsv, and for each instance NAME.txt.xz with rows of i, j and a weight in D-Wave's
numbering. Needs kiln_qubo, dimod and SciPy, and matplotlib for the plot.
"""

import argparse
import csv
import time
import warnings
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import dimod
import numpy as np
from common import print_heading, print_row
from scipy.optimize import brentq

from kiln_qubo import EmulatedAnnealer, _core

# The numbers of engine/emulator/calibration.hpp that vary continuously. The slices are a flag here.
FITTED = ("sweeps_per_microsecond", "peak_gigahertz", "coupler_error", "temperature_factor")
# D-Wave's published temperature of lone qubits on Advantage_system4, in the units of h.
LONE_QUBIT_TEMPERATURE = 0.198
# In the fit, missing that by this much counts as missing a mean by one deviation of the device's reads.
LONE_QUBIT_DEVIATION = 0.015
# The same for a quantile, as a share of its energy.
QUANTILE_DEVIATION = 0.001
# The fields with which Ocean measures that temperature reach this far.
LONE_QUBIT_FIELD = 1 / 6.1
# Each round of the fit raises and lowers the logarithm of each number by its step.
FIT_STEPS = np.array([0.3, 0.3, 0.3, 0.1])
# The numbers can partly stand in for each other. This keeps noise from moving them far along that valley.
FIT_DAMPING = 2
READS_FOR_MEAN = 64
READS_FOR_QUANTILE = 256
GAUGES_FOR_QUANTILE = 8


@dataclass(frozen=True)
class Row:
    """What the device gave: a mean with its deviation, or else the energy at a quantile."""

    path: Path
    microseconds: float
    energy: float
    deviation: float
    quantile: float | None

    @property
    def name(self) -> str:
        return self.path.name.partition(".")[0]

    def figure_of(self, energies: Any) -> float:
        return float(energies.mean() if self.quantile is None else np.quantile(energies, self.quantile))


def read_rows(folder: Path) -> list[Row]:
    with (folder / "reads.tsv").open() as table:
        return [
            Row(
                folder / f"{row['name']}.txt.xz",
                float(row["microseconds"]),
                float(row["mean"] or row["energy_at_quantile"]),
                float(row["deviation"] or QUANTILE_DEVIATION * -float(row["energy_at_quantile"])),
                None if row["mean"] else float(row["quantile"]),
            )
            for row in csv.DictReader(table, delimiter="\t")
        ]


@cache
def read_instance(path: Path) -> Any:
    terms = [(int(i), int(j), weight) for i, j, weight in np.loadtxt(path)]
    biases = {i: weight for i, j, weight in terms if i == j}
    return dimod.BQM(biases, {(i, j): weight for i, j, weight in terms if i != j}, 0, "SPIN")


def annealer_with(numbers: Any, slices: int, seed: int) -> EmulatedAnnealer:
    calibration = _core.Calibration()
    calibration.slices = slices
    for name, value in zip(FITTED, numbers, strict=True):
        setattr(calibration, name, float(value))
    annealer = EmulatedAnnealer("pegasus:16", mode="hardware", seed=seed)
    annealer._controls["calibration"] = calibration
    return annealer


def energies_for(annealer: EmulatedAnnealer, row: Row) -> Any:
    for_quantile = {"num_reads": READS_FOR_QUANTILE, "num_spin_reversal_transforms": GAUGES_FOR_QUANTILE}
    reads = {"num_reads": READS_FOR_MEAN} if row.quantile is None else for_quantile
    parameters = {"annealing_time": row.microseconds, "auto_scale": False, "answer_mode": "raw", **reads}
    return annealer.sample(read_instance(row.path), **parameters).record.energy


def lone_qubit_temperature(annealer: EmulatedAnnealer) -> float:
    """The most likely one, for uncoupled qubits after the usual anneal."""
    qubits = annealer.nodelist[:1000]
    fields = np.linspace(-LONE_QUBIT_FIELD, LONE_QUBIT_FIELD, len(qubits))
    biases = dict(zip(qubits, fields, strict=True))
    samples = annealer.sample_ising(biases, {}, num_reads=128, auto_scale=False, answer_mode="raw")
    spins = samples.record.sample.mean(axis=0)
    return 1 / float(brentq(lambda beta: fields @ (spins + np.tanh(beta * fields)), 0.1, 100))


def fit(rows: list[Row], numbers: Any, slices: int, rounds: int) -> Any:
    """Levenberg's least squares on the logarithms. Its differences are wide, since the means are noisy."""

    def misses(logarithms: Any, seed: int) -> Any:
        annealer = annealer_with(np.exp(logarithms), slices, seed)
        of_rows = [(row.figure_of(energies_for(annealer, row)) - row.energy) / row.deviation for row in rows]
        of_lone = (lone_qubit_temperature(annealer) - LONE_QUBIT_TEMPERATURE) / LONE_QUBIT_DEVIATION
        return np.array([*of_rows, of_lone])

    logarithms = np.log(numbers)
    for seed in range(rounds):
        changes = [
            misses(logarithms + step, seed) - misses(logarithms - step, seed) for step in np.diag(FIT_STEPS)
        ]
        centre, slopes = misses(logarithms, seed), np.transpose(changes) / 2
        curvature = slopes.T @ slopes + FIT_DAMPING * np.eye(len(FITTED))
        logarithms = logarithms - FIT_STEPS * np.linalg.solve(curvature, slopes.T @ centre)
        found = ", ".join(
            f"{name} {value:.3g}" for name, value in zip(FITTED, np.exp(logarithms), strict=True)
        )
        print(f"The misses were {np.round(centre, 1)} deviations. Next: {found}", flush=True)
    return np.exp(logarithms)


def compare(annealer: EmulatedAnnealer, rows: list[Row]) -> dict[Row, Any]:
    print_heading(["Instance", "µs", "Figure", "Device", "Emulator", "Seconds"])
    found = {}
    for row in rows:
        began = time.perf_counter()
        found[row] = energies = energies_for(annealer, row)
        if row.quantile is None:
            cells = [
                "mean",
                f"{row.energy:.0f} ± {row.deviation:.0f}",
                f"{energies.mean():.0f} ± {energies.std():.0f}",
            ]
        else:
            cells = [
                f"{row.quantile:.0%} quantile",
                f"{row.energy:.0f}",
                f"{row.figure_of(energies):.0f}",
            ]
        print_row([row.name, f"{row.microseconds:g}", *cells, f"{time.perf_counter() - began:.1f}"])
    print(f"\nLone qubits have the temperature {lone_qubit_temperature(annealer):.3f}.")
    return found


def plot(found: dict[Row, Any], held_out: str, path: Path) -> None:
    from matplotlib import pyplot, rcParams

    rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "kiln"})
    names = list(dict.fromkeys(row.name for row in found if row.quantile is None))
    figure, panels = pyplot.subplots(1, len(names), figsize=(8, 3.6), squeeze=False, layout="constrained")
    for name, panel in zip(names, panels[0], strict=True):
        rows = [row for row in found if row.name == name]
        times = np.array([row.microseconds for row in rows])
        device = [row.energy for row in rows], [row.deviation for row in rows]
        emulator = [found[row].mean() for row in rows], [found[row].std() for row in rows]
        panel.errorbar(times / 1.06, *device, fmt="o-", color="#0072b2", label="Advantage_system4.1")
        panel.errorbar(times * 1.06, *emulator, fmt="s-", color="#d55e00", label="hardware mode")
        title = f"{name}, {'not fitted' if name == held_out else 'fitted'}"
        panel.set(xscale="log", title=title, xlabel="annealing time in µs")
        panel.set_xticks(times, [f"{each:g}" for each in times])
        panel.minorticks_off()
    panels[0, 0].set_ylabel("energy: mean and deviation")
    panels[0, 0].legend()
    figure.savefig(path, metadata={"Date": None})


def main() -> None:
    built_in = _core.Calibration()
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument(
        "--fit", type=int, default=0, metavar="ROUNDS", help="fit first, from the built-in numbers"
    )
    parser.add_argument("--held-out", default="cbfm16-2", help="an instance to keep out of the fit")
    parser.add_argument(
        "--longest", type=float, default=np.inf, metavar="US", help="leave out longer anneals"
    )
    parser.add_argument("--slices", type=int, default=built_in.slices)
    parser.add_argument("--seed", type=int, default=100)
    parser.add_argument("--svg", type=Path, help="plot the means")
    options = parser.parse_args()
    warnings.filterwarnings("ignore", ".*too small for the precision")
    rows = [row for row in read_rows(options.folder) if row.microseconds <= options.longest]
    numbers = [getattr(built_in, name) for name in FITTED]
    numbers = fit([row for row in rows if row.name != options.held_out], numbers, options.slices, options.fit)
    found = compare(annealer_with(numbers, options.slices, options.seed), rows)
    if options.svg:
        plot(found, options.held_out, options.svg)


if __name__ == "__main__":
    main()
