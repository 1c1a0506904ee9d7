#!/usr/bin/env python3
"""Checks and times `frobenius` on tables of semigroups, beside Frobby with 4ti2, and GAP's numericalsgps.

The folder has huge.tsv, invariants.tsv, frobby.tsv and numericalsgps.tsv. The peers must be on the PATH:
fplll, 4ti2-groebner, frobby and gap. Every answer is compared with the table's, or with the peer's.
"""

import argparse
import csv
import math
import random
import re
import subprocess
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from common import print_heading, print_row, timed

# A run that is quicker than this is repeated, and its least time counts.
QUICK_SECONDS = 0.5
REPEATS = 5
# 4ti2 is faster in machine words, which it can use if the generators have fewer bits than this.
BITS_FOR_WORDS = 45
# GAP's functions, by Kiln's commands. T stands for the value.
GAP_CALLS = {
    "number": "FrobeniusNumber(s)",
    "genus": "Genus(s)",
    "gaps": "Gaps(s)",
    "apery": "AperyList(s, T)",
    "pseudo": "PseudoFrobenius(s)",
    "type": "Type(s)",
    "betti": "BettiElements(s)",
    "presentation": "Length(MinimalPresentation(s))",
    "denumerant": "DenumerantOfElementInNumericalSemigroup(T, s)",
}


def rows_of(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text().splitlines(), delimiter="\t"))


def numbers_in(text: str) -> list[int]:
    return [int(word) for word in re.findall(r"-?\d+", text)]


def least_time(run: Callable[[], list[int]]) -> tuple[list[int], float]:
    times: list[float] = []
    while len(times) < REPEATS and min(times, default=0) < QUICK_SECONDS:
        start = time.perf_counter()
        answer = run()
        times.append(time.perf_counter() - start)
    return answer, min(times)


def matrix_text(rows: list[list[int]]) -> str:
    return f"{len(rows)} {len(rows[0])}\n" + "".join(" ".join(map(str, row)) + "\n" for row in rows)


class Solvers:
    def __init__(self, options: argparse.Namespace, scratch: Path) -> None:
        self.options = options
        self.scratch = scratch

    def kiln(self, command: str, generators: list[int], value: object = None, threads: int = 2) -> list[int]:
        flags = [] if value is None else ["--modulus" if command == "apery" else "--value", value]
        output, _ = timed(
            [self.options.bin / "frobenius", command, *generators, *flags, "--threads", threads]
        )
        return [len(output.splitlines())] if command == "presentation" else numbers_in(output)

    def pipe(self, command: list[str], text: str) -> str:
        return subprocess.run(
            command, input=text, capture_output=True, text=True, check=True, timeout=self.options.seconds
        ).stdout

    def frobby(self, generators: list[int]) -> list[int]:
        """Roune's method: a reduced lattice basis, its Gröbner basis, and the best standard monomial."""
        generators = sorted(set(generators))
        count = len(generators)
        scale = generators[-1] << count
        rows = [[int(i == j) for j in range(count)] + [scale * a] for i, a in enumerate(generators)]
        reduced = numbers_in(self.pipe(["fplll"], str(rows).replace(",", "")))
        lattice = [reduced[k * (count + 1) :][:count] for k in range(count - 1)]
        project = self.scratch / "lattice"
        project.with_suffix(".lat").write_text(matrix_text(lattice))
        project.with_suffix(".cost").write_text(matrix_text([[-1] + [0] * (count - 1)]))
        is_short = generators[-1].bit_length() < BITS_FOR_WORDS
        self.pipe(["4ti2-groebner", "-q", "-p64" if is_short else "-parb", str(project)], "")
        problem = project.with_suffix(".gro").read_text() + " ".join(map(str, generators))
        optimize = ["frobby", "optimize", "-iformat", "4ti2", "-maxStandard", "-chopFirstAndSubtract"]
        return numbers_in(self.pipe(optimize, problem))[-1:]

    def gap(self, command: str, generators: list[int], value: object = None) -> tuple[list[int], float]:
        """The time is that of the call alone, without GAP's start."""
        script = (
            f'LoadPackage("numericalsgps");; T := {value or 0};; start := NanosecondsSinceEpoch();;'
            f"s := NumericalSemigroup({generators});; answer := {GAP_CALLS[command]};;"
            'took := NanosecondsSinceEpoch() - start;; Print("ANSWER ", took, " ", answer);'
        )
        output = self.pipe(["gap", "-q", "-o", "8g", "-l", f";{self.options.gap_root}"], script)
        text = output.partition("ANSWER")[2].replace("\\\n", "")
        nanoseconds, *answer = numbers_in(re.sub(r"(\d+) \.\. (\d+)", listed_range, text))
        return answer, nanoseconds / 1e9


def listed_range(match: re.Match[str]) -> str:
    return str(list(range(int(match[1]), int(match[2]) + 1)))


def check(found: list[int], expected: list[int], what: str) -> None:
    if found != expected:
        raise ValueError(f"{what}: {found} is not {expected}")


def draw_generators(count: int, digits: int, draw: random.Random) -> list[int]:
    while math.gcd(*(values := [draw.randrange(10 ** (digits - 1), 10**digits) for _ in range(count)])) != 1:
        pass
    return sorted(values)


def compare_on_huge(solvers: Solvers, generators: list[int], known: list[int] | None) -> None:
    number, seconds = least_time(lambda: solvers.kiln("number", generators))
    check(number, known or number, "Kiln")
    alone = least_time(lambda: solvers.kiln("number", generators, threads=1))[1]
    try:
        peer_number, peer_seconds = least_time(lambda: solvers.frobby(generators))
        check(peer_number, number, "Frobby")
        peer = [f"{peer_seconds:.3f}", f"{peer_seconds / seconds:.1f}"]
    except subprocess.TimeoutExpired:
        peer = [f"> {solvers.options.seconds:g}", "–"]
    others = [least_time(partial(solvers.kiln, c, generators))[1] for c in ("genus", "type", "betti")]
    times = [f"{s:.3f}" for s in (seconds, alone)]
    print_row([len(generators), len(str(generators[-1])), *times, *peer, *(f"{s:.3f}" for s in others)])


Question = tuple[str, list[int], object, list[int] | None]


def tabled_questions(folder: Path) -> dict[str, list[Question]]:
    tables: dict[str, list[Question]] = {"invariants.tsv": [], "frobby.tsv": [], "numericalsgps.tsv": []}
    for row in rows_of(folder / "invariants.tsv"):
        columns = {"pseudo": "pseudo_frobenius", "betti": "betti_elements", "presentation": "relations"}
        for command, column in {**columns, "denumerant": "denumerant"}.items():
            value = row["value"] if command == "denumerant" else None
            tables["invariants.tsv"].append(
                (command, numbers_in(row["generators"]), value, numbers_in(row[column]))
            )
    for name in "frobby.tsv", "numericalsgps.tsv":
        for row in rows_of(folder / name):
            generators, quantity, expected = (
                numbers_in(row["generators"]),
                row["quantity"],
                numbers_in(row["value"]),
            )
            command = {"frobenius": "number", "pseudo_frobenius": "pseudo"}.get(quantity, quantity)
            if quantity == "conductor":
                command, expected = "number", [expected[0] - 1]
            elif quantity == "small_elements":
                command, expected = "gaps", sorted(set(range(expected[-1])) - set(expected))
            tables[name].append((command, generators, row["argument"] or None, expected))
    return tables


def compare_with_gap(solvers: Solvers, name: str, questions: list[Question]) -> None:
    kiln_seconds = gap_seconds = 0.0
    for command, generators, value, known in questions:
        answer, seconds = least_time(partial(solvers.kiln, command, generators, value))
        check(answer, known or answer, f"Kiln's {command} of {generators}")
        kiln_seconds += seconds
        try:
            peer_answer, seconds = solvers.gap(command, generators, value)
            check(peer_answer, answer, f"GAP's {command} of {generators}")
        except subprocess.TimeoutExpired:
            seconds = math.inf
        gap_seconds += seconds
    peer = f"{gap_seconds:.3f}" if gap_seconds < math.inf else f"> {solvers.options.seconds:g}"
    print_row([name, len(questions), f"{kiln_seconds:.3f}", peer])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--bin", type=Path, default=Path("build/bin"))
    parser.add_argument("--gap-root", default="", help="a folder whose pkg/ has numericalsgps")
    parser.add_argument("--seconds", type=float, default=60, help="for each call of a peer")
    parser.add_argument(
        "--drawn", nargs="*", default=["9x11", "10x11"], help="more semigroups, as COUNTxDIGITS"
    )
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    draw = random.Random(options.seed)
    with tempfile.TemporaryDirectory() as scratch:
        solvers = Solvers(options, Path(scratch))
        print_heading(
            ["Generators", "Digits", "number", "One thread", "Frobby", "Ratio", "genus", "type", "betti"]
        )
        for row in rows_of(options.folder / "huge.tsv"):
            compare_on_huge(solvers, numbers_in(row["generators"]), [int(row["frobenius"])])
        for shape in options.drawn:
            count, digits = numbers_in(shape)
            compare_on_huge(solvers, draw_generators(count, digits, draw), None)

        print_heading(["Questions", "Count", "Kiln", "GAP"])
        for name, questions in tabled_questions(options.folder).items():
            compare_with_gap(solvers, name, questions)
        generators = draw_generators(5, 5, draw)
        for command in "pseudo", "betti", "denumerant":
            value = 100 * generators[-1] if command == "denumerant" else None
            compare_with_gap(
                solvers, f"{command}, 5 generators of 5 digits", [(command, generators, value, None)]
            )


if __name__ == "__main__":
    main()
