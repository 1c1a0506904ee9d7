"""Random linear models as arrays, and HiGHS's answers to them."""

from dataclasses import dataclass

import highspy
import numpy as np

import kiln_qubo


@dataclass
class Arrays:
    costs: np.ndarray
    constant: float
    maximize: bool
    kinds: list
    lower: np.ndarray
    upper: np.ndarray
    matrix: np.ndarray
    row_lower: np.ndarray
    row_upper: np.ndarray

    def variables(self):
        return zip(self.kinds, self.lower.tolist(), self.upper.tolist(), strict=True)

    def sides(self):
        """Each side of each row: its coefficients, its sense and its right side."""
        for row, low, high in zip(self.matrix.tolist(), self.row_lower, self.row_upper, strict=True):
            if low == high:
                yield row, "==", float(low)
                continue
            yield from [(row, ">=", float(low))] * bool(np.isfinite(low))
            yield from [(row, "<=", float(high))] * bool(np.isfinite(high))

    def model(self, matrix=np.asarray):
        model = kiln_qubo.Model(maximize=self.maximize)
        model.add_variables(len(self.kinds), self.kinds, self.lower, self.upper)
        model.add_objective(self.costs, constant=self.constant)
        model.add_rows(matrix(self.matrix), self.row_lower, self.row_upper)
        return model

    def optimum(self):
        """None if it is infeasible."""
        highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("mip_rel_gap", 0)
        sign = -1 if self.maximize else 1
        for kind, cost, lower, upper in zip(self.kinds, self.costs, self.lower, self.upper, strict=True):
            (highs.addVariable if kind == "real" else highs.addIntegral)(lower, upper, sign * cost)
        for row, lower, upper in zip(self.matrix, self.row_lower, self.row_upper, strict=True):
            columns = np.flatnonzero(row)
            highs.addRow(lower, upper, len(columns), columns, row[columns])
        highs.run()
        if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
            return None
        assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return sign * highs.getObjectiveValue() + self.constant


def random_arrays(seed, rows=5, shift=1):
    """The rows hold at some point, until each is moved by up to the shift."""
    rng = np.random.default_rng(seed)
    size = int(rng.integers(3, 9))
    kinds = rng.choice(["binary", "integer", "real"][: rng.integers(1, 4)], size).tolist()
    is_bit = np.equal(kinds, "binary")
    lower = np.where(is_bit, 0.0, rng.integers(-4, 3, size))
    upper = np.where(is_bit, 1.0, lower + rng.integers(3, 8, size))
    matrix = rng.integers(-5, 6, (rows, size)) * (rng.random((rows, size)) < 0.6)
    matrix[np.arange(rows), rng.integers(size, size=rows)] = rng.choice([-3, -2, 1, 2], rows)
    activity = matrix @ rng.integers(lower, upper + 1) + rng.integers(-shift, shift + 1, rows)
    room = np.array([(0, 0), (2, np.inf), (np.inf, 2), (0, np.inf), (np.inf, 0), (1, 2)])
    below, above = room[rng.integers(len(room), size=rows)].T
    costs = rng.integers(1, 10, size) * rng.choice([-1.0, 1.0], size)
    constant = float(rng.integers(-50, 50))
    return Arrays(
        costs, constant, seed % 2 == 1, kinds, lower, upper, matrix, activity - below, activity + above
    )
