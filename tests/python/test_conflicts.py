import itertools
from dataclasses import replace

import dimod
import numpy as np
import pytest
from linear_models import random_arrays

from kiln_qubo import Conflict, Model, conflict

# HiGHS could branch for ever on integers without bounds.
FAR = 1000


def is_feasible(arrays, members):
    """With only those rows and bounds. A bit stays a bit."""
    rows = [k for kind, k in members if kind == "row"]
    lower, upper = (
        [
            bound if (side, v) in members or arrays.kinds[v] == "binary" else far
            for v, bound in enumerate(bounds)
        ]
        for side, bounds, far in [("lower", arrays.lower, -FAR), ("upper", arrays.upper, FAR)]
    )
    part = replace(
        arrays,
        costs=0 * arrays.costs,
        lower=lower,
        upper=upper,
        matrix=arrays.matrix[rows],
        row_lower=arrays.row_lower[rows],
        row_upper=arrays.row_upper[rows],
    )
    return part.optimum() is not None


def check_conflict(arrays):
    found = conflict(arrays.model(), timeout=60)
    members = {("row", k) for k in found.rows}
    members |= {("lower", v) for v in found.lower_bounds} | {("upper", v) for v in found.upper_bounds}
    assert found.is_minimal and not is_feasible(arrays, members)
    for member in members:
        assert is_feasible(arrays, members - {member}), member
    assert all(bound == arrays.lower[v] for v, bound in found.lower_bounds.items())
    assert all(bound == arrays.upper[v] for v, bound in found.upper_bounds.items())


def test_each_conflict_is_infeasible_and_each_member_is_needed():
    models = (random_arrays(seed, rows=8, shift=4) for seed in itertools.count())
    for arrays in itertools.islice((each for each in models if each.optimum() is None), 25):
        check_conflict(arrays)


def test_integrality_alone_can_be_the_cause():
    model = Model()
    model.add_variables(["x", "y", "z"], "integer", -50, 50)
    rows = [[1, 1, 0], [1, 0, 0], [0, 1, 1], [1, 0, 1]]
    model.add_rows(rows, [1, -40, 1, 1], [1, 40, 1, 1], ["xy", "loose", "yz", "xz"])
    assert conflict(model) == Conflict(["xy", "yz", "xz"], {}, {}, is_minimal=True)


def test_products_sets_and_semi_continuous_variables_are_members():
    cqm = dimod.ConstrainedQuadraticModel()
    a, b, c = dimod.Binaries("abc")
    cqm.add_constraint(a * b >= 1, label=("both", 1))
    cqm.add_constraint(c + b >= 1, label="idle")
    cqm.add_constraint(a <= 0, label="soft", weight=2)
    cqm.add_constraint(a + b <= 1, label="one")
    assert conflict(cqm).rows == [("both", 1), "one"]

    model = Model()
    x, y, z = model.add_variables(["x", "y", "z"], ["real", "real", "semi-continuous"], [1, 0, 5], 9)
    model.add_sos(1, {x: 1, y: 2}, "either")
    model.add_row({y: 1, z: 1}, 2, 3, "demand")
    assert conflict(model) == Conflict(["demand", "either", "bounds of z"], {"x": 1}, {}, is_minimal=True)


def test_it_says_when_there_is_none_and_when_time_ran_out():
    with pytest.raises(ValueError, match="is feasible"):
        conflict(random_arrays(0, shift=0).model())
    with pytest.raises(ValueError, match="QUBO"):
        conflict({(0, 1): 1})

    # The whole is refuted at once, but each of the many rows takes a run to be shown needed.
    size = 20_000
    model = Model()
    model.add_variables(size)
    model.add_row({0: 1}, lower=1)
    for k in np.arange(size - 1):
        model.add_row({k: 1, k + 1: -1}, upper=0)
    model.add_row({size - 1: 1}, upper=0)
    with pytest.warns(UserWarning, match="may not be minimal, since the time ran out"):
        found = conflict(model, timeout=3)
    assert not found.is_minimal and len(found.rows) == size + 1
    with pytest.raises(RuntimeError, match="not proved infeasible, since the time ran out"):
        conflict(model, timeout=0)
