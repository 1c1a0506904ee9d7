#!/usr/bin/env python3
"""Compares qbsolv with the peers that are present, and prints Markdown tables."""

import argparse
import importlib.util
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import median

import solvers
from common import Instance, geometric_mean, load_instance, print_heading, print_row
from solvers import FOREVER, Run

HEURISTICS = ["BURER2002", "PALUBECKIS2004bMST2", "MERZ1999GLS"]
# Too hot for anything but random bits: what the frame gains without a sampler worth the name.
COIN = ["-S", 0, "--temperature", 1e6, "--sweeps", 1, "--polish", "no"]


def middle(runs: list[Run]) -> Run:
    return sorted(runs, key=lambda run: run.energy)[len(runs) // 2]


def cell(instance: Instance, run: Run | None, budget: float = float("inf")) -> str:
    if run is None:
        return "–"
    late = f" ({run.seconds:.0f} s)" if run.seconds > 1.5 * budget else ""
    return f"{instance.shown(round(run.energy, 2)):.10g}{late}"


class Bench:
    def __init__(self, options: argparse.Namespace, instances: list[Instance]) -> None:
        self.options = options
        self.instances = instances

    def ours(self, instance: Instance, *flags: object, seeds: int = 0) -> list[Run]:
        command = [self.options.bin / "qbsolv", "--threads", 2]
        return [
            solvers.kiln(command, instance, *flags, "-r", s + 1) for s in range(seeds or self.options.seeds)
        ]

    def peers(self, instance: Instance) -> dict[str, Run | None]:
        """Each peer uses one thread, so two run at a time."""
        options, seconds = self.options, self.options.seconds
        fresh = Instance(instance.name, instance.path, instance.maximise)
        jobs = []
        with ProcessPoolExecutor(2) as pool:
            for seed in range(1, options.peer_seeds + 1):
                if options.qbsolv:
                    flags = ["-t", seconds, "-r", seed, "-v1", *FOREVER]
                    job = pool.submit(solvers.classic_qbsolv, options.qbsolv, fresh, 2 * seconds, *flags)
                    jobs.append(("qbsolv 2.5", job))
                for name in HEURISTICS if options.mqlib else []:
                    jobs.append((name, pool.submit(solvers.mqlib, options.mqlib, name, fresh, seconds, seed)))
                if importlib.util.find_spec("dwave"):
                    jobs.append(("SA", pool.submit(solvers.simulated_annealing, fresh, seconds, seed)))
        runs = {name: [r for n, job in jobs if n == name and (r := job.result())] for name, _ in jobs}
        found = {name: middle(some) if some else None for name, some in runs.items()}
        best = min((r for name in HEURISTICS if (r := found.get(name))), key=lambda r: r.energy, default=None)
        return {"qbsolv 2.5": found.get("qbsolv 2.5"), "MQLib": best, "SA": found.get("SA")}

    def energy(self) -> None:
        seconds = self.options.seconds
        short = seconds / 10
        ours = [f"Kiln {short:g} s, 1 thread", f"Kiln {short:g} s", f"Kiln {seconds:g} s"]
        print_heading(["Instance", "Variables", *ours, "qbsolv 2.5", "MQLib", "SA"])
        curves = []
        for instance in self.instances:
            single = middle(self.ours(instance, "--budget", short, "--threads", 1, seeds=3))
            quick = self.ours(instance, "--budget", short)
            # Where all short runs agree, one long run shows whether more time helps.
            settled = len({run.energy for run in quick}) == 1 and instance.name not in self.options.full
            long = middle(self.ours(instance, "--budget", seconds, seeds=1 if settled else 0))
            peers = self.peers(instance)
            cells = [
                cell(instance, single),
                cell(instance, middle(quick)),
                cell(instance, long) + "¹" * settled,
            ]
            print_row(
                [instance.name, instance.size, *cells, *(cell(instance, r, seconds) for r in peers.values())]
            )
            curves.append((instance.name, {"Kiln": long, **peers}))
        if self.options.plot:
            plot(curves, self.options.plot)

    def defaults(self) -> None:
        print_heading(["Instance", "Kiln", "seconds", "qbsolv 2.5", "seconds", "Speed-up"])
        limit = self.options.limit
        for instance in self.instances:
            runs = self.ours(instance)
            seconds = median(run.seconds for run in runs)
            peer = solvers.classic_qbsolv(self.options.qbsolv, instance, limit, "-v1")
            taken = peer.seconds if peer else limit
            bound = "> " if taken >= limit else ""
            theirs = [cell(instance, peer), f"{bound}{taken:.2f}", f"{bound}{taken / seconds:.0f}"]
            print_row([instance.name, cell(instance, middle(runs)), f"{seconds:.3f}", *theirs])

    def target(self) -> None:
        print_heading(["Instance", "Target", "Kiln -T", "2.5 -T", "Kiln -S 0", "2.5, default flags"])
        ratios = []
        for instance in self.instances:
            target = instance.shown(middle(self.ours(instance)).energy)
            ours = median(run.seconds for run in self.ours(instance, "-T", target))
            annealed = self.ours(instance, "-S", 0, seeds=3)
            classic = [["-T", target, "-r", seed + 1] for seed in range(self.options.seeds)] + [[]]
            runs = [solvers.classic_qbsolv(self.options.qbsolv, instance, 60, *flags) for flags in classic]
            *theirs, default = (run.seconds if run else 60 for run in runs)
            ratios.append(median(theirs) / ours)
            times = [ours, median(theirs), median(run.seconds for run in annealed), default]
            print_row([instance.name, target, *(f"{t:.3f} s" for t in times)])
        print(f"\nWith -T, Kiln is {geometric_mean(ratios):.1f} times faster by geometric mean.")

    def budget(self) -> None:
        seconds = self.options.seconds
        print_heading(["Instance", f"Each seed in {seconds:g} s"])
        for instance in self.instances:
            runs = self.ours(instance, "--budget", seconds)
            print_row([instance.name, ", ".join(cell(instance, run) for run in runs)])

    def partition(self) -> None:
        print_heading(["Instance", "Elimination", "Emulator", "Random bits", "Default -S 0", "seconds"])
        alone = ["--partition-only", "--budget", self.options.seconds]
        for instance in self.instances:
            runs = [self.ours(instance, *alone), self.ours(instance, *alone, "-S", 0)]
            runs += [self.ours(instance, *alone, *COIN, seeds=1), self.ours(instance, "-S", 0)]
            seconds = median(run.seconds for run in runs[-1])
            print_row([instance.name, *(cell(instance, middle(some)) for some in runs), f"{seconds:.1f}"])

    def mpi(self) -> None:
        print_heading(["Instance", "Target", "2 threads", "2 ranks", "Ratio"])
        commands: list[list[object]] = [
            [self.options.bin / "qbsolv", "--threads", 2],
            ["mpirun", "-n", 2, self.options.bin / "qbsolv-mpi", "--threads", 1],
        ]
        for instance in self.instances:
            target = instance.shown(middle(self.ours(instance, seeds=5)).energy)
            times = []
            for command in commands:
                seeds = range(11, 11 + self.options.seeds)
                runs = [solvers.kiln(command, instance, "-T", target, "-t", 10, "-r", seed) for seed in seeds]
                times.append(median(run.history[-1][0] for run in runs))
            print_row([instance.name, target, *(f"{t:.3f} s" for t in times), f"{times[1] / times[0]:.2f}"])


def plot(curves: list[tuple[str, dict[str, Run | None]]], path: Path) -> None:
    from matplotlib.figure import Figure

    rows = (len(curves) + 3) // 4
    figure = Figure(figsize=(12, 2.3 * rows), layout="constrained")
    for index, (name, runs) in enumerate(curves):
        axes = figure.add_subplot(rows, 4, index + 1, title=name, xscale="log", xlim=(2e-3, 40))
        best = min(run.energy for run in runs.values() if run)
        for colour, (solver, run) in enumerate(runs.items()):
            points = [*run.history, (run.seconds, run.energy)] if run else []
            times, gaps = [t for t, _ in points], [e - best for _, e in points]
            axes.step(
                times,
                gaps,
                "o-",
                where="post",
                markevery=[-1] if run else [],
                color=f"C{colour}",
                label=solver,
            )
        axes.set_yscale("symlog", linthresh=1)
        axes.set_ylim(bottom=-0.3)
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    figure.supxlabel("seconds")
    figure.supylabel("energy above the best found")
    figure.savefig(path, dpi=80)


def main() -> None:
    tables = ["energy", "budget", "defaults", "target", "partition", "mpi"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds .qubo and G-set files, perhaps packed with xz")
    parser.add_argument("names", nargs="*", help="default: every .qubo file")
    parser.add_argument("--table", choices=tables, default="energy")
    parser.add_argument("--bin", type=Path, default=Path("build/bin"))
    parser.add_argument("--qbsolv", type=Path, help="the program of qbsolv 2.5")
    parser.add_argument("--mqlib", type=Path, help="the program of MQLib")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument(
        "--limit", type=float, default=30, help="seconds after which 2.5's default run is cut off"
    )
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--peer-seeds", type=int, default=1)
    parser.add_argument("--full", nargs="*", default=[], help="instances that always get every long run")
    parser.add_argument("--plot", type=Path, help="where to save energy against time; needs matplotlib")
    options = parser.parse_args()
    if options.table in ("defaults", "target") and not options.qbsolv:
        parser.error("this table needs --qbsolv")
    names = options.names or sorted(path.name.split(".qubo")[0] for path in options.folder.rglob("*.qubo*"))
    with tempfile.TemporaryDirectory() as scratch:
        instances = [load_instance(options.folder, name, Path(scratch), options.bin) for name in names]
        getattr(Bench(options, instances), options.table)()


if __name__ == "__main__":
    main()
