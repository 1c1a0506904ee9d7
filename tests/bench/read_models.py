#!/usr/bin/env python3
"""Times Kiln and HiGHS as they read a random model that HiGHS has written."""

import argparse
import tempfile
from functools import partial
from pathlib import Path

import highspy
import numpy as np
from common import print_heading, print_row, timed
from python_calls import seconds_of

TERMS_PER_ROW = 10
READINGS = 3


def quiet_highs() -> highspy.Highs:
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.silent()
    return highs


def write_random_model(size: int, path: Path) -> None:
    rng = np.random.default_rng(1)
    highs = quiet_highs()
    numbers = np.arange(size, dtype=np.int32)
    highs.addVars(size, np.zeros(size), rng.choice([1.0, 20.0], size))
    highs.changeColsCost(size, numbers, rng.integers(1, 100, size).astype(float))
    highs.changeColsIntegrality(size, numbers, np.ones(size, dtype=np.uint8))
    steps = rng.integers(1, size // TERMS_PER_ROW, (size, TERMS_PER_ROW))
    columns = ((numbers[:, None] + steps.cumsum(axis=1)) % size).astype(np.int32).ravel()
    values = rng.uniform(0.1, 10, columns.size).round(3)
    highs.addRows(
        size, np.ones(size), np.full(size, np.inf), columns.size, numbers * TERMS_PER_ROW, columns, values
    )
    highs.writeModel(str(path))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=int, default=100_000, help="variables, and as many rows")
    parser.add_argument("--bin", type=Path, default=Path("build/bin"))
    options = parser.parse_args()
    print_heading(["Format", "Size", "Kiln", "HiGHS"])
    with tempfile.TemporaryDirectory() as folder:
        for extension in "lp", "mps":
            path = Path(folder, f"model.{extension}")
            write_random_model(options.size, path)
            check = [options.bin / "qubo", "check", path]
            readers = partial(timed, check), partial(quiet_highs().readModel, str(path))
            times = [f"{seconds_of(read, READINGS):.2f} s" for read in readers]
            print_row([extension.upper(), f"{path.stat().st_size / 1e6:.0f} MB", *times])


if __name__ == "__main__":
    main()
