import operator
import os

import numpy as np
from linear_models import random_arrays

SENSES = {"==": operator.eq, ">=": operator.ge, "<=": operator.le}
# More can be asked for, to look harder than CI does.
MODELS = [random_arrays(seed) for seed in range(int(os.environ.get("KILN_HOST_MODELS", 12)))]


def dot(coefficients, variables):
    return sum(float(a) * x for a, x in zip(coefficients, variables, strict=True) if a != 0)


def hard_cover():
    """The rows and the costs of a cover that is feasible at once, and takes far too long to prove."""
    rng = np.random.default_rng(1)
    return [sorted(rng.choice(300, 5, replace=False).tolist()) for _ in range(1500)], rng.integers(
        50, 60, 300
    ).tolist()


def hard_equations():
    """Their coefficients and right sides, over 60 bits. No search solves or refutes them at once."""
    matrix = np.random.default_rng(1).integers(1000, 2000, (6, 60))
    return zip(matrix.tolist(), (matrix.sum(axis=1) // 2).tolist(), strict=True)
